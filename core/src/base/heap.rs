//! Blocks of memory from the system.
//!
//! A reservoir is written and read at random places, and with small pages most of those accesses miss the CPU's table
//! of pages. So on Linux a large block asks for huge pages. That advice would stick to the addresses of the host's heap
//! after the block is freed, so such a block is a mapping of its own.

use core::alloc::Layout;
use core::ptr::NonNull;

/// Whether the block is at least a huge page of the usual size.
#[cfg(all(feature = "std", target_os = "linux"))]
fn is_mapped(layout: Layout) -> bool {
    layout.size() >= 2 << 20
}

/// Panics if the size is 0, or the alignment above that of the smallest page.
pub fn allocate(layout: Layout) -> Option<NonNull<u8>> {
    assert!(layout.size() > 0 && layout.align() <= 4096);
    #[cfg(all(feature = "std", target_os = "linux"))]
    if is_mapped(layout) {
        let (access, kind) = (libc::PROT_READ | libc::PROT_WRITE, libc::MAP_PRIVATE | libc::MAP_ANONYMOUS);
        // SAFETY: a new mapping at an address of the system's choice touches nothing that exists.
        let start = unsafe { libc::mmap(core::ptr::null_mut(), layout.size(), access, kind, -1, 0) };
        if start == libc::MAP_FAILED {
            return None;
        }
        // SAFETY: this advice changes no contents, and it is fine if it is refused.
        unsafe { libc::madvise(start, layout.size(), libc::MADV_HUGEPAGE) };
        return NonNull::new(start.cast());
    }
    // SAFETY: the size has just been checked.
    NonNull::new(unsafe { alloc::alloc::alloc(layout) })
}

/// # Safety
/// The block must come from [`allocate`] with this layout, and never be used again.
pub unsafe fn free(start: NonNull<u8>, layout: Layout) {
    #[cfg(all(feature = "std", target_os = "linux"))]
    if is_mapped(layout) {
        // SAFETY: the caller vouches for it.
        unsafe { libc::munmap(start.as_ptr().cast(), layout.size()) };
        return;
    }
    // SAFETY: the caller vouches for it.
    unsafe { alloc::alloc::dealloc(start.as_ptr(), layout) };
}

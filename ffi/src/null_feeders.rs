//! Tells which sampler has lost the items that were given to a null feeder.
//!
//! A null pointer does not say where it came from. So the blame goes to every sampler that has handed one out, with one
//! exception. A program may *list* a sampler's feeders, by asking for one after the other until it gets null. Such a
//! sampler is spared as long as another has handed out a *stray* null, which is any that does not end a list.

use core::cell::Cell;
use core::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

/// The calls of this process that were given a null feeder, and those of them that no stray null explains.
static USES: AtomicU64 = AtomicU64::new(0);
static UNEXPLAINED_USES: AtomicU64 = AtomicU64::new(0);

/// The live samplers that have handed out a stray null.
static STRAY_SOURCES: AtomicU64 = AtomicU64::new(0);

std::thread_local! {
    /// What this thread asks for next if it is listing: the address of a sampler's `NullFeeders`, and an index.
    static NEXT_IN_LIST: Cell<(usize, u64)> = const { Cell::new((0, 0)) };
}

pub fn count_use() {
    USES.fetch_add(1, Relaxed);
    if STRAY_SOURCES.load(Relaxed) == 0 {
        UNEXPLAINED_USES.fetch_add(1, Relaxed);
    }
}

/// The null feeders that one sampler has handed out.
#[derive(Default)]
pub struct NullFeeders {
    /// 1 + the latest index that had no feeder, or 0.
    missing: AtomicU64,
    has_strayed: AtomicBool,
    /// [`USES`] and [`UNEXPLAINED_USES`] from when on they count for this sampler, or when it last looked.
    uses: AtomicU64,
    unexplained_uses: AtomicU64,
}

impl NullFeeders {
    /// Notes that this thread has asked for an index, of `count` that there are.
    pub fn note(&self, index: u32, count: usize) {
        let sampler = core::ptr::from_ref(self).addr();
        let goes_on = NEXT_IN_LIST.replace((sampler, u64::from(index) + 1)) == (sampler, index.into());
        if (index as usize) < count {
            return;
        }
        // Read before the swap: after it, another thread may be the second to get null, and use it at once.
        let unexplained_uses = UNEXPLAINED_USES.load(Relaxed);
        if self.missing.swap(u64::from(index) + 1, Relaxed) == 0 {
            self.unexplained_uses.store(unexplained_uses, Relaxed);
        }
        let ends_a_list = goes_on && index as usize == count;
        let uses = USES.load(Relaxed);
        if !ends_a_list && !self.has_strayed.swap(true, Relaxed) {
            self.uses.store(uses, Relaxed);
            STRAY_SOURCES.fetch_add(1, Relaxed);
        }
    }

    /// The missing index, if this sampler is to blame for a use since the last call.
    #[inline]
    pub fn take_blame(&self) -> Option<u64> {
        let index = self.missing.load(Relaxed).checked_sub(1)?;
        let has_grown = |own: &AtomicU64, all: &AtomicU64| {
            let now = all.load(Relaxed);
            own.swap(now, Relaxed) != now
        };
        let for_a_list = has_grown(&self.unexplained_uses, &UNEXPLAINED_USES);
        let for_a_stray = self.has_strayed.load(Relaxed) && has_grown(&self.uses, &USES);
        (for_a_list || for_a_stray).then_some(index)
    }
}

impl Drop for NullFeeders {
    fn drop(&mut self) {
        if *self.has_strayed.get_mut() {
            // Nobody has been told of these uses, so they must not stay hidden behind this sampler.
            if *self.uses.get_mut() != USES.load(Relaxed) {
                UNEXPLAINED_USES.fetch_add(1, Relaxed);
            }
            STRAY_SOURCES.fetch_sub(1, Relaxed);
        }
    }
}

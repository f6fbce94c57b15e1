//! Who may use a file. A rename heeds only the folder, so it would keep none of this.

use std::fs::{File, Metadata};
use std::path::Path;

/// Gives a new file the owner, group and permissions of the one at `path`, as far as the system allows.
#[cfg(unix)]
pub fn inherit(new: &File, path: &Path, old: &Metadata) {
    use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};

    let mut mode = old.mode();
    if fchown(new, None, Some(old.gid())).is_ok() {
        copy_access_list(new, path);
    } else if new.metadata().is_ok_and(|new| new.gid() != old.gid()) {
        // The members of the new group were others to the old file, and get no more than they had.
        mode &= !0o070 | (mode & 0o007) << 3;
    }
    let _some_file_systems_have_none = new.set_permissions(PermissionsExt::from_mode(mode));
    let _only_root_may = fchown(new, Some(old.uid()), None);
}

#[cfg(not(unix))]
pub fn inherit(_: &File, _: &Path, _: &Metadata) {}

/// What `setfacl` has set.
#[cfg(target_os = "linux")]
fn copy_access_list(new: &File, path: &Path) {
    use std::os::fd::AsRawFd;

    let name = c"system.posix_acl_access".as_ptr();
    let Ok(old) = File::open(path) else { return };
    let mut list = [0u8; 4096]; // a block of ext4, which holds some 500 entries
    // SAFETY: both files are open, the name ends in a zero, and the calls stay within `list`.
    unsafe {
        if let Ok(len) = usize::try_from(libc::fgetxattr(old.as_raw_fd(), name, list.as_mut_ptr().cast(), list.len())) {
            libc::fsetxattr(new.as_raw_fd(), name, list.as_ptr().cast(), len, 0);
        }
    }
}

#[cfg(all(unix, not(target_os = "linux")))]
fn copy_access_list(_: &File, _: &Path) {}

//! A file that appears whole or not at all: it is written beside its path, synced, and renamed.

use super::failure::{failure, folder_failure, not_a_file};
use super::permissions::inherit;
use super::room::room_for;
use crate::base::error::Result;
use crate::base::memory::OutOfMemory;
use alloc::borrow::Cow;
use alloc::vec::Vec;
use core::fmt::Write as _;
use std::fs::{self, File};
use std::io::{self, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

/// Long enough to make the cost of a system call small, and short enough to stay in a cache.
const BUFFER_BYTES: usize = 256 << 10;

/// A buffered file. Unless it is committed, dropping it leaves no trace.
pub struct Replacement<'a> {
    /// As the caller gave it.
    path: Cow<'a, Path>,
    /// If `path` is a symbolic link, the file that is replaced in its stead.
    linked: Option<PathBuf>,
    /// `None` once it has been renamed.
    temporary: Option<PathBuf>,
    file: File,
    /// Not a `BufWriter`, which aborts if it cannot allocate.
    buffer: Vec<u8>,
}

impl<'a> Replacement<'a> {
    pub fn create(given: Cow<'a, Path>) -> Result<Self> {
        let path = &*given;
        let old = match fs::metadata(path) {
            Ok(old) if !old.is_file() => return Err(not_a_file("write", path)),
            // A rename would not ask. A mode that lets nobody write holds for root too.
            Ok(old) if old.permissions().readonly() => return Err(failure("write", path, "the file is read-only")),
            Ok(old) => Some(old),
            Err(reason) if reason.kind() == io::ErrorKind::NotFound => None,
            Err(reason) => return Err(folder_failure(path, reason)),
        };
        let linked = follow_links(path).map_err(|reason| failure("write", path, reason))?;
        let target = linked.as_deref().unwrap_or(path);
        let buffer = room_for(BUFFER_BYTES)?;
        let (temporary, file) = create_in(directory_of(target))?.map_err(|reason| folder_failure(target, reason))?;
        if let Some(old) = old {
            inherit(&file, path, &old);
        }
        Ok(Self { path: given, linked, temporary: Some(temporary), file, buffer })
    }

    /// Adds the path to the error of a write.
    pub fn explain(&self, written: io::Result<()>) -> Result<()> {
        written.map_err(|reason| failure("write", &self.path, reason))
    }

    /// The offset of the next byte.
    pub fn position(&mut self) -> io::Result<u64> {
        Ok(self.file.stream_position()? + self.buffer.len() as u64)
    }

    /// Makes the next bytes go to this offset.
    pub fn move_to(&mut self, offset: u64) -> io::Result<()> {
        self.flush()?;
        self.file.seek(SeekFrom::Start(offset)).map(drop)
    }

    /// Ends the writing. The old file is still in its place.
    pub fn stage(mut self) -> Result<Staged<'a>> {
        // Without the sync, a crash could leave the new name on an empty file. It also brings out late write errors.
        let synced = self.flush().and_then(|()| self.file.sync_all());
        self.explain(synced)?;
        self.buffer = Vec::new();
        Ok(Staged(self))
    }
}

/// A replacement that is whole and on the disk.
pub struct Staged<'a>(Replacement<'a>);

impl Staged<'_> {
    /// Puts the file in its place. After an error the old one is still there.
    pub fn commit(mut self) -> Result<()> {
        let Replacement { path, linked, temporary, .. } = &mut self.0;
        let target = linked.as_deref().unwrap_or(path);
        if let Some(temporary) = temporary {
            fs::rename(temporary, target).map_err(|reason| folder_failure(target, reason))?;
        }
        *temporary = None;
        // This makes the new name last. Not every system can do it, and either name leads to a whole file.
        let _best_effort = File::open(directory_of(target)).and_then(|directory| directory.sync_all());
        Ok(())
    }
}

impl Write for Replacement<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.write_all(bytes).map(|()| bytes.len())
    }

    #[inline]
    fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        if bytes.len() > self.buffer.capacity() - self.buffer.len() {
            self.flush()?;
            if bytes.len() >= BUFFER_BYTES {
                return self.file.write_all(bytes);
            }
        }
        self.buffer.extend_from_slice(bytes);
        Ok(())
    }

    fn flush(&mut self) -> io::Result<()> {
        let written = self.file.write_all(&self.buffer);
        self.buffer.clear();
        written
    }
}

impl Drop for Replacement<'_> {
    fn drop(&mut self) {
        if let Some(temporary) = &self.temporary {
            let _an_error_is_on_its_way_already = fs::remove_file(temporary);
        }
    }
}

/// Where a chain of symbolic links ends, also if no file is there yet. `None` if the path is no link.
fn follow_links(path: &Path) -> io::Result<Option<PathBuf>> {
    /// As in Linux, which has refused a longer chain before this is called.
    const MOST_LINKS: usize = 40;
    let mut linked = None;
    for _ in 0..MOST_LINKS {
        let target = linked.as_deref().unwrap_or(path);
        if !target.is_symlink() {
            break;
        }
        linked = Some(directory_of(target).join(target.read_link()?));
    }
    Ok(linked)
}

fn directory_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// A new file `tarn-PROCESS-NUMBER.tmp`. No two writers ever share one, even if they have the same target.
fn create_in(directory: &Path) -> Result<io::Result<(PathBuf, File)>> {
    /// The separator, the fixed text and two numbers of 20 digits.
    const LONGEST_NAME: usize = 51;
    let mut name = PathBuf::new();
    name.try_reserve_exact(directory.as_os_str().len() + LONGEST_NAME).map_err(|_| OutOfMemory)?;
    let mut number = 0u64;
    loop {
        name.clear();
        name.push(directory);
        name.push("tarn");
        let _never_fails = write!(name.as_mut_os_string(), "-{}-{number}.tmp", std::process::id());
        match File::create_new(&name) {
            Err(reason) if reason.kind() == io::ErrorKind::AlreadyExists => number += 1,
            created => return Ok(created.map(|file| (name, file))),
        }
    }
}

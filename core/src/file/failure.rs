//! Errors that name a file.

use crate::base::error::{Error, error};
use std::io::{self, Write};
use std::path::Path;

/// The bytes of an error's text.
const ROOM: usize = 8 * Error::WORDS;

/// "cannot `verb` `path`: `reason`". The text of an error is short, so a long path loses its beginning.
pub fn failure(verb: &str, path: &Path, reason: impl core::fmt::Display) -> Error {
    // The reason gets half of the room at most, which is enough for every text of the system.
    let mut buffer = [0; ROOM / 2];
    let mut cursor = io::Cursor::new(&mut buffer[..]);
    let _cut_short = write!(cursor, "{reason}");
    let len = cursor.position() as usize;
    let reason = buffer[..len].utf8_chunks().next().map_or("", |chunk| chunk.valid());
    let reason = reason.split(" (").next().unwrap_or(reason); // "(os error 2)" would say it twice

    let path = path.to_string_lossy();
    let room = ROOM - "cannot  : ".len() - verb.len() - reason.len();
    if path.len() <= room {
        return error!(File, "cannot {verb} {path}: {reason}");
    }
    let cut = path.len() - (room - "...".len());
    let start = (cut..path.len()).find(|&index| path.is_char_boundary(index)).unwrap_or(path.len());
    error!(File, "cannot {verb} ...{}: {reason}", &path[start..])
}

/// For a step of writing that needs nothing of the file itself, only of the folders on the way to it.
pub fn folder_failure(path: &Path, reason: io::Error) -> Error {
    use io::ErrorKind::{NotADirectory, NotFound, PermissionDenied};
    let of_folder = matches!(reason.kind(), NotADirectory | NotFound | PermissionDenied);
    failure(if of_folder { "write in the folder of" } else { "write" }, path, reason)
}

/// For a directory, a device or a pipe. Opening one might never return, and renaming would destroy it.
pub fn not_a_file(verb: &str, path: &Path) -> Error {
    failure(verb, path, if path.is_dir() { "Is a directory" } else { "Not a regular file" })
}

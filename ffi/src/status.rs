//! Statuses, and the text of the last error.

use core::ffi::c_char;
use std::io::Write;
use std::sync::{Mutex, MutexGuard, PoisonError};
use tarn_core::{Error, ErrorKind, Result};

/// TARN_OK or one of TARN_ERR_*. `tarn_last_error` names the cause.
pub type tarn_status = i32;

/// Success.
pub const TARN_OK: tarn_status = 0;
/// A null pointer, an unknown option, a short buffer or a value past a limit. The call or the batch had no effect.
pub const TARN_ERR_ARGUMENT: tarn_status = 1;
/// NaN, infinite or negative weights. A sampler has left them out and taken in all other items. A resampler has done
/// nothing.
pub const TARN_ERR_WEIGHT: tarn_status = 2;
/// The ranks disagree on a value, or the program and the library on the MPI. Nothing changed.
pub const TARN_ERR_MISMATCH: tarn_status = 3;
/// An allocation failed. If that was in insert or select, the stream is lost until a reset or a load.
pub const TARN_ERR_MEMORY: tarn_status = 4;
/// The call is not allowed now: between insert and select, during another call, or while MPI is not running. Nothing
/// changed.
pub const TARN_ERR_STATE: tarn_status = 5;
/// Communication failed, and other ranks may not know. The sampler or resampler can only be freed.
pub const TARN_ERR_TRANSPORT: tarn_status = 6;
/// A checkpoint was refused. Nothing changed.
pub const TARN_ERR_CHECKPOINT: tarn_status = 7;
/// A bug in Tarn was caught. The stream is lost until a reset or a load.
pub const TARN_ERR_INTERNAL: tarn_status = 8;
/// A file could not be read or written. The message has the path and the system's reason. The sampler and any old file
/// are intact.
pub const TARN_ERR_FILE: tarn_status = 9;

/// `error!(Kind, "format", arguments..)`
macro_rules! error {
    ($kind:ident, $($format:tt)+) => {
        tarn_core::Error::new(tarn_core::ErrorKind::$kind, format_args!($($format)+))
    };
}
pub(crate) use error;

pub(crate) fn status_of(error: &Error) -> tarn_status {
    match error.kind() {
        ErrorKind::Argument => TARN_ERR_ARGUMENT,
        ErrorKind::Weight => TARN_ERR_WEIGHT,
        ErrorKind::Mismatch => TARN_ERR_MISMATCH,
        ErrorKind::Memory => TARN_ERR_MEMORY,
        ErrorKind::State => TARN_ERR_STATE,
        ErrorKind::Transport => TARN_ERR_TRANSPORT,
        ErrorKind::Checkpoint => TARN_ERR_CHECKPOINT,
        ErrorKind::File => TARN_ERR_FILE,
        _ => TARN_ERR_INTERNAL,
    }
}

const TEXT_SIZE: usize = 224;

/// A C string that needs no allocation. Several feeders may fail at once.
pub(crate) struct LastError(Mutex<[u8; TEXT_SIZE]>);

thread_local! {
    /// The last error of a call that had no sampler to keep it.
    pub(crate) static WITHOUT_SAMPLER: LastError = const { LastError::new() };
}

impl LastError {
    pub const fn new() -> Self {
        Self(Mutex::new([0; TEXT_SIZE]))
    }

    fn text(&self) -> MutexGuard<'_, [u8; TEXT_SIZE]> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn set(&self, cause: impl core::fmt::Display) {
        let mut text = [0; TEXT_SIZE];
        // A text that is too long is cut short.
        let _ = write!(&mut text[..TEXT_SIZE - 1], "{cause}");
        *self.text() = text;
    }

    pub fn clear(&self) {
        self.text()[0] = 0;
    }

    /// The status for a result, whose text is kept if it is an error.
    pub fn keep(&self, result: Result<()>) -> tarn_status {
        result.inspect_err(|error| self.set(error)).map_or_else(|error| status_of(&error), |()| TARN_OK)
    }

    pub fn as_ptr(&self) -> *const c_char {
        self.text().as_ptr().cast()
    }
}

/// What a status means, as a static string. Never null.
#[unsafe(no_mangle)]
pub extern "C" fn tarn_strerror(status: tarn_status) -> *const c_char {
    let text = match status {
        TARN_OK => c"success",
        TARN_ERR_ARGUMENT => c"invalid argument",
        TARN_ERR_WEIGHT => c"invalid weights",
        TARN_ERR_MISMATCH => c"the ranks, or the program and the library, disagree",
        TARN_ERR_MEMORY => c"out of memory",
        TARN_ERR_STATE => c"the call is not allowed in this state",
        TARN_ERR_TRANSPORT => c"communication failed",
        TARN_ERR_CHECKPOINT => c"the checkpoint was refused",
        TARN_ERR_INTERNAL => c"internal error",
        TARN_ERR_FILE => c"a file could not be read or written",
        _ => c"unknown status",
    };
    text.as_ptr()
}

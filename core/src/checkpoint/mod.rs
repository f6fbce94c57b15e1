//! Checkpoints: the bytes of a part, and the proof that the parts on all ranks make one whole.

mod checksum;
mod encoder;
mod format;
mod part;
mod verify;

#[cfg(feature = "std")]
pub use checksum::Checksum;
pub use encoder::Encoder;
#[cfg(feature = "std")]
pub use format::{HEADER_BYTES, MAGIC, check_options, options, size};
pub use format::{Header, UNCOUNTED, WAS_FED};
pub use part::Part;
pub use verify::{Parts, Run, verify};

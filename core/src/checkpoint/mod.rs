//! Checkpoints: the bytes of a part, and the proof that the parts on all ranks make one whole.

mod checksum;
mod encoder;
mod format;
mod verify;

#[cfg(feature = "std")]
pub use checksum::Checksum;
pub use encoder::Encoder;
#[cfg(feature = "std")]
pub use format::{HEADER_BYTES, MAGIC, check_options};
pub use format::{Header, Part, size};
pub use verify::{Parts, verify};

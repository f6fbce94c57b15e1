//! How ranks talk to each other.

mod broadcast;
mod buffers;
mod chain;
mod collectives;
mod exact;
mod link;
mod message;
mod peers;
mod shared;
#[cfg(feature = "std")]
mod threads;
#[cfg(feature = "std")]
mod transfer;

pub use buffers::MessageBuffers;
pub use chain::{Requests, answer_all};
pub use collectives::{Collectives, Local, TransportError};
pub use exact::{ExactCount, ExactSum, Scaled};
pub use link::Link;
pub use message::{Layout, Message, merge_smallest};
pub use message::{MAX_MESSAGE_WORDS, merge, merge_bytes};
pub use peers::{Peers, agree, out_of_step};
pub use shared::{Share, Shared};
#[cfg(feature = "std")]
pub use threads::Threads;

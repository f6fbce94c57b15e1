//! The candidates that a feeder or a rank holds, with their payloads. It prunes itself, so it never overflows.

mod items;
mod iter;
mod payloads;
mod record;
mod union;

pub use items::Reservoir;
pub use iter::Records;
pub use payloads::Aligned;
pub use record::Record;

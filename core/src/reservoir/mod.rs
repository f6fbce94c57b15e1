//! The candidates that a feeder or a rank holds, with their payloads. It prunes itself, so it never overflows.

mod items;
mod iter;
mod payloads;
mod record;

pub use items::Reservoir;
pub use iter::Records;
pub use record::Record;

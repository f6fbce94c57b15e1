//! Files, as rank 0 sees them. Nothing here communicates.

// What all files use.
mod failure;
mod on_root;
mod permissions;
mod replacement;
mod room;

// Checkpoints.
mod container;

// The sample as a table.
mod block;
mod csv;
mod encoder;
mod facts;
mod formats;
mod npy;
mod points;
mod pvd;
mod series;
mod table;
mod vtp;

pub use block::{Block, Slab};
pub use container::{PartsIn, PartsOut, saved_options};
pub use facts::{Facts, facts_of};
pub use formats::{Format, TableFile};
pub use on_root::OnRoot;
pub use room::room_for;
pub use table::{Field, FieldType, Table};

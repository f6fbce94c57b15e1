//! The tests of `tarn-core`, in one program so that they link once. docs/testing.md says what each part shows.

mod answers;
mod arguments;
mod by_id;
mod checkpoints;
mod estimates;
mod feeders;
mod gather;
mod grids;
mod imports;
mod kernels;
mod law;
mod long;
mod memory;
mod model;
mod origin;
mod resample;
mod selection;
mod snapshots;
mod store;
mod stored;
mod support;
mod tracker;
mod tree;
mod typed;

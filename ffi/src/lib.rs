//! The C library: argument checks, the panic barrier and transports around `tarn-core`.
//!
//! `include/tarn.h` is generated from this crate, so the documentation of public items is written for C.

#![allow(non_camel_case_types, reason = "the names are those of the C header")]
#![allow(clippy::missing_safety_doc, reason = "the pointer rules stand once, at the top of the header")]

mod absorb;
mod ask;
mod barrier;
mod batch;
mod checkpoint;
mod config;
mod constants;
mod feed;
/// cbindgen:ignore
mod feeders;
mod file;
mod filter;
/// cbindgen:ignore
mod float_mode;
/// cbindgen:ignore
mod gate;
mod grid;
mod handle;
mod info;
mod init;
mod many;
mod null_feeders;
/// cbindgen:ignore
mod place;
mod pointers;
mod refuse;
mod resample;
mod sample;
/// cbindgen:ignore
mod siblings;
mod stats;
mod status;
mod stream;
mod summary;
mod tracker;
mod transport;

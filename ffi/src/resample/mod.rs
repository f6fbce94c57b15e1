//! `tarn_resampler`.

mod calls;
mod handle;
mod options;
mod plan;

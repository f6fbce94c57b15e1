//! Totals, means, ratios and quantiles for groups, with their intervals.

mod arguments;
mod calibration;
mod coverage;
mod exact;
mod peers;
mod questions;
mod ranks;

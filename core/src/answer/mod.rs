//! What a sample tells of its stream. It sees items and the other ranks, and no sampler.
//!
//! A [`query`] is answered in a few passes over the items, which [`ask`] puts in order. Each pass fills a [`table`]
//! with a row for each group, which the ranks then merge. docs/law.md has the formulas.

pub mod ask;
mod contributions;
pub mod estimate;
mod first_sums;
mod group;
pub mod inquiry;
mod linear;
mod quantile;
pub mod query;
pub mod repeats;
pub mod result;
mod scaled;
mod table;

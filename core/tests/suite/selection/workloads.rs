//! Streams that defeat predictions of the threshold.

use crate::support::bits::{key_of, to_f64};
use crate::support::setup::Setup;
use tarn_core::internals::{mix, salt};

pub const SEED: u64 = 11;
pub const BATCHES: u64 = 8;

/// The IDs and weights of a batch on a rank.
pub type Workload = fn(Setup, u64, u32) -> Vec<(u64, f64)>;

/// A rank's share of a batch of about 2k items.
fn usual(setup: Setup) -> u64 {
    2 * setup.k / u64::from(setup.ranks) + 3
}

fn items(batch: u64, rank: u32, count: u64, weight: impl Fn(u64) -> f64) -> Vec<(u64, f64)> {
    (0..count).map(|index| index << 32 | batch << 16 | u64::from(rank)).map(|id| (id, weight(id))).collect()
}

/// The weight that gives an item this key: exactly, if the key is a power of two.
fn weight_for(id: u64, key: f64) -> f64 {
    to_f64(key_of(salt(SEED), id, 1.0)) / key
}

pub const WORKLOADS: [(&str, Workload); 10] = [
    ("steady", |setup, batch, rank| items(batch, rank, usual(setup), |id| (1 + mix(id) % 100) as f64)),
    ("weights that jump", |setup, batch, rank| {
        items(batch, rank, usual(setup), |_| [1e-300, 1e-300, 1e-297, 1.0, 1e-9, 1.0, 1e6, 1e300][batch as usize])
    }),
    ("weights of all magnitudes", |setup, batch, rank| {
        items(batch, rank, usual(setup), |id| f64::from_bits(1 + mix(id) % f64::MAX.to_bits()))
    }),
    ("all on one rank", |setup, batch, rank| {
        items(batch, rank, if rank == (batch as u32 / 5 + 1) % setup.ranks { 2 * setup.k } else { 0 }, |_| 1.0)
    }),
    ("wild batches", |setup, batch, rank| {
        items(batch, rank, usual(setup) * [1, 0, 30, 1, 1, 0, 120, 2][batch as usize] / 10, |_| 1.0)
    }),
    ("ranks in key order", |setup, batch, rank| {
        items(batch, rank, usual(setup), |id| {
            weight_for(id, f64::from(rank + 1) / (batch + 1) as f64 + id as f64 * 1e-18)
        })
    }),
    ("neighbouring keys and outliers", |setup, batch, rank| {
        let key =
            |id| [1e-280, 1e280].get(mix(id) as usize % 50).map_or(1.0 + (mix(!id) % 500) as f64 * 2e-16, |&far| far);
        items(batch, rank, usual(setup), |id| weight_for(id, key(id)))
    }),
    ("equal keys", |setup, batch, rank| {
        items(batch, rank, usual(setup), |id| weight_for(id, 1.0 / (1 << (batch / 4)) as f64))
    }),
    ("few IDs", |setup, batch, rank| {
        (0..usual(setup)).map(|index| (mix(index + batch + u64::from(rank)) % 5, 1.0)).collect()
    }),
    ("one ID", |setup, batch, rank| {
        vec![(u64::MAX, 1.0); (usual(setup) * ((batch + u64::from(rank)) % 3) / 2) as usize]
    }),
];

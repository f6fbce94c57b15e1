//! Tarn on one thread against `rand`'s `sample_weighted`, which also jumps (A-ExpJ) and also checks every weight.
//!
//! Both get the same weights and the same generator, xoshiro256++, and both are timed from nothing to a vector of
//! indices. `rand` asks a closure for each weight, so it reads a batch in cache through a mask and needs no copy.
//!
//! With the arguments `snapshot N K` it prints only the microseconds that `rand` takes for K of N weights.

mod support;

use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;
use std::hint::black_box;
use std::time::Instant;
use tarn_core::{Batch, Config, Sampler};

const ITEMS: usize = 100_000_000;

/// 512 KiB of weights.
const BATCH: usize = 1 << 16;

/// A time is the median of this many interleaved runs.
const RUNS: usize = 3;

/// Feeds `weights` again and again, with a select after each batch.
fn with_tarn(weights: &[f64], k: usize, seed: u64) -> Vec<usize> {
    let mut sampler = Sampler::new(Config::new(k as u64, seed)).unwrap();
    for first in (0..ITEMS).step_by(weights.len()) {
        let batch = &weights[..weights.len().min(ITEMS - first)];
        sampler.process_batch(&Batch::weighted(batch).first_id(first as u64)).unwrap();
    }
    sampler.local_sample().unwrap().map(|(item, _)| item.id as usize).collect()
}

fn with_rand(weight: impl Fn(usize) -> f64, k: usize, seed: u64) -> Vec<usize> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    rand::seq::index::sample_weighted(&mut random, ITEMS, weight, k).unwrap().into_vec()
}

fn compare(input: &str, weights: &[f64], weight: impl Fn(usize) -> f64 + Copy) {
    for k in [1_000, 100_000] {
        let samplers: [&dyn Fn(u64) -> Vec<usize>; 2] =
            [&|seed| with_tarn(weights, k, seed), &|seed| with_rand(weight, k, seed)];
        let mut times = [[0.0; RUNS]; 2];
        for run in 0..RUNS {
            for (sampler, times) in samplers.iter().zip(&mut times) {
                let start = Instant::now();
                assert_eq!(black_box(sampler(run as u64)).len(), k);
                times[run] = 1e3 * start.elapsed().as_secs_f64();
            }
        }
        let [tarn, rand] = times.map(|mut times| *times.select_nth_unstable_by(RUNS / 2, f64::total_cmp).1);
        println!("{input},{k},{tarn:.1},{rand:.1}");
    }
}

fn time_snapshot(count: usize, k: usize) {
    let weights = support::weights(count, 1);
    let mut times = [0, 1, 2].map(|seed| {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let start = Instant::now();
        black_box(rand::seq::index::sample_weighted(&mut random, count, |index| weights[index], k).unwrap());
        start.elapsed()
    });
    times.sort();
    println!("{}", times[1].as_micros());
}

fn main() {
    // `cargo test --benches` and `cargo bench -- FILTER` start this program too.
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    if let [mode, count, k, ..] = &arguments[..]
        && mode == "snapshot"
    {
        return time_snapshot(count.parse().unwrap(), k.parse().unwrap());
    }
    let wanted = |argument: &String| argument == "--bench" || "versus_rand".contains(argument);
    if arguments.is_empty() || !arguments.iter().all(wanted) {
        return;
    }
    println!("input,k,tarn_ms,rand_ms");
    let all = support::weights(ITEMS, 1);
    let batch: &[f64; BATCH] = all.first_chunk().unwrap();
    compare("batches of 2¹⁶ in cache", batch, |index| batch[index % BATCH]);
    let all = &all[..ITEMS];
    compare("one array in main memory", all, |index| all[index]);
}

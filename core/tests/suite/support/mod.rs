//! What the tests share.

pub mod bits;
pub mod clocks;
pub mod container;
pub mod input;
pub mod keyed;
pub mod part;
pub mod setup;
pub mod statistics;
pub mod urn;
pub mod ways;

use proptest::strategy::Strategy;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

/// Checks `cases` seeded inputs, and shrinks one that fails.
pub fn property<S: Strategy>(cases: u32, inputs: S, check: impl Fn(S::Value)) {
    let config = Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() };
    let result = TestRunner::new(config).run(&inputs, |input| {
        check(input);
        Ok(())
    });
    result.unwrap_or_else(|failure| panic!("{failure}"));
}

pub fn random(seed: u64) -> Xoshiro256PlusPlus {
    Xoshiro256PlusPlus::seed_from_u64(seed)
}

/// Weights from 0 to 100 that floats hold exactly. One in 16 is zero.
pub fn weights(count: usize, seed: u64) -> Vec<f64> {
    let mut random = random(seed);
    (0..count).map(|_| if random.random_ratio(1, 16) { 0.0 } else { 100.0 * random.random::<f32>() }.into()).collect()
}

/// A path that tests may write to.
pub fn scratch_path(name: &str) -> std::path::PathBuf {
    std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join(name)
}

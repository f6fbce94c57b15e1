//! Samples and checkpoints in `tests/stored`, which every processor and every later release must reproduce or read.
//!
//! A test writes a file that is missing, and then fails. Only `jumps.txt` may ever be deleted to be written again.

mod checkpoints;

use crate::support::input::Input;
use crate::support::keyed::{Keyed, Record};
use crate::support::part::checksum;
use crate::support::setup::{Every, Setup};
use std::fmt::Write;

const SEED: u64 = 2020;

/// The contents of some files, after writing any that are missing.
fn stored(names: &[String], make: impl Fn(usize) -> Vec<u8>) -> Option<Vec<Vec<u8>>> {
    let path = |name| format!("{}/tests/stored/{name}", env!("CARGO_MANIFEST_DIR"));
    let read = |(index, name)| std::fs::read(path(name)).map_err(|_| std::fs::write(path(name), make(index)).unwrap());
    Vec::from_iter(names.iter().enumerate().map(read)).into_iter().map(Result::ok).collect()
}

pub fn assert_stored(name: &str, text: &str) {
    let file = stored(&[name.into()], |_| text.into()).expect("the file was missing and is now written");
    let file = str::from_utf8(&file[0]).unwrap();
    text.lines().zip(file.lines()).for_each(|(line, stored)| assert_eq!(line, stored, "in {name}"));
    assert_eq!(text.len(), file.len(), "in {name}");
}

/// From arithmetic alone, so that no other crate has a say in them.
fn weights(count: u32, scale: f64) -> Vec<f64> {
    (0..count).map(|id| f64::from(id.wrapping_mul(2_654_435_761) >> 22) * scale).collect()
}

/// The ranks, k, the number of items and the scale of their weights.
type Run = (u32, u64, u32, f64);

const RUNS: [Run; 4] = [(1, 5, 40, 1.0), (1, 2000, 300_000, 0.1), (3, 20, 900_000, 1e-320), (4, 300, 50_000, 1e305)];

/// Its batches are many stretches long.
const LONG_RUN: Run = (1, 150, 1_500_000, 1.0);

/// A line for each run: its options, the threshold, a checksum of all keys, IDs, weights and inclusions, and three IDs.
fn samples(base: Setup, runs: &[Run]) -> String {
    let mut text = String::new();
    for &(ranks, k, count, scale) in runs {
        for setup in (Setup { ranks, k, ..base }).across(&[Every::Sampling]) {
            let input = Input::even(setup, &weights(count, scale), 7);
            let (items, parts): (Vec<_>, Vec<_>) =
                setup.run(SEED, |rank| (input.gather(setup, rank).items, rank.save().unwrap())).into_iter().unzip();
            let sample = Keyed::of(&parts);
            let words = sample
                .records
                .iter()
                .zip(&items[0])
                .flat_map(|(record, item)| [record.key, item.id, item.weight.to_bits(), item.inclusion.to_bits()]);
            let digest = checksum(&Vec::from_iter(words.flat_map(u64::to_le_bytes)));
            let (sampling, threshold, first) = (setup.sampling, sample.threshold, &sample.ids()[..3]);
            writeln!(text, "{sampling:?} ranks={ranks} k={k} n={count} {threshold:016x} {digest:016x} {first:?}")
                .unwrap();
        }
    }
    text
}

#[test]
fn samples_with_jumps_are_the_same_on_every_processor() {
    let runs = [&RUNS[..], &[LONG_RUN]].concat();
    let setups = Setup::new(1, 1).across(&[Every::Kernel]);
    setups.into_iter().for_each(|setup| assert_stored("jumps.txt", &samples(setup, &runs)));
}

#[test]
fn samples_by_id_never_change() {
    let setups = Setup::new(1, 1).by_id().across(&[Every::Kernel]);
    setups.into_iter().for_each(|setup| assert_stored("by-id.txt", &samples(setup, &RUNS)));
}

#[test]
fn keys_by_id_never_change() {
    let mut text = String::new();
    for seed in [0, SEED, u64::MAX] {
        for (id, weight) in [0, 1, 1 << 32, 1 << 63, u64::MAX]
            .into_iter()
            .flat_map(|id| [1.0, 0.3, 5e-324, f64::MAX].map(|weight| (id, weight)))
        {
            writeln!(text, "seed={seed} id={id} weight={weight:?} {:016x}", Record::new(seed, (id, weight), []).key)
                .unwrap();
        }
    }
    assert_stored("keys-by-id.txt", &text);
}

//! Samples and checkpoints in `tests/stored`, which every processor and every later release must reproduce or read.
//!
//! A test writes a file that is missing, and then fails. Only `jumps.txt` may ever be deleted to be written again.

use crate::checkpoints::resume;
use crate::support::container;
use crate::support::input::{Input, payload};
use crate::support::keyed::{Keyed, Record};
use crate::support::part::{as_format_1, checksum};
use crate::support::scratch_path;
use crate::support::setup::{Every, Setup};
use std::fmt::Write;
use tarn_core::{Keys, Root, Sampler, Selection, Share, Shared, Summary, Threads};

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

/// Each stored run has had this many of 8 batches.
fn stored_runs() -> [(&'static str, Setup, usize); 6] {
    let base = Setup { payload_size: 5, ..Setup::new(2, 20) };
    [
        ("empty", Setup::new(1, 20).by_id(), 0),
        ("filling", Setup { k: 150, ..base.by_id() }, 1),
        ("by-id", Setup { ranks: 3, ..base.by_id() }, 4),
        ("jumps", base, 4),
        ("uniform", Setup::new(1, 20).uniform(), 4),
        ("variable", Setup { k_max: 35, selection: Selection::Pivots(2), ..base }, 4),
    ]
}

#[test]
fn checkpoints_of_format_1_load_and_continue() {
    let input = |setup| Input::even(setup, &weights(800, 0.25), 8);
    let files = stored_runs().map(|(name, setup, done)| {
        let names: Vec<_> = (0..setup.ranks).map(|part| format!("format-1-{name}.{part}")).collect();
        stored(&names, |part| as_format_1(&resume(setup, SEED, &[], &input(setup), ..done)[part]))
    });
    for ((name, saved, done), parts) in stored_runs().into_iter().zip(files) {
        let parts = parts.expect("files were missing and are now written");
        let held = Keyed::of(&parts);
        let written =
            saved.run(SEED, |rank| rank.load([&parts[rank.rank() as usize]]).and_then(|()| rank.save()).unwrap());
        assert!(written.iter().map(|part| as_format_1(part)).eq(parts.clone()), "{name} has lost something");

        for setup in [1, 4].map(|ranks| Setup { ranks, ..saved }) {
            let input = input(setup);
            setup.run(SEED, |rank| {
                rank.load(if rank.rank() == 0 { &parts[..] } else { &[] }).unwrap();
                let summary = rank.summary().unwrap();
                assert_eq!((summary.step, summary.payload_tag, summary.items_seen), (None, 0, 100 * done as u64));
                // Only that one has keys by ID and a threshold, so that a filter may have been in use.
                assert_eq!(summary.weight_complete, name != "by-id", "{name}");
                let sample = rank.gather(Root::All).unwrap();
                let items = held.ids().into_iter().map(|id| (id, input.weight(id)));
                assert!(sample.items.iter().map(|item| (item.id, item.weight)).eq(items), "{name}");
                assert!(
                    held.ids().into_iter().flat_map(|id| payload(id, setup.payload_size)).eq(sample.payloads),
                    "{name}"
                );
            });
            let end = Keyed::of(&resume(setup, SEED, &parts, &input, done..));
            if setup.keys == Keys::ById {
                end.assert_is(&Keyed::of(&resume(setup, SEED, &[], &input, ..)), name);
            }
            let old = end.records.iter().filter(|record| record.id < 100 * done as u64);
            assert!(old.eq(held.records.iter().filter(|record| record.key < end.threshold)), "{name}");
            assert!(end.threshold < held.threshold && end.records.len() as u64 >= setup.k, "{name}");
        }
    }
}

/// They hold the stored parts, which the test above shows to continue.
#[test]
fn files_of_version_1_load_whole() {
    for (name, setup, _) in stored_runs().into_iter().filter(|(name, ..)| ["empty", "by-id", "jumps"].contains(name)) {
        let names: Vec<_> = (0..setup.ranks).map(|part| format!("format-1-{name}.{part}")).collect();
        let parts = stored(&names, |_| unreachable!("the parts are stored")).unwrap();
        let file = stored(&[format!("file-1-{name}.tarn")], |_| container::of(&parts));
        let file = file.expect("the file was missing and is now written").remove(0);
        assert!(file == container::of(&parts), "{name}");

        let path = scratch_path(&format!("{name}.tarn"));
        std::fs::write(&path, file).unwrap();
        let loaded = setup.run(SEED, |rank| rank.load_file(&path).and_then(|()| rank.save()).unwrap());
        assert!(loaded.iter().map(|part| as_format_1(part)).eq(parts), "{name}");
    }
}

/// The union of two runs, with a step, a tag and both seeds.
#[test]
fn a_checkpoint_of_format_2_loads_with_its_origin_and_is_written_alike() {
    let setup = Setup { payload_size: 5, ..Setup::new(2, 20) };
    let input = Input::even(setup, &weights(800, 0.25), 8);
    let parts = stored(&["format-2-union.0".into(), "format-2-union.1".into()], |part| {
        let united = Threads::run(2, |threads| {
            let shared = Shared::new(threads);
            let sampler = |seed| Sampler::distributed(setup.config(seed).payload_tag(77), Share::new(&shared)).unwrap();
            let mut total = sampler(SEED);
            total.set_time(12, 0.125).unwrap();
            for (seed, batches) in [(1, 0..2), (2, 2..4)] {
                let mut run = sampler(seed);
                input.feed(setup, &mut run, batches);
                total.absorb(&run).unwrap();
            }
            total.save().unwrap()
        });
        united[part].clone()
    });
    let parts = parts.expect("files were missing and are now written");
    let origin = [12, 0.125f64.to_bits(), 77, 1, 2].map(u64::to_le_bytes).concat();
    assert!(parts.iter().all(|part| part[..part.len() - 8].ends_with(&origin)));
    let written = setup.run(SEED, |rank| {
        rank.load([&parts[rank.rank() as usize]]).unwrap();
        let Summary { step, time, payload_tag, items_seen, weight_complete, .. } = rank.summary().unwrap();
        assert_eq!((step, time, payload_tag, items_seen, weight_complete), (Some(12), Some(0.125), 77, 400, true));
        rank.save().unwrap()
    });
    assert!(written == parts);
    let end = Keyed::of(&resume(setup, SEED, &parts, &input, 4..));
    assert!(end.threshold < Keyed::of(&parts).threshold && end.records.len() == 20);
}

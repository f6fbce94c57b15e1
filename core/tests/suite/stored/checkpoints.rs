//! The stored checkpoints. Their tests go by what a file holds, since a seed may give other jump keys in a later
//! release. The number in the name of a file is the format of its parts.

use super::{SEED, stored, weights};
use crate::checkpoints::resume;
use crate::support::input::{Input, payload};
use crate::support::keyed::Keyed;
use crate::support::part::{Field, as_format_1};
use crate::support::setup::{Rank, Setup};
use crate::support::{container, scratch_path};
use tarn_core::{ErrorKind, Keys, Root, Sampler, Selection, Share, Shared, Summary, Threads};

const WRITTEN: &str = "files were missing and are now written";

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

fn input(setup: Setup) -> Input {
    Input::even(setup, &weights(800, 0.25), 8)
}

fn part_names(format: u32, name: &str, setup: Setup) -> Vec<String> {
    (0..setup.ranks).map(|part| format!("format-{format}-{name}.{part}")).collect()
}

/// Loads the parts of a run that has had `done` batches on fewer and on more ranks, and feeds it the other batches.
fn assert_continues(name: &str, saved: Setup, done: usize, parts: &[Vec<u8>], check: impl Fn(&mut Rank) + Sync) {
    let held = Keyed::of(parts);
    for setup in [1, 4].map(|ranks| Setup { ranks, ..saved }) {
        let input = input(setup);
        setup.run(SEED, |rank| {
            rank.load(if rank.rank() == 0 { parts } else { &[] }).unwrap();
            let sample = rank.gather(Root::All).unwrap();
            let items = held.ids().into_iter().map(|id| (id, input.weight(id)));
            assert!(sample.items.iter().map(|item| (item.id, item.weight)).eq(items), "{name}");
            assert!(
                held.ids().into_iter().flat_map(|id| payload(id, setup.payload_size)).eq(sample.payloads),
                "{name}"
            );
            check(rank);
        });
        let end = Keyed::of(&resume(setup, SEED, parts, &input, done..));
        if setup.keys == Keys::ById {
            end.assert_is(&Keyed::of(&resume(setup, SEED, &[], &input, ..)), name);
        }
        let old = end.records.iter().filter(|record| record.id < 100 * done as u64);
        assert!(old.eq(held.records.iter().filter(|record| record.key < end.threshold)), "{name}");
        assert!(end.threshold < held.threshold && end.records.len() as u64 >= setup.k, "{name}");
    }
}

/// Checks that the stored file of this name holds these parts, and gives what the ranks save after they have loaded it.
fn through_file(name: &str, setup: Setup, parts: &[Vec<u8>]) -> Option<Vec<Vec<u8>>> {
    let file = stored(&[name.into()], |_| container::of(parts))?.remove(0);
    assert!(file == container::of(parts), "{name}");
    let path = scratch_path(name);
    std::fs::write(&path, file).unwrap();
    Some(setup.run(SEED, |rank| rank.load_file(&path).and_then(|()| rank.save()).unwrap()))
}

#[test]
fn checkpoints_of_format_1_load_and_continue() {
    let files = stored_runs().map(|(name, setup, done)| {
        stored(&part_names(1, name, setup), |part| as_format_1(&resume(setup, SEED, &[], &input(setup), ..done)[part]))
    });
    for ((name, saved, done), parts) in stored_runs().into_iter().zip(files) {
        let parts = parts.expect(WRITTEN);
        let written =
            saved.run(SEED, |rank| rank.load([&parts[rank.rank() as usize]]).and_then(|()| rank.save()).unwrap());
        assert!(written.iter().map(|part| as_format_1(part)).eq(parts.clone()), "{name} has lost something");

        assert_continues(name, saved, done, &parts, |rank| {
            let summary = rank.summary().unwrap();
            assert_eq!((summary.step, summary.payload_tag, summary.items_seen), (None, 0, 100 * done as u64));
            // Only that one has keys by ID and a threshold, so that a filter may have been in use.
            assert_eq!(summary.weight_complete, name != "by-id", "{name}");
        });
    }
}

/// They hold the stored parts, which the test above shows to continue.
#[test]
fn files_of_version_1_load_whole() {
    for (name, setup, _) in stored_runs().into_iter().filter(|(name, ..)| ["empty", "by-id", "jumps"].contains(name)) {
        let parts = stored(&part_names(1, name, setup), |_| unreachable!("the parts are stored")).unwrap();
        let loaded = through_file(&format!("file-1-{name}.tarn"), setup, &parts).expect(WRITTEN);
        assert!(loaded.iter().map(|part| as_format_1(part)).eq(parts), "{name}");
    }
}

/// The step with its time, the payload tag, and whether the weight is complete, of a stored run in format 2.
fn origin_of(name: &str) -> (Option<(u64, f64)>, u64, bool) {
    match name {
        "filling" => (Some((0, -1.5)), 0, true),
        "by-id" => (Some((3, 0.375)), 0x8594_4171_f739_67e8, false),
        "jumps" => (Some((1 << 40, 1e300)), 1, true),
        "variable" => (None, u64::MAX, true),
        _ => (None, 0, true),
    }
}

/// What a run would save today. With jump keys that need not be what is stored.
fn saved_today(name: &str, setup: Setup, done: usize) -> Vec<Vec<u8>> {
    let (moment, tag, weight_complete) = origin_of(name);
    Threads::run(setup.ranks, |threads| {
        let mut rank = Sampler::distributed(setup.config(SEED).payload_tag(tag), threads).unwrap();
        moment.inspect(|&(step, time)| rank.set_time(step, time).unwrap());
        input(setup).feed(setup, &mut rank, ..done);
        // One rank's filter counts for the whole sample.
        if !weight_complete && rank.rank() == 1 {
            rank.filter().unwrap();
        }
        rank.save().unwrap()
    })
}

#[test]
fn parts_and_files_of_format_2_load_whole_and_continue() {
    let files = stored_runs().map(|(name, setup, done)| {
        stored(&part_names(2, name, setup), |part| saved_today(name, setup, done).remove(part))
    });
    let files = files.map(|parts| parts.expect(WRITTEN));
    let loaded = Vec::from_iter(
        stored_runs()
            .into_iter()
            .zip(&files)
            .map(|((name, setup, _), parts)| through_file(&format!("file-2-{name}.tarn"), setup, parts)),
    );
    for (((name, saved, done), parts), loaded) in stored_runs().into_iter().zip(files).zip(loaded) {
        assert!(parts.iter().all(|part| Field::Version.of(part) == 2), "{name}");
        let written =
            saved.run(SEED, |rank| rank.load([&parts[rank.rank() as usize]]).and_then(|()| rank.save()).unwrap());
        assert!(written == parts && loaded.expect(WRITTEN) == parts, "{name} has lost something");

        let items = 100 * done as u64;
        // The weights are multiples of a quarter, so their sum is exact.
        let stream = input(saved);
        let weight: f64 = (0..items).map(|id| stream.weight(id)).sum();
        assert_continues(name, saved, done, &parts, |rank| {
            let Summary { step, time, payload_tag, weight_complete, items_seen, weight_seen, .. } =
                rank.summary().unwrap();
            assert_eq!((step.zip(time), payload_tag, weight_complete), origin_of(name), "{name}");
            assert_eq!((items_seen, weight_seen), (items, weight), "{name}");
        });
    }
}

/// The union of two runs, with a step, a tag and both seeds.
#[test]
fn a_checkpoint_of_format_2_loads_with_its_origin_and_is_written_alike() {
    let setup = Setup { payload_size: 5, ..Setup::new(2, 20) };
    let input = input(setup);
    let parts = stored(&part_names(2, "union", setup), |part| {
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
    let parts = parts.expect(WRITTEN);
    let origin = [12, 0.125f64.to_bits(), 77, 1, 2].map(u64::to_le_bytes).concat();
    assert!(parts.iter().all(|part| part[..part.len() - 8].ends_with(&origin)));
    let written = setup.run(SEED, |rank| {
        rank.load([&parts[rank.rank() as usize]]).unwrap();
        let Summary { step, time, payload_tag, items_seen, weight_complete, .. } = rank.summary().unwrap();
        assert_eq!((step, time, payload_tag, items_seen, weight_complete), (Some(12), Some(0.125), 77, 400, true));
        rank.save().unwrap()
    });
    assert!(written == parts);
    assert!(through_file("file-2-union.tarn", setup, &parts).expect(WRITTEN) == parts);

    // The absorbed seeds are refused, also on another number of ranks.
    for seed in 1..=3 {
        let [mut total, mut run] = [SEED, seed].map(|seed| Sampler::new(setup.config(seed)).unwrap());
        total.load(&parts).unwrap();
        input.feed(setup, &mut run, 4..5);
        assert_eq!(total.absorb(&run).err().map(|error| error.kind()), (seed < 3).then_some(ErrorKind::Mismatch));
    }
    let end = Keyed::of(&resume(setup, SEED, &parts, &input, 4..));
    assert!(end.threshold < Keyed::of(&parts).threshold && end.records.len() == 20);
}

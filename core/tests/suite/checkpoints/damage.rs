//! A damaged checkpoint is refused on all ranks with its cause, and the sampler is unchanged.

use super::resume;
use crate::support::input::Input;
use crate::support::part::{Field, forge, word};
use crate::support::setup::{Every, Setup};
use crate::support::weights;
use tarn_core::ErrorKind;

type Parts = Vec<Vec<u8>>;

const RECORD: usize = 24 + 2;

fn base() -> Setup {
    Setup { payload_size: 2, ..Setup::new(2, 12) }
}

fn input(setup: Setup) -> Input {
    Input::even(setup, &weights(600, 1), 4)
}

/// Three parts, each with several records.
fn sound(setup: Setup, seed: u64, batches: usize) -> Parts {
    let setup = Setup { ranks: 3, ..setup };
    resume(setup, seed, &[], &input(setup), ..batches)
}

/// Offers each checkpoint to a running sampler. Its error must have the given words in it.
fn assert_refused(setup: Setup, cases: &[(Parts, &str)]) {
    let input = input(setup);
    let errors = setup.run(1, |rank| {
        input.feed(setup, rank, ..2);
        let before = rank.save().unwrap();
        let mut errors = Vec::new();
        for (case, (parts, cause)) in cases.iter().enumerate() {
            let own = parts.iter().skip(rank.rank() as usize).step_by(setup.ranks as usize);
            let error = rank.load(own).err().unwrap_or_else(|| panic!("case {case} ({cause}) was loaded"));
            assert!(
                error.kind() == ErrorKind::Checkpoint && error.to_string().contains(cause),
                "{case}, {cause}: {error:?}"
            );
            assert!(rank.save().unwrap() == before, "case {case} changed the sampler");
            errors.push(error.to_string());
        }
        input.feed(setup, rank, 2..);
        (errors, rank.save().unwrap())
    });
    let (errors, parts): (Vec<_>, Parts) = errors.into_iter().unzip();
    assert!(errors.iter().all(|own| *own == errors[0]));
    assert!(parts == resume(setup, 1, &[], &input, ..), "the run went on differently: {setup:?}");
}

fn changed(parts: &Parts, change: impl FnOnce(&mut Parts)) -> Parts {
    let mut parts = parts.clone();
    change(&mut parts);
    parts
}

#[test]
fn every_flipped_bit_and_every_wrong_length() {
    let parts = sound(base(), 1, 3);
    let len = parts[1].len();
    let cause = |byte| ["magic", "version"].get(byte / 8).copied().unwrap_or("damaged");
    let flips = (0..8 * len).map(|bit| (changed(&parts, |parts| parts[1][bit / 8] ^= 1 << (bit % 8)), cause(bit / 8)));
    let cuts = (0..len).map(|len| (changed(&parts, |parts| parts[1].truncate(len)), "cut short"));
    let tails = (1..=RECORD).map(|more| (changed(&parts, |parts| parts[1].resize(len + more, 0)), "too long"));
    assert_refused(base(), &Vec::from_iter(flips.chain(cuts).chain(tails)));
}

#[test]
fn every_impossible_field_behind_a_right_checksum() {
    for setup in base().across(&[Every::Keys, Every::Method, Every::Sampling]) {
        let parts = sound(setup, 1, 3);
        let victim = (0..3).max_by_key(|&part| parts[part].len()).unwrap();
        let (old, first) = (|field: Field| field.of(&parts[victim]), Field::Records.offset());
        let in_one = |offset, value, cause| (changed(&parts, |parts| forge(&mut parts[victim], offset, value)), cause);
        let one = |field: Field, value, cause| in_one(field.offset(), value, cause);
        let all = |field: Field, value, cause| {
            (changed(&parts, |parts| parts.iter_mut().for_each(|part| forge(part, field.offset(), value))), cause)
        };
        let mut cases = vec![
            one(Field::Magic, 0, "not a Tarn checkpoint"),
            one(Field::Version, 3, "newer"),
            one(Field::Sampling, old(Field::Sampling) | 16 << 32, "unknown flags"),
            one(Field::Keys, old(Field::Keys) | 1 << 32, "damaged"),
            one(Field::Version, 0, "unknown format"),
            one(Field::K, 11, "its k is 11"),
            one(Field::KMax, 13, "its k_max is 13"),
            one(Field::Seed, 2, "its seed is 2"),
            one(Field::Sampling, old(Field::Sampling) ^ 1, "its sampling"),
            one(Field::Keys, old(Field::Keys) ^ 1, "its keys"),
            one(Field::PayloadSize, u64::MAX, "damaged"),
            one(Field::Parts, 4, "another run"),
            all(Field::Parts, 4, "part 3 of 4 is missing"),
            all(Field::Parts, i32::MAX as u64, "missing"),
            all(Field::Parts, u64::MAX, "impossible part number"),
            all(Field::Parts, 0, "impossible part number"),
            one(Field::Epoch, 9, "another moment"),
            one(Field::Threshold, old(Field::Threshold) + 1, "another run"),
            all(Field::Threshold, 0, "impossible threshold"),
            all(Field::Threshold, u64::MAX - 1, "impossible threshold"),
            all(Field::Threshold, word(&parts[victim], first), "impossible threshold"),
            all(Field::Size, 13, "impossible size"),
            all(Field::Size, 11, "impossible"),
            all(Field::RunDigest, !old(Field::RunDigest), "do not add up"),
            one(Field::Part, 3, "impossible part number"),
            one(Field::Part, (victim as u64 + 1) % 3, "doubled"),
            one(Field::Count, old(Field::Count) - 1, "damaged"),
            one(Field::Count, u64::MAX, "damaged"),
            one(Field::Digest, !old(Field::Digest), "do not add up"),
            one(Field::WeightSeen, f64::NAN.to_bits(), "impossible total weight"),
            one(Field::WeightSeen, (-1f64).to_bits(), "impossible total weight"),
            in_one(first, 0, "impossible key"),
            in_one(first, u64::MAX, "key 0 is above it"),
            in_one(first + RECORD, word(&parts[victim], first) - 1, "impossible key at index 1"),
        ];
        let weights = [0.0, -1.0, f64::NAN, f64::INFINITY];
        cases.extend(weights.map(|weight| in_one(first + 16, weight.to_bits(), "impossible weight")));
        assert_refused(setup, &cases);
    }
}

/// Any value of these is possible, so they must not overflow when the run goes on.
#[test]
fn the_largest_counters_are_accepted() {
    let mut parts = sound(base(), 1, 3);
    for field in [Field::Epoch, Field::ItemsSeen, Field::Insertions] {
        parts.iter_mut().for_each(|part| forge(part, field.offset(), u64::MAX));
    }
    assert_eq!(Field::ItemsSeen.of(&resume(base(), 1, &parts, &input(base()), 3..)[0]), u64::MAX);
}

#[test]
fn parts_that_are_missing_doubled_or_foreign() {
    for setup in [1, 2, 5].map(|ranks| Setup { ranks, ..base() }.across(&[Every::Keys])).concat() {
        let (parts, three) = (sound(setup, 1, 3), Setup { ranks: 3, ..setup });
        let with = |other: Parts| changed(&parts, |parts| parts[2].clone_from(&other[2]));
        let other_stream = resume(three, 1, &[], &Input::even(three, &weights(600, 2), 4), ..3);
        let cases = [
            (Vec::new(), "all parts are missing"),
            (parts[1..].to_vec(), "part 0 of 3 is missing"),
            (parts[..2].to_vec(), "part 2 of 3 is missing"),
            ([&parts[..], &parts[1..2]].concat(), "part 1 of 3 is doubled"),
            ([&parts[..], &parts[..]].concat(), "doubled"),
            (with(sound(setup, 2, 3)), "its seed is 2"),
            (with(sound(setup, 1, 2)), "another moment"),
            (with(other_stream), "another run"),
            (sound(Setup { payload_size: 3, ..setup }, 1, 3), "its payload_size is 3"),
        ];
        assert_refused(setup, &cases);
    }
}

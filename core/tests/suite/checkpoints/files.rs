//! Whole checkpoints as one file.

use crate::support::container::{self, BODY, LENGTH, PARTS, VERSION};
use crate::support::input::Input;
use crate::support::part::{Field, forge};
use crate::support::scratch_path;
use crate::support::setup::Setup;
use std::fs;
use tarn_core::{ErrorKind, Root, Sampler};

const SEED: u64 = 3;

fn setup(ranks: u32, k: u64, payload_size: usize) -> (Setup, Input) {
    let setup = Setup { payload_size, ..Setup::new(ranks, k) };
    (setup, Input::ragged(setup, &vec![1.5; 3 * k as usize], 2))
}

/// Parts reach the file in pieces, which then end inside headers, records, payloads and checksums.
#[test]
fn a_file_is_the_parts_in_the_documented_container() {
    let path = scratch_path("documented.tarn");
    let around_a_piece = (8000..8016).chain(65_340..65_364).map(|payload_size| (1, 1, payload_size));
    for (ranks, k, payload_size) in [(1, 5000, 0), (3, 5000, 13), (2, 3, 100_000)].into_iter().chain(around_a_piece) {
        let (setup, input) = setup(ranks, k, payload_size);
        let parts = setup.run(SEED, |rank| {
            let part = input.save(setup, rank);
            rank.save_file(&path).map(|()| part).unwrap()
        });
        assert!(fs::read(&path).unwrap() == container::of(&parts), "{setup:?}");
    }
}

/// More parts than one message has lengths for.
#[test]
fn a_file_from_thousands_of_ranks_loads_on_a_few() {
    const RANKS: u64 = 2500;
    let (setup, input) = setup(3, 50, 4);
    let (samples, mut parts): (Vec<_>, Vec<_>) =
        setup.run(SEED, |rank| (input.gather(setup, rank), rank.save().unwrap())).into_iter().unzip();
    let mut empty = parts[0][..Field::Records.offset() + 8].to_vec();
    [Field::Count, Field::Digest].into_iter().for_each(|field| forge(&mut empty, field.offset(), 0));
    parts.splice(1..1, vec![empty; RANKS as usize - 3]);
    for (number, part) in (0..).zip(&mut parts) {
        forge(part, Field::Parts.offset(), RANKS);
        forge(part, Field::Part.offset(), number);
    }
    let path = scratch_path("thousands.tarn");
    fs::write(&path, container::of(&parts)).unwrap();
    for ranks in [1, 4] {
        let loaded =
            Setup { ranks, ..setup }.run(SEED, |rank| rank.load_file(&path).and_then(|()| rank.gather(Root::All)));
        assert!(loaded.into_iter().all(|sample| sample.unwrap() == samples[0]));
    }
}

#[test]
fn every_flipped_bit_wrong_length_and_impossible_header_is_refused() {
    let (setup, input) = setup(2, 8, 2);
    let sound = container::of(&setup.run(SEED, |rank| input.save(setup, rank)));
    let path = scratch_path("damaged.tarn");
    let mut sampler = Sampler::new(setup.config(SEED)).unwrap();
    let before = sampler.save().unwrap();
    let mut refuse = |file: &[u8], cause: &str| {
        // Writing over a file would make some file systems sync it.
        let _none_at_first = fs::remove_file(&path);
        fs::write(&path, file).unwrap();
        let error = sampler.load_file(&path).unwrap_err();
        assert!(error.kind() == ErrorKind::Checkpoint && error.to_string().contains(cause), "{error:?}");
        assert_eq!(sampler.save().unwrap(), before);
    };

    for bit in 0..8 * sound.len() {
        let mut file = sound.clone();
        file[bit / 8] ^= 1 << (bit % 8);
        refuse(&file, "");
    }
    (0..sound.len()).for_each(|len| refuse(&sound[..len], "cut short"));
    refuse(&[&sound[..], &[0]].concat(), "too long");
    for (offset, value, cause) in [
        (VERSION, 0, "unknown version 0"),
        (VERSION, 2, "version 2, newer"),
        (PARTS, 0, "cannot have 0 parts"),
        (PARTS, 1, "goes on after its last part"),
        (PARTS, 3, "ends before part 2"),
        (PARTS, u64::MAX, "cannot have 18446744073709551615 parts"),
        (LENGTH, u64::MAX, "cut short"),
        (BODY, 0, "part 0 cannot have 0 bytes"),
        (BODY, u64::MAX, "part 0 cannot have"),
    ] {
        let mut file = sound.clone();
        container::forge(&mut file, offset, value);
        refuse(&file, cause);
    }
    fs::write(&path, sound).unwrap();
    sampler.load_file(&path).unwrap();
}

//! Any checkpoint file is either refused and changes nothing, or gives a sampler that works.
//!
//! The first byte picks the options, and the second the format of the parts. The others are edits to a sound file, or
//! with the top bit of the first the whole file. The checksum of the header is repaired, so that the checks behind it
//! are reached.

#![no_main]

mod case;
#[path = "../../tests/suite/support/container.rs"]
mod container;
#[allow(dead_code, reason = "the tests use the rest")]
#[path = "../../tests/suite/support/part.rs"]
mod part;

use case::{Case, check_load};

fn edit(file: &mut Vec<u8>, [kind, low, high, value @ ..]: [u8; 11]) {
    let value = u64::from_le_bytes(value);
    let place = usize::from(u16::from_le_bytes([low, high])) % (file.len() - 7);
    match kind % 5 {
        0 => container::forge(file, place, value),
        1 => {
            let nudged = part::word(file, place).wrapping_add(value as i8 as u64);
            container::forge(file, place, nudged);
        }
        2 => file.truncate(place.max(container::BODY)),
        3 => file.extend_from_within(place..place + (file.len() - place).min(value as u16 as usize % 1024)),
        _ => {
            let len = file.len() as u64;
            container::forge(file, container::LENGTH, len);
        }
    }
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((case, is_raw, rest)) = Case::of(input) else { return };
    let mut file = rest.to_vec();
    if !is_raw {
        file = container::of(&case.checkpoint());
        rest.as_chunks().0.iter().take(16).for_each(|&bytes| edit(&mut file, bytes));
    }
    let path = std::env::temp_dir().join(format!("tarn-fuzz-{}.tarn", std::process::id()));
    std::fs::write(&path, file).unwrap();
    check_load(case, |sampler| sampler.load_file(&path));
    std::fs::remove_file(path).unwrap();
});

//! Any parts are either refused and change nothing, or give a sampler that works.
//!
//! The first byte picks the options, and the second the format. The others are edits to a sound checkpoint, or with
//! the top bit of the first one whole part. Checksums are repaired, so that the checks behind them are reached.

#![no_main]

#[allow(dead_code, reason = "the tests use the rest")]
#[path = "../../tests/suite/support/part.rs"]
mod part;

mod case;

use case::{Case, check_load};

fn edit(parts: &mut Vec<Vec<u8>>, [kind, place, value @ ..]: [u8; 10]) {
    let (place, value) = (usize::from(place), u64::from_le_bytes(value));
    let index = usize::from(kind / 8) % parts.len();
    let write = |part: &mut Vec<u8>, offset: usize, change: &dyn Fn(u64) -> u64| {
        if offset + 8 <= part.len() {
            let old = part::word(part, offset);
            part::forge(part, offset, change(old));
        }
    };
    match kind % 8 {
        0 => write(&mut parts[index], 8 * place, &|_| value),
        1 => write(&mut parts[index], 8 * place, &|old| old.wrapping_add(value as i8 as u64)),
        2 => write(&mut parts[index], part::Field::Records.offset() + place, &|_| value),
        // The fields that all parts must share.
        3 | 4 => parts.iter_mut().for_each(|part| write(part, 8 * place, &|_| value)),
        5 => parts[index].resize(place + value as u8 as usize, 0x3f),
        6 => parts.push(parts[index].clone()),
        _ => parts.truncate(index + 1),
    }
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((case, is_raw, rest)) = Case::of(input) else { return };
    let mut parts = vec![rest.to_vec()];
    if !is_raw {
        parts = case.checkpoint();
        rest.as_chunks().0.iter().take(16).for_each(|&bytes| edit(&mut parts, bytes));
    }
    parts.iter_mut().for_each(|part| part::seal(part));

    check_load(case, |sampler| sampler.load(&parts));
});

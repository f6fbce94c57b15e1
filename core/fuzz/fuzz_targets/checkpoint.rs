//! Any parts are either refused and change nothing, or give a sampler that works.
//!
//! The first byte picks the options. The others are edits to a sound checkpoint, or with its top bit set one whole
//! part. Checksums are repaired, so that the checks behind them are reached.

#![no_main]

#[allow(dead_code, reason = "the tests use the rest")]
#[path = "../../tests/suite/support/part.rs"]
mod part;

use std::sync::OnceLock;
use tarn_core::{Batch, Collectives, Config, ErrorKind, Keys, Root, Sampler, Sampling, Selection, Threads};

const CASES: usize = 128;

/// Options and stream length, as the bits of a number.
#[derive(Clone, Copy)]
struct Case(usize);

impl Case {
    fn pick<T: Copy, const N: usize>(self, bit: usize, choices: [T; N]) -> T {
        choices[(self.0 >> bit) % N]
    }

    fn payload_size(self) -> usize {
        self.pick(0, [0, 5])
    }

    fn config(self) -> Config {
        Config::new(4, 1)
            .payload_size(self.payload_size())
            .sampling(self.pick(1, [Sampling::Weighted, Sampling::Uniform]))
            .keys(self.pick(2, [Keys::Jump, Keys::ById]))
            .k_max(self.pick(3, [0, 9]))
            .selection(self.pick(4, [Selection::Auto, Selection::Pivots(2), Selection::Gather, Selection::Shuffled]))
    }

    fn feed(self, sampler: &mut Sampler<impl Collectives>, first_id: u64, count: usize) {
        let batch = self.pick(1, [Batch::weighted(&[1.5; 80][..count]), Batch::uniform(count as u64)]);
        let payloads = &[7; 400][..count * self.payload_size()];
        sampler.process_batch(&batch.first_id(first_id).payloads(payloads)).unwrap();
    }

    fn checkpoint(self) -> Vec<Vec<u8>> {
        static SAVED: [OnceLock<Vec<Vec<u8>>>; CASES] = [const { OnceLock::new() }; CASES];
        let save = |rank: Threads| {
            let first_id = 100 * u64::from(rank.rank());
            let mut sampler = Sampler::distributed(self.config(), rank).unwrap();
            self.feed(&mut sampler, first_id, self.pick(6, [20, 1]));
            sampler.save().unwrap()
        };
        SAVED[self.0].get_or_init(|| Threads::run(2, save)).clone()
    }
}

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
    let Some((&first, rest)) = input.split_first() else { return };
    let case = Case(usize::from(first) % CASES);
    let mut parts = vec![rest.to_vec()];
    if usize::from(first) < CASES {
        parts = case.checkpoint();
        rest.as_chunks().0.iter().take(16).for_each(|&bytes| edit(&mut parts, bytes));
    }
    parts.iter_mut().for_each(|part| part::seal(part));

    let mut sampler = Sampler::new(case.config()).unwrap();
    case.feed(&mut sampler, 1000, 6);
    let before = sampler.save().unwrap();
    if let Err(error) = sampler.load(&parts) {
        assert_eq!(error.kind(), ErrorKind::Checkpoint, "{error}");
        assert_eq!(sampler.save().unwrap(), before);
        return;
    }
    for first_id in [2000, 3000] {
        let sample = sampler.gather(Root::All).unwrap();
        assert_eq!(sample.items.len() as u64, sampler.size());
        assert!(sample.items.iter().all(|item| item.weight > 0.0 && item.inclusion > 0.0 && item.inclusion <= 1.0));
        let mut copy = Sampler::new(case.config()).unwrap();
        copy.load([sampler.save().unwrap()]).unwrap();
        assert_eq!(copy.gather(Root::All).unwrap(), sample);
        case.feed(&mut sampler, first_id, 80);
        assert!((4..=case.pick(3, [4, 9])).contains(&sampler.size()));
    }
});

//! What the fuzzers of checkpoints share: sound checkpoints to start from, and what must hold after a load.

use crate::part::as_format_1;
use std::sync::OnceLock;
use tarn_core::{Batch, Collectives, Config, ErrorKind, Keys, Result, Root, Sampler, Sampling, Selection};
use tarn_core::{Share, Shared, Threads};

/// Each has three forms: as it is, with an origin, and in format 1.
const OPTIONS: usize = 128;

const CASES: usize = 3 * OPTIONS;

/// Options and stream length, as the bits of a number.
#[derive(Clone, Copy)]
pub struct Case(pub usize);

impl Case {
    /// From the first two bytes of an input. Also tells whether the others are raw bytes, and gives those.
    pub fn of(input: &[u8]) -> Option<(Self, bool, &[u8])> {
        let (&[options, form], rest) = input.split_first_chunk()?;
        let case = Self(usize::from(options) % OPTIONS + usize::from(form) % 3 * OPTIONS);
        Some((case, usize::from(options) >= OPTIONS, rest))
    }

    fn pick<T: Copy, const N: usize>(self, bit: usize, choices: [T; N]) -> T {
        choices[(self.0 >> bit) % N]
    }

    fn payload_size(self) -> usize {
        self.pick(0, [0, 5])
    }

    pub fn config(self) -> Config {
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

    pub fn checkpoint(self) -> Vec<Vec<u8>> {
        static SAVED: [OnceLock<Vec<Vec<u8>>>; CASES] = [const { OnceLock::new() }; CASES];
        let save = |rank: Threads| {
            let first_id = 100 * u64::from(rank.rank());
            let shared = Shared::new(rank);
            let make = |config| Sampler::distributed(config, Share::new(&shared)).unwrap();
            let mut sampler = make(self.config());
            self.feed(&mut sampler, first_id, self.pick(6, [20, 1]));
            match self.0 / OPTIONS {
                0 => sampler.save().unwrap(),
                1 => {
                    let mut other = make(self.config().payload_tag(9));
                    other.reset(self.pick(2, [2, 1])).and_then(|()| other.set_time(5, 0.5)).unwrap();
                    self.feed(&mut other, first_id + 50, 1);
                    sampler.absorb(&other).and_then(|()| sampler.save()).unwrap()
                }
                _ => as_format_1(&sampler.save().unwrap()),
            }
        };
        SAVED[self.0].get_or_init(|| Threads::run(2, save)).clone()
    }
}

/// A load is either refused and changes nothing, or gives a sampler that works.
pub fn check_load(case: Case, load: impl FnOnce(&mut Sampler) -> Result<()>) {
    let mut sampler = Sampler::new(case.config()).unwrap();
    case.feed(&mut sampler, 1000, 6);
    let before = sampler.save().unwrap();
    if let Err(error) = load(&mut sampler) {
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
        assert_eq!(copy.summary().unwrap(), sampler.summary().unwrap());
        case.feed(&mut sampler, first_id, 80);
        assert!((4..=case.pick(3, [4, 9])).contains(&sampler.size()));
    }
}

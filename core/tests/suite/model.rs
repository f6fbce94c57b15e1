//! Random sequences of calls, right and wrong, against a naive model that keeps every item.

use crate::law::ordered::OPTIONS;
use crate::support::bits::INFINITE;
use crate::support::input::payload;
use crate::support::keyed::{Keyed, Record};
use crate::support::setup::{Rank, Setup};
use crate::support::{property, weights};
use proptest::prelude::*;
use std::collections::BTreeSet;
use std::mem::take;
use std::sync::Mutex;
use tarn_core::{Batch, ErrorKind, Keys, Root, Sampling};

#[derive(Clone, Copy, Debug)]
enum Call {
    /// On one rank, with weights up to 100 · 2^`scale`.
    Insert {
        rank: u32,
        count: usize,
        scale: i32,
        invalid: bool,
    },
    /// A batch with too few IDs.
    Refused {
        rank: u32,
    },
    Select,
    Gather {
        root: u32,
    },
    Reset {
        seed: u64,
    },
    Save,
    /// The last checkpoint, with each part moved on by some ranks.
    Load {
        turn: u32,
    },
}

fn call() -> impl Strategy<Value = Call> {
    let (count, scale) = (prop_oneof![0..4usize, 0..100usize, 0..5000usize], prop_oneof![4 => 0..3, 1 => -1070..1010]);
    let insert = (0..12u32, count, scale, prop::bool::weighted(0.1));
    prop_oneof![
        10 => insert.prop_map(|(rank, count, scale, invalid)| Call::Insert { rank, count, scale, invalid }),
        1 => (0..12u32).prop_map(|rank| Call::Refused { rank }),
        8 => Just(Call::Select),
        3 => (0..12u32).prop_map(|root| Call::Gather { root }),
        1 => (0..2u64).prop_map(|seed| Call::Reset { seed }),
        3 => Just(Call::Save),
        2 => (0..12u32).prop_map(|turn| Call::Load { turn }),
    ]
}

/// What all ranks together should know. Each rank keeps a copy.
#[derive(Clone, Default)]
struct Model {
    seed: u64,
    /// By ID.
    weights: Vec<f64>,
    unselected: Vec<u32>,
    /// The ranks with a refused batch that the others have not heard of, and whether there are invalid weights.
    refused: BTreeSet<u32>,
    invalid: bool,
    /// The sample and the number of items at the last select.
    settled: Option<(Keyed, usize)>,
}

/// One rank and its model.
struct Run<'a> {
    setup: Setup,
    sampler: &'a mut Rank,
    model: Model,
    saved: Option<(Model, Vec<Vec<u8>>)>,
    /// Where the ranks show each other their parts.
    board: &'a Mutex<Vec<Vec<u8>>>,
}

impl Run<'_> {
    fn call(&mut self, call: Call) {
        let (own, ranks) = (self.sampler.rank(), self.setup.ranks);
        match call {
            Call::Insert { rank, count, scale, invalid } => self.insert(rank % ranks, count, scale, invalid),
            Call::Refused { rank } => {
                if rank % ranks == own {
                    assert_eq!(kind(self.sampler.insert(&Batch::uniform(2).ids(&[1u32]))), Some(ErrorKind::Argument));
                }
                self.model.refused.insert(rank % ranks);
            }
            Call::Select => {
                let refused = take(&mut self.model.refused).first().map(|_| ErrorKind::Argument);
                let invalid = take(&mut self.model.invalid).then_some(ErrorKind::Weight);
                assert_eq!(kind(self.sampler.select()), refused.or(invalid));
                self.model.unselected.clear();
                self.check_sample();
            }
            Call::Gather { root } => self.gather(root % ranks),
            Call::Reset { seed } => {
                self.sampler.reset(seed).unwrap();
                self.model = Model { seed, ..Model::default() };
            }
            Call::Save if self.model.unselected.is_empty() && self.model.refused.is_empty() => {
                self.saved = Some((self.model.clone(), self.parts()));
            }
            Call::Save => assert_eq!(self.sampler.save().is_err(), self.model.unselected.contains(&own)),
            Call::Load { turn } => {
                let part = self.saved.iter().map(|(_, parts)| &parts[((own + turn) % ranks) as usize]);
                match (
                    kind(self.sampler.load(part)),
                    self.saved.as_ref().filter(|saved| saved.0.seed == self.model.seed),
                ) {
                    (None, Some((model, _))) => self.model = model.clone(),
                    (error, saved) => assert_eq!((error, saved.is_some()), (Some(ErrorKind::Checkpoint), false)),
                }
            }
        }
        assert_eq!(self.sampler.size() as usize, self.records().len());
        assert_eq!(kind(self.sampler.local_sample()), self.model.unselected.contains(&own).then_some(ErrorKind::State));
    }

    fn records(&self) -> &[Record] {
        self.model.settled.as_ref().map_or(&[], |(sample, _)| &sample.records)
    }

    fn insert(&mut self, rank: u32, count: usize, scale: i32, invalid: bool) {
        let (first, uniform) = (self.model.weights.len() as u64, self.setup.sampling == Sampling::Uniform);
        let scaled = |weight| if uniform { 1.0 } else { libm::scalbn(weight, scale) };
        let mut weights: Vec<_> = weights(count, first).into_iter().map(scaled).collect();
        let error =
            (invalid && !uniform && count > 0).then_some(ErrorKind::Weight).inspect(|_| weights[count / 2] = -1.0);
        if rank == self.sampler.rank() {
            let payloads: Vec<_> = (first..).take(count).flat_map(|id| payload(id, self.setup.payload_size)).collect();
            let batch = if uniform { Batch::uniform(count as u64) } else { Batch::weighted(&weights) };
            assert_eq!(kind(self.sampler.insert(&batch.first_id(first).payloads(&payloads))), error);
        }
        self.model.weights.extend(weights);
        self.model.unselected.push(rank);
        self.model.invalid |= error.is_some();
    }

    fn gather(&mut self, root: u32) {
        // A select ends all errors, but a reading only the one that it reports.
        let error = match self.model.unselected.iter().min() {
            Some(&rank) => Some((ErrorKind::State, Some(rank))),
            None => self.model.refused.pop_first().map(|rank| (ErrorKind::Argument, Some(rank))),
        };
        let result = self.sampler.gather(Root::Rank(root));
        assert_eq!(result.as_ref().err().map(|error| (error.kind(), error.rank())), error);
        if let Ok(sample) = result {
            let records = if root == self.sampler.rank() { self.records() } else { &[] };
            assert!(sample.items.iter().map(|it| (it.id, it.weight)).eq(records.iter().map(|it| (it.id, it.weight))));
            assert!(sample.payloads.iter().eq(records.iter().flat_map(|record| &record.payload)));
        }
    }

    /// Collective.
    fn parts(&mut self) -> Vec<Vec<u8>> {
        self.sampler.agree(Ok(())).unwrap();
        self.board.lock().unwrap()[self.sampler.rank() as usize] = self.sampler.save().unwrap();
        self.sampler.agree(Ok(())).unwrap();
        self.board.lock().unwrap().clone()
    }

    /// Keys by ID decide the sample. Keys from jumps are not known, but once an item has one it must keep it.
    fn check_sample(&mut self) {
        let (sample, Setup { k, k_max, payload_size, .. }) = (Keyed::of(&self.parts()), self.setup);
        let Model { seed, weights, .. } = &self.model;
        let (size, valid) =
            (sample.records.len(), (0..).zip(weights.iter().copied()).filter(|&(_, weight)| weight > 0.0));
        let (count, most) = (valid.clone().count(), k.max(k_max) as usize);
        assert!(if count <= most { size == count } else { (k as usize..=most).contains(&size) }, "{size} of {count}");
        assert_eq!(sample.threshold == INFINITE, size == count);
        for Record { key, id, weight, payload: bytes } in &sample.records {
            assert!(*key < sample.threshold && *weight > 0.0 && *weight == weights[*id as usize]);
            assert!(payload(*id, payload_size).eq(bytes.iter().copied()));
        }
        assert_eq!(BTreeSet::from_iter(sample.ids()).len(), size, "an item is there twice");
        if self.setup.keys == Keys::ById && self.sampler.rank() == 0 {
            let records = valid.map(|item| Record::new(*seed, item, payload(item.0, payload_size)));
            sample.assert_is(&Keyed::by_sorting(records, size), "by sorting");
        }
        if let Some((before, seen)) = &self.model.settled {
            let old = sample.records.iter().filter(|record| record.id < *seen as u64);
            assert!(old.eq(before.records.iter().filter(|record| record.key < sample.threshold)));
            assert!(sample.threshold <= before.threshold);
        }
        self.model.settled = Some((sample, weights.len()));
    }
}

fn kind<T>(result: tarn_core::Result<T>) -> Option<ErrorKind> {
    result.err().map(|error| error.kind())
}

pub fn check_sequences(cases: u32) {
    let setups = (1..=4u32, prop_oneof![1..5u64, 1..400u64], prop_oneof![Just(0), 1..20usize]).prop_flat_map(
        |(ranks, k, payload_size)| prop::sample::select(Setup { payload_size, ..Setup::new(ranks, k) }.across(OPTIONS)),
    );
    property(cases, (setups, prop::collection::vec(call(), 0..60)), |(setup, calls)| {
        let board = &Mutex::new(vec![Vec::new(); setup.ranks as usize]);
        setup.run(0, |sampler| {
            let mut run = Run { setup, sampler, model: Model::default(), saved: None, board };
            calls.iter().for_each(|&call| run.call(call));
        });
    });
}

#[test]
fn random_calls_agree_with_the_model() {
    check_sequences(600);
}

//! Streams, and the ways they are dealt to ranks and batches.

use super::random;
use super::setup::Setup;
use super::ways::{Way, feed_all};
use rand::RngExt;
use rand::seq::SliceRandom;
use std::ops::{Range, RangeBounds};
use tarn_core::{Batch, Collectives, Root, Sample, Sampler, Sampling};

/// The items have the IDs 0, 1, 2 and so on, and weights that repeat a pattern.
#[derive(Clone)]
pub struct Input {
    pattern: Vec<f64>,
    floats: Vec<f32>,
    /// The IDs of each batch and rank. No range runs past the end of the pattern.
    batches: Vec<Vec<Range<usize>>>,
}

/// The payload of an item.
pub fn payload(id: u64, size: usize) -> impl Iterator<Item = u8> {
    (0..size).map(move |place| (id.rotate_right(8 * place as u32) as u8).wrapping_add(place as u8))
}

impl Input {
    /// `pieces` are those of the first batch by rank, then those of the second, and so on.
    pub fn dealt(setup: Setup, pattern: &[f64], pieces: &[Range<usize>]) -> Self {
        let uniform = setup.sampling == Sampling::Uniform;
        let pattern: Vec<_> = pattern.iter().map(|&weight| if uniform { 1.0 } else { weight }).collect();
        let floats = pattern.iter().map(|&weight| weight as f32).collect();
        Self { pattern, floats, batches: pieces.chunks(setup.ranks as usize).map(Vec::from).collect() }
    }

    /// In order, in pieces of one length.
    pub fn even(setup: Setup, weights: &[f64], batches: usize) -> Self {
        let count = batches * setup.ranks as usize;
        let start = |piece| piece * weights.len() / count;
        Self::dealt(setup, weights, &Vec::from_iter((0..count).map(|piece| start(piece)..start(piece + 1))))
    }

    /// In random order, in pieces of random length.
    pub fn ragged(setup: Setup, weights: &[f64], batches: usize) -> Self {
        let mut random = random(setup.first_seed());
        let inner = (1..batches * setup.ranks as usize).map(|_| random.random_range(0..=weights.len()));
        let mut cuts: Vec<_> = inner.chain([0, weights.len()]).collect();
        cuts.sort_unstable();
        let mut pieces: Vec<_> = cuts.windows(2).map(|ends| ends[0]..ends[1]).collect();
        pieces.shuffle(&mut random);
        Self::dealt(setup, weights, &pieces)
    }

    /// The whole pattern in each batch of each rank.
    pub fn repeated(setup: Setup, pattern: &[f64], batches: usize) -> Self {
        let piece = |piece| piece * pattern.len()..(piece + 1) * pattern.len();
        Self::dealt(setup, pattern, &Vec::from_iter((0..batches * setup.ranks as usize).map(piece)))
    }

    /// Plants a bias: the sampler gets these places of the pattern too heavy by a fraction, and the tests are not told.
    pub fn biased(&self, bias: f64, places: impl Fn(usize) -> bool) -> Self {
        let mut input = self.clone();
        for place in (0..self.pattern.len()).filter(|&place| places(place)) {
            input.pattern[place] *= 1.0 + bias;
            input.floats[place] = input.pattern[place] as f32;
        }
        input
    }

    pub fn weight(&self, id: u64) -> f64 {
        self.pattern[id as usize % self.pattern.len()]
    }

    /// The ID and weight of each item.
    pub fn items(&self) -> impl Iterator<Item = (u64, f64)> {
        self.batches.iter().flatten().flat_map(Range::clone).map(|id| (id as u64, self.weight(id as u64)))
    }

    /// Processes this rank's share of some batches.
    pub fn feed(&self, setup: Setup, sampler: &mut Sampler<impl Collectives>, batches: impl RangeBounds<usize>) {
        for pieces in &self.batches[(batches.start_bound().cloned(), batches.end_bound().cloned())] {
            let (ids, size) = (pieces[sampler.rank() as usize].clone(), setup.payload_size);
            let start = ids.start % self.pattern.len();
            if setup.feeders > 1 || setup.way != Way::Batch {
                feed_all(sampler.feeders(), setup, &self.pattern[start..][..ids.len()], ids.start as u64);
                sampler.select().unwrap();
                continue;
            }
            let batch = match setup.sampling {
                Sampling::Uniform => Batch::uniform(ids.len() as u64),
                _ if setup.floats => Batch::weighted(&self.floats[start..][..ids.len()]),
                _ => Batch::weighted(&self.pattern[start..][..ids.len()]),
            };
            let with_payload = ids.clone().take_while(|_| size > 0);
            let payloads: Vec<_> = with_payload.flat_map(|id| payload(id as u64, size)).collect();
            sampler.process_batch(&batch.first_id(ids.start as u64).payloads(&payloads)).unwrap();
        }
    }

    /// The sample of the whole stream.
    pub fn gather(&self, setup: Setup, sampler: &mut Sampler<impl Collectives>) -> Sample {
        self.feed(setup, sampler, ..);
        sampler.gather(Root::All).unwrap()
    }

    /// This rank's part of a checkpoint after the whole stream.
    pub fn save(&self, setup: Setup, sampler: &mut Sampler<impl Collectives>) -> Vec<u8> {
        self.feed(setup, sampler, ..);
        sampler.save().unwrap()
    }
}

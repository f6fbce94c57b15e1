//! The exact law of keys, for streams that are too long to enumerate.
//!
//! A key is the time at which an item's exponential clock rings, at the rate of its weight. Up to the k-th ring, a
//! class therefore expects as many rings as the sum of weight times waiting time of its items. And each gap between
//! rings, times the weight that still waits, is an independent exponential. The last gap ends at the threshold.

use super::bits::to_f64;
use super::input::Input;
use super::keyed::Keyed;
use super::setup::Setup;
use super::statistics::{Counts, Exponentials, jointly};

pub struct Clocks<'a> {
    /// The class and the weight of an ID.
    describe: Box<dyn Fn(u64) -> (usize, f64) + 'a>,
    class_weights: Vec<f64>,
    rings: Counts,
    gaps: Exponentials,
    last_gaps: Exponentials,
}

impl<'a> Clocks<'a> {
    pub fn new(class_weights: Vec<f64>, describe: impl Fn(u64) -> (usize, f64) + 'a) -> Self {
        let (rings, (gaps, last_gaps)) = (Counts::new(class_weights.len()), Default::default());
        Self { describe: Box::new(describe), class_weights, rings, gaps, last_gaps }
    }

    pub fn of(input: &'a Input, class: impl Fn(u64) -> usize + 'a) -> Self {
        let mut weights = Vec::new();
        for (id, weight) in input.items() {
            weights.resize(weights.len().max(class(id) + 1), 0.0);
            weights[class(id)] += weight;
        }
        Self::new(weights, move |id| (class(id), input.weight(id)))
    }

    /// Takes the first `k` items, of a stream that has more.
    pub fn add(&mut self, sample: &Keyed, k: u64) {
        let (drawn, rest) = sample.records.split_at(k as usize);
        let end = to_f64(drawn[drawn.len() - 1].key);
        self.rings.expected.iter_mut().zip(&self.class_weights).for_each(|(rings, weight)| *rings += weight * end);
        let (mut waiting, mut now) = (self.class_weights.iter().sum::<f64>(), 0.0);
        for record in drawn {
            let ((class, weight), time) = ((self.describe)(record.id), to_f64(record.key));
            assert!(weight > 0.0, "{record:?} has no weight");
            self.rings.observed[class] += 1.0;
            self.rings.expected[class] -= weight * (end - time);
            self.gaps.add((time - now) * waiting);
            (waiting, now) = (waiting - weight, time);
        }
        self.last_gaps.add((to_f64(rest.first().map_or(sample.threshold, |record| record.key)) - now) * waiting);
    }

    pub fn p_value(&self) -> f64 {
        jointly(&[self.rings.p_value(), self.gaps.p_value(), self.last_gaps.p_value()])
    }

    /// The p-value of the samples of `input`.
    pub fn test(mut self, setup: Setup, input: &Input, trials: u64) -> f64 {
        setup.trials(trials, |rank| input.save(setup, rank), |parts| self.add(&Keyed::of(&parts), setup.k));
        self.p_value()
    }
}

//! The copies have their exact joint law. Each check has the false-alarm rate of `support::statistics`.

use super::exact::{self, Law};
use super::{METHODS, SEED, on_ranks};
use crate::support::statistics::{Counts, accept, jointly, reject};
use crate::support::weights;
use tarn_core::Batch;
use tarn_core::resample::{Resampler, Resampling, Scale, Scheme};

/// Equalized to `SIZE`, one gets two copies or three. Thinned, it stays for sure, and then the next heaviest does too.
const WEIGHTS: [f64; 9] = [1.0, 2.5, 0.0, 0.75, 20.0, 1.5, 6.0, 0.5, 2.0];
const SIZE: u64 = 4;

/// The copies of all items in successive generations.
fn draws(weights: &[f64], cuts: &[usize], how: Resampling, generations: usize) -> Vec<Vec<u32>> {
    let parts = on_ranks(cuts, weights.len(), |resampler, own| {
        let mut copies = vec![0; own.len()];
        Vec::from_iter((0..generations).map(|_| {
            resampler.resample(&Batch::weighted(&weights[own.clone()]), &how, &mut copies).unwrap();
            copies.clone()
        }))
    });
    (0..generations).map(|generation| parts.iter().flat_map(|part| part[generation].clone()).collect()).collect()
}

fn p_value(draws: &[Vec<u32>], law: &Law) -> f64 {
    let cells = Vec::from_iter(law.keys());
    // The last cell is for what cannot happen.
    let mut counts = Counts::new(cells.len() + 1);
    counts.expected = law.values().map(|chance| chance * draws.len() as f64).chain([0.0]).collect();
    draws.iter().for_each(|copies| counts.observed[cells.binary_search(&copies).unwrap_or(cells.len())] += 1.0);
    counts.p_value()
}

/// `bias` is a factor on one weight that so many generations must show.
fn check(cuts: &[usize], generations: usize, bias: f64) {
    for (goal, scheme) in METHODS {
        let context = (goal, scheme, cuts);
        let draws = draws(&WEIGHTS, cuts, Resampling::new(SIZE).goal(goal).scheme(scheme), generations);
        let p =
            |weights: &[f64], scheme| p_value(&draws, &exact::law(&exact::expectations(weights, SIZE, goal), scheme));
        accept(p(&WEIGHTS, scheme), context);

        let mut biased = WEIGHTS;
        biased[1] *= bias;
        reject(p(&biased, scheme), ("a heavier item", context));
        let other = if scheme == Scheme::Comb { Scheme::Pivotal } else { Scheme::Comb };
        reject(p(&WEIGHTS, other), ("the right means in the other scheme's joint law", context));
    }
}

#[test]
fn every_goal_and_scheme_has_its_joint_law_on_one_rank() {
    check(&[], 100_000, 1.08);
}

/// A rank is empty, one has a single item, and one has only an item without weight.
#[test]
fn every_goal_and_scheme_has_its_joint_law_on_five_ranks() {
    check(&[2, 2, 3, 4], 2500, 1.6);
}

#[test]
fn signed_and_logarithmic_weights_have_the_same_law() {
    let signed = Vec::from_iter(WEIGHTS.iter().zip([1.0, -1.0].iter().cycle()).map(|(weight, sign)| weight * sign));
    let logs = Vec::from(WEIGHTS.map(|weight| weight.ln() - 5000.0));
    for (scale, weights) in [(Scale::Signed, signed), (Scale::Log, logs)] {
        for (goal, scheme) in METHODS {
            let draws = draws(&weights, &[], Resampling::new(SIZE).goal(goal).scheme(scheme).scale(scale), 20_000);
            let law = exact::law(&exact::expectations(&WEIGHTS, SIZE, goal), scheme);
            accept(p_value(&draws, &law), (scale, goal, scheme));
        }
    }
}

#[test]
fn each_item_of_several_blocks_has_its_mean() {
    let weights = Vec::from_iter(weights(700, 1).into_iter().map(|weight| weight * weight));
    for (goal, scheme) in METHODS {
        let draws = draws(&weights, &[], Resampling::new(400).goal(goal).scheme(scheme), 4000);
        let expectations = exact::expectations(&weights, 400, goal);
        // The roundings up of one item. A comb ties those of the items together, so each is judged by itself.
        let p = |shift: usize| {
            let each = expectations.iter().enumerate().filter(|(_, mean)| (0.02..0.98).contains(&mean.fract()));
            jointly(&Vec::from_iter(each.map(|(item, mean)| {
                let up = draws.iter().filter(|copies| f64::from(copies[(item + shift) % 700]) > *mean).count() as f64;
                let expected = [mean.fract(), 1.0 - mean.fract()].map(|chance| chance * draws.len() as f64).into();
                Counts { observed: vec![up, draws.len() as f64 - up], expected }.p_value()
            })))
        };
        accept(p(0), (goal, scheme));
        reject(p(1), ("the copies of the neighbour", goal, scheme));
    }
}

#[test]
fn generations_and_seeds_are_independent() {
    for scheme in [Scheme::Pivotal, Scheme::Comb] {
        let chosen = |seed, generation| {
            let mut copies = [0; 4];
            let how = Resampling::new(1).scheme(scheme).generation(generation);
            Resampler::new(seed).unwrap().resample(&Batch::uniform(4), &how, &mut copies).unwrap();
            copies.iter().position(|&copies| copies == 1).unwrap()
        };
        let p = |seed_step: u64, generation_step: u64| {
            let pair = |trial: u64| {
                4 * chosen(SEED + 2 * trial, 1) + chosen(SEED + 2 * trial + seed_step, 1 + generation_step)
            };
            Counts::level(16, (0..8000).map(pair)).p_value()
        };
        accept(p(1, 0), ("neighbouring seeds", scheme));
        accept(p(0, 1), ("successive generations", scheme));
        reject(p(0, 0), ("one generation twice", scheme));
    }
}

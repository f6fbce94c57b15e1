//! No bit depends on the ranks, the kernel or the layout, and the counts and the weight are right for any input.

use super::{METHODS, alone, exact, on_ranks};
use crate::support::{property, random};
use rand::RngExt;
use tarn_core::resample::{Goal, MAX_SIZE, Outcome, Resampler, Resampling, Scale, Scheme};
use tarn_core::{Batch, Column, Kernel, Local};

/// Magnitudes of one of six shapes, some of them 0, with a sum between 1 and 2^300.
fn magnitudes(items: usize, shape: u32, seed: u64) -> Vec<f64> {
    let mut random = random(seed);
    let mut one = |index: usize| match shape {
        _ if index == items / 2 => 1.0,
        _ if random.random_ratio(1, 8) => 0.0,
        0 => 1.0,
        1 => f64::from(random.random_range(1..4)),
        2 => random.random(),
        3 => (20.0 * random.random::<f64>()).exp(),
        4 => (400.0 * random.random::<f64>() - 200.0).exp(),
        _ => 1e-19 * random.random::<f64>(),
    };
    (0..items).map(&mut one).collect()
}

fn in_scale(magnitudes: &[f64], scale: Scale) -> Vec<f64> {
    let convert = |(index, &magnitude): (usize, &f64)| match scale {
        Scale::Log => magnitude.ln(),
        Scale::Signed if index % 3 == 0 => -magnitude,
        _ => magnitude,
    };
    magnitudes.iter().enumerate().map(convert).collect()
}

fn bits(outcome: &Outcome) -> [u64; 4] {
    [outcome.total.to_bits(), outcome.level.to_bits(), outcome.effective_size.to_bits(), outcome.size]
}

#[track_caller]
fn assert_near(actual: f64, expected: f64, tolerance: f64) {
    assert!((actual - expected).abs() <= tolerance * expected.abs(), "{actual:e} is not {expected:e}");
}

/// The copies are the expectations rounded, and the weight is conserved.
fn check_against_definition(magnitudes: &[f64], how: (u64, Goal, Scale), copies: &[u32], outcome: &Outcome) {
    let (size, goal, scale) = how;
    let weighty = magnitudes.iter().filter(|&&magnitude| magnitude > 0.0).count() as u64;
    assert_eq!(outcome.size, if goal == Goal::Thin { size.min(weighty) } else { size });
    assert_eq!(copies.iter().map(|&copies| u64::from(copies)).sum::<u64>(), outcome.size);
    for (&copies, mean) in copies.iter().zip(exact::expectations(magnitudes, size, goal)) {
        assert!((mean.floor()..=mean.ceil()).contains(&copies.into()), "{copies} copies for {mean}");
    }

    let magnitude = |weight: f64| if scale == Scale::Log { weight.exp() } else { weight.abs() };
    let total = exact::sum(magnitudes.iter().copied());
    assert_near(magnitude(outcome.total), total, 1e-13);
    assert_near(magnitude(outcome.level), exact::level(magnitudes, size, goal), 1e-13);
    let weights = in_scale(magnitudes, scale).into_iter().map(|parent| magnitude(outcome.copy_weight(parent)));
    assert_near(exact::sum(weights.zip(copies).map(|(weight, &copies)| weight * f64::from(copies))), total, 1e-13);
    assert_near(outcome.effective_size, total * total / exact::sum(magnitudes.iter().map(|w| w * w)), 1e-11);
}

#[test]
fn any_cut_and_any_kernel_give_the_same_bits_and_those_are_right() {
    let inputs = (1..900usize, 0..6u32, 1..1200u64, 0..4usize, 0..3usize, 0..6usize, 0..u64::MAX);
    property(600, inputs, |(items, shape, size, method, scale, cuts, seed)| {
        let ((goal, scheme), scale) = (METHODS[method], [Scale::Plain, Scale::Signed, Scale::Log][scale]);
        let magnitudes = magnitudes(items, shape, seed);
        let weights = in_scale(&magnitudes, scale);
        let how = Resampling::new(size).goal(goal).scheme(scheme).scale(scale).generation(seed);
        let (copies, outcome) = alone(&Batch::weighted(&weights), items, &how.kernel(Kernel::Portable));
        check_against_definition(&magnitudes, (size, goal, scale), &copies, &outcome);

        let mut random = random(!seed);
        // Cuts beyond the ends leave ranks empty.
        let mut cuts = Vec::from_iter((0..cuts).map(|_| random.random_range(0..=2 * items).saturating_sub(items / 2)));
        cuts.iter_mut().for_each(|cut| *cut = items.min(*cut));
        cuts.sort();
        let kernels = Vec::from_iter(Kernel::available());
        on_ranks(&cuts, items, |resampler, own| {
            let mut own_copies = vec![u32::MAX; own.len()];
            let how = how.kernel(kernels[own.end % kernels.len()]);
            let here = resampler.resample(&Batch::weighted(&weights[own.clone()]), &how, &mut own_copies).unwrap();
            assert_eq!((bits(&here), &own_copies[..]), (bits(&outcome), &copies[own.clone()]));
            let sum = |copies: &[u32]| copies.iter().map(|&copies| u64::from(copies)).sum();
            assert_eq!((here.first, here.local_size), (sum(&copies[..own.start]), sum(&own_copies)));
        });
    });
}

#[test]
fn every_layout_gives_the_same_bits() {
    let doubles = crate::support::weights(777, 3);
    let floats = Vec::from_iter(doubles.iter().map(|&weight| weight as f32));
    let pairs = Vec::from_iter(doubles.iter().map(|&weight| (weight, f64::NAN)));
    let odd_bytes = Vec::from_iter([0].into_iter().chain(doubles.iter().flat_map(|weight| weight.to_ne_bytes())));
    let layouts = [
        Batch::weighted(&floats),
        Batch::weighted(Column::field(&pairs, |pair| &pair.0).unwrap()),
        Batch::weighted(Column::<f64>::from_bytes(&odd_bytes[1..], 8, 777).unwrap()),
    ];
    for (goal, scheme) in METHODS {
        for scale in [Scale::Plain, Scale::Signed, Scale::Log] {
            let how = Resampling::new(500).goal(goal).scheme(scheme).scale(scale);
            let packed = alone(&Batch::weighted(&doubles), 777, &how);
            assert!(layouts.iter().all(|layout| alone(layout, 777, &how) == packed), "{how:?}");
            let ones = in_scale(&[1.0; 777], scale);
            assert_eq!(alone(&Batch::uniform(777), 777, &how), alone(&Batch::weighted(&ones), 777, &how));
        }
    }
}

#[test]
fn a_power_of_two_changes_only_the_scale() {
    // Whole numbers, so that the smallest doubles hold them.
    let weights = Vec::from_iter((0..300u32).map(|index| f64::from(index * index % 1000)));
    for (goal, scheme) in METHODS {
        let how = Resampling::new(200).goal(goal).scheme(scheme);
        let (copies, outcome) = alone(&Batch::weighted(&weights), 300, &how);
        for exponent in [-1074, -1030, -600, 600, 1014] {
            let scaled = |weight| libm::scalbn(weight, exponent);
            let weights = Vec::from_iter(weights.iter().copied().map(scaled));
            let (same, far) = alone(&Batch::weighted(&weights), 300, &how);
            assert_eq!((same, far.level, far.total), (copies.clone(), scaled(outcome.level), scaled(outcome.total)));
        }
    }
}

#[test]
fn the_total_has_items_that_are_too_light_for_a_unit() {
    let mut weights = vec![1e-19; 1 << 20];
    weights[7] = 1.0;
    let (_, outcome) = alone(&Batch::weighted(&weights), weights.len(), &Resampling::new(1).scheme(Scheme::Comb));
    assert_near(outcome.total - 1.0, 1e-19 * (weights.len() - 1) as f64, 0.01);
}

#[test]
fn the_largest_size_is_met_exactly() {
    // No item expects a whole number, and each nearly the most that it can get.
    let items = 3 << 20;
    for scheme in [Scheme::Pivotal, Scheme::Comb] {
        let (copies, outcome) =
            alone(&Batch::uniform(items), items as usize, &Resampling::new(MAX_SIZE).scheme(scheme));
        assert_eq!((copies.iter().map(|&copies| u64::from(copies)).sum(), outcome.local_size), (MAX_SIZE, MAX_SIZE));
        assert!(copies.iter().all(|&copies| u64::from(copies).wrapping_sub(MAX_SIZE / items) <= 1));

        let most = u64::from(u32::MAX);
        let how = Resampling::new(3 * most - 1).scheme(scheme);
        for generation in 1..20 {
            let parts = on_ranks(&[1, 2], 3, |resampler, _| {
                let mut copies = [0];
                resampler.resample(&Batch::uniform(1), &how.generation(generation), &mut copies).unwrap();
                most - u64::from(copies[0])
            });
            assert_eq!(parts.iter().sum::<u64>(), 1);
        }
    }
}

#[test]
fn the_callers_memory_is_enough_and_gives_the_same_copies() {
    let weights = crate::support::weights(300, 4);
    let (batch, how) = (Batch::weighted(&weights), Resampling::new(100).goal(Goal::Thin));
    let mut memory = vec![std::mem::MaybeUninit::uninit(); Resampler::memory_required(1)];
    assert!(Resampler::in_memory(super::SEED, Local, &mut memory[1..]).is_err());
    let mut copies = vec![0; 300];
    let outcome = Resampler::in_memory(super::SEED, Local, &mut memory).unwrap().resample(&batch, &how, &mut copies);
    assert_eq!((copies, outcome.unwrap()), alone(&batch, 300, &how));
}

/// Runs that restart, or that move to another release, rely on these.
#[test]
fn stored_copies_are_unchanged() {
    let weights = Vec::from_iter((0..24u32).map(|index| f64::from(index * index % 19) / 3.0));
    let lines = METHODS.map(|(goal, scheme)| {
        let (copies, _) = alone(&Batch::weighted(&weights), 24, &Resampling::new(15).goal(goal).scheme(scheme));
        String::from_iter(copies.iter().map(u32::to_string))
    });
    let stored = [
        "000111111001111110100002",
        "010110210101110210000011",
        "000111111001111110100101",
        "010110111101111101000101",
    ];
    assert_eq!(lines, stored);
}

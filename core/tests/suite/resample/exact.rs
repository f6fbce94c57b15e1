//! Expectations and joint laws from their definitions. They share no code and no method with the library.

use std::collections::BTreeMap;
use tarn_core::resample::{Goal, Scheme};

/// The chance of each array of copies.
pub type Law = BTreeMap<Vec<u32>, f64>;

/// Differences below this are rounding errors.
const TINY: f64 = 1e-12;

/// With Neumaier's correction.
pub fn sum(values: impl IntoIterator<Item = f64>) -> f64 {
    let (mut sum, mut lost) = (0.0f64, 0.0);
    for value in values {
        let next = sum + value;
        lost += if sum.abs() >= value.abs() { sum - next + value } else { value - next + sum };
        sum = next;
    }
    sum + lost
}

/// For magnitudes whose sum is a double.
pub fn level(weights: &[f64], size: u64, goal: Goal) -> f64 {
    if goal == Goal::Equalize {
        return sum(weights.iter().copied()) / size as f64;
    }
    let mut falling = Vec::from_iter(weights.iter().copied().filter(|&weight| weight > 0.0));
    falling.sort_by(|a, b| b.total_cmp(a));
    if falling.len() as u64 <= size {
        return 0.0;
    }
    let level_without = |heavy: usize| sum(falling[heavy..].iter().copied()) / (size as usize - heavy) as f64;
    let counts = Vec::from_iter(0..size as usize - 1);
    level_without(counts.partition_point(|&heavy| falling[heavy] > level_without(heavy)))
}

pub fn expectations(weights: &[f64], size: u64, goal: Goal) -> Vec<f64> {
    let level = level(weights, size, goal);
    let most = if goal == Goal::Thin { 1.0 } else { f64::INFINITY };
    weights.iter().map(|&weight| if weight > 0.0 { (weight / level).min(most) } else { 0.0 }).collect()
}

pub fn law(expectations: &[f64], scheme: Scheme) -> Law {
    let mut law = Law::new();
    match scheme {
        Scheme::Comb => comb(expectations, &mut law),
        _ => duel(expectations.to_vec(), 1.0, &mut law),
    }
    law
}

/// The copies change only where a tooth passes the end of an item.
fn comb(expectations: &[f64], law: &mut Law) {
    let ends = Vec::from_iter((0..=expectations.len()).map(|items| sum(expectations[..items].iter().copied())));
    let mut offsets = Vec::from_iter(ends.iter().map(|end| end.fract()).chain([1.0]));
    offsets.sort_by(f64::total_cmp);
    for pair in offsets.windows(2).filter(|pair| pair[1] - pair[0] > TINY) {
        let teeth_before = |end: f64| (end - pair[0].midpoint(pair[1])).ceil() as u32;
        let copies = ends.windows(2).map(|item| teeth_before(item[1]) - teeth_before(item[0])).collect();
        *law.entry(copies).or_default() += pair[1] - pair[0];
    }
}

/// Deville and Tillé (1998): the first two items that are not yet whole numbers share their fractions anew, so that one
/// of them becomes whole and neither's mean changes.
fn duel(values: Vec<f64>, chance: f64, law: &mut Law) {
    let mut open = (0..values.len()).filter(|&item| (values[item] - values[item].round()).abs() > TINY);
    let (Some(first), Some(second)) = (open.next(), open.next()) else {
        *law.entry(values.iter().map(|value| value.round() as u32).collect()).or_default() += chance;
        return;
    };
    let (a, b) = (values[first].fract(), values[second].fract());
    let more = (a + b).min(1.0);
    let less = a + b - more;
    let first_gets_more = (a - less) / (more - less);
    for (to_first, to_second, share) in [(more, less, first_gets_more), (less, more, 1.0 - first_gets_more)] {
        let mut next = values.clone();
        next[first] += to_first - a;
        next[second] += to_second - b;
        duel(next, chance * share, law);
    }
}

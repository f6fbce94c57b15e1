//! Totals, means and ratios. The error of each is, to first order, a sum of *residuals*: an item's contribution less
//! a slope times something else that it contributes.
//!
//! | | Slope | Times |
//! | --- | --- | --- |
//! | total | that of the regression on the weights | the expanded weight, also of items outside the group |
//! | mean, ratio | the answer itself | the expanded measure |
//!
//! The residuals are formed item by item, in a pass of their own. A variance from sums of squares would lose all its
//! digits where values differ little.

use super::contributions::{Contributions, Units, worth};
use super::first_sums::{self, Extent, Stream};
use super::group::Group;
use super::inquiry::{Entry, Inquiry};
use super::result::{Answer, reach_for};
use super::table::{Adding, Fixed, Reading, Table};
use crate::base::error::Result;
use crate::comm::Scaled;

/// The share of its value by which the few roundings of an answer may move it.
const ROUNDING: f64 = 4.0 * f64::EPSILON;

/// Residuals from a normal distribution are worth this share of their number, π / 8, and need no wider interval.
const WORTH_OF_NORMAL_RESIDUALS: f64 = core::f64::consts::FRAC_PI_8;

/// The sums over some deviations from which an interval follows, in a unit of the caller's.
#[derive(Clone, Copy)]
struct Spread {
    variance: f64,
    /// The covariance of the estimate with its own estimated variance.
    skew: f64,
    /// The same sum without the signs of its terms.
    cubes: f64,
}

impl Spread {
    /// Residuals may be far below their unit, which is that of the contributions.
    const WORDS: usize = 6;

    #[inline]
    fn add(row: &mut Adding<'_>, deviation: f64, uncertainty: f64) {
        row.term::<3>(deviation * deviation);
        let cube = deviation * deviation * deviation * uncertainty;
        row.term::<2>(cube);
        row.term::<1>(cube.abs());
    }

    fn read(row: &mut Reading<'_>) -> Self {
        Self { variance: row.sum::<3>(), skew: row.sum::<2>(), cubes: row.sum::<1>() }
    }

    /// The answer for a group, where the deviations had this `unit`. Its interval reaches at least `rounding` far.
    ///
    /// A sample that comes out too low mostly has too small a variance as well. So the interval holds the truths that
    /// are near enough by the variance that *they* would give, as Wilson's does for a share. That variance is taken to
    /// be `variance + slope · distance`, and the ends are the roots of a quadratic.
    fn answer(self, group: &Group, value: Scaled, unit: Scaled, rounding: Scaled, extent: Extent) -> Answer {
        let slope = if self.variance > 0.0 { self.skew / self.variance } else { 0.0 };
        // Contributions may be even while a few residuals make all the error, as for a share near 1.
        let residuals = worth(self.variance, self.cubes).unwrap_or(f64::INFINITY) / WORTH_OF_NORMAL_RESIDUALS;
        let reach = reach_for(group.effective_items.min(residuals));
        let shift = reach * reach * slope / 2.0;
        let half_width = libm::sqrt(reach * reach * self.variance + shift * shift);
        let [one, other] = [shift - half_width, shift + half_width].map(|end| (value + unit * end).to_f64());
        let rounding = rounding.to_f64().abs().max((value * ROUNDING).to_f64().abs());
        let rounding = if extent == Extent::Whole { 0.0 } else { rounding };
        let value = value.to_f64();
        Answer {
            value,
            standard_error: (unit * libm::sqrt(self.variance)).to_f64().abs(),
            low: one.min(other).min(value - rounding),
            high: one.max(other).max(value + rounding),
            effective_items: group.effective_items,
            items: group.items,
            doubtful: false,
        }
    }
}

/// The residuals of a group.
#[derive(Clone, Copy)]
struct Residuals {
    slope: Scaled,
    /// The magnitude that their deviations stay below.
    unit: i32,
}

impl Residuals {
    fn new(group: &Group, slope: Scaled, other: Units) -> Self {
        Self { slope, unit: group.units.deviation.max(slope.magnitude() + other.deviation) + 1 }
    }

    #[inline]
    fn add(self, row: &mut Adding<'_>, contribution: Scaled, other: Scaled, uncertainty: f64) {
        let [own, explained] = [contribution, self.slope * other].map(|it| (it * uncertainty).in_units_of(self.unit));
        Spread::add(row, own - explained, uncertainty);
    }
}

/// Collective, after the first sums.
pub fn totals(
    inquiry: &Inquiry<'_>,
    table: &mut Table<'_, '_>,
    groups: &[Group],
    stream: &Stream,
    answers: &mut dyn FnMut(Answer),
) -> Result<()> {
    /// The squares and cubes of the weights' deviations.
    const OF_WEIGHTS: usize = 3;
    const ROW: usize = OF_WEIGHTS + Spread::WORDS;
    const { assert!(ROW <= first_sums::ROW, "the table has room for the first sums") };
    let (statistic, fixed, tail) = (inquiry.query.statistic, Fixed::for_size(inquiry.known.size), groups.len() * ROW);
    let residuals = |group: &Group| Residuals::new(group, group.companion, stream.units);
    let add_weight = |row: &mut Adding<'_>, entry: Entry| {
        let deviation = stream.units.deviation_of(entry.expanded_weight(), entry.uncertainty());
        row.term::<2>(deviation * deviation);
        row.term::<1>(deviation * deviation * deviation * entry.uncertainty());
    };
    let words = table.sums(tail + OF_WEIGHTS, |words| {
        inquiry.for_each(|entry| {
            add_weight(&mut fixed.adding(&mut words[tail..]), entry);
            if let Some(group) = entry.group {
                let row = &mut fixed.adding(&mut words[group * ROW..]);
                add_weight(row, entry);
                let contribution = entry.contribution(statistic);
                residuals(&groups[group]).add(row, contribution, entry.expanded_weight(), entry.uncertainty());
            }
        });
    })?;
    for (group, row) in groups.iter().zip(words.chunks(ROW)) {
        // An item outside the group has the residual -slope · weight. Those of all are found at once, by an exact
        // subtraction, so that the time does not grow as items times groups.
        let outside: [u64; OF_WEIGHTS] = core::array::from_fn(|word| words[tail + word].wrapping_sub(row[word]));
        let outside = &mut fixed.reading(&outside);
        let Residuals { slope, unit } = residuals(group);
        let factor = -slope.in_units_of(unit - stream.units.deviation);
        let mut spread = Spread::read(&mut fixed.reading(&row[OF_WEIGHTS..]));
        spread.variance += factor * factor * outside.sum::<2>();
        let cubes = factor * factor * factor * outside.sum::<1>();
        spread.skew += cubes;
        spread.cubes += cubes.abs();

        let value = group.sum + slope * stream.missing_weight;
        answers(spread.answer(group, value, Scaled::new(1.0, unit), slope * stream.rounding, stream.extent));
    }
    Ok(())
}

/// Collective: makes each group's companion its denominator.
fn add_denominators(inquiry: &Inquiry<'_>, table: &mut Table<'_, '_>, groups: &mut [Group]) -> Result<()> {
    const ROW: usize = Contributions::WORDS;
    let fixed = Fixed::for_size(inquiry.known.size);
    let words = table.sums(groups.len() * ROW, |words| {
        inquiry.for_each_grouped(|group, entry| {
            let row = &mut fixed.adding(&mut words[group * ROW..]);
            Contributions::add(row, groups[group].measure_units, entry.expanded_measure(), entry.uncertainty());
        });
    })?;
    for (group, row) in groups.iter_mut().zip(words.chunks(ROW)) {
        let Contributions { sum, variance, effective_items } =
            Contributions::read(&mut fixed.reading(row), group.measure_units);
        group.companion = sum;
        group.effective_items = group.effective_items.min(effective_items);
        // Terms of both signs may cancel. The sum is then only as sure as that of so many equal terms.
        if !variance.is_zero() {
            group.effective_items = group.effective_items.min((sum * sum / variance).to_f64());
        }
    }
    Ok(())
}

/// Collective, after the first sums. A mean is a ratio too.
pub fn ratios(
    inquiry: &Inquiry<'_>,
    table: &mut Table<'_, '_>,
    groups: &mut [Group],
    stream: &Stream,
    answers: &mut dyn FnMut(Answer),
) -> Result<()> {
    const ROW: usize = Spread::WORDS;
    add_denominators(inquiry, table, groups)?;
    let (statistic, fixed) = (inquiry.query.statistic, Fixed::for_size(inquiry.known.size));
    let residuals = |group: &Group| {
        (!group.companion.is_zero()).then(|| Residuals::new(group, group.sum / group.companion, group.measure_units))
    };
    let words = table.sums(groups.len() * ROW, |words| {
        inquiry.for_each_grouped(|group, entry| {
            if let Some(residuals) = residuals(&groups[group]) {
                let row = &mut fixed.adding(&mut words[group * ROW..]);
                residuals.add(row, entry.contribution(statistic), entry.expanded_measure(), entry.uncertainty());
            }
        });
    })?;
    for (group, row) in groups.iter().zip(words.chunks(ROW)) {
        answers(residuals(group).map_or(Answer::undefined(group.items), |Residuals { slope, unit }| {
            let unit = Scaled::new(1.0, unit) / group.companion;
            Spread::read(&mut fixed.reading(row)).answer(group, slope, unit, Scaled::ZERO, stream.extent)
        }));
    }
    Ok(())
}

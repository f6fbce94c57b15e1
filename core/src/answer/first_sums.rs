//! The two passes that every statistic begins with. The first agrees on units, and the second adds up in them.

use super::contributions::{Contributions, Units};
use super::group::Group;
use super::inquiry::Inquiry;
use super::table::{Adding, Fixed, Reading, Table};
use crate::base::error::Result;
use crate::comm::{ExactCount, ExactSum, Scaled};
use crate::config::Sampling;

/// A group's row: its count, its contributions, and their covariance with the expanded weights.
pub const ROW: usize = 1 + Contributions::WORDS + 2;

/// After the groups come two flags, a row for the expanded weights of all items, and the stream's items and weight.
pub const TAIL: usize = 2 + ROW + ExactCount::WORDS + WEIGHT.words();

const WEIGHT: ExactSum = ExactSum::OF_DOUBLES;

/// Bounds on the relative error of the counted weight. Floats are partly added as floats: see
/// [`ROUNDING`](crate::kernel::ROUNDING). Doubles lose a bit in each of perhaps a million additions, and a count only
/// where the sample's sum is taken from it.
const ROUNDING_OF_FLOATS: f64 = 8e-6;
const ROUNDING_OF_DOUBLES: f64 = 1e-10;
const ROUNDING_OF_COUNTS: f64 = 4.0 * f64::EPSILON;

/// The counted weight is of no use once its rounding may exceed this many standard errors of the sample's estimate of
/// it. The usual rounding is about a tenth of its bound.
const USELESS_ROUNDING: f64 = 4.0;

/// A full sample that lacks no more than this share of the weight is taken to have left out only zeros. That allows for
/// a few roundings. After more of them an exact answer is called doubtful, which does less harm than the reverse.
const NO_WEIGHT: f64 = 1e-14;

/// How the sample relates to the stream.
#[derive(Clone, Copy, PartialEq)]
pub enum Extent {
    Whole,
    Part,
    /// All its items were sure to be sampled, yet weight is missing. It says nothing of the items left out.
    OnlyGiants,
}

/// What the weights of all sampled items tell.
pub struct Stream {
    pub extent: Extent,
    /// Those of the expanded weights.
    pub units: Units,
    /// The counted weight less the sample's estimate of it. 0 if the counted weight is not used.
    pub missing_weight: Scaled,
    /// How far that may be off.
    pub rounding: Scaled,
}

/// Collective: fills in each group's units.
fn agree_on_units(inquiry: &Inquiry<'_>, table: &mut Table<'_, '_>, groups: &mut [Group]) -> Result<Units> {
    const ROW: usize = 2 * Units::WORDS;
    let (statistic, tail) = (inquiry.query.statistic, groups.len() * ROW);
    let words = table.minima(tail + Units::WORDS, |words| {
        inquiry.for_each(|entry| {
            let uncertainty = entry.uncertainty();
            Units::widen(&mut words[tail..], entry.expanded_weight(), uncertainty);
            if let Some(group) = entry.group {
                let (own, of_measure) = words[group * ROW..][..ROW].split_at_mut(Units::WORDS);
                Units::widen(own, entry.contribution(statistic), uncertainty);
                Units::widen(of_measure, entry.expanded_measure(), uncertainty);
            }
        });
    })?;
    for (group, row) in groups.iter_mut().zip(words.chunks(ROW)) {
        group.units = Units::read(row);
        group.measure_units = Units::read(&row[Units::WORDS..]);
    }
    Ok(Units::read(&words[tail..]))
}

#[inline]
fn add_row(mut row: Adding<'_>, units: Units, contribution: Scaled, uncertainty: f64, deviation_of_weight: f64) {
    row.count(1);
    Contributions::add(&mut row, units, contribution, uncertainty);
    row.term::<2>(units.deviation_of(contribution, uncertainty) * deviation_of_weight);
}

fn read_row(mut row: Reading<'_>, units: Units, weight_units: Units) -> (u64, Contributions, Scaled) {
    let (items, contributions) = (row.count(), Contributions::read(&mut row, units));
    (items, contributions, Scaled::new(row.sum::<2>(), units.deviation + weight_units.deviation))
}

/// Collective: gives each group its units, its count and its sum, and as its companion the slope for a total.
pub fn first_sums(inquiry: &Inquiry<'_>, table: &mut Table<'_, '_>, groups: &mut [Group]) -> Result<Stream> {
    let units = agree_on_units(inquiry, table, groups)?;
    let (statistic, known) = (inquiry.query.statistic, inquiry.known);
    let (fixed, tail) = (Fixed::for_size(known.size), groups.len() * ROW);
    let words = table.sums(tail + TAIL, |words| {
        let (rows, tail) = words.split_at_mut(tail);
        let (flags, tail) = tail.split_at_mut(2);
        let (all, tail) = tail.split_at_mut(ROW);
        let (seen, counted) = tail.split_at_mut(ExactCount::WORDS);
        ExactCount::write(known.items, seen);
        flags[0] = u64::from(!known.weight_complete);
        WEIGHT.write(known.weight.into(), counted);
        inquiry.for_each(|entry| {
            // Whether floats were fed is not recorded, but their values give them away.
            flags[1] |= u64::from(f64::from(entry.item.weight as f32) == entry.item.weight);
            let (weight, uncertainty) = (entry.expanded_weight(), entry.uncertainty());
            let deviation = units.deviation_of(weight, uncertainty);
            add_row(fixed.adding(all), units, weight, uncertainty, deviation);
            if let Some(group) = entry.group {
                let row = fixed.adding(&mut rows[group * ROW..]);
                add_row(row, groups[group].units, entry.contribution(statistic), uncertainty, deviation);
            }
        });
    })?;
    let (flags, tail) = words[tail..].split_at(2);
    let (_, weights, variance) = read_row(fixed.reading(tail), units, units);
    let (seen, counted) = tail[ROW..].split_at(ExactCount::WORDS);
    let (seen, counted) = (ExactCount::read(seen), WEIGHT.read(counted).to_f64());
    let is_complete = flags[0] == 0 && counted.is_finite();

    let rounding = match known.sampling {
        Sampling::Uniform => ROUNDING_OF_COUNTS,
        _ if flags[1] > 0 => ROUNDING_OF_FLOATS,
        _ => ROUNDING_OF_DOUBLES,
    };
    let counted = if is_complete { Scaled::of(counted) } else { weights.sum };
    let (missing_weight, rounding) = (counted - weights.sum, counted * rounding);
    let lacks_no_weight = is_complete && (missing_weight - counted * NO_WEIGHT).fraction <= 0.0;
    let extent = match variance.is_zero() {
        false => Extent::Part,
        true if known.size < known.k || known.size == seen || lacks_no_weight => Extent::Whole,
        true => Extent::OnlyGiants,
    };
    let uses_weight = is_complete
        && extent == Extent::Part
        && (rounding * rounding / variance).to_f64() < USELESS_ROUNDING * USELESS_ROUNDING;

    for (group, row) in groups.iter_mut().zip(words.chunks(ROW)) {
        let (items, contributions, covariance) = read_row(fixed.reading(row), group.units, units);
        group.items = items;
        group.effective_items = contributions.effective_items;
        group.sum = contributions.sum;
        group.companion = if uses_weight { covariance / variance } else { Scaled::ZERO };
    }
    Ok(Stream { extent, units, missing_weight: if uses_weight { missing_weight } else { Scaled::ZERO }, rounding })
}

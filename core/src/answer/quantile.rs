//! Quantiles, with Woodruff's interval: the share of the measure below the quantile is a mean with an interval of its
//! own, and the quantiles for the ends of that are the ends of this.
//!
//! A value is found digit by digit, from the top of its 64 bits. Each round adds up the measure for each next digit,
//! over the items that have the digits found so far. So no item moves, and the rounds do not depend on the sample.

use super::first_sums::{Extent, Stream};
use super::group::{Group, Search};
use super::inquiry::{Entry, Inquiry};
use super::result::{Answer, reach_for};
use super::table::{Fixed, Table};
use crate::base::error::Result;
use crate::base::float::{from_word, to_word};
use core::cmp::Ordering;

/// Few groups get digits as long as fit this many words, so a single group takes 8 rounds for a search.
const WORDS_FOR_LONG_DIGITS: usize = 512;

/// With two searches of 2² sums each, a row stays within that of the first sums.
const SHORTEST_DIGIT: u32 = 2;

/// The words that the searches need.
pub fn words(groups: usize) -> usize {
    (2 * groups) << digit_bits(groups)
}

fn digit_bits(groups: usize) -> u32 {
    (WORDS_FOR_LONG_DIGITS / (2 * groups)).checked_ilog2().unwrap_or(0).max(SHORTEST_DIGIT)
}

/// Bits that are in the order of the values.
#[inline]
fn key_of(value: f64) -> u64 {
    // This turns -0 into 0.
    to_word(value + 0.0)
}

/// The measure at or below the quantile for `share`, of `total` units in all. It is at least 1 unit.
fn measure_for(share: f64, total: u64) -> u64 {
    if share >= 1.0 {
        return total;
    }
    // A share such as 0.1 is a little above a tenth, and should still mean the first of ten equal items.
    let measure = share * (1.0 - 4.0 * f64::EPSILON) * total as f64;
    (libm::ceil(measure) as u64).min(total).max(1)
}

struct Searcher<'a> {
    inquiry: &'a Inquiry<'a>,
    fixed: Fixed,
}

impl Searcher<'_> {
    #[inline]
    fn measure_of(&self, group: &Group, entry: Entry) -> u64 {
        let measure = entry.expanded_measure();
        self.fixed.units(measure.in_units_of(group.units.contribution)).max((!measure.is_zero()).into())
    }

    /// Collective: carries out the first `count` searches of each group. Each begins with the measure that `start`
    /// gives for its state and the group's whole measure, and ends with its key as the prefix.
    fn search(
        &self,
        table: &mut Table<'_, '_>,
        groups: &mut [Group],
        count: usize,
        start: impl Fn(Search, u64) -> u64,
    ) -> Result<()> {
        let longest = digit_bits(groups.len());
        for known in (0..u64::BITS).step_by(longest as usize) {
            let bits = longest.min(u64::BITS - known);
            let row = count << bits;
            let words = table.sums(groups.len() * row, |words| {
                self.inquiry.for_each_grouped(|index, entry| {
                    let (group, leading) = (&groups[index], key_of(entry.value) >> (u64::BITS - known - bits));
                    for (number, search) in group.searches[..count].iter().enumerate() {
                        if leading >> bits == search.prefix {
                            let sum = &mut words[index * row + (number << bits) + (leading % (1 << bits)) as usize];
                            *sum = sum.wrapping_add(self.measure_of(group, entry));
                        }
                    }
                });
            })?;
            for (group, row) in groups.iter_mut().zip(words.chunks(row)) {
                for (search, sums) in group.searches.iter_mut().zip(row.chunks(1 << bits)) {
                    if known == 0 {
                        search.remaining = start(*search, sums.iter().fold(0, |all, &sum| sum.wrapping_add(all)));
                    }
                    let mut digit = 0;
                    while digit + 1 < sums.len() && sums[digit] < search.remaining {
                        search.remaining -= sums[digit];
                        digit += 1;
                    }
                    search.prefix = search.prefix << bits | digit as u64;
                }
            }
        }
        Ok(())
    }

    /// Collective, once the quantiles are found: sets up the searches for the ends of their intervals. An end that lies
    /// beyond all sampled items rests on the outermost one alone.
    fn aim_at_ends(&self, table: &mut Table<'_, '_>, groups: &mut [Group], share: f64, extent: Extent) -> Result<()> {
        /// For the items below, at and above the quantile: their measure, and its variance.
        const SIDE: usize = 3;
        const ROW: usize = 3 * SIDE;
        let words = table.sums(groups.len() * ROW, |words| {
            self.inquiry.for_each_grouped(|index, entry| {
                let group = &groups[index];
                let side = match key_of(entry.value).cmp(&group.searches[0].prefix) {
                    Ordering::Less => 0,
                    Ordering::Equal => 1,
                    Ordering::Greater => 2,
                };
                let deviation = group.units.deviation_of(entry.expanded_measure(), entry.uncertainty());
                let mut row = self.fixed.adding(&mut words[index * ROW + side * SIDE..]);
                row.count(self.measure_of(group, entry));
                row.term::<2>(deviation * deviation);
            });
        })?;
        for (group, row) in groups.iter_mut().zip(words.chunks(ROW)) {
            let mut row = self.fixed.reading(row);
            let [below, at, above] = [(); 3].map(|()| (row.count(), row.sum::<2>()));
            let total = below.0.wrapping_add(at.0).wrapping_add(above.0);
            // The items at the quantile count as below it for the part of them that the share takes.
            let part = group.searches[0].remaining as f64 / at.0 as f64;
            let variance = (below.1 + part * at.1) * (1.0 - share) * (1.0 - share)
                + (above.1 + (1.0 - part) * at.1) * share * share;
            let error = libm::scalbn(libm::sqrt(variance), group.units.deviation - group.units.contribution);
            let reach = reach_for(group.effective_items) * error / self.fixed.real(total);
            let ends = [share - reach, share + reach];
            if extent != Extent::Whole && !(ends[0] > 0.0 && ends[1] < 1.0) {
                group.effective_items = 1.0;
            }
            group.quantile = from_word(group.searches[0].prefix);
            group.searches = ends.map(|end| Search { prefix: 0, remaining: measure_for(end, total) });
        }
        Ok(())
    }
}

/// Collective, after the first sums.
pub fn quantiles(
    inquiry: &Inquiry<'_>,
    table: &mut Table<'_, '_>,
    groups: &mut [Group],
    (stream, share): (&Stream, f64),
    answers: &mut dyn FnMut(Answer),
) -> Result<()> {
    let searcher = Searcher { inquiry, fixed: Fixed::for_size(inquiry.known.size) };
    searcher.search(table, groups, 1, |_, total| measure_for(share, total))?;
    searcher.aim_at_ends(table, groups, share, stream.extent)?;
    searcher.search(table, groups, 2, |search, _| search.remaining)?;
    for &mut Group { items, effective_items, sum, quantile: value, searches, .. } in groups {
        let [low, high] = searches.map(|search| from_word(search.prefix));
        let width = 2.0 * reach_for(effective_items);
        // Each end is divided first, since their distance may overflow.
        let standard_error = high / width - low / width;
        let answer = Answer { value, standard_error, low, high, effective_items, items, doubtful: false };
        answers(if sum.is_zero() { Answer::undefined(items) } else { answer });
    }
    Ok(())
}

//! A query together with the items that it is put to.

use super::query::{Query, Row, Statistic};
use crate::base::error::{Result, ensure};
use crate::comm::Scaled;
use crate::config::Sampling;
use crate::law::inclusion::Item;

/// What is known of a stream besides its sampled items.
#[derive(Clone, Copy)]
pub struct Known {
    /// The size that was asked for.
    pub k: u64,
    /// The size of the sample on all ranks together.
    pub size: u64,
    /// This rank's share of the stream's items, whatever their weight.
    pub items: u64,
    /// Its share of the stream's weight.
    pub weight: f64,
    /// Whether that leaves nothing out.
    pub weight_complete: bool,
    /// Weighted or uniform.
    pub sampling: Sampling,
}

/// Shows each of this rank's items with its payload, in draw order.
pub type Items<'a> = &'a dyn Fn(&mut dyn FnMut(Item, &[u8]));

pub struct Inquiry<'a> {
    pub query: &'a Query<'a>,
    pub known: Known,
    pub items: Items<'a>,
    /// How many those are.
    pub local_size: usize,
}

/// A sampled item as the query sees it.
#[derive(Clone, Copy)]
pub struct Entry {
    pub group: Option<usize>,
    pub value: f64,
    measure: f64,
    pub item: Item,
}

impl Entry {
    /// What the item adds to the estimate of a sum to which it has added `amount`.
    #[inline]
    fn expanded(&self, amount: f64) -> Scaled {
        Scaled::of(amount) / Scaled::of(self.item.inclusion)
    }

    #[inline]
    pub fn expanded_weight(&self) -> Scaled {
        self.expanded(self.item.weight)
    }

    #[inline]
    pub fn expanded_measure(&self) -> Scaled {
        self.expanded(self.measure)
    }

    /// What it adds to the sum that the statistic rests on: a total, a numerator, or a quantile's measure.
    #[inline]
    pub fn contribution(&self, statistic: Statistic) -> Scaled {
        match statistic {
            Statistic::Total | Statistic::Ratio => self.expanded(self.value),
            Statistic::Mean => self.expanded_measure() * Scaled::of(self.value),
            Statistic::Quantile(_) => self.expanded_measure(),
        }
    }

    /// A contribution times this is its *deviation*, whose square it adds to the variance. It is 0 for an item that was
    /// sure to be sampled.
    #[inline]
    pub fn uncertainty(&self) -> f64 {
        libm::sqrt(1.0 - self.item.inclusion)
    }
}

impl Inquiry<'_> {
    #[inline]
    fn for_each_row(&self, mut visit: impl FnMut(Row<'_>)) {
        let mut index = 0;
        (self.items)(&mut |item, payload| {
            visit(Row { index, item, payload });
            index += 1;
        });
    }

    /// Must succeed before anything else is done.
    pub fn check(&self) -> Result<()> {
        let mut result = self.query.check(self.local_size);
        result?;
        self.for_each_row(|row| {
            if result.is_ok()
                && let Err(error) = check_item(row).and_then(|()| self.query.check_row(row))
            {
                result = Err(error);
            }
        });
        result
    }

    /// One pass over the items.
    #[inline]
    pub(super) fn for_each(&self, mut visit: impl FnMut(Entry)) {
        let query = self.query;
        self.for_each_row(|row| {
            // A closure may break its promise, and give another group than it did in the check.
            let group = query.group_of(row).filter(|&group| group < query.group_count());
            visit(Entry { group, value: query.value_of(row), measure: query.measure_of(row), item: row.item });
        });
    }

    /// One pass over the items that are in a group.
    #[inline]
    pub(super) fn for_each_grouped(&self, mut visit: impl FnMut(usize, Entry)) {
        self.for_each(|entry| entry.group.into_iter().for_each(|group| visit(group, entry)));
    }
}

/// The items of a gathered sample have been in the caller's hands.
fn check_item(Row { index, item: Item { weight, inclusion, .. }, .. }: Row<'_>) -> Result<()> {
    ensure!(inclusion > 0.0 && inclusion <= 1.0, Argument, "the inclusion at index {index} is {inclusion:?}");
    ensure!(weight > 0.0 && weight.is_finite(), Argument, "the weight at index {index} is {weight:?}");
    Ok(())
}

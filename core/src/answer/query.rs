//! A question about the stream, and what it says of each sampled item.

use crate::base::error::{Result, ensure};
use crate::law::inclusion::Item;
use core::fmt;

/// The most groups of a [`Query`].
pub const MAX_GROUPS: u32 = 1_000_000;

/// What is asked of each group.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Statistic {
    /// The sum of the values.
    Total,
    /// Their mean by the measure.
    Mean,
    /// Their sum over that of the measure.
    Ratio,
    /// With its probability.
    Quantile(f64),
}

impl Statistic {
    /// One word, by which ranks compare their statistics. These three are the bits of no probability.
    const CODES: [(u64, Self); 3] = [(u64::MAX, Self::Total), (u64::MAX - 1, Self::Mean), (u64::MAX - 2, Self::Ratio)];

    fn code(self) -> u64 {
        match self {
            // This turns -0 into 0.
            Self::Quantile(probability) => (probability + 0.0).to_bits(),
            _ => Self::CODES.iter().find(|(_, statistic)| *statistic == self).map_or(0, |&(code, _)| code),
        }
    }

    fn from_code(word: u64) -> Self {
        let named = Self::CODES.iter().find(|&&(code, _)| code == word);
        named.map_or(Self::Quantile(f64::from_bits(word)), |&(_, statistic)| statistic)
    }
}

type Function<'a, T> = &'a dyn Fn(Item, &[u8]) -> T;

#[derive(Clone, Copy)]
enum Numbers<'a> {
    Ones,
    Array(&'a [f64]),
    Function(Function<'a, f64>),
}

impl Numbers<'_> {
    #[inline]
    fn of(self, row: Row<'_>) -> f64 {
        match self {
            Self::Ones => 1.0,
            Self::Array(numbers) => numbers[row.index],
            Self::Function(function) => function(row.item, row.payload),
        }
    }
}

#[derive(Clone, Copy)]
enum Groups<'a> {
    One,
    Array(&'a [i32]),
    Function(Function<'a, Option<usize>>),
    Bins { edges: &'a [f64], position: Function<'a, f64> },
}

/// A sampled item, with its place in this rank's draw order.
#[derive(Clone, Copy)]
pub struct Row<'a> {
    pub index: usize,
    pub item: Item,
    pub payload: &'a [u8],
}

/// A question about all items of positive weight in the stream, with an [`Answer`](crate::Answer) for each group.
///
/// Its closures get a sampled item and its payload. They are called several times for each, and must give the same
/// result every time. Their numbers must be finite, also for items in no group.
///
/// ```
/// use tarn_core::{Batch, Config, Query, Sampler};
///
/// let energies: Vec<f64> = (0..90_000).map(|i| f64::from(1 + i % 9)).collect();
/// let mut sampler = Sampler::new(Config::new(1000, 7))?;
/// sampler.process_batch(&Batch::weighted(&energies))?;
///
/// let mean = sampler.ask(&Query::mean(&|item, _| item.weight))?[0];
/// assert!((mean.value - 5.0).abs() < 5.0 * mean.standard_error);
///
/// let histogram = sampler.ask(&Query::count().bins(&[0.0, 5.0, 10.0, 15.0], &|item, _| item.weight))?;
/// assert!((histogram[1].value - 50_000.0).abs() < 5.0 * histogram[1].standard_error);
/// assert!(histogram[2].doubtful);
/// # Ok::<(), tarn_core::Error>(())
/// ```
#[derive(Clone, Copy)]
#[must_use]
pub struct Query<'a> {
    pub(super) statistic: Statistic,
    values: Numbers<'a>,
    measure: Numbers<'a>,
    groups: Groups<'a>,
    group_count: usize,
    /// The length of the arrays, for a query that is made of them.
    count: Option<usize>,
}

impl fmt::Debug for Query<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { statistic, group_count, .. } = self;
        f.debug_struct("Query").field("statistic", statistic).field("group_count", group_count).finish_non_exhaustive()
    }
}

impl<'a> Query<'a> {
    fn new(statistic: Statistic, values: Numbers<'a>) -> Self {
        Self { statistic, values, measure: Numbers::Ones, groups: Groups::One, group_count: 1, count: None }
    }

    /// The sum of the values. It uses the stream's weight where that is
    /// [complete](crate::Summary::weight_complete), and is otherwise the plain [`Estimate`](crate::Estimate).
    pub fn total(value: &'a dyn Fn(Item, &[u8]) -> f64) -> Self {
        Self::new(Statistic::Total, Numbers::Function(value))
    }

    /// The number of items: the [total](Self::total) of 1.
    pub fn count() -> Self {
        Self::new(Statistic::Total, Numbers::Ones)
    }

    /// The mean of the values, in which each item counts as much as its [measure](Self::measure).
    pub fn mean(value: &'a dyn Fn(Item, &[u8]) -> f64) -> Self {
        Self::new(Statistic::Mean, Numbers::Function(value))
    }

    /// One sum over another.
    pub fn ratio(numerator: &'a dyn Fn(Item, &[u8]) -> f64, denominator: &'a dyn Fn(Item, &[u8]) -> f64) -> Self {
        Self::new(Statistic::Ratio, Numbers::Function(numerator)).measure(denominator)
    }

    /// The least value with at least the share `probability` of the [measure](Self::measure) at or below it.
    pub fn quantile(probability: f64, value: &'a dyn Fn(Item, &[u8]) -> f64) -> Self {
        Self::new(Statistic::Quantile(probability), Numbers::Function(value))
    }

    /// How much an item counts in a mean or a quantile, such as its mass. It must not be negative, and is 1 by default.
    /// A total does not read it, and for a ratio it replaces the denominator.
    pub fn measure(self, measure: &'a dyn Fn(Item, &[u8]) -> f64) -> Self {
        Self { measure: Numbers::Function(measure), ..self }
    }

    /// Asks for `count` answers, from 1 to [`MAX_GROUPS`]. Each item is in the group with its index, or in none.
    pub fn groups(self, count: usize, group: &'a dyn Fn(Item, &[u8]) -> Option<usize>) -> Self {
        Self { groups: Groups::Function(group), group_count: count, ..self }
    }

    /// Makes a histogram: the groups are the bins between the `edges`, which rise and are the same on all ranks.
    ///
    /// A bin has its lower edge, and the last one also its upper edge. Items outside the edges are in no bin. Edges and
    /// positions may be infinite, but not NaN.
    pub fn bins(self, edges: &'a [f64], position: &'a dyn Fn(Item, &[u8]) -> f64) -> Self {
        Self { groups: Groups::Bins { edges, position }, group_count: edges.len().saturating_sub(1), ..self }
    }

    /// The number of answers.
    pub fn group_count(&self) -> usize {
        self.group_count
    }

    /// What the ranks must have in common.
    pub(crate) fn shared(&self) -> [u64; 2] {
        [self.group_count as u64, self.statistic.code()]
    }

    /// Fails unless the least and the largest [`Self::shared`] of all ranks are the same.
    pub(crate) fn check_shared([[fewest, most], codes]: [[u64; 2]; 2]) -> Result<()> {
        let [one, other] = codes.map(Statistic::from_code);
        ensure!(fewest == most, Mismatch, "the ranks disagree on the number of groups: {fewest} and {most}");
        ensure!(one == other, Mismatch, "the ranks disagree on the statistic: {one:?} and {other:?}");
        Ok(())
    }

    /// Checks all that needs no item, for a rank with `size` of them.
    pub(super) fn check(&self, size: usize) -> Result<()> {
        if let Groups::Bins { edges, .. } = self.groups {
            ensure!(edges.len() >= 2, Argument, "a histogram needs at least 2 edges, but there are {}", edges.len());
            for (index, pair) in (1..).zip(edges.windows(2)) {
                ensure!(pair[0] < pair[1], Argument, "edge {index} is {:?}, not above {:?}", pair[1], pair[0]);
            }
        }
        check_group_count(self.group_count)?;
        if let Statistic::Quantile(probability) = self.statistic {
            let is_share = (0.0..=1.0).contains(&probability);
            ensure!(is_share, Argument, "the probability is {probability:?}, but must be from 0 to 1");
        }
        let count = self.count.unwrap_or(size);
        ensure!(count == size, Argument, "the query has the count {count}, but there are {size} items");
        Ok(())
    }

    pub(super) fn check_row(&self, row: Row<'_>) -> Result<()> {
        let index = row.index;
        let value = self.value_of(row);
        ensure!(value.is_finite(), Argument, "the value at index {index} is {value}");
        let measure = self.measure_of(row);
        let is_allowed = measure.is_finite() && (measure >= 0.0 || self.statistic == Statistic::Ratio);
        ensure!(is_allowed, Argument, "the measure at index {index} is {measure:?}");
        if let Groups::Bins { position, .. } = self.groups {
            ensure!(!position(row.item, row.payload).is_nan(), Argument, "the position at index {index} is NaN");
        }
        if let Some(group) = self.group_of(row) {
            let count = self.group_count;
            ensure!(group < count, Argument, "the group at index {index} is {group}, but must be below {count}");
        }
        Ok(())
    }

    #[inline]
    pub(super) fn value_of(&self, row: Row<'_>) -> f64 {
        self.values.of(row)
    }

    #[inline]
    pub(super) fn measure_of(&self, row: Row<'_>) -> f64 {
        if self.statistic == Statistic::Total { 1.0 } else { self.measure.of(row) }
    }

    #[inline]
    pub(super) fn group_of(&self, row: Row<'_>) -> Option<usize> {
        match self.groups {
            Groups::One => Some(0),
            Groups::Array(groups) => usize::try_from(groups[row.index]).ok(),
            Groups::Function(group) => group(row.item, row.payload),
            Groups::Bins { edges, position } => {
                let position = position(row.item, row.payload);
                let (&last, lower_edges) = edges.split_last()?;
                lower_edges.partition_point(|&edge| edge <= position).checked_sub(1).filter(|_| position <= last)
            }
        }
    }
}

fn check_group_count(count: usize) -> Result<()> {
    let is_allowed = (1..=MAX_GROUPS as usize).contains(&count);
    ensure!(is_allowed, Argument, "there are {count} groups, but there may be 1 to {MAX_GROUPS}");
    Ok(())
}

/// A query as C gives it. Each array has `count` entries.
pub struct Arrays<'a> {
    /// What is asked.
    pub statistic: Statistic,
    /// The number of items.
    pub count: usize,
    /// None for all 1.
    pub values: Option<&'a [f64]>,
    /// None for all 1.
    pub measure: Option<&'a [f64]>,
    /// None for all 0.
    pub groups: Option<&'a [i32]>,
    /// The number of answers.
    pub group_count: usize,
}

impl<'a> Arrays<'a> {
    /// Fails if there are too many groups.
    pub fn query(self) -> Result<Query<'a>> {
        check_group_count(self.group_count)?;
        Ok(Query {
            statistic: self.statistic,
            values: self.values.map_or(Numbers::Ones, Numbers::Array),
            measure: self.measure.map_or(Numbers::Ones, Numbers::Array),
            groups: self.groups.map_or(Groups::One, Groups::Array),
            group_count: self.group_count,
            count: Some(self.count),
        })
    }
}

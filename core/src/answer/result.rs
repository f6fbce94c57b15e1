//! An answer, and the constants that say how far it can be trusted.

/// A 95% interval reaches this many standard deviations of a normal distribution to each side.
const NORMAL_REACH: f64 = 1.959_963_984_540_054;

/// An answer that is worth fewer equal contributions is doubtful. docs/estimates.md has the calibration.
pub const FEWEST_EFFECTIVE_ITEMS: f64 = 30.0;

/// How many standard errors an interval reaches to each side: a third more than usual at the limit of doubt, 4% more at
/// twice as many items.
///
/// Where most samples are doubtful, those that just escape the mark are the unusual ones, and their errors are large.
/// The share and its fall are calibrated with the limit.
pub fn reach_for(effective_items: f64) -> f64 {
    let nearness = (FEWEST_EFFECTIVE_ITEMS / effective_items).min(1.0);
    NORMAL_REACH * (1.0 + nearness * nearness * nearness / 3.0)
}

/// The answer to a [`Query`](crate::Query) for one group. If the sample holds the whole stream, it is exact.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Answer {
    /// The estimate. A mean, ratio or quantile is NaN if the group's sampled measure adds up to 0, and so are its
    /// standard error and interval.
    pub value: f64,
    /// Its standard error.
    pub standard_error: f64,
    /// The lower end of a 95% interval, which need not be symmetric.
    pub low: f64,
    /// The upper end.
    pub high: f64,
    /// How many equal contributions the answer is worth.
    pub effective_items: f64,
    /// The sampled items in the group, on all ranks.
    pub items: u64,
    /// Whether too few items carry the answer for its interval to be trusted.
    pub doubtful: bool,
}

impl Answer {
    /// For a group whose measure adds up to 0.
    pub(super) fn undefined(items: u64) -> Self {
        let nan = f64::NAN;
        Self { value: nan, standard_error: nan, low: nan, high: nan, effective_items: 0.0, items, doubtful: true }
    }
}

//! What is kept of each group from one pass to the next.

use super::contributions::Units;
use crate::comm::Scaled;

/// The state of a search for a quantile: see [`super::quantile`].
#[derive(Clone, Copy, Default)]
pub struct Search {
    /// The leading bits of the value's key, as far as they are known.
    pub prefix: u64,
    /// The measure that is still to be passed, among the items with that prefix.
    pub remaining: u64,
}

#[derive(Clone, Copy)]
pub struct Group {
    pub items: u64,
    pub effective_items: f64,
    pub units: Units,
    /// Those of the denominator, for a mean or a ratio.
    pub measure_units: Units,
    /// That of the contributions.
    pub sum: Scaled,
    /// For a total, the slope of the contributions over the expanded weights. For a mean or a ratio, the denominator.
    pub companion: Scaled,
    pub quantile: f64,
    pub searches: [Search; 2],
}

impl Group {
    pub const EMPTY: Self = Self {
        items: 0,
        effective_items: 0.0,
        units: Units::NONE,
        measure_units: Units::NONE,
        sum: Scaled::ZERO,
        companion: Scaled::ZERO,
        quantile: 0.0,
        searches: [Search { prefix: 0, remaining: 0 }; 2],
    };
}

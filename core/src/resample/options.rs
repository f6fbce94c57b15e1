//! What a caller asks of a resampling, and what it learns.

use crate::kernel::Kernel;

/// The largest size, 2^53. A double holds every count up to it.
pub const MAX_SIZE: u64 = 1 << f64::MANTISSA_DIGITS;

/// What the copies are to be like. Below, w is an item's magnitude and W the sum of all.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Goal {
    /// The level is W / size. An item gets w / level copies, rounded down or up, and each weighs the level.
    #[default]
    Equalize,
    /// An item stays with the chance min(1, w / level), and then weighs max(w, level).
    Thin,
}

/// How the roundings depend on each other. Both schemes are unbiased, and give exactly `size` copies.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Scheme {
    /// Ordered pivotal sampling, which is safe for items in any order.
    #[default]
    Pivotal,
    /// Systematic resampling with one random number. It is the fastest, but resonates with a periodic order.
    Comb,
}

/// What the numbers of the batch mean. A batch without weights has the magnitude 1 throughout.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Scale {
    /// Weights that are not negative.
    #[default]
    Plain,
    /// Weights that count by their magnitude. A copy keeps its parent's sign.
    Signed,
    /// Natural logarithms of weights, -∞ included. The total and the level are logarithms too.
    Log,
}

/// Where a move puts the copies. Balanced ranks differ by at most one copy.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Placement {
    /// On their parent's rank.
    #[default]
    Stay,
    /// Balanced, and in the order of the population, so that a run is the same on any number of ranks.
    InOrder,
    /// Balanced, and only each rank's surplus leaves it. A rank's own copies come first.
    FewestMoves,
}

/// The options of one resampling. All but the kernel must be the same on all ranks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub struct Resampling {
    pub(super) size: u64,
    pub(super) generation: u64,
    pub(super) goal: Goal,
    pub(super) scheme: Scheme,
    pub(super) scale: Scale,
    pub(super) placement: Placement,
    pub(super) kernel: Option<Kernel>,
}

impl Resampling {
    /// `size` copies on all ranks together, from 1 to [`MAX_SIZE`]. Thinning keeps fewer only if fewer weights are
    /// above 0.
    pub fn new(size: u64) -> Self {
        let (goal, scheme, scale, placement) = Default::default();
        Self { size, generation: 0, goal, scheme, scale, placement, kernel: None }
    }

    /// With the seed, it gives the random numbers. The default, 0, is one more than in the last call. Set it after a
    /// restart.
    pub fn generation(self, generation: u64) -> Self {
        Self { generation, ..self }
    }

    /// The default is [`Goal::Equalize`].
    pub fn goal(self, goal: Goal) -> Self {
        Self { goal, ..self }
    }

    /// The default is [`Scheme::Pivotal`].
    pub fn scheme(self, scheme: Scheme) -> Self {
        Self { scheme, ..self }
    }

    /// The default is [`Scale::Plain`].
    pub fn scale(self, scale: Scale) -> Self {
        Self { scale, ..self }
    }

    /// The default is [`Placement::Stay`].
    pub fn placement(self, placement: Placement) -> Self {
        Self { placement, ..self }
    }

    /// The default is the fastest that the CPU has. It has no effect on the result.
    pub fn kernel(self, kernel: Kernel) -> Self {
        Self { kernel: Some(kernel), ..self }
    }
}

/// The result of a resampling. All but `local_size` and `first` are the same on all ranks.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Outcome {
    /// The sum W of all magnitudes. It is infinite if no double holds it.
    pub total: f64,
    /// See [`Goal`]. Where thinning keeps every item that has a weight, it is the weight 0.
    pub level: f64,
    /// W² over the sum of the squared weights, before. Nothing has moved yet, so a caller may still decide against it.
    pub effective_size: f64,
    /// The copies of all ranks.
    pub size: u64,
    /// The generation whose random numbers were used.
    pub generation: u64,
    /// The copies that this rank holds after a move.
    pub local_size: u64,
    /// Those that all lower ranks hold then, for new IDs and random streams.
    pub first: u64,
    pub(super) goal: Goal,
    pub(super) scale: Scale,
}

impl Outcome {
    /// The weight of a copy whose parent had this weight, in the scale of the resampling.
    pub fn copy_weight(&self, parent: f64) -> f64 {
        let signed = self.scale == Scale::Signed;
        let before = if signed { parent.abs() } else { parent };
        let after = if self.goal == Goal::Thin { before.max(self.level) } else { self.level };
        if signed { after.copysign(parent) } else { after }
    }
}

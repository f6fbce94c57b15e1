//! `tarn_resampling` and `tarn_outcome`.

use crate::config::{KERNELS, option};
use crate::constants::TARN_KERNEL_AUTO;
use crate::pointers::Versioned;
use tarn_core::Result;
use tarn_core::resample::{Goal, Outcome, Placement, Resampling, Scale, Scheme};

/// `goal`: with W the sum of the magnitudes w, the level is W / size. An item gets w / level copies, rounded down or
/// up, and each weighs the level.
pub const TARN_EQUALIZE: u32 = 0;
/// `goal`: an item stays with the chance min(1, w / level), and then weighs max(w, level).
pub const TARN_THIN: u32 = 1;

/// `scheme`: ordered pivotal sampling, which is safe for items in any order. Both schemes are unbiased, and give
/// exactly `size` copies.
pub const TARN_PIVOTAL: u32 = 0;
/// `scheme`: systematic resampling with one random number. The fastest, but it resonates with a periodic order.
pub const TARN_COMB: u32 = 1;

/// `scale`: weights that are not negative. In every scale, a batch with null weights has the magnitude 1 throughout.
pub const TARN_PLAIN_WEIGHTS: u32 = 0;
/// `scale`: weights count by their magnitude, and a copy keeps its parent's sign.
pub const TARN_SIGNED_WEIGHTS: u32 = 1;
/// `scale`: natural logarithms, -infinity included. `total` and `level` are logarithms too.
pub const TARN_LOG_WEIGHTS: u32 = 2;

/// `placement`: copies stay on their parent's rank.
pub const TARN_STAY: u32 = 0;
/// `placement`: ranks differ by at most one copy, and the copies are in the order of the population. A run is then the
/// same on any number of ranks.
pub const TARN_IN_ORDER: u32 = 1;
/// `placement`: ranks differ by at most one copy, and only each rank's surplus leaves it. Its own copies come first.
pub const TARN_FEWEST_MOVES: u32 = 2;

/// The options of one resampling. Start from `tarn_resampling_of`. All but `kernel` must be the same on all ranks.
#[repr(C)]
pub struct tarn_resampling {
    /// `sizeof(tarn_resampling)`.
    pub struct_size: usize,
    /// The copies on all ranks together, from 1 to 2^53. Thinning keeps fewer only if fewer weights are not 0.
    pub size: u64,
    /// With the seed, it gives the random numbers. 0 is one more than in the last call. Set it after a restart.
    pub generation: u64,
    /// TARN_EQUALIZE or TARN_THIN.
    pub goal: u32,
    /// TARN_PIVOTAL or TARN_COMB.
    pub scheme: u32,
    /// TARN_*_WEIGHTS.
    pub scale: u32,
    /// Where `tarn_move` puts the copies: TARN_STAY, TARN_IN_ORDER or TARN_FEWEST_MOVES.
    pub placement: u32,
    /// TARN_KERNEL_*. It has no effect on the result.
    pub kernel: u32,
    /// Must be 0.
    pub reserved: u32,
}

// SAFETY: integers, after the size and without padding.
unsafe impl Versioned for tarn_resampling {
    const NAME: &str = "resampling";
    const LEAST_SIZE: usize = core::mem::offset_of!(Self, kernel);
}

impl tarn_resampling {
    pub(super) fn parse(&self) -> Result<Resampling> {
        option("reserved", self.reserved, [(0, ())])?;
        let scales =
            [(TARN_PLAIN_WEIGHTS, Scale::Plain), (TARN_SIGNED_WEIGHTS, Scale::Signed), (TARN_LOG_WEIGHTS, Scale::Log)];
        let placements = [
            (TARN_STAY, Placement::Stay),
            (TARN_IN_ORDER, Placement::InOrder),
            (TARN_FEWEST_MOVES, Placement::FewestMoves),
        ];
        let how = Resampling::new(self.size)
            .generation(self.generation)
            .goal(option("goal", self.goal, [(TARN_EQUALIZE, Goal::Equalize), (TARN_THIN, Goal::Thin)])?)
            .scheme(option("scheme", self.scheme, [(TARN_PIVOTAL, Scheme::Pivotal), (TARN_COMB, Scheme::Comb)])?)
            .scale(option("scale", self.scale, scales)?)
            .placement(option("placement", self.placement, placements)?);
        Ok(if self.kernel == TARN_KERNEL_AUTO { how } else { how.kernel(option("kernel", self.kernel, KERNELS)?) })
    }
}

/// The result of a resampling. Start from `tarn_outcome_of`. All but `local_size` and `first` have the same bits on all
/// ranks, and for any number of ranks.
#[repr(C)]
pub struct tarn_outcome {
    /// `sizeof(tarn_outcome)`.
    pub struct_size: usize,
    /// The sum W of all magnitudes. It is infinite if no double holds it.
    pub total: f64,
    /// See the goals. Where thinning keeps every item that has a weight, it is the weight 0.
    pub level: f64,
    /// W^2 over the sum of w^2, before. Nothing has moved yet, so a caller may still decide against it.
    pub effective_size: f64,
    /// The copies of all ranks.
    pub size: u64,
    /// The generation whose random numbers were used.
    pub generation: u64,
    /// The copies that this rank holds after `tarn_move`.
    pub local_size: u64,
    /// Those that all lower ranks hold then, for new IDs and random streams.
    pub first: u64,
}

// SAFETY: numbers, after the size and without padding.
unsafe impl Versioned for tarn_outcome {
    const NAME: &str = "outcome";
    const LEAST_SIZE: usize = core::mem::offset_of!(Self, first) + size_of::<u64>();
}

impl From<Outcome> for tarn_outcome {
    fn from(Outcome { total, level, effective_size, size, generation, local_size, first, .. }: Outcome) -> Self {
        Self { struct_size: size_of::<Self>(), total, level, effective_size, size, generation, local_size, first }
    }
}

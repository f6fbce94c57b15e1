//! Compiles the loops for inclusions with each instruction set.

use super::vector::{Task, Vector};
use crate::law::inclusion::to_inclusions;
use crate::law::rate::Rate;

/// The inclusions that are worked out at once.
pub const INCLUSION_BLOCK: usize = 64;

/// Replaces each positive weight by its inclusion.
pub struct Inclusions<'a> {
    pub rate: Rate,
    pub weights: &'a mut [f64; INCLUSION_BLOCK],
}

impl Task for Inclusions<'_> {
    type Output = ();

    #[inline(always)]
    fn run<V: Vector, const N: usize>(self, _: V) {
        to_inclusions(self.rate, self.weights);
    }
}

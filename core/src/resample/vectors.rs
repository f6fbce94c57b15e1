//! Both steps in one call, for a vector of particles.

use super::options::{Outcome, Resampling};
use super::resampler::Resampler;
use crate::base::error::{Result, ensure};
use crate::base::memory::OutOfMemory;
use crate::comm::Collectives;
use crate::input::batch::{Batch, Weight};
use alloc::vec::Vec;
use bytemuck::Pod;

impl<C: Collectives> Resampler<'_, C> {
    /// Collective: replaces the particles by their copies, and sets the weights of those. After an error the particles
    /// are as they were.
    ///
    /// ```
    /// use tarn_core::resample::{Resampler, Resampling};
    ///
    /// // A position and a weight. A struct works too, if it derives `bytemuck::Pod`.
    /// let mut particles = vec![[0.1, 1.0], [0.2, 0.0], [0.3, 2.0]];
    /// Resampler::new(7)?.resample_vec(&mut particles, &Resampling::new(6), |particle| &mut particle[1])?;
    /// assert_eq!(particles, [[0.1, 0.5], [0.1, 0.5], [0.3, 0.5], [0.3, 0.5], [0.3, 0.5], [0.3, 0.5]]);
    /// # Ok::<(), tarn_core::Error>(())
    /// ```
    pub fn resample_vec<T: Pod, W: Weight>(
        &mut self,
        particles: &mut Vec<T>,
        how: &Resampling,
        weight: impl Fn(&mut T) -> &mut W,
    ) -> Result<Outcome> {
        let mut copies = self.filled(particles.len() as u64, 0)?;
        let mut weights = self.filled(particles.len() as u64, 0.0)?;
        weights.iter_mut().zip(particles.iter_mut()).for_each(|(to, particle)| *to = (*weight(particle)).into());
        let outcome = self.resample(&Batch::weighted(&weights), how, &mut copies)?;
        drop(weights);

        let (level, rounded) = (outcome.level, W::nearest(outcome.level).into());
        let fits = rounded == level || (rounded > how.scale.nothing() && rounded.is_finite());
        ensure!(fits, Weight, "the level, {level:e}, is outside the range of floats; scale the weights");

        let mut next = self.filled(outcome.local_size, T::zeroed())?;
        self.move_records(&copies, particles, &mut next)?;
        for copy in &mut next {
            let weight = weight(copy);
            *weight = W::nearest(outcome.copy_weight((*weight).into()));
        }
        *particles = next;
        Ok(outcome)
    }

    /// If memory runs out, it stands in for the next collective call.
    fn filled<T: Copy>(&mut self, len: u64, value: T) -> Result<Vec<T>> {
        let len = len.try_into().unwrap_or(usize::MAX);
        let mut values = Vec::new();
        values.try_reserve_exact(len).map_err(|_| self.refuse(OutOfMemory.into()))?;
        values.resize(len, value);
        Ok(values)
    }
}

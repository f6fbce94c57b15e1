//! A shortcut for a column that the [weighted](super::weighted) scan would skip in one step, so of at most a long
//! stretch. For a thousand weights, setting up that scan takes longer than summing them.

use super::few::FEW;
use super::jumps::Jumps;
use super::skim::has_no_point;
use super::summarize::LONG_STRETCH;
use super::weighted::{probe, skimming_step};
use super::{ScanWay, Scanner, Source};
use crate::input::array::Array;
use crate::input::batch::{Batch, Weights};
use crate::input::column::{Column, Real};
use crate::kernel::{KernelRunner, Summarize};
use crate::law::key::Rate;

impl Scanner {
    /// Tries to do what [`scan`](Self::scan) would in one skip, and returns the total weight. A failed try has no
    /// effect on the sample.
    #[inline(always)]
    pub fn skip_short(&mut self, batch: &Batch<'_>, rate: Rate) -> Option<f64> {
        let Self { runner, source: Source::Jumps(jumps), sparse } = self else { return None };
        match batch.weights {
            Weights::F64(Array::Column(weights)) => skip(*runner, jumps, weights, rate, sparse),
            Weights::F32(Array::Column(weights)) => skip(*runner, jumps, weights, rate, sparse),
            _ => None,
        }
    }
}

#[inline(always)]
fn skip<W: Real>(
    runner: KernelRunner,
    jumps: &mut Jumps,
    weights: Column<'_, W>,
    rate: Rate,
    sparse: &mut bool,
) -> Option<f64> {
    if !*sparse || weights.len() <= FEW || weights.len() > LONG_STRETCH {
        return None;
    }
    let mean = probe(&Array::Column(weights), 0, weights.len());
    // Zeros say nothing of the other weights, which may even flood the reservoir.
    if mean == 0.0 || weights.len() > skimming_step(rate, mean)? {
        return None;
    }
    let total = runner.run(Summarize::<W, false>(weights, runner.reading)).total;
    if !has_no_point(jumps, rate, total) {
        // The scan then searches at once, and does not take this total again.
        *sparse = false;
        return None;
    }
    ScanWay::SkipBatch.count(weights.len());
    jumps.restart();
    Some(total)
}

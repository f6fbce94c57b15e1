//! The order in which a rough sum reads its weights. It has an effect on the speed, and none on the sample.

use crate::base::cpu::amd_family;
use crate::input::array::Array;
use crate::input::column::Real;

/// Of a batch that covers more bytes, a part comes from main memory as soon as two ranks share a last cache of 32 MiB.
const CACHED_BYTES: usize = 12 << 20;

/// With a wider stride there are fewer than two weights in a cache line, and asking ahead only slows the loads.
const WIDEST_STRIDE: usize = 32;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Reading {
    /// From the first weight to the last.
    Plain,
    /// The four quarters side by side, so that the CPU's prefetcher has more cache lines on their way.
    Quarters,
    /// As `Plain`, but each cache line is asked for long before it is read.
    FarAhead,
}

impl Reading {
    /// All that Tarn knows of single CPUs. Each entry gains at least a third on weights beyond the caches.
    pub fn for_this_cpu(has_avx512: bool) -> Self {
        match (amd_family(), has_avx512) {
            (0x19, false) => Self::Quarters, // Zen 3
            (0x1a, _) => Self::FarAhead,     // Zen 5
            _ => Self::Plain,
        }
    }

    /// Within the caches, asking ahead costs a tenth.
    #[inline(always)]
    pub fn for_batch<W: Real>(self, weights: &Array<'_, W>) -> Self {
        let is_large = match weights {
            Array::Column(all) => {
                all.stride() <= WIDEST_STRIDE && all.len().saturating_mul(all.stride()) > CACHED_BYTES
            }
            Array::Grid(_) => false,
        };
        if self == Self::FarAhead && !is_large { Self::Plain } else { self }
    }
}

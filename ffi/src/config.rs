//! `tarn_config`.

use crate::barrier::standalone;
use crate::constants::*;
use crate::feeders::Feeders;
use crate::place::FOOTPRINT;
use crate::pointers::Versioned;
use crate::status::error;
use core::ffi::{CStr, c_char, c_void};
use tarn_core::for_ffi::tag_of_bytes;
use tarn_core::{Config, Error, Kernel, Keys, Result, Sampling, Selection};

/// The options of a sampler. Start from `tarn_config_of`: 0 is every default. All but `memory`, `memory_size`,
/// `kernel` and `feeders` must be the same on every rank.
#[repr(C)]
pub struct tarn_config {
    /// `sizeof(tarn_config)`. It lets a later library accept this program's shorter struct.
    pub struct_size: usize,
    /// The sample size, from 1 to TARN_MAX_K.
    pub k: u64,
    /// 0: exactly k items. Otherwise any size from k to k_max, of which the first k are an exact sample of size k.
    pub k_max: u64,
    /// The same on all ranks: the library derives independent streams.
    pub seed: u64,
    /// TARN_WEIGHTED or TARN_UNIFORM.
    pub sampling: u32,
    /// TARN_KEYS_*.
    pub keys: u32,
    /// TARN_SELECT_*. With a fixed size, all methods give the same sample.
    pub selection: u32,
    /// For TARN_SELECT_PIVOTS, up to TARN_MAX_PIVOTS. 0 means 8.
    pub pivots: u32,
    /// The bytes kept with each sampled item.
    pub payload_size: usize,
    /// Optional: the sampler lives here until `tarn_free`, and allocates only for files. Any alignment will do.
    pub memory: *mut c_void,
    /// The bytes at `memory`: at least `tarn_memory_required`.
    pub memory_size: usize,
    /// TARN_KERNEL_*. All kernels give the same sample.
    pub kernel: u32,
    /// Must be 0.
    pub reserved: u32,
    /// The threads that may feed this rank's sampler at once, up to TARN_MAX_FEEDERS. 0 means 1.
    pub feeders: u32,
    /// Must be 0.
    pub reserved_too: u32,
    /// Names the layout of the payloads; see `tarn_payload_tag`. A load or an absorb refuses a sample with another tag,
    /// unless either is 0.
    pub payload_tag: u64,
}

// SAFETY: integers and a raw pointer, after the size and without padding.
unsafe impl Versioned for tarn_config {
    const NAME: &str = "config";
    const LEAST_SIZE: usize = core::mem::offset_of!(Self, sampling);
}

const DEFAULT_PIVOTS: u32 = 8;

pub(crate) const KERNELS: [(u32, Kernel); 3] =
    [(TARN_KERNEL_PORTABLE, Kernel::Portable), (TARN_KERNEL_AVX2, Kernel::Avx2), (TARN_KERNEL_AVX512, Kernel::Avx512)];

/// The option that a constant stands for.
#[inline(always)]
pub(crate) fn option<T: Copy>(name: &str, value: u32, options: impl AsRef<[(u32, T)]>) -> Result<T> {
    match options.as_ref().iter().find(|(constant, _)| *constant == value) {
        Some(&(_, option)) => Ok(option),
        None => Err(unknown_value(name, value)),
    }
}

/// Apart, so that a short insert does not store the parts of this message each time.
#[cold]
fn unknown_value(name: &str, value: u32) -> Error {
    error!(Argument, "{name} has the unknown value {value}")
}

impl tarn_config {
    /// The options, and the bytes that a sampler with them needs in the caller's memory.
    pub(crate) fn parse(&self) -> Result<(Config, usize)> {
        option("reserved", self.reserved | self.reserved_too, [(0, ())])?;
        if self.pivots > TARN_MAX_PIVOTS {
            return Err(error!(Argument, "pivots is {}, above the limit of {TARN_MAX_PIVOTS}", self.pivots));
        }
        let methods = [
            (TARN_SELECT_AUTO, Selection::Auto),
            (TARN_SELECT_PIVOTS, Selection::Pivots(if self.pivots == 0 { DEFAULT_PIVOTS } else { self.pivots })),
            (TARN_SELECT_GATHER, Selection::Gather),
            (TARN_SELECT_SAMPLED, Selection::Sampled),
            (TARN_SELECT_SHUFFLED, Selection::Shuffled),
        ];
        let samplings = [(TARN_WEIGHTED, Sampling::Weighted), (TARN_UNIFORM, Sampling::Uniform)];
        let mut config = Config::new(self.k, self.seed)
            .k_max(self.k_max)
            .sampling(option("sampling", self.sampling, samplings)?)
            .keys(option("keys", self.keys, [(TARN_KEYS_JUMP, Keys::Jump), (TARN_KEYS_BY_ID, Keys::ById)])?)
            .selection(option("selection", self.selection, methods)?)
            .payload_size(self.payload_size)
            .payload_tag(self.payload_tag)
            .feeders(self.feeders);
        if self.kernel != TARN_KERNEL_AUTO {
            config = config.kernel(option("kernel", self.kernel, KERNELS)?);
        }
        Ok((config, config.memory_required()? + FOOTPRINT + Feeders::footprint(self.feeder_count())))
    }

    pub(crate) fn feeder_count(&self) -> u32 {
        self.feeders.max(1)
    }
}

/// A `payload_tag` for any text that names a layout, such as "position: double[3]". It is 0 only for null, and the same
/// in every language and release: the 64-bit FNV-1a hash of the bytes, or 1 in place of 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tarn_payload_tag(layout: *const c_char) -> u64 {
    // SAFETY: the header's rule for pointers.
    if layout.is_null() { 0 } else { tag_of_bytes(unsafe { CStr::from_ptr(layout) }.to_bytes()) }
}

/// The `memory_size` that a sampler with these options needs on each rank, whatever the stream and the number of ranks.
/// 0 if the options are invalid, and then `tarn_last_error(NULL)` says why.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tarn_memory_required(config: *const tarn_config) -> usize {
    let mut required = 0;
    // SAFETY: the header's rule for pointers.
    standalone(|| unsafe { tarn_config::read(config) }?.parse().map(|(_, bytes)| required = bytes));
    required
}

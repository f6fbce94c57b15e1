//! The options of a sampler and their limits.

use crate::base::error::{Result, ensure};
use crate::kernel::Kernel;

/// The largest `k` and `k_max`. Positions on a rank have 32 bits.
pub const MAX_K: u64 = 2_000_000_000;

/// The largest payload, in bytes.
pub const MAX_PAYLOAD_SIZE: usize = 1 << 30;

/// The most pivots of [`Selection::Pivots`].
pub const MAX_PIVOTS: u32 = 256;

/// The most feeders of a rank.
pub const MAX_FEEDERS: u32 = 65_536;

/// A [tag](Config::payload_tag) for any text that names a layout. It is never 0, and the same in every language and
/// release: the 64-bit FNV-1a hash of the bytes, or 1 in place of 0.
///
/// ```
/// use tarn_core::{Config, payload_tag};
///
/// const CONFIG: Config = Config::new(500, 42).payload_size(24).payload_tag(payload_tag("position: [f64; 3]"));
/// assert_eq!(payload_tag("foobar"), 0x8594_4171_f739_67e8);
/// ```
pub const fn payload_tag(layout: &str) -> u64 {
    tag_of_bytes(layout.as_bytes())
}

/// For the C library, whose texts need not be UTF-8.
pub const fn tag_of_bytes(mut layout: &[u8]) -> u64 {
    const FNV_OFFSET: u64 = 0xcbf2_9ce4_8422_2325;
    const FNV_PRIME: u64 = 0x0100_0000_01b3;
    let mut hash = FNV_OFFSET;
    while let [byte, rest @ ..] = layout {
        hash = (hash ^ *byte as u64).wrapping_mul(FNV_PRIME);
        layout = rest;
    }
    if hash == 0 { 1 } else { hash }
}

/// Whether payloads with these tags may meet in one sample.
pub(crate) fn tags_fit(a: u64, b: u64) -> bool {
    a == b || a == 0 || b == 0
}

/// Whether items have weights.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Sampling {
    /// Successive draws without replacement, each in proportion to weight.
    #[default]
    Weighted = 0,
    /// Every item has the weight 1.
    Uniform = 1,
}

/// Where the randomness of a key comes from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Keys {
    /// Random jumps over the stream. The fastest; the sample depends on the seed, the ranks and the batches.
    #[default]
    Jump = 0,
    /// A hash of seed and ID. The sample is the same for any rank count, partition, order and batching. With
    /// a variable size, its first k items are.
    ///
    /// Items with one ID share their random number: they stay separate items, but are not independent.
    ById = 1,
}

/// How the ranks find the threshold. With a fixed size, all methods give the same sample.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Selection {
    /// Predicts where the threshold will be, and mostly needs one all-reduction.
    #[default]
    Auto,
    /// Rounds of two all-reductions with this many random pivots, from 1 to [`MAX_PIVOTS`].
    Pivots(u32),
    /// Sends new keys to rank 0, which selects alone.
    Gather,
    /// Rounds with two pivots from a small sample of the keys.
    Sampled,
    /// Sends each new key to a random rank, then selects as [`Sampled`](Self::Sampled) does.
    Shuffled,
}

/// The options of a sampler. All but the kernel and the feeders must be the same on every rank.
///
/// ```
/// use tarn_core::{Config, Keys};
///
/// let config = Config::new(500, 42).keys(Keys::ById).payload_size(24);
/// assert!(config.memory_required()? < 96 * 500 + 36 * 500 + 256 * 1024);
/// # Ok::<(), tarn_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub struct Config {
    pub(crate) k: u64,
    /// The largest sample size: `k` if the size is fixed.
    pub(crate) k_max: u64,
    pub(crate) seed: u64,
    pub(crate) sampling: Sampling,
    pub(crate) keys: Keys,
    pub(crate) selection: Selection,
    pub(crate) payload_size: usize,
    pub(crate) kernel: Option<Kernel>,
    pub(crate) feeders: u32,
    pub(crate) payload_tag: u64,
}

impl Config {
    /// A weighted sample of `k` items. Give every rank the same seed: each derives random numbers of its own.
    pub const fn new(k: u64, seed: u64) -> Self {
        Self {
            k,
            k_max: k,
            seed,
            sampling: Sampling::Weighted,
            keys: Keys::Jump,
            selection: Selection::Auto,
            payload_size: 0,
            kernel: None,
            feeders: 1,
            payload_tag: 0,
        }
    }

    /// Allows any size from `k` to `k_max`, so that most selects have nothing to search for. The first `k` items are an
    /// exact sample of size `k`. 0 means `k`.
    pub const fn k_max(self, k_max: u64) -> Self {
        Self { k_max: if k_max == 0 { self.k } else { k_max }, ..self }
    }

    /// Weighted or uniform.
    pub const fn sampling(self, sampling: Sampling) -> Self {
        Self { sampling, ..self }
    }

    /// Keys by jumps or by ID.
    pub const fn keys(self, keys: Keys) -> Self {
        Self { keys, ..self }
    }

    /// The selection method.
    pub const fn selection(self, selection: Selection) -> Self {
        Self { selection, ..self }
    }

    /// The bytes kept with each sampled item.
    pub const fn payload_size(self, payload_size: usize) -> Self {
        Self { payload_size, ..self }
    }

    /// Names the layout of the payloads, mostly by [`payload_tag`]. A load or an absorb refuses a sample with another
    /// tag, unless either is 0.
    pub const fn payload_tag(self, payload_tag: u64) -> Self {
        Self { payload_tag, ..self }
    }

    /// Forces a kernel in place of the fastest one. The sample does not depend on it.
    pub const fn kernel(self, kernel: Kernel) -> Self {
        Self { kernel: Some(kernel), ..self }
    }

    /// The threads that may feed this rank's sampler at once, each through a [`Feeder`](crate::Feeder). 0 means 1.
    pub const fn feeders(self, feeders: u32) -> Self {
        Self { feeders: if feeders == 0 { 1 } else { feeders }, ..self }
    }

    #[inline]
    pub(crate) fn is_uniform(&self) -> bool {
        self.sampling == Sampling::Uniform
    }

    pub(crate) fn validate(&self) -> Result<()> {
        let Self { k, k_max, payload_size, feeders, .. } = *self;
        ensure!(feeders <= MAX_FEEDERS, Argument, "feeders is {feeders}, above the limit of {MAX_FEEDERS}");
        ensure!((1..=MAX_K).contains(&k), Argument, "k is {k}, but must be from 1 to {MAX_K}");
        ensure!((k..=MAX_K).contains(&k_max), Argument, "k_max is {k_max}, but must be 0 or from k = {k} to {MAX_K}");
        ensure!(
            payload_size <= MAX_PAYLOAD_SIZE,
            Argument,
            "payload_size is {payload_size}, above the limit of {MAX_PAYLOAD_SIZE}"
        );
        if let Selection::Pivots(pivots) = self.selection {
            ensure!(
                (1..=MAX_PIVOTS).contains(&pivots),
                Argument,
                "pivots is {pivots}, but must be from 1 to {MAX_PIVOTS}"
            );
        }
        Ok(())
    }

    /// The values that decide the sample, by name. A checkpoint must match them.
    pub(crate) fn identity(&self) -> [(&'static str, u64); 6] {
        [
            ("k", self.k),
            ("k_max", self.k_max),
            ("seed", self.seed),
            ("sampling", self.sampling as u64),
            ("keys", self.keys as u64),
            ("payload_size", self.payload_size as u64),
        ]
    }

    /// The other values that all ranks must share, by name.
    pub(crate) fn protocol(&self) -> [(&'static str, u64); 3] {
        let (method, pivots) = match self.selection {
            Selection::Auto => (0, 0),
            Selection::Pivots(pivots) => (1, pivots),
            Selection::Gather => (2, 0),
            Selection::Sampled => (3, 0),
            Selection::Shuffled => (4, 0),
        };
        [("selection", method), ("pivots", pivots.into()), ("payload_tag", self.payload_tag)]
    }
}

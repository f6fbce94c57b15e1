//! The values of options, and limits. No number is ever reused.

/// `sampling`: successive draws without replacement, each in proportion to weight.
pub const TARN_WEIGHTED: u32 = 0;
/// `sampling`: every item has the weight 1.
pub const TARN_UNIFORM: u32 = 1;

/// `keys`: random jumps. The fastest; the sample depends on the seed, the ranks and the batches.
pub const TARN_KEYS_JUMP: u32 = 0;
/// `keys`: a hash of seed and ID. The sample is the same for any rank count, partition, order and batching (with
/// `k_max`, its first k items). Items with one ID share their random number: they stay separate, but are not
/// independent.
pub const TARN_KEYS_BY_ID: u32 = 1;

/// `selection`: predicts where the threshold will be, and mostly needs one collective.
pub const TARN_SELECT_AUTO: u32 = 0;
/// `selection`: rounds of two collectives with `pivots` random pivots.
pub const TARN_SELECT_PIVOTS: u32 = 1;
/// `selection`: sends new keys to rank 0, which selects alone.
pub const TARN_SELECT_GATHER: u32 = 2;
/// `selection`: rounds with two pivots from a small sample of the keys.
pub const TARN_SELECT_SAMPLED: u32 = 3;
/// `selection`: sends each new key to a random rank, then selects as TARN_SELECT_SAMPLED does.
pub const TARN_SELECT_SHUFFLED: u32 = 4;

/// `kernel`: the fastest that the CPU has.
pub const TARN_KERNEL_AUTO: u32 = 0;
/// `kernel`: runs everywhere.
pub const TARN_KERNEL_PORTABLE: u32 = 1;
/// `kernel`: AVX2.
pub const TARN_KERNEL_AVX2: u32 = 2;
/// `kernel`: AVX-512 F and DQ.
pub const TARN_KERNEL_AVX512: u32 = 3;

/// `weight_type`: double.
pub const TARN_F64: u32 = 0;
/// `weight_type`: float.
pub const TARN_F32: u32 = 1;

/// `id_type`: uint64_t.
pub const TARN_U64: u32 = 0;
/// `id_type`: uint32_t.
pub const TARN_U32: u32 = 1;

/// As a root: every rank receives.
pub const TARN_ALL_RANKS: i32 = -1;
/// As a peer of `send_receive`: nothing is sent, or nothing received.
pub const TARN_NO_RANK: i32 = -2;

/// The largest `k` and `k_max`.
pub const TARN_MAX_K: u64 = 2000000000;
/// The largest `payload_size`.
pub const TARN_MAX_PAYLOAD_SIZE: usize = 1073741824;
/// The most `pivots`.
pub const TARN_MAX_PIVOTS: u32 = 256;
/// The most `feeders`.
pub const TARN_MAX_FEEDERS: u32 = 65536;
/// The longest message that a transport is given, in bytes, unless it sets `max_message_size`.
pub const TARN_MAX_MESSAGE_SIZE: usize = 8192;
/// The largest `context_size` of a transport.
pub const TARN_MAX_CONTEXT_SIZE: usize = 256;

// cbindgen needs the literals.
const _: () = assert!(
    TARN_MAX_K == tarn_core::MAX_K
        && TARN_MAX_PAYLOAD_SIZE == tarn_core::MAX_PAYLOAD_SIZE
        && TARN_MAX_FEEDERS == tarn_core::MAX_FEEDERS
        && TARN_MAX_PIVOTS == tarn_core::MAX_PIVOTS
        && TARN_MAX_MESSAGE_SIZE == 8 * tarn_core::MAX_MESSAGE_WORDS
);

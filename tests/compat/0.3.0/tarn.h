/* Tarn: weighted and uniform random sampling without replacement from a distributed stream.
 * For MPI, include tarn_mpi.h. SPDX-License-Identifier: MIT OR Apache-2.0
 *
 * "Collective" means that every rank of the sampler makes the call, and every rank gets the same status.
 *
 * A pointer must be null, or point to what the call describes, in host memory, for as long as the call runs. A null
 * pointer that is not allowed gives TARN_ERR_ARGUMENT. A rank with no usable sampler, transport or communicator cannot
 * tell the others so.
 *
 * Generated from ffi/src by cbindgen. To update it: TARN_WRITE_HEADER=1 cargo test -p tarn-ffi --test header
 */

#ifndef TARN_H
#define TARN_H

#include <stddef.h>
#include <stdint.h>
#include <string.h>

#define TARN_VERSION_MAJOR 0
#define TARN_VERSION_MINOR 3
#define TARN_VERSION_PATCH 0
#define TARN_VERSION_STRING "0.3.0"

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

/* ---- Handles and errors ---- */

/**
 * One rank's part of a sampler. Only one thread at a time may use it, or several its feeders. Different samplers can
 * be used at once, unless they share a transport.
 */
typedef struct tarn_sampler tarn_sampler;

/**
 * One thread's way into a sampler, valid until `tarn_free`. Different feeders work at once with no lock. None may be
 * in use during another call on the sampler. A select takes in what all have collected.
 */
typedef struct tarn_feeder tarn_feeder;

/** TARN_OK or one of TARN_ERR_*. `tarn_last_error` names the cause. */
typedef int32_t tarn_status;

/** Success. */
#define TARN_OK 0

/** A null pointer, an unknown option, a short buffer or a value past a limit. The call or the batch had no effect. */
#define TARN_ERR_ARGUMENT 1

/**
 * NaN, infinite or negative weights. A sampler has left them out and taken in all other items. A resampler has done
 * nothing.
 */
#define TARN_ERR_WEIGHT 2

/** The ranks disagree on a value, or the program and the library on the MPI. Nothing changed. */
#define TARN_ERR_MISMATCH 3

/** An allocation failed. If that was in insert or select, the stream is lost until a reset or a load. */
#define TARN_ERR_MEMORY 4

/**
 * The call is not allowed now: between insert and select, during another call, or while MPI is not running. Nothing
 * changed.
 */
#define TARN_ERR_STATE 5

/** Communication failed, and other ranks may not know. The sampler or resampler can only be freed. */
#define TARN_ERR_TRANSPORT 6

/** A checkpoint was refused. Nothing changed. */
#define TARN_ERR_CHECKPOINT 7

/** A bug in Tarn was caught. The stream is lost until a reset or a load. */
#define TARN_ERR_INTERNAL 8

/**
 * A file could not be read or written. The message has the path and the system's reason. The sampler and any old file
 * are intact.
 */
#define TARN_ERR_FILE 9

/** What a status means, as a static string. Never null. */
const char *tarn_strerror(tarn_status status);

/**
 * The cause of the sampler's last failed call, with the rank where it arose, or "" if there was none. For NULL, that
 * of this thread's last failed call without a sampler, such as an init or a feeder's. Valid until the next failure or
 * `tarn_free`.
 */
const char *tarn_last_error(const struct tarn_sampler *sampler);

/* ---- 1. Make a sampler. For MPI, call tarn_init of tarn_mpi.h. ---- */

/** `sampling`: successive draws without replacement, each in proportion to weight. */
#define TARN_WEIGHTED 0

/** `sampling`: every item has the weight 1. */
#define TARN_UNIFORM 1

/** `keys`: random jumps. The fastest; the sample depends on the seed, the ranks and the batches. */
#define TARN_KEYS_JUMP 0

/**
 * `keys`: a hash of seed and ID. The sample is the same for any rank count, partition, order and batching (with
 * `k_max`, its first k items). Items with one ID share their random number: they stay separate, but are not
 * independent.
 */
#define TARN_KEYS_BY_ID 1

/** `selection`: predicts where the threshold will be, and mostly needs one collective. */
#define TARN_SELECT_AUTO 0

/** `selection`: rounds of two collectives with `pivots` random pivots. */
#define TARN_SELECT_PIVOTS 1

/** `selection`: sends new keys to rank 0, which selects alone. */
#define TARN_SELECT_GATHER 2

/** `selection`: rounds with two pivots from a small sample of the keys. */
#define TARN_SELECT_SAMPLED 3

/** `selection`: sends each new key to a random rank, then selects as TARN_SELECT_SAMPLED does. */
#define TARN_SELECT_SHUFFLED 4

/** `kernel`: the fastest that the CPU has. */
#define TARN_KERNEL_AUTO 0

/** `kernel`: runs everywhere. */
#define TARN_KERNEL_PORTABLE 1

/** `kernel`: AVX2. */
#define TARN_KERNEL_AVX2 2

/** `kernel`: AVX-512 F and DQ. */
#define TARN_KERNEL_AVX512 3

/** The largest `k` and `k_max`. */
#define TARN_MAX_K 2000000000

/** The largest `payload_size`. */
#define TARN_MAX_PAYLOAD_SIZE 1073741824

/** The most `pivots`. */
#define TARN_MAX_PIVOTS 256

/** The most `feeders`. */
#define TARN_MAX_FEEDERS 65536

/**
 * The options of a sampler. Start from `tarn_config_of`: 0 is every default. All but `memory`, `memory_size`,
 * `kernel` and `feeders` must be the same on every rank.
 */
typedef struct tarn_config {
    /** `sizeof(tarn_config)`. It lets a later library accept this program's shorter struct. */
    size_t struct_size;
    /** The sample size, from 1 to TARN_MAX_K. */
    uint64_t k;
    /** 0: exactly k items. Otherwise any size from k to k_max, of which the first k are an exact sample of size k. */
    uint64_t k_max;
    /** The same on all ranks: the library derives independent streams. */
    uint64_t seed;
    /** TARN_WEIGHTED or TARN_UNIFORM. */
    uint32_t sampling;
    /** TARN_KEYS_*. */
    uint32_t keys;
    /** TARN_SELECT_*. With a fixed size, all methods give the same sample. */
    uint32_t selection;
    /** For TARN_SELECT_PIVOTS, up to TARN_MAX_PIVOTS. 0 means 8. */
    uint32_t pivots;
    /** The bytes kept with each sampled item. */
    size_t payload_size;
    /** Optional: the sampler lives here until `tarn_free`, and allocates only for files. Any alignment will do. */
    void *memory;
    /** The bytes at `memory`: at least `tarn_memory_required`. */
    size_t memory_size;
    /** TARN_KERNEL_*. All kernels give the same sample. */
    uint32_t kernel;
    /** Must be 0. */
    uint32_t reserved;
    /** The threads that may feed this rank's sampler at once, up to TARN_MAX_FEEDERS. 0 means 1. */
    uint32_t feeders;
    /** Must be 0. */
    uint32_t reserved_too;
    /**
     * Names the layout of the payloads; see `tarn_payload_tag`. A load or an absorb refuses a sample with another tag,
     * unless either is 0.
     */
    uint64_t payload_tag;
} tarn_config;

/**
 * A weighted sample of k items, with every other option at its default. Like the others of its kind, this is inline
 * so that `struct_size` is that of the program's header.
 */
static inline tarn_config tarn_config_of(uint64_t k, uint64_t seed) {
    tarn_config config;
    memset(&config, 0, sizeof config);
    config.struct_size = sizeof config;
    config.k = k;
    config.seed = seed;
    return config;
}

/**
 * A `payload_tag` for any text that names a layout, such as "position: double[3]". It is 0 only for null, and the same
 * in every language and release: the 64-bit FNV-1a hash of the bytes, or 1 in place of 0.
 */
uint64_t tarn_payload_tag(const char *layout);

/**
 * The `memory_size` that a sampler with these options needs on each rank, whatever the stream and the number of ranks.
 * 0 if the options are invalid, and then `tarn_last_error(NULL)` says why.
 */
size_t tarn_memory_required(const struct tarn_config *config);

/** Makes a sampler for one process, without MPI. On failure `*out` is null and `tarn_last_error(NULL)` says why. */
tarn_status tarn_init_local(const struct tarn_config *config, struct tarn_sampler **out);

/* ---- 2. Feed it by batches, from threads, or item by item ---- */

/**
 * Collective: says which step is fed next. Checkpoints keep it, and files show it. A step that is not above the last
 * one of this stream is TARN_ERR_STATE, so a job that replays steps after a restart is told. A reset begins a stream
 * without a step. The time must be finite, and both must be the same on all ranks.
 */
tarn_status tarn_set_time(struct tarn_sampler *sampler, uint64_t step, double time);

/** `weight_type`: double. */
#define TARN_F64 0

/** `weight_type`: float. */
#define TARN_F32 1

/** `id_type`: uint64_t. */
#define TARN_U64 0

/** `id_type`: uint32_t. */
#define TARN_U32 1

/**
 * A block of a field, such as its interior without the halo. Start from `tarn_grid_of`. The first dimension is the
 * fastest: cell (i, j, ...) is the item with the index i + extents[0] * (j + ...), which `fill` gets.
 */
typedef struct tarn_grid {
    /** `sizeof(tarn_grid)`. */
    size_t struct_size;
    /** Up to 8. Only so many entries of each array are read. */
    uint64_t dimensions;
    /** The cells along each dimension. */
    uint64_t extents[8];
    /** In bytes, from the cell (0, 0, ...) to which `weights` points. They may be negative, and 0 repeats a weight. */
    int64_t weight_strides[8];
    /**
     * Cell (i, j, ...) has the ID first_id + i * id_steps[0] + j * id_steps[1] + ..., and `ids` must be null. If all
     * steps are 0, the IDs are as without a grid.
     */
    uint64_t id_steps[8];
} tarn_grid;

/** A grid with no dimensions yet. */
static inline tarn_grid tarn_grid_of(void) {
    tarn_grid grid;
    memset(&grid, 0, sizeof grid);
    grid.struct_size = sizeof grid;
    return grid;
}

/**
 * One rank's next items, read in place. Start from `tarn_batch_of`. Strides are in bytes, 0 means packed, and nothing
 * needs to be aligned. If `count` is 0, all pointers may be null.
 */
typedef struct tarn_batch {
    /** `sizeof(tarn_batch)`. */
    size_t struct_size;
    /** The number of items. */
    uint64_t count;
    /** Finite and not negative; a zero weight is never sampled. Null for uniform sampling. */
    const void *weights;
    /** From one weight to the next. */
    size_t weight_stride;
    /** Null: item i has the ID `first_id + i`. */
    const void *ids;
    /** From one ID to the next. */
    size_t id_stride;
    /** The last ID must not pass 2^64 - 1. */
    uint64_t first_id;
    /**
     * `payload_size` bytes for each item, of which only those of candidates are read. Ignored if that size is 0.
     * Padding is copied and hashed like any other byte, so initialize it.
     */
    const void *payloads;
    /** From one payload to the next. */
    size_t payload_stride;
    /** TARN_F64 or TARN_F32. */
    uint32_t weight_type;
    /** TARN_U64 or TARN_U32. */
    uint32_t id_type;
    /**
     * Added to each ID of `ids`, such as the step times a number above the largest ID of the run.
     * A sum past 2^64 - 1 wraps.
     */
    uint64_t id_offset;
    /**
     * In place of `payloads`: writes the payload of item `index` to a zeroed place that is aligned to 16. It is called
     * for candidates only, in no fixed order, on the inserting thread, in the default floating-point mode. It must
     * return, and must not call the sampler.
     */
    void (*fill)(void *context, uint64_t index, void *payload);
    /** Passed to `fill`. */
    void *fill_context;
    /**
     * Null, or the block of a field that the items are. `count` is then the product of its extents, and
     * `weight_stride` must be 0. `ids`, `payloads` and `fill` still go by the item's index.
     */
    const struct tarn_grid *grid;
} tarn_batch;

/** Packed doubles, or null for uniform sampling, with IDs that count up from first_id. */
static inline tarn_batch tarn_batch_of(const double *weights, uint64_t count, uint64_t first_id) {
    tarn_batch batch;
    memset(&batch, 0, sizeof batch);
    batch.struct_size = sizeof batch;
    batch.count = count;
    batch.weights = weights;
    batch.first_id = first_id;
    return batch;
}

/**
 * Collective: as `tarn_insert`, then `tarn_select`, which other ranks may call in its place. For the first batch of a
 * stream it is quicker than those, and uses the random numbers differently.
 */
tarn_status tarn_process_batch(struct tarn_sampler *sampler, const struct tarn_batch *batch);

/**
 * Takes in a batch through feeder 0, without communication, any number of times between selects. The next select,
 * gather or estimate repeats an error on all ranks, so it is safe to ignore it here. A call that overlaps with another
 * on the same feeder is refused with TARN_ERR_STATE.
 */
tarn_status tarn_insert(struct tarn_sampler *sampler, const struct tarn_batch *batch);

/**
 * Collective: makes the sample that of all items inserted so far. It does so also when it returns a rank's refused
 * batch (TARN_ERR_ARGUMENT) or invalid weights (TARN_ERR_WEIGHT).
 */
tarn_status tarn_select(struct tarn_sampler *sampler);

/**
 * A feeder, or null if `index` is not below `config.feeders`. Any thread may ask. Items that are given to such a null
 * pointer are left out, and the next select says so with TARN_ERR_ARGUMENT. A null does not say whose it is: if
 * several samplers have handed one out, those that only ended a count from 0 with it are spared.
 */
struct tarn_feeder *tarn_feeder_of(struct tarn_sampler *sampler, uint32_t index);

/** As `tarn_insert`. While other threads feed, read the cause of an error from `tarn_last_error(NULL)`. */
tarn_status tarn_feeder_insert(struct tarn_feeder *feeder, const struct tarn_batch *batch);

/** `tarn_offer` as a symbol of the library, for languages that cannot inline C. */
void *tarn_feeder_offer(struct tarn_feeder *feeder, double weight, uint64_t id);

/** The start of every feeder, for tarn_offer alone. Weights count in whole units, so no floating-point mode matters. */
typedef struct tarn_offer_head {
    uint64_t bound;        /* a weight can pass only if its bits are below this */
    uint64_t exponent;     /* the biased exponent of the largest such weights */
    uint64_t left;         /* the units that may still pass */
    uint64_t count;        /* the offers that have passed */
    uint64_t fixed_weight; /* the bits of 1.0 where sampling is uniform, and otherwise 0 */
    uint64_t hash_shift;   /* for keys by ID, from units to the hashes that may be candidates; otherwise 64 */
    uint64_t salt;         /* added to an ID before it is hashed */
    uint64_t reserved;     /* a second bound: as the first, but 0 if a subnormal weight can have any units */
} tarn_offer_head;

/** Not for programs. Counts an item if it is valid and surely no candidate. */
static inline int tarn_private_offer_passes(tarn_offer_head *head, double weight, uint64_t id) {
    uint64_t bits = head->fixed_weight, shift, units;
    if (bits == 0) {
        memcpy(&bits, &weight, sizeof bits);
    }
    if (bits >= head->reserved) {
        return 0;
    }
    /* The mantissa with its leading one. Zeros and subnormals have none, but are shifted out whole. */
    shift = head->exponent - (bits >> 52);
    units = (bits << 11 | UINT64_C(1) << 63) >> 1 >> (shift < 63 ? shift : 63);
    if (units > head->left) {
        return 0;
    }
    if (head->hash_shift != 64) {
        const uint64_t multiplier = UINT64_C(0xbea225f9eb34556d);
        uint64_t hash = id + head->salt;
        hash = (hash ^ hash >> 32) * multiplier;
        hash = (hash ^ hash >> 29) * multiplier;
        hash = (hash ^ hash >> 32) * multiplier;
        if (hash >> 35 <= units >> head->hash_shift) {
            return 0;
        }
    }
    head->left -= units;
    head->count += 1;
    return 1;
}

/**
 * Takes in one item. Nearly always it returns null, without leaving the caller's code. For a candidate it returns a
 * zeroed place, aligned to 16, to write the payload to before the feeder's or the sampler's next call. That is not null
 * even if `payload_size` is 0. Uniform sampling ignores `weight`. Errors come from the next select.
 */
static inline void *tarn_offer(tarn_feeder *feeder, double weight, uint64_t id) {
    tarn_offer_head *head;
    memcpy(&head, &feeder, sizeof(tarn_offer_head *)); /* a cast that neither C nor C++ warns of */
    if (head && tarn_private_offer_passes(head, weight, id)) {
#if defined(__cplusplus) && __cplusplus >= 201103L
        return nullptr;
#else
        return NULL;
#endif
    }
    return tarn_feeder_offer(feeder, weight, id);
}

/* ---- 3. Read the sample, and ask questions of it ---- */

/** An item of the sample. */
typedef struct tarn_item {
    /** The ID that it had in its batch. */
    uint64_t id;
    /** Its weight: 1 for uniform sampling. */
    double weight;
    /** The sum of x / inclusion over the sample is an unbiased estimate of the sum of x over the stream. */
    double inclusion;
} tarn_item;

/** The size of the sample on all ranks together, as of the last select. 0 for null, as with the next four. */
uint64_t tarn_size(const struct tarn_sampler *sampler);

/** The size of this rank's part of the sample, as of the last select. */
uint64_t tarn_local_size(const struct tarn_sampler *sampler);

/** The bytes of this rank's part of a checkpoint, as of the last select. */
size_t tarn_checkpoint_size(const struct tarn_sampler *sampler);

/** The `payload_size` of the sampler. */
size_t tarn_payload_size(const struct tarn_sampler *sampler);

/** This rank among those of the sampler. */
int tarn_rank(const struct tarn_sampler *sampler);

/**
 * Writes this rank's part of the sample in draw order. `payloads` and `count` may be null. `*count` is the number of
 * items there are, also when `capacity` is too small. TARN_ERR_STATE between insert and select.
 */
tarn_status tarn_local_sample(const struct tarn_sampler *sampler,
                              struct tarn_item *items,
                              void *payloads,
                              size_t capacity,
                              size_t *count);

/** As a root: every rank receives. */
#define TARN_ALL_RANKS -1

/**
 * Collective: writes the whole sample in draw order on the rank `root`, or on all for TARN_ALL_RANKS. The buffers of
 * other ranks may be null. `*count` is the size of the sample on every rank. Otherwise as `tarn_local_sample`.
 */
tarn_status tarn_gather_sample(struct tarn_sampler *sampler,
                               int root,
                               struct tarn_item *items,
                               void *payloads,
                               size_t capacity,
                               size_t *count);

/** An estimate of the sum of some quantity x over all items of positive weight in the stream. */
typedef struct tarn_estimate {
    /** Unbiased. */
    double total;
    /** Its square is unbiased for the variance of `total` if k is at least 2. */
    double standard_error;
} tarn_estimate;

/**
 * Collective: estimates the sum of x over the stream. `values[i]` is the x of this rank's item i in draw order, or 0
 * if the item is outside the subset of interest. `count` must be `tarn_local_size`.
 */
tarn_status tarn_estimate_total(struct tarn_sampler *sampler,
                                const double *values,
                                size_t count,
                                struct tarn_estimate *out);

/**
 * As `tarn_estimate_total`, from a whole sample that the caller holds. Not collective. Its errors go to
 * `tarn_last_error(NULL)`.
 */
tarn_status tarn_estimate_items(const struct tarn_item *items,
                                const double *values,
                                size_t count,
                                struct tarn_estimate *out);

/**
 * What it takes to understand a sample without its program. Start from `tarn_summary_of`. The totals are those of all
 * ranks together.
 */
typedef struct tarn_summary {
    /** `sizeof(tarn_summary)`. */
    size_t struct_size;
    /** The step of the last `tarn_set_time`, or 0 if there was none. */
    uint64_t step;
    /** Its time, or 0. */
    double time;
    /** The items of all batches and offers, whatever their weight. Saturates. */
    uint64_t items_seen;
    /** The sum of their valid weights. For floats it is good to about five digits. */
    double weight_seen;
    /** The size that was asked for. */
    uint64_t k;
    /** The size of the sample. */
    uint64_t size;
    /** The sampler's own seed. */
    uint64_t seed;
    /** That of the config, or else the one that came with a load or an absorb. 0 for none. */
    uint64_t payload_tag;
    /** TARN_WEIGHTED or TARN_UNIFORM. */
    uint32_t sampling;
    /** TARN_KEYS_*. */
    uint32_t keys;
    /** 1 if the stream has a step and a time, and otherwise 0. */
    uint32_t has_time;
    /**
     * 1 if `weight_seen` is that of the whole stream. 0 after an overflow, and once a filter may have left items out,
     * here or in a sample that was loaded or absorbed.
     */
    uint32_t weight_complete;
} tarn_summary;

/** A struct for tarn_get_summary to fill in. */
static inline tarn_summary tarn_summary_of(void) {
    tarn_summary summary;
    memset(&summary, 0, sizeof summary);
    summary.struct_size = sizeof summary;
    return summary;
}

/** Collective: fills in the same summary on all ranks. TARN_ERR_STATE between insert and select. */
tarn_status tarn_get_summary(struct tarn_sampler *sampler, struct tarn_summary *summary);

/**
 * Collective: counts the sampled items that repeat the ID and the weight of an earlier one, as ghost particles do that
 * two ranks have fed. It costs a gather without payloads. TARN_ERR_ARGUMENT unless the keys are by ID.
 */
tarn_status tarn_count_repeats(struct tarn_sampler *sampler, uint64_t *repeats);

/**
 * `statistic`: the sum of `values`. It uses the stream's weight where `weight_complete` of the summary is 1, and is
 * otherwise the plain estimate of `tarn_estimate_total`. So it is where a few giants outweigh the rest so far that
 * the weight has no digits left for those. `measure` is not read.
 */
#define TARN_TOTAL 0

/** `statistic`: the mean of `values`, in which each item counts `measure` times. */
#define TARN_MEAN 1

/** `statistic`: the sum of `values` over that of `measure`, which may be negative only here. */
#define TARN_RATIO 2

/** `statistic`: the least of `values` with at least the share `probability` of `measure` at or below it. */
#define TARN_QUANTILE 3

/** The largest `group_count`. */
#define TARN_MAX_GROUPS 1000000

/**
 * A question about all items of positive weight in the stream. Start from `tarn_query_of`. Each array has an entry for
 * each of this rank's items in draw order. `statistic`, `group_count` and `probability` are the same on all ranks.
 */
typedef struct tarn_query {
    /** `sizeof(tarn_query)`. */
    size_t struct_size;
    /** The length of the arrays: `tarn_local_size`. */
    size_t count;
    /** Finite numbers, also for items in no group. Null: all are 1. */
    const double *values;
    /** Finite numbers, such as masses or volumes. Null: all are 1. */
    const double *measure;
    /** Each item's bin, region or species, from 0 and below `group_count`. Negative: in none. Null: all in group 0. */
    const int32_t *groups;
    /** The number of answers. 0 means 1. Above 100, a call allocates memory for the time that it runs. */
    uint32_t group_count;
    /** TARN_TOTAL, TARN_MEAN, TARN_RATIO or TARN_QUANTILE. */
    uint32_t statistic;
    /** From 0 to 1. Only TARN_QUANTILE reads it. */
    double probability;
} tarn_query;

/** A query for one group, in which every item has the measure 1. `values` may be null for all 1. */
static inline tarn_query tarn_query_of(uint32_t statistic, const double *values, size_t count) {
    tarn_query query;
    memset(&query, 0, sizeof query);
    query.struct_size = sizeof query;
    query.count = count;
    query.values = values;
    query.statistic = statistic;
    return query;
}

/** The answer for one group. If the sample holds the whole stream, it is exact. */
typedef struct tarn_answer {
    /**
     * The estimate. A mean, ratio or quantile is NaN if the group's sampled `measure` adds up to 0, and so are its
     * standard error and interval.
     */
    double value;
    /** Its standard error. */
    double standard_error;
    /** The lower end of a 95% interval, which need not be symmetric. */
    double low;
    /** The upper end. */
    double high;
    /** How many equal contributions the answer is worth. */
    double effective_items;
    /** The sampled items in the group, on all ranks. */
    uint64_t items;
    /** Not 0: too few items carry the answer for its interval to be trusted. */
    uint32_t doubtful;
    /** 0. */
    uint32_t reserved;
} tarn_answer;

/**
 * Collective: writes an answer for each group, with the same bits on all ranks. After an error
 * nothing is written. TARN_ERR_STATE between insert and select.
 */
tarn_status tarn_ask(struct tarn_sampler *sampler, const struct tarn_query *query, struct tarn_answer *answers);

/**
 * As `tarn_ask` and with the same bits, from a whole sample that the caller holds and its summary. `query->count` is
 * the number of `items`, and must be the summary's `size`. Of the summary it also reads `k`, `items_seen`,
 * `weight_seen`, `weight_complete` and `sampling`. Not collective. Its errors go to `tarn_last_error(NULL)`.
 */
tarn_status tarn_ask_sample(const struct tarn_summary *summary,
                            const struct tarn_item *items,
                            const struct tarn_query *query,
                            struct tarn_answer *answers);

/* ---- 4. Write it to a file ---- */

/** A field's `type`: double. */
#define TARN_FIELD_F64 0

/** A field's `type`: float. */
#define TARN_FIELD_F32 1

/** A field's `type`: int64_t. */
#define TARN_FIELD_I64 2

/** A field's `type`: uint64_t. */
#define TARN_FIELD_U64 3

/** A field's `type`: int32_t. */
#define TARN_FIELD_I32 4

/** A field's `type`: uint32_t. */
#define TARN_FIELD_U32 5

/** A field's `type`: uint8_t. */
#define TARN_FIELD_U8 6

/** Numbers inside the payload that become a column of a file. */
typedef struct tarn_field {
    /** ASCII letters, digits and underscores, starting with a letter. No other column may have it. */
    const char *name;
    /** Of the first number, in bytes. It need not be aligned. */
    size_t offset;
    /** One of TARN_FIELD_*. */
    uint32_t type;
    /** How many numbers lie there without gaps: 1, or 3 for a position. */
    uint32_t count;
} tarn_field;

/**
 * Collective: writes the sample in draw order, with the columns id, weight, inclusion and the `count` fields. Rank 0
 * writes it, to its `path` and with its `fields`. The ending picks the format, in any letter case: .csv, .npy for a
 * structured array, or .vtp for points. Those lie at the first field of three reals. But if no such field has a
 * position's name, as "pos" is one, then two reals with such a name come first, and so do the reals "x", "y" and
 * perhaps "z". For HDF5 see tarn_hdf5.h.
 *
 * NAME.pvd is a time series. The sample goes to NAME_STEP.vtp beside it, with the step of the last `tarn_set_time` in
 * six digits or more. The index then lists that frame with its time, after those of earlier steps, and drops those of
 * later steps. TARN_ERR_STATE if the stream has no time, or if the times of the series would repeat or turn back.
 */
tarn_status tarn_write(struct tarn_sampler *sampler, const char *path, const struct tarn_field *fields, size_t count);

/**
 * Collective: as `tarn_write`, where `position` names the field or the fields of the points: "pos", "x,y" or "x,y,z".
 * They have two or three numbers in all; with two, z is 0.
 */
tarn_status tarn_write_points(struct tarn_sampler *sampler,
                              const char *path,
                              const struct tarn_field *fields,
                              size_t count,
                              const char *position);

/* ---- 5. Restart ---- */

/**
 * Collective: saves the whole checkpoint as one file, which rank 0 writes to its `path`. Whatever fails, and whenever
 * the job is killed, the path holds the old file or the new one, whole. TARN_ERR_STATE between insert and select.
 */
tarn_status tarn_save(struct tarn_sampler *sampler, const char *path);

/**
 * Collective: as `tarn_checkpoint_load`, from the file of `tarn_save` at rank 0's `path`, on any number of ranks. On
 * as many as saved it, the run continues bit for bit. TARN_ERR_FILE if the file is missing or cannot be read, and
 * TARN_ERR_CHECKPOINT if its contents are refused.
 */
tarn_status tarn_load(struct tarn_sampler *sampler, const char *path);

/**
 * Writes this rank's part of a checkpoint: `tarn_checkpoint_size` bytes. All ranks must save after the same select,
 * but they do not communicate. TARN_ERR_STATE between insert and select.
 */
tarn_status tarn_checkpoint_save(const struct tarn_sampler *sampler, void *buffer, size_t capacity);

/**
 * Collective: continues the stream of a checkpoint, or fails and changes nothing. Its parts are dealt out to any
 * number of ranks in any way, each part once; this rank gets `count` of them. The sampler must have the `k`, `k_max`,
 * `seed`, `sampling`, `keys` and `payload_size` of the saved one, and its `payload_tag` unless either is 0. If each
 * rank loads the part that it saved, the run continues bit for bit under the same release.
 */
tarn_status tarn_checkpoint_load(struct tarn_sampler *sampler,
                                 const void *const *parts,
                                 const size_t *sizes,
                                 size_t count);

/* ---- 6. Start again, or end ---- */

/**
 * Collective: starts a new stream, as a new sampler with this seed would. Errors not yet reported go with the old one.
 */
tarn_status tarn_reset(struct tarn_sampler *sampler, uint64_t seed);

/** Collective: frees a sampler in any state. Null is fine, and so is a call after MPI_Finalize. */
void tarn_free(struct tarn_sampler *sampler);

/* ---- Several samples ---- */

/**
 * Collective: makes a sampler on the ranks and the transport of `other`, with options of its own. It takes no further
 * communicator. Samplers that share a transport may be freed in any order, and their collective calls must not
 * overlap. Otherwise as `tarn_init_local`.
 */
tarn_status tarn_init_beside(struct tarn_sampler *other, const struct tarn_config *config, struct tarn_sampler **out);

/**
 * Collective: as `tarn_select` on each sampler, in shared messages. All ranks list the same samplers in the same
 * order, and these share a transport through `tarn_init_beside`. Otherwise all get TARN_ERR_MISMATCH or
 * TARN_ERR_ARGUMENT, and nothing changes.
 *
 * Returns the first error in the order given. An error of one sampler leaves the others whole. Afterwards
 * `tarn_last_error` of each has its own error, or "" if it had none. The stats of the first count all messages.
 */
tarn_status tarn_select_many(struct tarn_sampler *const *samplers, size_t count);

/**
 * Collective: makes `into` a sample of both streams, which must have no item in common. `from` is unchanged. It has
 * the same ranks, sampling, kind of keys and `payload_size`, a `payload_tag` that fits, and a k at least as large.
 * With keys by ID the seeds are equal. With jump keys they differ, unless `into` has seen nothing, and all runs that
 * end up in one sample need different seeds; the latest 256 are remembered. Otherwise TARN_ERR_MISMATCH, and no
 * change.
 *
 * Neither may have had an insert since its last select. They need not share a transport. `into` keeps its step and
 * time, and takes those of `from` if it has none. The text of an error goes to `into`.
 */
tarn_status tarn_absorb(struct tarn_sampler *into, const struct tarn_sampler *from);

/* ---- Resampling a live population. For MPI, call tarn_resampler_init of tarn_mpi.h. ---- */

/**
 * One rank's part of a resampler. Its ranks' batches, laid end to end in rank order, are the population. Calls with it
 * are collective. An error is the same on all ranks and changes nothing, unless it is TARN_ERR_TRANSPORT. Only one
 * thread at a time may use it.
 */
typedef struct tarn_resampler tarn_resampler;

/**
 * Makes a resampler for one process, without MPI. On failure `*out` is null and `tarn_resampler_error(NULL)` says why.
 */
tarn_status tarn_resampler_init_local(uint64_t seed, struct tarn_resampler **out);

/**
 * The cause of the resampler's last failed call, with the rank where it arose, or "" if there was none. For NULL it is
 * `tarn_last_error(NULL)`. Valid until the next failure or `tarn_resampler_free`.
 */
const char *tarn_resampler_error(const struct tarn_resampler *resampler);

/** Collective: frees a resampler in any state. Null is fine, and so is a call after MPI_Finalize. */
void tarn_resampler_free(struct tarn_resampler *resampler);

/**
 * `goal`: with W the sum of the magnitudes w, the level is W / size. An item gets w / level copies, rounded down or
 * up, and each weighs the level.
 */
#define TARN_EQUALIZE 0

/** `goal`: an item stays with the chance min(1, w / level), and then weighs max(w, level). */
#define TARN_THIN 1

/**
 * `scheme`: ordered pivotal sampling, which is safe for items in any order. Both schemes are unbiased, and give
 * exactly `size` copies.
 */
#define TARN_PIVOTAL 0

/** `scheme`: systematic resampling with one random number. The fastest, but it resonates with a periodic order. */
#define TARN_COMB 1

/** `scale`: weights that are not negative. In every scale, a batch with null weights has the magnitude 1 throughout. */
#define TARN_PLAIN_WEIGHTS 0

/** `scale`: weights count by their magnitude, and a copy keeps its parent's sign. */
#define TARN_SIGNED_WEIGHTS 1

/** `scale`: natural logarithms, -infinity included. `total` and `level` are logarithms too. */
#define TARN_LOG_WEIGHTS 2

/** `placement`: copies stay on their parent's rank. */
#define TARN_STAY 0

/**
 * `placement`: ranks differ by at most one copy, and the copies are in the order of the population. A run is then the
 * same on any number of ranks.
 */
#define TARN_IN_ORDER 1

/** `placement`: ranks differ by at most one copy, and only each rank's surplus leaves it. Its own copies come first. */
#define TARN_FEWEST_MOVES 2

/** The options of one resampling. Start from `tarn_resampling_of`. All but `kernel` must be the same on all ranks. */
typedef struct tarn_resampling {
    /** `sizeof(tarn_resampling)`. */
    size_t struct_size;
    /** The copies on all ranks together, from 1 to 2^53. Thinning keeps fewer only if fewer weights are not 0. */
    uint64_t size;
    /** With the seed, it gives the random numbers. 0 is one more than in the last call. Set it after a restart. */
    uint64_t generation;
    /** TARN_EQUALIZE or TARN_THIN. */
    uint32_t goal;
    /** TARN_PIVOTAL or TARN_COMB. */
    uint32_t scheme;
    /** TARN_*_WEIGHTS. */
    uint32_t scale;
    /** Where `tarn_move` puts the copies: TARN_STAY, TARN_IN_ORDER or TARN_FEWEST_MOVES. */
    uint32_t placement;
    /** TARN_KERNEL_*. It has no effect on the result. */
    uint32_t kernel;
    /** Must be 0. */
    uint32_t reserved;
} tarn_resampling;

/** Equalizes plain weights to `size` copies with the pivotal scheme, and leaves each copy with its parent. */
static inline tarn_resampling tarn_resampling_of(uint64_t size) {
    tarn_resampling how;
    memset(&how, 0, sizeof how);
    how.struct_size = sizeof how;
    how.size = size;
    return how;
}

/**
 * The result of a resampling. Start from `tarn_outcome_of`. All but `local_size` and `first` have the same bits on all
 * ranks, and for any number of ranks.
 */
typedef struct tarn_outcome {
    /** `sizeof(tarn_outcome)`. */
    size_t struct_size;
    /** The sum W of all magnitudes. It is infinite if no double holds it. */
    double total;
    /** See the goals. Where thinning keeps every item that has a weight, it is the weight 0. */
    double level;
    /** W^2 over the sum of w^2, before. Nothing has moved yet, so a caller may still decide against it. */
    double effective_size;
    /** The copies of all ranks. */
    uint64_t size;
    /** The generation whose random numbers were used. */
    uint64_t generation;
    /** The copies that this rank holds after `tarn_move`. */
    uint64_t local_size;
    /** Those that all lower ranks hold then, for new IDs and random streams. */
    uint64_t first;
} tarn_outcome;

/** A struct for tarn_resample to fill in. */
static inline tarn_outcome tarn_outcome_of(void) {
    tarn_outcome outcome;
    memset(&outcome, 0, sizeof outcome);
    outcome.struct_size = sizeof outcome;
    return outcome;
}

/**
 * Collective: writes a number of copies for each item, and reads only the batch's weights. `copies` must not overlap
 * those, and `outcome` may be null.
 *
 * An invalid weight, or no weight above 0 on any rank, is TARN_ERR_WEIGHT. An item that could get more than 2^32 - 1
 * copies is TARN_ERR_ARGUMENT. After an error nothing is written, and no generation is used up.
 */
tarn_status tarn_resample(struct tarn_resampler *resampler,
                          const struct tarn_batch *population,
                          const struct tarn_resampling *how,
                          uint32_t *copies,
                          struct tarn_outcome *outcome);

/**
 * Collective: carries out the last `tarn_resample` on one array of packed records, one for each item. Call it once for
 * each array, with `copies` as they were written. `out` has room for `capacity` records and gets `local_size`. It must
 * not overlap the other arrays. A parent is sent to a rank once, whatever its copies.
 */
tarn_status tarn_move(struct tarn_resampler *resampler,
                      const uint32_t *copies,
                      const void *records,
                      size_t record_size,
                      void *out,
                      size_t capacity);

/** The weight of a copy whose parent had this weight, in the scale of the resampling. */
static inline double tarn_copy_weight(const tarn_resampling *how, const tarn_outcome *outcome, double parent) {
    /* With integers, so that no floating-point mode matters. */
    const uint64_t minus = UINT64_C(1) << 63;
    uint64_t bits, level, sign;
    memcpy(&bits, &parent, sizeof bits);
    memcpy(&level, &outcome->level, sizeof level);
    sign = how->scale == TARN_SIGNED_WEIGHTS ? bits & minus : 0;
    bits ^= sign;
    /* The bits of negative doubles are in the opposite order, and above all others. */
    if (how->goal != TARN_THIN || ((bits | level) & minus ? bits > level : bits < level)) {
        bits = level;
    }
    bits |= sign;
    memcpy(&parent, &bits, sizeof parent);
    return parent;
}

/** An item of this rank that goes to one rank, which may be this one. */
typedef struct tarn_departure {
    /** Its index in the batch. */
    uint64_t index;
    /** The copies that the receiver makes of it. */
    uint32_t copies;
    /** The receiver. */
    int32_t rank;
} tarn_departure;

/** What this rank gets from one rank, which may be this one. */
typedef struct tarn_arrival {
    /** The sender's departures for this rank. */
    uint64_t parents;
    /** The sum of their copies. */
    uint64_t copies;
    /** The place of the first of those among this rank's `local_size` copies. */
    uint64_t start;
    /** The sender. */
    int32_t rank;
    /** 0. */
    uint32_t reserved;
} tarn_arrival;

/**
 * What `tarn_move` would do on this rank. Start from `tarn_plan_of`. The lists belong to the resampler, and last until
 * its next `tarn_get_plan` that succeeds, or until it is freed.
 */
typedef struct tarn_plan {
    /** `sizeof(tarn_plan)`. */
    size_t struct_size;
    /** In the order of the items. Those for one rank stand together. */
    const struct tarn_departure *departures;
    /** Their number. */
    size_t departure_count;
    /** In the order of their `start`, one for each sender. */
    const struct tarn_arrival *arrivals;
    /** Their number. */
    size_t arrival_count;
} tarn_plan;

/** A struct for tarn_get_plan to fill in. */
static inline tarn_plan tarn_plan_of(void) {
    tarn_plan plan;
    memset(&plan, 0, sizeof plan);
    plan.struct_size = sizeof plan;
    return plan;
}

/**
 * Collective: the last `tarn_resample` as lists, for particles that are not flat records and that you send yourself.
 */
tarn_status tarn_get_plan(struct tarn_resampler *resampler, const uint32_t *copies, struct tarn_plan *plan);

/* ---- Data on a device ---- */

/** Defined in tarn_filter.h. */
struct tarn_filter;

/**
 * Writes a filter with this rank's present threshold; see tarn_filter.h. It does not communicate, and is allowed
 * between inserts. TARN_ERR_ARGUMENT unless the keys are by ID. After an error the filter lets everything pass, so a
 * rank can go on to the next collective call. Items that it leaves out are not counted, so the summary no longer calls
 * the weight complete.
 */
tarn_status tarn_get_filter(const struct tarn_sampler *sampler, struct tarn_filter *out);

/* ---- Finding sampled particles again ---- */

/**
 * A set of IDs that finds its members in later batches, on whichever rank they are by then. It never communicates,
 * and `tarn_last_error(NULL)` has the causes of its errors. Threads may share one while none adds to it.
 */
typedef struct tarn_tracker tarn_tracker;

/** An item of a batch whose ID is tracked. */
typedef struct tarn_match {
    /** Its index in the batch. */
    uint64_t index;
    /** The number of its ID in the tracker. */
    uint64_t number;
} tarn_match;

/** Makes an empty tracker on the heap. `*out` is null after an error. */
tarn_status tarn_tracker_init(struct tarn_tracker **out);

/**
 * Adds the IDs of these items, and numbers new ones from 0 in the order of adding. An ID that is there keeps its
 * number. After TARN_ERR_MEMORY none was added.
 */
tarn_status tarn_tracker_add(struct tarn_tracker *tracker, const struct tarn_item *items, size_t count);

/** The number of different IDs that have been added; 0 for null. */
uint64_t tarn_tracker_size(const struct tarn_tracker *tracker);

/** The number of an ID, or -1 if it is not tracked or the tracker is null. */
int64_t tarn_tracker_find(const struct tarn_tracker *tracker, uint64_t id);

/**
 * Writes the items of the batch whose IDs are tracked, in the order of the batch. It reads only the IDs. `count` may
 * be null. `*count` is the number of matches, also when `capacity` is too small: that gives TARN_ERR_ARGUMENT and the
 * first `capacity` of them. `tarn_tracker_size` is enough unless the batch repeats an ID.
 */
tarn_status tarn_tracker_scan(const struct tarn_tracker *tracker,
                              const struct tarn_batch *batch,
                              struct tarn_match *matches,
                              size_t capacity,
                              size_t *count);

/** Frees a tracker. Null is allowed. */
void tarn_tracker_free(struct tarn_tracker *tracker);

/* ---- Counters, and facts about the library ---- */

/**
 * One rank's counters since init or reset. Start from `tarn_stats_of`. Loading a checkpoint sets the first three to
 * their sums over the parts that this rank loads, and the other counters to 0.
 */
typedef struct tarn_stats {
    /** `sizeof(tarn_stats)`. */
    size_t struct_size;
    /** The items of all batches and offers, whatever their weight. Saturates. */
    uint64_t items_seen;
    /**
     * The sum of their valid weights. For floats it is good to about five digits, which the sample does not depend on.
     */
    double weight_seen;
    /** The candidates that entered the reservoir, and the offers that were given a place for a payload. */
    uint64_t insertions;
    /** The selects carried out. */
    uint64_t selects;
    /** Those of them that had to find a new threshold. */
    uint64_t selections;
    /** Their depths together: rounds of pivots, or collectives of TARN_SELECT_AUTO. */
    uint64_t selection_rounds;
    /** The all-reductions. A single rank makes none. */
    uint64_t collectives;
    /** The calls of `send_receive`. */
    uint64_t messages;
    /** The bytes that both were given to send. */
    uint64_t bytes_sent;
    /** The memory in use now. */
    uint64_t memory_bytes;
    /** The threshold of the last select, rounded to a double. Infinite until something is left out. */
    double threshold;
    /** The kernel in use. Never TARN_KERNEL_AUTO. */
    uint32_t kernel;
    /** 0. */
    uint32_t reserved;
} tarn_stats;

/** A struct for tarn_get_stats to fill in. */
static inline tarn_stats tarn_stats_of(void) {
    tarn_stats stats;
    memset(&stats, 0, sizeof stats);
    stats.struct_size = sizeof stats;
    return stats;
}

/** Fills in this rank's counters. Allowed in every state. */
tarn_status tarn_get_stats(const struct tarn_sampler *sampler, struct tarn_stats *stats);

/** 1 if this CPU can run the kernel, and otherwise 0. */
int tarn_kernel_available(uint32_t kernel);

/** "auto", "portable", "avx2" or "avx512". Null for an unknown kernel. */
const char *tarn_kernel_name(uint32_t kernel);

/** 1 if the library was built against an MPI. If not, `tarn_init` uses the callbacks of tarn_mpi.h. */
int tarn_has_mpi(void);

/** The version of the library, such as "1.2.3". */
const char *tarn_version(void);

/* ---- Your own transport ---- */

/** As a peer of `send_receive`: nothing is sent, or nothing received. */
#define TARN_NO_RANK -2

/** The longest message that a transport is given, in bytes, unless it sets `max_message_size`. */
#define TARN_MAX_MESSAGE_SIZE 8192

/** The largest `context_size` of a transport. */
#define TARN_MAX_CONTEXT_SIZE 256

/**
 * Communication as callbacks; tarn_mpi.h has a ready one for MPI. They are called on the caller's thread, in the
 * default floating-point mode. Those that communicate return 0 for success, and any other code gives
 * TARN_ERR_TRANSPORT.
 */
typedef struct tarn_transport {
    /** `sizeof(tarn_transport)`. */
    size_t struct_size;
    /** The first argument of every callback. */
    void *context;
    /**
     * If not 0, init copies this many bytes of `context` (at most TARN_MAX_CONTEXT_SIZE), and callbacks get the copy,
     * aligned to 16. A transport then needs no allocation. The copy may move between callbacks.
     */
    size_t context_size;
    /** This rank, from 0. */
    int32_t rank;
    /** The number of ranks. */
    int32_t ranks;
    /**
     * Combines the `send` of all ranks with `tarn_merge`, in any order, into `receive` on every rank. `size` is the
     * same on all ranks: a power of two from 64 to `max_message_size`.
     */
    int (*all_reduce)(void *context, const void *send, void *receive, size_t size);
    /**
     * As MPI_Sendrecv; `to` or `from` may be TARN_NO_RANK. The message that arrives may be shorter than `capacity`,
     * and tells its own length. May be null except for TARN_SELECT_GATHER and TARN_SELECT_SHUFFLED. Gathering is
     * much faster if all ranks have it, and a resampler needs it to move copies between ranks.
     */
    int (*send_receive)(void *context,
                        int32_t to,
                        const void *send,
                        size_t size,
                        int32_t from,
                        void *receive,
                        size_t capacity);
    /**
     * Called once: when the resampler or the last sampler on this transport is freed, or by an init that fails after
     * it has accepted the size of this struct. May be null.
     */
    void (*release)(void *context);
    /** Asked before each collective call, which gives TARN_ERR_STATE if it returns 0. May be null. */
    int (*is_running)(void *context);
    /**
     * The longest message that the callbacks take, in bytes: at least TARN_MAX_MESSAGE_SIZE, for which 0 stands. A
     * sampler keeps to the least of all ranks, and never uses more than 65536.
     */
    size_t max_message_size;
    /**
     * As MPI_Allgather of `size` bytes from each rank, which are at most 64. May be null. Unless all ranks have it, a
     * resampler uses `all_reduce`, and needs more calls of that where there are hundreds of ranks.
     */
    int (*all_gather)(void *context, const void *send, void *receive, size_t size);
} tarn_transport;

/** Collective: makes a sampler that communicates through callbacks. Otherwise as `tarn_init_local`. */
tarn_status tarn_init_transport(const struct tarn_transport *transport,
                                const struct tarn_config *config,
                                struct tarn_sampler **out);

/**
 * Combines the message `from` into the message `into`, for a transport's `all_reduce`. It is commutative and
 * associative, to the last bit. Both must be whole messages of `size` bytes that do not overlap, at any alignment.
 */
void tarn_merge(const void *from, void *into, size_t size);

/**
 * For a transport that fails before it can call `tarn_init_transport`: makes `message` that of
 * `tarn_last_error(NULL)`, sets `*out` to null if `out` is not, and returns `status`.
 */
tarn_status tarn_fail_init(tarn_status status, const char *message, struct tarn_sampler **out);

/**
 * Collective: makes a resampler that communicates through callbacks. All ranks pass the same seed. Otherwise as
 * `tarn_resampler_init_local`.
 */
tarn_status tarn_resampler_init_transport(const struct tarn_transport *transport,
                                          uint64_t seed,
                                          struct tarn_resampler **out);

/* ---- For bindings, and for Tarn's other headers ---- */

/**
 * What `tarn_init` of tarn_mpi.h calls if `tarn_has_mpi()`. `comm` points to the communicator, `world` to a copy of
 * the program's MPI_COMM_WORLD, and `handle_size` is its `sizeof(MPI_Comm)`. By these a program for another MPI gets
 * TARN_ERR_MISMATCH before any MPI call.
 */
tarn_status tarn_init_comm(const void *comm,
                           const void *world,
                           size_t handle_size,
                           const struct tarn_config *config,
                           struct tarn_sampler **out);

/** As `tarn_init_comm`, for `tarn_resampler_init`. */
tarn_status tarn_resampler_init_comm(const void *comm,
                                     const void *world,
                                     size_t handle_size,
                                     uint64_t seed,
                                     struct tarn_resampler **out);

/**
 * For a rank whose own work has failed: stands in for its next `tarn_resample`, `tarn_move` or `tarn_get_plan`, which
 * then fails on the other ranks too, with this message. The status is TARN_ERR_MEMORY or TARN_ERR_WEIGHT if that is
 * given, and otherwise TARN_ERR_ARGUMENT, unless another rank has a graver one.
 */
tarn_status tarn_resampler_fail(struct tarn_resampler *resampler, tarn_status status, const char *message);

/**
 * For bindings that check arguments of their own: acts as an insert whose batch is refused with this message, so that
 * the next select gives TARN_ERR_ARGUMENT on all ranks.
 */
tarn_status tarn_fail_insert(struct tarn_sampler *sampler, const char *message);

/** As `tarn_fail_insert`, for a feeder. */
tarn_status tarn_feeder_fail(struct tarn_feeder *feeder, const char *message);

/** Not for programs: the shape of a Fortran array. The first dimension is the fastest. */
typedef struct tarn_private_grid {
    /** Up to 15. */
    uint64_t dimensions;
    /** The elements along each. */
    uint64_t extents[15];
    /** In bytes. */
    int64_t strides[15];
} tarn_private_grid;

/**
 * For tarn_hdf5.h, so it never changes. The steps around the writing of the rows, in their order. Rank 0 takes them,
 * and so do all other ranks if they have its file open too.
 */
typedef struct tarn_private_group {
    /** Holds the cause when a step has failed. */
    const char *cause;
    /** Checks the group, and counts the ranks that have opened its file together. */
    tarn_status (*inspect)(void *context, uint64_t *ranks);
    /** A hash of all that those ranks must have in common. */
    uint64_t (*digest)(void *context);
    /** Makes the datasets. */
    tarn_status (*create)(void *context);
    /** Closes them. */
    tarn_status (*finish)(void *context);
    /** Sets an attribute, or removes it for a null `value`. TARN_FIELD_U8 stands for a string. */
    tarn_status (*describe)(void *context, const char *name, uint32_t kind, const void *value);
} tarn_private_group;

/** Not for programs. As `tarn_feeder_insert`, where a grid that is not null replaces the batch's stride. */
tarn_status tarn_private_insert_grids(struct tarn_feeder *feeder,
                                      const struct tarn_batch *batch,
                                      const struct tarn_private_grid *weights,
                                      const struct tarn_private_grid *ids);

/**
 * For the Python package. Sets those options in `config` that `tarn_load` needs for the file at `path`. Only that load
 * shows that they are not damaged. Its errors go to `tarn_last_error(NULL)`.
 */
tarn_status tarn_private_saved_config(const char *path, struct tarn_config *config);

/** For the tarn_hdf5.h of 0.2.0, which programs keep inline. As `tarn_private_write_group` with no `group`. */
tarn_status tarn_private_write_slabs(struct tarn_sampler *sampler,
                                     const struct tarn_field *fields,
                                     size_t count,
                                     tarn_status (*take)(void *context,
                                                         size_t column,
                                                         uint64_t first,
                                                         uint64_t rows,
                                                         const void *values,
                                                         const char **cause),
                                     void *context);

/**
 * For tarn_hdf5.h, so it never changes. Collective: between the steps `create` and `finish`, `take` gets on rank 0 the
 * packed values of each column for one block of rows after another, or for no rows if the sample is empty. The columns
 * are id, weight, inclusion and the fields. It returns TARN_OK, or sets `*cause` and returns another status.
 */
tarn_status tarn_private_write_group(struct tarn_sampler *sampler,
                                     const struct tarn_field *fields,
                                     size_t count,
                                     tarn_status (*take)(void *context,
                                                         size_t column,
                                                         uint64_t first,
                                                         uint64_t rows,
                                                         const void *values,
                                                         const char **cause),
                                     const struct tarn_private_group *group,
                                     void *context);

/**
 * For a binding whose own work has failed on this rank: stands in for its call of `tarn_gather_sample`,
 * `tarn_estimate_total`, `tarn_ask` or `tarn_checkpoint_load`, which then gives TARN_ERR_ARGUMENT with this message on
 * the other ranks. The sampler is unchanged.
 */
tarn_status tarn_private_refuse(struct tarn_sampler *sampler, const char *message);

/**
 * For bindings: makes `message` that of `tarn_last_error(sampler)`, where `sampler` may be null, and changes nothing
 * else. Returns TARN_ERR_MEMORY if that is the `status`, and otherwise TARN_ERR_ARGUMENT.
 */
tarn_status tarn_private_fail(const struct tarn_sampler *sampler, tarn_status status, const char *message);

/** Not for programs. As `tarn_resample`, where a grid that is not null replaces the stride of the weights. */
tarn_status tarn_private_resample_grid(struct tarn_resampler *resampler,
                                       const struct tarn_batch *population,
                                       const struct tarn_private_grid *weights,
                                       const struct tarn_resampling *how,
                                       uint32_t *copies,
                                       struct tarn_outcome *outcome);

/**
 * For bindings, and not collective: this rank's items in the last `tarn_resample`, and its `local_size`. Both are 0
 * where there was none.
 */
void tarn_private_last_sizes(struct tarn_resampler *resampler, uint64_t *items, uint64_t *local_size);

/** Not for programs. As `tarn_process_batch`, where a grid that is not null replaces the batch's stride. */
tarn_status tarn_private_process_grids(struct tarn_sampler *sampler,
                                       const struct tarn_batch *batch,
                                       const struct tarn_private_grid *weights,
                                       const struct tarn_private_grid *ids);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* TARN_H */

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

/** A grid with no dimensions yet. */
static inline tarn_grid tarn_grid_of(void) {
    tarn_grid grid;
    memset(&grid, 0, sizeof grid);
    grid.struct_size = sizeof grid;
    return grid;
}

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

/** A struct for tarn_get_stats to fill in. */
static inline tarn_stats tarn_stats_of(void) {
    tarn_stats stats;
    memset(&stats, 0, sizeof stats);
    stats.struct_size = sizeof stats;
    return stats;
}

/** A struct for tarn_get_summary to fill in. */
static inline tarn_summary tarn_summary_of(void) {
    tarn_summary summary;
    memset(&summary, 0, sizeof summary);
    summary.struct_size = sizeof summary;
    return summary;
}

/** Equalizes plain weights to `size` copies with the pivotal scheme, and leaves each copy with its parent. */
static inline tarn_resampling tarn_resampling_of(uint64_t size) {
    tarn_resampling how;
    memset(&how, 0, sizeof how);
    how.struct_size = sizeof how;
    how.size = size;
    return how;
}

/** A struct for tarn_resample to fill in. */
static inline tarn_outcome tarn_outcome_of(void) {
    tarn_outcome outcome;
    memset(&outcome, 0, sizeof outcome);
    outcome.struct_size = sizeof outcome;
    return outcome;
}

/** A struct for tarn_get_plan to fill in. */
static inline tarn_plan tarn_plan_of(void) {
    tarn_plan plan;
    memset(&plan, 0, sizeof plan);
    plan.struct_size = sizeof plan;
    return plan;
}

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

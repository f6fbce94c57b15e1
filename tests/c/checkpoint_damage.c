/* Checkpoints that must be refused, with the cause named and the sampler unchanged. */
#include "support/suite.h"

static tarn_config usual_config(void) { return with_payload(tarn_config_of(6, 1), 3); }

static parts parts_of_run(tarn_config config, uint64_t first_id, int batches) {
    stream s = stream_open(MPI_COMM_WORLD, config);
    stream_feed(s, first_id, 100, batches);
    parts p = save_parts(s.sampler, ranks);
    tarn_free(s.sampler);
    return p;
}

static stream open_target(void) {
    stream s = stream_open(MPI_COMM_WORLD, usual_config());
    stream_feed(s, 0, 50, 1);
    return s;
}

/* Unchanged means that the run goes on as if nothing had been tried. */
static void close_unchanged(stream s) {
    stream_feed(s, 50, 50, 3);
    CHECK(stream_verify(s, 200) == digest_of_run(MPI_COMM_WORLD, s.config, 50, 4));
    tarn_free(s.sampler);
}

static void check_refused(stream target, const parts *p, const char *cause) {
    RETURNS(TARN_ERR_CHECKPOINT, load_parts(target.sampler, ranks, p, 0));
    SAYS(target.sampler, "%s", cause);
}

TEST(a_part_of_the_wrong_length_is_refused, ON_1 | ON_2) {
    stream target = open_target();
    parts p = parts_of_run(usual_config(), 0, 2), damaged = p;
    int last = ranks - 1;
    guarded memory = guarded_alloc(p.sizes[last] + 1);
    for (size_t size = 0; size <= p.sizes[last] + 1; size++) {
        if (size == p.sizes[last]) continue;
        damaged.bytes[last] = memcpy(memory.end - size, p.bytes[last], size < p.sizes[last] ? size : size - 1);
        damaged.sizes[last] = size;
        check_refused(target, &damaged, size < p.sizes[last] ? "short" : "");
    }
    guarded_free(memory);
    parts_free(p);
    close_unchanged(target);
}

TEST(any_flipped_bit_is_refused, ON_1 | ON_2) {
    stream target = open_target();
    parts p = parts_of_run(usual_config(), 0, 2);
    int last = ranks - 1;
    for (size_t bit = 0; bit < 8 * p.sizes[last]; bit++) {
        p.bytes[last][bit / 8] ^= 1 << bit % 8;
        check_refused(target, &p, bit / 8 >= p.sizes[last] - 40 ? "checksum" : "");
        p.bytes[last][bit / 8] ^= 1 << bit % 8;
    }
    parts_free(p);
    close_unchanged(target);
}

TEST(a_missing_or_doubled_part_is_refused, ON_ALL) {
    stream target = open_target();
    parts p = parts_of_run(usual_config(), 0, 2), dealt = p;
    int last = ranks - 1;
    for (dealt.count = 0; dealt.count < p.count; dealt.count++) check_refused(target, &dealt, "missing");
    dealt.count = p.count + 1;
    dealt.bytes[p.count] = p.bytes[last];
    dealt.sizes[p.count] = p.sizes[last];
    check_refused(target, &dealt, "twice");
    if (ranks > 1) { /* the right number of parts, but one in place of another */
        dealt.count = p.count;
        dealt.bytes[0] = p.bytes[last];
        dealt.sizes[0] = p.sizes[last];
        check_refused(target, &dealt, "twice");
    }
    parts_free(p);
    close_unchanged(target);
}

static void check_foreign_config(stream target, tarn_config config, const char *cause) {
    parts p = parts_of_run(config, 0, 2);
    check_refused(target, &p, cause);
    parts_free(p);
}

#define CHECK_FOREIGN(target, field, value)                                                                            \
    do {                                                                                                               \
        tarn_config other = usual_config();                                                                            \
        other.field = value;                                                                                           \
        check_foreign_config(target, other, #field);                                                                   \
    } while (0)

TEST(a_checkpoint_of_another_configuration_is_refused, ON_FEW) {
    stream target = open_target();
    CHECK_FOREIGN(target, k, 5);
    CHECK_FOREIGN(target, k_max, 9);
    CHECK_FOREIGN(target, seed, 2);
    CHECK_FOREIGN(target, sampling, TARN_UNIFORM);
    CHECK_FOREIGN(target, keys, TARN_KEYS_BY_ID);
    CHECK_FOREIGN(target, payload_size, 4);
    close_unchanged(target);
}

TEST(a_part_from_another_moment_or_stream_is_refused, ON_SEVERAL) {
    stream target = open_target();
    parts p = parts_of_run(usual_config(), 0, 2);
    FOR_EACH(parts, other, parts_of_run(usual_config(), 0, 3), parts_of_run(usual_config(), 1000, 2)) {
        parts mixed = p;
        mixed.bytes[1] = other.bytes[1];
        mixed.sizes[1] = other.sizes[1];
        check_refused(target, &mixed, "");
        parts_free(other);
    }
    parts_free(p);
    close_unchanged(target);
}

/* Byte offsets in a part, from docs/checkpoints.md. */
enum { VERSION_AT = 8, PARTS_AT = 64, THRESHOLD_AT = 80, SIZE_AT = 88, PART_AT = 104, FIRST_KEY_AT = 152 };

static void put_field(unsigned char *at, uint64_t value) {
    for (int byte = 0; byte < 8; byte++) at[byte] = (unsigned char)(value >> 8 * byte);
}

/* The field is changed in every part and the checksums are made right, so that only the value can give it away. */
static void check_impossible(stream target, size_t offset, uint64_t value, const char *cause) {
    parts p = parts_of_run(usual_config(), 0, 2);
    for (int i = 0; i < p.count; i++) {
        size_t end = p.sizes[i] - 8;
        if (offset < end) put_field(p.bytes[i] + offset, value);
        put_field(p.bytes[i] + end, crc64(p.bytes[i], end));
    }
    check_refused(target, &p, cause);
    parts_free(p);
}

TEST(an_impossible_field_or_a_newer_version_is_refused, ON_FEW) {
    const uint64_t tiny_key = 1000ull << 52, nan = 0x7ff8ull << 48;
    stream target = open_target();
    check_impossible(target, 0, 0, "not a Tarn checkpoint");
    check_impossible(target, VERSION_AT, 3, "newer");
    FOR_EACH(uint64_t, key, 0, tiny_key, UINT64_MAX - 1) check_impossible(target, THRESHOLD_AT, key, "threshold");
    FOR_EACH(uint64_t, count, 0, UINT64_MAX) check_impossible(target, PARTS_AT, count, "part number");
    check_impossible(target, PART_AT, (uint64_t)ranks, "part number");
    check_impossible(target, SIZE_AT, 7, "size");
    check_impossible(target, FIRST_KEY_AT, 0, "key");
    FOR_EACH(uint64_t, weight, 0, nan) check_impossible(target, FIRST_KEY_AT + 16, weight, "weight");
    close_unchanged(target);
}

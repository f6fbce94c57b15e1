/* The tracker finds its IDs in any layout, and survives bad arguments and a lack of memory. */
#include "support/suite.h"

enum { TRACKED = 3000, BATCH = 10000 };

/* The ID 3 (TRACKED - 1 - n) gets the number n. */
static tarn_status add_range(tarn_tracker *tracker, size_t first, size_t count) {
    static tarn_item items[TRACKED];
    for (size_t i = 0; i < count; i++) items[i].id = 3 * (TRACKED - 1 - first - i);
    return tarn_tracker_add(tracker, items, count);
}

/* For a batch of the IDs from 0 to BATCH - 1. */
static void check_scan(const tarn_tracker *tracker, tarn_batch batch) {
    static tarn_match matches[TRACKED];
    size_t count;
    OK(tarn_tracker_scan(tracker, &batch, matches, TRACKED, &count));
    CHECK(count == TRACKED);
    for (size_t i = 0; i < count; i++) CHECK(matches[i].index == 3 * i && matches[i].number == TRACKED - 1 - i);
}

TEST(a_tracker_reads_ids_in_any_layout_and_nothing_else, ON_1) {
    tarn_tracker *tracker;
    OK(tarn_tracker_init(&tracker));
    OK(add_range(tracker, 0, 2000));
    OK(add_range(tracker, 1000, 2000));
    CHECK(tarn_tracker_size(tracker) == TRACKED);
    CHECK(tarn_tracker_find(tracker, 0) == TRACKED - 1 && tarn_tracker_find(tracker, 1) == -1);

    guarded nothing = guarded_alloc(1);
    tarn_batch batch = tarn_batch_of((const double *)nothing.end, BATCH, 0);
    batch.payloads = nothing.end;
    batch.weight_stride = 1;
    check_scan(tracker, batch);
    FOR_EACH(size_t, width, 4, 8)
        FOR_EACH(size_t, gap, 0, 1, 8) {
            size_t stride = width + gap, bytes = (BATCH - 1) * stride + width;
            guarded pages = guarded_alloc(bytes);
            unsigned char *ids = pages.end - bytes;
            for (uint64_t id = 0; id < BATCH; id++) {
                uint32_t short_id = (uint32_t)id;
                memcpy(ids + id * stride, width == 4 ? (void *)&short_id : (void *)&id, width);
            }
            batch.ids = ids;
            batch.id_type = width == 4 ? TARN_U32 : TARN_U64;
            batch.id_stride = gap ? stride : 0;
            check_scan(tracker, batch);
            guarded_free(pages);
        }
    guarded_free(nothing);
    tarn_tracker_free(tracker);
}

TEST(a_tracker_refuses_bad_arguments_and_counts_past_the_capacity, ON_1) {
    tarn_tracker *tracker;
    tarn_match matches[3] = {{0}};
    tarn_batch batch = tarn_batch_of(NULL, 10, 0);
    size_t count;
    RETURNS(TARN_ERR_ARGUMENT, tarn_tracker_init(NULL));
    OK(tarn_tracker_init(&tracker));
    OK(tarn_tracker_add(tracker, NULL, 0));
    OK(tarn_tracker_scan(tracker, &batch, NULL, 0, NULL));
    RETURNS(TARN_ERR_ARGUMENT, tarn_tracker_add(tracker, NULL, 1));
    RETURNS(TARN_ERR_ARGUMENT, add_range(NULL, 0, 1));
    OK(add_range(tracker, 0, TRACKED));

    RETURNS(TARN_ERR_ARGUMENT, tarn_tracker_scan(tracker, &batch, matches, 2, &count));
    SAYS(NULL, "4 matches, but the capacity is 2");
    CHECK(count == 4 && matches[1].index == 3 && matches[2].index == 0);
    RETURNS(TARN_ERR_ARGUMENT, tarn_tracker_scan(NULL, &batch, matches, 3, &count));
    CHECK(count == 0);
    RETURNS(TARN_ERR_ARGUMENT, tarn_tracker_scan(tracker, NULL, matches, 3, &count));
    RETURNS(TARN_ERR_ARGUMENT, tarn_tracker_scan(tracker, &batch, NULL, 3, &count));
    CHECK(tarn_tracker_size(NULL) == 0 && tarn_tracker_find(NULL, 0) == -1);
    tarn_tracker_free(tracker);
    tarn_tracker_free(NULL);
}

TEST(a_tracker_that_runs_out_of_memory_is_unchanged, ON_1) {
    tarn_tracker *tracker;
    heap_watch(1);
    RETURNS(TARN_ERR_MEMORY, tarn_tracker_init(&tracker));
    CHECK(tracker == NULL);
    FOR_EACH(long, call, 1, 2) { /* the table, then the sieve */
        heap_watch(0);
        OK(tarn_tracker_init(&tracker));
        OK(add_range(tracker, 0, 10));
        heap_watch(call);
        RETURNS(TARN_ERR_MEMORY, add_range(tracker, 0, TRACKED));
        heap_watch(0);
        CHECK(tarn_tracker_size(tracker) == 10 && tarn_tracker_find(tracker, 0) == -1);
        OK(add_range(tracker, 10, TRACKED - 10));
        check_scan(tracker, tarn_batch_of(NULL, BATCH, 0));
        tarn_tracker_free(tracker);
    }
}

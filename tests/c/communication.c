/* What Tarn sends, as the MPI profiling interface sees it. */
#include "support/suite.h"

/* The workload of the paper: from an empty reservoir, batches of fresh weights between 0 and 100. */
TEST(auto_needs_about_one_collective_a_batch, ON_2 | NATIVE) {
    enum { BATCH = 100000, BATCHES = 2000 };
    static double weights[BATCH];
    struct run {
        uint64_t k;
        tarn_sampler *sampler;
        long collectives, largest_message;
    } runs[] = {{.k = 1000}, {.k = 10000}, {.k = 100000}}, *const end = runs + LENGTH(runs);
    for (struct run *r = runs; r < end; r++) r->sampler = open_sampler(MPI_COMM_WORLD, tarn_config_of(r->k, 1));
    for (uint64_t step = 0; step < BATCHES; step++) {
        tarn_batch batch = tarn_batch_of(weights, BATCH, (step * ranks + rank) * BATCH);
        for (size_t i = 0; i < BATCH; i++) weights[i] = (double)(hash(batch.first_id + i) >> 11) * 0x1p-53 * 100;
        for (struct run *r = runs; r < end; r++) {
            mpi_watch(0);
            OK(tarn_process_batch(r->sampler, &batch));
            CHECK(mpi.send_receives == 0);
            r->collectives += mpi.all_reduces;
            if (mpi.largest_message > r->largest_message) r->largest_message = mpi.largest_message;
        }
    }
    for (struct run *r = runs; r < end; r++) {
        double mean = (double)r->collectives / BATCHES;
        report("k = %6" PRIu64 ": %.3f collectives a batch, largest message %ld bytes", r->k, mean, r->largest_message);
        CHECK(mean >= 1 && mean <= 1.05 && r->largest_message <= 8 * (long)KIB && tarn_size(r->sampler) == r->k);
        tarn_free(r->sampler);
    }
}

/* A search that only halved its range would need 64 rounds to tell two keys apart, and 64 more for their IDs. */
TEST(auto_ends_quickly_when_predictions_fail, ON_2 | ON_8 | NATIVE) {
    const int steps = ranks == 2 ? 30 : 10;
    const long limit = 24;
    tarn_config config = by_id(tarn_config_of(ranks == 2 ? 20000 : 3000, 1));
    FOR_WORKLOADS(w) {
        tarn_sampler *sampler = open_sampler(MPI_COMM_WORLD, config);
        long most = 0, all = 0;
        for (int step = 0; step < steps; step++) {
            mpi_watch(0);
            workload_step(w, sampler, config, step);
            all += mpi.all_reduces;
            if (mpi.all_reduces > most) most = mpi.all_reduces;
        }
        report("%-10s %4.1f collectives a batch, at most %ld", workload_names[w], (double)all / steps, most);
        CHECK_THAT(most <= limit, "%s: %ld collectives in one select", workload_names[w], most);
        tarn_free(sampler);
    }
}

TEST(an_error_costs_auto_no_collectives_later_on, ON_2) {
    stream s = stream_open(MPI_COMM_WORLD, tarn_config_of(20, 1));
    stream_feed(s, 0, 200, 50);
    RETURNS(rank ? TARN_ERR_ARGUMENT : TARN_OK, rank ? tarn_insert(s.sampler, NULL) : TARN_OK);
    RETURNS(TARN_ERR_ARGUMENT, tarn_select(s.sampler));
    mpi_watch(0);
    stream_feed(s, 10000, 200, 50);
    CHECK(mpi.all_reduces <= 65);
    tarn_free(s.sampler);
}

TEST(no_message_is_above_64_kib, ON_2 | ON_8 | NATIVE) {
    FOR_VARIANTS(config, with_payload(tarn_config_of(3000, 1), 24), METHODS) {
        if (config.pivots > 1) config.pivots = TARN_MAX_PIVOTS;
        mpi_watch(0);
        digest_of_tour(MPI_COMM_WORLD, config);
        CHECK(mpi.largest_message > 0 && mpi.largest_message <= 64 * (long)KIB);
    }
}

TEST(no_message_of_a_select_is_above_8_kib, ON_2 | ON_8 | NATIVE) {
    FOR_VARIANTS(config, tarn_config_of(3000, 1), METHODS) {
        if (config.pivots > 1) config.pivots = TARN_MAX_PIVOTS;
        stream s = stream_open(MPI_COMM_WORLD, config);
        mpi_watch(0);
        stream_feed(s, 0, 20000, 3);
        CHECK(mpi.largest_message > 0 && mpi.largest_message <= 8 * (long)KIB);
        tarn_free(s.sampler);
    }
}

TEST(stats_count_what_mpi_sees, ON_FEW) {
    FOR_VARIANTS(config, tarn_config_of(100, 1), METHODS) {
        stream s = stream_open(MPI_COMM_WORLD, config);
        tarn_stats before = stats_of(s.sampler);
        mpi_watch(0);
        stream_feed(s, 0, 1000, 5);
        tarn_stats after = stats_of(s.sampler);
        int point_to_point = config.selection == TARN_SELECT_GATHER || config.selection == TARN_SELECT_SHUFFLED;
        CHECK(after.collectives - before.collectives == (uint64_t)mpi.all_reduces);
        CHECK(after.messages - before.messages == (uint64_t)mpi.send_receives);
        CHECK((mpi.all_reduces > 0) == (ranks > 1) && (mpi.send_receives > 0) == (ranks > 1 && point_to_point));
        CHECK((after.bytes_sent > before.bytes_sent) == (ranks > 1));
        tarn_free(s.sampler);
    }
}

TEST(local_calls_do_not_communicate, ON_2) {
    stream s = stream_open(MPI_COMM_WORLD, tarn_config_of(100, 1));
    stream_feed(s, 0, 1000, 1);
    mpi_watch(0);
    sample_free(local_sample(s.sampler));
    parts_free(save_parts(s.sampler, ranks));
    CHECK(tarn_size(s.sampler) == 100 && stats_of(s.sampler).selects == 1);
    OK(stream_insert(s, 1000, 5000));
    CHECK(mpi.calls == 0);
    tarn_free(s.sampler);
}

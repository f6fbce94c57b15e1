/* The size of the sample while it fills, with empty ranks, and between k and k_max. */
#include "support/suite.h"

TEST(empty_and_uneven_ranks_give_k_items, ON_SEVERAL | ON_8) {
    const uint64_t on_2[] = {10, 0}, on_3[] = {9, 1, 0}, on_8[8] = {3, 3, 3, 1, 0};
    uint64_t count = (ranks == 2 ? on_2 : ranks == 3 ? on_3 : on_8)[rank];
    FOR_VARIANTS(config, with_payload(tarn_config_of(8, 1), 8), METHODS | KEYS | SAMPLINGS) {
        stream s = stream_open(MPI_COMM_WORLD, config);
        tarn_batch nothing = tarn_batch_of(NULL, 0, 0);
        OK(count ? stream_insert(s, 100 * (uint64_t)rank, count) : tarn_insert(s.sampler, &nothing));
        OK(tarn_select(s.sampler));
        stream_verify(s, 10);
        CHECK(sum_over_ranks(tarn_local_size(s.sampler)) == 8 && tarn_local_size(s.sampler) <= count);
        tarn_free(s.sampler);
    }
}

TEST(the_sample_is_everything_until_it_is_full, ON_FEW) {
    FOR_VARIANTS(config, with_payload(tarn_config_of(20, 1), 3), METHODS | MODES) {
        stream s = stream_open(MPI_COMM_WORLD, config);
        uint64_t seen = 0;
        stream_verify(s, 0);
        FOR_EACH(uint64_t, count, 0, 1, 18, 1, 1, 19, 1, 100) {
            stream_feed(s, seen, count, 1);
            stream_verify(s, seen += count);
        }
        tarn_free(s.sampler);
    }
}

TEST(select_without_new_items_changes_nothing, ON_FEW) {
    FOR_VARIANTS(config, tarn_config_of(20, 1), METHODS | SIZES) {
        stream s = stream_open(MPI_COMM_WORLD, config);
        stream_feed(s, 0, 500, 2);
        uint64_t before = digest_of(s.sampler);
        OK(tarn_select(s.sampler));
        CHECK(digest_of(s.sampler) == before);
        tarn_free(s.sampler);
    }
}

TEST(a_variable_size_skips_selection_until_it_passes_k_max, ON_FEW) {
    tarn_config base = tarn_config_of(100, 1);
    base.k_max = 150;
    FOR_VARIANTS(config, base, METHODS | KEYS) {
        stream s = stream_open(MPI_COMM_WORLD, config);
        stream_feed(s, 0, 50, 3);
        CHECK(tarn_size(s.sampler) == 150 && stats_of(s.sampler).selections == 0);
        for (uint64_t seen = 150; seen < 2000; seen += 50) {
            const tarn_stats before = stats_of(s.sampler);
            const uint64_t size_before = tarn_size(s.sampler);
            stream_feed(s, seen, 50, 1);
            const tarn_stats after = stats_of(s.sampler);
            const uint64_t held = size_before + sum_over_ranks(after.insertions - before.insertions);
            /* A rank prunes itself to k_max when it has 18 items more. If no item follows, nothing is left to select.
             */
            const int ends_pruned = held > 150 + 18 && after.selections == before.selections;
            CHECK(ends_pruned ? tarn_size(s.sampler) == 150 : after.selections - before.selections == (held > 150));
            CHECK(held > 150 || tarn_size(s.sampler) == held);
            CHECK(tarn_size(s.sampler) >= 100 && tarn_size(s.sampler) <= 150);
        }
        tarn_stats stats = stats_of(s.sampler);
        CHECK(stats.selects == 40 && stats.selections > 0);
        /* The other methods may cut to just under k_max, and must then soon cut again. */
        if (config.selection == TARN_SELECT_AUTO) CHECK(stats.selections <= stats.selects / 2);
        tarn_free(s.sampler);
    }
}

TEST(the_first_k_of_a_variable_size_are_the_exact_sample, ON_FEW) {
    FOR_VARIANTS(config, by_id(tarn_config_of(100, 1)), METHODS | SAMPLINGS) {
        stream exact = stream_open(MPI_COMM_NULL, config);
        config.k_max = 170;
        stream variable = stream_open(MPI_COMM_WORLD, config);
        stream_feed(exact, 0, 300, 10);
        stream_feed(variable, 0, 300, 10);
        sample a = whole_sample(exact.sampler), b = whole_sample(variable.sampler);
        CHECK(b.count >= a.count);
        for (size_t i = 0; i < a.count; i++) CHECK(a.items[i].id == b.items[i].id);
        sample_free(a);
        sample_free(b);
        tarn_free(exact.sampler);
        tarn_free(variable.sampler);
    }
}

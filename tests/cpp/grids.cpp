// Blocks of fields, from views with the interface of std::mdspan.
#include <cmath>

#include "on_ranks.hpp"

namespace {

template <class Weight, std::size_t Rank> struct field_view {
    static constexpr std::size_t rank() { return Rank; }
    Weight *data_handle() const { return origin; }
    int extent(std::size_t d) const { return extents[d]; }
    long stride(std::size_t d) const { return strides[d]; }

    Weight *origin;
    std::array<int, Rank> extents;
    std::array<long, Rank> strides;
};

/// As a Kokkos::View.
struct view_with_data {
    static constexpr std::integral_constant<std::size_t, 1> rank{};
    const double *data() const { return first; }
    std::size_t extent(unsigned /*d*/) const { return 2; }
    std::size_t stride(unsigned /*d*/) const { return 2; }
    const double *first;
};

using place = std::array<int, 3>;
constexpr place global{6, 9, 40}, halos{1, 0, 2};
constexpr int first_id = 5000;

int id_of(place cell) { return first_id + (cell[0] * global[1] + cell[1]) * global[2] + cell[2]; }
double weight_of(int id) { return 1 + id * 7919 % 100; }

tarn::config by_id(std::uint32_t sampling = TARN_WEIGHTED) {
    tarn::config config(100, 3);
    config.keys = TARN_KEYS_BY_ID;
    config.sampling = sampling;
    return config;
}

/// The sample of the whole grid as one packed batch.
tarn::sampler<>::items sample_of_all(std::uint32_t sampling) {
    std::vector<double> weights;
    for (int id = first_id; id < id_of({global[0], 0, 0}); id++) weights.push_back(weight_of(id));
    tarn::sampler<> sampler(by_id(sampling));
    const auto all = sampling == TARN_UNIFORM ? tarn::uniform(weights.size()) : tarn::weighted(weights);
    sampler.process_batch(all.first_id(first_id));
    return sampler.gather_sample();
}

/// Each of two ranks has half of the last dimension, with NaN around it. `order` lists the fastest dimension first.
template <class Weight> void check_layout(place order, bool mirrored) {
    const place extents{global[0], global[1], global[2] / 2}, corner{0, 0, rank * extents[2]};
    field_view<Weight, 3> view{};
    long size = 1;
    for (const int d : order) {
        view.extents[d] = extents[d] + 2 * halos[d];
        view.strides[d] = mirrored ? -size : size;
        size *= view.extents[d];
    }
    std::vector<Weight> field(size, NAN);
    view.origin = mirrored ? &field.back() : &field.front();
    const auto global_cell = [&](std::size_t i, std::size_t j, std::size_t k) noexcept {
        return place{int(i) - halos[0], int(j) - halos[1], int(k) - halos[2] + corner[2]};
    };
    for (int i = halos[0]; i < halos[0] + extents[0]; i++) {
        for (int j = halos[1]; j < halos[1] + extents[1]; j++) {
            for (int k = halos[2]; k < halos[2] + extents[2]; k++) {
                const long offset = i * view.strides[0] + j * view.strides[1] + k * view.strides[2];
                view.origin[offset] = Weight(weight_of(id_of(global_cell(i, j, k))));
            }
        }
    }

    const auto cells = tarn::weighted_grid(view, halos).first_id(first_id).within(global, corner);
    tarn::sampler<place> sampler(MPI_COMM_WORLD, by_id());
    sampler.process_batch(mirrored ? cells.fill(global_cell) : cells.first_id(0).fill(global_cell).first_id(first_id));
    const auto sample = sampler.gather_sample();
    CHECK(same(sample, sample_of_all(TARN_WEIGHTED)));
    for (const auto &item : sample) CHECK(item.id == std::uint64_t(id_of(item.payload)));

    // The items are in the order of storage.
    CHECK(cells.cell(1)[order[0]] == std::size_t(halos[order[0]]) + 1);
    CHECK(cells.cell(extents[order[0]])[order[1]] == std::size_t(halos[order[1]]) + 1);

    tarn::tracker tracker;
    tracker.add(sample);
    const auto matches = tracker.scan(cells);
    CHECK(matches.size() == sampler.local_size());
    for (const tarn_match &match : matches) {
        CHECK(std::apply(global_cell, cells.cell(match.index)) == sample[match.number].payload);
    }
}

TEST(a_grid_has_the_sample_of_the_global_grid_in_every_layout) {
    for (const place order : {place{2, 1, 0}, place{0, 1, 2}, place{1, 2, 0}}) {
        for (const bool mirrored : {false, true}) {
            check_layout<double>(order, mirrored);
            check_layout<float>(order, mirrored);
        }
    }
}

TEST(a_uniform_grid_takes_its_ids_from_a_global_grid_or_from_steps) {
    const auto half = tarn::uniform_grid(global[0], global[1], global[2] / 2);
    const int start = rank * global[2] / 2;
    for (const auto &cells : {half.within({6, 9U, 40L}, {0, 0, start}).first_id(first_id),
                              half.id_steps({global[1] * global[2], global[2], 1}).first_id(first_id + start)}) {
        tarn::sampler<> sampler(MPI_COMM_WORLD, by_id(TARN_UNIFORM));
        sampler.process_batch(cells);
        CHECK(same(sampler.gather_sample(), sample_of_all(TARN_UNIFORM)));
    }
}

TEST(a_grid_is_resampled_and_takes_lists_in_the_order_of_storage) {
    const double field[] = {1, NAN, 3};
    const auto cells = tarn::weighted_grid(view_with_data{field});
    auto resampler = tarn::resampler::local(1);
    resampler.resample(cells, tarn::resampling(8));
    CHECK(resampler.copies() == std::vector<std::uint32_t>{2, 6});

    tarn::sampler<char> sampler(tarn::config(2, 1));
    sampler.process_batch(cells.ids(std::vector<int>{10, 30}).payloads(std::vector<char>{1, 3}));
    CHECK(sampler.size() == 2);
    for (const auto &item : sampler.gather_sample()) CHECK(item.id == 10 * item.weight && item.payload == item.weight);
}

TEST(a_mistake_in_one_ranks_grid_is_thrown_on_all) {
    std::vector<double> field(20, 1);
    const field_view<double, 2> view{field.data(), {4, 5}, {5, 1}}, empty{nullptr, {0, 5}, {5, 1}};
    const auto cells = tarn::weighted_grid(view);
    tarn::sampler<> sampler(MPI_COMM_WORLD, tarn::config(3, 1));
    const auto is_refused = [&](const char *cause, const tarn::batch<> &bad) {
        const tarn::batch<> nothing = tarn::weighted_grid(empty).within({4, 5}, {4, 0});
        return throws(TARN_ERR_ARGUMENT, cause, [&] { sampler.process_batch(rank == 1 ? bad : nothing); });
    };
    CHECK(is_refused("wider than half", tarn::weighted_grid(view, {3, 0})));
    CHECK(is_refused("halo is negative", tarn::weighted_grid(view, {0, -1})));
    CHECK(is_refused("does not lie within", cells.within({10, 10}, {0, 6})));
    CHECK(is_refused("does not lie within", cells.within({10, -1}, {0, 0})));
    CHECK(is_refused("more cells than", cells.within({1ULL << 40, 1ULL << 40}, {1ULL << 39, 0})));
    CHECK(is_refused("pass 2^64 - 1", cells.within({10, 10}, {1, 0}).first_id(UINT64_MAX - 5)));
    CHECK(is_refused("passes 2^64 - 1", cells.within({10, 10}, {0, 0}).first_id(UINT64_MAX - 5)));
    CHECK(is_refused("step of the grid's IDs", cells.id_steps({-1, 5})));
    CHECK(is_refused("both ids and", cells.id_steps({5, 1}).ids(std::vector<int>(20))));
    CHECK(is_refused("extent of the grid", tarn::uniform_grid(2, -2)));
    CHECK(is_refused("too many cells", tarn::uniform_grid(1ULL << 32, 1ULL << 32)));
    CHECK(sampler.size() == 0);
}

TEST(a_grid_survives_failed_allocations_and_exceptions) {
    std::vector<double> field(20, 1);
    const field_view<double, 2> view{field.data(), {4, 5}, {5, 1}};
    const auto cells = [&] { return tarn::weighted_grid(view).within({8, 5}, {4 * rank, 0}); };
    tarn::sampler<int> sampler(MPI_COMM_WORLD, tarn::config(3, 1));
    // Copying the vector allocates too.
    const auto make = [field](std::size_t i, std::size_t j) { return int(field.at(5 * i + j)); };
    check_each_allocation_may_fail([&] { sampler.process_batch(cells().fill(make)); });

    sampler.reset(2);
    const auto failing = [](std::size_t, std::size_t) { return rank == 1 ? throw std::domain_error("no cell") : 0; };
    CHECK(throws(TARN_ERR_ARGUMENT, "no cell", [&] { sampler.process_batch(cells().fill(failing)); }));
}

} // namespace

// Uses every public name of tarn.hpp 0.1.0, in the ways that its manual allows. Runs on two ranks.
#include <mpi.h>

#include <array>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <memory>

namespace tarn {
template <class Payload> class sampler; // as a header of the program's may have it
}

#include <tarn.hpp>

#define CHECK(...) ((__VA_ARGS__) ? (void)0 : fail(__LINE__))

namespace {

int rank;

void fail(int line) {
    std::fprintf(stderr, "line %d failed\n", line);
    std::exit(1);
}

template <class Call> tarn_status status_of(Call call) {
    try {
        call();
    } catch (const tarn::error &error) {
        const std::runtime_error &base = error;
        CHECK(*base.what() != 0);
        return error.status();
    }
    return TARN_OK;
}

struct particle {
    std::uint64_t id;
    double energy;
    double position[3];
};

std::vector<particle> particles() {
    std::vector<particle> all;
    for (int i = 0; i < 10; i++) all.push_back({rank * 10ull + i, 1.0 + i, {0.5 * i, 0, 0}});
    return all;
}

/// A range of the program's own.
struct span {
    const float *first;
    std::size_t count;
    const float *data() const { return first; }
    std::size_t size() const { return count; }
};

void batches() {
    const std::vector<double> vector{1, 2};
    const std::array<float, 2> array{1, 2};
    const double plain[] = {1, 2};
    const std::int32_t ids[] = {0, 1};
    const tarn::view<double> view(plain, 2);
    CHECK(view.data() == plain && view.size() == 2);

    tarn::sampler sampler(tarn::config(100, 1));
    std::uint64_t seen = 0;
    for (const tarn::batch<> &batch :
         {tarn::weighted(vector), tarn::weighted(array).ids(ids), tarn::weighted(plain).first_id(0),
          tarn::weighted(tarn::view(plain, 2)), tarn::weighted(span{array.data(), 2}),
          tarn::weighted<std::vector<double>>(vector), tarn::batch<>(tarn_batch_of(plain, 2, 0))}) {
        CHECK(sampler.insert(batch) == TARN_OK);
        seen += 2;
    }
    sampler.select();
    sampler.process_batch(tarn::weighted(std::vector<double>{1, 2}));
    sampler.process_batch({});
    CHECK(sampler.size() == seen + 2);
    for (const tarn::item<> &item : sampler.local_sample()) CHECK(item.weight == 1.0 + item.id && item.inclusion == 1);

    CHECK(sampler.insert(tarn::weighted(vector).ids(std::vector<int>(3))) == TARN_ERR_ARGUMENT);
    CHECK(status_of([&] { sampler.select(); }) == TARN_ERR_ARGUMENT);
    CHECK(tarn::error(TARN_ERR_STATE, "mine").status() == TARN_ERR_STATE);
}

void payloads_and_estimates() {
    const auto all = particles();
    const auto batch = tarn::weighted(all, &particle::energy).ids(all, &particle::id);
    auto whole = std::make_unique<tarn::sampler<particle>>(MPI_COMM_WORLD, tarn::config(20, 2));
    const tarn::batch<particle> with_payloads = batch.payloads(all);
    whole->process_batch(with_payloads);
    const tarn::sampler<particle>::items items = whole->gather_sample();
    CHECK(items.size() == 20 && whole->local_size() == 10 && whole->gather_sample(1).size() == 20u * rank);
    for (const tarn::item<particle> &item : items) CHECK(item.payload.id == item.id);
    CHECK(whole->estimate_total([](const auto &item) { return item.payload.energy; }).total == 110);
    CHECK(whole->estimate_total(&tarn_item::weight).standard_error == 0);

    // The rank whose function throws gets its own exception.
    try {
        const auto picky = [](const tarn::item<particle> &) { return rank == 1 ? throw 7 : 1.0; };
        CHECK(status_of([&] { whole->estimate_total(picky); }) == TARN_ERR_ARGUMENT && rank == 0);
    } catch (int) {
        CHECK(rank == 1);
    }

    tarn::sampler<double[3]> positions(MPI_COMM_WORLD, tarn::config(5, 2));
    positions.process_batch(batch.payloads(all, &particle::position));
    for (const auto &item : positions.gather_sample()) CHECK(item.payload[0] == 0.5 * (item.id % 10));
}

void life_cycle() {
    tarn::config config(4, 3);
    config.sampling = TARN_UNIFORM;
    tarn::sampler<> first(MPI_COMM_WORLD, config);
    first.process_batch(tarn::uniform(1000).first_id(1000 * rank));
    const tarn::checkpoint part = first.checkpoint_save();
    const std::uint64_t first_drawn = first.gather_sample().at(0).id;
    CHECK(first.stats().items_seen == 1000 && tarn_size(first.get()) == 4);

    std::vector<std::byte> memory(tarn::sampler<>::memory_required(config));
    config.memory = memory.data();
    config.memory_size = memory.size();
    tarn::sampler<> second(MPI_COMM_WORLD, config);
    second.checkpoint_load({part});
    tarn::sampler<> moved = std::move(second);
    CHECK(moved.gather_sample().at(0).id == first_drawn);
    moved.reset(4);
    CHECK(moved.size() == 0);

    tarn_transport transport{};
    transport.struct_size = sizeof transport;
    transport.ranks = 1;
    transport.all_reduce = [](void *, const void *, void *, std::size_t) { return 1; };
    CHECK(tarn::sampler<>(transport, tarn_config_of(1, 1)).size() == 0);
}

} // namespace

int main(int argc, char **argv) {
    MPI_Init(&argc, &argv);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    batches();
    payloads_and_estimates();
    life_cycle();
    std::puts("all calls work");
    return MPI_Finalize();
}

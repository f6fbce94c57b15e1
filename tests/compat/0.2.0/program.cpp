// Uses what tarn.hpp gained in 0.2.0, all but write_hdf5, in the ways that its manual allows. Runs on two ranks.
#include <mpi.h>

#include <array>
#include <cstdio>
#include <cstdlib>
#include <list>
#include <string>
#include <tarn.hpp>
#include <vector>

#define CHECK(...) ((__VA_ARGS__) ? (void)0 : fail(__LINE__))

namespace {

int rank;

void fail(int line) {
    std::fprintf(stderr, "line %d failed\n", line);
    std::exit(1);
}

struct particle {
    std::uint64_t id;
    double energy;
    std::array<double, 3> position;
};

/// Ten on each rank, with IDs from `first` on.
std::vector<particle> particles(std::uint64_t first) {
    std::vector<particle> all;
    for (int i = 0; i < 10; i++) all.push_back({first + rank * 10 + i, 1.0 + i, {0.5 * i, 0, 0}});
    return all;
}

tarn::config options() {
    tarn::config config(1000, 1);
    config.keys = TARN_KEYS_BY_ID;
    config.feeders = 2;
    return config;
}

void feeders(tarn::sampler<particle> &sampler) {
    const tarn::feeder<particle> feeder = sampler.feeder(1);
    CHECK(feeder.get() == tarn_feeder_of(sampler.get(), 1));
    for (const particle &each : particles(0)) CHECK(feeder.offer(each.energy, each.id, each));
    for (const particle &each : particles(100)) sampler.feeder().offer(each.energy, each.id, [&] { return each; });

    const auto some = particles(200);
    const std::list<particle> list(some.begin(), some.end());
    feeder.offer_all(list, &particle::energy, &particle::id, [](const particle &each) { return each; });

    const auto later = particles(300);
    const auto batch = tarn::weighted(list, &particle::energy).ids(some, &particle::id).id_offset(100);
    CHECK(feeder.insert(batch.fill([&](std::uint64_t index) { return later[index]; })) == TARN_OK);
    sampler.select();
    CHECK(sampler.size() == 80);
    for (const auto &item : sampler.gather_sample()) CHECK(item.payload.id == item.id);
}

void tracker_and_filter(tarn::sampler<particle> &sampler) {
    tarn::tracker tracker;
    tracker.add(sampler.gather_sample());
    CHECK(tracker.size() == 80 && tarn_tracker_size(tracker.get()) == 80 && !tracker.find(50));
    const std::vector<tarn_match> matches = tracker.scan(particles(100), &particle::id);
    CHECK(matches.size() == 10 && matches[3].index == 3 && tracker.find(103 + 10 * rank) == matches[3].number);
    CHECK(tracker.scan(tarn::uniform(100)).size() == 20);
    CHECK(tarn_filter_passes(sampler.filter(), 1, 50));
}

void several_samples(tarn::sampler<particle> &sampler) {
    auto other = tarn::sampler<particle>::beside(sampler, options());
    auto bare = tarn::sampler<>::beside(sampler, tarn::config(1, 2));
    for (const particle &each : particles(400)) other.feeder().offer(each.energy, each.id, each);
    bare.feeder().offer(1, rank);
    tarn::select_many(other, bare);
    tarn::select_many(std::vector{&sampler, &other});
    CHECK(bare.size() == 1 && *bare.last_error() == 0);
    sampler.absorb(other);
    CHECK(sampler.size() == 100);
}

void files(tarn::sampler<particle> &sampler) {
    sampler.save("compat.tarn");
    tarn::sampler<particle> restored(MPI_COMM_WORLD, options());
    restored.load(std::string("compat.tarn"));
    CHECK(restored.size() == sampler.size());

    sampler.write("compat.csv");
    sampler.write("compat.vtp", {{"position", &particle::position}, {"energy", &particle::energy}});
    const std::vector<tarn::field<particle>> fields{tarn_field{"tag", 0, TARN_FIELD_U64, 1}};
    sampler.write("compat.npy", fields);
    tarn::sampler<double>(MPI_COMM_WORLD, options()).write("compat.csv", {"energy"});
    for (const char *path : {"compat.tarn", "compat.csv", "compat.vtp", "compat.npy"}) {
        CHECK(rank != 0 || std::remove(path) == 0);
    }
}

} // namespace

int main(int argc, char **argv) {
    MPI_Init(&argc, &argv);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    {
        tarn::sampler<particle> sampler(MPI_COMM_WORLD, options());
        feeders(sampler);
        tracker_and_filter(sampler);
        several_samples(sampler);
        files(sampler);
    }
    std::puts("all calls work");
    return MPI_Finalize();
}

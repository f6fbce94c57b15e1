// Events in threads, on two ranks.
#include "verdict.h"

#include <omp.h>
#include <tarn.hpp>

namespace {

struct neutron {
    double energy;
    std::int64_t cell;
    std::uint64_t event_id;
    int collisions;
};

bool fly_to_next_collision(neutron &each) {
    if (each.energy < 1) return false;
    each.energy *= 0.8;
    each.event_id++;
    each.cell = static_cast<std::int64_t>(each.event_id % 97);
    each.collisions++;
    return true;
}

#include "recipe.inc"

} // namespace

int main() { // NOLINT(bugprone-exception-escape): that fails the test
    const int rank = start_mpi();
    CHECK(omp_get_max_threads() > 1);
    auto sampler = make_sampler(MPI_COMM_WORLD);
    double collisions = 0;
    std::uint64_t born = rank;
    for (int cycle = 0; cycle < 5; cycle++) {
        std::vector<neutron> neutrons;
        for (int i = 0; i < 2000; i++) neutrons.push_back({1.0 + i % 5, 0, 100 * (born += 2), 0});
        run_cycle(sampler, neutrons);
        for (const neutron &each : neutrons) collisions += each.collisions;
    }
    CHECK(static_cast<double>(sampler.stats().items_seen) == collisions);
    for (const auto &item : sampler.local_sample()) {
        CHECK(item.payload.energy == item.weight && item.payload.cell == static_cast<std::int64_t>(item.id % 97));
    }
    check_estimate(sampler.estimate_total([](const auto &) { return 1; }), collisions);
    return MPI_Finalize();
}

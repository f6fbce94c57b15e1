// Uses what tarn.hpp gained in 0.3.0, in the ways that its manual allows. Runs on two ranks.
#include <mpi.h>

#include <array>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <cstring>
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

bool is(const tarn_answer &answer, double exact) { return std::abs(answer.value - exact) < 1e-9; }

// ---- A sample of a grid. It holds all cells, so its answers are exact. ----

struct cell {
    int row, column;
    double energy;
};

/// One row of three cells, with a halo at each end. Each rank has a row of the global grid, and a weight is an ID.
struct field {
    double values[5] = {-1, 1.0 + 3 * ::rank, 2.0 + 3 * ::rank, 3.0 + 3 * ::rank, -1};

    static constexpr std::size_t rank() { return 2; }
    std::size_t extent(std::size_t dimension) const { return dimension == 0 ? 1 : 5; }
    std::size_t stride(std::size_t dimension) const { return dimension == 0 ? 5 : 1; }
    const double *data_handle() const { return values; }
};

void feed(tarn::sampler<cell> &sampler) {
    const field energy;
    const tarn::grid<2> grid = tarn::weighted_grid(energy, {0, 1}).within({2, 3}, {rank, 0}).first_id(1);
    CHECK(grid.cell(2) == std::array<std::size_t, 2>{0, 3});
    const auto cell_at = [&](std::size_t, std::size_t j) { return cell{rank, int(j) - 1, energy.values[j]}; };
    sampler.process_batch(grid.fill(cell_at));
    for (const auto &item : sampler.local_sample()) CHECK(item.id == item.weight && item.payload.energy == item.weight);
}

void ask(tarn::sampler<cell> &sampler) {
    const auto two = [](const cell &) { return 2; };
    CHECK(is(sampler.ask(tarn::total_of()), 6));
    CHECK(is(sampler.ask(tarn::mean_of(&tarn_item::weight)), 3.5));
    CHECK(is(sampler.ask(tarn::mean_of(&cell::column, &cell::row)), 1));
    CHECK(is(sampler.ask(tarn::ratio_of(&cell::energy, two)), 1.75));
    CHECK(is(sampler.ask(tarn::quantile_of(0.6, &cell::energy)), 4));

    const auto energy = tarn::total_of(&cell::energy);
    const std::vector<double> edges{0, 1, 2};
    CHECK(is(sampler.ask(energy, tarn::groups_of(&cell::row, 2))[1], 15));
    CHECK(is(sampler.ask(energy, tarn::bins_of(&cell::column, edges))[1], 16));

    const tarn_summary summary = sampler.summary();
    const auto sample = sampler.gather_sample();
    CHECK(summary.step == 7 && summary.time == 0.5 && summary.payload_tag == tarn_payload_tag("a cell"));
    CHECK(is(tarn::ask(summary, sample, energy), 21));
    CHECK(is(tarn::ask(summary, sample, energy, tarn::bins_of(&cell::column, {0, 1, 2}))[0], 5));
}

void sample() {
    tarn::config options(100, 42, "a cell");
    options.keys = TARN_KEYS_BY_ID;
    tarn::sampler<cell> sampler(MPI_COMM_WORLD, options);
    sampler.set_time(7, 0.5);
    feed(sampler);
    ask(sampler);

    sampler.write_points("compat.pvd", {{"row", &cell::row}, {"column", &cell::column}}, std::string("column,row"));
    CHECK(rank != 0 || (std::remove("compat.pvd") == 0 && std::remove("compat_000007.vtp") == 0));
    feed(sampler);
    CHECK(sampler.count_repeats() == 6);
}

void other_grids() {
    tarn::config options(100, 1);
    options.sampling = TARN_UNIFORM;
    tarn::sampler<> uniform(options);
    uniform.process_batch(tarn::uniform_grid(2, 2).id_steps({10, 1}));
    CHECK(is(uniform.ask(tarn::total_of(&tarn_item::id)), 0 + 1 + 10 + 11));

    const field whole{{1, 1, 1, 1, 1}};
    tarn::sampler<> weighted(tarn::config(100, 1));
    weighted.process_batch(tarn::weighted_grid(whole));
    CHECK(weighted.size() == 5);
}

// ---- Resampling. Every item expects a whole number of copies, so no random number matters. ----

struct particle {
    char name;
    double weight;
};

/// The copies of the population are a, a, a and d.
std::vector<particle> population() {
    return rank == 0 ? std::vector<particle>{{'a', 6}, {'b', 0}} : std::vector<particle>{{'c', 0}, {'d', 2}};
}

void check_copies(const std::vector<particle> &copies) {
    CHECK(copies.size() == 2 && copies[0].name == 'a' && copies[1].name == "ad"[rank]);
    CHECK(copies[0].weight == 2 && copies[1].weight == 2);
}

void resample() {
    tarn::resampler resampler(MPI_COMM_WORLD, 7);
    tarn::resampling how(4);
    how.placement = TARN_IN_ORDER;

    auto by_member = population(), by_reference = population(), by_functions = population();
    const tarn_outcome outcome = resampler.resample(by_member, &particle::weight, how);
    CHECK(outcome.level == 2 && outcome.first == 2u * rank);
    const auto weight_of = [](particle &each) -> double & { return each.weight; };
    resampler.resample(by_reference, weight_of, how);
    const auto set = [](particle &each, double weight) { each.weight = weight; };
    resampler.resample(by_functions, weight_of, set, how);
    for (const auto &copies : {by_member, by_reference, by_functions}) check_copies(copies);

    auto particles = population();
    std::vector<int> ranks(2, rank);
    resampler.resample(tarn::weighted(particles, &particle::weight), how);
    CHECK(resampler.copies()[rank] == (rank ? 1 : 3) && resampler.copy_weight(6) == 2);
    CHECK(resampler.moved(particles, &particle::name) == std::vector<char>{'a', "ad"[rank]});
    CHECK(resampler.moved(ranks) == std::vector<int>{0, rank});
    const tarn::resampler::lists plan = resampler.plan();
    CHECK(plan.departures.size() == (rank ? 1 : 2) && plan.arrivals.size() == (rank ? 2 : 1));
    resampler.move(particles, ranks);
    CHECK(particles[1].name == "ad"[rank] && ranks[1] == rank && *tarn_resampler_error(resampler.get()) == 0);
}

void resample_alone() {
    tarn_transport transport{};
    transport.struct_size = sizeof transport;
    transport.ranks = 1;
    transport.all_reduce = [](void *, const void *send, void *receive, std::size_t size) {
        std::memcpy(receive, send, size);
        return 0;
    };
    tarn::resampler resamplers[] = {tarn::resampler::local(7), tarn::resampler(transport, 7)};
    for (tarn::resampler &resampler : resamplers) {
        resampler.resample(tarn::uniform(2), tarn::resampling(6));
        CHECK(resampler.copies() == std::vector<std::uint32_t>{3, 3});
    }
}

} // namespace

int main(int argc, char **argv) {
    MPI_Init(&argc, &argv);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    sample();
    other_grids();
    resample();
    resample_alone();
    std::puts("all calls work");
    return MPI_Finalize();
}

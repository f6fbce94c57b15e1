// The resampler. Its law is tested in the core, so here each way in is compared with the C calls.
#include <cmath>
#include <list>

#include "on_ranks.hpp"

namespace {

constexpr std::uint64_t seed = 42;

/// It has no default constructor.
template <class Weight> struct particle {
    particle(Weight its_weight, int its_id) : id(its_id), weight(its_weight) {}
    Weight get() const { return weight; }
    void set(Weight to) { weight = to; }
    bool operator==(const particle &other) const { return id == other.id && weight == other.weight; }
    int id;
    Weight weight;
};
using walker = particle<double>;

/// Rank 1 has most of the particles, so that some have to move. Rank 2 has none.
template <class Weight = double>
std::vector<particle<Weight>> population(std::uint32_t scale = TARN_PLAIN_WEIGHTS, int owner = rank) {
    std::vector<particle<Weight>> all;
    for (int i = 0; i < (owner == 0 ? 10 : owner == 1 ? 50 : 0); i++) {
        const Weight magnitude = i % 17 == 3 ? 40 : 0.25 * (i % 7);
        const Weight plain = scale == TARN_SIGNED_WEIGHTS && i % 2 ? -magnitude : magnitude;
        all.emplace_back(scale == TARN_LOG_WEIGHTS ? std::log(magnitude) : plain, 100 * owner + i);
    }
    return all;
}

tarn::resampling balanced(std::uint64_t size) {
    tarn::resampling how(size);
    how.placement = TARN_IN_ORDER;
    return how;
}

template <class Weight> struct result {
    tarn_outcome outcome = tarn_outcome_of();
    std::vector<std::uint32_t> copies;
    std::vector<particle<Weight>> particles;
};

template <class Weight> result<Weight> in_c(const std::vector<particle<Weight>> &parents, const tarn_resampling &how) {
    tarn_resampler *resampler = nullptr;
    CHECK(tarn_resampler_init(MPI_COMM_WORLD, seed, &resampler) == TARN_OK);
    const std::size_t size = sizeof(particle<Weight>);
    tarn_batch batch = tarn_batch_of(nullptr, parents.size(), 0);
    batch.weights = parents.empty() ? nullptr : &parents[0].weight;
    batch.weight_stride = size;
    batch.weight_type = std::is_same_v<Weight, float> ? TARN_F32 : TARN_F64;

    result<Weight> out;
    out.copies.resize(parents.size());
    CHECK(tarn_resample(resampler, &batch, &how, out.copies.data(), &out.outcome) == TARN_OK);
    auto &copies = out.particles;
    copies.resize(out.outcome.local_size, {0, 0});
    CHECK(tarn_move(resampler, out.copies.data(), parents.data(), size, copies.data(), copies.size()) == TARN_OK);
    for (auto &each : copies) each.weight = tarn_copy_weight(&how, &out.outcome, each.weight);
    tarn_resampler_free(resampler);
    return out;
}

tarn::resampler on_all_ranks() { return {MPI_COMM_WORLD, seed}; }

template <class Weight> void check_one_call(tarn::resampling how) {
    using P = particle<Weight>;
    how.generation = 5;
    const auto parents = population<Weight>(how.scale);
    const auto expected = in_c(parents, how);
    auto resampler = on_all_ranks();
    auto by_member = parents, by_reference = parents, by_functions = parents;
    const auto refer = [](P &each) -> Weight & { return each.weight; };
    for (const tarn_outcome &outcome :
         {resampler.resample(by_member, &P::weight, how), resampler.resample(by_reference, refer, how),
          resampler.resample(by_functions, &P::get, &P::set, how)}) {
        CHECK(std::memcmp(&outcome, &expected.outcome, sizeof outcome) == 0);
    }
    CHECK(by_member == expected.particles && by_reference == by_member && by_functions == by_member);

    double total = 0;
    for (const P &each : by_member)
        total += how.scale == TARN_LOG_WEIGHTS ? std::exp(each.weight) : std::abs(each.weight);
    MPI_Allreduce(MPI_IN_PLACE, &total, 1, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
    const double before = how.scale == TARN_LOG_WEIGHTS ? std::exp(expected.outcome.total) : expected.outcome.total;
    CHECK(std::abs(total / before - 1) < (std::is_same_v<Weight, float> ? 1e-6 : 1e-12));
}

TEST(one_call_gives_the_particles_of_c_and_conserves_weight) {
    tarn::resampling how(25);
    for (how.goal = TARN_EQUALIZE; how.goal <= TARN_THIN; how.goal++) {
        for (how.scale = TARN_PLAIN_WEIGHTS; how.scale <= TARN_LOG_WEIGHTS; how.scale++) {
            for (how.placement = TARN_STAY; how.placement <= TARN_FEWEST_MOVES; how.placement++) {
                how.scheme = how.placement % 2;
                check_one_call<double>(how);
                check_one_call<float>(how);
            }
        }
    }
}

TEST(two_steps_give_the_copies_of_c_for_ranges_of_each_kind) {
    const auto parents = population();
    const auto expected = in_c(parents, balanced(80));
    std::vector<double> weights;
    std::vector<int> ids;
    for (const walker &each : parents) weights.push_back(each.weight), ids.push_back(each.id);
    std::list<walker> scattered(parents.rbegin(), parents.rend());
    scattered.reverse();

    for (const auto &batch :
         {tarn::weighted(weights), tarn::weighted(parents, &walker::weight), tarn::weighted(scattered, &walker::weight),
          tarn::weighted(std::vector<float>(weights.begin(), weights.end()))}) {
        auto resampler = on_all_ranks();
        CHECK(resampler.resample(batch, balanced(80)).local_size == expected.particles.size());
        CHECK(resampler.copies() == expected.copies);
        auto new_weights = weights;
        auto new_ids = ids;
        resampler.move(new_weights, new_ids);
        CHECK(new_ids.size() == expected.particles.size() && new_weights.size() == new_ids.size());
        for (std::size_t i = 0; i < new_ids.size(); i++) {
            CHECK(walker(resampler.copy_weight(new_weights[i]), new_ids[i]) == expected.particles[i]);
        }
        CHECK(resampler.moved(tarn::view(ids.data(), ids.size())) == new_ids);
        CHECK(resampler.moved(parents, &walker::id) == new_ids && resampler.moved(scattered, &walker::id) == new_ids);
    }

    auto resampler = on_all_ranks();
    resampler.resample(tarn::uniform(parents.size()), balanced(120));
    CHECK(resampler.copies() == std::vector<std::uint32_t>(parents.size(), 2));
}

TEST(the_plan_places_the_copies_as_a_move_does) {
    const auto parents = population();
    auto resampler = on_all_ranks();
    const tarn_outcome outcome = resampler.resample(tarn::weighted(parents, &walker::weight), balanced(80));
    const auto plan = resampler.plan();

    std::vector<MPI_Request> sends(2 * plan.departures.size());
    MPI_Request *send = sends.data();
    for (const tarn_departure &each : plan.departures) {
        MPI_Isend(&each.copies, 1, MPI_UINT32_T, each.rank, 0, MPI_COMM_WORLD, send++);
        MPI_Isend(&parents[each.index].id, 1, MPI_INT, each.rank, 0, MPI_COMM_WORLD, send++);
    }
    std::vector<int> ids;
    for (const tarn_arrival &each : plan.arrivals) {
        CHECK(each.start == ids.size());
        for (std::uint64_t parent = 0; parent < each.parents; parent++) {
            std::uint32_t copies = 0;
            int id = 0;
            MPI_Recv(&copies, 1, MPI_UINT32_T, each.rank, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
            MPI_Recv(&id, 1, MPI_INT, each.rank, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
            ids.insert(ids.end(), copies, id);
        }
    }
    for (MPI_Request &each : sends) MPI_Wait(&each, MPI_STATUS_IGNORE);
    CHECK(ids.size() == outcome.local_size && ids == resampler.moved(parents, &walker::id));
}

TEST(one_process_gets_the_copies_of_all_ranks) {
    auto all = population(TARN_PLAIN_WEIGHTS, 0);
    for (const walker &each : population(TARN_PLAIN_WEIGHTS, 1)) all.push_back(each);
    const auto spread = in_c(population(), balanced(80));

    int releases = 0;
    tarn_transport transport = transport_of_one_rank(releases);
    {
        tarn::resampler alone[] = {tarn::resampler::local(seed), {transport, seed}};
        for (tarn::resampler &given : alone) {
            auto copies = all;
            tarn::resampler resampler = std::move(given);
            CHECK(resampler.resample(copies, &walker::weight, tarn::resampling(80)).local_size == 80);
            CHECK(std::equal(spread.particles.begin(), spread.particles.end(), &copies[spread.outcome.first]));
            CHECK(throws(TARN_ERR_ARGUMENT, "moved from", [&] { given.plan(); }));
        }
    }
    CHECK(releases == 1);
}

TEST(bad_input_on_one_rank_throws_on_all_and_changes_nothing) {
    CHECK(throws(TARN_ERR_MISMATCH, "seed", [] { tarn::resampler(MPI_COMM_WORLD, rank); }));
    auto resampler = on_all_ranks();
    auto particles = population();
    CHECK(throws(TARN_ERR_STATE, "nothing has been resampled", [&] { resampler.move(particles); }));

    resampler.resample(tarn::weighted(particles, &walker::weight), balanced(80));
    const std::vector<std::uint32_t> copies = resampler.copies();
    std::vector<walker> bad(3, {rank == 1 ? -1.0 : 1.0, 7});
    const auto as_it_was = bad;
    CHECK(throws(TARN_ERR_WEIGHT, "rank 1", [&] { resampler.resample(bad, &walker::weight, balanced(80)); }));
    const auto uneven = tarn::uniform(3).ids(std::vector<int>(rank == 1 ? 2 : 3));
    CHECK(throws(TARN_ERR_ARGUMENT, "rank 1: the batch's IDs", [&] { resampler.resample(uneven, balanced(80)); }));
    CHECK(throws(TARN_ERR_MISMATCH, "size", [&] { resampler.resample(tarn::uniform(3), balanced(80 + rank)); }));
    std::vector<int> ids(particles.size() + (rank == 1));
    CHECK(throws(TARN_ERR_ARGUMENT, "51 records for 50 items", [&] { resampler.move(particles, ids); }));
    CHECK(throws(TARN_ERR_ARGUMENT, "51 records for 50 items", [&] { resampler.moved(ids); }));
    CHECK(bad == as_it_was && particles == population());

    // The last resampling that worked can still be carried out.
    CHECK(resampler.copies() == copies &&
          resampler.moved(particles).size() == in_c(particles, balanced(80)).particles.size());
}

TEST(a_function_that_throws_on_one_rank_throws_on_all) {
    auto resampler = on_all_ranks();
    auto particles = population();
    const auto stumble = [](const walker &each) {
        // It is heavy, and so a parent.
        if (each.id == 137) throw std::domain_error("no such walker");
    };
    const auto get = [&](const walker &each) { return stumble(each), each.weight; };
    const auto set = [&](walker &each, double weight) { stumble(each), each.weight = weight; };
    CHECK(throws_from_rank_1("no such walker", [&] { resampler.resample(particles, get, set, balanced(80)); }));
    CHECK(
        throws_from_rank_1("no such walker", [&] { resampler.resample(particles, &walker::get, set, balanced(80)); }));

    double elsewhere = 1;
    const auto refer = [&](walker &each) -> double & { return each.id == 137 ? elsewhere : each.weight; };
    CHECK(
        throws(TARN_ERR_ARGUMENT, "outside its particle", [&] { resampler.resample(particles, refer, balanced(80)); }));
    CHECK(particles == population() && elsewhere == 1);
}

TEST(an_allocation_that_fails_on_one_rank_throws_on_all) {
    const auto parents = population();
    const auto check = [&](auto call) {
        auto resampler = on_all_ranks();
        auto particles = parents, others = parents;
        const auto attempt = [&] {
            CHECK(particles == parents && others == parents);
            call(resampler, particles, others);
        };
        check_each_allocation_may_fail(attempt, TARN_ERR_MEMORY);
        CHECK(particles != parents);
    };
    check(
        [](auto &resampler, auto &particles, auto &) { resampler.resample(particles, &walker::weight, balanced(80)); });
    check([](auto &resampler, auto &particles, auto &) {
        resampler.resample(particles, &walker::get, &walker::set, balanced(80));
    });
    check([](auto &resampler, auto &particles, auto &others) {
        resampler.resample(tarn::uniform(particles.size()), balanced(80));
        resampler.move(particles, others);
    });
}

TEST(a_level_that_a_float_cannot_hold_is_refused) {
    using P = particle<float>;
    auto resampler = on_all_ranks();
    for (const auto &[weight, size] : {std::pair(3e38f, 2), std::pair(2e-38f, 1000)}) {
        std::vector<P> particles(4, {weight, 7});
        const auto parents = particles;
        const auto how = balanced(size);
        CHECK(throws(TARN_ERR_WEIGHT, "range of floats", [&] { resampler.resample(particles, &P::weight, how); }));
        CHECK(
            throws(TARN_ERR_WEIGHT, "range of floats", [&] { resampler.resample(particles, &P::get, &P::set, how); }));
        CHECK(particles == parents);
    }

    // Where thinning keeps all, the level is 0.
    tarn::resampling keep_all(1000);
    keep_all.goal = TARN_THIN;
    std::vector<P> particles(4, {1e-40f, 7});
    CHECK(resampler.resample(particles, &P::weight, keep_all).level == 0 &&
          particles == std::vector<P>(4, {1e-40f, 7}));
}

} // namespace

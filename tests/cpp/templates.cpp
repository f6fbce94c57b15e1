// Uses the templates that views.cpp does not, for scripts/tidy.sh. It is never run.
// Each function is short and starts from unknown arguments, so that the analyzer gets through it.
#include <list>

#include "tarn.hpp"

struct particle {
    std::uint64_t id;
    double energy;
    std::array<float, 2> position;
};
using sampler = tarn::sampler<particle>;
using feeder = tarn::feeder<particle>;
using particles = std::vector<particle>;

bool offer(const tarn::feeder<> &to, double weight) { return to.offer(weight, 1); }
bool offer_value(const feeder &to, const particle &p) { return to.offer(p.energy, p.id, p); }
bool offer_function(const feeder &to, particle (*make)()) { return to.offer(1, 2, make); }
void offer_all(const feeder &to, const std::list<particle> &all) {
    to.offer_all(all, &particle::energy, &particle::id, [](const particle &p) { return p; });
}
tarn_status insert(sampler &to, const tarn::batch<particle> &batch) { return to.feeder().insert(batch); }
void fill(sampler &to, const particles &all) {
    to.process_batch(tarn::uniform(all.size()).fill([&](std::size_t i) { return all.at(i); }));
}

struct field_view {
    static constexpr std::size_t rank() { return 2; }
    const float *data_handle() const;
    std::size_t extent(std::size_t) const;
    std::size_t stride(std::size_t) const;
};
auto block(const field_view &view, int halo) { return tarn::weighted_grid(view, {halo, halo}); }
auto numbered(const tarn::grid<2> &cells, int side) { return cells.within({side, side}, {1, 2}).first_id(3); }
auto by_cell(const tarn::grid<2> &cells, particle (*make)(std::size_t, std::size_t)) { return cells.fill(make); }

void track(tarn::tracker &tracker, sampler &from) { tracker.add(from.gather_sample()); }
auto scan(const tarn::tracker &tracker, const particles &all) { return tracker.scan(all, &particle::id); }

void select_two(sampler &one, tarn::sampler<> &other) { tarn::select_many(one, other); }
void select_range(std::vector<sampler> &all) { tarn::select_many(all); }
void select_pointers(const std::vector<std::unique_ptr<sampler>> &all) { tarn::select_many(all); }

void write_members(sampler &from) { from.write("a.csv", {{"e", &particle::energy}, {"x", &particle::position}}); }
void write_points(sampler &from) { from.write_points("a.vtp", {{"x", &particle::position}}, "x"); }
void write_whole(tarn::sampler<float> &from) { from.write("a.csv", {{"value"}}); }

void by_member(tarn::resampler &with, particles &all, tarn::resampling how) {
    with.resample(all, &particle::energy, how);
}
void by_function(tarn::resampler &with, particles &all, tarn::resampling how) {
    const auto energy = [](particle &p) -> double & { return p.energy; };
    with.resample(all, energy, how);
}
auto moved(tarn::resampler &with, const std::list<particle> &all) { return with.moved(all, &particle::position); }

auto mean(sampler &from) { return from.ask(tarn::mean_of(&particle::energy, &tarn_item::weight)); }
auto counts(sampler &from) { return from.ask(tarn::total_of(), tarn::groups_of(&particle::id, 3)); }
auto histogram(const tarn_summary &summary, const sampler::items &sample) {
    return tarn::ask(summary, sample, tarn::total_of(), tarn::bins_of(&particle::energy, {0, 1, 2}));
}

tarn_estimate estimate(sampler &from) {
    return from.estimate_total([](const auto &item) { return item.payload.energy; });
}

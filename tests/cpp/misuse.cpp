// Compiles as it stands, but with MISUSE each statement below gives an error of its own.
#include <span>
#include <string>
#include <tarn.hpp>

/// As a std::mdspan whose accessor scales the values.
struct scaled_view {
    using reference = double;
    static constexpr std::size_t rank() { return 2; }
    const double *data_handle() const;
    std::size_t extent(std::size_t) const;
    std::size_t stride(std::size_t) const;
};

void use(std::span<const double> weights, std::span<int> integers, std::span<float> floats) {
    tarn::sampler<int> sampler(tarn::config(1, 1));
    sampler.process_batch(tarn::weighted(weights).ids(integers).payloads(integers));
    (void)tarn::weighted(floats);
    sampler.feeder().offer(1.5, 7, 0);
    auto resampler = tarn::resampler::local(1);
    std::vector<std::string> names;
    std::vector<tarn_item> records;
    resampler.resample(records, &tarn_item::weight, tarn::resampling(1));
#ifdef MISUSE
    (void)tarn::weighted(integers);
    (void)tarn::weighted(weights).ids(weights);
    tarn::sampler<std::string> strings(tarn::config(1, 1));
    sampler.process_batch(tarn::weighted(weights).payloads(floats));
    tarn::sampler<> distributed(0, tarn::config(1, 1));
    const tarn::item<int> items[2]{};
    (void)tarn::weighted(tarn::view<tarn_item>(items, 2), &tarn_item::weight);
    sampler.feeder().offer(1.5, 7);
    sampler.feeder().offer(7, 1.5, 0);
    const tarn::field<short> narrow("narrow");
    resampler.move(names);
    resampler.resample(records, &tarn_item::id, tarn::resampling(1));
    sampler.ask(tarn::total_of(), tarn::groups_of(&tarn_item::weight, 2));
    (void)tarn::weighted_grid(scaled_view());
    (void)tarn::uniform_grid(3, 4).within({10, 10, 10}, {0, 0});
#endif
}

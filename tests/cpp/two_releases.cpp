// One of two files of a program. The one with EARLIER gets the headers of an earlier release, whose tarn_config and
// tarn_batch are shorter. Both make and feed samplers in the same ways, so the linker could hand one file the code of
// the other.
#include <mpi.h>

#include <cstdio>
#include <tarn.hpp>

using sampler = tarn::sampler<double>;

namespace {

std::vector<sampler> made_in_each_way(const tarn::config &config) {
    std::vector<sampler> all;
    all.push_back(sampler(config));
    all.push_back(sampler(MPI_COMM_WORLD, config));
    all.push_back(sampler::beside(all.back(), config));
    const std::vector<double> weights{1, 2, 3};
    for (sampler &each : all) each.process_batch(tarn::weighted(weights).first_id(7).payloads(weights));
    return all;
}

} // namespace

std::vector<sampler> made_earlier();

#ifdef EARLIER
std::vector<sampler> made_earlier() { return made_in_each_way(tarn::config(2, 1)); }
#else
static int count_with_tag(std::vector<sampler> all, std::uint64_t tag) {
    int count = 0;
    for (sampler &each : all) count += each.summary().payload_tag == tag && each.size() == 2;
    return count;
}

int main(int argc, char **argv) {
    MPI_Init(&argc, &argv);
    const int tagged = count_with_tag(made_in_each_way(tarn::config(2, 1, "f64")), tarn_payload_tag("f64"));
    std::printf("%d with the tag, %d with none\n", tagged, count_with_tag(made_earlier(), 0));
    return MPI_Finalize();
}
#endif

// One of two files of a program, compiled once with SECOND and once without. They may differ in TARN_MPI_CALLBACKS and
// in the release of the headers. The linker's --wrap counts the samplers that get the transport of tarn_mpi.h.
#include <mpi.h>

#include <cstdio>
#include <tarn.hpp>

#ifdef SECOND
#define MAKE_SAMPLER make_second
#else
#define MAKE_SAMPLER make_first
#endif

tarn::sampler<> make_second();

tarn::sampler<> MAKE_SAMPLER() {
    const std::vector<double> weights{1, 2, 3};
    tarn::sampler<> sampler(MPI_COMM_WORLD, tarn::config(2, 1));
    sampler.process_batch(tarn::weighted(weights).first_id(5));
    return sampler;
}

#ifndef SECOND
static int with_callbacks = 0;

// NOLINTBEGIN(bugprone-reserved-identifier): the linker's names
extern "C" tarn_status __real_tarn_init_transport(const tarn_transport *, const tarn_config *, tarn_sampler **);
extern "C" tarn_status __wrap_tarn_init_transport(const tarn_transport *transport, const tarn_config *config,
                                                  tarn_sampler **out) {
    with_callbacks++;
    return __real_tarn_init_transport(transport, config, out);
}
// NOLINTEND(bugprone-reserved-identifier)

int main(int argc, char **argv) {
    MPI_Init(&argc, &argv);
    for (const auto make : {make_first, make_second}) {
        with_callbacks = 0;
        const std::size_t size = make().gather_sample().size();
        std::printf("%zu items by %s; ", size, with_callbacks ? "callbacks" : "the library");
    }
    std::puts("");
    return MPI_Finalize();
}
#endif

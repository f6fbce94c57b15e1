// Runs the tests that it is linked with on two or more ranks, with an allocator that they can make fail.
#include "on_ranks.hpp"

void *operator new(std::size_t size) {
    const bool fails = allocations_until_failure > 0 && --allocations_until_failure == 0;
    void *memory = fails ? nullptr : std::malloc(size ? size : 1);
    return memory ? memory : throw std::bad_alloc();
}
void operator delete(void *memory) noexcept { std::free(memory); }
void operator delete(void *memory, std::size_t) noexcept { std::free(memory); }

int main(int argc, char **argv) {
    int threading;
    MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &threading);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    run_tests(argc, argv);
    return MPI_Finalize();
}

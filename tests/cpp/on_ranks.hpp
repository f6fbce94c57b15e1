// For the tests that main.cpp runs on two or more ranks.
#ifndef ON_RANKS_HPP
#define ON_RANKS_HPP

#include <tarn.hpp>
// After tarn.hpp on purpose: this order has to work too.
#include <tarn_mpi.h>

#include <algorithm>

#include "check.hpp"

inline int rank;
/// While it is above 0, allocations count it down, and the one that reaches 0 fails.
inline long allocations_until_failure = 0;

template <class A, class B> bool same(const std::vector<A> &a, const std::vector<B> &b) {
    return std::equal(a.begin(), a.end(), b.begin(), b.end(), [](const tarn_item &x, const tarn_item &y) {
        return x.id == y.id && x.weight == y.weight && x.inclusion == y.inclusion;
    });
}

/// It counts how often it is released.
inline tarn_transport transport_of_one_rank(int &releases) {
    tarn_transport transport{};
    transport.struct_size = sizeof transport;
    transport.context = &releases;
    transport.ranks = 1;
    transport.all_reduce = [](void *, const void *, void *, std::size_t) { return 1; };
    transport.release = [](void *context) { ++*static_cast<int *>(context); };
    return transport;
}

/// Whether rank 1 gets its own std::domain_error, and each other rank an error with the same text.
template <class Call> bool throws_from_rank_1(const char *text, Call call) {
    try {
        return throws(TARN_ERR_ARGUMENT, text, call) && rank != 1;
    } catch (const std::domain_error &own) {
        return rank == 1 && std::strcmp(own.what(), text) == 0;
    }
}

/// Fails each allocation of the call in turn, on rank 1. Each time both ranks must throw, and in the end neither.
template <class Call> void check_each_allocation_may_fail(Call call, tarn_status status = TARN_ERR_ARGUMENT) {
    for (long failing = 1;; failing++) {
        int threw = 1, threw_anywhere = 0;
        allocations_until_failure = rank == 1 ? failing : 0;
        try {
            call();
            threw = 0;
        } catch (const std::bad_alloc &) {
            CHECK(rank == 1);
        } catch (const tarn::error &error) {
            CHECK(error.status() == status && std::strstr(error.what(), "rank 1"));
        }
        allocations_until_failure = 0;
        MPI_Allreduce(&threw, &threw_anywhere, 1, MPI_INT, MPI_MAX, MPI_COMM_WORLD);
        CHECK(threw == threw_anywhere && (threw || failing > 1));
        if (!threw) return;
    }
}

#endif

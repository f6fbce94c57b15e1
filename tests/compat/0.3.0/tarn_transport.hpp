// A part of tarn.hpp: tells an MPI_Comm from other arguments, without including MPI.
#ifndef TARN_TRANSPORT_HPP
#define TARN_TRANSPORT_HPP

#include <utility>

#include "tarn.h"
#include "tarn_range.hpp"

namespace tarn::detail {

/// A type that tells whether this file has defined TARN_MPI_CALLBACKS, or void if Comm is no MPI_Comm.
template <class Comm, class Choice = decltype(tarn_private_mpi_choice(std::declval<Comm>(), &some<tarn_config>()))>
Choice transport_choice(int);
template <class Comm> void transport_choice(long);

} // namespace tarn::detail

#endif

"""Uses more communicators than MPICH has, and then ends with samplers in every state. It must print `ended`."""

import gc

import pytest
import tarn_sampling as tarn
from mpi4py import MPI

MORE_THAN_MPICH_HAS = 2100

for _ in range(MORE_THAN_MPICH_HAS):
    tarn.Sampler(1, comm=MPI.COMM_SELF).close()
    tarn.Resampler(comm=MPI.COMM_SELF)
    with pytest.raises(tarn.ArgumentError):
        tarn.Sampler(0, comm=MPI.COMM_SELF)

rank = MPI.COMM_WORLD.rank
closed, dropped, kept = (tarn.Sampler(1, comm=MPI.COMM_WORLD) for _ in range(3))
resampler = tarn.Resampler(comm=MPI.COMM_WORLD)
kept.process([1.0], first_id=rank)
MPI.Finalize()

for call in kept.select, kept.gather, lambda: resampler.resample([1], 1), lambda: tarn.Sampler(1, comm=MPI.COMM_WORLD):
    with pytest.raises(tarn.StateError, match="MPI"):
        call()
assert kept.local_sample().size <= kept.size == 1
closed.close()
del dropped
gc.collect()
if rank == 0:
    print("ended")

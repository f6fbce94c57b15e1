"""Prints the microseconds of a batch in each phase of a stream. batch.c does the same from C.

With an argument, the items have listed IDs and a payload of one double.
"""

import sys

import numpy as np
import tarn_sampling as tarn
from mpi4py import MPI

ITEMS, K, STREAMS = 100_000, 1000, 10
ENDS = [1, 20, 1000, 1500]  # the batches up to the end of each phase


def main() -> None:
    rank, ranks = MPI.COMM_WORLD.rank, MPI.COMM_WORLD.size
    weights = 1 + np.arange(ITEMS) * 7919 % 1000 / 10
    ids, with_payload = np.arange(ITEMS, dtype=np.uint64), len(sys.argv) > 1
    phases = [range(start, end) for start, end in zip([0, *ENDS], ENDS, strict=False)]
    seconds = dict.fromkeys(phases, 0.0)
    with tarn.Sampler(K, seed=0, payload={"x": float} if with_payload else None, comm=MPI.COMM_WORLD) as sampler:
        for stream in range(STREAMS):
            sampler.reset(stream)
            for phase in phases:
                start = MPI.Wtime()
                for step in phase:
                    first_id = (step * ranks + rank) * ITEMS
                    if with_payload:
                        sampler.process(weights, ids=ids, id_offset=first_id, payload={"x": weights})
                    else:
                        sampler.process(weights, first_id=first_id)
                seconds[phase] += MPI.Wtime() - start
    if rank == 0:
        for phase in phases:
            print(1e6 * seconds[phase] / STREAMS / len(phase))


if __name__ == "__main__":
    main()

"""Prints one sample and three resamplings. sample.c and tests/rust/languages.rs must print the same."""

from typing import Any

import numpy as np
import tarn_sampling as tarn
from mpi4py import MPI

ITEMS = 10_000
comm = MPI.COMM_WORLD


def bits(value: float) -> str:
    return f"{np.float64(value).view(np.uint64):016x}"


def say(line: str) -> None:
    if comm.rank == 0:
        print(line)


indices = np.arange(ITEMS * comm.rank // comm.size, ITEMS * (comm.rank + 1) // comm.size)
weights = 1 + indices * 7919 % 1000 / 8

with tarn.Sampler(100, seed=42, keys="id", payload={"x": float}, comm=comm) as sampler:
    sampler.process(weights, ids=indices * 1_000_003 + 17, payload={"x": indices / 2})
    for item, *reals in zip(*sampler.gather().values(), strict=True):
        say(f"item {item} {' '.join(map(bits, reals))}")

with tarn.Resampler(seed=7, comm=comm) as resampler:
    generations: list[dict[str, Any]] = [{}, {"scheme": "comb"}, {"goal": "thin"}]
    for options in generations:
        outcome = resampler.resample(weights, 3000, placement="in_order", **options)
        say(f"level {outcome.generation} {bits(outcome.level)}")
        for parent in np.concatenate(comm.allgather(outcome.move(indices))):
            say(f"copy {outcome.generation} {parent}")

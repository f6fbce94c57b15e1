"""Both jobs in one line, for an array in one process."""

from typing import SupportsIndex

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arguments import integer, pointer
from ._errors import ArgumentError
from ._native import lib
from ._resampler import Resampler, Scale, Scheme
from ._sampler import Sampler


def choice(weights: ArrayLike, k: SupportsIndex, *, seed: SupportsIndex | None = None) -> NDArray[np.int64]:
    """Draws `k` different indices of `weights.ravel()` one after another, each in proportion to its weight.

    The weights need not add up to 1, but `k` of them must be above 0. The seed is random by default.
    """
    k = integer("k", k)
    with Sampler(max(k, 1), seed=seed) as sampler:
        sampler.process(weights, first_id=0)
        items, _ = sampler._local_records()
    if len(items) < k:
        raise ArgumentError(f"k is {k}, but only {len(items)} weights are above 0")
    return items["id"][:k].astype(np.int64)


def resample(
    weights: ArrayLike,
    size: SupportsIndex,
    *,
    seed: SupportsIndex | None = None,
    scheme: Scheme = "pivotal",
    scale: Scale = "plain",
) -> NDArray[np.int64]:
    """The parents of `size` copies of equal weight, as rising indices of `weights.ravel()`.

    The seed is random by default. In a loop, give each call another one. `Resampler.resample` explains the options.
    """
    with Resampler(seed=seed) as resampler:
        outcome = resampler.resample(weights, size, scheme=scheme, scale=scale)
    # A move of arange() gives the same, but filling that array would take a quarter of the time.
    copies, parents = outcome.copies, np.empty(outcome.size, np.int64)
    lib.glue_list_parents(pointer("uint32_t", copies), copies.size, pointer("int64_t", parents), parents.size)
    return parents

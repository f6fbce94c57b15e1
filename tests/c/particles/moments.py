"""Writes moments.inc, with which ../resample_moments.c compares Tarn. No test runs this script.

It resamples two small populations with `ssp` and `systematic` of Nicolas Chopin's package `particles` (MIT), and
keeps the mean and the variance of the copies in some subsets of the items. To run it:

    python3 -m venv VENV && VENV/bin/pip install particles==0.4
    VENV/bin/python moments.py > moments.inc
"""

from importlib.metadata import version

import numba
import numpy as np
from particles import resampling

TRIALS = 1_000_000
SEED = 1
ITEMS = 20

# A name, the size and the weights. Halving nearly equal weights is where the two schemes differ most.
POPULATIONS = [
    ("uneven", 27, [31, 4, 118, 52, 9, 77, 15, 240, 63, 28, 5, 96, 41, 13, 170, 22, 58, 7, 84, 36]),
    ("nearly equal", 10, [50, 47, 53, 49, 52, 46, 51, 55, 48, 50, 54, 45, 49, 52, 47, 53, 51, 48, 56, 46]),
]

# Each item alone, then alternating items, every third, alternating pairs, and a run of neighbours.
SUBSETS = [[item] for item in range(ITEMS)] + [
    list(range(0, ITEMS, 2)),
    list(range(0, ITEMS, 3)),
    [item for item in range(ITEMS) if item % 4 < 2],
    list(range(3, 12)),
]

SCHEMES = {"TARN_PIVOTAL": resampling.ssp, "TARN_COMB": resampling.systematic}


def seed(value: int) -> None:
    np.random.seed(value)


def print_case(name: str, size: int, weights: list[int], scheme: str) -> None:
    shares = np.array(weights) / sum(weights)
    copies = np.empty((TRIALS, ITEMS), dtype=np.int8)
    for row in copies:
        row[:] = np.bincount(SCHEMES[scheme](shares, size), minlength=ITEMS)

    print(f'{{"{name}", {scheme}, {size}, {TRIALS},')
    print(f" {{{', '.join(map(str, weights))}}},")
    print(" {")
    for subset in SUBSETS:
        sums = copies[:, subset].sum(axis=1)
        squares = (sums - size * shares[subset].sum()) ** 2
        moments = ", ".join(f"{{{values.mean():.6g}, {values.std():.6g}}}" for values in (sums, squares))
        print(f"  {{{sum(1 << item for item in subset):#07x}, {moments}}},")
    print(" }},")


def main() -> None:
    # Compiled code, such as that of ssp, has a generator of its own.
    seed(SEED)
    numba.njit(seed)(SEED)
    packages = ", ".join(f"{package} {version(package)}" for package in ("particles", "numpy", "numba"))
    print(f"/* Written by moments.py, with {packages}. */")
    for name, size, weights in POPULATIONS:
        for scheme in SCHEMES:
            print_case(name, size, weights, scheme)


if __name__ == "__main__":
    main()

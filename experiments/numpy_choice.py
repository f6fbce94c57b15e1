"""numpy_choice.py N K: the median microseconds of NumPy's `choice` of K from N weights in 0..100, without replacement.

It wants probabilities, so dividing by the total is part of the time.
"""

import statistics
import sys
import time

import numpy as np

RUNS = 3


def main() -> None:
    count, k = (int(word) for word in sys.argv[1:])
    generator = np.random.default_rng(1)
    weights = 100 * generator.random(count)
    seconds = []
    for _ in range(RUNS):
        start = time.perf_counter()
        generator.choice(count, k, replace=False, p=weights / weights.sum())
        seconds.append(time.perf_counter() - start)
    print(f"{1e6 * statistics.median(seconds):.0f}")


if __name__ == "__main__":
    main()

"""Measures the error of DataSketches' VarOpt for a region with 60% of the weight.

    pip install datasketches==5.2.0
    python tests/answers/varopt.py >core/tests/stored/answers/varopt.csv

The sketch cannot be seeded, so each run gives errors that differ by about 1%. The core's test
`answers::peers` measures Tarn on the same streams.
"""

import math
from statistics import NormalDist

from datasketches import var_opt_sketch

ITEMS = 20_000
K = 500
SAMPLES = 5_000


def weight(stream: str, item: int) -> float:
    share = (item * 7919 % ITEMS + 0.5) / ITEMS  # a prime mixes the order
    if stream == "equal":
        return 1.0
    if stream == "log-normal":
        return math.exp(NormalDist().inv_cdf(share))
    if stream == "giant" and item == 4:
        return 1e9
    return 1 + 29 * share


def in_region(item: int) -> bool:
    return item % 5 < 3


def estimate(weights: list[float]) -> float:
    sketch = var_opt_sketch(K)
    for item, item_weight in enumerate(weights):
        sketch.update(item, item_weight)
    return float(sketch.estimate_subset_sum(in_region)["estimate"])


print("stream,truth,error")
for stream in ["equal", "1 to 30", "log-normal", "giant"]:
    weights = [weight(stream, item) for item in range(ITEMS)]
    truth = math.fsum(weights[item] for item in range(ITEMS) if in_region(item))
    squares = sum((estimate(weights) / truth - 1) ** 2 for _ in range(SAMPLES))
    print(f"{stream},{truth!r},{math.sqrt(squares / SAMPLES):.4f}")

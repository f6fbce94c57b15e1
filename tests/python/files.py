"""What the tests of `read` and of the command line share."""

from pathlib import Path
from typing import Any

import numpy as np
import tarn_sampling as tarn

STORED = Path(__file__).parent / "stored"
LAYOUT: dict[str, Any] = {"x": ("f8", 3), "mass": "f4", "parent": "u8"}
ITEMS = 5000


def fed_sampler(step: int = 7, seed: int = 1, **options: Any) -> tarn.Sampler:
    """A sample of 600 items by their mass, whose IDs and parents need all 64 bits."""
    random = np.random.default_rng(seed)
    ids, mass = random.integers(2**64, size=ITEMS, dtype=np.uint64), random.uniform(1, 30, ITEMS).astype(np.float32)
    payload = {"x": random.normal(size=(ITEMS, 3)), "mass": mass, "parent": ~ids}
    sampler = tarn.Sampler(600, seed=seed, payload=LAYOUT, **options)
    sampler.set_time(step, step / 10)
    sampler.process(None if "sampling" in options else mass, ids=ids, payload=payload)
    return sampler


def read_sample(path: Path, **options: Any) -> tarn.SampleFile:
    sample = tarn.read(path, **options)
    assert isinstance(sample, tarn.SampleFile)
    return sample


def read_series(path: Path) -> tarn.Series:
    series = tarn.read(path)
    assert isinstance(series, tarn.Series)
    return series

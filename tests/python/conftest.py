"""What the tests of one process and of several ranks share."""

import sys
from collections.abc import Iterator

import pytest


@pytest.fixture
def no_forced_switches() -> Iterator[None]:
    """A thread keeps the GIL until it waits, or calls something that releases it."""
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1000)
    yield
    sys.setswitchinterval(interval)

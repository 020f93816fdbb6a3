"""Fixtures for all benchmarks."""

import pytest

from benches.support import require_release_build


@pytest.fixture
def benchmark(benchmark):
    """That of pytest-benchmark, which here times only a release build."""
    if not benchmark.disabled:
        require_release_build()
    return benchmark

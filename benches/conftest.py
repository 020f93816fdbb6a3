"""Fixtures for all benchmarks."""

import pytest

import osched
from osched import _core
from tests.support import INSTANCES


@pytest.fixture(autouse=True)
def release_build(benchmark):
    if _core.DEBUG_BUILD and not benchmark.disabled:
        pytest.exit("this is a debug build of osched; time a release build", returncode=2)


@pytest.fixture
def load():
    """Reads "folder/name" from the benchmark files, or generates a bare Taillard name."""

    def load(name):
        if "/" not in name:
            return osched.read(name)
        path = INSTANCES / f"{name}.txt"
        if not path.exists():
            pytest.skip(f"../shared/instances/{name}.txt is absent")
        return osched.read(path)

    return load

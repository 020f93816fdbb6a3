"""Options and fixtures for all tests."""

import pytest


def pytest_addoption(parser):
    parser.addoption(
        "--workshops",
        type=int,
        default=300,
        metavar="N",
        help="how many seeded random workshops each comparison with CP-SAT takes",
    )


def pytest_generate_tests(metafunc):
    """A test that takes `seeds` runs on a hundred at a time."""
    if "seeds" in metafunc.fixturenames:
        firsts = range(0, metafunc.config.getoption("workshops"), 100)
        metafunc.parametrize("seeds", [pytest.param(range(n, n + 100), id=str(n)) for n in firsts])


@pytest.fixture
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

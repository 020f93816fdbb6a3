"""Fixtures for the tests of this folder."""

import pytest

import osched


@pytest.fixture
def read(tmp_path):
    """Reads bytes, or the lines of a CSV file."""

    def read(content, kind=None, **options):
        path = tmp_path / ("shop" if isinstance(content, bytes) else "shop.csv")
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return osched.read(path, kind, **options)

    return read

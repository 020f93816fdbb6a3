"""Files that are not part of osched, found by name under the folder that OSCHED_DATA names.

A test that asks for one that is not there is skipped.
"""

import os
from fnmatch import fnmatchcase
from functools import cache
from pathlib import Path

import pytest

_FOLDER = os.environ.get("OSCHED_DATA") and Path(os.environ["OSCHED_DATA"]).resolve()


@cache
def _all_files():
    assert _FOLDER.is_dir(), f"OSCHED_DATA names {_FOLDER}, which is no folder"
    # The folder "fajsp" repeats the flexible shops' names, in a layout that osched does not read.
    return sorted(path for path in _FOLDER.rglob("*.*") if "fajsp" not in path.parts)


def data_files(*patterns):
    if not _FOLDER:
        pytest.skip("OSCHED_DATA names no folder of public files; see docs/testing.md")
    paths = [path for path in _all_files() if any(fnmatchcase(path.name, p) for p in patterns)]
    return paths or pytest.skip(f"there is no {patterns[0]} under OSCHED_DATA")


def data_file(*names):
    return data_files(*names)[0]

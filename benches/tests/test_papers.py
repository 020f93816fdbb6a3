"""The script of the papers' tables."""

import os
import subprocess
import sys
from pathlib import Path

import pytest


def rank_table(**variables):
    command = [sys.executable, "-m", "benches.papers", "rank", "--patience", "0.0001"]
    options = {"cwd": Path(__file__).parents[2], "env": {**os.environ, **variables}}
    return subprocess.run(command, capture_output=True, text=True, timeout=60, **options)


def test_the_script_of_the_papers_tables_runs():
    done = rank_table()
    if done.stderr.startswith("skipped"):
        pytest.skip(done.stderr.strip())
    assert "| abz5 | - (146,464) | - (46,515) |" in done.stdout, done.stderr


def test_a_table_without_its_files_is_skipped_by_name():
    done = rank_table(OSCHED_DATA="")
    assert done.returncode == 0
    assert done.stderr.startswith("skipped rank: abz5.txt needs OSCHED_DATA")

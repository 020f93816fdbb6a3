"""The package as it ships: its stub, its imports and the examples in its documents."""

import doctest
import importlib
import pkgutil
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

import osched
from support import assert_examples_print_their_comments, examples, run_command


def test_the_stub_matches_the_extension(tmp_path):
    command = [sys.executable, "-m", "mypy.stubtest", "osched._core"]
    done = subprocess.run(command, capture_output=True, text=True, cwd=tmp_path)
    assert done.returncode == 0, done.stdout
    assert Path(osched.__file__).with_name("py.typed").exists()


def test_reading_and_solving_import_nothing_more():
    script = (
        "import sys, osched; before = set(sys.modules);"
        "osched.read('tai_4x4_1').solve().to_dict(); print(set(sys.modules) - before)"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "set()\n"


@pytest.mark.parametrize("extra", ["pyjobshop", "job-shop-lib"])
def test_a_missing_extra_gives_the_command_that_installs_it(extra):
    package = extra.replace("-", "_")
    script = f"import sys; sys.modules[{package!r}] = None; import osched.adapters.{package}"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stderr.endswith(f'pip install "osched[{extra}]"\n')


def test_the_examples_in_docstrings_hold():
    names = ["osched", *(info.name for info in pkgutil.walk_packages(osched.__path__, "osched."))]
    names = [name for name in names if not name.startswith("osched.adapters.")]
    outcomes = [doctest.testmod(importlib.import_module(name)) for name in names]
    assert sum(outcome.attempted for outcome in outcomes) > 0
    assert sum(outcome.failed for outcome in outcomes) == 0


@pytest.mark.parametrize("blocks", examples("python"))
def test_python_examples_print_what_their_comments_say(blocks, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert_examples_print_their_comments(blocks, capsys)


@pytest.mark.parametrize("blocks", examples("console"))
def test_command_examples_succeed(blocks, tmp_path):
    commands = re.findall(r"^\$ osched (.*)$", "".join(blocks), re.MULTILINE)
    assert commands
    for command in commands:
        assert run_command(*shlex.split(command), cwd=tmp_path).returncode == 0, command

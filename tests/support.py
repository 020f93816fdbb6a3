"""What several test modules share."""

import os
import re
import signal
import subprocess
import sys
import time
import warnings
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest

import osched

ROOT = Path(__file__).resolve().parent.parent
FIRST_RELEASE = ROOT / "tests" / "released" / "fb6ae3a"
DOCUMENTS = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
COMMAND = [sys.executable, "-m", "osched"]
SEARCHES = ("portfolio", "depth_first", "learning")
# An open problem, so that a solve of it ends only at a limit.
UNSOLVED = "ta41"
# Seconds after which a test gives up on what should take a moment.
PATIENCE = 60


def refused(*phrases):
    """Expects an OschedError whose message has these phrases, in this order."""
    return pytest.raises(osched.OschedError, match=".*".join(map(re.escape, phrases)))


@contextmanager
def random_lags():
    """Lags that are drawn at random often have no effect, which needs no warning."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*never overlap")
        yield


def examples(language):
    """The documents that have code blocks in this language, each with its blocks."""
    pattern = re.compile(rf"^```{language}\n(.*?)^```", re.MULTILINE | re.DOTALL)
    found = {path.name: pattern.findall(path.read_text(encoding="utf-8")) for path in DOCUMENTS}
    return [pytest.param(blocks, id=name) for name, blocks in found.items() if blocks]


def assert_examples_print_their_comments(blocks, capsys):
    names = {}
    for block in blocks:
        exec(block, names)
        promised = re.findall(r"^print\(.*\)  # (.*)$", block, re.MULTILINE)
        assert capsys.readouterr().out.splitlines() == promised


def rows(model):
    """Each job's machines and durations."""
    return [
        [(machine.index, time) for task in job.tasks for machine, time in task.durations.items()]
        for job in model.jobs
    ]


def run_command(*arguments, **options):
    command = [*COMMAND, *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE, **options)
    assert "Traceback" not in done.stderr
    return done


def wait_until(condition):
    end = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < end, "gave up waiting"
        time.sleep(0.02)


@contextmanager
def started(command, stderr=subprocess.PIPE):
    """A process in a group of its own, which takes signals as a terminal's job does."""
    with subprocess.Popen(
        list(map(str, command)),
        stdout=subprocess.PIPE,
        stderr=stderr,
        text=True,
        start_new_session=True,
        # A shell's background jobs inherit an ignored SIGINT.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            yield process
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)

"""A slice of `scripts/soak`, and that it notices a leak."""

import subprocess
import sys
from mmap import mmap

import pytest

from tests import soak
from tests.support import PATIENCE, ROOT

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="memory is read from /proc")


def test_many_solves_and_a_longer_one_keep_their_memory():
    command = [sys.executable, "-m", "tests.soak", "--solves", "200", "--minutes", "0.005"]
    done = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE, cwd=ROOT)
    assert (done.returncode, done.stdout.splitlines()[-1:]) == (0, ["passed"]), done


def test_a_leak_and_a_changed_answer_are_noticed():
    kept = []

    def leak(case, shared):
        # Mapped, so that memory which earlier tests have freed cannot hide it.
        kept.append(mmap(-1, 20_000))
        kept[-1].write(bytes(20_000))
        return len(kept)

    faults = soak.many_solves(1000, 1, leak)
    assert set(faults) >= {"an answer changed", "growth in MB", "growth in Python blocks"}


def test_a_peak_past_the_limit_and_an_early_end_are_noticed():
    early, peak = soak.long_solve("tai_4x4_1", PATIENCE, 1, most_megabytes=1)
    assert (early, peak[:9]) == ("the solve ended early, by proof", "a peak of")

"""Ctrl-C in a real process keeps the best schedule."""

import json
import signal
import sys

import pytest

from tests.support import COMMAND, PATIENCE, UNSOLVED, started

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")

SCRIPT = f"""
import json, sys, osched
def announce(progress):
    print("gap 1%", file=sys.stderr, flush=True)
result = osched.read({UNSOLVED!r}).solve(threads=int(sys.argv[1]), on_schedule=announce)
print(json.dumps(result.to_dict()))
"""


@pytest.mark.parametrize("threads", ["1", "2"])
@pytest.mark.parametrize(
    "command",
    [[sys.executable, "-c", SCRIPT], [*COMMAND, "solve", UNSOLVED, "--json", "--threads"]],
    ids=["library", "command"],
)
def test_sigint_ends_the_solve_with_its_best_schedule(command, threads):
    with started([*command, threads]) as process:
        assert any("%" in line for line in process.stderr), "no schedule was announced"
        process.send_signal(signal.SIGINT)
        output, errors = process.communicate(timeout=PATIENCE)
    assert process.returncode == 0
    assert "Traceback" not in errors
    result = json.loads(output)
    assert (result["status"], result["stats"]["stop_reason"]) == ("feasible", "interrupted")
    assert len(result["schedule"]) == 600

"""The command's flags for methods, and `osched bound`."""

import json
from dataclasses import fields

import pytest

import osched
from osched import Rules, Settings
from tests.support import UNSOLVED, run_command


def test_the_command_takes_every_setting():
    flags = "--method rank --search depth_first --symmetry-cut prec --first-schedule crosh"
    flags += " --crosh-iterations 9 --branching composite_slack --slack-roots 3 4 --restarts luby"
    flags += " --restart-scale 0.5 --restart-factor 2 --no-nogoods --discrepancy none"
    flags += " --no-bisection --rules R1 --rule pairs=on --rule position_shaving=holes"
    assert all(setting.name.replace("_", "-") in flags for setting in fields(Settings))
    method = Settings(
        search="depth_first",
        rules=Rules(edge_finding="both", pairs=True, position_shaving="holes"),
        symmetry_cut="prec",
        first_schedule="crosh",
        crosh_iterations=9,
        branching="composite_slack",
        slack_roots=(3, 4),
        restarts="luby",
        restart_scale=0.5,
        restart_factor=2,
        nogoods=False,
    )
    printed = json.loads(run_command("solve", "tai_4x4_1", "--json", *flags.split()).stdout)
    expected = osched.read("tai_4x4_1").solve(method=method).stats.counters
    assert (printed["objective"], printed["stats"]["counters"]) == (193, expected)


def test_the_command_posts_a_deadline():
    assert run_command("solve", "tai_4x4_1", "--method", "slack", "--deadline", 192).returncode == 1


def test_the_command_prints_a_bound():
    bound = osched.lower_bound(osched.read("tai_5x5_1"), 2, "R1")
    flags = ["bound", "tai_5x5_1", "--level", 2, "--rules", "R1"]
    assert run_command(*flags).stdout == f"{bound}\n"
    assert json.loads(run_command(*flags, "--json").stdout)["lower_bound"] == bound
    cut_short = run_command("bound", UNSOLVED, "--level", 3, "--time-limit", 0.1)
    assert (cut_short.returncode, "time_limit" in cut_short.stderr) == (0, True)


@pytest.mark.parametrize(
    ("arguments", "phrase"),
    [
        ("solve tai_4x4_1 --rule pairs", "--rule pairs=VALUE must be 'on' or 'off'"),
        ("solve tai_4x4_1 --rule magic=on", "not 'magic'"),
        ("solve ta01 --method rrcp --symmetry-cut prec", "the same backwards"),
        ("solve ta01 --deadline -1", "the deadline must not be negative"),
        ("bound ta01 --time-limit -1", "time_limit must not be negative"),
    ],
)
def test_the_command_refuses_bad_flags(arguments, phrase):
    done = run_command(*arguments.split())
    assert (done.returncode, done.stdout) == (2, "")
    assert phrase in done.stderr

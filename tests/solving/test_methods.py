"""The papers' methods and bounds, from Python and from the command line."""

import csv
import json
import math
import pickle
import random
from dataclasses import fields, replace
from itertools import product

import pytest

import osched
from osched import Rules, Settings
from tests.data import data_file
from tests.support import PATIENCE, UNSOLVED, refused, run_command

PRESETS = ("rrcp", "position", "rank", "slack")


def small_shop(seed):
    """An open shop or a job shop in which about one task in six has no length."""
    rng = random.Random(seed)
    jobs, machines = rng.randint(2, 4), rng.randint(2, 3 + seed % 2)
    times = [[max(rng.randint(-3, 20), 0) for _ in range(machines)] for _ in range(jobs)]
    if seed % 2 == 0:
        return osched.open_shop(times)
    return osched.job_shop([rng.sample(range(machines), machines) for _ in times], times)


def job_shop_file(name):
    return osched.read(data_file(f"{name}.txt"))


@pytest.mark.parametrize("method", PRESETS)
def test_each_preset_proves_the_optimum_of_auto(method):
    for seed in range(300):
        model = small_shop(seed)
        result = model.solve(method=method, threads=1 + (seed % 8 == 0), time_limit=PATIENCE)
        assert (result.status, result.objective) == ("optimal", model.solve(threads=1).objective)


@pytest.mark.parametrize("method", PRESETS)
def test_each_preset_proves_a_deadline_below_the_optimum_infeasible(method):
    model = osched.open_shop([[3, 4, 3], [3, 5, 3], [4, 1, 2]])
    model.add_deadline(11)
    assert model.solve(method=method).objective == 11
    model.add_deadline(10.5)
    model.add_deadline(20)
    assert model.solve(method=method).status == "infeasible"


@pytest.mark.parametrize("method", PRESETS)
def test_each_preset_stops_at_its_limit_and_repeats_its_run(method):
    model = osched.read(UNSOLVED)
    first, second = (model.solve(method=method, threads=1, work_limit=30_000) for _ in range(2))
    assert first.stats.stop_reason == "work_limit"
    assert (first.objective, first.stats.counters) == (second.objective, second.stats.counters)


def test_each_part_of_a_method_reaches_the_search():
    model, rrcp = osched.read("tai_5x5_1"), replace(Settings.named("rrcp"), restart_scale=0.2)
    changes = [
        {},
        {"symmetry_cut": "none"},
        {"symmetry_cut": "prec"},
        {"first_schedule": "lpt"},
        {"crosh_iterations": 500},
        {"restarts": "fixed"},
        {"restarts": "walsh"},
        {"restart_scale": 2},
        {"restart_factor": 2},
        {"nogoods": False},
        {"bisection": True},
        *({"branching": name} for name in ("block", "rank", "min_slack", "slides_slack")),
        *({"branching": "biased_slack", "slack_roots": (root, 3)} for root in (2, 5)),
        {"branching": "composite_slack"},
        *({"rules": replace(rrcp.rules, edge_finding=side)} for side in ("first", "last")),
        *({"rules": replace(rrcp.rules, not_first_not_last=side)} for side in ("first", "last")),
    ]
    results = [model.solve(method=replace(rrcp, **change), threads=1) for change in changes]
    assert {(result.status, result.objective) for result in results} == {("optimal", 300)}
    assert len({result.stats.work for result in results}) == len(changes)


def test_settings_and_rules_are_plain_values():
    assert Settings.named("auto") == Settings()
    assert Settings().rules == Rules.named("auto") != Rules.named("none") == Rules()
    assert pickle.loads(pickle.dumps(Settings.named("rank"))) == Settings.named("rank")
    assert len({Settings.named(method) for method in PRESETS}) == len(PRESETS)


@pytest.mark.parametrize(
    ("make", "phrases"),
    [
        (lambda: Settings.named("fast"), ["method", "'rrcp'", "not 'fast'"]),
        (lambda: Settings(branching="dom"), ["branching must be", "not 'dom'"]),
        (lambda: Settings(rules="R2"), ["rules must be", "Rules.named"]),
        (lambda: Settings(nogoods="no"), ["nogoods must be True or False"]),
        (lambda: Settings(slack_roots=2), ["slack_roots must be two numbers"]),
        (lambda: Settings(slack_roots=(2, 0.5)), ["slack_roots must be from 1"]),
        (lambda: Settings(crosh_iterations=0), ["crosh_iterations must be"]),
        (lambda: Settings(crosh_iterations=9), ["first_schedule must be 'crosh'"]),
        (lambda: Settings(slack_roots=(3, 4)), ["branching must be 'biased_slack' or"]),
        (lambda: Rules(quadratic_not_first=True), ["not_first_not_last, which is 'none'"]),
        (lambda: Settings(restart_scale=1), ["restart_scale", "restarts must be 'fixed'"]),
        (lambda: Settings(restarts="walsh", restart_scale=math.nan), ["restart_scale", "finite"]),
        (lambda: Settings(restarts="luby", restart_factor=1.5), ["Luby's", "whole number"]),
        (lambda: Rules(edge_finding=True), ["edge_finding must be", "'both'"]),
        (lambda: Rules(pairs="yes"), ["pairs must be True or False"]),
        (lambda: osched.lower_bound("ft06"), ["takes an osched.Model"]),
        (lambda: osched.lower_bound(osched.Model(), 4), ["level must be", "1 to 3"]),
        (lambda: osched.lower_bound(osched.Model(), 1, "R4"), ["rules", "not 'R4'"]),
        (lambda: osched.sadeh_shop(bottlenecks=6), ["bottlenecks", "1 to 5"]),
        (lambda: osched.sadeh_shop(spread=0.6), ["spread must be at most 0.5"]),
    ],
)
def test_bad_settings_are_named(make, phrases):
    with refused(*phrases):
        make()


@pytest.mark.parametrize(
    ("method", "phrase"),
    [
        (Settings(branching="rank"), "branching needs the search depth_first"),
        (Settings(search="learning", rules=Rules(pairs=True, energetic=True)), "does not explain"),
        (replace(Settings.named("rrcp"), symmetry_cut="start"), "the same backwards"),
        (replace(Settings.named("rrcp"), branching="set_times"), "maximum lags"),
        (replace(Settings.named("rrcp"), discrepancy="late"), "takes no restarts"),
    ],
)
def test_combinations_that_do_not_hold_are_refused(method, phrase):
    model = osched.flow_shop([[1, 2], [2, 1]])
    model.add_precedence(*model.tasks[:2], max_lag=0)
    with refused(phrase):
        model.solve(method=method)


def test_a_resource_too_large_for_a_rule_is_refused():
    model = osched.flow_shop([[1]] * 301)
    with refused("position_shaving takes at most 300 tasks", "301"):
        model.solve(method="position")
    with refused("exclusion takes at most 300 tasks"):
        osched.lower_bound(model, rules="R3")
    with refused("precedence_graph takes at most 10000 tasks"):
        osched.flow_shop([[1] * 10_001]).solve(method="rrcp")


def test_bounds_are_whole_valid_and_rise_with_the_level():
    for seed, rules in product(range(60), ("R1", "R2", "R3")):
        model = small_shop(seed)
        bounds = [osched.lower_bound(model, level, rules) for level in (1, 2, 3)]
        assert all(type(bound) is int for bound in bounds)
        assert bounds == sorted(bounds)
        assert bounds[-1] <= model.solve(threads=1).objective


def test_a_bound_is_in_the_models_unit_and_infinite_without_a_schedule():
    model = osched.flow_shop([[1.5, 1], [0.5, 2]])
    assert osched.lower_bound(model) == 3.5
    model.add_deadline(3)
    assert osched.lower_bound(model) == math.inf
    assert osched.lower_bound(osched.Model(), 3) == 0


def test_a_bound_that_runs_out_of_time_is_still_valid():
    # The best known schedule of ta41 takes 2005.
    assert 0 < osched.lower_bound(osched.read(UNSOLVED), 3, time_limit=0.3) <= 2005


def test_lb1_is_that_of_torres_and_lopezs_table_2():
    rows = list(csv.reader(data_file("torres-lopez-table2.csv").read_text().splitlines()))[1:]
    differences = {}
    for row, (column, rules) in product(rows, enumerate(("R1", "R2", "R3"), start=6)):
        if (bound := osched.lower_bound(job_shop_file(row[0]), 1, rules)) != int(row[column]):
            differences[row[0], rules] = bound
    assert len(rows) == 33
    # The paper prints 358 for the one shop that has a task of no length.
    assert differences == {("orb07", "R1"): 363}


@pytest.mark.parametrize("discrepancy", ["early", "late"])
def test_slack_meets_the_optimum_of_la02_with_a_few_discrepancies(discrepancy):
    model = job_shop_file("la02")
    model.add_deadline(655)
    method = replace(Settings.named("slack"), discrepancy=discrepancy)
    result = model.solve(method=method, target=655, time_limit=PATIENCE)
    assert result.objective == 655
    assert 1 <= result.stats.counters["discrepancies"] <= 4


def test_sadeh_shops_have_windows_and_a_common_place_for_each_bottleneck():
    statuses = []
    for seed in range(20):
        model = osched.sadeh_shop(bottlenecks=2, spread=0.1, seed=seed)
        for job in model.jobs:
            route = [machine.index for task in job.tasks for machine in task.durations]
            assert (sorted(route), route[1], route[3]) == ([0, 1, 2, 3, 4], 0, 1)
        statuses.append(model.solve(threads=1).status)
    assert statuses.count("optimal") >= 15
    wide, again, other = (osched.sadeh_shop(seed=seed).propagate("none") for seed in (1, 1, 2))
    assert wide.est.tolist() == again.est.tolist() != other.est.tolist()
    assert len(set(wide.est[::5])) > 1
    assert len(set(wide.lct[4::5])) > 1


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


@pytest.mark.parametrize("branching", ["set_times", "block", "rank"])
def test_cutoffs_under_which_a_branching_would_repeat_itself_are_refused(branching):
    method = Settings(search="depth_first", branching=branching, restarts="fixed")
    with pytest.raises(osched.OschedError, match="needs cutoffs that grow"):
        osched.read("tai_4x4_1").solve(method=method)

"""The papers' methods, and the settings that they are made of."""

import math
import pickle
from dataclasses import replace

import pytest

import osched
from osched import Rules, Settings
from tests.solving.support import job_shop_file, small_shop
from tests.support import PATIENCE, UNSOLVED, refused

PRESETS = ("rrcp", "position", "rank", "slack")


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


@pytest.mark.parametrize("discrepancy", ["early", "late"])
def test_slack_meets_the_optimum_of_la02_with_a_few_discrepancies(discrepancy):
    model = job_shop_file("la02")
    model.add_deadline(655)
    method = replace(Settings.named("slack"), discrepancy=discrepancy)
    result = model.solve(method=method, target=655, time_limit=PATIENCE)
    assert result.objective == 655
    assert 1 <= result.stats.counters["discrepancies"] <= 4


@pytest.mark.parametrize("branching", ["set_times", "block", "rank"])
def test_cutoffs_under_which_a_branching_would_repeat_itself_are_refused(branching):
    method = Settings(search="depth_first", branching=branching, restarts="fixed")
    with pytest.raises(osched.OschedError, match="needs cutoffs that grow"):
        osched.read("tai_4x4_1").solve(method=method)

"""Seeded workshops with all features mixed, against CP-SAT. `--workshops 5000` takes more."""

import copy
import random
import warnings
from contextlib import nullcontext
from datetime import datetime, timedelta
from fractions import Fraction
from functools import cache
from graphlib import CycleError
from itertools import pairwise

import pytest

import osched
from tests.generators.models import build_workshop, rows_of, runs_of
from tests.generators.workshops import random_workshop
from tests.oracles.workshop import Link
from tests.oracles.workshop_check import checked_values
from tests.oracles.workshop_cp_sat import is_feasible, optima
from tests.support import PATIENCE

METHODS = [
    ("auto", 1),
    ("auto", 2),
    (osched.Settings(search="learning"), 1),
    (osched.Settings(search="depth_first"), 1),
]


@cache
def best_values(seed):
    return optima(random_workshop(seed))


def solved(seeds, *, feasible):
    """The seeds with or without a schedule, each with its shop, model and result."""
    chosen = [seed for seed in seeds if (best_values(seed) is not None) == feasible]
    assert chosen
    for seed in chosen:
        shop = random_workshop(seed)
        model = build_workshop(shop)
        yield seed, shop, model, model.solve(threads=1, time_limit=PATIENCE)


def test_status_and_optimum_agree_with_cp_sat(seeds):
    for seed in seeds:
        shop, best = random_workshop(seed), best_values(seed)
        model = build_workshop(shop)
        for method, threads in METHODS:
            case = f"seed {seed}, {getattr(method, 'search', method)}, {threads} threads"
            result = model.solve(method=method, threads=threads, seed=seed, time_limit=PATIENCE)
            assert result.status == ("infeasible" if best is None else "optimal"), case
            if best is not None:
                assert result.objectives == result.lower_bounds == best, case
                assert model.check(result) == [], case
                assert all(p.lower_bound <= best[p.stage] for p in result.stats.history), case
        if best is not None:
            runs = runs_of(model, result)
            assert optima(shop, runs) == checked_values(shop, runs) == best, seed


def with_only(shop, requirements):
    """The shop under these requirements alone, going by their data."""
    bare = copy.deepcopy(shop)
    bare.links, bare.permutation, bare.freeze = [], False, 0
    for machine in bare.machines:
        machine.stops, machine.shifts = [], None
    for owner in (*bare.jobs, *bare.tasks):
        owner.release, owner.deadline, owner.no_wait, owner.pin = 0, None, False, {}
    lists = {osched.Job: bare.jobs, osched.Task: bare.tasks, osched.Machine: bare.machines}
    for requirement in requirements:
        values, indices = requirement.values, [item.index for item in requirement.items]
        owner = lists[type(requirement.items[0])][indices[0]] if indices else None
        match requirement.kind:
            case "release" | "deadline" as kind:
                setattr(owner, kind, values[kind])
            case "precedence":
                bare.links.append(Link(*indices, **values))
                assert bare.links[-1] in shop.links
            case "stop":
                owner.stops.append((values["start"], values["end"]))
            case "shifts":
                owner.shifts = shop.machines[indices[0]].shifts
            case "pin":
                owner.pin = {key: getattr(value, "index", value) for key, value in values.items()}
            case "no_wait":
                owner.no_wait = True
            case "freeze":
                bare.freeze = values["before"]
            case kind:
                assert kind == "permutation"
                bare.permutation = True
    return bare


def test_every_explanation_is_infeasible_and_minimal(seeds):
    for seed, shop, _, result in solved(seeds, feasible=False):
        explanation = result.explain()
        members = explanation.requirements
        assert explanation.is_minimal, seed
        assert not is_feasible(with_only(shop, members)), seed
        for spared in members:
            rest = [member for member in members if member is not spared]
            assert is_feasible(with_only(shop, rest)), f"seed {seed}: {spared}"


def disturbed(shop, runs, rng):
    """The same schedule with one task moved, stretched or put elsewhere."""
    index = rng.randrange(len(runs))
    (start, end, machine, operator), task = runs[index], shop.tasks[index]
    shift = rng.choice([-2, -1, 0, 1, 1, 2, 5])
    other = rng.choice([machine, *task.durations])
    length = end - start if other == machine else task.durations[other]
    length = max(length + rng.choice([0] * 8 + [-1, 1]), 0)
    operator = rng.choice([operator, *task.operators])
    run = start + shift, start + shift + length, other, operator
    return [*runs[:index], run, *runs[index + 1 :]]


def test_the_checker_and_starting_schedules_agree_with_cp_sat(seeds):
    verdicts = set()
    for seed, shop, model, result in solved(seeds, feasible=True):
        rng = random.Random(seed)
        for _ in range(2 if shop.tasks else 0):
            runs = disturbed(shop, runs_of(model, result), rng)
            rows, values = rows_of(model, runs), optima(shop, runs)
            assert (model.check(rows) == []) == (values is not None), f"seed {seed}: {runs}"
            verdicts.add(values is None)
            with pytest.raises((AssertionError, CycleError)) if values is None else nullcontext():
                assert checked_values(shop, runs) == values or values is None, seed
            with warnings.catch_warnings(action="ignore" if values is None else "error"):
                # Random stops may look like nights.
                warnings.filterwarnings("ignore", ".*listed day")
                if values is not None:
                    kept = model.solve(threads=1, work_limit=0, start_from=rows)
                    assert kept.schedule is not None, seed
                    assert kept.objectives <= values, seed
                again = model.solve(threads=1, time_limit=PATIENCE, start_from=rows)
            assert (again.status, again.objectives) == ("optimal", result.objectives), seed
    assert verdicts == {True, False}


def held_in_sequence(shop, runs):
    """The shop in which each task keeps its machine and its place, within the makespan."""
    held, makespan = copy.deepcopy(shop), max(run[1] for run in runs)
    for task, (_, _, machine, operator) in zip(held.tasks, runs, strict=True):
        task.pin.update(machine=machine, operator=operator)
        task.deadline = makespan if task.deadline is None else min(task.deadline, makespan)
    lasting = sorted((run, index) for index, run in enumerate(runs) if run[1] > run[0])
    for place, (run, index) in enumerate(lasting):
        for later, other in lasting[place + 1 :]:
            shares_machine = (set(run[2:]) & set(later[2:])) - {None}
            if shares_machine or shop.tasks[index].job == shop.tasks[other].job:
                held.links.append(Link(index, other))
    return held


def test_slack_is_the_longest_delay_that_cp_sat_allows(seeds):
    for seed, shop, model, result in solved(seeds[::2], feasible=True):
        if not shop.tasks:
            continue
        runs, task = runs_of(model, result), random.Random(seed).choice(model.tasks)
        held, latest = held_in_sequence(shop, runs), runs[task.index][0] + result.slack()[task]
        for release in (latest, latest + 1):
            held.tasks[task.index].release = release
            assert is_feasible(held) == (release == latest), seed
        path = result.critical_path()
        assert result[path[-1]].end == max(run[1] for run in runs), seed
        if not shop.links and not any(job.no_wait for job in shop.jobs):
            assert all(result[a].end <= result[b].start for a, b in pairwise(path)), seed
        assert all(0 <= share <= 1 for share in result.utilisation().values()), seed


@pytest.mark.parametrize(
    ("unit", "start"),
    [
        (3600, None),
        (0.25, None),
        (Fraction(1, 3), None),
        (timedelta(minutes=7), datetime(2027, 1, 1)),
    ],
    ids=str,
)
def test_the_unit_of_time_changes_no_optimum(unit, start):
    for seed in range(100):
        shop = random_workshop(seed)
        # How soon after a stop a paused task can end depends on the unit.
        for task in shop.tasks if shop.links or any(job.no_wait for job in shop.jobs) else []:
            task.resumable = False
        model = build_workshop(shop, unit, start)
        plain, scaled = build_workshop(shop).solve(threads=1), model.solve(threads=1)
        assert scaled.status == plain.status, seed
        if plain.schedule is not None:
            expected = [value * unit for value in plain.objectives]
            assert list(scaled.objectives) == (expected if start else list(map(float, expected))), (
                seed
            )
            assert model.check(scaled.to_dict()) == [], seed

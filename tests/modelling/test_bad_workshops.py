"""A malformed or contradictory argument fails where it is given, by name, and changes nothing."""

from dataclasses import astuple
from datetime import UTC, datetime, time, timedelta
from zoneinfo import ZoneInfo

import pytest

import osched
from osched import Shifts
from tests.support import refused

HOUR = timedelta(hours=1)
START = datetime(2027, 3, 27, tzinfo=ZoneInfo("Europe/Berlin"))


def shop(unit=1, **options):
    model = osched.Model(**options)
    lathe, _ = model.add_machine("lathe"), model.add_machine("mill")
    model.add_job("gear").add_task(lathe, 5 * unit, name="turn")
    return model


def add_task(model, *arguments, **options):
    return model.jobs[0].add_task(*arguments, name="cut", **options)


def assert_refused(model, call, phrases):
    before = astuple(model._data)
    with refused(*phrases.split("...")):
        call(model)
    assert astuple(model._data) == before


@pytest.mark.parametrize(
    ("call", "phrases"),
    [
        (lambda m: m.add_machine("saw", downtime=[(9, 4)]), "'saw': stop 0 ends at 4, before it"),
        (lambda m: m.add_machine("saw", downtime=(4, 9)), "'saw': stop 0 must be a pair"),
        (lambda m: m.add_machine("saw", downtime=[(-1, 9)]), "stop 0's start must not be negative"),
        (lambda m: m.add_machine("saw", downtime={4: 9}), "'saw': downtime must be a list"),
        (lambda m: m.machines[0].add_downtime(9, 4), "'lathe': the stop ends at 4"),
        (lambda m: m.add_machine("saw", shifts=[(8, 16)]), "'saw': the shifts must be an osched.S"),
        (lambda m: m.add_machine(shifts=Shifts([(time(8), time(9))])), "needs Model(start="),
        (lambda m: m.add_machine(shifts=Shifts([(0, HOUR)], every=HOUR)), "are plain numbers"),
        (lambda m: m.add_machine("saw", setups={"ab": 1}), "'saw': a key of setups must be a pair"),
        (lambda m: m.add_machine("saw", setups={("a", "b"): -1}), "setup ('a', 'b') must not be"),
        (lambda m: m.add_machine("saw", setups={(None, "b"): 1}), "a family must be a string or"),
        (lambda m: m.add_machine("saw", setups=[[0, 1]]), "'saw': setups must be a dictionary"),
        (lambda m: m.add_machine("saw", initial_setups={"a": "1"}), "the initial setup 'a' must"),
        (lambda m: m.add_machine("mill", downtime=[(1, 2)]), "'mill' is used twice"),
        (lambda m: m.add_job("axle", due=-1), "job 'axle': the due date must not be negative"),
        (lambda m: m.add_job("axle", weight=-1), "job 'axle': the weight must not be negative"),
        (lambda m: m.add_job("axle", no_wait=True, ordered=False), "no_wait needs an ordered job"),
        (lambda m: m.add_job("axle", due=START), "the due date is a datetime...Model(start="),
        (lambda m: add_task(m, [], 1), "task 'cut': the machine has no choices"),
        (lambda m: add_task(m, [m.machines[0]] * 2, 1), "lists machine 'lathe' twice"),
        (lambda m: add_task(m, {m.machines[0]: 1}, 1), "the duration is given twice"),
        (lambda m: add_task(m, {m.machines[1]: -1}), "the duration on machine 'mill' must not"),
        (lambda m: add_task(m, {"mill": 1}), "the machine must be a machine...'mill'"),
        (lambda m: add_task(m, m.machines, 1, operator=m.machines[1]), "'mill' is its own oper"),
        (lambda m: add_task(m, m.machines[0], 1, operator=[]), "the operator has no choices"),
        (lambda m: add_task(m, m.machines[0], 1, operator={m.machines[1]: 2}), "must be a list"),
        (lambda m: add_task(m, m.machines[0], 1, family=1.5), "the family must be a string or"),
        (lambda m: add_task(m, m.machines[0], 1, resumable="no"), "resumable must be True or"),
        (lambda m: add_task(m, m.machines[0], HOUR), "is 1:00:00, but the other times are plain"),
        (lambda m: m.add_precedence(*[m.tasks[0]] * 2, kind="ss"), "kind must be...not 'ss'"),
        (lambda m: m.tasks[0].pin(), "task 'turn': pin needs a start, machine or operator"),
        (
            lambda m: m.tasks[0].pin(start=1, machine=m.machines[1]),
            "<Machine 'mill'>, which is not",
        ),
        (lambda m: m.tasks[0].pin(operator=m.machines[1]), "the pinned operator is"),
        (lambda m: m.minimize("cost"), "'makespan' or...not 'cost'"),
        (lambda m: m.minimize({"cost": 1}), "not 'cost'"),
        (lambda m: m.minimize({"makespan": -1}), "the weight of makespan must not be negative"),
        (lambda m: m.minimize({"makespan", "tardy_jobs"}), "the objective must be"),
        (lambda m: m.minimize([]), "empty"),
        (lambda m: m.minimize({}), "empty"),
        (lambda m: m.minimize(["makespan", "makespan"]), "'makespan' is listed twice"),
        (lambda m: m.freeze([("gear", "turn", "mill", 0, 5)], before=1), "not among its choices"),
        (lambda m: m.freeze([("axle", 0, 0, 0, 5)], before=1), "no task of the schedule is in"),
        (lambda m: m.solve(target=HOUR), "target is 1:00:00, but the objective is a plain number"),
        (lambda m: m.solve().explain(), "nothing to explain: the status is 'optimal'"),
    ],
)
def test_a_bad_argument_is_named(call, phrases):
    assert_refused(shop(), call, phrases)


@pytest.mark.parametrize(
    ("call", "phrases"),
    [
        (lambda m: add_task(m, m.machines[0], 3), "is 3, but the other times are timedeltas"),
        (lambda m: add_task(m, m.machines[0], -HOUR), "must not be negative, but is -1:00:00"),
        (lambda m: add_task(m, m.machines[0], START), "the duration must be"),
        (lambda m: m.add_job(due=datetime(2027, 4, 1)), "both must have a time zone, or neither"),
        (lambda m: m.add_job(due=START.date()), "the due date must be"),
        (lambda m: m.add_job(deadline=START - HOUR), "before the model's start"),
        (lambda m: m.add_job(due=START + 26.5 * HOUR), "which the clocks skip in Europe/Berlin"),
        (lambda m: m.add_job(due=datetime.min.replace(tzinfo=UTC)), "before the model's start"),
        (lambda m: m.minimize({"makespan": 1, "tardy_jobs": 1}), "weight must be a timedelta"),
        (lambda m: m.solve(target=5), "target is 5, but the other times are timedeltas"),
    ],
)
def test_a_bad_real_time_is_named(call, phrases):
    assert_refused(shop(HOUR, start=START), call, phrases)


@pytest.mark.parametrize(
    ("call", "phrases"),
    [
        (lambda m: add_task(m, m.machines, 1), "a permutation shop has no choice of machines"),
        (lambda m: add_task(m, m.machines[0], 1), "a job visits machine 'lathe' only once"),
    ],
)
def test_a_permutation_shop_refuses_what_has_no_one_order(call, phrases):
    assert_refused(shop(permutation=True), call, phrases)


@pytest.mark.parametrize(
    ("hours", "options", "phrase"),
    [
        ([], {"every": 24}, "at least one"),
        ((8, 16), {"every": 24}, "shift 0 must be a pair"),
        ([(8, 16)], {}, "give every="),
        ([(8, 16)], {"every": 0}, "more than 0"),
        ([(8, 16)], {"every": 24, "days": [0]}, "no days="),
        ([(22, 6)], {"every": 24}, "shift 0, from 22 to 6, must end after it starts"),
        ([(8, 40)], {"every": 24}, "outlasts it"),
        ([(8, 16)], {"every": HOUR}, "the start is 8, but the other times are timedeltas"),
        ([(time(8), 16)], {}, "shift 0 must have times of day"),
        ([(time(8), time(16, tzinfo=UTC))], {}, "without a zone"),
        ([(time(8), time(16))], {"every": HOUR}, "not with every="),
        ([(time(8), time(16))], {"days": [7]}, "from 0 to 6, not 7"),
        ([(time(8), time(16))], {"days": "Mon"}, "a list of weekdays"),
        ([(time(8), time(16))], {"days": []}, "days is empty"),
    ],
)
def test_bad_shifts_are_named(hours, options, phrase):
    with refused(phrase):
        Shifts(hours, **options)


def test_numbers_past_the_limits_are_named():
    model = shop()
    model.machines[1].add_downtime(1, 10**12)
    with refused("machine 'mill': the end of a stop is 1000000000000"):
        model.solve()
    model = shop()
    model.add_job(weight=1e-30).add_task(model.machines[0], 1)
    model.minimize("total_completion")
    with refused("the jobs' weights are too finely divided"):
        model.solve()
    with refused("durations, row 1, column 0 is 2, but the other times are timedeltas"):
        osched.open_shop([[HOUR], [2]])
    with refused("durations, row 0, column 1 is 1:00:00, but the other times are plain numbers"):
        osched.open_shop([[2, HOUR]])
    with refused("the start must be a datetime"):
        osched.Model(start="2027-01-01")

"""The checker of a race finds each broken rule and each false claim."""

from dataclasses import replace

import pytest

from benches.bounds import Bounds
from benches.shop import Answer, Job, Shift, Shop, WrongAnswerError, check, objective_of

JOBS = [Job([{0: 3}, {1: 2, 0: 4}], family=0), Job([{1: 2}, {0: 1}], family=1)]
SHOP = Shop(2, JOBS)
SCHEDULE = [(0, 0), (1, 3), (1, 0), (0, 3)]


def test_the_objective_is_the_makespan_or_the_weighted_tardiness():
    late = [replace(JOBS[0], due=3, weight=4), replace(JOBS[1], due=9)]
    assert [objective_of(shop, SCHEDULE) for shop in (SHOP, Shop(2, late))] == [5, 8]
    assert objective_of(replace(SHOP, is_open=True), [(0, 2), (1, 0), (1, 2), (0, 0)]) == 5


@pytest.mark.parametrize(
    ("changes", "schedule", "fault"),
    [
        ({}, SCHEDULE[1:], "tasks are missing"),
        ({}, [(1, 0), *SCHEDULE[1:]], "job 0 cannot use machine 1"),
        ({}, [(0, -1), *SCHEDULE[1:]], "job 0 is out of hours"),
        ({}, [(0, 0), (1, 2), (1, 0), (0, 3)], "job 0 starts a task too early"),
        ({}, [(0, 2), (1, 0), (1, 2), (0, 5)], "job 0 starts a task too early"),
        ({"is_open": True}, [(0, 1), (1, 0), (1, 2), (0, 5)], "job 0 starts a task too early"),
        ({}, [*SCHEDULE[:3], (0, 2)], "machine 0 starts job 1 too early"),
        ({"setups": {1: {(1, 0): 2}}}, SCHEDULE, "machine 1 starts job 0 too early"),
        ({"no_wait": True}, SCHEDULE, "job 1 waits"),
        ({"shift": Shift(4, 8, 1)}, SCHEDULE, "job 0 is out of hours"),
    ],
)
def test_a_broken_rule_is_named(changes, schedule, fault):
    with pytest.raises(WrongAnswerError, match=fault):
        objective_of(replace(SHOP, **changes), schedule)


@pytest.mark.parametrize(
    ("answer", "fault"),
    [
        (Answer("infeasible"), "called infeasible"),
        (Answer("optimal", 5, 5), "tasks are missing"),
        (Answer("feasible", 4, 0, SCHEDULE), "objective is 5"),
        (Answer("optimal", 5, 4, SCHEDULE), "leaves a gap"),
    ],
)
def test_a_false_claim_is_named(answer, fault):
    with pytest.raises(WrongAnswerError, match=fault):
        check(SHOP, answer)


def test_a_run_is_held_to_the_published_bounds_and_to_earlier_runs(tmp_path, monkeypatch):
    (tmp_path / "bounds.csv").write_text("name,lower,upper\nlisted,7,9\nunknown,,")
    monkeypatch.setenv("OSCHED_DATA", str(tmp_path))
    bounds = Bounds()
    bounds.admit("new", 5, None)
    bounds.admit("new", None, 8)
    for run in [("ta41", 2006, None), ("listed", 0, 6), ("new", 9, 9), ("new", 0, 4)]:
        with pytest.raises(WrongAnswerError, match=f"{run[0]} has a schedule of"):
            bounds.admit(*run)

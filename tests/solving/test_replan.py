"""Pins, freezing and starting schedules."""

from fractions import Fraction

import pytest

import osched
from tests.support import UNSOLVED

pytestmark = pytest.mark.filterwarnings("error")


def shop(*names):
    model = osched.Model()
    presses = [model.add_machine("press 1"), model.add_machine("press 2")]
    for name in names:
        model.add_job(name).add_task(presses, 2 * len(name), name="press")
    return model


def rows(**placed):
    return [
        {"job": job, "operation": "press", "machine": f"press {machine}", "start": start}
        for job, (machine, start) in placed.items()
    ]


def test_a_pin_holds_until_it_is_undone():
    model = shop("a", "bb")
    first, second = model.tasks
    first.pin(start=2.5)
    first.pin(machine=model.machines[1])
    second.pin(machine=model.machines[1])
    result = model.solve()
    assert (result[first].start, result[second].start, result.machines.tolist()) == (
        2.5,
        4.5,
        [1, 1],
    )
    first.unpin()
    assert model.solve().objective == 4


def test_a_freeze_keeps_the_past_and_puts_nothing_new_there():
    model = shop("a", "bb", "ccc")
    model.freeze(rows(a=(2, 0), bb=(2, 2), ccc=(2, 6)), before=3)
    later = model.add_job().add_task(model.add_machine(), 1)
    result = model.solve()
    assert (result.starts.tolist(), result.machines.tolist()[:3]) == ([0, 2, 3, 3], [1, 1, 0])
    assert result[later].start == 3


def test_a_breakdown_under_a_frozen_task_is_explained():
    model = shop("bb")
    model.freeze(rows(bb=(1, 0)), before=1)
    model.machines[0].add_downtime(1, 9)
    assert str(model.solve().explain()) == (
        "These cannot all hold: machine 'press 1' is stopped from 1 to 9; "
        "job 'bb', task 'press' is pinned to start at 0 on machine 'press 1'."
    )
    model.tasks[0].unpin()
    assert model.solve().objective == 5


def test_a_start_is_matched_by_name_after_jobs_were_removed_and_reordered():
    earlier = shop("a", "bb", "ccc")
    earlier.tasks[1].pin(start=40, machine=earlier.machines[1])
    result = shop("ccc", "bb").solve(start_from=earlier.solve(), on_schedule=lambda _: True)
    assert result.stats.counters["start.kept"] == 1
    assert next(p.objective for p in result.stats.history if p.objective) == 44


def test_a_start_without_the_added_jobs_is_repaired_with_a_warning():
    with pytest.warns(UserWarning, match="repaired: job 'bb', task 'press' is not in") as caught:
        result = shop("a", "bb").solve(start_from=shop("a").solve())
    assert (result.status, result.objective, caught[0].filename) == ("optimal", 4, __file__)


def test_a_start_that_cannot_be_repaired_is_set_aside_with_a_warning():
    model = shop("bb")
    model.add_deadline(3)
    with pytest.warns(UserWarning, match="set aside: .* ends at 4, after its deadline at 3"):
        assert model.solve(start_from=rows(bb=(1, 0))).status == "infeasible"


@pytest.mark.parametrize("start", [0.1, 1 / 3, Fraction(5, 7), 3, 10**9])
@pytest.mark.parametrize("objective", ["makespan", "total_completion"])
def test_a_start_between_the_steps_or_far_out_is_not_lost(start, objective):
    model = shop("a", "bb")
    model.minimize(objective)
    result = model.solve(start_from=rows(a=(1, start), bb=(1, start + 2.5)), work_limit=0)
    assert result.stats.counters["start.kept"] == 1
    assert max(result.ends) <= start + 6.5


def test_a_start_past_the_limit_on_times_is_repaired_in_its_order():
    start = rows(a=(1, 2**42 + 9), bb=(1, 2**42))
    with pytest.warns(UserWarning, match="repaired: its times pass the limit"):
        assert shop("a", "bb").solve(start_from=start, work_limit=0).objective <= 6


def test_a_paused_task_keeps_its_start_between_the_steps():
    model = osched.Model()
    job = model.add_job(no_wait=True)
    job.add_task(model.add_machine(downtime=[(10, 14)]), 4, resumable=True)
    job.add_task(model.add_machine(), 2, release=12)
    start = [(0, 0, 0, 6.25, 14.25), (0, 1, 1, 14.25, 16.25)]
    assert (model.solve().objective, model.solve(start_from=start).objective) == (17, 16.25)


@pytest.mark.parametrize("method", ["auto", "rrcp", osched.Settings(search="learning")])
def test_a_good_start_is_never_worsened(method):
    model = osched.read(UNSOLVED)
    good = model.solve(threads=1, work_limit=300_000)
    for limit in ({"time_limit": 0}, {"work_limit": 1000}):
        assert model.solve(start_from=good, method=method, **limit).objective <= good.objective


def test_times_that_bind_no_task_may_lie_past_the_limit():
    model = osched.job_shop([[0, 1], [1, 0]], [[3, 2], [1, 4]])
    model.add_job(deadline=10**12)
    model.freeze(model.solve(), before=10**12)
    assert model.solve().objective == 7

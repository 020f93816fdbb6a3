"""What each feature of a workshop means, on cases small enough to work out by hand."""

import math
import pickle
from fractions import Fraction

import pytest

import osched
from tests.support import UNSOLVED, refused


@pytest.fixture
def model():
    return osched.Model()


def run_of(model, task):
    placement = model.solve()[task]
    return placement.start, placement.end


def test_a_task_takes_the_machine_that_ends_soonest(model):
    fast, slow = model.add_machine("fast"), model.add_machine("slow")
    model.add_job().add_task(fast, 5)
    task = model.add_job().add_task({fast: 3, slow: 6.5})
    result = model.solve()
    assert (result.objective, result[task].machine) == (6.5, slow)
    assert task.durations == {fast: 3, slow: 6.5}
    assert result.to_dict()["schedule"][1]["machine_name"] == "slow"
    assert result.machines.tolist() == [0, 1]


def test_an_operator_serves_one_task_at_a_time(model):
    fitters = [model.add_machine(f"fitter {n}") for n in (1, 2)]
    tasks = [model.add_job().add_task(model.add_machine(), t, operator=fitters) for t in (4, 2, 2)]
    result = pickle.loads(pickle.dumps(model.solve()))
    assert result.objective == 4
    assert result[tasks[0]].operator != result[tasks[1]].operator == result[tasks[2]].operator
    assert {row["operator_name"] for row in result.to_dict()["schedule"]} == {
        "fitter 1",
        "fitter 2",
    }


def test_a_setup_binds_only_tasks_that_directly_follow_each_other(model):
    oven = model.add_machine(setups={("a", "c"): 50, ("b", "c"): 1}, initial_setups={"a": 2})
    job = model.add_job()
    tasks = [job.add_task(oven, 3, family=family) for family in "ac"]
    assert model.solve().objective == 58
    between = model.add_job().add_task(oven, 3, family="b")
    result = model.solve()
    assert [result[task].start for task in (tasks[0], between, tasks[1])] == [2, 5, 9]


@pytest.mark.parametrize(("resumable", "run"), [(False, (7, 12)), (True, (0, 9))])
def test_a_task_avoids_a_stop_or_pauses_across_it(model, resumable, run):
    task = model.add_job().add_task(model.add_machine(downtime=[(3, 7)]), 5, resumable=resumable)
    assert run_of(model, task) == run


def test_shifts_repeat_and_may_run_into_the_next_period(model):
    nights = model.add_machine(shifts=osched.Shifts([(22, 30)], every=24))
    job = model.add_job()
    tasks = [
        job.add_task(nights, 6),
        job.add_task(nights, 8),
        job.add_task(nights, 20, resumable=True),
    ]
    assert [run_of(model, task) for task in tasks] == [(0, 6), (22, 30), (46, 98)]


def test_shifts_are_known_as_far_as_the_schedule_needs(model):
    machine = model.add_machine(shifts=osched.Shifts([(0, 2)], every=7))
    helper = model.add_machine(shifts=osched.Shifts([(1, 3)], every=11))
    job = model.add_job(release=1000)
    for _ in range(4):
        job.add_task(machine, 2, operator=helper)
    # The two shifts coincide at 56, and every 77 after that.
    assert model.solve().starts.tolist() == [1057, 1134, 1211, 1288]


def test_a_task_longer_than_every_shift_is_infeasible_because_of_the_shifts(model):
    model.add_job().add_task(model.add_machine("saw", shifts=osched.Shifts([(8, 16)], every=24)), 9)
    explanation = model.solve().explain()
    assert str(explanation) == (
        "This cannot hold: machine 'saw' works only in its shifts, for at most 8 at a time, but "
        "job 0, operation 0 takes 9 (to let it pause, make it resumable=True)."
    )


def test_shifts_that_never_stop_are_no_obstacle(model):
    machine = model.add_machine(shifts=osched.Shifts([(0, 8), (8, 16), (16, 24)], every=24))
    assert run_of(model, model.add_job().add_task(machine, 100)) == (0, 100)


def test_shifts_cut_at_the_limit_are_not_taken_for_a_proof(model):
    machine = model.add_machine(shifts=osched.Shifts([(0, 3)], every=4 * 10**8))
    job = model.add_job()
    for _ in range(3):
        job.add_task(machine, 2)
    assert model.solve().objective == 8 * 10**8 + 2
    job.add_task(machine, 2)
    with refused("no schedule ends by 1073741823", "limit"):
        model.solve()


@pytest.mark.parametrize(("unit", "start"), [(1, 7), (10, 61)])
def test_a_paused_task_may_start_between_the_common_steps(model, unit, start):
    """It must end after the stop, and the sooner it does, the sooner its machine is free."""
    machine, job = model.add_machine(downtime=[(10 * unit, 14 * unit)]), model.add_job(no_wait=True)
    paused = job.add_task(machine, 4 * unit, resumable=True)
    job.add_task(model.add_machine(), 2 * unit, release=12 * unit)
    assert run_of(model, paused) == (start, 14 * unit + 1)


@pytest.mark.parametrize(
    ("kind", "start"),
    [("end_to_start", 9), ("start_to_start", 4), ("end_to_end", 6), ("start_to_end", 1)],
)
def test_a_precedence_joins_any_two_moments(model, kind, start):
    first, second = (model.add_job().add_task(model.add_machine(), time) for time in (5, 3))
    model.add_precedence(first, second, min_lag=4, kind=kind)
    assert model.solve()[second].start == start


def test_a_permutation_shop_forbids_overtaking():
    durations = [[1, 4, 4, 1], [4, 1, 1, 4]]
    assert osched.flow_shop(durations).solve().objective == 12
    assert osched.flow_shop(durations, permutation=True).solve().objective == 14


@pytest.fixture
def orders(model):
    machine = model.add_machine()
    model.add_job("long", due=4, weight=1.5).add_task(machine, 4)
    model.add_job("short", due=1.25, weight=Fraction(1, 2)).add_task(machine, 2)
    model.add_job("any time").add_task(machine, 1)
    return model


@pytest.mark.parametrize(
    ("objective", "value"),
    [
        ("makespan", 7),
        ("total_completion", 12),
        ("total_tardiness", 2.375),
        ("max_tardiness", 2.375),
        ("tardy_jobs", 0.5),
        ({"makespan": 0.1, "tardy_jobs": 3}, 2.2),
        ({"makespan": 0}, 0),
    ],
    ids=str,
)
def test_each_objective_is_exact_with_decimal_weights_and_dates(orders, objective, value):
    orders.minimize(objective)
    result = orders.solve()
    assert (result.status, result.objective, result.lower_bound) == ("optimal", value, value)


def test_objectives_are_minimised_in_order_of_priority(orders):
    orders.minimize(["tardy_jobs", "total_completion"])
    stages = []
    result = orders.solve(on_schedule=lambda progress: stages.append(progress.stage))
    assert (result.status, result.objective, result.objectives) == ("optimal", 0.5, (0.5, 14.5))
    assert result.to_dict()["lower_bounds"] == [0.5, 14.5]
    assert stages == sorted(stages)
    assert set(stages) == {0, 1}


def test_a_later_objective_gets_its_share_when_an_earlier_one_is_not_proved():
    model = osched.read(UNSOLVED)
    model.minimize(["makespan", "total_completion"])
    result = model.solve(threads=1, work_limit=400_000)
    assert (result.status, result.stats.stop_reason) == ("feasible", "work_limit")
    first = [p.objective for p in result.stats.history if p.stage == 0 and p.objective]
    assert result.objective == max(result.ends) <= min(first)
    assert 0 < result.lower_bounds[1] < result.objectives[1] == sum(result.ends[19::20])


def test_a_callback_stops_all_the_objectives():
    model = osched.read(UNSOLVED)
    model.minimize(["makespan", "total_completion"])
    result = model.solve(on_schedule=lambda _: True)
    assert (result.status, result.stats.stop_reason) == ("feasible", "callback")
    assert {progress.stage for progress in result.stats.history} == {0}


def test_an_infeasible_model_has_no_value_for_any_objective(orders):
    orders.minimize(["makespan", "tardy_jobs"])
    orders.add_deadline(6)
    result = orders.solve()
    assert (result.objectives, result.lower_bounds) == ((None, None), (math.inf, math.inf))


def test_slack_path_and_utilisation_of_a_small_shop(model):
    saw, drill = model.add_machine(), model.add_machine(downtime=[(0, 2)])
    job, idle = model.add_job(), model.add_machine()
    first, second = job.add_task(saw, 6), job.add_task(drill, 4)
    other = model.add_job().add_task(drill, 1.5)
    result = model.solve()
    assert result.critical_path() == [first, second]
    assert result.slack() == {first: 0, second: 0, other: 2.5}
    assert result.utilisation() == {saw: 0.6, drill: 5.5 / 8, idle: 0}


def test_the_critical_path_goes_on_across_a_night(model):
    machine = model.add_machine(shifts=osched.Shifts([(8, 16)], every=24))
    job = model.add_job()
    tasks = [job.add_task(machine, 6), job.add_task(machine, 3)]
    result = model.solve()
    assert (result.critical_path(), list(result.slack().values())) == (tasks, [2, 0])


@pytest.mark.parametrize("method", ["rrcp", "position", "rank", "slack"])
@pytest.mark.parametrize(
    ("change", "named"),
    [
        (lambda m: m.jobs[0].add_task(m.machines, 1), "choice"),
        (lambda m: m.jobs[0].add_task(m.machines[0], 1, operator=m.machines[1]), "operator"),
        (lambda m: m.machines[0].add_downtime(1, 2), "downtime"),
        (lambda m: m.jobs[0].add_task(m.add_machine(initial_setups={0: 1}), 1, family=0), "setup"),
        (lambda m: m.minimize("total_completion"), "objective"),
    ],
)
def test_the_papers_methods_refuse_what_they_do_not_cover(method, change, named):
    model = osched.open_shop([[3, 2], [1, 4]])
    change(model)
    with refused(named):
        model.solve(method=method)


@pytest.mark.parametrize("objective", ["makespan", "total_completion"])
def test_a_workshop_lists_the_counters_of_rules_that_had_nothing_to_do(model, objective):
    machine = model.add_machine(setups={("a", "b"): 2, ("b", "a"): 3})
    for family in "abab":
        model.add_job().add_task(machine, 4, family=family)
    model.minimize(objective)
    method = osched.Settings(search="learning", first_schedule="none")
    counters = model.solve(method=method, threads=1).stats.counters
    for rule in ("timing", "costs", "workload"):
        assert {f"{rule}.calls", f"{rule}.prunings", f"{rule}.failures"} <= counters.keys()

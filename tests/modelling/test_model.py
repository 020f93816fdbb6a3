"""What a model means, in the ordinary cases and at the edges."""

import copy
import math
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

import osched
from tests.support import rows


def chain(*durations, **job):
    model = osched.Model()
    machine, job = model.add_machine(), model.add_job(**job)
    return model, [job.add_task(machine, duration) for duration in durations]


def on_own_machines(*durations):
    model = osched.Model()
    return model, [model.add_job().add_task(model.add_machine(), time) for time in durations]


@pytest.mark.parametrize(
    "model",
    [
        osched.Model(),
        osched.open_shop([]),
        osched.flow_shop([[], []]),
        osched.job_shop([], []),
        osched.open_shop([[0, 0], [0, 0]]),
    ],
)
def test_a_model_with_nothing_to_do_is_optimal_at_zero(model):
    result = model.solve()
    assert (result.status, result.objective, result.lower_bound, result.gap) == ("optimal", 0, 0, 0)
    assert result.starts.tolist() == [0] * len(model.tasks)


def test_one_job_runs_in_order_from_its_release():
    model, tasks = chain(3, 0, 4, release=2)
    model.minimize("makespan")
    result = model.solve()
    assert [(result[task].start, result[task].end) for task in tasks] == [(2, 5), (5, 5), (5, 9)]


def test_an_unordered_job_may_run_its_last_task_first():
    model, (first,) = chain(3, ordered=False)
    second = model.jobs[0].add_task(model.add_machine(), 2, deadline=2)
    result = model.solve()
    assert (result[second].start, result[first].start) == (0, 2)


def test_a_task_of_no_length_may_sit_inside_another():
    model, _ = chain(10)
    moment = model.add_job().add_task(model.machines[0], 0, release=5, deadline=5)
    result = model.solve()
    assert (result.objective, result[moment].start) == (10, 5)


@pytest.mark.parametrize(("min_lag", "makespan"), [(0, 9), (2, 11), (-3, 6), (-50, 5)])
def test_a_minimum_lag_counts_from_the_end(min_lag, makespan):
    model, tasks = on_own_machines(5, 4)
    model.add_precedence(*tasks, min_lag=min_lag)
    assert model.solve().objective == makespan


def test_a_maximum_lag_holds_the_first_task_back():
    model, (first,) = on_own_machines(5)
    second = model.add_job(release=20).add_task(model.add_machine(), 4)
    model.add_precedence(first, second, max_lag=1)
    assert model.solve()[first].end in (19, 20)


@pytest.mark.parametrize(("duration", "status"), [(1, "infeasible"), (0, "optimal")])
def test_a_cycle_is_infeasible_unless_it_has_no_length(duration, status):
    model, (a, b, _) = on_own_machines(duration, duration, 10**9)
    model.add_precedence(a, b)
    model.add_precedence(b, a)
    assert model.solve().status == status


@pytest.mark.parametrize("window", [{"deadline": 6}, {"release": 9, "deadline": 3}])
def test_an_impossible_deadline_is_infeasible(window):
    result = chain(3, 4, **window)[0].solve()
    assert (result.status, result.objective, result.gap) == ("infeasible", None, None)
    assert result.lower_bound == math.inf


@pytest.mark.parametrize(("deadline", "status"), [(29.9, "infeasible"), (30.1, "optimal")])
def test_a_deadline_may_lie_between_steps(deadline, status):
    assert chain(10, 20, deadline=deadline)[0].solve().status == status


@pytest.mark.parametrize("number", [float, np.float32, np.float64, Decimal, Fraction])
def test_decimals_add_up_exactly(number):
    model, tasks = chain(number("0.1"), number("0.2"), deadline=number("0.3"))
    result = model.solve()
    assert (result.objective, result[tasks[1]].start) == (0.3, 0.1)
    assert result.ends.dtype == np.float64


@pytest.mark.parametrize("number", [int, float, np.uint8, np.int64, Decimal])
def test_whole_numbers_come_back_as_ints(number):
    result = chain(number(200), number(100))[0].solve()
    assert (result.objective, type(result.objective)) == (300, int)
    assert result.starts.dtype.kind == "i"


def test_the_limit_on_times_counts_steps():
    assert chain(10**9, 1)[0].solve().objective == 10**9 + 1
    assert chain(2 * 10**15, 10**15)[0].solve().objective == 3 * 10**15


@pytest.mark.parametrize("dtype", [np.int16, np.float32, np.float64, object])
def test_matrices_may_be_arrays(dtype):
    model = osched.job_shop(np.array([[2, 0]], dtype), np.array([[3, 4]], dtype))
    assert rows(model) == [[(2, 3), (0, 4)]]
    assert len(model.machines) == 3


def test_a_float32_matrix_keeps_its_decimals():
    assert rows(osched.flow_shop(np.array([[0.1, 0.7]], np.float32))) == [[(0, 0.1), (1, 0.7)]]


def test_a_data_frame_gives_its_cells_and_not_its_labels():
    frame = pytest.importorskip("pandas").DataFrame([[5, 6]])
    assert rows(osched.open_shop(frame)) == [[(0, 5), (1, 6)]]


def test_handles_describe_their_items():
    model = osched.Model()
    lathe, gear, shaft = model.add_machine("lathe"), model.add_job("gear"), model.add_job()
    tasks = [shaft.add_task(lathe, 1), gear.add_task(lathe, 2), shaft.add_task(lathe, 3, name="x")]
    assert list(model.tasks) == tasks
    assert list(shaft.tasks) == list(model.tasks[::2]) == [tasks[0], tasks[2]]
    last = model.tasks[-1]
    assert (last.index, last.job, last.operation, last.name) == (2, shaft, 1, "x")
    assert last.durations == {lathe: 3}
    assert (gear.name, shaft.name, gear.ordered, lathe.name) == ("gear", None, True, "lathe")
    assert repr(tasks[1]) == "<Task of job 'gear', operation 0>"
    assert repr(model) == "<Model: 2 jobs, 1 machine, 3 tasks>"


@pytest.mark.parametrize("duplicate", [copy.copy, copy.deepcopy])
def test_a_copy_grows_on_its_own_and_takes_the_handles_of_the_original(duplicate):
    model, _ = chain(3)
    other = duplicate(model)
    other.jobs[0].add_task(model.machines[0], 4)
    assert (model.solve().objective, other.solve().objective) == (3, 7)

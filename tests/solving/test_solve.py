"""Limits, callbacks, determinism, threads and Ctrl-C."""

import math
import signal
import sys
import threading

import pytest

import osched
from tests.support import PATIENCE, SEARCHES, UNSOLVED


@pytest.fixture(scope="module")
def unsolved():
    return osched.read(UNSOLVED)


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize(
    ("limit", "value"),
    [
        ("time_limit", 0.2),
        ("work_limit", 20_000),
        ("gap_limit", 0.2),
        ("stall_limit", 0.02),
        ("target", 2300.5),
    ],
)
def test_each_limit_stops_the_run_and_is_reported(unsolved, limit, value, threads):
    result = unsolved.solve(threads=threads, **{"time_limit": PATIENCE, limit: value})
    assert result.stats.stop_reason == limit
    assert result.status in ("feasible", "unknown")
    was_met = {
        "time_limit": lambda: result.stats.seconds >= value,
        "work_limit": lambda: result.stats.work >= value,
        "gap_limit": lambda: result.gap <= value,
        "stall_limit": lambda: result.status == "feasible",
        "target": lambda: result.objective <= value,
    }
    assert was_met[limit]()


def test_the_first_schedule_meets_neither_of_those_goals(unsolved):
    first = unsolved.solve(work_limit=0)
    assert first.gap > 0.2
    assert first.objective > 2300.5


def test_a_time_limit_of_zero_gives_a_valid_bound(unsolved):
    result = unsolved.solve(time_limit=0)
    assert result.stats.stop_reason == "time_limit"
    assert 0 <= result.lower_bound <= 2005  # the makespan of a published schedule


def test_an_infinite_time_limit_is_none():
    assert osched.read("tai_4x4_1").solve(time_limit=math.inf).objective == 193


@pytest.mark.parametrize("search", SEARCHES)
def test_one_thread_repeats_its_run(search):
    def run():
        method = osched.Settings(search=search)
        result = osched.read("ta21").solve(threads=1, seed=7, work_limit=50_000, method=method)
        bounds = [(step.objective, step.lower_bound) for step in result.stats.history]
        return bounds, result.stats.work, result.stats.counters, result.to_dict()["schedule"]

    assert run() == run()


def test_statistics_count_the_search():
    stats = osched.read("tai_5x5_1").solve(threads=1).stats
    assert stats.stop_reason == "proof"
    assert stats.counters["decisions"] > 0
    assert stats.counters["failures"] > 0
    assert (stats.history[-1].objective, stats.history[-1].lower_bound) == (300, 300)


@pytest.mark.parametrize("threads", [1, 2])
def test_callbacks_see_every_improvement_on_the_calling_thread(threads):
    model, schedules, bounds, callers = osched.read("tai_5x5_1"), [], [], set()

    def on_schedule(progress):
        schedules.append(progress)
        callers.add(threading.current_thread())

    result = model.solve(threads=threads, on_schedule=on_schedule, on_bound=bounds.append)
    objectives = [progress.objective for progress in schedules]
    assert objectives == sorted(set(objectives), reverse=True)
    assert objectives == [progress.schedule.ends.max() for progress in schedules]
    assert schedules[-1].schedule[model.tasks[3]] == result[model.tasks[3]]
    lower_bounds = [progress.lower_bound for progress in bounds]
    assert lower_bounds == sorted(set(lower_bounds))
    assert objectives[-1] == lower_bounds[-1] == 300
    assert callers == {threading.current_thread()}


def test_callbacks_speak_in_the_users_unit():
    seen = []
    osched.flow_shop([[0.5, 1.25]]).solve(on_schedule=seen.append)
    assert (seen[-1].objective, seen[-1].schedule.starts.tolist()) == (1.75, [0, 0.5])


@pytest.mark.parametrize("callback", ["on_schedule", "on_bound"])
def test_a_callback_stops_the_run_by_returning_true(unsolved, callback):
    result = unsolved.solve(time_limit=PATIENCE, **{callback: lambda progress: True})
    assert result.stats.stop_reason == "callback"


def test_a_numpy_boolean_stops_the_run_and_a_number_does_not(unsolved):
    stopped = unsolved.solve(time_limit=PATIENCE, on_schedule=lambda p: p.schedule.ends.max() > 0)
    assert stopped.stats.stop_reason == "callback"
    assert osched.read("tai_5x5_1").solve(on_schedule=lambda p: 12).status == "optimal"


@pytest.mark.parametrize("threads", [1, 2])
def test_an_exception_in_a_callback_is_passed_on(unsolved, threads):
    with pytest.raises(ZeroDivisionError):
        unsolved.solve(time_limit=PATIENCE, threads=threads, on_schedule=lambda progress: 1 / 0)


def test_ctrl_c_is_reported_even_if_the_proof_finishes():
    model = osched.open_shop([[1]])
    # A shell's background jobs inherit an ignored SIGINT.
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        result = model.solve(on_schedule=lambda _: signal.raise_signal(signal.SIGINT))
    finally:
        signal.signal(signal.SIGINT, inherited)
    assert (result.objective, result.stats.stop_reason) == (1, "interrupted")


def test_python_runs_while_a_solve_does(unsolved):
    order, begun = [], threading.Event()

    def solve():
        begun.set()
        unsolved.solve(threads=1, time_limit=0.5)
        order.append("solved")

    # With no forced switches, this thread runs again only when the other gives up the GIL.
    interval = sys.getswitchinterval()
    sys.setswitchinterval(PATIENCE)
    try:
        worker = threading.Thread(target=solve)
        worker.start()
        begun.wait()
        order.append("ran")
        worker.join()
    finally:
        sys.setswitchinterval(interval)
    assert order == ["ran", "solved"]

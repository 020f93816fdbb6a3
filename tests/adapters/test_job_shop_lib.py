"""The job-shop-lib solver against the library's own. It needs an environment with that library."""

import random

import pytest

pytest.importorskip("job_shop_lib", reason="job-shop-lib is tested by scripts/test-job-shop-lib")

from job_shop_lib import BaseSolver, JobShopInstance, Operation
from job_shop_lib.benchmarking import load_benchmark_instance
from job_shop_lib.constraint_programming import ORToolsSolver
from job_shop_lib.exceptions import NoSolutionFoundError

from osched.adapters.job_shop_lib import OschedSolver
from tests.support import assert_examples_print_their_comments, examples, refused


def checked_makespan(schedule):
    """The library checks the machines when it makes a schedule, but not the jobs."""
    assert schedule.is_complete()
    for job in schedule.instance.jobs:
        free = 0
        for operation in job:
            run = schedule.operation_to_scheduled_operation[operation]
            assert run.machine_id in operation.machines
            assert run.start_time >= max(free, operation.release_date)
            assert operation.deadline is None or run.end_time <= operation.deadline
            free = run.end_time
    assert schedule.metadata["makespan"] == schedule.makespan()
    return schedule.makespan()


@pytest.mark.parametrize("name", ["ft06", "la01", "orb07"])
def test_the_librarys_benchmarks_reach_their_optima(name):
    instance, solver = load_benchmark_instance(name), OschedSolver(threads=1)
    schedule = solver(instance)
    assert isinstance(solver, BaseSolver)
    assert checked_makespan(schedule) == instance.metadata["optimum"]
    assert (schedule.metadata["status"], schedule.metadata["solved_by"]) == (
        "optimal",
        "OschedSolver",
    )
    assert schedule.metadata["lower_bound"] == schedule.makespan()
    assert schedule.metadata["elapsed_time"] > 0


def test_random_instances_with_windows_agree_with_the_librarys_solver():
    def makespan(solver, instance):
        try:
            return checked_makespan(solver(instance))
        except NoSolutionFoundError:
            return None

    outcomes = set()
    for seed in range(60):
        rng = random.Random(seed)
        windows = [{}, {}, {"release_date": rng.randint(0, 9)}, {"deadline": rng.randint(9, 30)}]
        jobs = [
            [
                Operation(m, rng.randint(3, 9), **rng.choice(windows))
                for m in rng.sample(range(3), 3)
            ]
            for _ in range(4)
        ]
        instance = JobShopInstance(jobs)
        expected = makespan(ORToolsSolver(), instance)
        assert makespan(OschedSolver(), instance) == expected, seed
        outcomes.add(expected is None)
    assert outcomes == {True, False}


def test_a_flexible_instance_spreads_over_its_machines():
    instance = JobShopInstance([[Operation([0, 1], time)] for time in (3, 3, 2, 2, 2)])
    assert checked_makespan(OschedSolver().solve(instance)) == 6


def test_an_operation_of_no_length_waits_for_its_machine_or_is_refused():
    jobs = [[Operation(0, 9)], [Operation(1, 4), Operation(0, 0)]]
    assert checked_makespan(OschedSolver()(JobShopInstance(jobs))) == 9
    with refused("job 0, operation 0 has no length"):
        OschedSolver()(JobShopInstance([[Operation(0, 0), Operation(1, 4)]]))


@pytest.mark.parametrize("blocks", examples("python job_shop_lib"))
def test_the_documented_example_holds(blocks, capsys):
    assert_examples_print_their_comments(blocks, capsys)

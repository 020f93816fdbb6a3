"""The PyJobShop adapter against PyJobShop's own solver."""

import math
import random
from dataclasses import replace
from itertools import pairwise, permutations, product

import pytest

pyjobshop = pytest.importorskip("pyjobshop", reason="needs the extra 'pyjobshop'")

from osched.adapters.pyjobshop import solve  # noqa: E402
from tests.support import assert_examples_print_their_comments, examples, refused  # noqa: E402

TIMINGS = [
    f"add_{a}_{relation}_{b}"
    for a, relation, b in product(("start", "end"), ("before", "before", "at"), ("start", "end"))
]
WEIGHTS = ("makespan", "tardy_jobs", "total_flow_time", "total_tardiness", "max_tardiness")


def own_result(data):
    """With whole values, which CP-SAT's floats can miss in the last digit."""
    result = pyjobshop.solve(data, num_workers=1, catch_sigint_signal=False)
    return replace(
        result, objective=round(result.objective, 0), lower_bound=round(result.lower_bound, 0)
    )


def assert_agrees(data, case=None, reference=own_result):
    """The same status and optimum, and PyJobShop accepts the schedule when it is held to it."""
    expected, result = reference(data), solve(data, num_workers=1)
    assert isinstance(result, pyjobshop.Result)
    assert (result.status, result.objective) == (expected.status, expected.objective), case
    assert result.lower_bound == expected.lower_bound, case
    if result.best.tasks:
        assert result.best.objective == result.objective, case
        runs = result.best.tasks
        for task, run in zip(data.tasks, runs, strict=True):
            assert task.earliest_start <= run.start <= task.latest_start, case
            assert task.earliest_end <= run.end <= task.latest_end, case
            assert run.processing == data.modes[run.mode].duration, case
        held = [
            replace(
                t,
                earliest_start=r.start,
                latest_start=r.start,
                earliest_end=r.end,
                latest_end=r.end,
            )
            for t, r in zip(data.tasks, runs, strict=True)
        ]
        fixed = data.replace(tasks=held, modes=[data.modes[run.mode] for run in runs])
        assert own_result(fixed).objective == result.objective, case
        # PyJobShop may leave a task that costs nothing near 2^42, past osched's limit on times.
        start = expected.best if expected.best.makespan < 10**9 else result.best
        assert solve(data, 0, initial_solution=start).objective == expected.objective, case
    return result


def random_data(seed):
    rng, model = random.Random(seed), pyjobshop.Model()

    def sometimes(share, low, high, otherwise):
        return rng.randint(low, high) if rng.random() < share else otherwise

    def breaks():
        start = rng.randint(0, 12)
        return [(start, start + rng.randint(1, 4))] if rng.random() < 0.3 else []

    machines = [model.add_machine(breaks=breaks()) for _ in range(3)]
    helpers = [model.add_machine(breaks=breaks()), model.add_renewable(1, breaks=breaks())]
    for _ in range(rng.randint(1, 3)):
        release, deadline = sometimes(0.3, 0, 5, 0), sometimes(0.2, 8, 25, pyjobshop.MAX_VALUE)
        job = model.add_job(rng.randint(0, 3), release, deadline, rng.randint(0, 15))
        tasks = [
            model.add_task(
                job if place == 0 or rng.random() < 0.9 else None,
                earliest_start=sometimes(0.15, 0, 6, 0),
                latest_start=sometimes(0.1, 6, 12, pyjobshop.MAX_VALUE),
                earliest_end=sometimes(0.15, 0, 12, 0),
                latest_end=sometimes(0.1, 12, 20, pyjobshop.MAX_VALUE),
                allow_breaks=rng.random() < 0.4,
            )
            for place in range(rng.randint(1, 3))
        ]
        for before, after in pairwise(tasks if rng.random() < 0.6 else []):
            model.add_end_before_start(before, after, sometimes(0.3, -2, 3, 0))
    for task in model.tasks:
        seconds = rng.sample(helpers, rng.choice([0, 0, 1, 2]))
        for machine in rng.sample(machines, rng.randint(1, 2)):
            duration = rng.randint(1, 6)
            for held in [[machine, second] for second in seconds] or [[machine]]:
                model.add_mode(task, held, duration, [int(each is helpers[1]) for each in held])
    for _ in range(rng.choice([0, 1, 2]) if len(model.tasks) > 1 else 0):
        getattr(model, rng.choice(TIMINGS))(*rng.sample(model.tasks, 2), rng.randint(-3, 4))
    for pair in permutations(model.tasks, 2) if rng.random() < 0.3 else []:
        model.add_setup_time(rng.choice(machines), *pair, rng.choice([1, 2, 8]))
    model.set_objective(**{f"weight_{name}": rng.randint(1, 3) for name in rng.sample(WEIGHTS, 2)})
    return model.data()


@pytest.mark.filterwarnings("error::UserWarning")
def test_random_problems_agree_with_pyjobshop(seeds):
    statuses = {assert_agrees(random_data(seed), seed).status for seed in seeds[::2]}
    assert statuses == {pyjobshop.SolveStatus.OPTIMAL, pyjobshop.SolveStatus.INFEASIBLE}


def with_max_values(data, seed):
    """In setups, breaks, durations, due dates and a capacity."""
    rng, endless = random.Random(seed), pyjobshop.MAX_VALUE
    resources = [
        replace(each, breaks=[*each.breaks, (rng.choice([16, 20, 30]), endless)])
        if rng.random() < 0.3
        else each
        for each in data.resources
    ]
    resources.append(rng.choice([pyjobshop.Renewable, pyjobshop.Consumable])(endless))
    slow = {(task, rng.randrange(3)) for task in range(data.num_tasks) if rng.random() < 0.1}
    modes = [
        replace(
            mode,
            duration=endless + 1 if (mode.task, mode.resources[0]) in slow else mode.duration,
            resources=[*mode.resources, len(resources) - 1],
            demands=[*mode.demands, 2],
        )
        for mode in data.modes
    ]
    setups = {
        (setup.machine, setup.task1, setup.task2): setup for setup in data.constraints.setup_times
    }
    for machine, pair in product(range(3), permutations(range(data.num_tasks), 2)):
        if rng.random() < 0.4:
            setups[machine, *pair] = pyjobshop.SetupTime(machine, *pair, endless)
    return data.replace(
        jobs=[replace(job, due_date=endless) if rng.random() < 0.3 else job for job in data.jobs],
        resources=resources,
        modes=modes,
        constraints=replace(data.constraints, setup_times=list(setups.values())),
    )


@pytest.mark.filterwarnings("error::UserWarning")
def test_random_problems_with_max_values_agree_with_pyjobshop(seeds):
    def within_1000(data):
        """With no such limit, CP-SAT calls some infeasible whose schedules it then accepts."""
        tasks = [replace(task, latest_end=min(task.latest_end, 1000)) for task in data.tasks]
        return own_result(data.replace(tasks=tasks))

    problems = {seed: with_max_values(random_data(seed), seed) for seed in seeds[::4]}
    statuses = {assert_agrees(data, seed, within_1000).status for seed, data in problems.items()}
    assert statuses == {pyjobshop.SolveStatus.OPTIMAL, pyjobshop.SolveStatus.INFEASIBLE}


def grid(durations, *, with_job_machines=False):
    """A job per row and a machine per column, with no order."""
    model = pyjobshop.Model()
    machines = [model.add_machine() for _ in durations[0]]
    for row in durations:
        job, own = model.add_job(), [model.add_machine()] if with_job_machines else []
        for machine, duration in zip(machines, row, strict=True):
            model.add_mode(model.add_task(job), [machine, *own], duration)
    return model


def test_a_job_neither_orders_its_tasks_nor_keeps_them_apart():
    assert assert_agrees(grid([[5, 4]]).data()).objective == 5


def test_an_open_shop_is_a_plain_shop_that_the_papers_methods_take():
    data = grid([[3, 2, 7], [1, 4, 6], [5, 5, 2]], with_job_machines=True).data()
    assert solve(data, method="rrcp").objective == assert_agrees(data).objective


def test_same_sequence_makes_a_permutation_flow_shop():
    model = grid([[1, 4, 4, 1], [4, 1, 1, 4]])
    for job in model.jobs:
        for before, after in pairwise(job.tasks):
            model.add_end_before_start(model.tasks[before], model.tasks[after])
    assert assert_agrees(model.data()).objective == 12
    model.add_same_sequence(*model.resources[:2])
    with refused("cannot express", "same_sequence"):
        solve(model.data())
    for pair in pairwise(model.resources[1:]):
        model.add_same_sequence(*pair)
    assert assert_agrees(model.data()).objective == 14


def test_tasks_without_resources_or_length_need_no_machine():
    model = grid([[5, 4]])
    for duration in (0, 3):
        model.add_mode(model.add_task(), [], duration)
        model.add_end_before_start(*model.tasks[-2:])
    assert assert_agrees(model.data()).objective == 7


def test_a_setup_of_max_value_forbids_only_its_own_transition():
    model = grid([[3], [4], [5]])
    (machine,), (a, b, c) = model.resources, model.tasks
    for pair in permutations((a, b)):
        model.add_setup_time(machine, *pair, pyjobshop.MAX_VALUE)
    result = assert_agrees(model.data())
    assert (result.objective, result.best.tasks[2].start in (3, 4)) == (12, True)
    for task in (a, b):
        model.add_setup_time(machine, task, c, pyjobshop.MAX_VALUE)
    assert assert_agrees(model.data()).status == pyjobshop.SolveStatus.INFEASIBLE


@pytest.mark.parametrize("allow_breaks", [False, True])
@pytest.mark.parametrize(("closing", "makespan"), [(7, 7), (6, math.inf), (0, math.inf)])
def test_a_break_until_max_value_never_ends(closing, makespan, allow_breaks):
    model = pyjobshop.Model()
    machine = model.add_machine(breaks=[(closing, pyjobshop.MAX_VALUE)])
    for duration in (3, 4):
        model.add_mode(model.add_task(allow_breaks=allow_breaks), machine, duration)
    assert assert_agrees(model.data()).objective == makespan


def test_a_duration_of_max_value_rules_out_a_machine_unless_it_is_needed():
    model = grid([[3, 2], [1, 4]])
    model.add_mode(model.tasks[1], model.add_machine(), pyjobshop.MAX_VALUE)
    assert assert_agrees(model.data()).objective == 6
    with_task(model, model.add_machine(), pyjobshop.MAX_VALUE)
    assert own_result(model.data()).objective == pyjobshop.MAX_VALUE
    with refused("cannot express a duration of MAX_VALUE for task"):
        solve(model.data())


def test_it_takes_the_arguments_of_pyjobshops_solve(capsys):
    data = grid([[3, 2], [1, 4]]).data()
    start = own_result(data).best
    calls = [
        ((), {"solver": "ortools", "display": False, "num_workers": 0}),
        (("ortools", 10, False, 1, start), {}),
        (("ortools",), {"time_limit": 10, "random_seed": 3, "log_search_progress": False}),
        ((), {"max_time_in_seconds": 10, "num_search_workers": 1}),
    ]
    for arguments, options in calls:
        expected = pyjobshop.solve(data, *arguments, **options, catch_sigint_signal=False)
        assert solve(data, *arguments, **options).objective == expected.objective == 6
    assert capsys.readouterr().out == ""
    with refused("solver must be one of", "not 'gurobi'"):
        solve(data, "gurobi")
    with refused("no parameter linearization_level", "gap_limit"):
        solve(data, linearization_level=2)


def test_the_display_shows_pyjobshops_values_and_keeps_the_callbacks(capsys):
    model, heard = pyjobshop.Model(), []
    model.add_mode(model.add_task(model.add_job(release_date=10)), model.add_machine(), 3)
    model.set_objective(weight_total_flow_time=1)
    result = solve(model.data(), display=True, on_schedule=heard.append)
    log, summary = capsys.readouterr().out.split("Solution results")
    assert log.split()[-2:] == ["3", "3"]
    assert (f"Solution results{summary}", len(heard)) == (f"{result}\n", 1)


def test_a_time_limit_before_any_schedule_is_reported_as_such():
    """Dispatching does not find a way for these tasks to fill the time between the breaks."""
    model = pyjobshop.Model()
    machine = model.add_machine(breaks=[(100, 101), (201, 202)])
    for duration in (45, 44, 43, 33, 31, 30, 27, 25, 22):
        model.add_mode(model.add_task(latest_end=302), machine, duration)
    assert solve(model.data()).objective == 302
    result = solve(model.data(), time_limit=0)
    assert (result.status, result.objective) == (pyjobshop.SolveStatus.TIME_LIMIT, math.inf)
    assert result.best.tasks == []


def with_task(model, resources=None, duration=1, demands=None, **options):
    task = model.add_task(name="extra", **options)
    model.add_mode(task, resources or model.resources[0], duration, demands)
    return task


@pytest.mark.parametrize(
    ("change", "named"),
    [
        (lambda m: with_task(m, optional=True), "optional of task 4 ('extra')"),
        (lambda m: with_task(m, allow_idle=True), "allow_idle of task 4"),
        (lambda m: with_task(m, duration=0), "a duration of 0 for task 4 ('extra') on resource 0"),
        (lambda m: with_task(m, m.add_machine(no_idle=True)), "no_idle of resource 2"),
        (lambda m: with_task(m, m.add_renewable(2), demands=1), "the Renewable resource 2"),
        (lambda m: with_task(m, m.add_consumable(2), demands=1), "the Consumable resource 2"),
        (lambda m: m.add_mode(m.tasks[0], m.resources[0], 9), "the modes of task 0"),
        (lambda m: m.add_mode(m.tasks[0], [m.resources[1], m.add_machine()], 1), "modes of task 0"),
        (lambda m: m.add_consecutive(m.tasks[0], m.tasks[2]), "the constraint consecutive"),
        (lambda m: m.add_identical_resources(*m.tasks[:2]), "identical_resources"),
        (lambda m: m.add_different_resources(*m.tasks[:2]), "different_resources"),
        (lambda m: m.add_mode_dependency(m.modes[0], m.modes[1:2]), "mode_dependencies"),
        (lambda m: m.add_select_exactly_one(m.tasks[:2]), "select_exactly_one"),
    ],
)
def test_what_osched_cannot_express_is_refused_by_name(change, named):
    model = grid([[3, 2], [1, 4]])
    change(model)
    with refused("osched cannot express", named):
        solve(model.data())


def test_other_objectives_and_other_data_are_refused():
    model = pyjobshop.Model()
    model.add_mode(model.add_task(model.add_job(due_date=9)), model.add_machine(), 1)
    model.set_objective(weight_total_earliness=1)
    with refused("the objective weight_total_earliness"):
        solve(model.data())
    with refused("must be a ProblemData, such as model.data(), not a Model"):
        solve(model)


@pytest.mark.parametrize("blocks", examples("python pyjobshop"))
def test_the_documented_example_holds(blocks, capsys):
    assert_examples_print_their_comments(blocks, capsys)

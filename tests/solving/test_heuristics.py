"""Integer variables, users' own heuristics, iteration over solutions and propagation alone."""

import _thread
import copy
import itertools
import pickle
import runpy
import signal
import threading
from dataclasses import replace
from fractions import Fraction
from itertools import islice, permutations

import numpy as np
import pytest

import osched
from osched import Heuristic, Rules
from tests.support import ROOT, UNSOLVED, refused

QUEENS = runpy.run_path(ROOT / "examples" / "mad_queens.py")
MIN_SLACK = runpy.run_path(ROOT / "examples" / "min_slack.py")
queens = QUEENS["queens"]


def values(model, solution):
    return [solution[variable] for variable in model.variables]


def one_machine(windows, unit=1):
    """From each task's earliest start, latest start and duration."""
    model = osched.Model()
    machine = model.add_machine()
    for est, lst, duration in windows:
        job = model.add_job(release=est * unit, deadline=(lst + duration) * unit)
        job.add_task(machine, duration * unit)
    return model


def pigeons(holes):
    """No solution, which pairwise relations take for ever to show."""
    model = osched.Model()
    for _ in range(holes + 1):
        new = model.add_variable(range(holes))
        for other in model.variables[:-1]:
            model.add_relation(new, "!=", other)
    return model


def test_mad_queens_ends_with_all_eight_placed(capsys):
    QUEENS["main"]()
    assert capsys.readouterr().out == "rows: [0, 4, 7, 5, 2, 6, 1, 3]\nsolutions: 92\n"


def test_min_slack_in_python_takes_the_decisions_of_the_built_in_rule(capsys):
    MIN_SLACK["main"]()
    assert capsys.readouterr().out.startswith(("feasible after", "optimal after"))
    # Durations this varied leave no ties between pairs.
    times = np.random.default_rng(0).integers(1, 10**6, (5, 4))
    model, built_in = (
        osched.flow_shop(times),
        replace(osched.Settings.named("slack"), discrepancy="none"),
    )
    own = replace(built_in, branching=Heuristic(MIN_SLACK["min_slack"], MIN_SLACK["max_slack"]))
    theirs, ours = (model.solve(method=method) for method in (built_in, own))
    assert (ours.status, ours.objective) == ("optimal", theirs.objective)
    assert ours.stats.counters["decisions"] == theirs.stats.counters["decisions"] > 20


def test_relations_hold_with_their_offsets():
    model = osched.Model()
    x, y, z = (model.add_variable(domain) for domain in ([5, -1, 3, 3], range(9), (0, 10**18)))
    model.add_relation(y, "==", x, 2)
    model.add_relation(y, "!=", x)
    model.add_relation(z, "<=", y, -2)
    assert x.values == (-1, 3, 5)
    assert [values(model, solution) for solution in model.solutions()] == [[3, 5, 0], [5, 7, 0]]


@pytest.mark.parametrize("method", ["auto", "rrcp", "position", "rank", "slack", Heuristic()])
def test_variables_and_tasks_are_solved_together(method):
    model, seen = osched.open_shop([[3, 2], [1, 4]]), []
    x, y = model.add_variable([1, 2], "x"), model.add_variable([1])
    model.add_all_different([x, y])
    result = model.solve(method=method, on_schedule=lambda p: seen.append(p.schedule[x]))
    assert (result.status, result.objective, result[x], set(seen)) == ("optimal", 6, 2, {2})
    assert result.to_dict()["variables"][0] == {"variable": 0, "value": 2, "variable_name": "x"}
    assert pickle.loads(pickle.dumps(result))[y] == 1
    model.add_relation(x, "<=", y)
    assert model.solve(method=method).status == "infeasible"


def test_a_static_order_and_its_values_decide_the_order_of_solutions():
    model = osched.Model()
    model.add_all_different([model.add_variable(range(3)) for _ in range(3)])
    ascending = [list(row) for row in permutations(range(3))]
    for heuristic, expected in [
        (Heuristic(model.variables), ascending),
        (Heuristic(model.variables, "max"), ascending[::-1]),
        (Heuristic(model.variables[::-1]), [row[::-1] for row in ascending]),
        (Heuristic(model.variables, lambda node, x: node.domain(x)[-1]), ascending[::-1]),
    ]:
        assert [values(model, solution) for solution in model.solutions(heuristic)] == expected


def test_selectors_see_domains_and_attached_data():
    model = queens(6)
    for queen in model.variables:
        queen.data = {"distance": abs(queen.index - 4)}
    chosen = []

    def nearest(node):
        assert node.domain_sizes.tolist() == [len(node.domain(q)) for q in node.variables]
        left = [q for q in node.variables if node.domain_sizes[q.index] > 1]
        chosen.append(min(left, key=lambda q: q.data["distance"], default=None))
        return chosen[-1]

    found = list(model.solutions(Heuristic(nearest, lambda node, q: node.domain(q)[1])))
    assert (len(found), chosen[0]) == (4, model.variables[4])


@pytest.mark.parametrize("unit", [1, 60, 0.25, Fraction(1, 3)])
def test_selectors_speak_in_the_models_unit(unit):
    model, nodes = osched.Model(), []
    machine = model.add_machine()
    for duration, rank in [(2, "b"), (3, "a"), (1, "c")]:
        model.add_job().add_task(machine, duration * unit, data=rank)

    def by_rank(node):
        nodes.append(node)
        unfixed = [task for task in node.tasks if node.est[task.index] < node.lst[task.index]]
        return min(unfixed, key=lambda task: task.data, default=None)

    result = model.solve(method=Heuristic(by_rank, lambda node, task: node.lst[task.index]))
    assert result.starts.tolist() == [float(start * unit) for start in (1, 3, 0)]
    root = nodes[0]
    assert root.lst.tolist() == [float(start * unit) for start in (4, 3, 5)]
    assert root.open_pairs.tolist() == [[0, 1], [0, 2], [1, 2]]
    assert root.slacks.tolist() == [[float(slack * unit)] * 2 for slack in (1, 3, 2)]
    assert not any(array.flags.writeable for array in (root.est, root.slacks, root.open_pairs))


def test_a_pair_is_tried_as_written_reversed_or_by_slack():
    model = one_machine([(0, 10, 2), (5, 8, 3)])
    early, late = model.tasks
    for pair, value, first in [
        ((late, early), "min", late),
        ((late, early), "max", early),
        ((1, 0), "slack", early),
        ((0, 1), lambda node, pair: pair[1], late),
    ]:
        solution = next(model.solutions(Heuristic([pair], value)))
        assert min(model.tasks, key=lambda task: solution[task].start) == first


def test_the_solver_finishes_what_a_selector_leaves():
    model = osched.read("tai_4x4_1")
    result = model.solve(method=Heuristic(lambda node: None))
    assert (result.status, result.objective) == ("optimal", 193)


@pytest.mark.parametrize("place", ["select", "value"])
def test_an_exception_in_a_selector_is_passed_on(place):
    model = queens(8)
    heuristic = replace(Heuristic(model.variables), **{place: lambda *_: 1 / 0})
    with pytest.raises(ZeroDivisionError):
        model.solve(method=heuristic)
    with pytest.raises(ZeroDivisionError):
        next(model.solutions(heuristic))


def test_ctrl_c_inside_a_selector_ends_the_solve_like_any_other():
    def interrupt(node):
        raise KeyboardInterrupt

    result = osched.read("tai_4x4_1").solve(method=Heuristic(interrupt))
    assert (result.status, result.stats.stop_reason) == ("unknown", "interrupted")


def test_limits_hold_on_variables_and_selectors():
    model = pigeons(20)
    assert model.solve(time_limit=0.05).stats.stop_reason == "time_limit"
    result = model.solve(method=Heuristic(lambda node: None), work_limit=5000)
    assert (result.status, result.stats.stop_reason) == ("unknown", "work_limit")
    with pytest.raises(TimeoutError):
        next(model.solutions(time_limit=0.05))
    with pytest.raises(TimeoutError):
        list(osched.read("tai_7x7_1").solutions(time_limit=0.05))
    with pytest.raises(TimeoutError):
        osched.read(UNSOLVED).propagate("R3", time_limit=0)


@pytest.mark.parametrize(
    "work",
    [lambda: next(pigeons(20).solutions()), lambda: osched.lower_bound(osched.read(UNSOLVED), 3)],
    ids=["solutions", "lower_bound"],
)
def test_ctrl_c_is_raised_where_no_result_can_report_it(work):
    # A shell's background jobs inherit an ignored SIGINT.
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    timer = threading.Timer(0.3, _thread.interrupt_main)
    try:
        timer.start()
        with pytest.raises(KeyboardInterrupt):
            work()
    finally:
        timer.cancel()
        signal.signal(signal.SIGINT, previous)


def test_solutions_are_the_left_shifted_sequences_and_come_lazily():
    model = osched.flow_shop([[1], [2], [4]])
    starts = sorted(solution.starts.tolist() for solution in model.solutions())
    assert starts == [[0, 1, 3], [0, 5, 1], [2, 0, 3], [4, 5, 0], [6, 0, 2], [6, 4, 0]]
    assert list(model.solutions(makespan=6.5)) == []
    assert len(list(osched.Model().solutions())) == 1
    assert len(list(islice(osched.read("tai_7x7_1").solutions(), 50))) == 50


def test_a_copy_of_a_model_has_its_own_variables_and_data():
    model = queens(4)
    twin = copy.copy(model)
    twin.add_relation(model.variables[0], "<=", model.variables[1])
    twin.variables[0].data = "changed"
    assert [len(list(each.solutions())) for each in (model, twin)] == [2, 1]
    assert model.variables[0].data is None


@pytest.mark.parametrize("unit", [1, 0.5, 60])
def test_propagation_shows_what_each_rule_adds(unit):
    model = one_machine([(8, 17, 3), (0, 15, 5), (5, 16, 4), (1, 16, 4), (7, 18, 2)], unit)
    first, second = model.tasks[:2]
    assert model.propagate("R2").starts(first) == [(8 * unit, 17 * unit)]
    node = model.propagate(Rules(position_shaving="holes"))
    assert node.starts(first) == [(9 * unit, 17 * unit)]
    assert node.starts(second) == [(a * unit, b * unit) for a, b in [(0, 2), (5, 6), (9, 15)]]
    assert node.positions(first).tolist() == [2, 3, 4]


def test_propagation_gives_orders_positions_and_a_bound():
    model = osched.open_shop([[4, 2], [2, 0]])
    long, short, other, empty = model.tasks
    model.add_precedence(short, long)
    node = model.propagate(Rules(pairs=True, positions=True, makespan_bound=True), makespan=7)
    # The limit is odd and the durations even: no latest start is rounded away.
    assert (node.est.tolist(), node.lct.tolist()) == ([2, 0, 0, 0], [7, 3, 3, 7])
    assert (node.orders.tolist(), node.open_pairs.tolist()) == ([[1, 0], [2, 0]], [])
    assert node.positions(long, long.job).tolist() == [1]
    assert [node.positions(task).tolist() for task in (short, other, empty)] == [[0], [0], []]
    assert node.lower_bound == 6
    assert model.propagate(makespan=5) is None


def ask(model, select=(), value="min"):
    return lambda: model.solve(method=Heuristic(select, value))


def test_bad_input_is_named():
    model, stranger = osched.flow_shop([[1, 2], [2, 1]]), osched.Model().add_variable([0])
    x, fixed = model.add_variable(range(3), "x"), model.add_variable([7])
    task = model.tasks[0]
    for mistake, *phrases in [
        (lambda: model.add_variable(8), "variable 2", "such as range(8)"),
        (lambda: model.add_variable([]), "from 1 to 100,000 values"),
        (lambda: model.add_variable(range(10**12)), "from 1 to 100,000 values"),
        (lambda: model.add_variable([1.5], "y"), "variable 'y': a value must be a whole number"),
        (lambda: model.add_variable([1], "x"), "'x' is used twice"),
        (lambda: model.add_relation(x, "<", fixed), "the comparison must be"),
        (lambda: model.add_relation(x, "==", 3), "the right side", "must be a variable"),
        (lambda: model.add_relation(x, "==", fixed, 0.5), "the offset"),
        (lambda: model.add_all_different([x, stranger]), "item 1", "of another model"),
        (lambda: model.add_all_different([x, x]), "item 1 repeats <Variable 'x'>"),
        (lambda: Heuristic(3), "select must be a list of choices or a function"),
        (lambda: Heuristic(value="mid"), "'slack'", "not 'mid'"),
        (ask(model, [x, 3]), "select, item 1 must be a variable, a task or a pair"),
        (ask(model, [(0, 1)]), "select, item 0", "not two tasks of one machine"),
        (ask(model, [(0, 9)]), "select, item 0", "from 0 to 3"),
        (ask(model, lambda node: fixed), "<Variable 1>, which is not open"),
        (ask(model, [x], lambda node, x: 5), "<Variable 'x'> is 5", "not among those left"),
        (ask(model, [task], lambda node, task: 99), "is 99", "not among those left"),
        (ask(model, [(0, 2)], lambda node, pair: None), "the value returned for", "not None"),
        (lambda: model.solutions(Heuristic([task])), "differ by orders, not by starts"),
        (lambda: model.solutions("rrcp"), "must be an osched.Heuristic"),
        (lambda: model.propagate(makespan=-1), "the makespan must not be negative"),
        (lambda: model.propagate(makespan=10**12), "the makespan", "past the limit"),
        (lambda: model.propagate().positions(task), "need the rule positions"),
        (lambda: model.propagate().positions(task, task.job), "but not on <Job 0>"),
    ]:
        with refused(*phrases):
            mistake()
    assert len(model.variables) == 2


def test_variables_without_values_are_refuted_once_beside_a_selector_of_pairs():
    model = osched.read("tai_4x4_1")
    variables = [model.add_variable(range(3)) for _ in range(4)]
    for first, second in itertools.combinations(variables, 2):
        model.add_relation(first, "!=", second)
    first_pair = osched.Heuristic(lambda node: next(iter(node.open_pairs), None))
    assert model.solve(method=first_pair, work_limit=10_000).status == "infeasible"


def test_a_pair_shares_the_machine_that_a_flexible_task_is_pinned_to():
    model = osched.Model()
    lathe, mill = model.add_machine(), model.add_machine()
    flexible, fixed = model.add_job().add_task([lathe, mill], 2), model.add_job().add_task(mill, 3)
    flexible.pin(machine=mill)
    for pair in [(flexible, fixed), (fixed, flexible)]:
        assert next(model.solutions(osched.Heuristic([pair])))[pair[0]].start == 0
    assert list(model.propagate(osched.Rules(positions=True)).positions(flexible, mill)) == [0, 1]
    with refused("are not two tasks of one machine"):
        model.solutions(osched.Heuristic([(flexible, model.add_job().add_task(lathe, 1))]))


def test_solutions_refuses_a_workshop_when_it_is_called():
    model = osched.open_shop([[1, 2]])
    model.machines[0].add_downtime(1, 2)
    with refused("this query"):
        model.solutions()


@pytest.mark.parametrize(
    "edit",
    [
        lambda task: task.pin(start=3),
        lambda task: task.unpin(),
        lambda task: task.job.add_task(next(iter(task.durations)), 1),
        lambda task: next(iter(task.durations)).add_downtime(0, 1),
    ],
)
def test_the_model_of_a_node_or_a_result_cannot_be_changed(edit):
    model = osched.open_shop([[3, 2], [1, 4]])
    with refused("comes from a node or a result", "change model."):
        model.solve(method=osched.Heuristic(lambda node: edit(node.tasks[0])))
    with refused("comes from a node or a result"):
        edit(model.solve().critical_path()[0])
    edit(model.solve().model.tasks[0])

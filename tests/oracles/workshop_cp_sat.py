"""The meaning of a workshop, stated plainly for CP-SAT."""

from collections import defaultdict
from itertools import combinations, pairwise, permutations, product
from math import inf

from ortools.sat.python import cp_model


def optima(shop, runs=None, seconds=inf):
    """The least value of each objective in turn, or None if there is no schedule.

    With `runs`, each task's start, end, machine and operator, only that schedule is allowed.
    An objective that takes more than `seconds` raises TimeoutError.
    """
    statement, values = _Statement(shop, runs), []
    for weights in shop.objectives:
        cost = sum(weight * statement.criterion(name) for name, weight in weights.items())
        statement.model.minimize(cost)
        solver = _quick_solver()
        solver.parameters.max_time_in_seconds = seconds
        status = solver.solve(statement.model)
        if status in (cp_model.UNKNOWN, cp_model.FEASIBLE):
            raise TimeoutError
        if status == cp_model.INFEASIBLE and not values:
            return None
        assert status == cp_model.OPTIMAL, solver.status_name(status)
        values.append(solver.value(cost))
        statement.model.add(cost <= values[-1])
    return tuple(values)


def is_feasible(shop, runs=None):
    status = _quick_solver().solve(_Statement(shop, runs).model)
    assert status in (cp_model.OPTIMAL, cp_model.INFEASIBLE)
    return status == cp_model.OPTIMAL


def new_solver():
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.linearization_level = 0
    # Otherwise CP-SAT removes Python's handler for good, and a later SIGINT kills the process.
    solver.parameters.catch_sigint_signal = False
    return solver


def _quick_solver():
    """On models this small, a full presolve takes longer than the search."""
    solver = new_solver()
    solver.parameters.max_presolve_iterations = 1
    solver.parameters.cp_model_probing_level = 0
    solver.parameters.symmetry_level = 0
    return solver


def _horizon(shop):
    """Generous: every wait that any task could need, one after another."""
    period = 2 * max((machine.shifts[1] for machine in shop.machines if machine.shifts), default=0)
    setup = max((time for machine in shop.machines for time in machine.setups.values()), default=0)
    setup += max(shop.transports.values(), default=0)
    events = [end for machine in shop.machines for _, end in machine.stops]
    events += [owner.release for owner in (*shop.jobs, *shop.tasks)]
    events += [task.pin.get("start", 0) for task in shop.tasks]
    horizon = 10 + shop.freeze + max(events, default=0)
    for task in shop.tasks:
        longest = max(task.durations.values())
        horizon += longest + setup + period + (period // 2 * longest if task.resumable else 0)
    return horizon + sum(abs(link.min_lag) + abs(link.max_lag or 0) for link in shop.links)


class _Statement:
    def __init__(self, shop, runs):
        self.shop, self.model = shop, cp_model.CpModel()
        self.horizon = max([_horizon(shop), *(run[1] for run in runs or ())])
        self.starts = [self._time() for _ in shop.tasks]
        self.ends = [self._time() for _ in shop.tasks]
        # By machine or job and then by task, the literals of which one is true if it is held.
        self.holders = defaultdict(lambda: defaultdict(list))
        # By task, each literal that puts it on a machine, with that machine.
        self.modes = defaultdict(list)
        self.working = [
            {time for time in range(self.horizon) if machine.works_at(time)}
            for machine in shop.machines
        ]
        for index, task in enumerate(shop.tasks):
            self._add_modes(index, task, runs and runs[index])
            self._add_windows(index, task)
        self._add_links()
        self._add_resources()

    def criterion(self, name):
        if name == "makespan":
            return self._greatest(self.ends)
        terms = []
        for index, job in enumerate(self.shop.jobs):
            end = self._greatest([self.ends[task] for task in self._tasks_of(index)])
            if name == "total_completion":
                terms.append(job.weight * end)
            elif job.due is not None and name == "tardy_jobs":
                is_late = self.model.new_bool_var("")
                self.model.add(end <= job.due).only_enforce_if(~is_late)
                terms.append(job.weight * is_late)
            elif job.due is not None:
                terms.append(job.weight * self._greatest([end - job.due]))
        return self._greatest(terms) if name == "max_tardiness" else sum(terms, self._greatest([]))

    def _time(self):
        return self.model.new_int_var(0, self.horizon, "")

    def _greatest(self, terms):
        """At least 0 and each term, which minimising makes tight."""
        greatest = self.model.new_int_var(0, 100 * self.horizon, "")
        for term in terms:
            self.model.add(greatest >= term)
        return greatest

    def _tasks_of(self, job):
        return [index for index, task in enumerate(self.shop.tasks) if task.job == job]

    def _starts_by_length(self, task, duration, held):
        """Steps through the time in which all the machines work."""
        if not duration:
            return {0: list(range(self.horizon + 1))}
        free, starts = sorted(set.intersection(*(self.working[m] for m in held))), defaultdict(list)
        for first, last in zip(free, free[duration - 1 :], strict=False):
            if task.resumable or last + 1 - first == duration:
                starts[last + 1 - first].append(first)
        return starts

    def _add_modes(self, index, task, run):
        model, start, end, modes = self.model, self.starts[index], self.ends[index], []
        if run is not None:
            model.add(start == run[0])
            model.add(end == run[1])
        for machine, duration in task.durations.items():
            for operator in task.operators or [None]:
                pinned = task.pin.get("machine", machine), task.pin.get("operator", operator)
                if pinned != (machine, operator) or (run is not None and run[2:] != pinned):
                    continue
                held = [machine] if operator is None else [machine, operator]
                for length, starts in self._starts_by_length(task, duration, held).items():
                    modes.append(mode := model.new_bool_var(""))
                    self.modes[index].append((mode, machine))
                    domain = cp_model.Domain.from_values(starts)
                    model.add_linear_expression_in_domain(start, domain).only_enforce_if(mode)
                    model.add(end == start + length).only_enforce_if(mode)
                    for resource in [*held, f"job {task.job}"] if duration else []:
                        self.holders[resource][index].append((mode, length))
        model.add_exactly_one(modes)

    def _add_windows(self, index, task):
        for owner in (task, self.shop.jobs[task.job]):
            self.model.add(self.starts[index] >= owner.release)
            if owner.deadline is not None:
                self.model.add(self.ends[index] <= owner.deadline)
        if "start" in task.pin:
            self.model.add(self.starts[index] == task.pin["start"])
        if task.is_held_by_freeze:
            self.model.add(self.starts[index] >= self.shop.freeze)

    def _add_links(self):
        times = {"start": self.starts, "end": self.ends}
        for link in self.shop.links:
            source, target = link.kind.split("_to_")
            lag = times[target][link.after] - times[source][link.before]
            self.model.add(lag >= link.min_lag)
            if link.max_lag is not None:
                self.model.add(lag <= link.max_lag)
        for index, job in enumerate(self.shop.jobs):
            for before, after in pairwise(self._tasks_of(index) if job.ordered else []):
                arrival = self.ends[before] + self._transport(before, after)
                self.model.add(self.starts[after] >= arrival)
                if job.no_wait:
                    self.model.add(self.starts[after] == arrival)

    def _transport(self, before, after):
        if not self.shop.transports:
            return 0
        time = self._time()
        for (first, source), (second, target) in product(self.modes[before], self.modes[after]):
            needed = self.shop.transports.get((source, target), 0)
            self.model.add(time == needed).only_enforce_if([first, second])
        return time

    def _add_resources(self):
        model = self.model
        ranks = [model.new_int_var(0, len(self.shop.jobs), "") for _ in self.shop.jobs]
        for resource, holders in self.holders.items():
            model.add_no_overlap(
                model.new_optional_fixed_size_interval_var(self.starts[task], length, mode, "")
                for task, modes in holders.items()
                for mode, length in modes
            )
            if isinstance(resource, str):
                continue
            if self.shop.machines[resource].setups:
                self._add_setups(self.shop.machines[resource].setups, holders)
            for pair in combinations(holders, 2) if self.shop.permutation else ():
                is_first = model.new_bool_var("")
                for (a, b), literal in ((pair, is_first), (pair[::-1], ~is_first)):
                    first, second = (ranks[self.shop.tasks[task].job] for task in (a, b))
                    model.add(first < second).only_enforce_if(literal)
                    model.add(self.ends[a] <= self.starts[b]).only_enforce_if(literal)

    def _add_setups(self, setups, holders):
        """A tour through the machine's tasks, from and to node 0."""
        model, tasks = self.model, self.shop.tasks
        nodes = {task: node for node, task in enumerate(holders, 1)}
        is_unused = model.new_bool_var("")
        arcs = [(0, 0, is_unused)]
        for task, node in nodes.items():
            is_absent, is_first, is_last = (model.new_bool_var("") for _ in range(3))
            model.add_exactly_one([is_absent, *(mode for mode, _ in holders[task])])
            model.add_implication(is_unused, is_absent)
            initial = setups.get((None, tasks[task].family), 0)
            model.add(self.starts[task] >= initial).only_enforce_if(is_first)
            arcs += [(node, node, is_absent), (0, node, is_first), (node, 0, is_last)]
        for a, b in permutations(nodes, 2):
            families = tasks[a].family, tasks[b].family
            setup = 0 if None in families else setups.get(families, 0)
            follows = model.new_bool_var("")
            model.add(self.starts[b] >= self.ends[a] + setup).only_enforce_if(follows)
            arcs.append((nodes[a], nodes[b], follows))
        model.add_circuit(arcs)

"""The steps of a job, and their order."""

import re
from typing import Any

from osched._checks import shown
from osched._errors import OschedError
from osched._io.advice import UnsettledError
from osched._io.cells import is_missing
from osched._io.records.keys import Keys, own_names
from osched._io.records.nodes import Node, is_nested, is_number, items_of
from osched._io.records.operations import Operations, Step
from osched._io.tables.headers import key_of
from osched._io.tables.plan import JOB_FACTS

_POSITIONS = {"index", "idx"}
_BY_MACHINE = re.compile(r"(by|per|on)machine")
_PREDECESSORS = re.compile(r"pred(ecessor)?s?(ids?)?|dependson|dependencies")


class Steps:
    def __init__(self, keys: Keys, operations: Operations) -> None:
        self._keys, self._operations = keys, operations

    def of_route(self, route: Node) -> list[Step]:
        """A list of steps, an object of named steps, or an object from machine to time."""
        if isinstance(route.value, dict) and not is_nested(route.value):
            if all(self._keys.having(route.value, role) for role in ("machine", "duration")):
                return [self._operations.record(route)]
            return self.of_times(list(route.value), route.children(), route.key)
        nodes = _without_chain(route.children())
        steps = [self._operations.step(node, route.path) for node in nodes]
        keys = {key for step in steps for key in step[0].cells}
        # Where nothing else may name the machines, the steps' keys do.
        is_by_machine = all(map(self._keys.roles, keys)) and not self._keys.having(keys, "machine")
        for node, step in zip(nodes, steps, strict=True):
            for _, cells in step:
                if is_by_machine and node.key is not None:
                    cells[self._keys.header("machine")] = node.key
                else:
                    self._name(cells, node.key)
        self._require_job_facts(steps)
        return steps

    def of_lists(self, route: Node, times: Node, key: str | None) -> list[Step]:
        """A list of machines and their times, in a list or by machine. A null or -1 is no step."""
        if _BY_MACHINE.search(key_of(key)) and isinstance(times.value, list):
            numbered = enumerate(times.value, int(0 not in items_of(route.value)))
            times = times._replace(value={str(machine): time for machine, time in numbered})
        if isinstance(route.value, list) and isinstance(times.value, dict):
            machines = list(map(str, route.value))
            if sorted(machines) != sorted(times.value):
                raise route.error(f"must name each machine of {times.path} once")
            return self.of_times(machines, list(map(times.member, machines)), key)
        if not isinstance(route.value, list) or not isinstance(times.value, list):
            raise route.error(f"and {times.path} must both be lists")
        if len(route.value) != len(times.value):
            raise OschedError(
                f"{route.place} has {len(route.value)} machines, but {times.path} has "
                f"{len(times.value)} times"
            )
        steps = []
        for machine, time in zip(route.children(), times.children(), strict=True):
            if is_missing(machine.value) or machine.value == -1:
                if is_missing(time.value) or time.value in (0, -1):
                    continue
                raise machine.error(f"is no machine, but {time.path} has a time")
            if is_number(machine.value) and (machine.value < 0 or machine.value % 1 != 0):
                raise machine.error("is no machine")
            steps.append([self._operations.visit(time, machine.plain(), key)])
        return steps

    def of_times(self, machines: list[Any], times: list[Node], key: str | None) -> list[Step]:
        """A time for each machine, where null is no visit."""
        pairs, visit = zip(machines, times, strict=True), self._operations.visit
        return [[visit(time, name, key)] for name, time in pairs if not is_missing(time.value)]

    def order(self, steps: list[Step], kind: str | None) -> None:
        """Numbers a job's steps as they are listed, unless they have numbers of their own."""
        cells, place = [step[0].cells for step in steps], steps[0][0].node.place
        keys = dict.fromkeys(k for each in cells for k, value in each.items() if value is not None)
        if self._keys.having(keys, "order"):
            return
        key = next(iter(self._keys.having(keys, "operation")), None)
        names: list[Any] = [each.get(key) for each in cells] if key else []
        is_unsorted = all(map(is_number, names)) and names != sorted(names)
        if is_unsorted and "operation" not in self._keys.mapped:
            raise UnsettledError(
                f"{place}: the job's steps are not listed in the order of their {shown(key)}; say "
                "with columns= (--column on the command line) whether that orders or names them",
                {"columns": {"order": key}},
                {"columns": {"operation": key}},
            )
        # As in a table, one name in a row may be a choice, unless choices have their own lists.
        repeats = {k for k in range(1, len(names)) if names[k - 1] == names[k] is not None}
        if kind not in (None, "flexible") or any(len(step) > 1 for step in steps):
            repeats = set()
        if repeats and kind is None:
            raise UnsettledError(
                f"{place}: the job has {shown(names[min(repeats)])} twice in a row, as a choice of "
                "machines or as two operations; say which with kind= (--kind on the command line)",
                {"kind": "flexible"},
                {"kind": "jobshop"},
            )
        number = 0
        for index, step in enumerate(steps):
            number += index not in repeats
            for record in step:
                record.cells[self._keys.header("order")] = number

    def _name(self, cells: dict[str, Any], key: str | None) -> None:
        """A step's index or key may give its place. Its own name or its key names it."""
        positions = [own for own in cells if own in _POSITIONS and is_number(cells[own])]
        if not self._keys.having(cells, "order") and (positions or (key or "").isdecimal()):
            cells[self._keys.header("order")] = cells.pop(positions[0]) if positions else key
        names = [cells.pop(own) for own in own_names(cells) if not self._keys.roles(own)]
        names += [] if key is None else [key]
        if names and not self._keys.having(cells, "operation"):
            cells[self._keys.header("operation")] = names[0]

    def _require_job_facts(self, steps: list[Step]) -> None:
        """A table has one release, due date and deadline for a whole job."""
        cells = [step[0].cells for step in steps]
        for key in self._keys.having({key: None for each in cells for key in each}, *JOB_FACTS):
            for step in (step for step in steps if step[0].cells.get(key) != cells[0].get(key)):
                raise step[0].node.error(
                    f"and the job's first step differ in {shown(key)}, which osched reads only "
                    "for a whole job; move it there, or limit the task in Python"
                )


def _without_chain(nodes: list[Node]) -> list[Node]:
    """Predecessors that only repeat the order of the list say nothing more."""
    steps = [node.value for node in nodes]
    if not steps or not all(isinstance(step, dict) for step in steps):
        return nodes
    for key in (key for key in steps[-1] if _PREDECESSORS.fullmatch(key_of(key))):
        given = [step.get(key) for step in steps]
        given = [each if type(each) is list else [each] * (each is not None) for each in given]
        for name in steps[0]:
            if given == [[], *([step.get(name)] for step in steps[:-1])]:
                rest = ({k: v for k, v in step.items() if k != key} for step in steps)
                return [node._replace(value=own) for node, own in zip(nodes, rest, strict=True)]
    return nodes

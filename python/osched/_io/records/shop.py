"""Finds the work in a JSON document, and reads it as a table."""

import re
from collections.abc import Iterable
from typing import Any

from osched._checks import shown
from osched._errors import OschedError
from osched._io.advice import UnsettledError, naming
from osched._io.cells import Grid, key_of_name, require_size
from osched._io.options import Reading, ReadOptions
from osched._io.records import frames, matrices
from osched._io.records.facts import Facts
from osched._io.records.instances import shop_members
from osched._io.records.jobs import Jobs
from osched._io.records.keys import Keys, changes_work, is_label, own_names, passed_over
from osched._io.records.machines import Machines
from osched._io.records.nodes import Node, Record, is_container, is_matrix, is_nested, items_of
from osched._io.records.operations import Operations
from osched._io.records.settings import Settings
from osched._io.tables.headers import key_of, looks_like_job, says
from osched._io.tables.plan import JOB_FACTS
from osched._io.tables.shop import table_shop
from osched._io.vocabulary import TITLES

# The layout of the table that nested JSON becomes.
_FLATTENED = re.compile(r"^a row per operation[^,]*(, )?")
_WORK_ROLES = {"job", "route", "operation", "order"}
_WORK_KEYS = ("data", "records", "rows", "items", "instance", "entries")


def records_shop(document: Any, name: str, options: ReadOptions) -> Reading:
    """The shop in records, nested records, pairs or matrices."""
    keys = Keys(options.columns)
    root = frames.without_schema(Node(document, name))
    if not is_container(root.value) or not root.value:
        raise root.error("is no shop: expected a list or an object of jobs or operations")
    if grid := frames.listed_grid(root):
        return _read([grid], keys, options, "JSON rows")
    root, members = shop_members(root, keys, options.instance)
    return _Document(root, members, keys, options._replace(instance=None)).reading()


def _read(grids: list[Grid], keys: Keys, options: ReadOptions, layout: str) -> Reading:
    notes = [note for grid in grids for note in frames.mend_times(grid, keys)]
    data, spelling, more = table_shop(grids, grids[0].name, options)
    if not layout.endswith(("records", "rows")):
        spelling = _FLATTENED.sub("", spelling)
    return Reading(data, ", ".join(filter(None, [layout, spelling])), (*notes, *more))


class _Document:
    """Takes the members of a shop's object one by one, and accounts for those that are left."""

    def __init__(self, root: Node, members: list[Node], keys: Keys, options: ReadOptions) -> None:
        self._root, self._left, self._keys = root, members, keys
        self._columns = frames.columns_among(members, keys)
        self._remove(self._columns)
        self._settings, self._machines, self._facts = Settings(options), Machines(keys), Facts(keys)
        readers = (self._settings, self._machines, self._facts)
        self._left = [each for each in self._left if not any(r.take(each) for r in readers)]
        self._operations = Operations(keys, self._machines.aliases)
        self._jobs = Jobs(keys, self._operations, self._settings.options.kind)
        self._machine_count = self._settings.size("machine") or len(self._machines.names) or None

    def reading(self) -> Reading:
        jobs, machines = self._jobs, self._machines
        body, routes = self._work()
        # First, since no answer to a later question would mend this.
        unused = passed_over(self._left)
        records = self._records(body, routes)
        pairs = self._operations.settle_pairs(self._machine_count)
        self._add_parallel_machines(body, records)
        self._facts.add_to(records)
        machines.resolve(records)
        self._keys.require_read(records)
        notes = jobs.notes + machines.notes + unused
        grids = [frames.grid_of(records, body, "operations")]
        further = {"setups": machines.setups, "downtime": machines.downtime}
        for title, own in {"orders": self._facts.orders, **further}.items():
            grids += [frames.grid_of(own, own[0].node, title)] if own else []
        # In a flow shop's matrix a job may skip a machine, which its records would not allow.
        kind = None if jobs.kind == "flowshop" and jobs.has_one_route else jobs.kind
        options = self._settings.options._replace(kind=kind)
        reading = _read(grids, self._keys, options, f"JSON {pairs}" if pairs else jobs.layout)
        self._settings.require_sizes(reading.data)
        return reading._replace(notes=(*notes, *reading.notes))

    def _remove(self, members: Iterable[Node]) -> None:
        paths = {member.path for member in members}
        self._left = [member for member in self._left if member.path not in paths]

    def _work(self) -> tuple[Node, Node | None]:
        """What holds the operations, and any matrix of their machines."""
        if self._columns:
            return frames.records_of(self._columns, self._keys), None
        if isinstance(self._root.value, list):
            return self._root, None
        nested = [member for member in self._left if is_nested(member.value)]
        times = next((each for each in nested if self._keys.lists_times(str(each.key))), None)
        routes = self._routes_among([each for each in nested if each is not times], times)
        body = times or self._work_among(nested) or self._named_jobs()
        self._remove([body, routes or body])
        return body, routes

    def _routes_among(self, nested: list[Node], times: Node | None) -> Node | None:
        """The matrix of machines that goes with the times, by its key or by its numbers."""
        named = [each for each in nested if self._keys.lists_machines(str(each.key))]
        if times is not None:
            harmless = [each for each in nested if not changes_work(str(each.key))]
            unknown = [each for each in harmless if not is_label(each)]
            return next(iter(named or [m for m in unknown if matrices.are_routes(m.value)]), None)
        found = [each for each in nested if is_matrix(each.value)]
        routes = [each for each in found if matrices.are_routes(each.value)] or named
        if len(found) == 2 and routes:
            other = next(each for each in found if each is not routes[0])
            raise UnsettledError(
                f"{other.place} may hold the times that go with the machines in {routes[0].path}; "
                "if so, name it with columns= (--column duration=KEY on the command line)",
                {"columns": {"duration": other.key}},
            )
        return None

    def _work_among(self, nested: list[Node]) -> Node | None:
        """The member with the operations. A list of jobs beside it has their facts."""
        roles = {each.path: self._keys.roles_of_items(str(each.key)) for each in nested}
        known = [m for m in nested if roles[m.path] & _WORK_ROLES or key_of(m.key) in _WORK_KEYS]
        of_jobs = (each for each in known if "job" in roles[each.path])
        flat = [each for each in of_jobs if not any(map(is_nested, items_of(each.value)))]
        if len(known) == 2 and flat:
            listed = min(flat, key=lambda m: ("route" in roles[m.path], "job" not in key_of(m.key)))
            self._facts.listed = listed
            self._remove([listed])
            return next(each for each in known if each is not listed)
        if known:
            return known[0]
        others = self._unlabelled()
        is_alone = len(others) == 1 and is_nested(others[0].value)
        return others[0] if is_alone and not self._is_job(others[0]) else None

    def _is_job(self, member: Node) -> bool:
        """Whether an object's only member is one job by its name, and not all the work."""
        key = str(member.key)
        if key.isdecimal() or looks_like_job(key) or is_matrix(member.value, width=2):
            return True
        steps = items_of(member.value)
        if not all(isinstance(step, dict) and not is_nested(step) for step in steps):
            return False
        keys = {key for step in steps for key in step}
        is_known = all(map(self._keys.roles, keys)) and bool(self._keys.having(keys, "machine"))
        return is_known and not self._keys.having(keys, "job", *JOB_FACTS)

    def _unlabelled(self) -> list[Node]:
        containers = [each for each in self._left if is_container(each.value)]
        return [each for each in containers if not is_label(each)]

    def _named_jobs(self) -> Node:
        """The object itself, whose keys then name the jobs."""
        named = self._unlabelled()
        if not named:
            found = ", ".join(map(shown, list(self._root.value)[:12]))
            raise OschedError(
                f"{self._root.place}: this JSON is no shop: it has no list of jobs or operations "
                f"and no matrix of times, only {found}"
            )
        self._remove(named)
        return self._root._replace(value={each.key: each.value for each in named}, key=None)

    def _records(self, body: Node, routes: Node | None) -> list[Record]:
        if self._columns:
            return self._jobs.of_operations(body)
        if routes:
            return matrices.read_two(self._jobs, routes, body)
        body = frames.by_job(body)
        is_timed = self._keys.lists_times(body.key or "")
        if not is_matrix(body.value):
            if is_timed:
                matrices.require_two_levels(body)
            return self._jobs.records(body)
        if not is_timed:
            if pairs := matrices.as_pairs(body, self._jobs.kind):
                return self._jobs.records(pairs)
            matrices.require_times(body)
        sizes = self._settings.size("job") or self._facts.job_count or None, self._machine_count
        return matrices.read_one(self._jobs, body, sizes, self._machines.names)

    def _add_parallel_machines(self, body: Node, records: list[Record]) -> None:
        """Jobs of one operation that name none of the stated machines may run on any."""
        count, having = self._machine_count or 1, self._keys.having
        keys = list({key: None for record in records for key in record.cells})
        if count <= 1 or not having(keys, "duration") or having(keys, "machine"):
            return
        unknown = [key for key in keys if not self._keys.roles(key) and not own_names([key])]
        names = having(keys, "job")
        jobs = {tuple(key_of_name(cells.get(key)) for key in names) for _, cells in records}
        is_single = len(jobs) == len(records) or not having(keys, "job", "order", "operation")
        if unknown or not is_single or self._jobs.kind not in (None, "flexible"):
            likely = (key for key in unknown if says(key, TITLES["machines"]))
            raise UnsettledError(
                f"{self._root.place} has {count} machines, but does not say which can run each "
                f'operation, whose keys are {shown(keys)}; give each a list of "machines", or name '
                "the key that has them with columns= (--column machine=KEY on the command line)",
                *(naming("machine", key) for key in likely),
            )
        require_size(len(records), len(records) * count, body.file)
        machines = self._machines.names or list(map(str, range(count)))
        for record in records:
            record.cells[self._keys.header("machine")] = machines
        self._jobs.assume(body, f"no machine is named, so each job may run on any of the {count}")

"""Lists and objects of jobs or of operations, as a record for each operation."""

from dataclasses import dataclass, field
from typing import Any

from osched._checks import shown
from osched._errors import OschedError
from osched._io.advice import Caution, UnsettledError
from osched._io.cells import is_missing, key_of_name
from osched._io.kinds import KINDS, settle_kind
from osched._io.records.keys import Keys, changes_work, names_route, own_names
from osched._io.records.nodes import Node, Record, is_container, is_flat_list, is_nested, items_of
from osched._io.records.operations import CHOICES, Operations, Step
from osched._io.records.steps import Steps
from osched._io.tables.headers import key_of, looks_like_job, looks_like_machine
from osched._io.tables.plan import EXTRA_ROLES


@dataclass(slots=True)
class Job:
    node: Node
    steps: list[Step]
    facts: dict[str, Any] = field(default_factory=dict)


class Jobs:
    """Reads the member of a document that holds the work."""

    def __init__(self, keys: Keys, operations: Operations, kind: str | None) -> None:
        self._keys, self._operations, self.steps = keys, operations, Steps(keys, operations)
        self.kind = kind
        # Whether the times are listed by machine, as in a matrix.
        self.has_one_route = False
        self.layout = "nested JSON"
        self.notes: list[str] = []

    def records(self, body: Node) -> list[Record]:
        """Each record has its job, and its place in the job if the nesting gives it."""
        items = body.children()
        for item in items:
            if not is_container(item.value):
                raise item.error("is no job and no operation")
        if self._are_operations(body, items):
            return self.of_operations(body)
        return self.flattened([self._job(item) for item in items])

    def of_operations(self, body: Node) -> list[Record]:
        """The rows of a table, which may list their choices."""
        self.layout, items = "JSON records", body.children()
        steps = [self._operations.record(item) for item in items]
        keys = dict.fromkeys(key for step in steps for key in step[0].cells)
        claimed = self._keys.having(keys, "job") or self._name_rows(body, steps, own_names(keys))
        for item, step in zip(items, steps, strict=True):
            # In a table, an empty cell would continue the job above.
            if len(claimed) == 1 and is_missing(step[0].cells.get(claimed[0])):
                raise item.error(f"has no {shown(claimed[0])}, unlike the other records")
        if any(len(step) > 1 for step in steps):
            jobs: dict[tuple[str, ...], list[Step]] = {}
            for step in steps:
                name = tuple(key_of_name(step[0].cells.get(key)) for key in claimed)
                jobs.setdefault(name, []).append(step)
            for own in jobs.values():
                self.steps.order(own, self.kind)
        return [record for step in steps for record in step]

    def flattened(self, jobs: list[Job]) -> list[Record]:
        """The records of all steps, with their jobs' names and facts."""
        records = []
        for job, name in zip(jobs, self._names(jobs), strict=True):
            if not job.steps:
                raise job.node.error("is a job without operations")
            self._require_one_job(job)
            self.steps.order(job.steps, self.kind)
            for key in self._keys.having(job.facts, *EXTRA_ROLES) if len(job.steps) > 1 else ():
                if job.facts[key]:
                    raise OschedError(
                        f"{job.node.place}: {shown(key)} may be for each of the job's steps or "
                        "for one; move it to the steps that have it"
                    )
            own = [record for step in job.steps for record in step]
            # A job's own number is no step's, and its own time is a total.
            apart = self._keys.having(job.facts, "order", "operation")
            if any(self._keys.having(record.cells, "duration") for record in own):
                apart += self._keys.having(job.facts, "duration")
            facts = {f"{k} of the job" if k in apart else k: v for k, v in job.facts.items()}
            for record in own:
                self._operations.inherit(facts, record.cells)
                record.cells[self._keys.header("job")] = name
            records += own
        return records

    def settle_matrix(self, path: str) -> None:
        """Times that are listed by machine need a kind."""
        self.kind = settle_kind(["openshop", "flowshop"], self.kind, path)
        self.has_one_route = True

    def _require_one_job(self, job: Job) -> None:
        """Refuses the operations of a machine, which say nothing of any job's route."""
        cells = [step[0].cells for step in job.steps]
        keys = [key for key in self._keys.having(cells[0], "job") if "job" in key_of(key)]
        names = ({key_of_name(each.get(key)) for each in cells} - {""} for key in keys)
        values = (str(value) for step in job.steps for value in items_of(step[0].node.value))
        is_turned = looks_like_machine(job.node.key or "") and any(map(looks_like_job, values))
        if is_turned or any(len(own) > 1 for own in names):
            raise OschedError(
                f"{job.node.place} seems to list the operations of a machine; list them by job, "
                'or as records such as {"job": "A", "step": 1, "machine": "saw", "duration": 3}'
            )

    def _are_operations(self, body: Node, items: list[Node]) -> bool:
        """Whether the items are the rows of a table, and not jobs with steps."""
        records = [item.value for item in items if isinstance(item.value, dict)]
        if len(records) < len(items) or any(map(self._route_keys, records)):
            return False
        keys = dict.fromkeys(key for record in records for key in record)
        lists = {key for record in records for key, value in record.items() if is_container(value)}
        has_choices = any(CHOICES.search(key_of(key)) for key in lists)
        if has_choices or self._has_steps(records, [key for key in keys if key not in lists]):
            return True
        is_timed = any(map(self._keys.lists_times, lists))
        if is_timed and any(map(names_route, lists)):
            return False
        # An object from machine to time may be a route, a set of visits or a choice.
        if any(map(self._timed_keys, records)):
            self.kind = settle_kind(KINDS, self.kind, body.file)
            return self.kind == "flexible"
        has_headers = self._keys.having(keys, "job", "machine", "duration")
        if isinstance(body.value, dict) and not has_headers and (lists or _are_times(records)):
            if not lists:
                self.kind = settle_kind(KINDS, self.kind, body.file)
                if all(map(str.isdecimal, keys)):
                    self.assume(body, "the outer keys are taken for jobs, not machines")
            return False
        orders = {
            tuple(map(str, items_of(record.get(key))))
            for key in filter(self._keys.lists_machines, lists)
            for record in records
        }
        # Nobody lists the same choices in many orders.
        are_routes = len(orders) > 2 and len(set(map(frozenset, orders))) == 1
        if is_timed and self.kind is None and orders and not are_routes:
            remedy = "for choices, give kind='flexible' (--kind flexible on the command line)"
            self.assume(body, f"each list of machines is taken for a route; {remedy}")
        return self.kind == "flexible" or not is_timed

    def _has_steps(self, records: list[dict[str, Any]], keys: list[str]) -> bool:
        """Whether the records number or name steps, or several are of one job."""
        names = self._keys.having(keys, "job")
        # Alone, "order" names the job.
        steps = self._keys.having([key for key in keys if [key] != names], "order", "operation")
        jobs = {tuple(key_of_name(record.get(key)) for key in names) for record in records}
        return bool(steps or (names and len(jobs) < len(records)))

    def assume(self, node: Node, assumption: str) -> None:
        """Warns of a reading that the document does not settle."""
        self.notes.append(Caution(f"{node.place}: {assumption}"))

    def _route_keys(self, record: dict[str, Any]) -> list[str]:
        """The keys under which it may list its steps: the usual ones, or else any."""
        usual, others = [], []
        for key, value in record.items():
            if not is_container(value) or CHOICES.search(key_of(key)):
                continue
            roles = self._keys.roles_of_items(key)
            if roles & {"route", "operation", "order"}:
                is_route = is_nested(value) or (isinstance(value, dict) and not own_names(value))
                usual += [key] * is_route
            elif not roles and isinstance(value, list) and is_nested(value):
                others += [key] * (key == "stages" or not changes_work(key))
        return usual or (others if others and not self._keys.having(record, "machine") else [])

    def _timed_keys(self, record: dict[str, Any]) -> list[str]:
        return [key for key, value in record.items() if self._operations.holds_choices(key, value)]

    def _job(self, node: Node) -> Job:
        if isinstance(record := node.value, list):
            return Job(node, self.steps.of_route(node))
        times = [k for k, v in record.items() if is_container(v) and self._keys.lists_times(k)]
        lists = (key for key, value in record.items() if isinstance(value, list))
        machines = list(filter(self._keys.lists_machines, lists))
        routes = self._route_keys(record)
        if not routes and not (times and machines):
            routes = self._timed_keys(record)
        for keys in (routes,) if routes else (times, machines):
            if len(keys) > 1:
                raise node.error(f"has steps under both {shown(keys[0])} and {shown(keys[1])}")
        if routes:
            route = self.steps.of_route(node.member(routes[0]))
            return Job(node, route, self._operations.cells(node, routes))
        if times:
            route = self._listed_steps(node, machines, times[0])
            return Job(node, route, self._operations.cells(node, machines + times))
        if node.key is None or own_names(record) or self._keys.having(record, "job", "duration"):
            raise node.error("is a job without steps, unlike the others")
        # The job's own keys are its machines or its steps, beside any facts.
        facts = {k: v for k, v in record.items() if self._keys.roles(k) and not is_container(v)}
        rest = Node({k: v for k, v in record.items() if k not in facts}, node.file, node.path)
        if self.kind == "flexible" and not is_nested(rest.value):
            return Job(node, [self._operations.choices(rest)], facts)
        return Job(node, self.steps.of_route(rest), facts)

    def _listed_steps(self, job: Node, machines: list[str], times: str) -> list[Step]:
        row = job.member(times)
        if machines:
            self.layout = "JSON lists of machines and times by step"
            return self.steps.of_lists(job.member(machines[0]), row, times)
        for key, value in job.value.items():
            if key != times and is_flat_list(value) and len(value) == len(row.value):
                raise UnsettledError(
                    f"{job.place}: {shown(key)} may hold the machines that go with the times; if "
                    "so, name it with columns= (--column machine=KEY on the command line), and "
                    "else remove it",
                    {"columns": {"machine": key}},
                )
        self.settle_matrix(job.file)
        return self.steps.of_times(list(range(len(row.value))), row.children(), times)

    def _names(self, jobs: list[Job]) -> list[Any]:
        """No two jobs may share a name, since a table would make them one."""
        keys = dict.fromkeys(key for job in jobs for key in job.facts)
        claimed = self._keys.having(keys, "job")
        certain = [key for key in claimed if "job" in key_of(key) or "job" in self._keys.mapped]
        labels = [key for key in own_names(keys) if not self._keys.roles(key)]
        names: list[Any] = [job.node.key for job in jobs]
        used = [*certain, *labels]
        for key in () if names[0] is not None else certain + labels + claimed:
            if _are_names(names := [job.facts.get(key) for job in jobs]):
                used.append(key)
                break
        # Jobs may well share a product, so only these keys must tell them apart.
        if not _are_names(names):
            if used or jobs[0].node.key is not None:
                raise OschedError(
                    f"{jobs[0].node.file}: each job needs a name of its own, but some are "
                    "missing or alike"
                )
            names = list(range(len(jobs)))
        for job in jobs:
            job.facts = {key: value for key, value in job.facts.items() if key not in used}
        return names

    def _name_rows(self, body: Node, steps: list[Step], labels: list[str]) -> list[str]:
        """Names the jobs of records that are each a job. Gives the header, if they are."""
        items, header = body.children(), self._keys.header("job")
        is_keyed = isinstance(body.value, dict) and not all(map(str.isdecimal, body.value))
        if not is_keyed and "job" not in self._keys.roles_of_items(body.key or ""):
            return []
        for number, (item, step) in enumerate(zip(items, steps, strict=True)):
            for place, (node, cells) in enumerate(step):
                names = [cells.pop(key, None) for key in labels] or [number]
                step[place] = Record(node, {header: item.key or names[0], **cells})
        return [header]


def _are_names(values: list[Any]) -> bool:
    return len({key_of_name(value) for value in values} - {""}) == len(values)


def _are_times(records: list[dict[str, Any]]) -> bool:
    return not any(str(value)[:1].isalpha() for each in records for value in each.values() if value)

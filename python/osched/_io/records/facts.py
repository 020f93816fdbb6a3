"""What a document says of its jobs apart from their steps, such as a list of due dates."""

from typing import Any

from osched._checks import shown
from osched._errors import OschedError
from osched._io.cells import key_of_name
from osched._io.records.keys import Keys, own_names
from osched._io.records.nodes import Node, Record, is_container, is_flat_list, is_nested, items_of
from osched._io.tables.plan import JOB_FACTS

_Jobs = dict[str, list[Record]]


class Facts:
    """Gathers such members, and adds them to the records of each job."""

    def __init__(self, keys: Keys) -> None:
        self._keys = keys
        self._facts: list[Node] = []
        self._names: Node | None = None
        # A member with a record of facts for each job.
        self.listed: Node | None = None
        # Orders for products, which a table joins to their routings.
        self.orders: list[Record] = []

    @property
    def job_count(self) -> int:
        """How many jobs the lists are for, or 0."""
        lists = (each for each in (self._names, *self._facts) if each and is_container(each.value))
        return next((len(each.value) for each in lists), 0)

    def take(self, member: Node) -> bool:
        """Keeps a list of names, or a fact with a value for each job or one time for all."""
        roles = self._keys.roles_of_items(str(member.key))
        if "job" in roles and is_flat_list(member.value):
            self._names = member
            return True
        if is_container(member.value):
            is_fact = roles & {*JOB_FACTS, "family", "quantity"} and not is_nested(member.value)
        else:
            is_fact = roles & {"release", "due", "deadline"}
        self._facts += [member] if is_fact and member.value not in ([], {}) else []
        return bool(is_fact)

    def add_to(self, records: list[Record]) -> None:
        """Each list must be for exactly the jobs of the records."""
        has_facts = self._facts or self._names or self.listed
        # Without a key for the jobs, the table reports that, with the ways to mend it.
        if not has_facts or not (claimed := self._keys.having(records[0].cells, "job")):
            return
        key = min(claimed, key=lambda key: "job" not in key.lower())
        jobs: _Jobs = {}
        for record in records:
            jobs.setdefault(key_of_name(record.cells.get(key)), []).append(record)
        if self._names:
            jobs = self._renamed(jobs, self._names, key)
        for fact in self._facts:
            header = self._keys.of_one(str(fact.key))
            for node, own in _matched(fact, jobs, key):
                _add(node, {header: node.value}, own)
        if self.listed:
            self._add_jobs(self.listed, jobs)

    def _renamed(self, jobs: _Jobs, names: Node, key: str) -> _Jobs:
        given = list(map(key_of_name, names.value))
        if sorted(given) == sorted(jobs):
            return {name: jobs[name] for name in given}
        if list(jobs) != list(map(str, range(len(set(given))))) or len(given) != len(jobs):
            raise names.error(f"must name each of the {len(jobs)} jobs once")
        for name, own in zip(names.value, jobs.values(), strict=True):
            for record in own:
                record.cells[key] = name
        return dict(zip(given, jobs.values(), strict=True))

    def _are_orders(self, listed: Node, jobs: _Jobs) -> bool:
        records = items_of(listed.value)
        if not all(isinstance(record, dict) for record in records):
            return False
        products = self._keys.having(records[0], "product")
        return any(key_of_name(each.get(key)) in jobs for key in products for each in records)

    def _named(self, order: Node) -> dict[str, Any]:
        """An order's key, or its bare name, is its job."""
        cells = dict(order.value)
        if self._keys.having(cells, "job") != self._keys.having(cells, "product"):
            return cells
        names = [cells.pop(key) for key in own_names(cells)]
        return {self._keys.header("job"): order.key or next(iter(names), order.path), **cells}

    def _add_jobs(self, listed: Node, jobs: _Jobs) -> None:
        if self._are_orders(listed, jobs):
            self.orders = [Record(node, self._named(node)) for node in listed.children()]
            # What nested routings call a job is then a product.
            for _, cells in (record for own in jobs.values() for record in own):
                if "job" in cells and not self._keys.having(cells, "product"):
                    cells["product"] = cells.pop("job")
            return
        left = dict(jobs)
        for node in listed.children():
            if not isinstance(node.value, dict):
                raise node.error("must be a record of a job's facts")
            labels = self._keys.having(node.value, "job") + own_names(node.value)
            names = {label: key_of_name(node.value[label]) for label in labels}
            found = {name for name in (*names.values(), key_of_name(node.key)) if name in jobs}
            if len(found) != 1 or not found <= left.keys():
                raise node.error("must name one job that has operations, and that no other names")
            used = [label for label in labels if names[label] in found or own_names([label])]
            facts = {key: node.member(key).plain() for key in node.value if key not in used}
            _add(node, facts, left.pop(found.pop()))
        for own in left.values():
            raise OschedError(f"{own[0].node.place}: its job is not in {listed.path}")


def _matched(fact: Node, jobs: _Jobs, key: str) -> list[tuple[Node, list[Record]]]:
    """Each value with the records of its job."""
    if not is_container(fact.value):
        return [(fact, own) for own in jobs.values()]
    values = fact.children()
    if isinstance(fact.value, dict):
        for value in values:
            if key_of_name(value.key) not in jobs:
                raise OschedError(f"{value.place}: there is no job {shown(value.key)}")
        return [(value, jobs[key_of_name(value.key)]) for value in values]
    if len(values) != len(jobs):
        raise fact.error(f"must have a value for each of the {len(jobs)} jobs")
    numbers = [own[0].cells[key] for own in jobs.values()]
    if all(type(number) is int for number in numbers) and numbers != sorted(numbers):
        raise fact.error("may follow the jobs' numbers or their order in the file; sort the jobs")
    return list(zip(values, jobs.values(), strict=True))


def _add(source: Node, facts: dict[str, Any], records: list[Record]) -> None:
    for record in records:
        for header, value in facts.items():
            if record.cells.get(header) is None:
                record.cells[header] = value
            elif value is not None and record.cells[header] != value:
                raise source.error(f"differs from the {shown(header)} in {record.node.path}")

"""What a document says beside its jobs: the machines, their setups and their stops."""

import re
from typing import Any

from osched._errors import OschedError
from osched._io.cells import folded
from osched._io.records.keys import Keys, own_names, passed_over
from osched._io.records.nodes import Node, Record, is_container, is_flat_list, is_nested, items_of
from osched._io.tables.headers import key_of, says
from osched._io.vocabulary import TITLES

_COUNTS = re.compile(r"capacity|count|num|amount|quantity|units|copies|instances|speed|efficiency")


class Machines:
    """The machines that a document lists, and the records of their setups and stops."""

    def __init__(self, keys: Keys) -> None:
        self._keys = keys
        # The user's key for the machine of an operation is not that of the list of machines.
        self._usual = Keys(None)
        self._list: Node | None = None
        self.names: list[str] = []
        # From each name and ID of a machine, without case, to its name.
        self.aliases: dict[str, str] = {}
        self.setups: list[Record] = []
        self.downtime: list[Record] = []
        self.notes: list[str] = []

    def take(self, member: Node) -> bool:
        """Reads a member if it lists the machines, their setups or their stops."""
        items = items_of(member.value)
        is_listed = items and not any(isinstance(item, list) for item in items)
        if is_listed and "machine" in self._usual.roles_of_items(str(member.key)):
            self._read_list(member)
            return True
        return self._take_further(member)

    def _owner(self, machine: str | None) -> dict[str, Any]:
        return {self._keys.header("machine"): machine}

    def _read_list(self, listed: Node) -> None:
        """A list of names or of records, or an object of records by name."""
        self._list, rest = listed, []
        machines = listed.children()
        labels = [self._labels(machine) for machine in machines]
        # Two machines may share a name and differ in their IDs.
        side = 0 if len({folded(own[0]) for own in labels}) == len(labels) else -1
        for machine, own in zip(machines, labels, strict=True):
            if self.aliases.get(folded(own[side])) is not None:
                raise machine.error("has the name of another machine")
            self.names.append(own[side])
            self.aliases |= dict.fromkeys(map(folded, own[side:]), own[side])
            if isinstance(machine.value, dict):
                named = self._name_keys(machine.value)
                members = (member for member in machine.children() if member.key not in named)
                rest += [member for member in members if not self._take_further(member, own[side])]
            elif machine.key is not None and not isinstance(machine.value, str):
                rest.append(machine._replace(key="count"))
        for member in rest:
            if _COUNTS.fullmatch(key_of(member.key)) and member.value != 1:
                raise member.error(
                    "is not 1, but each machine does one operation at a time at one speed; list "
                    "the copies as machines, and give each operation its choices and their times"
                )
        self.notes += passed_over([m for m in rest if not _COUNTS.fullmatch(key_of(m.key))])

    def _take_further(self, member: Node, machine: str | None = None) -> bool:
        """Reads a member if it holds setups or stops, of one machine or of any."""
        owner = {} if machine is None else self._owner(machine)
        if not is_container(member.value):
            return False
        if says(member.key, TITLES["setups"]):
            self.setups += self._setups(member, owner, str(member.key))
        elif says(member.key, TITLES["downtime"]):
            self.downtime += self._stops(member, owner)
        else:
            return False
        return True

    def resolve(self, operations: list[Record]) -> None:
        """Gives each machine in the records its listed name, where they have its ID or place."""
        if self._list is None:
            return
        uses = [
            (record, key)
            for record in (*operations, *self.setups, *self.downtime)
            for key in self._keys.having(record.cells, "machine", "alternatives")
            if record.cells[key] is not None
        ]
        used = {folded(str(each)) for record, key in uses for each in _listed(record.cells[key])}
        aliases = {"all": "all", **self.aliases}
        numbers = used - aliases.keys()
        if numbers and all(map(str.isdecimal, numbers)) and not any(map(str.isdecimal, aliases)):
            first = int("0" not in numbers and str(len(self.names)) in numbers)
            aliases |= {str(number): name for number, name in enumerate(self.names, first)}
            if not first and "0" not in numbers:
                self.notes.append(f"{self._list.place}: the machines are taken to count from 0")
        for (node, cells), key in uses:
            names = [aliases.get(folded(str(each))) for each in _listed(cells[key])]
            if None in names and "|" not in str(cells[key]):
                cause = f"the machine {cells[key]!r} is not in {self._list.path}"
                raise OschedError(f"{node.place}: {cause}")
            cells[key] = cells[key] if None in names else names

    def _name_keys(self, record: dict[str, Any]) -> list[str]:
        claimed = self._usual.having(record, "machine") or self._keys.having(record, "machine")
        return sorted(own_names(record) + claimed, key=lambda key: "name" not in key_of(key))

    def _labels(self, machine: Node) -> list[str]:
        if isinstance(machine.value, dict):
            labels = [machine.value[key] for key in self._name_keys(machine.value)]
        else:
            labels = [machine.value] if machine.key is None or type(machine.value) is str else []
        labels += [] if machine.key is None else [machine.key]
        if not labels or any(label is None or is_container(label) for label in labels):
            raise machine.error('is no machine; give it a "name" or an "id"')
        return list(map(str, labels))

    def _setups(self, node: Node, owner: dict[str, Any], key: str) -> list[Record]:
        """Records, or objects by machine, by the family before and by the family after."""
        if isinstance(node.value, list):
            example = '{"from": "a", "to": "b", "setup": 5}'
            return [_record(item, owner, example) for item in node.children()]
        header = self._keys.of_one(key)
        header = header if "setup" in self._keys.roles(header) else "setup"
        records = []
        for member in node.children():
            if isinstance(member.value, dict) and not is_nested(member.value):
                for time in member.children():
                    cells = {**owner, "from": member.key, "to": time.key, header: time.value}
                    records.append(Record(time, cells))
            elif is_container(member.value) and not owner:
                records += self._setups(member, self._owner(member.key), key)
            else:
                raise member.error('is no setup between two families, as {"a": {"b": 5}} is')
        return records

    def _stops(self, node: Node, owner: dict[str, Any]) -> list[Record]:
        """Records or pairs of a start and an end, perhaps in an object by machine."""
        if isinstance(node.value, dict) and not owner and is_nested(node.value):
            return [r for own in node.children() for r in self._stops(own, self._owner(own.key))]
        records = []
        for stop in node.children() if is_nested(node.value) or not node.value else [node]:
            if owner and is_flat_list(stop.value) and len(stop.value) == 2:
                start, end = stop.value
                records.append(Record(stop, {**owner, "start": start, "end": end}))
            else:
                records.append(_record(stop, owner, '{"machine": "saw", "start": 4, "end": 6}'))
        return records


def _listed(value: Any) -> list[Any]:
    """A frame with gaps has 3.0 for 3."""
    values = items_of(value) if is_container(value) else [value]
    return [int(each) if type(each) is float and each.is_integer() else each for each in values]


def _record(node: Node, owner: dict[str, Any], example: str) -> Record:
    if not isinstance(node.value, dict) or is_nested(node.value):
        raise node.error(f"must be a record such as {example}")
    return Record(node, {**owner, **node.value})

"""One operation in any spelling, as a record for each of its choices of machine."""

import re
from collections.abc import Container
from typing import Any

from osched._checks import shown
from osched._io.cells import folded, is_missing
from osched._io.records.keys import Keys, own_names
from osched._io.records.nodes import Node, Record, is_container, is_flat_list, is_nested, items_of
from osched._io.records.pairs import Pair, machine_side
from osched._io.tables.headers import key_of, looks_like_machine
from osched._io.tables.plan import JOB_FACTS

CHOICES = re.compile(r"option|choice|alternati|modes|eligible|candidate|possible|allowed|usable")
# The records of one operation, one for each of its choices.
Step = list[Record]


class Operations:
    """Pairs get their meaning last, from all of them."""

    def __init__(self, keys: Keys, machine_names: Container[str]) -> None:
        self._keys, self._machine_names = keys, machine_names
        self._machine, self._duration = keys.header("machine"), keys.header("duration")
        self._pairs: list[Pair] = []

    def step(self, node: Node, group: str) -> Step:
        """A pair, a list of choices, an object from machine to time, or a record."""
        if is_flat_list(node.value):
            return [self._pair(node, group, is_choice=False)]
        if not is_container(node.value) or not node.value:
            raise node.error('is no operation; write it as {"machine": "saw", "duration": 3}')
        if isinstance(node.value, list) or self._is_times_by_machine(node.value):
            return self.choices(node)
        return self.record(node)

    def record(self, node: Node) -> Step:
        """An object with the facts of an operation, and perhaps its choices under one key."""
        listed = [key for key, value in node.value.items() if self.holds_choices(key, value)]
        cells = self.cells(node, listed)
        if not listed:
            return [Record(node, cells)]
        if len(listed) > 1:
            raise node.error(f"has choices under both {shown(listed[0])} and {shown(listed[1])}")
        choices = self.choices(node.member(listed[0]))
        own = self._keys.having(cells, "machine", "duration")
        if "alternatives" in self._keys.roles(listed[0]) and len(own) == 2:
            first = Record(node, {key: cells.pop(key) for key in own})
            choices = [first, *(each for each in choices if each.cells != first.cells)]
        self._require_same_machines(node, cells, choices)
        for choice in choices:
            self.inherit(cells, choice.cells)
        return choices

    def cells(self, node: Node, taken: list[str]) -> dict[str, Any]:
        """The members of an object but those `taken`. Objects within it are opened."""
        cells: dict[str, Any] = {}
        for key, value in node.value.items():
            if key in taken:
                continue
            if isinstance(value, dict):
                for header, cell in self._opened(key, node.member(key)).items():
                    if header in cells or (header != key and header in node.value):
                        raise node.error(f"has {shown(header)} twice")
                    cells[header] = cell
            elif not isinstance(value, list):
                cells[key] = value
            elif self._keys.lists_times(key):
                cells[self._keys.of_one(key)] = node.member(key).plain()
            elif self._keys.roles(key):
                cells[key] = node.member(key).plain()
            elif CHOICES.search(key_of(key)) and is_flat_list(value):
                role = "alternatives" if self._keys.having(node.value, "machine") else "machine"
                cells[self._keys.header(role)] = node.member(key).plain()
            else:
                cells[key] = value
        return cells

    def inherit(self, outer: dict[str, Any], inner: dict[str, Any]) -> None:
        """Gives a record what its owner says, but for a machine or a time that it has itself."""
        own = [role for role in ("machine", "duration") if self._keys.having(inner, role)]
        replaced = self._keys.having(outer, *own)
        inner |= {k: v for k, v in outer.items() if inner.get(k) is None and k not in replaced}

    def holds_choices(self, key: str, value: Any) -> bool:
        """Whether a member lists machines with their times."""
        if not is_container(value):
            return False
        roles = self._keys.roles_of_items(key)
        if not roles & {"machine", "alternatives", "duration"} and not CHOICES.search(key_of(key)):
            return False
        if isinstance(value, list):
            return is_nested(value)
        unknown = [key for key in value if folded(key) not in self._machine_names]
        is_known = self._keys.having(unknown, "machine", "duration", "setup")
        return bool(value) and not (is_known or own_names(unknown) or "value" in unknown)

    def choices(self, node: Node) -> Step:
        """A list of pairs or records, or an object by machine."""
        choices = []
        for choice in node.children():
            if is_flat_list(choice.value):
                choices.append(self._pair(choice, node.path, is_choice=True))
            elif isinstance(choice.value, dict):
                choices.append(self._choice(choice))
            elif choice.key is None or is_container(choice.value):
                raise choice.error("is no choice of a machine and a time")
            elif not is_missing(choice.value):
                if choice.value == 0 and any(items_of(node.value)):
                    cause = "may mean no time or no choice; leave out all but the choices"
                    raise choice.error(cause)
                choices.append(self.visit(choice, choice.key, node.key))
        if not choices:
            raise node.error("gives the operation no machine")
        return choices

    def visit(self, time: Node, machine: Any, key: str | None) -> Record:
        """A machine and its time, which stands under a `key` that may name its unit."""
        header = self._keys.of_one(key or "")
        header = header if "duration" in self._keys.roles(header) else self._duration
        return Record(time, {self._machine: machine, header: time.plain()})

    def settle_pairs(self, machine_count: int | None) -> str:
        """Fills in the records of all pairs, and says how they are read."""
        if not self._pairs:
            return ""
        side = machine_side(self._pairs, machine_count)
        for pair in self._pairs:
            pair.cells[self._machine] = pair.node.value[side]
            pair.cells[self._duration] = pair.node.value[1 - side]
        return "pairs of time and machine" if side else "pairs of machine and time"

    def _is_times_by_machine(self, value: dict[str, Any]) -> bool:
        """Whether an object's keys are machines, and not headers that osched does not know."""
        if is_nested(value) or not value:
            return False
        unlisted = (key for key in value if folded(key) not in self._machine_names)
        if all(looks_like_machine(key) or key.isdecimal() for key in unlisted):
            return True
        key = next(iter(value))
        return len(value) == 1 and not self._keys.roles(key) and not own_names(value)

    def _pair(self, node: Node, group: str, *, is_choice: bool) -> Record:
        if len(node.value) != 2:
            raise node.error("is no pair of a machine and a time")
        record = Record(node, {self._machine: None, self._duration: None})
        self._pairs.append(Pair(node, group, is_choice, record.cells))
        return record

    def _choice(self, node: Node) -> Record:
        if len(node.value) == 1 and self._is_times_by_machine(node.value):
            time = node.children()[0]
            return self.visit(time, time.key, None)
        cells = self.cells(node, [])
        names = [cells.pop(key) for key in own_names(cells) if not self._keys.roles(key)]
        if not self._keys.having(cells, "machine") and (node.key is not None or names):
            cells[self._machine] = names[0] if node.key is None else node.key
        return Record(node, cells)

    def _require_same_machines(self, node: Node, cells: dict[str, Any], choices: Step) -> None:
        """A record may name its machines, and then give their times under another key."""
        timed = {str(c.cells[k]) for c in choices for k in self._keys.having(c.cells, "machine")}
        for key in self._keys.having(cells, "machine"):
            named = cells[key] if isinstance(cells[key], list) else [cells[key]]
            if cells[key] is not None and set(map(str, named)) != timed:
                raise node.error("names other machines than those that it gives a time")

    def _opened(self, key: str, node: Node) -> dict[str, Any]:
        """Such as `"machine": {"id": 3}`, `"time": {"value": 3, "unit": "h"}` or `"dates": {}`."""
        value = node.value
        if self._keys.roles(key) and (names := own_names(value)):
            rest = {f"{key} {k}": v for k, v in self.cells(node, names).items()}
            return {key: node.member(names[0]).plain(), **rest}
        if value.keys() == {"value", "unit"}:
            return {key: f"{value['value']} {value['unit']}"}
        inner = self.cells(node, [])
        facts = self._keys.having(inner, *JOB_FACTS, "setup", "duration")
        if len(inner) == 1 and "machine" in key_of(key):
            facts += self._keys.having(inner, "machine")
        return {k if k in facts else f"{key} {k}": v for k, v in inner.items()}

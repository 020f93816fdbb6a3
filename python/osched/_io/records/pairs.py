"""Tells the machine from the time in pairs such as `[0, 3]`."""

from typing import Any, NamedTuple

from osched._errors import OschedError
from osched._io.records.nodes import Node


class Pair(NamedTuple):
    node: Node
    # Pairs with one `group` are the steps of a job, or the choices of a step.
    group: str
    is_choice: bool
    # The record that gets its machine and its time.
    cells: dict[str, Any]


def machine_side(pairs: list[Pair], machine_count: int | None) -> int:
    """0 or 1. OR-Tools' job shop has the machine first, and its flexible shop has it last."""
    sides = [[pair.node.value[side] for pair in pairs] for side in (0, 1)]
    first, second = (_signs(values, pairs, machine_count) for values in sides)
    if sides[0] == sides[1] or second is None:
        return 0
    # Machines 101 and 102 with times 1 and 2 look like the reverse.
    is_clear = "zero" in second or len(set(sides[1])) < len(set(sides[0]))
    if first is None or (second > first and len(second) > 1 and is_clear):
        return 1
    if _weight(first) > _weight(second):
        return 0
    raise OschedError(
        f"{pairs[0].node.place}: either value of the pairs may be the machine; write them as "
        '{"machine": 0, "duration": 3}'
    )


def _signs(values: list[Any], pairs: list[Pair], machine_count: int | None) -> set[str] | None:
    """What speaks for these values being the machines, or `None` if they cannot be."""
    if all(type(value) is str and value[:1].isalpha() and value[:2] != "PT" for value in values):
        return {"counted", "zero", "distinct", "words"}
    if not all(type(value) is int and value >= 0 for value in values):
        return set() if all(type(value) is str for value in values) else None
    used = set(values)
    visits = [(pair.group, value) for pair, value in zip(pairs, values, strict=True)]
    choices = [visit for visit, pair in zip(visits, pairs, strict=True) if pair.is_choice]
    if len(set(choices)) < len(choices) or len(used) > (machine_count or len(used)):
        return None
    signs = {
        "counted": min(used) <= 1 and max(used) - min(used) < (machine_count or len(used)),
        "zero": 0 in used,
        "distinct": len(set(visits)) == len(visits),
    }
    return {sign for sign, holds in signs.items() if holds}


def _weight(signs: set[str]) -> int:
    """A job may well return to a machine, so distinct values say least."""
    return 2 * len(signs) - ("distinct" in signs)

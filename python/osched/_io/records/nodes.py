"""Values of a JSON document that know their place."""

from textwrap import shorten
from typing import Any, NamedTuple

from osched._checks import shown
from osched._errors import OschedError
from osched._io.cells import is_missing


class Node(NamedTuple):
    value: Any
    file: str
    # Such as "routes[0].steps[1]". That of the whole document is empty.
    path: str = ""
    # The key that it stands under, unless it is in a list.
    key: str | None = None

    @property
    def place(self) -> str:
        return f"{self.file}, {self.path}" if self.path else self.file

    def children(self) -> list["Node"]:
        """The items of a list or the members of an object."""
        if isinstance(self.value, dict):
            return [self.member(key) for key in self.value]
        if not isinstance(self.value, list):
            raise self.error("must be a list or an object")
        return [Node(item, self.file, f"{self.path}[{k}]") for k, item in enumerate(self.value)]

    def member(self, key: str) -> "Node":
        step = f".{key}" if key.isidentifier() else f"[{shown(key)}]"
        return Node(self.value[key], self.file, (self.path + step).removeprefix("."), key)

    def plain(self) -> Any:
        """Its value for one cell, which may be a list of machines or of their times."""
        has_gaps = any(map(is_missing, items_of(self.value)))
        if isinstance(self.value, dict) or is_nested(self.value) or has_gaps:
            raise self.error("must be a plain value, or a list of them without gaps")
        return self.value

    def error(self, cause: str) -> OschedError:
        """An error that gives the place and the value, and goes on with `cause`."""
        value = shorten(shown(self.value), 80, placeholder=" ...")
        return OschedError(f"{self.place}: {value} {cause}")


class Record(NamedTuple):
    """A row of a table, by its headers."""

    node: Node
    cells: dict[str, Any]


def items_of(value: Any) -> list[Any]:
    """What a list or an object holds. Other values hold nothing."""
    return list(value.values()) if isinstance(value, dict) else value if type(value) is list else []


def is_container(value: Any) -> bool:
    return isinstance(value, list | dict)


def is_nested(value: Any) -> bool:
    """Whether it holds a list or an object."""
    return any(map(is_container, items_of(value)))


def is_flat_list(value: Any) -> bool:
    """Whether it is a list of plain values, and not empty."""
    return isinstance(value, list) and bool(value) and not is_nested(value)


def is_matrix(value: Any, width: int | None = None) -> bool:
    """Whether it holds lists of plain values and nothing else, each of this width if given."""
    rows = items_of(value)
    return bool(rows) and all(is_flat_list(row) and width in (None, len(row)) for row in rows)


def is_number(value: Any) -> bool:
    """`true` is none."""
    return type(value) in (int, float)

"""Several machines in one cell, and their times."""

import re

from osched._io.cells import folded
from osched._io.tables.columns import Entry
from osched._io.tables.plan import Choice

_CERTAIN = re.compile(r"[|;]")
_DOUBTFUL = re.compile(r"[,/]| (?:or|oder|ou|o) ", re.IGNORECASE)
_BETWEEN_TIMES = re.compile(r"[|;]|,(?= )")
_NUMBERED = re.compile(r"(\D*)\d+")
_OF_LISTS = (
    r"\b(?:machines|operators|alternat\w+|alt|\w*maschinen(?! ?(?:nr|name|id))"
    r"|maquinas|operateurs|operarios)\b"
)


class MachineLists:
    """Bars, semicolons and brackets mark a list. A comma or a slash may be part of a name."""

    def __init__(self, machines: list[Entry], notes: list[str]) -> None:
        self._known = {entry.key for entry in machines}
        self._notes = notes
        self._lists: dict[tuple[int, str], list[str]] = {}

    def choices(
        self,
        cells: list[Entry],
        duration: Entry,
        extras: tuple[Entry, ...] = (),
        quantity: Entry | None = None,
    ) -> list[Choice]:
        """The machines in these cells, with one time for all or a list of a time for each."""
        machines = [machine for cell in cells for machine in self.split(cell)]
        if len(machines) == 1:
            return [Choice(machines[0], duration, extras, quantity)]
        columns = [_time_for_each(time, len(machines), cells[0]) for time in (duration, *extras)]
        return [
            Choice(machine, time, tuple(others), quantity)
            for machine, time, *others in zip(machines, *columns, strict=True)
        ]

    def split(self, entry: Entry) -> list[Entry]:
        entry.require_readable()
        key = entry.column.place, entry.name
        if key not in self._lists:
            names = [name.strip() for name in self._names(entry) if name.strip()]
            if not names:
                raise entry.error("names no machine")
            self._lists[key] = names
        names = self._lists[key]
        return [entry] if names == [key[1]] else [entry._replace(value=name) for name in names]

    def _names(self, entry: Entry) -> list[str]:
        text = entry.name
        if text[0] + text[-1] in ("[]", "{}"):
            inner = text[1:-1]
            # NumPy prints a list without commas.
            gap = "' '" if "'" in inner else " "
            parts = re.split("[,;|]" if re.search("[,;|]", inner) else gap, inner)
            return [part.strip(" '\"") for part in parts]
        if _CERTAIN.search(text):
            return _CERTAIN.split(text)
        parts = [part.strip() for part in _DOUBTFUL.split(text)]
        if len(parts) == 1:
            words = text.split()
            return words if self._are_alike(words) or self._are_known(words) else parts
        is_announced = entry.column.says(_OF_LISTS)
        if is_announced or self._are_alike(parts) or any(self._are_known([p]) for p in parts):
            return parts
        self._notes.append(
            f"{entry.place}: {text!r} is taken for one machine; put | between those of a choice"
        )
        return [text]

    def _are_known(self, names: list[str]) -> bool:
        return all(folded(name) in self._known for name in names)

    @staticmethod
    def _are_alike(names: list[str]) -> bool:
        """Whether they differ only in a number, as M1 and M2 do."""
        numbered = [_NUMBERED.fullmatch(name.casefold()) for name in names]
        return all(numbered) and len({found[1] for found in numbered if found}) == 1


def _time_for_each(time: Entry, count: int, machines: Entry) -> list[Entry]:
    time.require_readable()
    if not isinstance(time.value, str):
        return [time] * count
    parts = [part.strip() for part in _BETWEEN_TIMES.split(time.value.strip("[]"))]
    if len(parts) == 1:
        if 0 < parts[0].count(",") == len(re.findall(r",(?! )", machines.name)):
            raise time.error(
                "may be one number or a time per machine; put | between the machines, "
                "and between the times if they are several"
            )
        parts *= count
    if len(parts) != count or not all(parts):
        raise time.error(f"must be one time, or one for each of {count} machines")
    return [time._replace(value=part) for part in parts]

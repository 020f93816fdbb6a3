"""A chart in characters. Its own are ASCII, which every terminal and log shows alike."""

from collections.abc import Iterable
from textwrap import wrap

from osched._charts.axis import Axis
from osched._charts.content import Bar, Content, Row, View
from osched._charts.words import counted, shortened
from osched._text import width as display_width

LEAST_WIDTH = 40
_TASK, _CRITICAL, _LATE, _SETUP, _DOWNTIME, _INSTANT, _DUE = "=#!~.*^"
_MEANINGS = {
    _TASK: "task",
    _CRITICAL: "critical path",
    _LATE: "past due",
    _SETUP: "setup",
    _DOWNTIME: "downtime",
    _INSTANT: "no length",
    _DUE: "due",
}


def text_chart(content: Content, by: str, width: int, max_rows: int) -> str:
    """Lines of at most `width` columns."""
    view = content.view(by)
    rows = view.rows[:max_rows]
    labels = [_shortened(row.label, width // 4) for row in rows]
    # Only the note of a late job can be long.
    notes = [row.note if len(row.note) <= width // 3 else "late" for row in rows]
    left = max(map(display_width, labels), default=0)
    right = max((len(note) + 1 for note in notes if note), default=0)
    lane = _Lane(content, view, width - left - right - 3)

    lines = [_shortened(content.title, width)] if content.title else []
    lines += _flowed(content.facts, "; ", width)
    for row, label, note in zip(rows, labels, notes, strict=True):
        padding = " " * (left - display_width(label))
        lines.append(f"{label}{padding} |{lane.draw(row)}|{note.rjust(right)}")
    if rows:
        lines += [" " * (left + 1) + line for line in _ruler(content.axis, lane.width, right)]
    if len(view.rows) > len(rows):
        lines.append(f"and {counted(len(view.rows) - len(rows), f'more {by}')}")
    key = [f"{mark} {meaning}" for mark, meaning in _MEANINGS.items() if mark in lane.used]
    lines += _flowed(key, "  ", width)
    return "\n".join(line.rstrip() for line in lines if line.strip())


class _Lane:
    """Draws rows, and notes the marks that it has used."""

    def __init__(self, content: Content, view: View, width: int) -> None:
        self._content, self._view, self._critical = content, view, set(content.critical)
        self.width = width
        self.used: set[str] = set()

    def draw(self, row: Row) -> str:
        cells = [" "] * self.width

        def fill(mark: str, places: Iterable[int]) -> None:
            for place in places:
                cells[place] = mark

        for start, end in self._content.calendars[row.calendar]:
            fill(_DOWNTIME, self._cells(start, end))
        for setup in row.setups:
            fill(_SETUP, self._cells(setup.start, setup.end))
        if row.due is not None:
            fill(_DUE, [self._cell(row.due)])
        # Tasks shorter than a cell come first, so that they cover no other.
        bars = sorted(row.bars, key=lambda bar: bool(self._cells(bar.start, bar.end)))
        for bar in bars:
            places = self._cells(bar.start, bar.end) or [self._cell(bar.start)]
            fill(self._mark(bar), places)
        for bar in row.overdue:
            fill(_LATE, self._cells(bar.start, bar.end) or [self._cell(bar.start)])
        self.used.update(cells)
        for bar in bars:
            self._label(cells, bar)
        return "".join(cells)

    def _mark(self, bar: Bar) -> str:
        if bar.start == bar.end:
            return _INSTANT
        return _CRITICAL if bar.task in self._critical else _TASK

    def _label(self, cells: list[str], bar: Bar) -> None:
        """Opens a bar with a bracket and its name, as far as that leaves one of its marks."""
        places = self._cells(bar.start, bar.end)
        name = self._view.names[self._view.groups[bar.task]]
        if len(places) >= 2:
            text = "[" + _shortened(name, len(places) - 2)
            taken = display_width(text)
            cells[places.start : places.start + taken] = [text] + [""] * (taken - 1)

    def _cells(self, start: float, end: float) -> range:
        axis = self._content.axis
        return range(_column(axis, start, self.width), _column(axis, end, self.width))

    def _cell(self, time: float) -> int:
        return min(_column(self._content.axis, time, self.width), self.width - 1)


def _column(axis: Axis, time: float, width: int) -> int:
    return max(round((time - axis.begin) / (axis.end - axis.begin) * width), 0)


def _ruler(axis: Axis, width: int, overhang: int) -> list[str]:
    """A rule under the lanes and their two edges, and the lines of its labels."""
    rule, lines = ["+", *"-" * width, "+"], ["", ""]
    for tick in axis.ticks(width):
        column = _column(axis, tick.time, width)
        place = column + 1 if column else 0
        rule[place] = "+"
        for number, text in enumerate((tick.label, tick.context)):
            start = min(place, len(rule) + overhang - len(text))
            if text and (start > len(lines[number]) or not lines[number]) and start >= 0:
                lines[number] = lines[number].ljust(start) + text
    return ["".join(rule), *lines]


def _flowed(entries: list[str], separator: str, width: int) -> list[str]:
    """Lines that break between entries, and within one only if it needs more than a line."""
    lines: list[str] = []
    for entry in entries:
        if lines and len(joined := lines[-1] + separator + entry) <= width:
            lines[-1] = joined
        else:
            lines += wrap(entry, width)
    return lines


def _shortened(text: str, width: int) -> str:
    return shortened(text, width, display_width, "..")

"""A Gantt chart as a matplotlib figure. Row n lies around y = n, and sizes are in points."""

from collections.abc import Iterable
from functools import cache
from math import ceil
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path
from matplotlib.textpath import text_to_path

from osched._charts import colours
from osched._charts.colours import INK, LATE, MUTED, colour
from osched._charts.content import Bar, Content
from osched._charts.figures import Picture, any_letters, quieten, text_style
from osched._charts.words import shortened

_POINTS_PER_INCH = 72
_MARGIN, _LINE = 14, 15
_FONT_SIZE, _LEAST_FONT_SIZE = 8, 6
_ROW_HEIGHT, _LEAST_LABELLED_HEIGHT, _MOST_ROWS_HEIGHT = 26, 10, 1000
_MOST_LABEL_WIDTH, _MOST_KEY_WIDTH = 150, 100
# Half the height of a bar, in rows.
_HALF = 0.34
_DOWNTIME: dict[str, Any] = {
    "facecolor": colours.DOWNTIME,
    "edgecolor": colours.HATCH,
    "hatch": "////",
    "linewidth": 0,
}


def gantt_figure(content: Content, by: str) -> Figure:
    """A figure whose size suits the number of rows and tasks."""
    with any_letters():
        return _Drawing(content, by).figure


def _corners(placed: Iterable[tuple[int, Any]], top: float, bottom: float) -> list[Any]:
    """The rectangles of stretches of time, between two heights in their rows."""
    return [
        ((start, y + top), (end, y + top), (end, y + bottom), (start, y + bottom))
        for y, (start, end, *_) in placed
    ]


class _Drawing:
    def __init__(self, content: Content, by: str) -> None:
        self._content, self._view = content, content.view(by)
        self._rows, axis = self._view.rows, content.axis
        self._style = text_style([content.title, *self._view.names, *(r.label for r in self._rows)])
        self._measure = cache(self._text_width)
        self._key: list[tuple[Artist, str]] = []

        count = max(len(self._rows), 1)
        self._row_height = min(_ROW_HEIGHT, max(420 / count, 12), _MOST_ROWS_HEIGHT / count)
        self._width = 1100 if max((len(row.bars) for row in self._rows), default=0) > 25 else 760
        self.figure = Picture(facecolor="white")
        self.figure.set_layout_engine("none")
        self._axes = self.figure.add_axes((0, 0, 1, 1))
        quieten(self._axes)
        left, right = self._label_rows()
        lanes = self._width - left - right
        self._scale = lanes / (axis.end - axis.begin)
        ticks = axis.ticks(lanes / 5.5)
        labels = [f"{tick.label}\n{tick.context}" for tick in ticks]
        self._axes.set_xticks([tick.time for tick in ticks], labels, **self._style)
        self._axes.set(xlim=(axis.begin, axis.end), ylim=(count - 0.5, -0.5))

        self._draw_bars()
        self._draw_marks()
        top = _MARGIN + _LINE + (20 if content.title else 0) + 4
        bottom = self._draw_key() + (32 if axis.kind == "date" else 22)
        height = top + count * self._row_height + bottom
        self.figure.set_size_inches(self._width / _POINTS_PER_INCH, height / _POINTS_PER_INCH)
        share = (height - top - bottom) / height
        self._axes.set_position((left / self._width, bottom / height, lanes / self._width, share))
        self._draw_heading(height)

    def _text_width(self, text: str) -> float:
        """At `_FONT_SIZE`."""
        font = FontProperties(family=self._style["fontfamily"], size=_FONT_SIZE)
        return float(text_to_path.get_text_width_height_descent(text, font, ismath=False)[0])

    def _shortened(self, text: str, width: float) -> str:
        return shortened(text, width, self._measure)

    def _label_rows(self) -> tuple[float, float]:
        """Returns the margins on the left and on the right."""
        places = range(0, len(self._rows), ceil(_LEAST_LABELLED_HEIGHT / self._row_height))
        rows = [self._rows[place] for place in places]
        labels = [self._shortened(row.label, _MOST_LABEL_WIDTH) for row in rows]
        self._axes.set_yticks(places, labels, **self._style)
        # The notes of a few rows would seem to speak for those between them.
        notes = [row.note if places.step == 1 else "" for row in self._rows]
        beside = self._axes.get_yaxis_transform()
        for place, row, label in zip(places, rows, self._axes.get_yticklabels(), strict=True):
            label.set_color(LATE if row.is_late else INK)
            if notes[place]:
                ink = LATE if row.is_late else MUTED
                self._write(1.008, place, row.note, color=ink, transform=beside)
        left = max(map(self._measure, labels), default=0) + 8
        right = max(map(self._measure, notes), default=0) + 12
        return _MARGIN + left, _MARGIN + right

    def _write(self, x: float, y: float, text: str, **options: Any) -> None:
        defaults: dict[str, Any] = {"fontsize": _FONT_SIZE, "va": "center_baseline", "color": INK}
        self._axes.text(x, y, text, **(defaults | self._style | options))

    def _placed(self, kind: str) -> list[tuple[int, Bar]]:
        """The "bars", "pauses", "setups" or "overdue" of all rows, each with its row."""
        return [(y, bar) for y, row in enumerate(self._rows) for bar in getattr(row, kind)]

    def _boxes(
        self, placed: Iterable[tuple[int, Any]], top: float, bottom: float, **look: Any
    ) -> bool:
        """Draws the rectangles, and says whether there were any."""
        if corners := _corners(placed, top, bottom):
            look.setdefault("linewidth", 0)
            self._axes.add_collection(PolyCollection(corners, **look), autolim=False)
        return bool(corners)

    def _colours(self, placed: list[tuple[int, Bar]]) -> list[str]:
        return [colour(self._view.groups[bar.task]) for _, bar in placed]

    def _draw_bars(self) -> None:
        calendars = self._content.calendars
        stops = ((y, stop) for y, row in enumerate(self._rows) for stop in calendars[row.calendar])
        if corners := _corners(stops, -0.5, 0.5):
            # One path, since the hatching is made anew for each.
            path = Path.make_compound_path_from_polys(np.array(corners))
            self._axes.add_artist(PathPatch(path, zorder=0.4, **_DOWNTIME))
            self._key.append((Patch(**_DOWNTIME), "downtime"))
        if self._boxes(self._placed("setups"), -0.18, 0.18, facecolor=colours.SETUP):
            self._key.append((Patch(facecolor=colours.SETUP), "setup"))
        pauses = self._placed("pauses")
        self._boxes(pauses, -0.05, 0.05, facecolor=self._colours(pauses))

        bars = [(y, bar) for y, bar in self._placed("bars") if bar.start < bar.end]
        widths = [(bar.end - bar.start) * self._scale for _, bar in bars]
        edges = [0.5 if min(width, self._row_height) > 4 else 0 for width in widths]
        faces = self._colours(bars)
        self._boxes(bars, -_HALF, _HALF, facecolor=faces, edgecolor="white", linewidth=edges)
        on_path = set(self._content.critical)
        critical = [(y, bar) for y, bar in bars if bar.task in on_path]
        weights = [min(1.2, 0.25 + (b.end - b.start) * self._scale / 12) for _, b in critical]
        outline: dict[str, Any] = {"facecolor": "none", "edgecolor": INK}
        if self._boxes(critical, -_HALF, _HALF, linewidth=weights, clip_on=False, **outline):
            self._key.append((Patch(linewidth=1.2, **outline), "critical path"))

        if self._row_height >= _LEAST_LABELLED_HEIGHT:
            for (y, bar), width in zip(bars, widths, strict=True):
                if width > 10:
                    self._label_bar(y, bar, width - 3)

    def _label_bar(self, y: int, bar: Bar, room: float) -> None:
        """A name that is too long gets a smaller font, and only then loses letters."""
        name = self._view.names[self._view.groups[bar.task]]
        fitting = _FONT_SIZE * room / max(self._measure(name), 1)
        size = max(min(_FONT_SIZE, self._row_height * 0.52, fitting), _LEAST_FONT_SIZE)
        if size > fitting:
            name = self._shortened(name, room * _FONT_SIZE / size)
        if name:
            middle = (bar.start + bar.end) / 2
            self._write(middle, y, name, ha="center", fontsize=size, clip_on=True)

    def _draw_marks(self) -> None:
        overdue = self._placed("overdue")
        if self._boxes(overdue, _HALF + 0.04, 0.47, color=LATE, linewidth=0.3):
            self._key.append((Line2D([], [], color=LATE, linewidth=2.5), "past due"))
        instants = [(bar.start, y) for y, bar in self._placed("bars") if bar.start == bar.end]
        dues = [(row.due, y - 0.4) for y, row in enumerate(self._rows) if row.due is not None]
        for points, marker, meaning in ((instants, "D", "task of no length"), (dues, "v", "due")):
            if points:
                look: dict[str, Any] = {"marker": marker, "color": INK, "ls": "none", "mew": 0}
                size = min(6, max(self._row_height / 2, 2))
                self._axes.plot(*zip(*points, strict=True), markersize=size, clip_on=False, **look)
                self._key.append((Line2D([], [], markersize=6, **look), meaning))

    def _draw_key(self) -> float:
        """Returns the height that it takes."""
        names, entries = self._view.names, self._key
        if len(names) <= len(colours.PALETTE):
            entries = [
                (Patch(facecolor=colour(group)), self._shortened(names[group], _MOST_KEY_WIDTH))
                for group in sorted(set(self._view.groups))
            ] + entries
        if not entries:
            return _MARGIN
        widths = [self._measure(text) + 30 for _, text in entries]
        room = self._width - 2 * _MARGIN
        lines = 1 if sum(widths) <= room else ceil(len(entries) / (room // max(widths)))
        # The names come afterwards, since a legend leaves out those that start with "_".
        legend = self.figure.legend(
            [handle for handle, _ in entries],
            ["?"] * len(entries),
            loc="lower center",
            ncols=ceil(len(entries) / lines),
            frameon=False,
            fontsize=_FONT_SIZE,
            handlelength=1.4,
            handletextpad=0.5,
            columnspacing=1.6,
            borderaxespad=0.8,
        )
        for label, (_, text) in zip(legend.get_texts(), entries, strict=True):
            label.set(text=text, color=INK, **self._style)
        return _MARGIN + 13 * lines

    def _draw_heading(self, height: float) -> None:
        title, room, top = self._content.title, self._width - 2 * _MARGIN, height - _MARGIN
        x, look = _MARGIN / self._width, {"va": "top", **self._style}
        if title:
            title = self._shortened(title, room * _FONT_SIZE / 15)
            self.figure.text(x, top / height, title, size=13, weight="bold", color=INK, **look)
            top -= 20
        facts = self._shortened(" · ".join(self._content.facts), room)
        self.figure.text(x, top / height, facts, size=_FONT_SIZE, color=MUTED, **look)

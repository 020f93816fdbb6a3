"""`Gantt`, and the plot of a solve's progress."""

import os
from functools import cached_property
from typing import TYPE_CHECKING, Literal, TypeAlias, get_args

from osched._checks import one_of, shown, whole_number
from osched._errors import OschedError
from osched._extras import require
from osched._io.output import check_writable, path_of, suffix_of, write_atomically
from osched._results.result import BaseResult
from osched._results.schedule import BaseSchedule

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from osched._charts.content import Content

By: TypeAlias = Literal["machine", "job"]
Path: TypeAlias = str | os.PathLike[str]

_PICTURES = (".png", ".svg", ".pdf")
CHART_SUFFIXES = (".html", *_PICTURES)


class Gantt:
    """A chart of a schedule, as `result.gantt()` and `schedule.gantt()` make it.

    A notebook shows it as an interactive page, and `print` as text.

    Args:
        schedule: A `Schedule`, or a `Result` that has one.
        by: Whether there is a row per "machine" or per "job".
        title: The heading.
    """

    __module__ = "osched"

    def __init__(
        self, schedule: BaseResult | BaseSchedule, by: By = "machine", *, title: str | None = None
    ) -> None:
        if not isinstance(schedule, BaseResult | BaseSchedule):
            raise OschedError(f"a chart needs a Result or a Schedule, not {shown(schedule)}")
        if title is not None and not isinstance(title, str):
            raise OschedError(f"the title must be a string, not {shown(title)}")
        self._result = schedule if isinstance(schedule, BaseResult) else None
        self._schedule = schedule._best() if isinstance(schedule, BaseResult) else schedule
        self._by, self._title = one_of(by, "by", get_args(By)), title

    def save(self, path: Path) -> None:
        """Writes an .html page, or with the `plot` extra a .png, .svg or .pdf picture."""
        name, suffix = _checked(path, CHART_SUFFIXES)
        if suffix == ".html":
            write_atomically(name, self.to_html())
        else:
            _save_picture(self.figure(), name, suffix)

    def to_html(self) -> str:
        """A whole interactive page, which needs no other file and no network."""
        from osched._charts.html import page

        return page(self._content, self._by)

    def to_text(self, *, width: int | None = None, max_rows: int = 50) -> str:
        """The chart in characters.

        Args:
            width: The columns that it may take, at least 40; by default, those of the terminal.
            max_rows: Further machines or jobs are only counted.
        """
        import shutil

        from osched._charts.terminal import LEAST_WIDTH, text_chart

        if width is None:
            width = max(shutil.get_terminal_size().columns, LEAST_WIDTH)
        width = whole_number(width, "width", LEAST_WIDTH, 100_000)
        max_rows = whole_number(max_rows, "max_rows", 1, 10**9)
        return text_chart(self._content, self._by, width, max_rows)

    def figure(self) -> "Figure":
        """A new matplotlib figure, which pyplot does not hold. It needs the `plot` extra."""
        require("matplotlib", "plot")
        from osched._charts.picture import gantt_figure

        return gantt_figure(self._content, self._by)

    @cached_property
    def _content(self) -> "Content":
        from osched._charts.content import Content

        return Content(self._schedule, self._result, self._title)

    def _repr_html_(self) -> str:
        from osched._charts.html import frame

        return frame(self._content, self._by)

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name != "_content"}

    def __setstate__(self, state: dict[str, object]) -> None:
        # Older pickles hold the content, of which only a part loads.
        vars(self).update(state)
        vars(self).pop("_content", None)

    def __str__(self) -> str:
        return self.to_text()

    def __repr__(self) -> str:
        return f"<Gantt chart by {self._by} of {self._schedule!r}>"


def plot_progress(result: BaseResult, path: Path | None = None) -> "Figure":
    """The objective and the lower bound over the time of a solve."""
    target = None if path is None else _checked(path, _PICTURES)
    require("matplotlib", "plot")
    from osched._charts.progress import progress_figure

    figure = progress_figure(result)
    if target is not None:
        _save_picture(figure, *target)
    return figure


def check_chart_path(path: Path) -> None:
    """Finds out, before any time is spent on solving, whether `Gantt.save` would work."""
    _checked(path, CHART_SUFFIXES)


def _checked(path: object, suffixes: tuple[str, ...]) -> tuple[str, str]:
    """The path as a string, and its suffix."""
    name = path_of(path)
    suffix = suffix_of(name, suffixes)
    if suffix in _PICTURES:
        require("matplotlib", "plot")
    check_writable(name)
    return name, suffix


def _save_picture(figure: "Figure", path: str, suffix: str) -> None:
    from osched._charts.figures import rendered

    write_atomically(path, rendered(figure, suffix[1:]))

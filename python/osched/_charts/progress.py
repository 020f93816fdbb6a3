"""The objective and the lower bound over the time of a solve, as a matplotlib figure."""

from datetime import timedelta
from math import inf, nan

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from osched._charts.colours import GRID, INK, MUTED
from osched._charts.figures import Picture, quieten
from osched._charts.words import value_text
from osched._modelling.clock import Reported
from osched._results.result import BaseResult, Progress

_SCHEDULE, _BOUND = "#2f74b5", "#d9822b"
_UNITS = {"hours": timedelta(hours=1), "minutes": timedelta(minutes=1)}


def progress_figure(result: BaseResult) -> Figure:
    """A panel for each objective that the solve came to."""
    stages = sorted({0, *(state.stage for state in result.stats.history)})
    figure = Picture(figsize=(8, 1.4 + 2.6 * len(stages)), facecolor="white", layout="constrained")
    panels = figure.subplots(len(stages), sharex=True, squeeze=False)[:, 0]
    for stage, axes in zip(stages, panels, strict=True):
        _draw_stage(axes, result, stage)
    title = f"{result.status.capitalize()} after {result.stats.seconds:.3g} s"
    panels[0].set_title(title, loc="left", color=INK, weight="bold")
    panels[-1].set_xlabel("seconds", color=MUTED)
    panels[-1].set_xlim(left=0)
    return figure


def _draw_stage(axes: Axes, result: BaseResult, stage: int) -> None:
    objective, bound = result.objectives[stage], result.lower_bounds[stage]
    states = [state for state in result.stats.history if state.stage == stage]
    states.append(Progress(result.stats.seconds, objective, bound))
    name, unit = result._scaled.data.objectives[stage].name, None
    spans = [v for s in states for v in (s.objective, s.lower_bound) if isinstance(v, timedelta)]
    if spans:
        fitting = (each for each in _UNITS.items() if max(spans) >= 2 * each[1])
        word, unit = next(fitting, ("seconds", timedelta(seconds=1)))
        name += f" ({word})"

    def height(value: Reported) -> float:
        if value is None or value == inf:
            return nan
        return float(value if unit is None else value / unit)

    times = [state.seconds for state in states]
    upper = [height(state.objective) for state in states]
    lower = [height(state.lower_bound) for state in states]
    quieten(axes)
    axes.grid(axis="y", color=GRID, linewidth=0.7)
    axes.fill_between(times, lower, upper, step="post", color=_SCHEDULE, alpha=0.08, linewidth=0)
    lines = ((upper, objective, "best schedule", _SCHEDULE), (lower, bound, "lower bound", _BOUND))
    for values, last, label, ink in lines:
        changes = [n for n, value in enumerate(values) if n == 0 or value != values[n - 1]]
        text = f"{label}: {'none' if last in (None, inf) else value_text(last)}"
        axes.step(times, values, ".-", where="post", markevery=changes, color=ink, label=text)
    if all(isinstance(state.lower_bound, int) for state in states):
        axes.yaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    axes.ticklabel_format(axis="y", useOffset=False)
    axes.set_ylabel(name, color=MUTED)
    axes.legend(loc="best", frameon=False, fontsize=9, labelcolor=INK)

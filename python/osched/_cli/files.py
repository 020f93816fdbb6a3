"""What the subcommands share in reading and writing files."""

import argparse
import os
from collections.abc import Iterable

from osched._api.model import Result
from osched._charts.gantt import CHART_SUFFIXES
from osched._cli.console import show
from osched._errors import OschedError
from osched._io.text import name_of
from osched._text import tell

# In place of a chart's file.
TERMINAL = "-"


def require_distinct(output: str, others: Iterable[str | None]) -> None:
    """Refuses to write over another of the command's files."""
    for other in filter(None, others):
        if os.path.exists(output) and os.path.exists(other):
            is_same = os.path.samefile(output, other)
        else:
            is_same = os.path.abspath(output) == os.path.abspath(other)
        if is_same:
            raise OschedError(f"cannot write {output}: that would replace {other}")


def add_chart_flag(group: argparse._ActionsContainer) -> None:
    group.add_argument(
        "--gantt-by",
        choices=("machine", "job"),
        help="what a chart's rows are; default: machine",
    )


def warn_of_idle_chart_flag(options: argparse.Namespace) -> None:
    """`--gantt-by` needs a chart, from `--gantt` or as the output of `convert`."""
    if getattr(options, "gantt_by", None) and not getattr(options, "gantt", None):
        output = getattr(options, "output", None) or ""
        if not output.lower().endswith(CHART_SUFFIXES):
            tell("osched: warning: --gantt-by has no effect, since no chart is drawn\n")


def save_chart(result: Result, path: str, options: argparse.Namespace) -> None:
    """Saves or prints the chart, under the name of the file that was read."""
    title = os.path.basename(name_of(options.file))
    chart = result.gantt(options.gantt_by or "machine", title=title)
    if path == TERMINAL:
        show(f"{chart}\n\n")
    else:
        chart.save(path)

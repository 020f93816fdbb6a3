"""What the subcommands share in reading and writing files."""

import argparse
import os
from collections.abc import Iterable

from osched._cli.console import show, tell
from osched._errors import OschedError
from osched._files.options import Reading
from osched._files.text import name_of
from osched._model import Model
from osched._result import Result

# In place of a chart's file.
TERMINAL = "-"


def announce(file: str, reading: Reading) -> Model:
    """Says what was read."""
    tell(f"{name_of(file)}: {reading.summary}\n")
    for note in reading.notes:
        tell(f"osched: note: {note}\n")
    return reading.model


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
    """Declares `--gantt-by`."""
    group.add_argument(
        "--gantt-by",
        choices=("machine", "job"),
        default="machine",
        help="what a chart's rows are; default: machine",
    )


def save_chart(result: Result, path: str, options: argparse.Namespace) -> None:
    """Saves or prints the chart, under the name of the file that was read."""
    chart = result.gantt(options.gantt_by, title=os.path.basename(name_of(options.file)))
    if path == TERMINAL:
        show(f"{chart}\n\n")
    else:
        chart.save(path)

"""`osched solve` on several files."""

import argparse
import json
from collections import Counter
from collections.abc import Callable
from contextlib import closing
from typing import Any

from osched._cli.console import ExitCode, show
from osched._cli.files import require_distinct
from osched._cli.method import chosen_numbers, chosen_settings
from osched._cluster.batches import Batch, Done
from osched._errors import OschedError
from osched._io.output import check_output, write_atomically
from osched._io.sheets import csv_text
from osched._modelling.data import ShopData
from osched._results.result import Status
from osched._text import aligned, printable, tell

_COLUMNS = ("file", "status", "objective", "lower_bound", "gap", "seconds", "stop_reason", "error")
_FOR_ONE_FILE = ("gantt", "start_from")


def run(options: argparse.Namespace, model_of: Callable[[str], ShopData]) -> ExitCode:
    """Solves them all, then prints and saves a row for each, in the order given."""
    files: list[str] = options.files
    _check(options, files)
    numbers, settings = chosen_numbers(options), chosen_settings(options)
    batch = Batch([numbers], settings, options.target, options.checkpoint)
    rows: list[dict[str, Any]] = [{"file": file, "status": "unfinished"} for file in files]
    codes = [ExitCode.NO_SCHEDULE] * len(files)
    try:
        solves = batch.run(enumerate(files), len(files), model_of, options.cluster, progress=True)
        with closing(solves):
            for solved in solves:
                rows[solved.key] |= _facts(solved)
                codes[solved.key] = _code(solved)
                _announce(solved, rows[solved.key], as_json=options.json)
    except KeyboardInterrupt:
        if options.checkpoint is None:
            tell("osched: interrupted; with --checkpoint FILE, a batch can be resumed\n")
        else:
            tell("osched: interrupted; the same command resumes the batch\n")
    finally:
        # What has finished is not lost with the cluster.
        if any(row["status"] != "unfinished" for row in rows):
            _report(rows, options)
    return max(codes)


def _check(options: argparse.Namespace, files: list[str]) -> None:
    for name in _FOR_ONE_FILE:
        if getattr(options, name) is not None:
            raise OschedError(f"--{name.replace('_', '-')} takes one file, not {len(files)}")
    if files.count("-") > 1:
        raise OschedError("standard input can be read only once")
    if options.output is not None:
        check_output(options.output, (".csv",))
        others = [*files, options.setups, options.downtime, options.checkpoint]
        require_distinct(options.output, others)


def _facts(solved: Done) -> dict[str, Any]:
    if (result := solved.result) is None:
        is_ours = isinstance(solved.error, OschedError)
        cause = "" if is_ours else f"internal error: {type(solved.error).__name__}: "
        return {"status": "error", "error": f"{cause}{solved.error}"}
    return {
        "status": result.status.value,
        "objective": result.objective,
        "lower_bound": None if result.status is Status.INFEASIBLE else result.lower_bound,
        "gap": result.gap,
        "seconds": round(result.stats.seconds, 3),
        "stop_reason": result.stats.stop_reason,
    }


def _code(solved: Done) -> ExitCode:
    if solved.result is not None:
        return ExitCode.NO_SCHEDULE if solved.result.schedule is None else ExitCode.SCHEDULE
    return ExitCode.BAD_INPUT if isinstance(solved.error, OschedError) else ExitCode.INTERNAL_ERROR


def _announce(solved: Done, row: dict[str, Any], *, as_json: bool) -> None:
    if solved.result is None:
        place = "" if row["file"] in row["error"] else f"{row['file']}: "
        message = "\n".join(map(printable, (place + row["error"]).split("\n")))
        tell(f"osched: error: {message}\n")
    if as_json:
        content = row if solved.result is None else {"file": row["file"], **solved.result.to_dict()}
        show(json.dumps(content, allow_nan=False) + "\n")


def _report(rows: list[dict[str, Any]], options: argparse.Namespace) -> None:
    if not options.json:
        columns = _COLUMNS[:-1]
        table = [[name.replace("_", " ") for name in columns]]
        table += [[_cell(name, row.get(name)) for name in columns] for row in rows]
        counts = sorted(Counter(row["status"] for row in rows).items())
        totals = ", ".join(f"{count} {status}" for status, count in counts)
        show(f"{aligned(table, left=(0, 1, 6))}\n\n{len(rows)} files: {totals}\n")
    if options.output is not None:
        cells = [[row.get(name) for name in _COLUMNS] for row in rows]
        write_atomically(options.output, csv_text(_COLUMNS, cells))


def _cell(column: str, value: object) -> str:
    return "-" if value is None else format(value, {"gap": ".2%", "seconds": ".3f"}.get(column, ""))

"""`osched check`."""

import argparse
import json

from osched._cli.console import ExitCode, show
from osched._cli.shop import FILE_HELP, add_shop_options, read_shop
from osched._results.check import Violation

SUMMARY = "list the rules that a schedule breaks"
DESCRIPTION = "Checks a schedule from anywhere. Exits with 0 if it is feasible, else with 1."
EXAMPLE = "osched check ta01 plan.csv"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help=FILE_HELP)
    schedule = "a JSON result, or a table with the columns job, operation, machine, start and end"
    add("schedule", metavar="SCHEDULE", help=schedule)
    add("--json", action="store_true", help="print the verdict as JSON")
    add_shop_options(parser)


def run(options: argparse.Namespace) -> ExitCode:
    model = read_shop(options.file, options)
    violations = model.check(options.schedule)
    if options.json:
        listed = [_plain(violation) for violation in violations]
        show(json.dumps({"feasible": not violations, "violations": listed}) + "\n")
    else:
        count = f"{len(violations)} violation{'' if len(violations) == 1 else 's'}"
        lines = [f"{violation.kind}: {violation}" for violation in violations]
        show("\n".join([*lines, f"infeasible: {count}" if violations else "feasible"]) + "\n")
    return ExitCode.NO_SCHEDULE if violations else ExitCode.SCHEDULE


def _plain(violation: Violation) -> dict[str, object]:
    return {
        "kind": violation.kind,
        "text": violation.text,
        "tasks": [{"job": task.job.index, "operation": task.operation} for task in violation.tasks],
        "machine": None if violation.machine is None else violation.machine.index,
    }

"""`osched solve`."""

import argparse
from contextlib import ExitStack, closing

from osched._api.model import Model, Result
from osched._charts.gantt import check_chart_path
from osched._cli import batch
from osched._cli.autosave import Autosave
from osched._cli.console import ExitCode, show
from osched._cli.files import TERMINAL, add_chart_flag, require_distinct, save_chart
from osched._cli.method import add_method_flags, chosen_numbers, chosen_settings
from osched._cli.progress import ProgressDisplay
from osched._cli.report import reason, report
from osched._cli.shop import FILE_HELP, add_shop_options, number_or_hours, read_shop
from osched._cluster import solver_for
from osched._errors import OschedError
from osched._io.output import check_output
from osched._io.result_files import RESULT_SUFFIXES, save_result
from osched._io.schedule_rows import schedule_rows
from osched._modelling.objectives import CRITERIA, MAKESPAN
from osched._results.result import Progress, Status
from osched._solving.explain import Explanation
from osched._solving.solve import Solve, with_warnings
from osched._text import tell

_OF_DUE_DATES = CRITERIA[2:]
_SECONDS_TO_EXPLAIN = 10.0

SUMMARY = "find the best schedule of a shop"
DESCRIPTION = "Finds the best schedule. Ctrl-C stops and prints the best one so far."
EXAMPLE = "osched solve ta01 --time-limit 10 --output plan.csv --gantt plan.html"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s FILE [FILE ...] [options]"
    add = parser.add_argument
    add("files", nargs="+", metavar="FILE", help=f"{FILE_HELP}; several give a summary table")
    add(
        "--minimize",
        action="append",
        choices=CRITERIA,
        metavar="OBJECTIVE",
        help=f"{', '.join(CRITERIA)}; repeat it for several in order of priority; "
        "default: that of a saved model, else makespan",
    )

    group = parser.add_argument_group("output")
    add = group.add_argument
    add("--json", action="store_true", help="print the result as JSON")
    add("--output", metavar="FILE", help="keep the best schedule in a .json, .csv or .xlsx file")
    add("--gantt", metavar="FILE", help="save a chart as .html, .png, .svg or .pdf; - prints it")
    add_chart_flag(group)
    add_shop_options(parser)

    add = parser.add_argument_group("search").add_argument
    add("--threads", type=int, metavar="N", help="default: all of the machine or the cluster")
    add("--seed", type=int, default=0, metavar="N", help="default: 0")
    add("--start-from", metavar="FILE", help="begin with this schedule, as --output saves it")
    add("--cluster", metavar="ADDRESS", help="work on this Dask scheduler, or on a 'local' one")
    add("--checkpoint", metavar="FILE", help="keep the progress in this file, and resume from it")
    add_method_flags(parser)

    add = parser.add_argument_group("limits (without one, it runs to a proof)").add_argument
    add("--time-limit", type=float, metavar="S", help="stop after S seconds")
    add("--work-limit", type=int, metavar="N", help="stop after N units of deterministic work")
    add("--gap-limit", type=float, metavar="G", help="stop at this relative gap, such as 0.01")
    add("--stall-limit", type=float, metavar="S", help="stop S seconds after the last improvement")
    add("--target", type=number_or_hours, metavar="T", help="stop at an objective of at most T")


def run(options: argparse.Namespace) -> ExitCode:
    if len(options.files) > 1:
        return batch.run(options, lambda file: _model(file, options)._data)
    (options.file,) = options.files
    _check_outputs(options)
    model = _model(options.file, options)
    result = _solve(model, options)
    explanation = _explanation(result, options.time_limit)
    # The schedule is not lost with a file that cannot be written.
    with_table = True
    try:
        _save(result, explanation, options)
        with_table = options.output is None and options.gantt != TERMINAL
    finally:
        show(report(result, explanation, as_json=options.json, with_table=with_table))
    return ExitCode.NO_SCHEDULE if result.schedule is None else ExitCode.SCHEDULE


def _check_outputs(options: argparse.Namespace) -> None:
    inputs = [options.file, options.setups, options.downtime, options.checkpoint]
    if options.output is not None:
        check_output(options.output, RESULT_SUFFIXES)
        require_distinct(options.output, inputs)
    if options.gantt == TERMINAL and options.json:
        raise OschedError("--gantt - and --json cannot share standard output")
    if options.gantt not in (None, TERMINAL):
        check_chart_path(options.gantt)
        require_distinct(options.gantt, inputs)


def _model(file: str, options: argparse.Namespace) -> Model:
    model = read_shop(file, options)
    data = model._data
    for objective in options.minimize or ():
        if objective in _OF_DUE_DATES and not data.job_dues:
            raise OschedError(f"{file} has no due dates, which --minimize {objective} needs")
    if options.minimize:
        model.minimize(options.minimize)
    elif data.job_dues and data.objectives == MAKESPAN:
        advice = "--minimize total_tardiness minds them"
        tell(f"osched: note: the makespan ignores due dates; {advice}\n")
    return model


def _solve(model: Model, options: argparse.Namespace) -> Result:
    settings = chosen_settings(options)
    data, start = model._data, options.start_from
    solve = Solve(data, None if start is None else schedule_rows(start, data.clock))
    with closing(ProgressDisplay()) as display, ExitStack() as stack:
        autosave = None if options.output is None else Autosave(options.output)
        if autosave is not None:
            stack.callback(autosave.close)
        # Heartbeats carry both bounds, and cost nothing per task as `on_schedule` would.
        result = solve.run(
            chosen_numbers(options),
            method=settings,
            target=options.target,
            on_heartbeat=display.update,
            on_found=None if autosave is None else autosave.offer,
            solver_for=solver_for(options.cluster, options.checkpoint),
        )
        display.update(Progress(result.stats.seconds, result.objective, result.lower_bound))
    return Result._of(with_warnings(result))


def _save(result: Result, explanation: Explanation | None, options: argparse.Namespace) -> None:
    """Only JSON can say that there is no schedule, so any other file then stays as it was."""

    def has_content(path: str) -> bool:
        if result.schedule is not None or path.lower().endswith(".json"):
            return True
        if path != TERMINAL:
            tell(f"osched: warning: there is no schedule, so {path} is not written\n")
        return False

    if options.output is not None and has_content(options.output):
        save_result(result, options.output, reason(explanation))
    if options.gantt is not None and has_content(options.gantt):
        save_chart(result, options.gantt, options)


def _explanation(result: Result, time_limit: float | None) -> Explanation | None:
    """Within what is left of the time limit."""
    if result.status is not Status.INFEASIBLE or result.stats.stop_reason == "interrupted":
        return None
    left = _SECONDS_TO_EXPLAIN if time_limit is None else max(time_limit - result.stats.seconds, 0)
    return result.explain(time_limit=left)

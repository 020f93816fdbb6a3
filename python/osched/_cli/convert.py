"""`osched convert`."""

import argparse
import os
from collections.abc import Mapping

from osched._api.model import Result
from osched._charts.gantt import CHART_SUFFIXES
from osched._cli.console import ExitCode
from osched._cli.files import add_chart_flag, require_distinct, save_chart
from osched._cli.shop import FILE_HELP, add_shop_options, read_options, read_shop
from osched._errors import OschedError
from osched._io.json_text import parse_json
from osched._io.model_files import MODEL_SUFFIXES
from osched._io.options import ReadOptions
from osched._io.output import check_output, suffix_of
from osched._io.result_files import RESULT_SUFFIXES, result_from_dict
from osched._io.text import read_text
from osched._results.result import FORMAT

SUMMARY = "write a shop or a saved result in another format"
DESCRIPTION = (
    "Writes a shop as JSON, as a table of operations or as a benchmark file, and "
    "refuses a format that cannot hold it. Turns a result from solve --output into a table "
    "or a chart."
)
EXAMPLE = "osched convert ta01 ta01.csv"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help=f"{FILE_HELP}; or a result in a .json file")
    add(
        "output",
        metavar="OUTPUT",
        help=f"for a shop {' '.join(MODEL_SUFFIXES)}; "
        f"for a result {' '.join(RESULT_SUFFIXES + CHART_SUFFIXES)}",
    )
    add_chart_flag(parser)
    add_shop_options(parser)


def run(options: argparse.Namespace) -> ExitCode:
    reading, output = read_options(options), options.output
    require_distinct(output, [options.file, options.setups, options.downtime])
    result = _saved_result(options.file)
    if result is None:
        check_output(output, MODEL_SUFFIXES)
        read_shop(options.file, options).save(output)
    elif reading != ReadOptions() or options.deadline is not None or options.permutation:
        raise OschedError(f"{options.file} is a result, to which the flags of a shop do not apply")
    elif suffix_of(output, RESULT_SUFFIXES + CHART_SUFFIXES) in CHART_SUFFIXES:
        save_chart(result, output, options)
    else:
        result.save(output)
    return ExitCode.SCHEDULE


def _saved_result(path: str) -> Result | None:
    if not (path.lower().endswith(".json") and os.path.isfile(path)):
        return None
    saved = parse_json(read_text(path), path)
    is_result = isinstance(saved, Mapping) and saved.get("format") == FORMAT
    return Result._of(result_from_dict(saved, path)) if is_result else None

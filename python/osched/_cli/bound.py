"""`osched bound`."""

import argparse
import json

from osched._cli.console import ExitCode, show
from osched._cli.method import add_rule_flags, chosen_rules
from osched._cli.shop import FILE_HELP, add_shop_options, read_shop
from osched._modelling.clock import jsonable
from osched._solving.queries import Query
from osched._solving.rules import RULE_SETS
from osched._text import tell

SUMMARY = "prove a lower bound on the makespan of a shop"
DESCRIPTION = (
    "Prints one of Torres and Lopez's destructive lower bounds, by default under "
    "the rules R2. Ctrl-C stops and prints the bound so far."
)
EXAMPLE = "osched bound tai_7x7_1 --level 2"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help=FILE_HELP)
    add(
        "--level",
        type=int,
        choices=(1, 2, 3),
        default=1,
        help="1 propagates (the default), 2 also shaves, 3 also sequences one resource",
    )
    add_rule_flags(parser)
    add("--time-limit", type=float, metavar="S", help="print the bound reached after S seconds")
    add("--json", action="store_true", help="print the bound and the stop reason as JSON")
    add_shop_options(parser)


def run(options: argparse.Namespace) -> ExitCode:
    rules = chosen_rules(options, RULE_SETS["R2"])
    model = read_shop(options.file, options)
    query = Query(model._data, rules, None)
    bound, stop_reason = query.lower_bound(options.level, options.time_limit)
    if stop_reason in ("time_limit", "interrupted"):
        tell(f"stopped short of level {options.level}: {stop_reason}\n")
    if options.json:
        show(json.dumps({"lower_bound": jsonable(bound), "stop_reason": stop_reason}) + "\n")
    else:
        show(f"{'infeasible' if bound is None else bound}\n")
    return ExitCode.NO_SCHEDULE if bound is None else ExitCode.SCHEDULE

"""`osched generate`."""

import argparse

from osched._api.model import Model
from osched._api.random_shops import random_shop
from osched._api.sadeh import sadeh_shop
from osched._cli.console import ExitCode, show
from osched._errors import OschedError
from osched._io import taillard
from osched._io.kinds import KINDS
from osched._io.model_files import MODEL_SUFFIXES
from osched._io.output import check_output
from osched._modelling.saved.values import json_text

_SIZES = ("jobs", "machines", "seed")
_WINDOWS = ("bottlenecks", "spread", "margin")

SUMMARY = "write a random shop, or one of Taillard's"
DESCRIPTION = "Writes a shop. The same arguments always give the same one."
EXAMPLE = "osched generate jobshop --jobs 20 --machines 10 --output shop.csv"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "shop",
        metavar="SHOP",
        help=f"{', '.join(KINDS)}, sadeh (a job shop with time windows), or a name such as ta01",
    )
    add("--jobs", type=int, metavar="N", help="default: 10")
    add("--machines", type=int, metavar="N", help="default: 5")
    add("--seed", type=int, metavar="N", help="default: 0")
    add("--output", metavar="FILE", help=f"{' '.join(MODEL_SUFFIXES)}; by default, prints JSON")

    add = parser.add_argument_group("sadeh").add_argument
    add("--bottlenecks", type=int, metavar="N", help="machines with longer tasks; default: 1")
    add("--spread", type=float, metavar="S", help="of releases and deadlines; default: 0.2")
    add("--margin", type=float, metavar="S", help="the spare share of the horizon")


def run(options: argparse.Namespace) -> ExitCode:
    if options.output is None:
        show(json_text(_model(options).to_dict()))
    else:
        check_output(options.output, MODEL_SUFFIXES)
        _model(options).save(options.output)
    return ExitCode.SCHEDULE


def _model(options: argparse.Namespace) -> Model:
    shop, flags = options.shop, vars(options)
    given = {name: flags[name] for name in _SIZES + _WINDOWS if flags[name] is not None}
    if shop == "sadeh":
        return sadeh_shop(**given)
    if shop not in KINDS and shop not in taillard.INSTANCES:
        raise OschedError(
            f"the shop must be {', '.join(KINDS)}, sadeh, or one of Taillard's instances such as "
            f"tai_10x10_1 or ta01, not {shop!r}"
        )
    for name in given:
        if shop not in KINDS or name in _WINDOWS:
            raise OschedError(f"--{name} does not apply to {shop}")
    return random_shop(shop, **given) if shop in KINDS else Model._of(taillard.generate(shop, None))

"""The flags that state the model, for the subcommands that read one."""

import argparse
import re
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from functools import partial

from osched._api.model import Model
from osched._cli.commands import command_with
from osched._errors import OschedError
from osched._io.advice import AdvisedError, Caution
from osched._io.kinds import KINDS
from osched._io.options import DATE_ORDERS, TIME_BASES, ReadOptions, unit_name
from osched._io.reading import read_source
from osched._io.text import name_of
from osched._io.vocabulary import UNITS
from osched._modelling.features import require_permutation_shop
from osched._text import tell

FILE_HELP = "a benchmark file, a table, a saved model, - for standard input, or a name such as ta01"


def add_shop_options(parser: argparse.ArgumentParser) -> None:
    """Declares the flags, but not the file."""
    add = parser.add_argument_group("the shop").add_argument
    add("--kind", choices=KINDS, help="the problem, where the contents fit more than one")
    add("--instance", metavar="NAME", help="one of several in the file: a name or a number from 1")
    add("--deadline", type=_moment, metavar="T", help="all jobs end by this number, H:MM or date")
    add("--permutation", action="store_true", help="all machines take the jobs in one order")

    add = parser.add_argument_group("tables").add_argument
    add(
        "--column",
        action="append",
        default=[],
        metavar="ROLE=HEADER",
        help="what a column holds, as in duration=Zeit; may be repeated",
    )
    add("--setups", metavar="FILE", help="a table of setup times")
    add("--downtime", metavar="FILE", help="a table of stops")
    add("--start", metavar="DATE", help="when the plan starts; default: the earliest release")
    add(
        "--unit",
        type=_unit,
        help=f"of the times whose header names none: {', '.join(UNITS)}, or h, min and the like",
    )
    add(
        "--time-per",
        choices=TIME_BASES,
        help="whether durations are multiplied by the quantity, where their header does not say",
    )
    add("--date-order", choices=DATE_ORDERS, help="whether 03/04/2027 is in April or in March")
    add("--encoding", metavar="NAME", help="the code page of text that is not Unicode, as cp1250")


def number_or_hours(text: str) -> float | timedelta:
    """The value of a flag that takes a length of time."""
    if parts := re.fullmatch(r"(\d{1,9}):([0-5]\d)(?::([0-5]\d))?", text):
        return timedelta(hours=int(parts[1]), minutes=int(parts[2]), seconds=int(parts[3] or 0))
    try:
        return float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is neither a number nor H:MM") from None


def _unit(text: str) -> str:
    try:
        return unit_name(text)
    except OschedError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def _moment(text: str) -> float | timedelta | datetime:
    """As in a table, a day without a time means its end."""
    with suppress(argparse.ArgumentTypeError):
        return number_or_hours(text)
    with suppress(ValueError, OverflowError):
        return datetime.combine(date.fromisoformat(text) + timedelta(days=1), time())
    try:
        return datetime.fromisoformat(text)
    except ValueError:
        expected = "a number, H:MM or a date such as 2027-04-03 14:00"
        raise argparse.ArgumentTypeError(f"{text!r} is not {expected}") from None


def read_options(options: argparse.Namespace) -> ReadOptions:
    """The arguments of `osched.read` that the flags stand for."""
    columns: dict[str, str | None] = {}
    for pair in options.column:
        role, equals, header = pair.partition("=")
        if not equals:
            raise OschedError(f"--column takes ROLE=HEADER, as in duration=Zeit, not {pair!r}")
        if (role := role.strip().lower()) in columns:
            raise OschedError(f"--column gives the {role} twice")
        columns[role] = header or None
    given = {name: getattr(options, name) for name in ReadOptions._fields if name != "columns"}
    return ReadOptions(columns=columns or None, **given)


def read_shop(file: str, options: argparse.Namespace) -> Model:
    """The file's model under the flags. It says what was read."""
    try:
        reading = read_source(file, read_options(options))
    except AdvisedError as error:
        others = [other for other in getattr(options, "files", ()) if other != file]
        raise error.worded(partial(command_with, options.command, others)) from None
    model = Model._of(reading.data)
    if options.deadline is not None:
        model.add_deadline(options.deadline)
    if options.permutation:
        require_permutation_shop(reading.data)
        reading.data.is_permutation = True
    tell(f"{name_of(file)}: {reading.summary}\n")
    for note in reading.notes:
        tell(f"osched: {'warning' if isinstance(note, Caution) else 'note'}: {note}\n")
    return model

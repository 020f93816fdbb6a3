"""The `osched` command. Each subcommand has a module with its help, `add_arguments` and `run`."""

import argparse
import sys
import warnings
from collections.abc import Sequence

from osched import __version__
from osched._cli import bound, check, convert, generate, solve
from osched._cli.console import ExitCode
from osched._cli.files import warn_of_idle_chart_flag
from osched._errors import OschedError
from osched._text import tell

_SUBCOMMANDS = {
    "solve": solve,
    "check": check,
    "convert": convert,
    "generate": generate,
    "bound": bound,
}


def main(arguments: Sequence[str] | None = None) -> int:
    """Runs the command and returns its exit code."""
    parser = argparse.ArgumentParser(
        prog="osched",
        description="A fast, exact solver for open shops, job shops and flow shops.",
        epilog="example: osched solve tai_10x10_1",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"osched {__version__}")
    subcommands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, module in _SUBCOMMANDS.items():
        subparser = subcommands.add_parser(
            name,
            help=module.SUMMARY,
            description=module.DESCRIPTION,
            epilog=f"example: {module.EXAMPLE}",
            allow_abbrev=False,
        )
        module.add_arguments(subparser)
        subparser.set_defaults(run=module.run)
    options = parser.parse_args(arguments)
    options.command = tuple(sys.argv[1:] if arguments is None else arguments)
    warn_of_idle_chart_flag(options)
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: tell(f"osched: warning: {message}\n")
            return int(options.run(options))
    except OschedError as error:
        tell(f"osched: error: {error}\n")
        return ExitCode.BAD_INPUT
    except KeyboardInterrupt:
        tell("osched: interrupted\n")
        return ExitCode.NO_SCHEDULE
    except Exception as error:
        tell(f"osched: internal error: {type(error).__name__}: {error}\n")
        return ExitCode.INTERNAL_ERROR

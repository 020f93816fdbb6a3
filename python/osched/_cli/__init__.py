"""The `osched` command. Each subcommand has a module with `add_parser` and `run`."""

import argparse
import warnings
from collections.abc import Sequence

from osched import __version__
from osched._cli import bound, check, convert, generate, solve
from osched._cli.console import ExitCode, tell
from osched._errors import OschedError

_SUBCOMMANDS = (solve, check, convert, generate, bound)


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
    for subcommand in _SUBCOMMANDS:
        subcommand.add_parser(subcommands).set_defaults(run=subcommand.run)
    options = parser.parse_args(arguments)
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

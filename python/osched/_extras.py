"""Optional packages, which are imported only when they are used."""

from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any

from osched._errors import OschedError


class MissingExtraError(OschedError, ModuleNotFoundError):
    """An optional package is not installed. The message has the command that installs it."""


def require(module: str, extra: str) -> Any:
    """Imports a module that this extra of osched installs."""
    with missing_extra(extra):
        return import_module(module)


@contextmanager
def missing_extra(extra: str) -> Iterator[None]:
    """The same for `import` statements, whose names a type checker can follow."""
    try:
        yield
    except ModuleNotFoundError as error:
        # Every shell takes double quotes; that of Windows takes no others.
        missing = MissingExtraError(f'{error}; install it with: pip install "osched[{extra}]"')
        missing.name = error.name
        raise missing from None

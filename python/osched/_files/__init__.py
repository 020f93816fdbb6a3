"""Reads instances from files and writes results to them."""

import os

from osched._checks import one_of, shown
from osched._errors import OschedError
from osched._files import plain, taillard
from osched._files.options import Reading, ReadOptions
from osched._files.text import decode, read_bytes
from osched._model import Model

KINDS = tuple(plain.LAYOUTS)


def read(path: str | os.PathLike[str], kind: str | None = None) -> Model:
    """Reads a benchmark file, or generates one of Taillard's instances by its name.

    Args:
        path: A file or, where no such file exists, a name such as "tai_10x10_1" or "ta01".
        kind: "openshop", "jobshop", "flowshop" or "flexible". It is needed only where the contents
            fit two problems and the file's folder is not named after one of them.

    >>> read("ta01")
    <Model: 15 jobs, 15 machines, 225 tasks>
    """
    if not isinstance(path, str | os.PathLike):
        raise OschedError(f"the path must be a string or a Path, not {shown(path)}")
    if kind is not None:
        one_of(kind, "kind", KINDS)
    name = os.fsdecode(path)
    if name in taillard.INSTANCES and not os.path.isfile(name):
        return taillard.generate(name, kind)
    missing = "no such file, nor one of Taillard's instances such as tai_10x10_1 or ta01"
    return Model._of(plain.parse(decode(read_bytes(name, missing), name)[0], name, kind))


def read_source(source: str, options: ReadOptions) -> Reading:
    """`read`, with an account of what was read."""
    return Reading(read(source, options.kind), "plain numbers")

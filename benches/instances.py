"""Gives the shop of a name: a generated one, one of Taillard's, or a public file.

The files are found by name, anywhere under the folder that OSCHED_DATA names. They are parsed here
and not by osched, so that a fault in its readers shows as a wrong answer.
"""

import os
import re
import zipfile
from functools import cache
from itertools import islice
from pathlib import Path

import osched
from benches.generate import generated
from benches.shop import Job, Shop

_TAILLARD = re.compile(r"tai_\d+x\d+_\d+|ta\d\d")
_KINDS = {
    "openshop": re.compile(r"gp\d|j\d+-per"),
    "flexible": re.compile(r"mk|dpp|mt10|set[bi]|kacem|fattahi|behnke|.*_[ersv]data"),
}


class MissingDataError(Exception):
    """A file that is not part of osched is needed, and was not found."""


@cache
def _files_under(folder):
    """By name. The folder "fajsp" repeats the flexible shops' names, in another layout."""
    paths = sorted(Path(folder).rglob("*.*"), reverse=True)
    return {path.name: path for path in paths if "fajsp" not in path.parts}


def data_file(*names):
    """The file with the first of these names that the data folder has."""
    folder = os.environ.get("OSCHED_DATA")
    if not folder:
        raise MissingDataError(f"{names[0]} needs OSCHED_DATA; see docs/benchmarks.md")
    for name in names:
        if path := _files_under(folder).get(name):
            return path
    raise MissingDataError(f"there is no {names[0]} under {folder}, which OSCHED_DATA names")


def shop_named(name):
    if shop := generated(name):
        return shop
    if _TAILLARD.fullmatch(name):
        return _taillard_shop(name)
    # Earlier versions of the public repository have no prefix on these two families.
    stems = name, name.removeprefix("dpp").removeprefix("dct-")
    path = data_file(*(stem + suffix for stem in stems for suffix in (".txt", ".fjs", ".zip")))
    kind = next((kind for kind, names in _KINDS.items() if names.match(name)), "jobshop")
    return _read(path, kind)


def _taillard_shop(name):
    """osched generates these from the published seeds, and its tests hold them to the files."""
    model = osched.read(name)
    jobs = [
        Job([{m.index: time for m, time in task.durations.items()} for task in job.tasks])
        for job in model.jobs
    ]
    return Shop(len(model.machines), jobs, is_open=not model.jobs[0].ordered, source=(name,))


def _read(path, kind):
    if path.suffix == ".zip":
        with zipfile.ZipFile(path) as archive:
            content = archive.read(max(archive.infolist(), key=lambda member: member.file_size))
    else:
        content = path.read_bytes()
    tasks_of = {"openshop": _open_job, "jobshop": _ordered_job, "flexible": _flexible_job}[kind]
    try:
        sizes, *rows = filter(None, map(bytes.split, content.splitlines()))
        count, machines = map(int, sizes[:2])
        jobs = [Job(tasks_of(map(int, row))) for row in rows]
        if len(jobs) != count:
            raise ValueError(f"it has {len(jobs)} rows for {count} jobs")
    except (ValueError, StopIteration) as error:
        raise ValueError(f"{path} is not in the plain layout of {kind}: {error}") from None
    return Shop(machines, jobs, is_open=kind == "openshop", source=(path, kind))


def _pairs(numbers):
    return zip(numbers, numbers, strict=True)


def _open_job(numbers):
    return [{machine: time} for machine, time in enumerate(numbers)]


def _ordered_job(numbers):
    """The row may end in "-1 -1"."""
    return [{machine: time} for machine, time in _pairs(numbers) if machine >= 0]


def _flexible_job(numbers):
    """The numbers of tasks and of each one's choices come first, and machines count from 1."""
    return [
        {machine - 1: time for machine, time in _pairs(islice(numbers, 2 * next(numbers)))}
        for _ in range(next(numbers))
    ]

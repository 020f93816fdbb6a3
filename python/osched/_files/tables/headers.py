"""What the usual column names mean."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from osched._files.tables.cells import Cell

# In seconds.
UNITS = {"seconds": 1, "minutes": 60, "hours": 3600, "days": 86400}
UNIT_WORDS = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1),
    **dict.fromkeys(("m", "min", "mins", "minute", "minutes"), 60),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), 3600),
    **dict.fromkeys(("d", "day", "days"), 86400),
}

# The names of each role. A name after a semicolon yields to those before it.
_NAMES = {
    "job": "job, jobs; work order, wo, production order, shop order; order, routing; "
    "part, product, item, lot, batch",
    "operation": "operation, op, oper, task; activity, process",
    "order": "sequence, seq, step, position, pos, operation order, operation sequence, op seq, "
    "oper seq, task order, task sequence, step order, sequence order; order",
    "machine": "machine, machines, usable machines, eligible machines, allowed machines, "
    "possible machines, work center, work centre, work ctr, workstation; "
    "resource, station, equipment",
    "alternatives": "alternatives, alternative, alternative machine, alternative machines, "
    "alternate machine, alternate machines, alt machine, alt machines, other machines",
    "operator": "operator, operators",
    "duration": "duration, dur, processing time, process time, proc time, processing, run time, "
    "task time, operation time, op time, task duration, operation duration, machining time; "
    "time, times, machine time, work time, estimated time, est time, estimated duration, "
    "est duration, planned time, planned duration",
    "route": "route, routing, phases, steps, operations",
    "release": "release, release date, release time, released, earliest start, ready, ready time, "
    "ready date, arrival, arrival time, arrival date, available from, not before",
    "due": "due, due date, due time, due by; delivery date, promised date",
    "deadline": "deadline, hard deadline, latest end, latest finish",
    "weight": "weight, job weight, tardiness weight; priority",
    "family": "family, setup family, product family, part family, setup group, setup class",
    "from": "from, from family, family before, before, previous, previous family",
    "to": "to, to family, family after, after, next, next family",
    "setup": "setup, setup time, setup duration, changeover, changeover time; duration, time",
    "start": "start, start time, start date, begin, down from; from",
    "end": "end, end time, end date, finish, until, down until; to",
}
ROLES = tuple(_NAMES)
TIME_ROLES = ("duration", "route", "release", "due", "deadline", "setup", "start", "end")
# What may follow the name of a thing, as in "Job ID", and how far it yields to the bare name.
_SUFFIXES = {"id": 1, "no": 1, "nr": 1, "num": 1, "number": 1, "index": 1, "code": 1, "name": 2}
_THINGS = ("job", "operation", "order", "machine", "operator", "family")


class Meaning(NamedTuple):
    # The roles that a header may have. Of two headers for one role, the lower rank has it.
    ranks: dict[str, int]
    unit: int | None


def _ranks() -> dict[str, dict[str, int]]:
    ranks: dict[str, dict[str, int]] = {}
    for role, tiers in _NAMES.items():
        for tier, names in enumerate(tiers.split(";")):
            for name in names.replace(" ", "").split(","):
                suffixes = {"": 0, **_SUFFIXES} if role in _THINGS else {"": 0}
                for suffix, rank in suffixes.items():
                    ranks.setdefault(name + suffix, {})[role] = 3 * tier + rank
    for suffix in ("no", "nr", "num", "number", "index"):
        for name in ("operation", "op", "oper", "task"):
            ranks[name + suffix] = {"order": 3}
        del ranks["order" + suffix]["order"]
    for suffix in ("id", "code", "name"):
        del ranks["order" + suffix]["order"]
    ranks["stepname"] = {"operation": 2}
    return ranks


_RANKS = _ranks()


def words_of(header: Cell) -> list[str]:
    """A header without case and punctuation."""
    text = "" if header is None else unicodedata.normalize("NFKC", str(header))
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", text).casefold())


def key_of(header: Cell) -> str:
    """What two spellings of one header share."""
    return "".join(words_of(header))


@lru_cache(maxsize=1024)
def meaning_of(header: Cell) -> Meaning:
    """The roles and the unit of a header such as "Run time (min)"."""
    words = words_of(header)
    if words[-2:] in (["h", "mm"], ["hh", "mm"]):
        words = words[:-2]
    elif words[-3:] in (["h", "mm", "ss"], ["hh", "mm", "ss"]):
        words = words[:-3]
    elif words and words[-1] in UNIT_WORDS:
        return _with_unit(words)
    return Meaning(_RANKS.get("".join(words), {}), None)


def _with_unit(words: list[str]) -> Meaning:
    """A spelled unit may stand for "time", as in "Run hours". A letter may not: "Machine D"."""
    name, is_spelled = "".join(words[: -2 if words[-2:-1] == ["in"] else -1]), len(words[-1]) > 2
    for key in [name, f"{name}time"] if is_spelled else [name]:
        if ranks := {r: rank for r, rank in _RANKS.get(key, {}).items() if r in TIME_ROLES}:
            return Meaning(ranks, UNIT_WORDS[words[-1]])
    return Meaning({}, UNIT_WORDS[words[-1]] if name or is_spelled else None)

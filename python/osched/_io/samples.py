"""A few rows of a large shop, which read back from a table only if all of its rows do.

Whether a cell reads back depends on the kinds of value in its table, and not on how often they
occur. Reading all rows back would take longer than writing them.
"""

import re
from collections.abc import Hashable, Mapping, Sequence
from functools import cache
from typing import TypeAlias

from osched._checks import Exact
from osched._io.cells import clean, name_key, plain_name
from osched._modelling.data import ShopData

# Some jobs, each with some of its tasks.
Routes: TypeAlias = Mapping[int, Sequence[int]]

# A smaller shop is quick to read back whole, and a larger one may be past the limits on size.
_FEWEST_ROWS, _MOST_ROWS = 1_000, 200_000
_WORD = re.compile(r"[A-Za-z0-9]+")
_DIGIT = re.compile(r"[0-9]")


def sample_of(data: ShopData, job_names: Sequence[str]) -> Routes | None:
    """Rows with every machine, operator, family and kind of name or number, if they are few."""
    rows = len(data.durations) + sum(map(len, data.task_choices.values()))
    if not _FEWEST_ROWS <= rows <= _MOST_ROWS or not _are_distinct(job_names):
        return None
    seen: set[Hashable] = set()
    name_kind = cache(_name_kind)

    def is_new(*kinds: Hashable) -> bool:
        count = len(seen)
        seen.update(kinds)
        return len(seen) > count

    def is_new_task(task: int) -> bool:
        choices = data.choices(task)
        return is_new(
            *(("machine", machine, len(choices) > 1) for machine in choices),
            *(("duration", _number_kind(duration)) for duration in choices.values()),
            ("operators", data.task_operators.get(task)),
            ("family", data.task_families.get(task)),
            ("task", name_kind(data.task_names.get(task, ""))),
        )

    facts = (data.job_releases, data.job_dues, data.job_deadlines, data.job_weights)
    routes = {}
    for job, route in enumerate(data.job_tasks):
        tasks = list(filter(is_new_task, route))
        numbers = [_number_kind(column.get(job)) for column in facts]
        if is_new(("job", _name_kind(job_names[job]), bool(route), *numbers)) or tasks:
            routes[job] = tasks or route[:1]
    return routes if 2 * sum(map(len, routes.values())) < len(data.durations) else None


def _are_distinct(names: Sequence[str]) -> bool:
    """Whether a reader leaves each as it is, and takes no two for spellings of one."""
    is_plain = all(type(cell := clean(name)) is str and plain_name(cell) == name for name in names)
    return is_plain and len(set(map(name_key, names))) == len(names)


def _name_kind(name: str) -> Hashable:
    """Its punctuation, if it has a digit, as no word with a meaning such as "n/a" does."""
    return (_WORD.sub("0", name),) if _DIGIT.search(name) else name


def _number_kind(number: Exact | None) -> Hashable:
    """All short decimals with one denominator are written and read exactly."""
    if number is not None and 10**6 % number.denominator == 0 and 0 < number.numerator < 10**9:
        return (number.denominator,)
    return number

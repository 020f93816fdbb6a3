"""Text as rows of numbers that know their place in the file."""

import re
from decimal import Decimal
from io import StringIO
from typing import NamedTuple, cast

from osched._checks import LARGEST_TIME, Exact, exact_time, plain, shown
from osched._errors import OschedError
from osched._modelling.data import MOST_TASKS

MOST_NUMBERS = 5 * MOST_TASKS
NUMBER = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d{1,3})?", re.ASCII)


class Row(NamedTuple):
    """The numbers of a line, and its place, such as "ft06.txt, line 3"."""

    place: str
    numbers: list[Exact]
    # A line that holds anything but numbers has its text in their place.
    caption: str = ""

    def error(self, cause: str) -> OschedError:
        return OschedError(f"{self.place}: {cause}")

    def left_over(self, after: str) -> OschedError:
        """The error for a row that comes after the end."""
        if self.caption:
            return self.error(f"text is left over after {after}: {shown(self.caption)}")
        first = plain(self.numbers[0])
        return self.error(f"numbers are left over after {after}, starting with {first}")

    def times(self, count: int, what: str) -> list[Exact]:
        """Its numbers, which must be so many, and none negative."""
        if len(self.numbers) != count:
            raise self.error(f"expected {what}, {count} in all, but found {len(self.numbers)}")
        return self.durations(self.numbers)

    def durations(self, numbers: list[Exact]) -> list[Exact]:
        """Some of its numbers, of which none is negative."""
        if numbers and min(numbers) < 0:
            raise self.error(f"the duration {plain(min(numbers))} is negative")
        return numbers

    def route(self, numbers: list[Exact], machines: int, first: int) -> list[int]:
        """Some of its numbers, which name machines from `first`, as machines from 0."""
        end, route = first + machines, cast("list[int]", numbers)
        # One fraction among them makes the sum a `Fraction`.
        if route and not (type(sum(route)) is int and first <= min(route) <= max(route) < end):
            unknown = next(n for n in route if not (isinstance(n, int) and first <= n < end))
            raise self.error(
                f"unknown machine {plain(unknown)}: machines are numbered from {first} to {end - 1}"
            )
        return [number - first for number in route] if first else route

    def parsed(self) -> "Row":
        """The row with its caption as numbers, or an error that names the first other word."""
        if not self.caption:
            return self
        return Row(self.place, [_number(word, self.place) for word in self.caption.split()])


def number_rows(text: str, path: str) -> list[Row]:
    """The lines that hold anything but spaces and `#` comments."""
    rows: list[Row] = []
    count = 0
    is_ordinary = _is_ordinary(text)
    for line_number, line in enumerate(StringIO(text), 1):
        content = line.partition("#")[0]
        if words := content.split(maxsplit=MOST_NUMBERS):
            place, count = f"{path}, line {line_number}", count + len(words)
            if count > MOST_NUMBERS or len(rows) > MOST_TASKS:
                raise OschedError(
                    f"{place}: the file is past the limit of {MOST_NUMBERS:,} numbers or "
                    f"{MOST_TASKS:,} rows; a model has at most {MOST_TASKS:,} tasks"
                )
            if (is_ordinary or _is_ordinary(content)) and (numbers := _integers(words)):
                # Twice as quick as `Row(...)`, which shows on small files.
                rows.append(tuple.__new__(Row, (place, numbers, "")))
            elif all(map(NUMBER.fullmatch, words)):
                rows.append(Row(place, [_number(word, place) for word in words]))
            else:
                rows.append(Row(place, [], " ".join(words)))
    return rows


def expect_rows(header: Row, rows: list[Row], count: int, noun: str) -> None:
    if len(rows) < count:
        last = rows[-1] if rows else header
        raise last.error(f"the file ends after {len(rows)} of its {count} {noun}s")
    if len(rows) > count:
        raise rows[count].left_over(f"the last {noun}")


def is_counting(numbers: list[Exact]) -> bool:
    """Whether they run 0, 1, 2... or 1, 2, 3..."""
    return any(numbers == list(range(first, first + len(numbers))) for first in (0, 1))


def is_permutation(row: Row) -> bool:
    """Whether it may name each machine once, from 0 or from 1."""
    return is_counting(sorted(row.numbers))


def are_full_routes(rows: list[Row]) -> bool:
    """Whether they are pairs in which each job visits each of several machines once."""
    count, first = len(rows[0].numbers) // 2, int(0 not in rows[0].numbers[::2])
    # A few small times may look like that by chance.
    if count < 2 or count * len(rows) < 4:
        return False
    machines = list(range(first, first + count))
    return all(len(r.numbers) == 2 * count and sorted(r.numbers[::2]) == machines for r in rows)


def _is_ordinary(text: str) -> bool:
    """`int` takes 1_000 and the digits of any script."""
    return text.isascii() and "_" not in text


def _integers(words: list[str]) -> list[Exact] | None:
    """The quick way through a line of ordinary integers."""
    try:
        numbers: list[Exact] = list(map(int, words))
    except ValueError:
        return None
    return numbers if max(numbers) <= LARGEST_TIME else None


def _number(word: str, place: str) -> Exact:
    if not NUMBER.fullmatch(word):
        advice = "; use spaces between numbers, and a point for decimals" if "," in word else ""
        raise OschedError(f"{place}: {shown(word)} is not a number{advice}")
    return exact_time(Decimal(word), f"{place}: a value", signed=True)

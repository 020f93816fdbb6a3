"""An operation's time on its machine: its setup, and its time per piece times the quantity."""

import re
from datetime import timedelta
from fractions import Fraction
from typing import Any

from osched._checks import LARGEST_TIME, Exact, reduced, shown
from osched._errors import OschedError
from osched._io.advice import SOME_HEADER, UnsettledError, mapping_advice, naming, omitting_advice
from osched._io.cells import Grid
from osched._io.tables.columns import Column, Entry
from osched._io.tables.headers import WHOLE_LOT
from osched._io.tables.numbers import decimal_marks, number_of
from osched._io.tables.plan import Choice, Order, Plan
from osched._io.tables.times import Times
from osched._io.vocabulary import PER, PIECE

_FLAG = "time_per= (--time-per on the command line)"
_COUNTED = re.compile(rf"(.*\d) ?{PIECE}\.?", re.IGNORECASE)
_DURATION = r"\b(?:dur|dauer)"
_RUN = r"^(?:run|proc)"
_MICROSECOND = timedelta(microseconds=1)


class Work:
    """Settles which times are per piece, and then gives each operation's duration."""

    def __init__(self, plan: Plan) -> None:
        self._plan, time_per = plan, plan.options.time_per
        self._unstated = 1 if time_per == "piece" else WHOLE_LOT
        self._numbers: dict[tuple[int, object], Exact] = {}
        self._marks: dict[int, set[str]] = {}
        self._quantities = [choice.quantity for choice in plan.choices() if choice.quantity]
        self._quantities += [entry for job in plan.jobs.values() for entry in job.quantities]
        durations = _columns([choice.duration for choice in plan.choices()])
        extras = _columns([time for choice in plan.choices() for time in choice.extras])
        for column in durations:
            if column.says(rf"^{PIECE} ?{PER}"):
                raise OschedError(f"{column.grid.name}: {column.label} holds rates, and no times")
        if time_per is None:
            self._require_stated(durations)
        else:
            self._require_effect(time_per, durations)
        if extras:
            self._require_apart(durations, extras[0])
        per_piece = [c for c in durations if self._pieces(c)] + [c for c in extras if c.pieces]
        if per_piece and not self._quantities:
            plan.warn(
                f"{per_piece[0].grid.name}: {per_piece[0].label} is per piece, but no column "
                f"is the quantity, so each job is one piece; add one or "
                f"{mapping_advice('quantity')}"
            )
        parts = ["setups added"] * bool(extras)
        if self._quantities:
            parts.append("times per piece" if per_piece else "times per lot")
        # For the sentence that says what was read.
        self.account = ", ".join(parts)

    def duration(self, choice: Choice, job: Order, times: Times) -> Any:
        """In the model's terms."""
        pieces = self._pieces(choice.duration.column)
        total = self._span(choice.duration, pieces, choice, job, times)
        for time in choice.extras:
            try:
                total += self._span(time, time.column.pieces or 0, choice, job, times)
            except OverflowError:
                raise time.error("makes too long a time") from None
        return total

    def _pieces(self, column: Column) -> int:
        return self._unstated if column.pieces is None else column.pieces

    def _span(self, time: Entry, pieces: int, choice: Choice, job: Order, times: Times) -> Any:
        span = times.span(time)
        if not pieces:
            return span
        quantity = self._quantity(choice, job)
        factor = quantity if pieces == 1 else Fraction(quantity, pieces)
        if isinstance(span, timedelta):
            if (microseconds := round(span // _MICROSECOND * factor)) <= LARGEST_TIME:
                return microseconds * _MICROSECOND
        elif (product := span * factor) <= LARGEST_TIME:
            return product if isinstance(product, int) else reduced(product)
        raise time.error("is too long a time for this quantity")

    def _quantity(self, choice: Choice, job: Order) -> Exact:
        """An operation's own, or else the one that all the rows of its job agree on."""
        given = [choice.quantity] if choice.quantity else []
        if not given and not job.quantities:
            given = [c.quantity for step in job.steps for c in step.choices if c.quantity]
        given += job.quantities
        if not given:
            if not self._quantities:
                return 1
            raise job.name.error("has a time per piece but no quantity; fill it in")
        first = self._number(given[0])
        for entry in given[1:]:
            if self._number(entry) != first:
                raise entry.error(
                    f"differs from {shown(given[0].value)} in {given[0].place}, so the quantity "
                    f"for {choice.duration.place} is unknown; give one for the job, or one on "
                    "each of its operations"
                )
        return first

    def _number(self, entry: Entry) -> Exact:
        key = id(entry.column.grid), entry.value
        if key not in self._numbers:
            if isinstance(entry.value, str) and (counted := _COUNTED.fullmatch(entry.value)):
                entry = entry._replace(value=counted[1])
            marks = self._marks_of(entry.column.grid)
            if (number := number_of(entry, marks)) is None:
                raise entry.error("is not a number, as a quantity must be")
            # A point is a decimal mark by default, but nobody orders 1.000 pieces to mean one.
            if not marks and re.fullmatch(r"[1-9]\d?\d?\.\d{3}", str(key[1])):
                number_of(entry, {".", ","})
            self._numbers[key] = number
        return self._numbers[key]

    def _marks_of(self, grid: Grid) -> set[str]:
        """The times of a grid show how its quantities are written."""
        if id(grid) not in self._marks:
            entries = self._quantities + self._plan.spans()
            self._marks[id(grid)] = decimal_marks(e for e in entries if e.column.grid is grid)
        return self._marks[id(grid)]

    def _require_stated(self, durations: list[Column]) -> None:
        unstated = [column for column in durations if column.pieces is None]
        several = next((entry for entry in self._quantities if entry.name != "1"), None)
        if unstated and several:
            # The likelier comes first.
            bases = ("lot", "piece") if unstated[0].says(_DURATION) else ("piece", "lot")
            spare = self._plan.tables[0].spare_columns()
            rivals = [c for c in spare if c.pieces and "duration" in c.meaning.ranks]
            answers = [naming("duration", column.header) for column in rivals[-1:]]
            answers += [{"time_per": basis} for basis in (["lot"] if rivals else bases)]
            raise UnsettledError(
                f"{unstated[0].grid.name}: is {unstated[0].label} the time for the whole lot or "
                f"per piece? The quantity in {several.place} is {shown(several.value)}; "
                f"say 'lot' or 'piece' with {_FLAG}",
                *answers,
            )

    def _require_effect(self, time_per: str, durations: list[Column]) -> None:
        name = durations[0].grid.name
        if not self._quantities:
            raise UnsettledError(
                f"{name}: no column is the quantity, so {_FLAG} has no effect; leave it out, or "
                + mapping_advice("quantity"),
                naming("quantity", SOME_HEADER),
            )
        if all(bool(self._pieces(column)) != (time_per == "piece") for column in durations):
            raise UnsettledError(
                f"{name}: the header {durations[0].label} says that its times are not per "
                f"{time_per}; change it, or leave out {_FLAG}",
                {"time_per": None},
            )

    def _require_apart(self, durations: list[Column], extra: Column) -> None:
        """A total may have the setup in it already, and so may a duration beside a run time."""
        has_run_time = any(
            "duration" in c.meaning.ranks and (c.pieces or c.says(_RUN))
            for c in self._plan.tables[0].spare_columns()
        )
        totals = [c for c in durations if has_run_time and not c.pieces and c.says(_DURATION)]
        totals += [column for column in durations if column.meaning.is_total]
        for table in self._plan.tables if totals else ():
            for role, column in table.columns.items():
                if column.identity == extra.identity and role not in table.mapped:
                    raise UnsettledError(
                        f"{table.place}: {totals[0].label} may include {extra.label} already; "
                        f"{omitting_advice(role)}, and to add it, name its column there",
                        naming(role, None),
                        naming(role, extra.header),
                    )


def _columns(entries: list[Entry]) -> list[Column]:
    return list({id(entry.column): entry.column for entry in entries}.values())

"""Brings all the times of a shop's tables into one set of terms."""

from collections.abc import Iterable
from datetime import date, datetime, time, timedelta, timezone
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from osched._checks import Exact, one_of, reduced, shown
from osched._errors import OschedError
from osched._io.advice import UnsettledError, omitting_advice
from osched._io.cells import Measured, Midnight, clean
from osched._io.options import DATE_ORDERS
from osched._io.tables import doubts
from osched._io.tables.columns import Entry, by_column
from osched._io.tables.dates import COMPACT, AmbiguousDateError, as_datetime, date_of, date_order
from osched._io.tables.numbers import decimal_marks, number_of, span_of
from osched._io.tables.plan import Plan
from osched._io.vocabulary import UNIT_NAMES, UNITS
from osched._modelling.clock import checked_datetime
from osched._modelling.zones import without_pytz

# The numbers that spreadsheets have for the days from 2010 to 2060.
_SERIALS = (40179, 58441)
_MOST_FAULTS = 5
_START = "start= (--start on the command line)"
# A cell's grid, column and value. Cells that share these are read once.
_Key: TypeAlias = tuple[int, int, object]


class _Amount(NamedTuple):
    number: Exact
    # In seconds, or `None` where nothing names one.
    unit: int | None
    # Whether the cell is a number alone, unlike 1:30.
    is_bare: bool


class Times:
    """Times stay plain numbers if there are no dates and all numbers share a unit.

    The cells of one grid settle each other's doubts, so they are all read before any is used.
    """

    def __init__(self, plan: Plan) -> None:
        options = plan.options
        spans, points = _distinct(plan.spans()), _distinct(plan.moments())
        moments, releases = by_column(points), _distinct(plan.facts("release"))
        entries = spans + points
        self._compact = {
            key
            for key, own in moments.items()
            if own[0].column.unit is None and all(COMPACT.fullmatch(each.name) for each in own)
        }
        self._unit = None if options.unit is None else UNITS[options.unit]
        if options.date_order is not None:
            one_of(options.date_order, "date_order", DATE_ORDERS)
        grids: dict[int, list[Entry]] = {}
        for entry in entries:
            grids.setdefault(id(entry.column.grid), []).append(entry)
        self._marks = {grid: decimal_marks(own) for grid, own in grids.items()}
        for weight in _distinct(plan.facts("weight")):
            self._marks.setdefault(id(weight.column.grid), set()).update(decimal_marks([weight]))
        self._values: dict[_Key, _Amount | date] = {}
        self._spans: dict[_Key, Exact | timedelta] = {}
        self._moments: dict[tuple[_Key, bool], Exact | timedelta | datetime] = {}
        shared = options.date_order or date_order({entry.value for entry in entries})
        firsts = self._parse_all(grids.values(), shared, plan)
        for entry in spans:
            if isinstance(self._values[_key(entry)], date):
                # Another format would show the date's number, and not what was typed.
                raise entry.error(
                    "is a date, not a length of time; type the length anew with its unit, "
                    "like 1.5 h or 90 min"
                )
        _require_alike(firsts)
        self._refuse_serial_dates(plan, moments.values())
        # The midnights of a frame stand for their days, in a column without any time of day.
        timed = (e for e, v in firsts if isinstance(v, datetime) and not isinstance(v, Midnight))
        self._days = moments.keys() - {entry.column.identity for entry in timed}
        self._timedeltas = doubts.saved_timedeltas(entries)
        self._doubts = [
            *doubts.merged_time_notes(plan),
            *doubts.timedelta_notes(self._timedeltas.values(), self._unit),
            *doubts.midnight_notes(plan, self._days),
        ]

        dates = [entry for entry, value in firsts if isinstance(value, date)]
        self.start = self._start(options.start, shared, dates, releases)
        amounts = [value for _, value in firsts if isinstance(value, _Amount)]
        named = {self._unit_of(entry) for entry, _ in firsts} - {None}
        has_spans = not all(amount.is_bare for amount in amounts)
        self.is_real = self.start is not None or len(named) > 1 or (has_spans and not named)
        self._plain_unit = None if self.is_real or not named else named.pop()
        self._without_unit = {
            entry.column.identity: entry.column
            for entry, value in firsts
            if isinstance(value, _Amount) and value.number and value.unit is None
        }
        self._is_start_given = options.start is not None
        self._overdue: list[Entry] = []

    def _unit_of(self, entry: Entry) -> int | None:
        if isinstance(entry.value, Measured):
            return entry.value.unit
        return entry.column.unit or self._unit

    def _parse_all(
        self, grids: Iterable[list[Entry]], shared: str | None, plan: Plan
    ) -> list[tuple[Entry, _Amount | date]]:
        """The first cell with each value in a column. Those that are wrong are all reported."""
        firsts = []
        faults: list[OschedError] = []
        for own in grids:
            order = shared or date_order({entry.value for entry in own})
            for entry in own:
                if (key := _key(entry)) in self._values:
                    continue
                try:
                    self._values[key] = value = self._parse(entry, order)
                except UnsettledError:
                    plan.faults += faults
                    raise
                except OschedError as error:
                    faults.append(error)
                    if len(faults) >= _MOST_FAULTS:
                        break
                else:
                    firsts.append((entry, value))
        if faults:
            plan.faults += faults[:-1]
            raise faults[-1]
        return firsts

    def _parse(self, entry: Entry, order: str | None) -> _Amount | date:
        marks, unit = self._marks[id(entry.column.grid)], self._unit_of(entry)
        if entry.column.identity in self._compact:
            entry = entry._replace(value=entry.name)
        elif (number := number_of(entry, marks)) is not None:
            return _Amount(number, unit, True)
        if (span := span_of(entry, marks, unit)) is not None:
            return _Amount(span, 1, False)
        try:
            day = date_of(entry.value, order)
        except AmbiguousDateError as error:
            raise entry.error(error.advice, *error.answers) from None
        except ValueError as error:
            assumed = f" in {order} order" if order else ""
            raise entry.error(f"is no date{assumed}: {error}") from None
        if day is None:
            raise entry.error("is not a time; write it like 1.5, 1:30, 90 min or 2027-04-03 14:00")
        if not isinstance(day, datetime):
            return day
        moment = without_pytz(checked_datetime(day, entry.place))
        return Midnight.of(moment) if isinstance(day, Midnight) else moment

    def _refuse_serial_dates(self, plan: Plan, columns: Iterable[list[Entry]]) -> None:
        """A spreadsheet's number for a day, far beyond the end of all the work, is no time."""
        for entries in columns:
            values = (self._values[_key(entry)] for entry in entries)
            if entries[0].column.unit is None and all(map(_is_serial, values)):
                work = (self._values[_key(step.choices[0].duration)] for step in plan.steps())
                amounts = (each for each in work if isinstance(each, _Amount) and each.is_bare)
                if 2 * sum(amount.number for amount in amounts) < _SERIALS[0]:
                    raise entries[0].error(
                        "looks like a date that lost its format; format the column as dates or, "
                        "if it holds times, end its header in a unit such as (min)"
                    )

    def _start(
        self, given: object, order: str | None, dates: list[Entry], releases: list[Entry]
    ) -> datetime | None:
        if given is not None:
            return _given_start(given, order)
        days = [self._values[_key(entry)] for entry in releases]
        moments = [as_datetime(day) for day in days if isinstance(day, date)]
        if dates and not moments:
            known = (self._values[_key(entry)] for entry in dates)
            first = min((as_datetime(day) for day in known if isinstance(day, date)), key=_sortable)
            midnight = datetime.combine(first.date(), time(), first.tzinfo)
            raise dates[0].error(
                f"is a date, so say when the plan starts with {_START}",
                {"start": midnight.isoformat(" ", "minutes")},
            )
        # A mixture of zones and none is refused later, at its cell.
        return min(moments, key=_sortable, default=None)

    @property
    def account(self) -> str:
        """The terms, for the sentence that says what was read."""
        if self.start is not None:
            return f"starting {self.start.isoformat(' ').removesuffix(':00')}"
        return f"in {UNIT_NAMES[self._plain_unit]}" if self._plain_unit else ""

    def notes(self) -> list[str]:
        """What was assumed, once all the times have been used."""
        notes = list(self._doubts)
        if self._plain_unit is not None and (columns := list(self._without_unit.values())):
            grid = columns[0].grid
            labels = (c.label if c.grid is grid else f"{c.label} of {c.grid.name}" for c in columns)
            notes.append(
                f"{grid.name}: without a unit, so taken {self.account}: {', '.join(labels)}"
            )
        if self._overdue:
            notes.append(
                f"{self._overdue[0].place}: {shown(self._overdue[0].value)} is before the plan "
                "starts; the lateness of any such job counts from the start"
            )
        return notes

    def fact(self, entry: Entry, role: str) -> Exact | timedelta | datetime:
        """A job's release, due date, deadline or weight."""
        if role == "weight":
            if (number := number_of(entry, self._marks[id(entry.column.grid)])) is None:
                raise entry.error(f"is not a number, as a weight must be; {omitting_advice(role)}")
            return number
        moment, start = self.moment(entry, is_end=role != "release"), self.start
        if role == "release" or not (start and isinstance(moment, datetime) and moment < start):
            return moment
        # If the user named the start, a job may be overdue by then.
        if role == "due" and self._is_start_given:
            self._overdue.append(entry)
            return start
        advice = "an earlier" if self._is_start_given else "the plan's"
        raise entry.error(
            f"is before the plan starts, at {start}; change it, or give {advice} {_START}"
        )

    def span(self, entry: Entry) -> Exact | timedelta:
        """A length of time in the model's terms."""
        if type(entry.value) is int and not self.is_real:
            return entry.value
        key = _key(entry)
        if (span := self._spans.get(key)) is None:
            span = self._spans[key] = self._span(entry, self._values[key])
        return span

    def _span(self, entry: Entry, value: _Amount | date) -> Exact | timedelta:
        assert not isinstance(value, date)
        if not self.is_real:
            if value.is_bare or self._plain_unit is None:
                return value.number
            return reduced(Fraction(value.number, self._plain_unit))
        if value.unit is None and value.number:
            if entry.column.identity in self._timedeltas:
                raise entry.error(
                    "has no unit, and its column looks like timedeltas that pandas or polars saved "
                    "as days; end the header in (days), (h) or (min), whichever it holds"
                )
            raise entry.error(
                "has no unit, though other times do; end the header in (h) or (min), "
                "or give unit= (--unit on the command line)",
                {"unit": "minutes"},
                {"unit": "hours"},
            )
        try:
            return timedelta(microseconds=round(value.number * (value.unit or 1) * 10**6))
        except OverflowError:
            raise entry.error("is too long a time") from None

    def moment(self, entry: Entry, *, is_end: bool = False) -> Exact | timedelta | datetime:
        """A point in time. A day without a time begins at midnight, and ends at the next."""
        if type(entry.value) is int and not self.is_real:
            return entry.value
        key = _key(entry), is_end
        if (moment := self._moments.get(key)) is None:
            moment = self._moments[key] = self._moment(entry, is_end)
        return moment

    def _moment(self, entry: Entry, is_end: bool) -> Exact | timedelta | datetime:
        value = self._values[_key(entry)]
        if not isinstance(value, date):
            is_time_of_day = isinstance(entry.value, time | str) and ":" in entry.name
            if self.start is not None and is_time_of_day:
                raise entry.error("has no day; write a date before it")
            return self.span(entry)
        assert self.start is not None
        moment = as_datetime(value)
        if not isinstance(value, datetime) or entry.column.identity in self._days:
            if moment.date() == date.max:
                raise entry.error("is at the edge of the calendar; leave the cell empty for none")
            moment += timedelta(days=is_end)
        if moment.tzinfo is None:
            moment = moment.replace(tzinfo=self.start.tzinfo)
        elif self.start.tzinfo is None:
            raise entry.error(
                f"has a time zone, so the plan needs one too; give it in {_START}",
                {"start": self.start.replace(tzinfo=moment.tzinfo).isoformat(" ")},
            )
        if moment.tzinfo is None:
            return moment
        # At a fixed offset, a length that is added is one that really passes.
        offset = checked_datetime(moment, entry.place).utcoffset()
        return moment.replace(tzinfo=timezone(offset or timedelta(0)))


def _key(entry: Entry) -> _Key:
    column, _, value = entry
    # In the hour that the clocks repeat, two moments of one zone compare as equal.
    if isinstance(value, datetime) and value.fold:
        return id(column.grid), column.place, (value, value.fold)
    return id(column.grid), column.place, value


def _distinct(entries: list[Entry]) -> list[Entry]:
    """The first cell with each value in each column."""
    firsts: dict[_Key, Entry] = {}
    for entry in entries:
        firsts.setdefault(_key(entry), entry)
    return list(firsts.values())


def _is_serial(value: _Amount | date) -> bool:
    first, last = _SERIALS
    return isinstance(value, _Amount) and value.is_bare and first <= value.number <= last


def _require_alike(values: list[tuple[Entry, _Amount | date]]) -> None:
    """A number among dates is most likely a date that lost its format."""
    dated = {entry.column.identity: entry for entry, value in values if isinstance(value, date)}
    for entry, value in values if dated else ():
        other = dated.get(entry.column.identity)
        if other is not None and isinstance(value, _Amount) and value.number:
            raise other.error(
                f"is a date, but {shown(entry.value)} in "
                f"{entry.column.grid.place(entry.row).rpartition(', ')[2]} is not; "
                "write the whole column one way"
            )


def _given_start(given: object, order: str | None) -> datetime:
    try:
        day = date_of(clean(given), order)
    except AmbiguousDateError as error:
        raise UnsettledError(f"the start {shown(given)} {error.advice}", *error.answers) from None
    except ValueError:
        day = None
    if day is None:
        raise OschedError(f"the start must be a date such as 2027-04-03 08:00, not {shown(given)}")
    return without_pytz(checked_datetime(as_datetime(day), "the start"))


def _sortable(moment: datetime) -> tuple[bool, datetime]:
    return moment.tzinfo is None, moment

"""Finds a grid's header, and which column has which role."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple, TypeAlias

from osched._checks import shown
from osched._errors import OschedError
from osched._io.advice import SOME_HEADER, Answer, UnsettledError, mapping_advice, naming
from osched._io.cells import (
    Cell,
    Grid,
    Unreadable,
    folded,
    name_key,
    plain_name,
    require_size,
    require_width,
)
from osched._io.tables.headers import Meaning, key_of, meaning_of, meanings_of, plain_text, says
from osched._io.vocabulary import PIECE, TOTAL_LABELS, UNIT_WORDS
from osched._text import conjoined, first_few

# From a role to the user's header for it, or to `None` for no column.
Mapped: TypeAlias = Mapping[str, str | None]

# A grid's `id`, and a place in its rows.
ColumnId: TypeAlias = tuple[int, int]
# How people and programs mark a cell as empty.
_BLANKS = {"-", "--", "\N{EN DASH}", "\N{EM DASH}", "n/a", "nan", "nat", "null", "none", "<na>"}
_EMPTY = {None, "-"}
_TIME_LIKE = re.compile(r"(p|pt|[-+.,])?\d")
_MOST_LISTED = 20
# Those that several tables of one shop need.
_SHARED_ROLES = ("job", "operation", "order", "machine", "duration", "setup", "product")


class Column(NamedTuple):
    grid: Grid
    place: int
    header: Cell
    # In seconds, if the header names one.
    unit: int | None = None
    # How many pieces its times are for, or `WHOLE_LOT`, if the header says.
    pieces: int | None = None

    def at(self, row: int) -> "Entry":
        cells = self.grid.rows[row]
        return Entry(self, row, cells[self.place] if self.place < len(cells) else None)

    def says(self, pattern: str) -> bool:
        """Whether a pattern of the vocabulary is found in its header."""
        return says(self.header, pattern)

    @property
    def meaning(self) -> Meaning:
        return meaning_of(self.header)

    @property
    def identity(self) -> "ColumnId":
        """The same for copies of it with other units."""
        return id(self.grid), self.place

    @property
    def label(self) -> str:
        """Its header, or else its number."""
        return str(self.place + 1) if self.header is None else shown(self.header)


class Entry(NamedTuple):
    """A cell, or a part of one, that knows its place."""

    column: Column
    row: int
    value: Cell

    @property
    def place(self) -> str:
        return f"{self.column.grid.place(self.row)}, column {self.column.label}"

    @property
    def is_blank(self) -> bool:
        """Whether it is empty, or marked as such."""
        return _is_blank(self.value)

    @property
    def is_total(self) -> bool:
        return isinstance(self.value, str) and key_of(self.value) in TOTAL_LABELS

    @property
    def name(self) -> str:
        return "" if self.value is None else plain_name(str(self.value))

    @property
    def key(self) -> str:
        """What two spellings of one name share."""
        self.require_readable()
        return name_key(self.name)

    def require_readable(self) -> None:
        """Refuses the error of a formula, and a formula without a value."""
        if isinstance(self.value, Unreadable):
            raise self.error(self.value.cause)

    def filled(self, what: str) -> "Entry":
        """Itself, unless it is blank."""
        if self.is_blank:
            raise self.error(f"gives no {what}; fill it in")
        return self

    def error(self, cause: str, *answers: Answer) -> OschedError:
        """An error that gives the place and the value, and goes on with `cause`."""
        value = "an empty cell" if self.value is None else shown(self.value)
        message = f"{self.place}: {value} {cause}"
        return UnsettledError(message, *answers) if answers else OschedError(message)


def _is_blank(cell: Cell) -> bool:
    return cell is None or (type(cell) is str and cell.lower() in _BLANKS)


class Table:
    """A grid under its header."""

    def __init__(self, grid: Grid, header_row: int, roles: Iterable[str], mapped: Mapped) -> None:
        self.grid, self.header_row, self.mapped = grid, header_row, mapped
        self.place = grid.place(header_row)
        headers = grid.rows[header_row]
        body = enumerate(grid.rows[header_row + 1 :], header_row + 1)
        # A header may be repeated on each printed page.
        self.rows = [index for index, row in body if row != headers and not _EMPTY.issuperset(row)]
        require_size(len(self.rows), len(self.rows) * len(headers), grid.name)
        self.units = _units(grid.rows[self.rows[0]]) if self.rows else {}
        del self.rows[: bool(self.units)]
        self.all_columns = []
        for place, header in enumerate(headers):
            own, under = meaning_of(header), self.units.get(place, Meaning({}, None))
            pieces = own.pieces if under.pieces is None else under.pieces
            column = Column(grid, place, header, under.unit or own.unit, pieces)
            if header is not None or self.is_filled(column):
                self.all_columns.append(column)
        if self._begins_with_index():
            del self.all_columns[0]
        self._claims = _claims(headers, roles, mapped)
        by_place = {column.place: column for column in self.all_columns}
        self.columns = {role: by_place[places[0]] for role, places in self._claims.items()}
        # The places of the columns that are read without a role, as a matrix's are.
        self.taken: set[int] = set()

    def _begins_with_index(self) -> bool:
        """Whether the first column is the row numbers that pandas saves before the names."""
        if len(self.all_columns) < 2 or self.all_columns[0].header is not None:
            return False
        index, names = self.all_columns[:2]
        return bool(names.meaning.ranks.keys() & {"job", "machine"}) and all(
            index.at(row).name == str(number) for number, row in enumerate(self.rows)
        )

    def require_shape(self) -> None:
        """Refuses two columns for one role, and cells that are under no header."""
        headers = self.grid.rows[self.header_row]
        for column in self.all_columns:
            column.at(self.header_row).require_readable()
        for role, places in self._claims.items():
            if len(places) > 1:
                first, second = (headers[place] for place in places[:2])
                cause = f"{self.place}: both {shown(first)} and {shown(second)} may be the {role}"
                if key_of(first) == key_of(second):
                    raise OschedError(f"{cause}; rename one")
                answers = [naming(role, header) for header in (first, second)]
                if role == "setup" and not self.has("teardown"):
                    cause += ", and if both add to the work, the other is the teardown"
                    answers.append({"columns": {role: str(first), "teardown": str(second)}})
                raise UnsettledError(f"{cause}; {mapping_advice(role)}", *answers)
        for row in self.rows:
            if len(self.grid.rows[row]) > len(headers):
                stray = Column(self.grid, len(self.grid.rows[row]) - 1, None).at(row)
                advice = "give its column a header"
                if self.grid.delimiter:
                    advice += f", or put cells that hold {self.grid.delimiter!r} in quotes"
                raise stray.error(f"is under no header; {advice}")

    def has(self, *roles: str) -> bool:
        return all(role in self.columns for role in roles)

    def has_any(self, *roles: str) -> bool:
        return not self.columns.keys().isdisjoint(roles)

    def require(self, *roles: str) -> None:
        if missing := [role for role in roles if role not in self.columns]:
            raise self.lacking(missing, {"columns": dict.fromkeys(missing, SOME_HEADER)})

    def lacking(self, roles: Sequence[str], *answers: Answer, advice: str = "") -> UnsettledError:
        nouns = conjoined([f"no {role} column" for role in roles])
        return UnsettledError(
            f"{self.place}: the table has {nouns}; add what is missing or, if it has another "
            f"header, {mapping_advice(roles[0])}{advice}",
            *answers,
        )

    def entries(self, row: int, roles: Iterable[str]) -> dict[str, Entry]:
        """Those of these roles that are not blank in a row."""
        cells, entries = self.grid.rows[row], {}
        for role in roles:
            column = self.columns.get(role)
            cell = cells[column.place] if column and column.place < len(cells) else None
            if column and not _is_blank(cell):
                entries[role] = Entry(column, row, cell)
        return entries

    def unit_under(self, column: Column) -> int | None:
        """That which a row of units gives a column."""
        return self.units[column.place].unit if column.place in self.units else None

    def filled(self, column: Column) -> Iterator[Entry]:
        """The cells of a column that are not blank."""
        return (entry for row in self.rows if not (entry := column.at(row)).is_blank)

    def is_filled(self, column: Column) -> bool:
        return any(self.filled(column))

    def has_numbers(self, column: Column) -> bool:
        """Whether any cell of a column begins like a number or a time, or might if it were read."""
        return any(
            isinstance(entry.value, Unreadable) or _TIME_LIKE.match(folded(entry.name))
            for entry in self.filled(column)
        )

    def spare_columns(self) -> list[Column]:
        """Those that are not read."""
        taken = self.taken | {column.place for column in self.columns.values()}
        return [column for column in self.all_columns if column.place not in taken]

    def is_declined(self, role: str) -> bool:
        """Whether the user gave a role to no column."""
        return role in self.mapped and self.mapped[role] is None

    @cached_property
    def left_out(self) -> dict[int, str]:
        """By their places, the columns whose role the user gave to none."""
        declined = [role for role in self.mapped if self.is_declined(role)]
        claims = _claims(self.grid.rows[self.header_row], declined, {})
        return {place: role for role, places in claims.items() for place in places}

    @property
    def account(self) -> str:
        """Its columns and their roles, for a message."""
        roles = {column.place: f" as {role}" for role, column in self.columns.items()}
        labels = [column.label + roles.get(column.place, "") for column in self.all_columns]
        return f"{self.grid.name} has the columns {first_few(labels, _MOST_LISTED)}"


def by_column(entries: Iterable[Entry]) -> dict[ColumnId, list[Entry]]:
    columns: dict[ColumnId, list[Entry]] = {}
    for entry in entries:
        columns.setdefault(entry.column.identity, []).append(entry)
    return columns


def labels_of(columns: Iterable[Column]) -> str:
    return first_few([column.label for column in columns], _MOST_LISTED)


def _units(row: list[Cell]) -> dict[int, Meaning]:
    """The units in a row that holds nothing else, such as "h", "min/pc" and "pcs"."""
    units = {}
    for place, cell in enumerate(row):
        if (words := plain_text(cell).split()) and not re.fullmatch(PIECE, " ".join(words)):
            meaning = meaning_of(f"Zeit {cell}")
            if words[0] not in UNIT_WORDS or "duration" not in meaning.ranks:
                return {}
            units[place] = meaning
    return units


def find_table(grid: Grid, roles: tuple[str, ...], mapped: Mapped) -> Table:
    """The header is the first of the top rows with the most roles, if it has two or more."""
    require_width(max(map(len, grid.rows), default=0), grid.name)
    # A header that the user named for one table does not hide the usual ones of another.
    mapped = {
        role: header
        for role, header in mapped.items()
        if header is None or role not in _SHARED_ROLES or has_header(grid, header)
    }
    counts = {row: len(_claims(grid.rows[row], roles, mapped)) for row in grid.top_rows()}
    if not counts:
        raise OschedError(f"{grid.name}: the table is empty")
    best = max(counts, key=counts.__getitem__)
    return Table(grid, best if counts[best] > 1 else _first_wide_row(grid), roles, mapped)


def has_header(grid: Grid, wanted: str) -> bool:
    """Whether the header that the user named is in one of the top rows."""
    return any(is_header(cell, wanted) for row in grid.top_rows() for cell in grid.rows[row])


def _first_wide_row(grid: Grid) -> int:
    """Titles are narrower than the table under them."""
    rows = grid.top_rows()
    widths = [len(grid.rows[row]) for row in rows]
    usual = sorted(widths)[len(widths) // 2]
    wide = (row for row, width in zip(rows, widths, strict=True) if width >= max(usual, 2))
    return next(wide, rows[0])


def _claims(headers: list[Cell], roles: Iterable[str], mapped: Mapped) -> dict[str, list[int]]:
    """The columns with the best claim to each role. A column has one role, the first it wins."""
    claims: dict[str, list[int]] = {}
    free = {place: header for place, header in enumerate(headers) if header is not None}
    known = {place: own.ranks for place, own in enumerate(meanings_of(headers)) if own.ranks}
    for role in sorted(roles, key=lambda role: role not in mapped):
        if role not in mapped:
            ranks = {k: own[role] for k, own in known.items() if role in own and k in free}
        elif (wanted := mapped[role]) is None:
            continue
        else:
            # An exact match comes before one without case and punctuation.
            ranks = {k: str(cell) != wanted for k, cell in free.items() if is_header(cell, wanted)}
        if ranks:
            best = min(ranks.values())
            claims[role] = [place for place, rank in ranks.items() if rank == best]
            del free[claims[role][0]]
    return claims


def is_header(cell: Cell, wanted: str) -> bool:
    """Whether a cell is the header that the user named."""
    return cell is not None and (key_of(cell) or str(cell)) == (key_of(wanted) or wanted)

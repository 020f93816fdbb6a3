"""What the cells suggest of columns whose headers are unknown."""

import re
from collections.abc import Sequence
from itertools import groupby

from osched._io.advice import SOME_HEADER
from osched._io.tables.columns import Column, Table
from osched._io.tables.headers import is_bare_label
from osched._io.tables.unread import holds_units, sign_of
from osched._io.vocabulary import FURTHER_TIME, INSTANCE, OUTCOME, REMARK, TIME

_SAMPLE_ROWS = 2000
_MOST_JOB_PLACES = 4
_AMOUNT = re.compile(r"[\d.,:]+(?: ?[a-z]{1,3})?")


def unknown_columns(table: Table) -> list[Column]:
    """The spare ones that hold something, and whose headers say nothing."""
    return [
        column
        for column in table.spare_columns()
        if column.header is not None
        and not (column.meaning.ranks or sign_of(column))
        and not column.says(f"{REMARK}|{OUTCOME}|{INSTANCE}")
        and table.is_filled(column)
        and not holds_units(table, column)
    ]


def counting_columns(table: Table, groups: Sequence[Sequence[int]]) -> list[Column]:
    """The unknown ones that count 1, 2, 3 or 10, 20, 30 in each group of rows, in any order."""

    def counts(column: Column, rows: Sequence[int]) -> bool:
        names = {column.at(row).name for row in rows}
        starts = ((0, 1), (1, 1), (10, 10))
        return any(names == {str(a + k * b) for k in range(len(names))} for a, b in starts)

    return [
        column
        for column in unknown_columns(table)
        if not (column.says(FURTHER_TIME) or column.unit)
        and all(counts(column, rows) for rows in groups)
        and any(len({column.at(row).name for row in rows}) > 1 for rows in groups)
    ]


def has_steps(table: Table) -> bool:
    """Whether one column has runs of a value and another counts within them, as no matrix does."""
    runs = (runs_of(table, column) for column in table.all_columns[:_MOST_JOB_PLACES])
    return any(len(groups) > 1 and counting_columns(table, groups) for groups in runs)


def guessed_headers(table: Table, missing: Sequence[str]) -> dict[str, str]:
    """A header for each missing role, or `SOME_HEADER` unless just one column fits."""
    left, found = unknown_columns(table), dict.fromkeys(missing, SOME_HEADER)

    def choose(role: str, fitting: list[Column]) -> Column | None:
        if len(fitting) != 1:
            return None
        found[role] = str(fitting[0].header)
        left[:] = [column for column in left if column is not fitting[0]]
        return fitting[0]

    job = table.columns.get("job") or choose("job", _job_columns(table, left))
    if job is None:
        # Without the job, the only column of numbers is still the duration.
        if "duration" in missing:
            choose("duration", [column for column in left if _is_numeric(table, column)])
        return found
    if not table.has("order") and (groups := runs_of(table, job)):
        counting = {column.place for column in counting_columns(table, groups)}
        numeric = [column for column in left if _is_numeric(table, column)]
        if len(numeric) > ("duration" in missing):
            choose("order", [column for column in left if column.place in counting])
    left[:] = [column for column in left if not is_bare_label(column.header)]
    if "duration" in missing:
        numeric = [column for column in left if _is_numeric(table, column)]
        choose("duration", [c for c in numeric if c.says(TIME)] or numeric)
    if "machine" in missing:
        words = [column for column in left if not _is_numeric(table, column)]
        numbers = [c for c in left if found.get("duration") != SOME_HEADER and _repeats(table, c)]
        choose("machine", words or numbers)
    return found


def _job_columns(table: Table, unknown: list[Column]) -> list[Column]:
    """A job's rows stand together, and as a rule its column comes before the machine's."""
    if not unknown:
        return [table.columns["operation"]] if table.has("operation") else []
    # In many languages, the word for a machine begins so.
    likely = [column for column in unknown if not column.says(r"^ma[cksq]")]
    likely = [c for c in likely if not is_bare_label(c.header) or runs_of(table, c)] or likely
    if grouped := [column for column in likely if runs_of(table, column)]:
        return grouped if grouped[0] is likely[0] else []
    words = [column for column in unknown if not _is_numeric(table, column)]
    fitting = [column for column in likely if not _is_numeric(table, column)]
    is_plain = len(fitting) == 1 and len(words) == 2 - table.has("machine")
    return fitting if is_plain else []


def runs_of(table: Table, column: Column) -> list[list[int]]:
    """The rows of each value, if they stand together and some value has several."""
    rows = table.rows[:_SAMPLE_ROWS]
    runs = [(name, list(own)) for name, own in groupby(rows, lambda row: column.at(row).name)]
    is_grouped = len(dict(runs)) == len(runs) < len(rows)
    return [own for _, own in runs] if is_grouped else []


def has_single_rows(table: Table, column: Column) -> bool:
    """Whether each row has a value of its own."""
    return len({entry.name.lower() for entry in table.filled(column)}) == len(table.rows)


def _repeats(table: Table, column: Column) -> bool:
    """Whether it may hold the numbers of machines."""
    is_whole = all(entry.name.isdigit() for entry in table.filled(column))
    return is_whole and not has_single_rows(table, column)


def _is_numeric(table: Table, column: Column) -> bool:
    entries = (column.at(row) for row in table.rows[:_SAMPLE_ROWS])
    return all(_AMOUNT.fullmatch(entry.name) for entry in entries if not entry.is_blank)

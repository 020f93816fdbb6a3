"""Any file or data frame as grids of clean cells."""

import os
from collections import Counter
from datetime import datetime, time
from typing import Any

from osched._checks import shown
from osched._errors import OschedError
from osched._io.archives import SIGNATURES, unpack
from osched._io.cells import Cell, Grid, Midnight, clean, clean_row, require_size
from osched._io.tables.delimited import text_grid
from osched._io.tables.tall_headers import joined_headers
from osched._io.tables.workbooks import workbook_grids
from osched._io.text import decode, name_of, read_bytes


def is_frame(source: object) -> bool:
    """Whether it is a data frame of pandas or polars, neither of which is imported."""
    return hasattr(type(source), "itertuples") or hasattr(type(source), "iter_rows")


def read_grids(source: Any, encoding: str | None = None, what: str = "the table") -> list[Grid]:
    """The one grid of a text file or a data frame, or one per sheet. `what` names a frame."""
    if is_frame(source):
        return [_frame_grid(source, what)]
    if not isinstance(source, str | os.PathLike):
        raise OschedError(f"{what} must be a path or a data frame, not {shown(source)}")
    path = os.fsdecode(source)
    content, name, _ = unpack(read_bytes(path), name_of(path))
    if content.startswith(SIGNATURES):
        return workbook_grids(content, name)
    text, is_guess = decode(content, name, encoding)
    return [text_grid(text, name, is_guess=is_guess)]


def _frame_grid(frame: Any, name: str) -> Grid:
    require_size(len(frame), len(frame) * len(frame.columns), name)
    if hasattr(type(frame), "iter_rows"):
        # As a Python float, a 32-bit one would gain false digits.
        columns = [list(c.to_numpy()) if str(c.dtype) == "Float32" else c.to_list() for c in frame]
        headers = list(frame.columns)
    else:
        headers, columns = _pandas_columns(frame)
    rows: list[list[Cell]] = [clean_row(headers)]
    rows += map(clean_row, zip(*map(_with_midnights, columns), strict=True))
    return Grid(name, rows, first_row=-1)


def _pandas_columns(frame: Any) -> tuple[list[Any], list[list[Any]]]:
    headers = _pandas_headers(frame.columns)
    series = [frame.iloc[:, place] for place in range(len(headers))]
    # Row numbers are no data, but labels are.
    if any(frame.index.names) or frame.index.dtype.kind not in "iu":
        headers[:0] = frame.index.names
        series[:0] = [frame.index.get_level_values(k) for k in range(frame.index.nlevels)]
    columns = []
    for each in series:
        values = each.to_numpy() if str(each.dtype).lower() == "float32" else each.tolist()
        columns.append([None if gap else v for v, gap in zip(values, each.isna(), strict=True)])
    return headers, columns


def _pandas_headers(columns: Any) -> list[Any]:
    stacks = [
        [None if str(part).startswith("Unnamed: ") else clean(part) for part in label]
        for label in (columns if columns.nlevels > 1 else zip(columns))
    ]
    counts = Counter(stack[0] for stack in stacks)
    return joined_headers(stacks, [counts[stack[0]] > 1 for stack in stacks])


def _with_midnights(values: list[Any]) -> list[Any]:
    """A frame stores days as midnights, with or without a zone."""
    return [Midnight.of(v) if isinstance(v, datetime) and v.time() == time() else v for v in values]

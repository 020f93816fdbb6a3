"""The programs that save a layout. Each gives a source to read, or `None` if it cannot."""

import csv
from functools import partial
from itertools import groupby

import openpyxl
import pandas as pd
import polars as pl
import xlsxwriter
import xlwt


def _by_sheet(save):
    """A writer of single tables. Several are given as a dictionary."""

    def write(layout, folder):
        saved = {title: save(layout, rows, folder / title) for title, rows in layout.sheets.items()}
        if any(source is None for source in saved.values()):
            return None
        return saved if len(saved) > 1 else saved.popitem()[1]

    return write


def _csv(layout, rows, path, delimiter, encoding):
    if delimiter == ";":
        rows = [[str(c).replace(".", ",") if type(c) is float else c for c in row] for row in rows]
    with open(path.with_suffix(".csv"), "w", newline="", encoding=encoding) as file:
        csv.writer(file, delimiter=delimiter).writerows(rows)
    return path.with_suffix(".csv")


def _pandas(layout, rows, path=None):
    return pd.DataFrame(rows[1:], columns=rows[0]) if layout.has_header else pd.DataFrame(rows)


def _polars(layout, rows, path=None):
    header, body = (rows[0], rows[1:]) if layout.has_header else (None, rows)
    return pl.DataFrame(body, header, orient="row", infer_schema_length=None)


def _pandas_csv(layout, rows, path, index):
    if index and not layout.has_header:
        return None
    _pandas(layout, rows).to_csv(path.with_suffix(".csv"), index=index, header=layout.has_header)
    return path.with_suffix(".csv")


def _pandas_json(layout, rows, path, orient):
    if len(layout.sheets) > 1:
        return None
    frame = _pandas(layout, rows)
    frame.to_json(path.with_suffix(".json"), orient=orient if layout.has_header else "values")
    return path.with_suffix(".json")


def _polars_csv(layout, rows, path):
    _polars(layout, rows).write_csv(path.with_suffix(".csv"), include_header=layout.has_header)
    return path.with_suffix(".csv")


def _polars_lines(layout, rows, path):
    if len(layout.sheets) > 1 or not layout.has_header:
        return None
    _polars(layout, rows).write_ndjson(path.with_suffix(".jsonl"))
    return path.with_suffix(".jsonl")


def _pandas_book(layout, folder, engine):
    """A frame merges the cells of its index."""
    path = folder / f"book.{'ods' if engine == 'odf' else 'xlsx'}"
    with pd.ExcelWriter(path, engine=engine) as book:
        for title, rows in layout.sheets.items():
            frame = _pandas(layout, rows)
            if layout.job_columns:
                frame = frame.set_index(rows[0][: layout.job_columns + 1])
            index = bool(layout.job_columns)
            frame.to_excel(book, sheet_name=title, index=index, header=layout.has_header)
    return path


def _polars_book(layout, folder):
    with xlsxwriter.Workbook(folder / "book.xlsx") as book:
        for title, rows in layout.sheets.items():
            _polars(layout, rows).write_excel(book, title, include_header=layout.has_header)
    return folder / "book.xlsx"


def _merged(layout, rows):
    """The first row, the last row and the column of each range that a job's rows share."""
    runs = (list(run) for _, run in groupby(range(1, len(rows)), key=lambda row: rows[row][0]))
    return [(run[0], run[-1], k) for run in runs for k in range(layout.job_columns)]


def _openpyxl(layout, folder):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in layout.sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
        for first, last, column in _merged(layout, rows):
            sheet.merge_cells(None, first + 1, column + 1, last + 1, column + 1)
    book.save(folder / "book.xlsx")
    return folder / "book.xlsx"


def _xlsxwriter(layout, folder):
    with xlsxwriter.Workbook(folder / "book.xlsx") as book:
        for title, rows in layout.sheets.items():
            sheet = book.add_worksheet(title)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
            for first, last, column in _merged(layout, rows):
                sheet.merge_range(
                    first, column, last, column, rows[first][column], book.add_format()
                )
    return folder / "book.xlsx"


def _xlwt(layout, folder):
    book = xlwt.Workbook()
    for title, rows in layout.sheets.items():
        sheet = book.add_sheet(title, cell_overwrite_ok=True)
        for number, row in enumerate(rows):
            for column, cell in enumerate(row):
                sheet.write(number, column, cell)
        for first, last, column in _merged(layout, rows):
            sheet.write_merge(first, last, column, column, rows[first][column])
    book.save(folder / "book.xls")
    return folder / "book.xls"


WRITERS = {
    "csv": _by_sheet(partial(_csv, delimiter=",", encoding="utf-8")),
    "csv with semicolons": _by_sheet(partial(_csv, delimiter=";", encoding="cp1252")),
    "csv with tabs": _by_sheet(partial(_csv, delimiter="\t", encoding="utf-16")),
    "pandas": _by_sheet(_pandas),
    "pandas csv": _by_sheet(partial(_pandas_csv, index=False)),
    "pandas csv with its index": _by_sheet(partial(_pandas_csv, index=True)),
    **{
        f"pandas json {orient}": _by_sheet(partial(_pandas_json, orient=orient))
        for orient in ("records", "columns", "index", "split", "table")
    },
    **{
        f"pandas {engine}": partial(_pandas_book, engine=engine)
        for engine in ("openpyxl", "xlsxwriter", "odf")
    },
    "polars": _by_sheet(_polars),
    "polars csv": _by_sheet(_polars_csv),
    "polars json lines": _by_sheet(_polars_lines),
    "polars xlsx": _polars_book,
    "openpyxl": _openpyxl,
    "xlsxwriter": _xlsxwriter,
    "xlwt": _xlwt,
}

"""Workbooks mean what they show, whichever program wrote them."""

import io
import struct
import sys
from datetime import datetime, timedelta
from itertools import zip_longest
from random import Random

import openpyxl
import pandas as pd
import polars as pl
import pytest
import xlsxwriter
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.worksheet.formula import ArrayFormula

import osched
from tests.generators.files.packing import gzipped, unzipped, zipped
from tests.generators.files.tables import facts
from tests.generators.files.workbooks import (
    WRITERS,
    Formatted,
    as_ods,
    as_strict,
    by_openpyxl,
    by_xlsxwriter,
    by_xlwt,
    ods_of,
)
from tests.support import ROOT, refused

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
each_writer = pytest.mark.parametrize("write", WRITERS)
SAMPLES = ROOT / "tests" / "io" / "workbooks" / "samples"
HEADER = ["Job", "Machine", "Duration"]
HOUR = timedelta(hours=1)
SHEET = "xl/worksheets/sheet1.xml"
FRAME_WRITERS = {
    "openpyxl.xlsx": lambda frame, path: frame.to_excel(path, engine="openpyxl", index=False),
    "xlsxwriter.xlsx": lambda frame, path: frame.to_excel(path, engine="xlsxwriter", index=False),
    "odfpy.ods": lambda frame, path: frame.to_excel(path, index=False),
    "polars.xlsx": lambda frame, path: pl.DataFrame(frame.to_dict("list")).write_excel(path),
}


@pytest.fixture
def read(tmp_path):
    """Reads bytes, or the lines of a CSV file."""

    def read(content, kind=None, **options):
        path = tmp_path / ("shop" if isinstance(content, bytes) else "shop.csv")
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return osched.read(path, kind, **options)

    return read


def edited(content, old, new, member=SHEET):
    parts = unzipped(content)
    assert old in parts[member]
    return zipped({**parts, member: parts[member].replace(old, new)})


def makespan(model):
    return model.solve(threads=1).objective


@pytest.mark.parametrize(
    ("name", "objective"),
    [
        ("merged-operator", 10),
        ("merged-deadline", None),
        ("line-break-in-name", 10),
        ("thirty-hours-as-h-mm", 31.5),
    ],
)
def test_a_sample_gives_its_makespan(name, objective):
    result = osched.read(SAMPLES / f"{name}.xlsx").solve(threads=1)
    assert (result.status, result.objective) == (
        "optimal" if objective else "infeasible",
        objective,
    )


@pytest.mark.parametrize("suffix", ["xlsx", "xls", "ods"])
def test_what_libreoffice_saved_is_read(suffix, read):
    model = osched.read(SAMPLES / f"libreoffice.{suffix}")
    expected = osched.read(
        {
            "operations": pd.DataFrame(
                [
                    ["gear", "saw", 30, None, "2027-03-29 06:00", "2027-04-02"],
                    ["gear", "mill", 1.5, "Ann", None, None],
                    ["shaft", "saw", 36, "Ann", "2027-03-29 06:00", None],
                ],
                columns=["job", "machine", "duration (h)", "operator", "release", "due"],
            ),
            "downtime": pd.DataFrame(
                {"machine": ["mill"], "start": ["2027-03-30 12:00"], "end": ["2027-03-30 13:30"]}
            ),
        }
    )
    assert facts(model) == facts(expected)
    assert facts(read(gzipped((SAMPLES / f"libreoffice.{suffix}").read_bytes()))) == facts(model)


@each_writer
def test_stops_and_schedules_are_read_in_every_format(write, read, tmp_path):
    (tmp_path / "stops").write_bytes(write([["machine", "start", "end"], ["saw", 1, 4]]))
    model = read("job,machine,duration\na,saw,2\na,mill,1", downtime=tmp_path / "stops")
    assert makespan(model) == 7
    rows = [["Plan"], ["job", "operation", "start"], ["a", 0, 4], [None, 1, 6]]
    (tmp_path / "plan").write_bytes(write(rows, ["A1:C1", "A3:A4"]))
    assert model.check(tmp_path / "plan") == []
    (tmp_path / "plan").write_bytes(write([*rows[:3], ["a", 1, "=C3+2"]]))
    with refused("row 4, column 'start'", "never computed"):
        model.check(tmp_path / "plan")


# Merged cells


@each_writer
@pytest.mark.parametrize("seed", range(4))
def test_merging_equal_neighbours_changes_nothing(write, seed, read):
    random = Random(seed)
    header = [*HEADER, "Operator", "Family", "Release", "Deadline"]
    rows = []
    for job in range(8):
        shared = [random.choice("xy"), random.choice([1, 2]), random.choice([500, 600])]
        for step in range(random.randint(1, 3)):
            machine, operator = random.choice(["saw", "mill"]), random.choice(["Ann", "Bo", ""])
            rows.append([f"J{job}", machine, 3 * job + step + 1, operator, *shared])
    expected = read("\n".join(",".join(map(str, row)) for row in [header, *rows]))
    cells, merges = [[value or None for value in row] for row in rows], ["A1:G2"]
    for column, letter in enumerate("ABCDEFG"):
        first = 0
        for row in range(1, len(rows) + 1):
            if row < len(rows) and rows[row][column] == rows[first][column]:
                cells[row][column] = None
                continue
            merges += [f"{letter}{first + 4}:{letter}{row + 3}"] * (row - first > 1)
            first = row
    assert facts(read(write([["Order"], [], header, *cells], merges))) == facts(expected)


MERGED_LAYOUTS = {
    "wide columns": (
        [["Job", None, "Machine", "Duration"], ["a", None, "saw", 2], ["b", None, "saw", 3]],
        ["A1:B1", "A2:B2", "A3:B3", "D1:E1", "D2:E2", "D3:E3"],
        "job,machine,duration\na,saw,2\nb,saw,3",
    ),
    "tall rows": (
        [HEADER, ["a", "saw", 2], [], ["b", "saw", 3], []],
        ["A2:A3", "B2:B3", "C2:C3", "A4:A5", "B4:B5", "C4:C5"],
        "job,machine,duration\na,saw,2\nb,saw,3",
    ),
    "a header of two rows": (
        [[*HEADER, "Dates (h)"], [None, None, "(min)", "Release", "Due"], ["a", "saw", 30, 1, 2]],
        ["A1:A2", "B1:B2", "D1:E1"],
        "job,machine,duration (min),release (h),due (h)\na,saw,30,1,2",
    ),
    "a heading across the table": (
        [HEADER, ["a"], [None, "saw", 2], ["b"], [None, "saw", 3]],
        ["A2:C2", "A4:C4"],
        "job,machine,duration\na,saw,2\nb,saw,3",
    ),
    "a date under two headers": (
        [[*HEADER, "Due", "Deadline"], ["a", "saw", 2, 9]],
        ["D2:E2"],
        "job,machine,duration,due,deadline\na,saw,2,9,9",
    ),
    "one time for two choices": (
        [[*HEADER, "Step"], ["a", "saw", 2, 1], [None, "mill"]],
        ["A2:A3", "C2:C3", "D2:D3"],
        "job,machine,duration,step\na,saw,2,1\na,mill,2,1",
    ),
    "a family on a job's first row": (
        [[*HEADER, "Family"], ["a", "saw", 2, "x"], [None, "mill", 3]],
        ["A2:A3"],
        "job,machine,duration,family\na,saw,2,x\na,mill,3,x",
    ),
}


@each_writer
@pytest.mark.parametrize("layout", MERGED_LAYOUTS)
def test_a_merged_layout_is_its_plain_table(write, layout, read):
    rows, merges, text = MERGED_LAYOUTS[layout]
    assert facts(read(write(rows, merges))) == facts(read(text))


def test_a_matrix_may_have_a_merged_title_and_a_header_of_two_rows(read):
    rows = [["Line 3"], ["Job", "Times (min)"], [None, "saw", "mill"], ["a", 1, 2], ["b", 3, 4]]
    model = read(by_openpyxl(rows, ["A1:C1", "A2:A3", "B2:C2"]), "flowshop")
    assert facts(model) == facts(read("job,saw,mill\na,1,2\nb,3,4", "flowshop"))


@pytest.mark.parametrize("merge", ["B2:C2", "B2:B3"])
def test_a_time_that_is_merged_over_operations_is_that_of_each_with_a_warning(merge, read):
    rows = [["Job", "saw", "mill"], ["a", 5, 5], ["b", 5, 1]]
    with pytest.warns(UserWarning, match="merged over several operations.*their total"):
        model = read(by_openpyxl(rows, [merge]), "flowshop")
    assert facts(model) == facts(read(by_openpyxl(rows), "flowshop"))


def test_a_setup_that_is_merged_over_operations_gets_the_warning_too(read):
    rows = [[*HEADER, "Setup"], ["a", "saw", 1, 10], ["b", "saw", 2]]
    with pytest.warns(UserWarning, match="column 'Setup': 10 is merged over several operations"):
        assert makespan(read(by_openpyxl(rows, ["D2:D3"]))) == 23


def test_a_quantity_may_be_merged_over_one_job_but_not_over_two(read):
    rows = [["Job", "Machine", "Time per piece", "Quantity"], ["a", "saw", 1, 10], ["a", "mill", 2]]
    assert makespan(read(by_openpyxl(rows, ["D2:D3"]))) == 30
    with refused("column 'Quantity'", "merged"):
        read(by_openpyxl([*rows[:2], ["b", "mill", 2]], ["D2:D3"]))


def test_merged_cells_count_under_headers_that_only_the_user_knows(read):
    rows = [["K", "R", "T", "W"], ["a", "saw", 5, "Ann"], ["Part", "Station", 5]]
    columns = {"job": "K", "machine": "R", "duration": "T", "operator": "W"}
    assert makespan(read(by_openpyxl(rows, ["D2:D3"]), columns=columns)) == 10


def test_rows_that_may_be_one_merged_operation_are_refused(read):
    rows = [[*HEADER, "Operator"], ["a", "saw", 2, "Ann"], [None, None, None, "Bo"]]
    with refused("row 3", "may be one operation or two"):
        read(by_openpyxl(rows, ["A2:A3", "B2:B3", "C2:C3"]))


def test_a_merged_label_is_no_machine(read):
    rows = [[*HEADER, "Family", "Operator"], ["a", "saw", 2, "x"], ["Total", None, 2]]
    with pytest.warns(UserWarning, match="row of totals|'x' in D2 is merged across") as notes:
        model = read(by_openpyxl(rows, ["D2:E2", "A3:B3"]))
    assert (len(notes), [machine.name for machine in model.machines]) == (2, ["saw"])


@pytest.mark.parametrize("write", [by_xlsxwriter, as_ods])
def test_a_value_that_a_merged_cell_hides_is_not_read(write, read):
    rows = [[*HEADER, "Operator"], ["a", "saw", 5, "Ann"], ["b", "mill", 5, "Bo"]]
    assert makespan(read(write(rows, ["D2:D3"]))) == 10


@pytest.mark.parametrize("name", ["a.xlsx", "a.ods"])
def test_the_merged_index_of_a_frame_is_read(name, tmp_path):
    columns = {"job": [*"aabbccd"], "operator": [*"ppppqrr"], "machine": [*"xyxyxyx"]}
    frame = pd.DataFrame({**columns, "duration": range(1, 8)})
    frame.set_index(list(columns)).to_excel(tmp_path / name)
    assert facts(osched.read(tmp_path / name)) == facts(osched.read(frame))


# Text


def test_escapes_and_rich_text_are_the_text_that_they_show(read):
    rich = CellRichText("s", TextBlock(InlineFont(b=True), "aw"))
    names = [rich, "saw_x000D_", "_x0073_aw", "saw?", "_x005F_x0073_aw", "_xD83D__xDD27_"]
    content = by_openpyxl([HEADER, *([f"J{k}", name, 1] for k, name in enumerate(names))])
    member = SHEET if b"saw?" in unzipped(content)[SHEET] else "xl/sharedStrings.xml"
    content = edited(content, b"saw?</t>", b"saw</t><rPh><t>guide</t></rPh>", member)
    assert {each.name for each in read(content).machines} == {"saw", "_x0073_aw", "\N{WRENCH}"}


def test_cells_need_not_name_their_places(read):
    content = by_openpyxl([HEADER, ["a", "saw", 2]])
    for place in ("1", "2", "A1", "B1", "C1", "A2", "B2", "C2"):
        content = edited(content, f' r="{place}"'.encode(), b"")
    assert makespan(read(content)) == 2


# Formulas and errors


def test_formulas_saved_as_zero_are_refused_with_the_way_to_compute_them():
    with refused("row 2, column 'Duration'", "'=2*3'", "never computed", "recalculate"):
        osched.read(SAMPLES / "formulas-saved-as-zero.xlsx")


@each_writer
@pytest.mark.parametrize("cell", ["=1+1", "#N/A", "#DIV/0!"])
def test_a_cell_without_a_value_is_refused_wherever_it_is_used(write, cell, read):
    header = [*HEADER, "Step", "Operators", "Family", "Setup", "Release", "Due", "Weight"]
    row = ["a", "saw", 1, 1, "Ann", "x", 1, 0, 9, 2]
    cause = "never computed" if cell.startswith("=") else "error of a formula"
    for column, title in enumerate(header):
        with refused(f"row 2, column '{title}'", cause):
            read(write([header, [*row[:column], cell, *row[column + 1 :]]]))
    with refused("row 2, column 'mill'", cause):
        read(write([["Job", "saw", "mill"], ["a", 1, cell], ["b", 2, 3]]), "flowshop")
    with refused("row 1", cause):
        read(write([[*HEADER, cell], ["a", "saw", 1, 9]]))
    with pytest.warns(UserWarning, match="not used: 'Remark'"):
        assert makespan(read(write([[*HEADER, "Remark"], ["a", "saw", 1, cell]]))) == 1


@pytest.mark.parametrize("error", ["#N/A", "#BEZUG!", "#¡VALOR!", "Err:502"])
def test_an_error_that_was_saved_as_text_is_no_name(error, read):
    with refused("row 2, column 'operator'", "error of a formula"):
        read(f"job,machine,duration,operator\na,saw,1,{error}")


def test_formulas_count_as_their_saved_values(read):
    rows = [HEADER, ["a", ('="saw"', "saw"), ("=2*3", 6)], ["b", "saw", ("=4*5", 20)]]
    assert makespan(read(by_xlsxwriter(rows))) == 26
    content = by_xlsxwriter([*rows, ["c", "saw", ("=0*5", 0)]])
    with pytest.warns(UserWarning, match="C4 count as their saved 0"):
        assert makespan(read(content)) == 26
    computed = edited(content, b' fullCalcOnLoad="1"', b"", "xl/workbook.xml")
    assert makespan(read(computed)) == 26


def test_all_cells_of_an_uncomputed_array_are_refused(read):
    rows = [[*HEADER, "Remark", "Due"], ["a", "saw", 1, ArrayFormula("D2:E2", "=G1:H1")]]
    with refused("column 'Due'", "never computed"):
        read(by_openpyxl(rows))


# Times


@each_writer
@pytest.mark.parametrize("code", ["h:mm", "[h]:mm", "mm:ss", "[mm]", 'd "days" h:mm', "h:mm AM/PM"])
def test_a_length_of_any_size_is_read_in_any_format_of_time(write, code, read):
    hours = [0.5, 23.75, 24, 30, 24 * 59.5, 24 * 60, 24 * 100.25]
    rows = [["a", "saw", Formatted(each / 24, code)] for each in hours]
    model = read(write([["Job", "Machine", "Duration (h)"], *rows]))
    assert [time for task in model.tasks for time in task.durations.values()] == hours


@each_writer
def test_a_date_is_a_day_unless_it_shows_a_time(write, read):
    def due(value, code):
        rows = [[*HEADER, "Due"], ["a", "saw", "1 h", Formatted(value, code)]]
        return read(write(rows), start="2027-04-01")._data.job_dues[0] / 3600

    assert due(datetime(2027, 4, 2), "[$-407]dd.mm.yyyy;@") == 48
    assert due(datetime(2027, 4, 2, 14, 30), "dd.mm.yyyy hh:mm") == 38.5
    with pytest.warns(UserWarning, match="taken for the start of each day"):
        assert due(datetime(2027, 4, 2), "dd.mm.yyyy hh:mm") == 24


@each_writer
def test_a_unit_in_a_cells_format_counts(write, read):
    rows = [["a", "saw", Formatted(2, '0.0 "h"')], ["b", "saw", Formatted(2, '0 "min"')]]
    assert makespan(read(write([HEADER, *rows]))) == timedelta(hours=2, minutes=2)
    assert makespan(read(write([HEADER, rows[0]]))) == 2


def test_a_length_that_became_a_date_is_not_to_be_formatted_as_a_number(read):
    with refused("is a date, not a length of time; type the length anew"):
        read(by_openpyxl([HEADER, ["a", "saw", Formatted(datetime(2027, 5, 1), "d-mmm")]]))


def test_midnights_from_pandas_are_days():
    model = osched.read(SAMPLES / "pandas-midnights.xlsx")
    model.minimize("total_tardiness")
    assert makespan(model) == timedelta(0)


@pytest.mark.parametrize("name", FRAME_WRITERS)
@pytest.mark.parametrize("hour", [0, 9])
def test_a_frame_and_its_workbook_are_one_shop(name, hour, tmp_path):
    days = [datetime(2027, 4, 2), datetime(2027, 4, 3)]
    columns = {"job": ["a", "b"], "machine": "saw", "duration (h)": [1.5, 7], "release": days}
    frame = pd.DataFrame({**columns, "due": [days[1], days[1] + hour * HOUR], "weight": [2, None]})
    FRAME_WRITERS[name](frame.astype(object).where(frame.notna(), None), tmp_path / name)
    model = osched.read(tmp_path / name)
    assert facts(model) == facts(osched.read(frame))
    assert model._data.job_dues[0] == (24 if hour else 48) * 3600


def test_timedeltas_from_pandas_get_a_warning_whose_advice_is_right(read, tmp_path):
    with pytest.warns(
        UserWarning, match=r"timedelta that pandas or polars saved.*\(days\).*\[h\]:mm"
    ):
        osched.read(SAMPLES / "pandas-timedeltas.xlsx")
    book = openpyxl.load_workbook(SAMPLES / "pandas-timedeltas.xlsx")
    book.active["C1"] = "Duration (days)"
    book.save(tmp_path / "days.xlsx")
    assert makespan(osched.read(tmp_path / "days.xlsx")) == 35 / 24
    book.active["C1"] = "Duration (h)"
    book.active["C2"].number_format = book.active["C3"].number_format = "[h]:mm"
    book.save(tmp_path / "hours.xlsx")
    assert makespan(osched.read(tmp_path / "hours.xlsx")) == 35


@pytest.mark.parametrize("name", FRAME_WRITERS)
def test_timedeltas_that_became_days_are_not_read_in_silence(name, tmp_path):
    path, lengths = tmp_path / name, [5 * HOUR, 30 * HOUR]
    frame = pd.DataFrame({"job": ["a", "b"], "machine": "saw", "duration (h)": lengths})
    FRAME_WRITERS[name](frame, path)
    with pytest.warns(UserWarning, match="saved as a number of days"):
        osched.read(path)
    FRAME_WRITERS[name](frame.rename(columns={"duration (h)": "duration"}), path)
    with refused("has no unit", "(days)"):
        osched.read(path, start="2027-04-01")


def test_thirds_of_an_hour_are_not_taken_for_days(read):
    rows = [["Job", "Machine", "Duration (h)"], ["a", "saw", 1 / 3], ["b", "saw", 5 / 12]]
    assert makespan(read(by_openpyxl(rows))) == 0.75


def test_a_schedule_whose_timedeltas_became_days_is_refused(read, tmp_path):
    model = read("job,machine,duration\na,saw,1:30\na,mill,1:00")
    model.solve(threads=1).to_frame().to_excel(tmp_path / "plan.xlsx")
    with refused("0.0625 may be seconds, or a timedelta"):
        model.check(tmp_path / "plan.xlsx")


def test_a_workbook_that_osched_wrote_keeps_its_midnights(tmp_path):
    model = osched.Model(start=datetime(2027, 4, 1))
    model.add_job("a", due=datetime(2027, 4, 2)).add_task(model.add_machine("saw"), HOUR)
    model.save(tmp_path / "shop.xlsx")
    with pytest.warns(UserWarning, match="taken for the start of each day"):
        assert osched.read(tmp_path / "shop.xlsx")._data.job_dues == {0: 24 * 3600}


# Limits and damage

SMALL = [HEADER, ["a", "saw", 2]]
ONE = '<table:table-cell office:value-type="float" office:value="1" {}/>'


def ods_row(cell, rows=1):
    return f'<table:table-row table:number-rows-repeated="{rows}">{cell}</table:table-row>'


def with_merges(*references):
    merges = "".join(f'<mergeCell ref="{each}"/>' for each in references)
    return edited(by_openpyxl(SMALL), b"</sheetData>", f"</sheetData>{merges}".encode())


def with_rows(numbers, column):
    rows = "".join(f'<row r="{n}"><c r="{column}{n}"><v>1</v></c></row>' for n in numbers)
    return edited(by_openpyxl(SMALL), b"</sheetData>", f"{rows}</sheetData>".encode())


def with_circular_sectors():
    """An .xls file whose workbook is a short stream that never ends."""
    content = bytearray((SAMPLES / "libreoffice.xls").read_bytes())
    entry = content.index("Workbook".encode("utf-16-le"))
    struct.pack_into("<ii", content, entry + 116, 0, 100)
    (table,) = struct.unpack_from("<i", content, 60)
    struct.pack_into("<i", content, 512 * (table + 1), 0)
    return bytes(content)


BAD_FILES = {
    "a far row": (lambda: with_rows([10**12], "A"), "limit of 2,100,000 rows"),
    "a far column": (lambda: with_rows([3], "ZZZ"), "limit of 16,384 columns"),
    "many far cells": (lambda: with_rows(range(3, 700), "XFD"), "10,000,000 cells"),
    "repeated rows": (lambda: ods_of(ods_row(ONE.format(""), 10**12)), "limit of 2,100,000 rows"),
    "repeated columns": (
        lambda: ods_of(ods_row(ONE.format('table:number-columns-repeated="1000000000000"'))),
        "limit of 16,384 columns",
    ),
    "no number": (lambda: edited(by_openpyxl(SMALL), b"<v>2<", b"<v>NaN<"), "cell C2"),
    "a cut sheet": (lambda: edited(by_openpyxl(SMALL), b"</worksheet>", b""), "damaged"),
    "a cut xls": (lambda: by_xlwt(SMALL)[:1500], "damaged"),
    "a circle": (with_circular_sectors, "form a circle"),
    "entities": (
        lambda: edited(by_openpyxl(SMALL), b"<worksheet", b"<!DOCTYPE a><worksheet"),
        "XML entities",
    ),
    "a password": (
        lambda: b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"),
        "needs a password",
    ),
    "xlsb": (
        lambda: zipped(
            {
                name.replace("workbook.xml", "workbook.bin"): part.replace(b"k.xml", b"k.bin")
                for name, part in unzipped(by_openpyxl(SMALL)).items()
            }
        ),
        "an .xlsb workbook; save it as .xlsx",
    ),
    "a text": (
        lambda: zipped({"mimetype": "application/vnd.oasis.opendocument.text", "content.xml": ""}),
        "not a spreadsheet",
    ),
}


@pytest.mark.parametrize("case", BAD_FILES)
def test_a_bad_workbook_is_refused_with_its_cause(case, read):
    make, phrase = BAD_FILES[case]
    with refused("shop", phrase):
        read(make())


def test_empty_space_up_to_the_edge_of_a_sheet_costs_nothing(read):
    empty = ods_row('<table:table-cell table:number-columns-repeated="16384"/>', 1_048_000)
    padded = edited(
        as_ods(SMALL), b"</table:table>", f"{empty}</table:table>".encode(), "content.xml"
    )
    assert makespan(read(padded)) == makespan(read(with_merges("C2:XFD1048576"))) == 2


def test_only_xls_needs_the_extra_to_be_read(read, monkeypatch):
    contents = [write(SMALL) for write in (by_openpyxl, as_ods, by_xlwt)]
    for module in ("openpyxl", "xlrd", "xlsxwriter"):
        monkeypatch.setitem(sys.modules, module, None)
    assert [makespan(read(content)) for content in contents[:2]] == [2, 2]
    with refused('pip install "osched[excel]"'):
        read(contents[2])


def with_xlsxwriter(fill):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        fill(book, book.add_worksheet())
    return file.getvalue()


@pytest.mark.parametrize("label", [{"total_string": "Total"}, {"total_string": "Ergebnis"}, {}])
def test_the_totals_row_of_an_excel_table_is_no_operation(label, read):
    columns = [
        {"header": "Job", **label},
        {"header": "Machine", "total_function": "count", "total_value": 2},
        {"header": "Duration", "total_function": "sum", "total_value": 3},
    ]
    table = {"data": [["a", "saw", 1], ["b", "saw", 2]], "total_row": True, "columns": columns}
    with pytest.warns(UserWarning, match="row 4: a row of totals is not used"):
        assert makespan(read(with_xlsxwriter(lambda _, s: s.add_table("A1:C4", table)))) == 3


@pytest.mark.parametrize("write", [by_openpyxl, as_strict, by_xlsxwriter, as_ods])
def test_a_row_of_sums_is_no_job_whatever_its_label(write, read):
    sums = ["Load", "=SUM(B2:B3)", "=SUBTOTAL(9,C$2:C$3)"]
    with pytest.warns(UserWarning, match="row 4: a row of totals is not used"):
        model = read(write([["Job", "M1", "M2"], ["a", 1, 2], ["b", 3, 4], sums]), "flowshop")
    assert len(model.jobs) == 2


def test_sums_that_share_a_formula_are_totals_too(read):
    sums = ["Load", ("=SUM(B2:B3)", 4), ("=SUM(C2:C3)", 6)]
    content = by_xlsxwriter([["Job", "M1", "M2"], ["a", 1, 2], ["b", 3, 4], sums])
    content = edited(content, b"<f>SUM(B", b'<f t="shared" ref="B4:C4" si="0">SUM(B')
    content = edited(content, b"<f>SUM(C2:C3)</f>", b'<f t="shared" si="0"/>')
    with pytest.warns(UserWarning, match="a row of totals"):
        assert len(read(content, "flowshop").jobs) == 2


def test_a_sum_may_be_the_time_of_an_operation(read):
    rows = [HEADER, ["a", "saw", 1], ["b", "saw", 2], ["c", "saw", ("=SUM(C2:C3)", 3)]]
    assert makespan(read(by_xlsxwriter(rows))) == 6
    rows = [["Job", "Duration"], ["a", 1], ["b", 2], ["c", ("=MAX(B2:B3)", 2)]]
    assert makespan(read(by_xlsxwriter(rows))) == 5


def test_zeros_are_refused_in_a_workbook_that_is_only_calculated_on_demand(read):
    def fill(book, sheet):
        book.set_calc_mode("manual")
        sheet.write_row(0, 0, HEADER)
        sheet.write_row(1, 0, ["a", "saw", "=1+2"])

    with refused("never computed"):
        read(with_xlsxwriter(fill))


def test_the_zeros_that_fill_an_array_get_a_warning(read):
    def fill(_, sheet):
        for number, row in enumerate([HEADER, ["a", "saw"], ["b", "saw"]]):
            sheet.write_row(number, 0, row)
        sheet.write_array_formula("C2:C3", "{={3;4}}", None, 3)

    with pytest.warns(UserWarning, match="such as C3 count as their saved 0"):
        read(with_xlsxwriter(fill))


@pytest.mark.parametrize(
    ("value", "code", "minutes"),
    [(130, r"00\:00", 90), (45, '0":"00', 45), (13000, r"00\:00\:00", 90), (7, '0 "min/pc"', 7)],
)
def test_colons_and_units_that_only_a_format_adds_count(value, code, minutes, read):
    rows = [HEADER, ["a", "saw", Formatted(value, code)], ["b", "saw", "1 h"]]
    content = by_openpyxl([[*rows[0], "Due (h)"], *rows[1:]])
    assert makespan(read(content, start="2027-03-01")) == HOUR + timedelta(minutes=minutes)


def test_colons_that_only_a_format_adds_count_in_ods(read):
    content = as_ods([[*HEADER[:2], "Duration (h)"], ["a", "saw", 130]])
    assert makespan(read(edited(content, b">130 <", b">01:30<", "content.xml"))) == 1.5


@each_writer
def test_a_second_table_beside_the_first_is_not_read_in_silence(write, read):
    def beside(*right):
        left = [HEADER, ["a", "saw", 1], ["b", "saw", 2], ["c", "saw", 3]]
        return write([[*row, None, *more] for row, more in zip_longest(left, right, fillvalue=[])])

    with refused("'Machine' begins a second table"):
        read(beside(["Machine", "Operator"], ["saw", "Ann"]))
    with pytest.warns(UserWarning, match="'Operator' in E1 may begin a second table"):
        read(beside(["Operator"], ["Ann"], ["Bob"]))
    assert makespan(read(beside(["Operator"], ["Ann"], ["Bob"], ["Ann"]))) == 6
    assert makespan(read(beside(["Due"], [4]))) == 6


@each_writer
def test_a_heading_across_the_table_is_a_job_only_above_rows_without_one(write, read):
    rows = [HEADER, ["Week 1"], ["a", "saw", 1], ["b"], [None, "saw", 2], ["Printed today"]]
    with pytest.warns(UserWarning, match="spans the table as a heading") as caught:
        model = read(write(rows, ["A2:C2", "A4:C4", "A6:C6"]))
    assert (len(caught), [job.name for job in model.jobs]) == (2, ["a", "b"])


GROUPS = {
    "steps": (
        [[None, "Op 1", None, "Op 2"], ["Job", "Machine", "Time (h)", "Machine", "Time (h)"]],
        ["a", "saw", 1, "mill", 2],
        "Job,Machine 1,Time 1 (h),Machine 2,Time 2 (h)",
    ),
    "setups": (
        [[None, "Run time", None, "Setup"], ["Job", "saw", "mill", "saw", "mill"]],
        ["a", 1, 2, 3, 4],
        "Job,saw,mill,saw setup,mill setup",
    ),
    "units": (
        [[None, "Hours", None, "Minutes"], ["Job", "saw", "mill", "Release", "Due"]],
        ["a", 1, 2, 3, 4],
        "Job,saw (h),mill (h),Release (min),Due (min)",
    ),
}


@each_writer
@pytest.mark.parametrize("case", GROUPS)
def test_a_label_above_a_group_of_headers_counts_for_each(write, case, read):
    headers, row, plain = GROUPS[case]
    expected = read(f"{plain}\n{','.join(map(str, row))}", "flowshop")
    model = read(write([*headers, row], ["B1:C1", "D1:E1"]), "flowshop")
    assert model.to_dict() == expected.to_dict()


@pytest.mark.parametrize("name", [None, "shop.xlsx", "shop.ods"])
@pytest.mark.parametrize("axes", [("Job", "Machine"), ("Machine", "Job")])
def test_a_pivot_table_of_pandas_is_its_matrix(name, axes, read, tmp_path):
    rows = [["a", "x", 1], ["a", "y", 2], ["b", "x", 3], ["b", "y", 4]]
    source = pd.DataFrame(rows, columns=HEADER).pivot(index=axes[0], columns=axes[1])
    if name:
        source.to_excel(tmp_path / name)
        source = tmp_path / name
    expected = read("Job,x,y\na,1,2\nb,3,4", "flowshop")
    assert osched.read(source, "flowshop").to_dict() == expected.to_dict()


def test_a_frame_may_have_its_units_in_a_second_level_of_headers():
    levels = pd.MultiIndex.from_tuples([("Job", ""), ("Duration", "min"), ("Release", "h")])
    assert makespan(osched.read(pd.DataFrame([["a", 30, 2]], columns=levels))) == 2.5 * HOUR


def test_several_cells_that_are_no_times_are_reported_in_one_run(read):
    rows = [[*HEADER, "Due"], ["a", "saw", "soon", 4], ["b", "saw", 1, "#REF!"]]
    with pytest.raises(osched.OschedError, match=r"(?s)'soon' is not a time.*'#REF!' is the error"):
        read(by_openpyxl(rows))

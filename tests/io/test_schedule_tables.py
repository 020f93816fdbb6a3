"""Schedules as CSV, xlsx, data frames and text."""

import csv
import os
from datetime import datetime, timedelta
from fractions import Fraction

import openpyxl
import pandas
import polars
import pytest

import osched
from osched._io.tables.grids import read_grids
from osched._text import width
from tests.generators.everything import BERLIN, HOUR, MODELS
from tests.support import refused

FORMULAS = ["=1+1", "+SUM(A1)", "-2", "@cmd", " =x", "\t=y", "#N/A"]
NAMES = [
    *FORMULAS,
    *(
        "'=1+1",
        '="a"',
        "007",
        "1",
        "0",
        "2.0",
        "1e3",
        "2027-03-04",
        "a,b;c",
        'a "b"',
        "two\nlines",
        "日本語",
    ),
    *("gear", "Gear", " gear", "", " ", None, "bell\x07", "nul\0", "\ud800", "None", "nan"),
]


def named(names):
    """Each job can run on its own machine only, and at its own time only."""
    model = osched.Model()
    for time, name in enumerate(names):
        job = model.add_job(name, release=time, deadline=time + 1)
        job.add_task(model.add_machine(name), 1, name=name)
    return model


def in_real_time(start, unit):
    model = osched.Model(start=start)
    machine, job = model.add_machine(), model.add_job()
    for _ in range(8):
        job.add_task(machine, unit)
    return model


SHOPS = {
    **MODELS,
    "names": lambda: named(NAMES),
    "numerals": lambda: named(["3", "1", "1001"]),
    "thirds": lambda: osched.flow_shop([[Fraction(1, 3), 1.125], [1e-3, 2]]),
    "large": lambda: osched.flow_shop([[10**17 + 1, 10**17 + 1]]),
    "hours": lambda: in_real_time(None, 7.5 * HOUR),
    "microseconds": lambda: in_real_time(None, timedelta(microseconds=1001)),
    "midnights": lambda: in_real_time(datetime(2027, 1, 1), 24 * HOUR),
    "clock change": lambda: in_real_time(datetime(2027, 10, 31, 1, tzinfo=BERLIN), HOUR / 2),
}


@pytest.mark.parametrize("form", ["csv", "xlsx", "json", "frame"])
@pytest.mark.parametrize("shop", SHOPS)
def test_a_schedule_reads_back_as_itself(shop, form, tmp_path):
    model = SHOPS[shop]()
    result, path = model.solve(threads=1), tmp_path / f"plan.{form}"
    if form != "frame":
        result.save(path)
    saved = result.to_frame() if form == "frame" else path
    assert model.check(saved) == []
    again = model.solve(start_from=saved, threads=1, work_limit=0)
    assert again.objective == result.objective


def test_a_name_that_looks_like_a_formula_stays_text(tmp_path):
    schedule = named(FORMULAS).solve().schedule
    schedule.save(tmp_path / "plan.xlsx")
    cells = openpyxl.load_workbook(tmp_path / "plan.xlsx")["schedule"]["A"][1:]
    assert [(cell.value, cell.data_type) for cell in cells] == [(name, "s") for name in FORMULAS]
    schedule.save(tmp_path / "plan.csv")
    with open(tmp_path / "plan.csv", encoding="utf-8-sig", newline="") as file:
        jobs = [row["job"] for row in csv.DictReader(file)]
    assert jobs == [*(f"'{name.lstrip()}" for name in FORMULAS[:-1]), "#N/A"]
    # In another order, only the names can match the rows.
    for path in tmp_path.iterdir():
        assert {each.kind for each in named(FORMULAS[::-1]).check(path)} == {"release", "deadline"}


def test_a_workbook_has_real_dates_on_the_local_clock_and_a_summary(tmp_path):
    model = in_real_time(datetime(2027, 3, 28, 1, tzinfo=BERLIN), HOUR)
    model.solve().save(tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    header, first, *_ = book["schedule"].values
    assert header == ("job", "operation", "machine", "start", "end")
    assert first == (0, 0, 0, datetime(2027, 3, 28, 1), datetime(2027, 3, 28, 3))
    facts = dict(zip(*book["summary"].values, strict=True))
    assert (facts["status"], facts["objective"]) == ("optimal", 8 * HOUR)


@pytest.mark.parametrize("spelling", ["%d.%m.%Y %H:%M", "%m/%d/%Y %I:%M %p", "%d/%m/%y %H:%M"])
def test_a_schedule_reads_back_after_a_spreadsheet_has_respelled_its_dates(spelling, tmp_path):
    model, path = in_real_time(datetime(2027, 3, 12, 8), 5 * HOUR), tmp_path / "plan.csv"
    frame = model.solve().to_frame()
    frame.to_csv(path, date_format=spelling)
    assert model.check(path) == []
    frame[:1].to_csv(path, date_format="%d/%m/%Y %H:%M")
    with refused("row 2, column 'start'", "may be 12 March or 3 December"):
        model.check(path)


def test_a_name_that_a_spreadsheet_made_a_number_still_tells_its_item(tmp_path):
    (tmp_path / "plan.csv").write_text("job,operation,start\n1,1,0\n2.0,2.0,1\n7,7,2\n")
    assert named(["01", "2", "007"]).check(tmp_path / "plan.csv") == []


def test_a_schedule_in_real_time_may_leave_out_the_seconds(tmp_path):
    rows = "".join(f"0,{k},{k}:30\n" for k in range(8))
    (tmp_path / "plan.csv").write_text(f"job,operation,start\n{rows}")
    assert in_real_time(None, HOUR).check(tmp_path / "plan.csv") == []
    assert in_real_time(None, 1.1 * HOUR).check(tmp_path / "plan.csv")


def test_a_local_time_that_the_clocks_show_twice_is_refused(tmp_path):
    (tmp_path / "plan.csv").write_text("job,operation,start\n0,0,2027-10-31 02:30\n")
    with refused("row 2, column 'start'", "when the clocks change", "2027-10-31T02:30:00+02:00"):
        SHOPS["clock change"]().check(tmp_path / "plan.csv")


@pytest.mark.parametrize("library", [pandas, polars])
def test_a_frame_from_elsewhere_is_checked_by_its_names(library):
    columns = {
        "Job": [1001, 1, 3],
        "Task": [1001, 1, 3],
        "Start": [2.0, 1.0, 0.0],
        "note": [None] * 3,
    }
    model = SHOPS["numerals"]()
    assert model.check(library.DataFrame(columns)) == []
    (violation,) = model.check(library.DataFrame({**columns, "Start": [2, 1, 5]}))
    assert (violation.kind, violation.tasks[0].name) == ("deadline", "3")
    with refused("row 1 has no start"):
        model.check(library.DataFrame({**columns, "Start": [2, None, 0]}))


def test_a_frame_has_columns_of_the_models_types():
    frame = MODELS["dates"]().solve().to_frame()
    assert list(frame) == ["job", "operation", "machine", "start", "end"]
    assert list(frame["machine"]) == ["oven", "press"] * 2
    assert (frame["end"] - frame["start"]).min() == HOUR / 2


def test_the_text_is_aligned_and_cannot_steer_a_terminal():
    lines = str(named(["日本語", "e\u0301", "a\nb\x9b2J"]).solve().schedule).split("\n")
    assert len(lines) == 4
    assert len({width(line) for line in lines}) == 1
    assert lines[3].startswith(r"a\nb\x9b2J  ")
    assert [width("日本語"), width("e\u0301")] == [6, 1]


def test_what_cannot_be_saved_is_refused_and_leaves_no_file(tmp_path):
    model = osched.open_shop([[2]])
    with refused("must end in .json, .csv or .xlsx"):
        model.solve().save(tmp_path / "plan.xls")
    with refused("the path must be a string or a Path"):
        model.solve().save(None)
    model.add_deadline(1)
    with refused("there is no schedule"):
        model.solve().save(tmp_path / "plan.csv")
    assert list(tmp_path.iterdir()) == []


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX permissions")
def test_a_replaced_file_keeps_its_permissions(tmp_path):
    (tmp_path / "plan.csv").touch(0o600)
    osched.open_shop([[2]]).solve().save(tmp_path / "plan.csv")
    assert (tmp_path / "plan.csv").stat().st_mode & 0o777 == 0o600


def test_a_name_that_looks_like_a_workbooks_markup_stays_text(tmp_path):
    names = ["<r><t>a</t></r>", "<r>&</r>", "a_x000D_b", "http://a.b", "{=1}"]
    model = named(names)
    model.solve().save(tmp_path / "plan.xlsx")
    rows = read_grids(tmp_path / "plan.xlsx")[0].rows[1:]
    assert [row[0] for row in rows] == names


def test_a_name_that_no_cell_can_hold_is_not_cut_short(tmp_path):
    with refused("an xlsx cell holds at most 32,767 characters"):
        named(["x" * 40_000]).solve().save(tmp_path / "plan.xlsx")


def test_a_schedule_may_repeat_its_header_and_end_in_totals(tmp_path):
    header = "job,operation,start\n"
    (tmp_path / "plan.csv").write_text(f"{header}a,a,0\n{header}b,b,1\nTotal,2,\n")
    assert named(["a", "b"]).check(tmp_path / "plan.csv") == []


def test_a_schedule_without_its_header_is_told_what_was_found(tmp_path):
    (tmp_path / "plan.csv").write_text("Week 3\nlot,operation,start\na,a,0\n")
    with refused("names the columns job", "but found 'lot', 'operation', 'start'"):
        named(["a"]).check(tmp_path / "plan.csv")

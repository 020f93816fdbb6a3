"""Dates and lengths of time mean what their formats show."""

from datetime import datetime, timedelta

import openpyxl
import pandas as pd
import polars as pl
import pytest

import osched
from tests.generators.files.tables import facts
from tests.generators.files.workbooks import Formatted, as_ods, by_openpyxl
from tests.io.workbooks.support import HEADER, HOUR, SAMPLES, each_writer, edited, makespan
from tests.support import refused

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
FRAME_WRITERS = {
    "openpyxl.xlsx": lambda frame, path: frame.to_excel(path, engine="openpyxl", index=False),
    "xlsxwriter.xlsx": lambda frame, path: frame.to_excel(path, engine="xlsxwriter", index=False),
    "odfpy.ods": lambda frame, path: frame.to_excel(path, index=False),
    "polars.xlsx": lambda frame, path: pl.DataFrame(frame.to_dict("list")).write_excel(path),
}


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

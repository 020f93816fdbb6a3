"""Dates, zones and lengths of time in the cells of a table."""

from datetime import date, datetime, timedelta
from zoneinfo import ZoneInfo

import pandas as pd
import polars as pl
import pytest
import pytz

import osched
from tests.generators.files.tables import facts
from tests.support import refused, run_command

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
BERLIN = "Europe/Berlin"
HOUR = 3600


def shop(**columns):
    return pd.DataFrame({"job": ["a"], "machine": "saw", "duration (h)": 1, **columns})


@pytest.mark.parametrize("library", ["pandas", "polars"])
def test_midnights_with_a_zone_are_days_of_that_zone(library):
    # The clocks go forward on the 28th.
    days = {"release": [datetime(2027, 3, 27)], "due": [datetime(2027, 3, 28)]}
    zoned = {key: [day.replace(tzinfo=ZoneInfo(BERLIN))] for key, (day,) in days.items()}
    columns = {"job": ["a"], "machine": ["saw"], "duration (h)": [1], **zoned}
    model = osched.read((pd if library == "pandas" else pl).DataFrame(columns))
    assert model._data.clock.origin == zoned["release"][0]
    assert model._data.job_dues == {0: 47 * HOUR}


def test_a_stop_from_a_time_of_day_to_midnights_gets_a_warning():
    stops = {"machine": ["saw"], "start": datetime(2027, 3, 1, 22), "end": datetime(2027, 3, 2)}
    with pytest.warns(UserWarning, match="through that day.*'2027-03-02 00:00'"):
        osched.read(shop(), downtime=pd.DataFrame(stops), start="2027-03-01")
    stops["end"] = "2027-03-02 00:00"
    model = osched.read(shop(), downtime=pd.DataFrame(stops), start="2027-03-01")
    assert [tuple(stop) for stop in model._data.stops] == [(0, 22 * HOUR, 24 * HOUR)]


@pytest.mark.parametrize("is_given", [True, False])
@pytest.mark.parametrize("due", ["2027-03-30 12:00", date(2027, 3, 30), "2027-10-31 02:30"])
def test_a_zone_of_pytz_is_that_of_zoneinfo(due, is_given):
    def read(start):
        stops = pd.DataFrame({"machine": ["saw"], "start": "2027-03-28 01:00", "duration (h)": 4})
        frame = shop(due=due, release=pd.Series([start], dtype=object))
        return osched.read(frame, downtime=stops, start=start if is_given else None)

    start = datetime(2027, 3, 27, 8)
    model = read(pytz.timezone(BERLIN).localize(start))
    assert facts(model) == facts(read(start.replace(tzinfo=ZoneInfo(BERLIN))))
    assert [tuple(stop) for stop in model._data.stops] == [(0, 17 * HOUR, 21 * HOUR)]


def test_the_two_moments_of_a_repeated_hour_stay_apart():
    moments = [datetime(2027, 10, 31, 2, 30, fold=k, tzinfo=ZoneInfo(BERLIN)) for k in (0, 1)]
    frame = shop(job=["a", "b"], due=pd.Series(moments, dtype=object))
    model = osched.read(frame, start=moments[0].replace(hour=0))
    assert model._data.job_dues == {0: 2 * HOUR, 1: 3 * HOUR}


@pytest.mark.parametrize(
    ("text", "moment"),
    [
        ("2. März 2027 14:00 Uhr", datetime(2027, 3, 2, 14)),
        ("Di, 02.03.2027 um 14:00", datetime(2027, 3, 2, 14)),
        ("Mittwoch, den 1. Dez. 2027", datetime(2027, 12, 1)),
        ("1er août 2027 à 14:00", datetime(2027, 8, 1, 14)),
        ("mar. 2 févr. 2027", datetime(2027, 2, 2)),
        ("2 juil. 2027", datetime(2027, 7, 2)),
        ("martes, 2 de marzo de 2027", datetime(2027, 3, 2)),
        ("2-ene-2027 2:00 p. m.", datetime(2027, 1, 2, 14)),
        ("Mar 2 2027", datetime(2027, 3, 2)),
        ("Mar. 2, 2027", datetime(2027, 3, 2)),
    ],
)
def test_dates_in_german_french_and_spanish(text, moment):
    assert osched.read(shop(release=text))._data.clock.origin == moment


def test_a_month_that_may_be_june_or_july_is_refused():
    with refused("'2 jui 2027' is not a time"):
        osched.read(shop(release="2 jui 2027"))


@pytest.mark.parametrize(
    "text",
    ["25,5 Std.", "1 Tag 1:30", "25 heures et 30 minutes", "1 día, 90 minutos", "25 h and 30 min"],
)
def test_lengths_in_german_french_and_spanish(text):
    assert osched.read(shop(**{"duration (h)": text})).solve(threads=1).objective == 25.5


def test_a_unit_may_be_abbreviated(tmp_path):
    (tmp_path / "shop.csv").write_text(
        "job_id,processing_time,arrival_time,machine_id\n"
        "A,3.0,2027-01-04T08:00:00,M1\nB,2.0,2027-01-04T09:00:00,M1\n"
    )
    for unit in ("h", "hr", "hours"):
        model = osched.read(tmp_path / "shop.csv", unit=unit)
        assert model.solve(threads=1).objective == timedelta(hours=5)
    assert "5:00:00" in run_command("solve", tmp_path / "shop.csv", "--unit", "h").stdout

"""Shops in CSV files, workbooks and data frames."""

import json
from datetime import UTC, date, datetime, timedelta
from fractions import Fraction

import pandas as pd
import polars as pl
import pytest

import osched
from tests.generators.files.packing import zipped
from tests.generators.files.tables import cells, facts, named, read_table
from tests.support import ROOT, refused, run_command

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
WORKSHOP = ROOT / "examples" / "workshop.csv"
HEADER = "job,machine,duration"
SHOP = {"a": [{"saw": 2}, {"mill": 1.5}], "b": [{"mill": 3}]}
DATED = "job,machine,duration (h),release,due\na,saw,1,2027-03-01,{}\n"
FAMILIES = f"{HEADER},family\na,saw,2,x\nb,saw,3,y\n"


@pytest.fixture
def read(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return read_table


def due(model):
    return model._data.clock.moment(model._data.job_dues[0])


@pytest.mark.parametrize(
    ("content", "kind"),
    [
        (f"{HEADER}\na,saw,2\nb,mill,3\na,mill,1.5\n", None),
        (f"{HEADER}\na,,\n,saw,2\n,mill,1.5\n{HEADER}\nb,,\n,mill,3\n", None),
        ("Order,Op,Machine,Hours\na,Op 10,mill,1:30\na,Op 9,saw,2\nb,Op 1,mill,180 min\n", None),
        (f"{HEADER}\n,,h\na,saw,2:00\na,mill,PT1H30M\nb,mill,3\n", None),
        ("WO#,Oper Seq,Work Ctr,Est. Hours\na,2,mill,1h30\na,1,saw,2\nb,1,mill,3\n", None),
        ("job,step,saw,mill\na,2,,1.5\na,1,2,\nb,1,-,3\n", "flexible"),
        ("job;route\na;saw[2] -> mill[1,5]\nb;mill (3)\n", None),
        ("job,machine 1,time 1,machine 2,time 2\na,saw,2,mill,1.5\nb,mill,3\n", None),
        (",saw,mill\na,2,1.5\nb,-,3\n", "flowshop"),
        ("machine,a,b\nsaw,2,\nmill,1.5,3\n", "openshop"),
        (
            {
                "Route": cells("job,O2,O1\na,mill,saw\nb,,mill"),
                "Times": cells("job,O1,O2\nb,3\na,2,1.5"),
            },
            None,
        ),
        (
            {
                "Route": cells("job,O1,O2\na,saw,mill\nb,mill"),
                "Times": cells("job,mill,saw\na,1.5,2\nb,3"),
            },
            None,
        ),
    ],
)
def test_each_layout_gives_the_same_shop(read, content, kind):
    model = read(content, kind)
    assert named(model) == SHOP
    assert {job.ordered for job in model.jobs} == {kind != "openshop"}


@pytest.mark.parametrize("cell", ["M1 | M2", "M1;M2", "M1, M2", "M1/M2", "[M1 M2]", "['M1', 'M2']"])
def test_a_cell_may_list_machines(read, cell):
    assert named(read(f'{HEADER}\na,"{cell}",2\n')) == {"a": [{"M1": 2, "M2": 2}]}


def test_alternatives_may_have_a_column_or_rows_of_their_own(read):
    assert named(read(f"{HEADER},alternatives\na,x,2,y\n")) == {"a": [{"x": 2, "y": 2}]}
    assert named(read(f"{HEADER},step\na,x,2,1\na,y,5,1\n")) == {"a": [{"x": 2, "y": 5}]}


@pytest.mark.parametrize(
    ("content", "kind"),
    [
        (f"{HEADER}\na,x | y,2 | 5\n", None),
        (f'{HEADER}\na,"[x, y]","[2, 5]"\n', None),
        (f"{HEADER},alternatives\na,x,2;5,y\n", None),
        ("job,route\na,x|y[2|5]\n", None),
        ("job,operation,x,y\na,cut,2,5\n", "flexible"),
    ],
)
def test_each_choice_may_have_its_own_time(read, content, kind):
    assert named(read(content, kind)) == {"a": [{"x": 2, "y": 5}]}


def test_a_column_named_after_a_letter_is_a_machine_and_no_unit(read):
    model = read("job,Machine C,Machine D\na,1,2\n", "flowshop")
    assert named(model) == {"a": [{"Machine C": 1}, {"Machine D": 2}]}


def test_an_operation_without_a_name_is_known_by_its_step(read):
    frame = read(f"{HEADER},step\na,x,1,0020\na,y,1,0010\n").solve().to_frame()
    assert list(zip(frame["operation"], frame["machine"], strict=True)) == [
        ("10", "y"),
        ("20", "x"),
    ]


@pytest.mark.parametrize(
    ("cell", "meant"),
    [
        ("0.333333333", Fraction(1, 3)),
        ("1.66666666666667", Fraction(5, 3)),
        ("0.30000000000000004", Fraction(3, 10)),
        ("0.333333", Fraction("0.333333")),
        ("0.33333334", Fraction("0.33333334")),
    ],
)
def test_only_the_rounding_of_a_formula_is_undone(read, cell, meant):
    assert read(f"{HEADER}\na,x,{cell}\n")._data.durations == [meant]


def test_without_families_the_setups_are_between_jobs(read):
    model = read(f"{HEADER}\na,saw,2\nb,saw,3\n", setups=",a,b\na,0,4\nb,9,0\n")
    assert model.solve().objective == 2 + 4 + 3


def test_a_stop_may_be_for_all_machines(read):
    stop = "machine,start,end\nAll,0,10\n"
    assert list(read(f"{HEADER}\na,x,2\nb,y,2\n", downtime=stop).solve().schedule.starts) == [
        10,
        10,
    ]
    model = read(f"{HEADER}\na,all,2\nb,y,20\n", downtime=stop)
    assert list(model.solve().schedule.starts) == [10, 0]


def test_a_job_that_is_overdue_at_a_given_start_is_late_from_then(read):
    with pytest.warns(UserWarning, match="'2027-03-02' is before the plan starts; the lateness"):
        model = read(DATED.format("2027-03-02"), start="2027-03-08 06:00")
    model.minimize("total_tardiness")
    assert model.solve().objective == timedelta(hours=1)
    with refused("column 'deadline'", "before the plan starts"):
        read(DATED.format("2027-03-02").replace("due", "deadline"), start="2027-03-08")


def test_dates_may_be_eight_digits_or_begin_with_a_short_year(read):
    end, shop = datetime(2027, 3, 18), "job,machine,hours,release,due\na,x,1,20270315,20270317"
    assert due(read(shop)) == due(osched.read(pd.read_csv("shop.csv"))) == end
    assert due(read(DATED.format("27-03-17"), date_order="ymd")) == end
    assert due(read(DATED.format("17-03-27"), date_order="dmy")) == end
    assert due(read("job,machine,time (s),due (s)\na,x,1,20270317")) == 20270317


def test_deadlines_operators_and_an_open_shop_bind(read):
    assert read(f"{HEADER},deadline\na,saw,2,1\n").solve().status == "infeasible"
    assert read(f"{HEADER},operator\na,saw,2,fitter\nb,mill,3,fitter\n").solve().objective == 5
    shop = f"{HEADER}\na,x,2\na,y,2\nb,x,2\nb,y,2\n"
    assert [read(shop, kind).solve().objective for kind in (None, "openshop")] == [6, 4]


@pytest.mark.parametrize(
    "setups",
    [
        "machine,from,to,setup\nsaw,x,y,4\n,y,x,9\n,,x,1\n",
        "from,to,time\nx,y,4\ny,x,9\ninitial,x,1\n",
        ",x,y\nx,,4\ny,9,0\ninitial,1,\n",
    ],
)
def test_setups_and_downtime_come_from_files_or_sheets(read, setups):
    assert read(FAMILIES, setups=setups).solve().objective == 1 + 2 + 4 + 3
    stops = "machine,start,duration\nsaw,8,2\n"
    model = read(FAMILIES, setups=setups, downtime=stops)
    assert model.solve().objective == 13
    sheets = {"Stops": cells(stops), "Plan": cells(FAMILIES), "Setup times": cells(setups)}
    assert facts(read(sheets)) == facts(model)


def test_frames_and_workbooks_give_the_model_of_the_file(tmp_path):
    frame = pd.read_csv(WORKSHOP, parse_dates=["Release", "Due"])
    frame.to_excel(tmp_path / "shop.xlsx", index=False)
    sources = [frame, frame.set_index("Job"), frame.convert_dtypes(), {"plan": frame}]
    sources += [pl.read_csv(WORKSHOP, try_parse_dates=True), tmp_path / "shop.xlsx"]
    for source in sources:
        assert facts(osched.read(source)) == facts(osched.read(WORKSHOP))
    columns = {"job": ["a"], "machine": [["x", "y"]], "duration": [0.1]}
    for frame in (
        pd.DataFrame(columns).astype({"duration": "float32"}),
        pl.DataFrame(columns, schema_overrides={"duration": pl.Float32}),
    ):
        assert named(osched.read(frame)) == {"a": [{"x": 0.1, "y": 0.1}]}
    with refused("the table, row 0, column 'duration': -1 is negative"):
        osched.read(pd.DataFrame({**columns, "duration": [-1]}))


def test_a_day_without_a_time_is_due_at_its_end(read):
    end = datetime(2027, 3, 6)
    header, row = cells(DATED)
    frame = pd.DataFrame([[*row[:4], datetime(2027, 3, 5)]], columns=header)
    assert due(read(DATED.format("2027-03-05"))) == due(osched.read(frame)) == end
    assert due(read({"Plan": [header, [*row[:4], date(2027, 3, 5)]]})) == end
    assert due(read(DATED.format("2027-03-06 00:00"))) == end


def test_an_option_or_another_cell_settles_what_is_ambiguous(read):
    shop = DATED.format("03/04/2027 9:00")
    with refused(
        "shop.csv, row 2, column 'due': '03/04/2027 9:00'", "3 April or 4 March", "--date"
    ):
        read(shop)
    assert due(read(shop, date_order="dmy")) == datetime(2027, 4, 3, 9)
    assert due(read(shop + "b,saw,1,,03/25/2027\n")) == datetime(2027, 3, 4, 9)
    for other, meant in [("0,5", 1.25), ("0.5", 1250), ("1.000,5", 1.25)]:
        assert named(read(f"job;machine;time\na;x;1,250\nb;x;{other}\n"))["a"] == [{"x": meant}]
    model = read(
        f"{HEADER},due\na,saw,90,2027-03-05 9:00\n", unit="minutes", start="2027-03-05 8:00Z"
    )
    assert named(model) == {"a": [{"saw": timedelta(minutes=90)}]}
    assert due(model) == datetime(2027, 3, 5, 9, tzinfo=UTC)
    assert due(read("job,machine,time (min),due (days)\na,saw,90,2\n")) == timedelta(days=2)
    russian = f"{HEADER}\nшип,щит,2\n".encode("cp1251")
    assert named(read(russian, encoding="cp1251")) == {"шип": [{"щит": 2}]}


@pytest.mark.parametrize(
    ("content", "options", "note"),
    [
        (f"{HEADER},customer\na,saw,2,x\n", {}, "shop.csv: columns not used: 'customer'"),
        (f"{HEADER},weight\na,saw,2,5\n", {"columns": {"weight": None}}, "not used: 'weight'"),
        (f"{HEADER},priority\na,saw,2,5\n", {}, "a higher number matters more"),
        (f"{HEADER} (min),due\na,saw,2,5\n", {}, "without a unit, so taken in minutes: 'due'"),
        (f"{HEADER}\na,saw,2\nTotal,,2\n", {}, "row 3: a row of totals"),
        (f"{HEADER}\na,saw,2\nb,SAW,2\n", {}, "'SAW' is taken for 'saw'"),
        (f"{HEADER}\na,saw/drill,2\n", {}, "is taken for one machine"),
        (f"{HEADER}\nä,saw,2\n".encode("cp1252"), {}, "--encoding"),
        (FAMILIES, {"downtime": "machine,from,to\nswa,1,2"}, "no operation has the machine: 'swa'"),
        ({"Plan": cells(FAMILIES), "Shifts": [["early"]]}, {}, "sheet 'Shifts' is not used"),
        ({"A": cells(FAMILIES), "B": cells(FAMILIES)}, {"instance": "b"}, "sheet 'A' is not used"),
    ],
)
def test_what_is_passed_over_or_assumed_is_reported(read, content, options, note):
    with pytest.warns(UserWarning, match=note):
        assert len(read(content, **options).machines) == 1


@pytest.mark.parametrize(
    ("content", "options", "phrases"),
    [
        (f"{HEADER}\n\na,saw,soon\n", {}, ["shop.csv, row 3, column 'duration': 'soon' is not"]),
        (f"{HEADER}\na,saw,1,5\n", {}, ["row 2, column 4: '5' is under no header"]),
        (f'{HEADER}\na,saw,"1,250"\n', {}, ["'1,250' may be a decimal or thousands"]),
        (f'{HEADER}\n"a,saw,1\nb,saw,2\n', {}, ["row 2: a quotation mark"]),
        (f"{HEADER}\na,,1\n", {}, ["column 'machine': an empty cell gives no machine"]),
        (f"{HEADER}\na,#REF!,1\n", {}, ["'#REF!' is the error of a formula"]),
        (f"{HEADER}\n,saw,1\n", {}, ["names no job"]),
        (f"{HEADER}\na,saw,1\n-,mill,1\n", {}, ["row 3", "'-' names no job"]),
        (f'{HEADER}\na,saw,1\n"""",mill,1\n', {}, ["row 3", "names no job"]),
        (f'{HEADER}\na,"M1,M2","2,3"\n', {}, ["'2,3' may be one number or a time per machine"]),
        (f"{HEADER}\na,x|y,1|2|3\n", {}, ["one for each of 2 machines"]),
        (f"{HEADER},step\na,x,1,1.9\na,y,1,1.10\n", {}, ["'1.10' may be a decimal or a tenth"]),
        (f"{HEADER},weight\na,x,1,High\n", {}, ["'High' is not a number", "--column weight="]),
        (f"{HEADER},due\na,x,1,46461\n", {"unit": "hours"}, ["a date that lost its format"]),
        (FAMILIES, {"downtime": "machine,start,end\nsaw,46461,46462"}, ["lost its format"]),
        (DATED.format("27-03-17"), {}, ["may be in 2027 or in 2017", "--date-order"]),
        ("job,step,x,y\na,1,2,3\n", {}, ["no machine column", "--kind flexible"]),
        ("job,step,x,y\na,1,2,0\n", {"kind": "flexible"}, ["column 'y'", "no time or no choice"]),
        ("job,step,x\na,1,2\na,2,\n", {"kind": "flexible"}, ["row 3: no machine has a time"]),
        (f"{HEADER}\n", {}, ["no rows"]),
        (f"{HEADER} (min)\na,saw,1:30\n", {}, ["write 1:30:00 or 0:1:30"]),
        (f"{HEADER}\na,saw,1:30\na,saw,45\n", {}, ["row 3", "'45' has no unit", "--unit"]),
        (f"{HEADER},run time\na,saw,1,2\n", {}, ["both 'duration' and 'run time'", "--column"]),
        (f"{HEADER},step\na,saw,1,1\na,saw,2,1\n", {}, ["row 3", "listed twice"]),
        (f"{HEADER},step\na,saw,1,1\na,mill,2,\n", {}, ["row 3, column 'step'", "no place"]),
        (f"{HEADER},order\na,saw,1,4711\na,mill,2,4711\n", {}, ["on all of the job's rows"]),
        (f"{HEADER},step,task\na,x,1,1,cut\na,y,2,1,bend\n", {}, ["another operation"]),
        (f"{HEADER},task\na,x,1,cut\na,y,2,cut\n", {}, ["add an order column"]),
        ("order,part,machine,time\n1,a,x,1\n1,b,x,1\n", {}, ["either column may be the job"]),
        (f"{HEADER},due\na,x,1,5\na,y,1,6\n", {}, ["row 3", "'6' differs from '5'", "row 2"]),
        (f"{HEADER},due\na,x,1,46461\n", {}, ["a date that lost its format"]),
        (f"{HEADER},due\na,x,1:00,2027-03-01\n", {}, ["--start"]),
        (DATED.format("2027-02-30"), {}, ["'2027-02-30' is no date"]),
        (DATED.format("2027-02-01"), {}, ["before the plan starts"]),
        (DATED.format("14:00"), {}, ["has no day"]),
        (DATED.format("2027-03-05T09:00Z"), {}, ["has a time zone"]),
        (DATED.format("2027-03-05") + "b,x,1,,9", {}, ["write the whole column one way"]),
        (",x,y\na,1,2\n", {}, ["fit openshop and flowshop"]),
        ("Widget,6,7\na,9,4\n", {"kind": "flowshop"}, ["the matrix has no header"]),
        ("job,O1,O2\na,1,2\n", {"kind": "flowshop"}, ["its machines are missing"]),
        ("job,route\na,x[1] -> y\n", {}, ["is not a route"]),
        ("Lavoro,Maschine,Zeit\na,x,1\n", {}, ["no job column", "--column job="]),
        (FAMILIES, {"columns": {"due": "Termin"}}, ["no column 'Termin'"]),
        (FAMILIES, {"columns": {"Termin": "due"}}, ["role must be 'job'"]),
        (FAMILIES, {"encoding": "none"}, ["encoding 'none' is unknown"]),
        (FAMILIES, {"setups": "from,to,time\nx,y,1\nx,y,2"}, ["setups.csv, row 3", "differs"]),
        (FAMILIES, {"downtime": "machine,start,end\nsaw,5,4"}, ["before the stop's start"]),
        (f"{HEADER}\na,x,1\n", {"setups": "from,to,time\nx,y,1"}, ["no operation has one"]),
        ({"Plan": cells(f"{HEADER},due\na,x,1,=1+1")}, {}, ["cell D2", "no saved value"]),
        ({"A": cells(FAMILIES), "B": cells(FAMILIES)}, {}, ["2 sheets, 'A'", "'B'", "--instance"]),
        (zipped({"[Content_Types].xml": "<!DOCTYPE a>", "xl/a": ""}), {}, ["XML entities"]),
        pytest.param(HEADER + "\n" * 2_100_001, {}, ["limit of 2,100,000 rows"], id="long"),
    ],
    ids=lambda value: repr(value)[-30:],
)
def test_what_is_wrong_or_ambiguous_is_refused_with_its_place(read, content, options, phrases):
    with refused(*phrases):
        read(content, **options)


def test_the_command_maps_columns_and_reports_the_others(tmp_path):
    (tmp_path / "plan").write_text("Auftrag;Maschine;Zeit;Kunde\na;x;1,5;k\n")
    flags = ["--column=job=auftrag", "--column=machine=Maschine", "--column=duration=Zeit"]
    done = run_command("solve", tmp_path / "plan", "--json", *flags)
    assert json.loads(done.stdout)["objective"] == 1.5
    assert "columns not used: 'Kunde'" in done.stderr

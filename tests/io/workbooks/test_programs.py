"""Workbooks mean what they show, whichever program wrote them."""

import sys

import pandas as pd
import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont

import osched
from tests.generators.files.packing import gzipped, unzipped
from tests.generators.files.tables import facts
from tests.generators.files.workbooks import as_ods, by_openpyxl, by_xlwt
from tests.io.workbooks.support import HEADER, SAMPLES, SHEET, SMALL, each_writer, edited, makespan
from tests.support import refused

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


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


def test_only_xls_needs_the_extra_to_be_read(read, monkeypatch):
    contents = [write(SMALL) for write in (by_openpyxl, as_ods, by_xlwt)]
    for module in ("openpyxl", "xlrd", "xlsxwriter"):
        monkeypatch.setitem(sys.modules, module, None)
    assert [makespan(read(content)) for content in contents[:2]] == [2, 2]
    with refused('pip install "osched[excel]"'):
        read(contents[2])

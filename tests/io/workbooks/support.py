"""What the tests of workbooks share."""

import io
from datetime import timedelta

import pytest
import xlsxwriter

from tests.generators.files.packing import unzipped, zipped
from tests.generators.files.workbooks import WRITERS
from tests.support import ROOT

each_writer = pytest.mark.parametrize("write", WRITERS)
SAMPLES = ROOT / "tests" / "io" / "workbooks" / "samples"
HEADER = ["Job", "Machine", "Duration"]
HOUR = timedelta(hours=1)
SHEET = "xl/worksheets/sheet1.xml"


def edited(content, old, new, member=SHEET):
    parts = unzipped(content)
    assert old in parts[member]
    return zipped({**parts, member: parts[member].replace(old, new)})


def makespan(model):
    return model.solve(threads=1).objective


SMALL = [HEADER, ["a", "saw", 2]]


def with_xlsxwriter(fill):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        fill(book, book.add_worksheet())
    return file.getvalue()

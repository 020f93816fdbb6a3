"""Damaged and oversized workbooks are refused, and empty space costs nothing."""

import struct

import pytest

from tests.generators.files.packing import unzipped, zipped
from tests.generators.files.workbooks import as_ods, by_openpyxl, by_xlwt, ods_of
from tests.io.workbooks.support import SAMPLES, SMALL, edited, makespan
from tests.support import refused

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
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

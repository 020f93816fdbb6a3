"""A row of totals is no work."""

import pytest

from tests.generators.files.workbooks import as_ods, as_strict, by_openpyxl, by_xlsxwriter
from tests.io.workbooks.support import HEADER, edited, makespan, with_xlsxwriter

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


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

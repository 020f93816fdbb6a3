"""Formulas count as their saved values, and errors are refused."""

import pytest
from openpyxl.worksheet.formula import ArrayFormula

import osched
from tests.generators.files.workbooks import by_openpyxl, by_xlsxwriter
from tests.io.workbooks.support import (
    HEADER,
    SAMPLES,
    each_writer,
    edited,
    makespan,
    with_xlsxwriter,
)
from tests.support import refused

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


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


def test_several_cells_that_are_no_times_are_reported_in_one_run(read):
    rows = [[*HEADER, "Due"], ["a", "saw", "soon", 4], ["b", "saw", 1, "#REF!"]]
    with pytest.raises(osched.OschedError, match=r"(?s)'soon' is not a time.*'#REF!' is the error"):
        read(by_openpyxl(rows))

"""A merged cell counts for each cell that it covers."""

from random import Random

import pandas as pd
import pytest

import osched
from tests.generators.files.tables import facts
from tests.generators.files.workbooks import as_ods, by_openpyxl, by_xlsxwriter
from tests.io.workbooks.support import HEADER, each_writer, makespan
from tests.support import refused

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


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

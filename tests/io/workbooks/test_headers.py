"""Headings, headers of several rows, and a second table on the sheet."""

from itertools import zip_longest

import pandas as pd
import pytest

import osched
from tests.io.workbooks.support import HEADER, HOUR, each_writer, makespan
from tests.support import refused

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@each_writer
def test_a_second_table_beside_the_first_is_not_read_in_silence(write, read):
    def beside(*right):
        left = [HEADER, ["a", "saw", 1], ["b", "saw", 2], ["c", "saw", 3]]
        return write([[*row, None, *more] for row, more in zip_longest(left, right, fillvalue=[])])

    with refused("'Machine' begins a second table"):
        read(beside(["Machine", "Operator"], ["saw", "Ann"]))
    with pytest.warns(UserWarning, match="'Operator' in E1 may begin a second table"):
        read(beside(["Operator"], ["Ann"], ["Bob"]))
    assert makespan(read(beside(["Operator"], ["Ann"], ["Bob"], ["Ann"]))) == 6
    assert makespan(read(beside(["Due"], [4]))) == 6


@each_writer
def test_a_heading_across_the_table_is_a_job_only_above_rows_without_one(write, read):
    rows = [HEADER, ["Week 1"], ["a", "saw", 1], ["b"], [None, "saw", 2], ["Printed today"]]
    with pytest.warns(UserWarning, match="spans the table as a heading") as caught:
        model = read(write(rows, ["A2:C2", "A4:C4", "A6:C6"]))
    assert (len(caught), [job.name for job in model.jobs]) == (2, ["a", "b"])


GROUPS = {
    "steps": (
        [[None, "Op 1", None, "Op 2"], ["Job", "Machine", "Time (h)", "Machine", "Time (h)"]],
        ["a", "saw", 1, "mill", 2],
        "Job,Machine 1,Time 1 (h),Machine 2,Time 2 (h)",
    ),
    "setups": (
        [[None, "Run time", None, "Setup"], ["Job", "saw", "mill", "saw", "mill"]],
        ["a", 1, 2, 3, 4],
        "Job,saw,mill,saw setup,mill setup",
    ),
    "units": (
        [[None, "Hours", None, "Minutes"], ["Job", "saw", "mill", "Release", "Due"]],
        ["a", 1, 2, 3, 4],
        "Job,saw (h),mill (h),Release (min),Due (min)",
    ),
}


@each_writer
@pytest.mark.parametrize("case", GROUPS)
def test_a_label_above_a_group_of_headers_counts_for_each(write, case, read):
    headers, row, plain = GROUPS[case]
    expected = read(f"{plain}\n{','.join(map(str, row))}", "flowshop")
    model = read(write([*headers, row], ["B1:C1", "D1:E1"]), "flowshop")
    assert model.to_dict() == expected.to_dict()


@pytest.mark.parametrize("name", [None, "shop.xlsx", "shop.ods"])
@pytest.mark.parametrize("axes", [("Job", "Machine"), ("Machine", "Job")])
def test_a_pivot_table_of_pandas_is_its_matrix(name, axes, read, tmp_path):
    rows = [["a", "x", 1], ["a", "y", 2], ["b", "x", 3], ["b", "y", 4]]
    source = pd.DataFrame(rows, columns=HEADER).pivot(index=axes[0], columns=axes[1])
    if name:
        source.to_excel(tmp_path / name)
        source = tmp_path / name
    expected = read("Job,x,y\na,1,2\nb,3,4", "flowshop")
    assert osched.read(source, "flowshop").to_dict() == expected.to_dict()


def test_a_frame_may_have_its_units_in_a_second_level_of_headers():
    levels = pd.MultiIndex.from_tuples([("Job", ""), ("Duration", "min"), ("Release", "h")])
    assert makespan(osched.read(pd.DataFrame([["a", 30, 2]], columns=levels))) == 2.5 * HOUR

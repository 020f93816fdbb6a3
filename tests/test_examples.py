"""The workshops in examples/ run and reach their known optima."""

import runpy

import pytest

from tests.support import ROOT

PRINTED = {
    "breakdown": ["the plan is optimal and ends at hour 14", "is optimal and ends at hour 19"],
    "clinic": [
        "optimal: the patients spend 350 minutes",
        "cannot all hold: machine 'radiographer' is stopped",
    ],
    "machine_shop": ["optimal: 16 weighted hours late, done Wed 15:00"],
}


@pytest.mark.parametrize("name", PRINTED)
def test_a_workshop_example_prints_its_optimum(name, capsys):
    runpy.run_path(str(ROOT / "examples" / f"{name}.py"))
    printed = capsys.readouterr().out
    for phrase in PRINTED[name]:
        assert phrase in printed

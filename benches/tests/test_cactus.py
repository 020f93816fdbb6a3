"""The plot and the report of saved races."""

import pytest

from benches import cactus

PRINTED = """\
easy  osched  1  1  optimal   9  9  0.09  40  -
easy  cpsat   1  1  optimal   9  9  1.59  90  -
lost  osched  1  1  feasible  8  7  9.99  40  -
lost  cpsat   1  1  optimal   8  8  2.49  90  -
bad   osched  1  1  optimal   -  8  0.01  40  makespan 7 contradicts a lower bound
bad   cpsat   1  1  -         -  -  -     -   crashed

solver   proved  scheduled  total s  mean s  time/first  makespan/best  bound/best
osched     1/3           2     20.1   2.145        1.00            nan         nan
"""


def test_ratios_are_shifted_and_count_an_unproved_or_faulty_run_at_the_limit(tmp_path, capsys):
    (race := tmp_path / "suite.txt").write_text(PRINTED)
    cactus.main([str(race), "--seconds", "9.99", "--output", str(tmp_path / "cactus.svg")])
    printed = capsys.readouterr().out.splitlines()
    assert printed[0] == f"suite: osched is {(16 / 4 * 1) ** (1 / 3):.2f} times as fast as CP-SAT"
    assert printed[4:] == ["| suite | lost | CP-SAT | 9.990 | 2.490 | 4.00 |"]
    assert "runs proved, of 3" in (tmp_path / "cactus.svg").read_text()
    race.write_text(2 * PRINTED)
    with pytest.raises(SystemExit, match="no run twice"):
        cactus.main([str(race)])

"""The scripts in benches/ that race on fresh shops, draw the results and replay a proof."""

import pytest

import cactus
import cluster
import fresh
from tests.cluster.support import tight_shop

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


def test_a_fresh_race_saves_runs_on_which_both_solvers_agree(tmp_path, capsys):
    sizes = ["--open-size", "3", "--job-size", "3", "--count", "2"]
    fresh.main([*sizes, "--csv", str(tmp_path / "fresh.csv")])
    (tmp_path / "fresh.txt").write_text(capsys.readouterr().out)
    runs = cactus.read_runs(tmp_path / "fresh.csv")
    assert runs == cactus.read_runs(tmp_path / "fresh.txt")
    assert [run["status"] for run in runs] == ["optimal"] * 8
    assert [run["makespan"] for run in runs[::2]] == [run["makespan"] for run in runs[1::2]]


def test_the_replay_of_a_known_recording():
    leaf = {"seconds": 2.0, "splitting": 0.0, "parts": []}
    tree = {"seconds": 1.0, "splitting": 0.5, "parts": [leaf] * 4}
    assert [cluster.replay(tree, workers, 0, 0) for workers in (1, 2, 3, 4)] == [9.5, 5.5, 5.5, 3.5]
    assert cluster.replay(tree, 4, latency=0.25, dispatch=0.125) == 3.5 + 2 * 0.25 + 5 * 0.125


def test_a_proof_is_recorded_and_replayed(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(cluster, "model_named", lambda _: tight_shop(7, 8))
    monkeypatch.setattr(cluster, "OPENING_SECONDS", 0.0)
    arguments = ["project", "tight", "--workers", "4", "--trace", str(tmp_path / "trace.json")]
    cluster.main(arguments)
    recorded = capsys.readouterr().out
    assert int(recorded.splitlines()[-1].split("|")[2]) > 4
    cluster.main(arguments)
    assert capsys.readouterr().out == recorded
    with pytest.raises(SystemExit, match="records tight, seed 0"):
        cluster.main([*arguments, "--seed", "1"])

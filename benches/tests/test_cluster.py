"""The comparison on a cluster, and the recording and replay of a proof."""

from random import Random

import pytest

import osched
from benches import cluster
from benches.generate import equal_loads


def test_the_benchmark_compares_and_measures_delays(capsys):
    pytest.importorskip("distributed")
    with cluster.started(2) as client:
        cluster.compare(["tai_4x4_1"], [0, 1], client)
        cluster.delays(client, repeats=1)
    rows = [line.split(" | ") for line in capsys.readouterr().out.splitlines() if "|" in line]
    assert [row[0] for row in rows[2:4]] == ["| tai_4x4_1", "| All"]
    assert [float(row[1]) > 0 for row in rows[6:]] == [True] * 3


def test_the_replay_of_a_known_recording():
    leaf = {"seconds": 2.0, "splitting": 0.0, "parts": []}
    tree = {"seconds": 1.0, "splitting": 0.5, "parts": [leaf] * 4}
    assert [cluster.replay(tree, workers, 0, 0) for workers in (1, 2, 3, 4)] == [9.5, 5.5, 5.5, 3.5]
    assert cluster.replay(tree, 4, latency=0.25, dispatch=0.125) == 3.5 + 2 * 0.25 + 5 * 0.125


def test_a_proof_is_recorded_and_replayed(tmp_path, capsys, monkeypatch):
    model = osched.open_shop(equal_loads(Random(8), 7, 994))
    monkeypatch.setattr(cluster, "model_named", lambda _: model)
    monkeypatch.setattr(cluster, "OPENING_SECONDS", 0.0)
    arguments = ["project", "tight", "--workers", "4", "--trace", str(tmp_path / "trace.json")]
    cluster.main(arguments)
    recorded = capsys.readouterr().out
    assert int(recorded.splitlines()[-1].split("|")[2]) > 4
    cluster.main(arguments)
    assert capsys.readouterr().out == recorded
    with pytest.raises(SystemExit, match="records tight, seed 0"):
        cluster.main([*arguments, "--seed", "1"])

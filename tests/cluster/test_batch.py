"""`solve_many`, and `osched solve` on several files, on this machine's threads."""

import csv
import errno
import json
import os
import signal
import subprocess
import sys
import threading
from datetime import timedelta

import pytest

import osched
from osched import _core
from osched._cluster import records
from osched._cluster.backends import open_workers
from tests.cluster.support import assert_same_answer, random_models
from tests.support import COMMAND, PATIENCE, UNSOLVED, refused, run_command, started, wait_until

SMALL = ["tai_4x4_1", "tai_4x4_2", "tai_4x4_3"]
OPTIMA = [193, 236, 271]


def by_key(models, **options):
    return {s.key: s for s in osched.solve_many(models, progress=False, **options)}


def test_results_equal_those_of_single_solves_and_survive_a_checkpoint(tmp_path):
    models, path = dict(random_models(15)), tmp_path / "batch"
    first, again = by_key(models, checkpoint=path), by_key(models, checkpoint=path)
    assert first.keys() == again.keys() == models.keys()
    for label, model in models.items():
        assert_same_answer(model, again[label].result, label)
        assert (first[label].is_resumed, again[label].is_resumed) == (False, True)
        assert first[label].result.to_dict() == again[label].result.to_dict()
        assert first[label].result.stats == again[label].result.stats


def test_a_result_takes_the_handles_of_its_model():
    model = osched.Model()
    task = model.add_job(release=timedelta(hours=1)).add_task(model.add_machine(), timedelta(1))
    assert by_key([model])[0].result[task].start == timedelta(hours=1)


def test_results_come_as_they_finish_and_closing_stops_the_rest():
    batch = osched.solve_many([UNSOLVED, SMALL[0]], threads=2, progress=False)
    assert next(batch).key == 1
    batch.close()
    assert "osched" not in [thread.name for thread in threading.enumerate()]


def test_a_batch_that_is_left_unfinished_lets_the_program_end():
    script = f"import osched; b = osched.solve_many({[UNSOLVED, *SMALL]}, threads=2); next(b)"
    assert subprocess.run([sys.executable, "-c", script], timeout=PATIENCE).returncode == 0


def test_a_batch_takes_its_count_of_cores_from_the_engine(monkeypatch):
    """Only that count honours a container's quota."""
    monkeypatch.setattr(_core, "cores", lambda: 37)
    with open_workers(None, None) as workers:
        assert workers.slots == 37


def test_a_bad_model_is_reported_and_the_rest_go_on():
    too_long = osched.open_shop([[10**9 - 1, 10**9], [10**9, 10**9]] * 3)
    solved = by_key(["no-such-file", SMALL[0], 7, too_long, SMALL[1]], threads=1)
    assert [solved[key].result.objective for key in (1, 4)] == OPTIMA[:2]
    for key, cause in [(0, "no such file"), (2, "models and paths"), (3, "past the limit")]:
        assert solved[key].result is None
        assert isinstance(solved[key].error, osched.OschedError)
        assert cause in str(solved[key].error)


def test_a_generator_is_read_lazily_and_may_change_one_model_between_scenarios():
    model, taken = osched.open_shop([[1]]), []

    def scenarios():
        for count in range(50):
            taken.append(count)
            yield model
            model.add_job().add_task(model.machines[0], 1)

    batch = osched.solve_many(scenarios(), threads=2, progress=False)
    first = next(batch)
    assert len(taken) <= 2
    assert all(s.result.objective == s.key + 1 for s in [first, *batch])
    assert len(taken) == 50


def test_each_seed_repeats_the_single_solve_under_a_work_limit():
    model = osched.read("ta01")
    batch = osched.solve_many([model], seeds=[3, 4], work_limit=5000, threads=4, progress=False)
    starts = {solved.seed: solved.result.starts.tolist() for solved in batch}
    assert starts[3] != starts[4]
    for seed in (3, 4):
        assert starts[seed] == model.solve(seed=seed, work_limit=5000, threads=1).starts.tolist()


def test_a_checkpoint_repeats_only_what_has_changed(tmp_path):
    path = tmp_path / "batch"
    by_key(SMALL[:2], checkpoint=path)
    reordered = by_key(SMALL[::-1], checkpoint=path)
    assert [reordered[key].is_resumed for key in range(3)] == [False, True, True]
    assert all(s.is_resumed for s in by_key(SMALL, checkpoint=path, threads=1).values())
    for change in ({"seeds": [1]}, {"time_limit": 9}, {"method": "rrcp"}, {"target": 500}):
        assert not by_key(SMALL[:1], checkpoint=path, **change)[0].is_resumed
    model = osched.read(SMALL[0])
    model.minimize(["makespan", "total_completion"])
    assert not by_key([model], checkpoint=path)[0].is_resumed


def test_half_a_last_line_is_dropped_and_other_damage_is_refused(tmp_path):
    path = tmp_path / "batch"
    by_key(SMALL, checkpoint=path, threads=1)
    path.write_bytes(path.read_bytes()[:-30])
    solved = by_key(SMALL, checkpoint=path)
    assert [solved[key].is_resumed for key in range(3)] == [True, True, False]
    assert all(s.is_resumed for s in by_key(SMALL, checkpoint=path).values())
    path.write_text(path.read_text().replace("[236]", "[235]"))
    with refused("is damaged", "line 3"):
        osched.solve_many(SMALL, checkpoint=path)
    path.write_bytes(records.heading(records.BATCH) + records.sealed({"solve": "", "ending": {}}))
    with refused("is damaged", "line 2 is incomplete"):
        osched.solve_many(SMALL, checkpoint=path)


def test_a_line_that_cannot_be_written_goes_with_the_next(tmp_path, monkeypatch):
    path = tmp_path / "batch"
    batch = osched.solve_many(SMALL, checkpoint=path, threads=1, progress=False)

    def leave_half_a_line(_):
        path.write_bytes(path.read_bytes()[:-30])
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", leave_half_a_line)
        with pytest.warns(UserWarning, match="No space left.*out of date"):
            first = next(batch)
    assert [solved.result.objective for solved in (first, *batch)] == OPTIMA
    assert all(solved.is_resumed for solved in by_key(SMALL, checkpoint=path).values())


def test_what_finishes_while_the_caller_is_busy_is_not_repeated(tmp_path):
    path = tmp_path / "batch"
    batch = osched.solve_many([UNSOLVED, "missing"], checkpoint=path, work_limit=10**5, threads=2)
    next(batch)
    wait_until(lambda: "osched" not in [thread.name for thread in threading.enumerate()])
    batch.close()
    assert by_key([UNSOLVED], checkpoint=path, work_limit=10**5)[0].is_resumed


@pytest.mark.parametrize(
    ("options", "phrase"),
    [
        ({"models": "ta01"}, "models must be a list"),
        ({"models": osched.Model()}, "models must be a list"),
        ({"seeds": 3}, "seeds must be a list"),
        ({"seeds": []}, "at least one seed"),
        ({"time_limit": -1}, "time_limit"),
        ({"method": "best"}, "method"),
        ({"progress": "no"}, "progress"),
        ({"checkpoint": "no/such/folder/batch"}, "cannot write"),
        ({"checkpoint": "batch", "method": osched.Heuristic()}, "Heuristic"),
    ],
)
def test_bad_arguments_are_refused_at_the_call(options, phrase):
    with refused(phrase):
        osched.solve_many(**{"models": SMALL, **options})


def test_the_bar_counts_and_makes_room_for_the_callers_lines(capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    for _ in osched.solve_many([SMALL[0], "missing"], threads=1):
        print("mine", file=sys.stderr)
    lines = capsys.readouterr().err.split("\n")
    assert [line.split("\r")[-1][:40] for line in lines[:2]] == ["mine", "mine"]
    assert "[############------------] 1/2" in lines[1]
    assert "[########################] 2/2, 1 failed" in lines[2]


def test_the_command_prints_a_table_and_writes_it_without_dask(tmp_path):
    script = "import sys, osched._cli; sys.modules['distributed'] = None; exit(osched._cli.main())"
    files = [SMALL[0], "=missing", SMALL[1]]
    command = [sys.executable, "-c", script, "solve", *files, "--output", "all.csv"]
    done = subprocess.run(command, capture_output=True, text=True, cwd=tmp_path)
    assert done.returncode == 2
    assert "osched: error: =missing: no such file" in done.stderr
    assert [line.split()[:3] for line in done.stdout.splitlines()[1:4]] == [
        [SMALL[0], "optimal", "193"],
        ["=missing", "error", "-"],
        [SMALL[1], "optimal", "236"],
    ]
    assert done.stdout.endswith("3 files: 1 error, 2 optimal\n")
    rows = list(csv.DictReader((tmp_path / "all.csv").read_text("utf-8-sig").splitlines()))
    assert [(row["file"], row["objective"]) for row in rows] == [
        (SMALL[0], "193"),
        ("'=missing", ""),
        (SMALL[1], "236"),
    ]
    done = subprocess.run([*command, "--cluster", "local"], capture_output=True, cwd=tmp_path)
    assert done.returncode == 2
    assert b'pip install "osched[cluster]"' in done.stderr


def test_the_command_gives_a_line_of_json_for_each_file_under_its_flags():
    done = run_command("solve", *SMALL[:2], "--json", "--deadline", 200)
    statuses = {r["file"]: r["status"] for r in map(json.loads, done.stdout.splitlines())}
    assert statuses == {SMALL[0]: "optimal", SMALL[1]: "infeasible"}
    assert done.returncode == 1


@pytest.mark.parametrize(
    ("flags", "phrase"),
    [
        (["--gantt", "a.html"], "--gantt takes one file"),
        (["--start-from", "a.json"], "--start-from takes one file"),
        (["--output", "a.json"], "must end in .csv"),
        (["a.csv", "--output", "a.csv"], "would replace a.csv"),
    ],
)
def test_the_command_refuses_what_fits_one_file_only(flags, phrase, tmp_path):
    done = run_command("solve", *SMALL, *flags, cwd=tmp_path)
    assert (done.returncode, done.stdout) == (2, "")
    assert phrase in done.stderr


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_an_interrupted_command_shows_what_has_finished_and_resumes(tmp_path):
    path = tmp_path / "batch"
    flags = ["--checkpoint", path, "--threads", 1]
    with started([*COMMAND, "solve", *SMALL[:2], UNSOLVED, *flags]) as process:
        assert any(line.startswith(UNSOLVED) for line in process.stderr)
        wait_until(lambda: path.read_text().count("\n") == 3)
        process.send_signal(signal.SIGINT)
        output, errors = process.communicate(timeout=PATIENCE)
    assert process.returncode == 1
    assert output.endswith("3 files: 2 optimal, 1 unfinished\n")
    assert "the same command resumes" in errors
    done = run_command("solve", *SMALL, *flags)
    assert done.returncode == 0
    assert "3/3, 2 resumed" in done.stderr

"""The files that the command writes: --output, --gantt and convert."""

import errno
import json
import os
import re
import shlex
import subprocess
import sys
import tempfile
import time

import pytest

import osched
from osched import _cli
from osched._cli import autosave
from tests.generators.everything import MODELS
from tests.support import COMMAND, ROOT, UNSOLVED, rows, run_command, started, wait_until

TABLE = ROOT / "examples" / "workshop.csv"


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
def test_a_killed_run_leaves_a_schedule_that_the_next_starts_from(suffix, run, tmp_path):
    path = tmp_path / f"plan.{suffix}"
    command = [*COMMAND, "solve", UNSOLVED, "--threads", "1", "--output", path]
    with started(command, stderr=subprocess.DEVNULL) as process:
        wait_until(path.exists)
        process.kill()
    assert run("check", UNSOLVED, path).out == "feasible\n"
    if suffix == "json":
        left = osched.read_result(path)
        assert (left.status, left.stats.stop_reason) == ("feasible", "running")
    flags = ["--start-from", path, "--output", path, "--work-limit", 0, "--json"]
    again = run("solve", UNSOLVED, *flags)
    assert "warning" not in again.err
    assert json.loads(again.out)["stats"]["counters"]["start.kept"] == 1


def test_the_output_follows_better_schedules_and_outlasts_a_failed_save(tmp_path, capsys):
    found, path = [], tmp_path / "later" / "plan.json"
    osched.read("ta01").solve(threads=1, work_limit=50_000, on_schedule=found.append)
    first, last = found[0], found[-1]
    assert last.objective < first.objective
    saver = autosave.Autosave(str(path))
    try:
        saver.offer(lambda: first)
        wait_until(lambda: "warning: cannot write" in capsys.readouterr().err)
        path.parent.mkdir()
        wait_until(path.exists)
        assert osched.read_result(path).objective == first.objective
        saver.offer(lambda: last)
        wait_until(lambda: osched.read_result(path).objective == last.objective)
    finally:
        saver.close()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["solve", UNSOLVED, "--gantt", "missing/a.html"], "cannot write missing/a.html"),
        (["solve", UNSOLVED, "--gantt", "a.gif"], "must end in .html"),
        (["solve", UNSOLVED, "--gantt", "-", "--json"], "cannot share standard output"),
        (["solve", UNSOLVED, "--minimize", "tardy_jobs"], "has no due dates"),
        (["solve", "shop.csv", "--output", "./shop.csv"], "that would replace shop.csv"),
        (["convert", "shop.csv", "shop.csv"], "that would replace shop.csv"),
        (["convert", "shop.csv", "a.txt"], "it would lose 'start', 'time_unit' of the model and"),
        (["convert", "shop.csv", "a.html"], "must end in .json, .csv, .xlsx, .txt or .fjs"),
        (["convert", "tai_4x4_1", "a.fjs"], "it would not give the same shop back"),
        (["generate", "bakery"], "the shop must be openshop"),
        (["generate", "ta01", "--seed", 1], "--seed does not apply to ta01"),
        (["generate", "jobshop", "--spread", 0.1], "--spread does not apply to jobshop"),
        (["generate", "jobshop", "--jobs", 0], "jobs must be a whole number from 1"),
        (["generate", "jobshop", "--jobs", 10**6], "past the limit of 2,000,000"),
    ],
)
def test_what_cannot_be_done_is_refused_before_any_work(arguments, message, run, tmp_path):
    (tmp_path / "shop.csv").write_bytes(TABLE.read_bytes())
    printed = run(*arguments, code=2)
    assert (printed.out, message in printed.err) == ("", True), printed.err
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [TABLE.read_bytes()]


def test_a_missing_extra_is_named_before_solving(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "xlsxwriter", None)
    printed = run("solve", UNSOLVED, "--output", "plan.xlsx", code=2)
    assert printed.err.endswith('pip install "osched[excel]"\n')


def test_without_a_schedule_the_old_table_stays_and_json_says_why(run, tmp_path):
    (tmp_path / "plan.csv").write_text("old")
    flags = ["solve", "tai_4x4_1", "--deadline", 100, "--output"]
    printed = run(*flags, "plan.csv", "--gantt", "plan.html", code=1)
    assert printed.err.count("there is no schedule") == 2
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]
    run(*flags, "plan.json", code=1)
    assert json.loads((tmp_path / "plan.json").read_text())["explanation"]["requirements"]
    assert osched.read_result("plan.json").explain().requirements


def test_a_planner_gets_from_a_table_to_a_chart(run, tmp_path):
    printed = run("solve", TABLE, "--gantt", "plan.html", "--output", "plan.json")
    assert "flexible job shop with releases and due dates" in printed.err
    assert "--minimize total_tardiness" in printed.err
    assert "cut keyway" in (tmp_path / "plan.html").read_text("utf-8")
    run("convert", "plan.json", "again.html")
    run("convert", "plan.json", "plan.xlsx")
    assert "cut keyway" in (tmp_path / "again.html").read_text("utf-8")
    assert run("check", TABLE, "plan.xlsx").out == "feasible\n"
    assert "do not apply" in run("convert", "plan.json", "a.csv", "--deadline", 1, code=2).err
    assert re.search(
        r"^pulley +\|", run("solve", TABLE, "--gantt", "-", "--gantt-by", "job").out, re.M
    )


@pytest.mark.parametrize(
    ("deadline", "code"),
    [
        ("11:00", 0),
        ("10:59", 1),
        ("2027-03-15", 0),
        ("2027-03-15 19:00", 0),
        ("2027-03-15T18:59", 1),
    ],
)
def test_a_deadline_in_real_time_is_a_length_or_a_date(deadline, code, run):
    run("solve", TABLE, "--deadline", deadline, code=code)


def test_a_saved_model_keeps_its_objective_unless_flags_give_others(run):
    model = MODELS["dates"]()
    model.save("shop.json")
    assert "objective    10:00:00\n" in run("solve", "shop.json").out
    flags = ["--minimize", "tardy_jobs", "--minimize", "makespan", "--json"]
    assert json.loads(run("solve", "shop.json", *flags).out)["objectives"] == [1, 8 * 3600]
    run("solve", "shop.json", "--target", "12:30")


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx", "txt", "fjs"])
def test_a_converted_benchmark_is_the_same_shop(suffix, run):
    run("convert", "ta01", f"ta01.{suffix}")
    assert rows(osched.read(f"ta01.{suffix}")) == rows(osched.read("ta01"))


def test_the_example_in_each_help_runs(run, capsys):
    for subcommand in [[], ["solve"], ["check"], ["convert"], ["generate"], ["bound"]]:
        with pytest.raises(SystemExit):
            _cli.main([*subcommand, "--help"])
        example = shlex.split(capsys.readouterr().out.split("example: osched ")[1])
        assert example[: len(subcommand)] == subcommand
        # The later flag wins, and keeps the test short.
        run(*example, *(["--time-limit", 0.1] if "--time-limit" in example else []))


def test_a_name_that_the_output_cannot_encode_is_escaped(tmp_path):
    MODELS["numbers"]().save(tmp_path / "shop.json")
    done = run_command(
        "solve", tmp_path / "shop.json", env={**os.environ, "PYTHONIOENCODING": "ascii"}
    )
    assert (done.returncode, r"A\xf1\xe1" in done.stdout) == (0, True)


@pytest.mark.parametrize(
    "arguments",
    [
        *(["solve", TABLE, "--output", f"plan.{suffix}"] for suffix in ("xlsx", "csv", "json")),
        *(["solve", TABLE, "--gantt", f"plan.{suffix}"] for suffix in ("html", "svg")),
        *(["convert", "ta01", f"shop.{suffix}"] for suffix in ("xlsx", "csv", "json", "txt")),
    ],
    ids=lambda arguments: arguments[-1],
)
def test_a_full_disk_is_reported_and_leaves_no_file(arguments, run, tmp_path, monkeypatch):
    def refuse(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "fsync", refuse)
    limit = ["--work-limit", 10_000] if arguments[0] == "solve" else []
    printed = run(*arguments, *limit, code=2)
    assert f"error: cannot write {arguments[-1]}: No space left" in printed.err
    assert list(tmp_path.iterdir()) == []


def test_writing_needs_no_temporary_folder(run, tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "missing"))
    for name in ("shop.xlsx", "shop.csv", "shop.txt"):
        run("convert", "ta01", name)
    run("solve", "shop.xlsx", "--gap-limit", 1, "--output", "plan.xlsx")
    assert run("check", "shop.csv", "plan.xlsx").out == "feasible\n"


@pytest.mark.parametrize(("refusals", "code"), [(3, 0), (100, 2)])
def test_a_refused_rename_is_tried_again(refusals, code, run, tmp_path, monkeypatch):
    replace, left = os.replace, iter(range(refusals))

    def held(*paths):
        if next(left, None) is not None:
            raise PermissionError(errno.EACCES, "Access is denied")
        replace(*paths)

    monkeypatch.setattr(os, "replace", held)
    monkeypatch.setattr(time, "sleep", lambda _: None)
    printed = run("convert", "ta01", "shop.json", code=code)
    assert ("cannot write shop.json: Access is denied" in printed.err) == bool(code)
    assert [file.name for file in tmp_path.iterdir()] == ["shop.json"] * (not code)

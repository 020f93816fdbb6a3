"""The command, as a process."""

import json
import os
import signal
import subprocess

import pytest

import osched
from osched import _cli, _core
from tests.support import COMMAND, PATIENCE, SEARCHES, UNSOLVED, run_command, started


def test_results_go_to_standard_output_and_progress_to_standard_error():
    done = run_command("solve", "tai_4x4_1")
    assert done.returncode == 0
    table, summary = done.stdout.split("\n\n")
    assert len(table.splitlines()) == 1 + 16
    assert summary.split()[:4] == ["status", "optimal", "makespan", "193"]
    assert done.stderr.startswith("tai_4x4_1: open shop, 4 \N{MULTIPLICATION SIGN} 4, ")
    assert done.stderr.endswith("best 193  bound 193  gap 0.00%\n")


@pytest.mark.parametrize("search", SEARCHES)
def test_json_is_the_plain_form_of_the_same_solve(search):
    flags = ["--threads", 1, "--seed", 3, "--method", "auto", "--search", search, "--json"]
    printed = json.loads(run_command("solve", "tai_5x5_1", *flags).stdout)
    method = osched.Settings(search=search)
    expected = osched.read("tai_5x5_1").solve(threads=1, seed=3, method=method).to_dict()
    del printed["stats"]["seconds"], expected["stats"]["seconds"]
    assert printed == expected


@pytest.mark.parametrize(
    ("flag", "value"),
    [
        ("time-limit", 0.1),
        ("work-limit", 1000),
        ("gap-limit", 0.6),
        ("stall-limit", 0.02),
        ("target", 4000),
    ],
)
def test_each_limit_has_a_flag(flag, value):
    printed = json.loads(run_command("solve", UNSOLVED, f"--{flag}", value, "--json").stdout)
    assert printed["stats"]["stop_reason"] == flag.replace("-", "_")


def test_an_infeasible_shop_exits_with_1_and_says_why(tmp_path):
    (tmp_path / "shop.txt").write_text("3 2\n0 3\n1 1\n0 4\n")
    arguments = ["solve", "shop.txt", "--kind", "jobshop", "--deadline", 6]
    done = run_command(*arguments, cwd=tmp_path)
    assert (done.returncode, done.stdout.split()[:2]) == (1, ["status", "infeasible"])
    reason = "shop.txt, line 2: job 0 must end by 6; shop.txt, line 4: job 2 must end by 6"
    assert done.stdout.endswith(f"These cannot all hold: {reason}.\n")
    explanation = json.loads(run_command(*arguments, "--json", cwd=tmp_path).stdout)["explanation"]
    assert explanation["is_minimal"]
    assert [each["items"][0]["job"] for each in explanation["requirements"]] == [0, 2]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "COMMAND"),
        (["solve"], "FILE"),
        (["solve", "missing.txt"], "missing.txt: no such file"),
        (["solve", "ta01", "--kind", "shop"], "--kind"),
        (["solve", "ta01", "--method", "magic"], "--method"),
        (["solve", "ta01", "--threads", "0"], "threads"),
        (["solve", "ta01", "--time-limit", "nan"], "time_limit"),
        (["solve", "ta01", "--fast"], "--fast"),
        (["solve", UNSOLVED, "--output", "missing/out.json"], "cannot write missing/out.json"),
        (["solve", UNSOLVED, "--output", "out.txt"], "must end in .json"),
    ],
)
def test_bad_input_exits_with_2(arguments, message, tmp_path):
    done = run_command(*arguments, cwd=tmp_path)
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr


def test_output_replaces_the_file_and_leaves_nothing_else(tmp_path):
    path = tmp_path / "out.json"
    path.write_text("old")
    assert run_command("solve", "missing.txt", "--output", path).returncode == 2
    assert path.read_text() == "old"
    done = run_command("solve", "tai_4x4_1", "--output", path, "--json")
    saved = json.loads(path.read_text())
    assert saved.pop("model") == osched.read("tai_4x4_1").to_dict()
    assert saved.pop("history")
    assert saved == json.loads(done.stdout)
    assert json.loads(done.stdout)["format_version"] == 1
    assert list(tmp_path.iterdir()) == [path]


def test_a_failed_save_keeps_the_old_file_and_prints_the_schedule(tmp_path, monkeypatch, capsys):
    def full_disk(descriptor):
        raise OSError(28, "No space left on device")

    path = tmp_path / "out.json"
    path.write_text("old")
    monkeypatch.setattr(os, "fsync", full_disk)
    assert _cli.main(["solve", "tai_4x4_1", "--output", str(path)]) == 2
    printed = capsys.readouterr()
    assert "operation" in printed.out
    assert "No space left" in printed.err
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize("stream", ["stdout", "stderr"])
def test_a_closed_pipe_is_no_error(stream):
    reader, writer = os.pipe()
    os.close(reader)
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, stream: writer}
    done = subprocess.run([*COMMAND, "solve", "tai_4x4_1"], timeout=PATIENCE, **streams)
    os.close(writer)
    assert done.returncode == 0
    assert b"193" in (done.stdout or done.stderr)
    assert b"Error" not in (done.stdout or done.stderr)


@pytest.mark.skipif(not hasattr(os, "openpty"), reason="needs a pseudo-terminal")
def test_a_terminal_gets_one_live_line():
    screen, terminal = os.openpty()
    shown = ""
    with started(
        [*COMMAND, "solve", UNSOLVED, "--time-limit", PATIENCE], stderr=terminal
    ) as process:
        os.close(terminal)
        while shown.count("bound") < 2:
            shown += os.read(screen, 4096).decode()
        process.send_signal(signal.SIGINT)
        while shown.count("\n") < 2:
            shown += os.read(screen, 4096).decode()
        process.communicate(timeout=PATIENCE)
    os.close(screen)
    _, live, rest = shown.split("\r\n")
    assert live.count("\r") == live.count("bound") >= 2
    assert rest == ""


def test_a_panic_is_one_line_that_blames_osched(monkeypatch, capsys):
    solve = _core.solve

    def with_wrong_news(model, options, callbacks):
        # The solver trusts what other solves send it while it runs.
        inbox = _core.Inbox()
        sending = callbacks | {"on_schedule": lambda *_: inbox.offer(0, ([], [], []))}
        return solve(model, options | {"inbox": inbox}, sending)

    monkeypatch.setattr(_core, "solve", with_wrong_news)
    with pytest.raises(RuntimeError, match="bug in osched"):
        osched.read("ta01").solve()
    assert _cli.main(["solve", "ta01"]) == 3
    assert "bug in osched" in capsys.readouterr().err.splitlines()[-1]


def test_the_version_is_printed():
    assert run_command("--version").stdout == f"osched {osched.__version__}\n"


@pytest.mark.parametrize(("branching", "is_idle"), [("min_slack", True), ("biased_slack", False)])
def test_roots_that_the_branching_does_not_use_get_a_warning(branching, is_idle):
    flags = ["--method", "slack", "--branching", branching, "--slack-roots", 2, 3]
    done = run_command("solve", "tai_4x4_1", *flags)
    assert (done.returncode, "--slack-roots has no effect" in done.stderr) == (0, is_idle)

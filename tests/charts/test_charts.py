"""What charts show, as text and as pictures. test_chart_page.py has the page in a browser."""

import sys
from datetime import datetime, timedelta
from itertools import pairwise
from xml.etree import ElementTree

import pytest

import osched
from osched._charts.gantt import check_chart_path
from osched._cli import main
from osched._text import width
from tests.charts.shops import (
    AWKWARD_NAMES,
    HOUR,
    empty_shops,
    named,
    night_of_the_clock_change,
    one_task,
    ten_thousand_tasks,
    workshop,
)
from tests.generators.models import build_workshop
from tests.generators.workshops import random_workshop
from tests.support import ROOT, refused

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def svg_texts(path):
    return [text.text or "" for text in ElementTree.parse(path).iterfind(".//{*}text")]


def ticks(result, characters=80):
    return [tuple(tick) for tick in result.gantt()._content.axis.ticks(characters)]


def infeasible():
    model = osched.Model()
    model.add_job(deadline=1).add_task(model.add_machine(), 2)
    return model.solve()


def test_the_text_by_machine_has_setups_pauses_operators_and_lateness():
    assert workshop().gantt(title="Today").to_text(width=58).splitlines() == [
        "Today",
        "3 jobs, 3 machines, 4 tasks; makespan 20, optimal",
        "1 job late",
        "lathe  |~~[###....[###~~~~[bush######!!!!!!!!!!!| 83% busy",
        "mill   |    *         [gear======               | 28% busy",
        "fitter |              [gear======               | 28% busy",
        "       +----------+---------+---------+---------+",
        "       0          5         10        15        20",
        "= task  # critical path  ! past due  ~ setup  . downtime",
        "* no length",
    ]


def test_the_text_by_job_has_due_dates():
    assert workshop().gantt("job").to_text(width=59).splitlines()[2:5] == [
        "gear |  [###    [###[mill======     ^         |     on time",
        "bush |                  [lathe#####!!!!!!!!!!!| late by 5.5",
        "form |    *                                   |",
    ]


def test_print_fills_the_terminal(monkeypatch):
    for columns, expected in (("120", 120), ("10", 40)):
        monkeypatch.setenv("COLUMNS", columns)
        assert max(map(len, str(workshop().gantt()).splitlines())) == expected


def test_wide_and_control_characters_keep_the_text_aligned_and_harmless():
    names = ["旋盤", "e\u0301tau", "\x1b[2J", "a\nb", "\u202eab", "\ud800", "長い名前" * 20]
    text = named(names).gantt(title="\x07").to_text(width=60)
    assert text.replace("\n", "").isprintable()
    lanes = [line for line in text.splitlines() if "|" in line]
    assert [width(line) for line in lanes] == [60] * len(names)
    assert len({width(line.partition("|")[0]) for line in lanes}) == 1
    assert lanes[0].startswith("旋盤 ")
    assert lanes[2].startswith(r"\x1b[2J ")


def test_long_names_keep_the_ends_that_tell_them_apart():
    text = named([f"customer order number {n}" for n in (1001, 1002)]).gantt().to_text(width=40)
    assert [line[:10] for line in text.splitlines() if "|" in line] == ["cust..1001", "cust..1002"]


def test_the_text_counts_the_rows_that_it_leaves_out():
    chart = ten_thousand_tasks().gantt("job")
    assert "and 450 more jobs" in chart.to_text()
    assert chart.to_text(max_rows=500).count("|") == 1000


def test_bars_setups_and_stops_agree_with_random_workshops():
    setups = pauses = 0
    for seed in range(150):
        model = build_workshop(random_workshop(seed))
        result = model.solve(threads=1)
        if result.schedule is None:
            continue
        content = result.gantt()._content
        for machine, row in zip(model.machines, content.view("machine").rows, strict=True):
            runs = {task: result[task] for task in model.tasks}
            held = {t: run for t, run in runs.items() if machine in (run.machine, run.operator)}
            assert {bar.task for bar in row.bars} == {task.index for task in held}, seed
            for task, run in held.items():
                bars = [bar for bar in row.bars if bar.task == task.index]
                assert (bars[0].start, bars[-1].end) == (run.start, run.end), seed
                assert sum(b.end - b.start for b in bars) == task.durations[run.machine], seed
            working = [bar[:2] for bar in row.bars if bar.start < bar.end]
            for others in ([bar[:2] for bar in row.setups], content.calendars[row.calendar]):
                assert all(a[1] <= b[0] for a, b in pairwise(sorted(working + others))), seed
            setups, pauses = setups + len(row.setups), pauses + len(row.pauses)
        for by in ("machine", "job"):
            assert max(map(len, result.gantt(by).to_text(width=40).splitlines())) <= 40, seed
    assert setups
    assert pauses


def test_a_task_without_a_family_is_followed_by_no_initial_setup():
    model = osched.Model()
    lathe, job = model.add_machine(initial_setups={"steel": 1}), model.add_job()
    job.add_task(lathe, 2)
    job.add_task(lathe, 2, family="steel", release=5)
    assert "setup" not in str(model.solve().gantt())


def test_a_job_is_late_only_after_its_due_date_even_between_steps():
    model = osched.Model()
    for due in (10, 9.9):
        model.add_job(due=due).add_task(model.add_machine(), 10)
    rows = model.solve().gantt()._content.view("job").rows
    assert [row.note for row in rows] == ["on time", "late by 0.1"]


def test_ticks_follow_the_clock_through_its_change():
    labels = ["00:00", "01:00", "02:00", "02:00", "03:00", "04:00", "05:00"]
    found = ticks(night_of_the_clock_change())
    assert [tick[:2] for tick in found] == [(3600 * n, label) for n, label in enumerate(labels)]
    assert [tick[2] for tick in found] == ["Sun 31 Oct", *[""] * 6]


@pytest.mark.parametrize(
    ("task", "labels"),
    [
        ((3,), ["0", "1", "2", "3"]),
        ((0.3,), ["0.0", "0.1", "0.2", "0.3"]),
        ((2000, None, 10**6), ["1,000,000", "1,001,000", "1,002,000"]),
        ((timedelta(seconds=1.5),), ["0:00:00.0", "0:00:00.5", "0:00:01.0", "0:00:01.5"]),
        ((1.5 * HOUR,), ["0:00", "0:30", "1:00", "1:30"]),
        ((36 * HOUR,), ["0 h", "12 h", "24 h", "36 h"]),
        ((timedelta(21), datetime(2027, 3, 24, 9)), ["Mon 29", "Mon 5", "Mon 12"]),
    ],
)
def test_ticks_are_round_in_every_unit(task, labels):
    assert [tick[1] for tick in ticks(one_task(*task), 40)] == labels


@pytest.mark.parametrize("by", ["machine", "job"])
def test_shops_with_nothing_to_show_have_charts(by):
    for result, tasks in zip(empty_shops(), ("0 tasks", "0 tasks", "1 task"), strict=True):
        assert tasks in str(result.gantt(by))
        assert result.gantt(by).figure()._repr_png_().startswith(b"\x89PNG")


def test_a_schedule_has_a_chart_that_claims_no_proof():
    assert "makespan 20; 1 job late" in workshop().schedule.gantt().to_text(width=80)


def test_an_unproved_result_gives_its_bound():
    result = osched.read("ta41").solve(threads=1, work_limit=20_000)
    expected = f"makespan {result.objective}, lower bound {result.lower_bound}"
    assert expected in result.gantt().to_text(width=100)


@pytest.mark.parametrize(
    ("name", "start"),
    [("a.html", b"<!DOCTYPE"), ("a.PNG", b"\x89PNG"), ("a.svg", b"<?xml"), ("a.pdf", b"%PDF")],
)
def test_the_suffix_chooses_the_format_and_saving_again_gives_the_same(name, start, tmp_path):
    path = tmp_path / name
    workshop().gantt().save(path)
    first = path.read_bytes()
    workshop().gantt().save(str(path))
    assert first.startswith(start)
    assert path.read_bytes() == first
    assert list(tmp_path.iterdir()) == [path]


def test_the_figure_has_each_bar_in_its_place():
    figure = workshop().gantt().figure()
    (axes,) = figure.axes
    boxes = [
        [(box.x0, box.x1, round(box.y0)) for box in (p.get_extents() for p in each.get_paths())]
        for each in axes.collections
    ]
    (downtime,) = axes.patches
    assert downtime.get_path().get_extents().bounds == (3, -0.5, 2, 1)
    assert boxes == [
        [(0, 1, 0), (7, 9, 0)],
        [(3, 5, 0)],
        [(1, 3, 0), (5, 7, 0), (9, 20, 0), (7, 12.5, 1), (7, 12.5, 2)],
        [(1, 3, 0), (5, 7, 0), (9, 20, 0)],
        [(14.5, 20, 0)],
    ]
    key = "gear,bush,form,downtime,setup,critical path,past due,task of no length"
    assert [text.get_text() for text in figure.legends[0].get_texts()] == key.split(",")


def test_names_stay_text_in_pictures(tmp_path):
    names = ["$x^2$", r"$\frac{1$", "_hidden", "<b>&amp;", "旋盤"]
    chart = named([*names, "a\x00\ud800"]).gantt(title="$1 or $2")
    chart.save(tmp_path / "chart.svg")
    texts = svg_texts(tmp_path / "chart.svg")
    # Beside the row, on the bar and in the key.
    assert [texts.count(name) for name in (*names, r"a\x00\ud800")] == [3] * 6
    assert "$1 or $2" in texts
    assert named(AWKWARD_NAMES).gantt().figure()._repr_png_().startswith(b"\x89PNG")


def test_the_labels_of_many_rows_do_not_overlap():
    figure = ten_thousand_tasks().gantt("job").figure()
    boxes = [label.get_window_extent() for label in figure.axes[0].get_yticklabels()]
    assert len(boxes) >= 50
    assert not any(upper.overlaps(lower) for upper, lower in pairwise(boxes))


def test_progress_plots_the_history_up_to_the_result(tmp_path):
    result = osched.read("ta41").solve(threads=1, work_limit=50_000)
    (axes,) = result.plot_progress(tmp_path / "progress.svg").axes
    states = [state for state in result.stats.history if state.objective is not None]
    upper, lower = (set(map(tuple, line.get_xydata())) for line in axes.lines)
    end = result.stats.seconds
    assert upper >= {(end, result.objective), *((s.seconds, s.objective) for s in states)}
    assert lower >= {(end, result.lower_bound), *((s.seconds, s.lower_bound) for s in states)}
    assert f"best schedule: {result.objective}" in svg_texts(tmp_path / "progress.svg")


def test_progress_has_a_panel_per_objective_in_its_own_unit():
    model = osched.Model()
    model.add_job(due=HOUR).add_task(model.add_machine(), 3 * HOUR)
    model.minimize(["tardy_jobs", "makespan"])
    panels = model.solve().plot_progress().axes
    ends = [(axes.get_ylabel(), axes.lines[0].get_ydata()[-1]) for axes in panels]
    assert ends == [("tardy jobs", 1), ("makespan (hours)", 3)]


def test_progress_without_a_schedule(tmp_path):
    infeasible().plot_progress(tmp_path / "progress.svg")
    assert "best schedule: none" in svg_texts(tmp_path / "progress.svg")


def test_bad_arguments_are_refused_and_write_nothing(tmp_path):
    result = workshop()
    with refused("by must be 'machine' or 'job', not 'task'"):
        result.gantt("task")
    with refused("the title must be a string"):
        result.gantt(title=3)
    with refused("needs a Result or a Schedule"):
        osched.Gantt(osched.Model())
    with refused("there is no schedule", "infeasible"):
        infeasible().gantt()
    with refused("width must be a whole number from 40"):
        result.gantt().to_text(width=10)
    with refused("must end in .png, .svg or .pdf"):
        result.plot_progress(tmp_path / "progress.html")
    for act in (check_chart_path, result.gantt().save):
        with refused("chart.jpg", "must end in .html, .png, .svg or .pdf"):
            act(tmp_path / "chart.jpg")
        with refused("cannot write", "chart.html"):
            act(tmp_path / "missing" / "chart.html")
    assert not list(tmp_path.iterdir())


def test_only_pictures_need_matplotlib(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    chart = workshop().gantt()
    for act in (chart.figure, workshop().plot_progress, lambda: check_chart_path("chart.png")):
        with refused("pip install", "osched[plot]"):
            act()
    chart.save(tmp_path / "chart.html")
    assert "lathe" in (tmp_path / "chart.html").read_text(encoding="utf-8")


def test_the_command_saves_and_prints_charts(tmp_path, capsys):
    path = tmp_path / "plan.html"
    assert main(["solve", "tai_4x4_1", "--gantt", str(path)]) == 0
    assert "makespan 193, optimal" in path.read_text(encoding="utf-8")
    assert main(["solve", "tai_4x4_1", "--gantt", "-", "--gantt-by", "job"]) == 0
    assert "\nJ3 |" in capsys.readouterr().out


def test_the_picture_of_the_readme_shows_the_example_table(tmp_path):
    table, path = ROOT / "examples" / "workshop.csv", tmp_path / "gantt.svg"
    assert main(["solve", str(table), "--gantt", str(path)]) == 0
    for picture in (path, ROOT / "docs" / "images" / "gantt.svg"):
        text = " ".join(svg_texts(picture))
        assert "21 tasks · ends Mon 15 Mar 2027 19:00 · makespan 11 h, optimal" in text

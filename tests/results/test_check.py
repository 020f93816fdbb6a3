"""`Model.check` and `osched check`: each rule by name, for a schedule in any form."""

import json
from datetime import datetime, time, timedelta
from fractions import Fraction

import pytest

import osched
from osched._results import check
from tests.generators.everything import BERLIN
from tests.support import refused, run_command

GOOD = {"turn": (1, 6), "cut": (7, 10), "bore": (8, 10)}
TABLE = "job,operation,machine,start,end\n0,0,0,0,1.5\n0,1,1,1.5,3.5\n"


@pytest.fixture
def model():
    model = osched.Model()
    setups = {"setups": {("steel", "brass"): 2}, "initial_setups": {"steel": 1}}
    lathe = model.add_machine("lathe", downtime=[(20, 25)], **setups)
    mill = model.add_machine("mill", shifts=osched.Shifts([(0, 16)], every=24))
    gear = model.add_job("gear", deadline=40)
    turn = gear.add_task(lathe, 5, name="turn", family="steel")
    cut = gear.add_task({mill: 3, lathe: 6}, name="cut", operator=model.add_machine("fitter"))
    model.add_precedence(turn, cut, min_lag=1, max_lag=30)
    model.add_job("bush", release=2).add_task(lathe, 2, name="bore", family="brass")
    return model


def rows(**changes):
    places = {"turn": ("gear", "lathe"), "cut": ("gear", "mill"), "bore": ("bush", "lathe")}
    return [(places[t][0], t, places[t][1], *run) for t, run in (GOOD | changes).items()]


@pytest.mark.parametrize(
    ("schedule", "kinds", "text"),
    [
        (rows()[:2], ["missing"], "job 'bush', task 'bore' is not in the schedule"),
        ([*rows(), rows()[0]], ["repeated"], "task 'turn' is in the schedule more than once"),
        ([*rows(), ("axle", 0, 0, 0, 1)], ["unknown"], "row 3 (job 'axle', operation 0) is not a"),
        ([*rows()[:2], ("bush", 0, "mill", 0, 2)], ["machine", "release"], "cannot have machine"),
        ([*rows()[:2], ("bush", 0, "saw", 2, 4)], ["machine"], "one that is not in the model"),
        (rows(bore=(8, 10.5)), ["duration"], "to 10.5, but with its duration of 2 it ends at 10"),
        (rows(bore=(7, 9)), ["setup"], "after (job 'gear', task 'turn') lasts until 8"),
        (rows(turn=(0, 5)), ["setup"], "the setup of machine 'lathe' at first lasts until 1"),
        (
            rows(bore=(5, 7)),
            ["overlap"],
            "(job 'gear', task 'turn') on machine 'lathe' from 5 to 6",
        ),
        (rows(bore=(19, 21)), ["stop"], "machine 'lathe' is stopped from 20 to 25"),
        (rows(cut=(14, 17)), ["shifts"], "machine 'mill' is off shift from 16 to 24"),
        (rows(cut=(6, 9)), ["precedence"], "starts at 6, but must do so 1 to 30 after"),
        (rows(cut=(3, 6)), ["order", "precedence"], "before (job 'gear', task 'turn') ends at 6"),
        (rows(cut=(48, 51)), ["deadline", "precedence"], "ends at 51, after its deadline at 40"),
    ],
)
def test_each_broken_rule_is_listed(model, schedule, kinds, text):
    assert model.check(rows()) == []
    violations = model.check(schedule)
    assert [violation.kind for violation in violations] == kinds
    assert text in str(violations[0])


def test_case_and_spaces_in_a_name_matter_only_if_they_tell_two_names_apart(model):
    retyped = [(f" {job.upper()}\xa0", *rest) for job, *rest in rows()]
    assert model.check(retyped) == []
    model.add_job("Bush")
    assert model.check(rows()) == []
    assert [violation.kind for violation in model.check(retyped)] == ["unknown", "missing"]


def test_a_violation_has_its_tasks_and_its_machine(model):
    (violation,) = model.check(rows(bore=(5, 7)))
    assert (violation.tasks, violation.machine) == (tuple(model.tasks[::2]), model.machines[0])


def test_pins_freezes_waits_and_permutations_are_checked():
    model = osched.Model(permutation=True)
    machines = [model.add_machine(), model.add_machine()]
    for job in (model.add_job(no_wait=True), model.add_job()):
        for machine in machines:
            job.add_task(machine, 1)
    model.tasks[0].pin(start=1)
    model.freeze([], before=2)
    violations = model.check([(0, 0, 0, 0, 1), (0, 1, 1, 5, 6), (1, 0, 0, 1, 2), (1, 1, 1, 2, 3)])
    assert [violation.kind for violation in violations] == [
        "pin",
        "freeze",
        "no_wait",
        "permutation",
    ]
    assert "job 1 is before job 0 on machine 1" in violations[-1].text


def test_times_of_any_fineness_are_compared_exactly():
    model, tiny = osched.flow_shop([[1, 1]] * 20), Fraction(1, 10**50)
    starts = [2 * job - Fraction(1, 10**12 + job) + 1 for job in range(20)]
    plan = [(j, k, k, at + k, at + k + 1) for j, at in enumerate(starts) for k in (0, 1)]
    assert model.check(plan) == []
    plan[-1] = (19, 1, 1, starts[-1] + 1 - tiny, None)
    assert [violation.kind for violation in model.check(plan)] == ["order"]


@pytest.mark.parametrize("day", [(2026, 7, 1), (2027, 7, 1), (2300, 1, 1), (2300, 7, 1)])
def test_shifts_follow_the_local_clocks_long_before_and_after_the_start(day):
    model = osched.Model(start=datetime(2027, 1, 4, tzinfo=BERLIN))
    saw = model.add_machine(shifts=osched.Shifts([(time(8), time(9))]))
    model.add_job().add_task(saw, timedelta(hours=1))
    for hour in (7, 8, 9):
        violations = model.check([(0, 0, 0, datetime(*day, hour, tzinfo=BERLIN), None)])
        assert any(each.kind == "shifts" for each in violations) == (hour != 8)


def test_a_violation_without_words_of_its_own_names_the_constraint(model, monkeypatch):
    monkeypatch.delitem(check._FACTS, "transport")
    model.add_transport(*model.machines[:2], 9)
    (violation,) = model.check(rows())
    assert (violation.kind, violation.tasks) == ("transport", tuple(model.tasks[:2]))
    rule = "a job takes 9 from machine 'lathe' to machine 'mill'"
    assert violation.text == f"this does not hold: {rule}"


@pytest.mark.parametrize(
    ("schedule", "message"),
    [
        (3, "the schedule must be a result"),
        ({"gear": 1}, "the schedule must be a result"),
        ([(0, 0, 0)], "row 0 must be a dictionary, or the five values"),
        ([{"job": 0, "operation": 0}], "row 0 has no start"),
        ([{"job": 0, "start": 0}], "row 0 has no operation"),
        ([(0.5, 0, 0, 0, 1)], "row 0: the job, unless a name, must be a whole number"),
        ([(0, 0, 0, "soon", 1)], "row 0: the start must be a finite number, not 'soon'"),
        ({"format_version": 2, "schedule": []}, "has format_version 2"),
        ({"status": "unknown", "schedule": []}, "holds no schedule"),
        ("missing.csv", "missing.csv: no such file"),
    ],
)
def test_what_is_no_schedule_is_refused(model, schedule, message):
    with refused(message):
        model.check(schedule)


@pytest.fixture
def check_file(tmp_path):
    def check_file(content):
        (tmp_path / "plan").write_bytes(content if isinstance(content, bytes) else content.encode())
        return osched.flow_shop([[1.5, 2]]).check(tmp_path / "plan")

    return check_file


@pytest.mark.parametrize(
    "content",
    [
        TABLE,
        TABLE.encode("utf-16"),
        TABLE.replace(",", ";").replace(".", ",").upper(),
        "job;task;start\n0;0;0,5\n0;1;2,125",
        TABLE.replace(",", "\t").replace("\n", "\r\n\r\n"),
        "Week 12\n\n" + TABLE.replace(",", " , "),
        'Start time,Note,"Task",Job\n1.5,"a, b",1,0\n0,,0.0,0\n,,,\n',
        json.dumps([[0, 0, 0, 0, 1.5], [0, 1, 1, 1.5, 3.5]]),
    ],
    ids=repr,
)
def test_the_way_a_schedule_was_saved_does_not_matter(check_file, content):
    assert check_file(content) == []


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "expected JSON, or a table whose header"),
        (TABLE.replace("1.5\n", "1,5\n"), "row 2 has more cells than the header"),
        (TABLE.replace(",3.5", ""), "row 3 has no end"),
        (TABLE.replace("3.5", "1:30"), "row 3: the end must be a finite number, not '1:30'"),
        ("job;task;start\n0;1;3,500", "row 2, column 'start': '3,500' may be a decimal or"),
        (TABLE.replace("end", "start"), "row 1: two columns give the start"),
        ('{"schedule": [\n', "line 2: broken JSON"),
        ('[{"job": 0, "job": 1}]', "has a key twice"),
        ("[" * 100_000, "too deep"),
    ],
    ids=lambda value: repr(value)[:40],
)
def test_a_bad_schedule_file_is_refused_with_its_place(check_file, content, message):
    with refused("plan", message):
        check_file(content)


def test_the_command_accepts_its_own_output_and_lists_what_is_broken(tmp_path):
    def run(*arguments):
        return run_command(*arguments, cwd=tmp_path)

    run("solve", "tai_4x4_1", "--output", "plan.json")
    done = run("check", "tai_4x4_1", "plan.json")
    assert (done.returncode, done.stdout) == (0, "feasible\n")
    done = run("check", "tai_4x4_1", "plan.json", "--deadline", 192)
    assert done.returncode == 1
    assert done.stdout.startswith("deadline: job ")
    printed = json.loads(run("check", "tai_4x4_2", "plan.json", "--json").stdout)
    assert (printed["feasible"], printed["violations"][0]["kind"]) == (False, "duration")
    assert run("check", "tai_4x4_1", "missing.json").returncode == 2
    done = run("solve", "tai_4x4_2", "--start-from", "plan.json")
    assert done.returncode == 0
    assert "osched: warning: the starting schedule was repaired: " in done.stderr


def test_the_numbers_of_tasks_may_be_in_exponent_form(tmp_path):
    (path := tmp_path / "plan.csv").write_text("job,operation,start\n0,0.0e+00,0\n0,1E0,1\n")
    assert osched.flow_shop([[1, 2]]).check(path) == []

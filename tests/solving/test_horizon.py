"""What is claimed of a model with shifts holds for the model as stated, at any horizon."""

import copy
import json
import random
import subprocess
import sys
from datetime import UTC, datetime, time, timedelta
from zoneinfo import ZoneInfo

import pytest
import pytz
from dateutil import tz

import osched
from osched._cluster import records
from osched._modelling.clock import Clock
from osched._modelling.zones import clock_changes
from tests.support import PATIENCE, refused

HOUR, DAY = timedelta(hours=1), timedelta(days=1)
BERLIN = ZoneInfo("Europe/Berlin")
# Clocks that change at 2:00, at midnight, by half an hour, and never.
ZONES = ["Europe/Berlin", "America/Santiago", "Australia/Lord_Howe", "Asia/Tokyo"]
CRITERIA = ["makespan", "total_completion", "total_tardiness", "max_tardiness", "tardy_jobs"]

MANY_CALENDARS = """
import random
from datetime import datetime, time, timedelta
from zoneinfo import ZoneInfo
import osched

rng = random.Random(1)
model = osched.Model(start=datetime(2027, 3, 1, 8, tzinfo=ZoneInfo("Europe/Berlin")))
hours = ([(time(6, k), time(12)), (time(12, 30), time(17))] for k in range(50))
machines = [model.add_machine(shifts=osched.Shifts(each, days=range(5))) for each in hours]
for _ in range(1000):
    job = model.add_job()
    for machine in rng.sample(machines, 5):
        job.add_task(machine, timedelta(minutes=rng.randint(5, 200)), resumable=True)
result = model.solve(threads=1, work_limit=5_000_000)
with open("/proc/self/status") as status:
    peak = next(int(line.split()[1]) for line in status if line.startswith("VmHWM"))
print(result.status.value, len(model.check(result)), peak // 1024)
"""


def dated_workshop(rng):
    """A few jobs on machines with local shifts, around a change of the clocks."""
    day = rng.choice([datetime(2027, 3, 25), datetime(2027, 4, 1), datetime(2027, 10, 28)])
    start = (day + rng.randrange(5) * DAY + 12 * HOUR).replace(tzinfo=ZoneInfo(rng.choice(ZONES)))
    model = osched.Model(start=start)

    def shifts():
        if rng.random() < 0.2:
            return osched.Shifts(
                [(HOUR, rng.randint(5, 20) * HOUR)], every=rng.choice([1, 2]) * DAY
            )
        marks = [time(rng.randrange(24), rng.choice([0, 30])) for _ in range(4)]
        days = rng.choice([None, range(5), [5, 6]])
        return osched.Shifts([marks[:2], marks[2:]][: rng.randint(1, 2)], days=days)

    machines = [model.add_machine(shifts=[shifts() for _ in range(k % 2 + 1)]) for k in range(3)]
    for _ in range(rng.randint(1, 4)):
        due = rng.choice([None, rng.randint(1, 99) * HOUR])
        job = model.add_job(due=due, weight=rng.randint(0, 2), no_wait=rng.random() < 0.2)
        for _ in range(rng.randint(1, 2)):
            first, second, third = rng.sample(machines, 3)
            job.add_task(
                rng.choice([first, [first, second]]),
                rng.randint(1, 8) * HOUR,
                operator=third if rng.random() < 0.2 else None,
                resumable=rng.random() < 0.5,
            )
    model.minimize(rng.choice(CRITERIA))
    return model


@pytest.mark.parametrize("first", range(0, 200, 50))
def test_shifts_give_the_same_status_and_optimum_as_under_a_very_loose_deadline(first):
    statuses = set()
    for seed in range(first, first + 50):
        model = dated_workshop(random.Random(seed))
        bounded = copy.copy(model)
        bounded.add_deadline(9 * 366 * DAY)
        result, expected = model.solve(threads=1), bounded.solve(threads=1)
        assert (result.status, result.objective) == (expected.status, expected.objective), seed
        assert result.schedule is None or not model.check(result), seed
        statuses.add(result.status.value)
    assert statuses == {"optimal", "infeasible"}


def cut_shifts():
    model = osched.Model()
    machine = model.add_machine(shifts=osched.Shifts([(0, 10)], every=600_000_000))
    for duration, due in (4, 8), (3, 8), (7, None), (6, None):
        model.add_job(due=due).add_task(machine, duration)
    model.minimize("tardy_jobs")
    return model


@pytest.mark.parametrize("has_checkpoint", [False, True])
def test_a_better_schedule_past_the_limit_on_steps_is_not_denied(has_checkpoint, tmp_path):
    with pytest.warns(UserWarning, match="may end later.*deadline"):
        result = cut_shifts().solve(
            threads=1, checkpoint=tmp_path / "c" if has_checkpoint else None
        )
    assert (result.status, result.objective, result.lower_bound) == ("feasible", 1, 0)
    assert result.stats.stop_reason == "exhausted"


def rewrite(path, change):
    heading, line = path.read_bytes().splitlines(keepends=True)
    record = json.loads(line)["record"]
    change(record)
    path.write_bytes(heading + records.sealed(record))


@pytest.mark.filterwarnings("ignore:no better schedule")
def test_a_proof_that_a_checkpoint_holds_under_a_cut_horizon_is_set_aside(tmp_path):
    path = tmp_path / "solve.jsonl"
    cut_shifts().solve(threads=1, checkpoint=path)
    rewrite(path, lambda record: record["proofs"][0].update(signature=7, bound=1, open=[]))
    assert cut_shifts().solve(threads=1, checkpoint=path).lower_bound == 0


def test_the_schedule_of_a_checkpoint_in_longer_steps_carries_over(tmp_path):
    model, path = osched.Model(), tmp_path / "solve.jsonl"
    machine = model.add_machine(shifts=osched.Shifts([(0, 3), (3, 8)], every=24))
    model.add_job().add_task(machine, 8)
    model.solve(threads=1, checkpoint=path)
    rewrite(path, lambda record: record.update(step=[8, 1], schedule=[[3], [], [[4, 0, None]]]))
    ends = []
    model.solve(threads=1, checkpoint=path, on_schedule=lambda seen: ends.append(seen.objective))
    assert ends == [32, 8]


@pytest.mark.skipif(sys.platform != "linux", reason="it reads the peak memory from /proc")
def test_memory_follows_the_weeks_that_are_planned():
    command = [sys.executable, "-c", MANY_CALENDARS]
    done = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE, check=True)
    status, violations, megabytes = done.stdout.split()
    assert (status, violations) == ("optimal", "0")
    assert int(megabytes) < 200


def test_the_horizon_grows_until_the_schedule_fits():
    """The machine and its operator are both at work for one step in 9,900."""
    model = osched.Model()
    machine, operator = (
        model.add_machine(shifts=osched.Shifts([(0, 1)], every=n)) for n in (99, 100)
    )
    for _ in range(20):
        model.add_job().add_task(machine, 1, operator=operator)
    model.minimize("tardy_jobs")
    result = model.solve(threads=1)
    assert (result.status, max(result.ends)) == ("optimal", 19 * 9900 + 1)
    assert result.stats.counters["horizon.extensions"] > 0


def test_each_task_that_fits_only_the_longest_night_waits_for_a_year():
    model = osched.Model(start=datetime(2027, 1, 4, tzinfo=BERLIN))
    oven = model.add_machine(shifts=osched.Shifts([(time(22), time(6))]))
    job = model.add_job()
    tasks = [job.add_task(oven, 9 * HOUR) for _ in range(3)]
    result = model.solve(threads=1)
    nights = [result[task].start.date().isoformat() for task in tasks]
    assert (result.status, nights) == ("optimal", ["2027-10-30", "2028-10-28", "2029-10-27"])


def test_a_task_may_wait_for_years_until_the_longest_night_is_in_its_operators_week():
    model = osched.Model(start=datetime(2027, 1, 4, 12, tzinfo=BERLIN))
    oven = model.add_machine(shifts=osched.Shifts([(time(22), time(6))]))
    fitter = model.add_machine(shifts=osched.Shifts([(7 * DAY, 14 * DAY)], every=14 * DAY))
    task = model.add_job().add_task(oven, 9 * HOUR, operator=fitter)
    result = model.solve(threads=1)
    assert (result.status, result[task].start.date().isoformat()) == ("optimal", "2032-10-30")


def test_a_task_whose_machine_and_operator_meet_only_in_summer_takes_several():
    """They share an hour of each Monday, from the last Sunday of March to that of October."""
    model = osched.Model(start=datetime(2027, 1, 4, tzinfo=BERLIN))
    press = model.add_machine(shifts=osched.Shifts([(time(8), time(16))], days=[0]))
    fitter = model.add_machine(shifts=osched.Shifts([(0, 8 * HOUR)], every=DAY))
    task = model.add_job().add_task(press, 70 * HOUR, operator=fitter, resumable=True)
    result = model.solve(threads=1)
    assert (result.status, result[task].end.date().isoformat()) == ("optimal", "2029-05-14")


def test_jobs_that_may_not_wait_are_proved_beside_more_tasks_than_shifts_are_unrolled_for():
    rng, model = random.Random(2), osched.Model(start=datetime(2027, 3, 1, 8, tzinfo=BERLIN))
    hours = ([(time(6, k), time(12)), (time(12, 30), time(17))] for k in range(50))
    machines = [model.add_machine(shifts=osched.Shifts(each, days=range(5))) for each in hours]
    for number in range(1000):
        is_early = number < 8
        due = rng.randint(2, 9) * HOUR if is_early and number % 4 else None
        job = model.add_job(no_wait=is_early, due=due)
        for machine in rng.sample(machines, 3 if is_early else 1):
            job.add_task(machine, timedelta(minutes=rng.randint(20, 120)), resumable=True)
    model.minimize("total_tardiness")
    result = model.solve(threads=1, work_limit=10_000_000)
    model.add_deadline(1000 * DAY)
    assert (result.status, result.objective) == ("optimal", model.solve(threads=1).objective)
    assert result.stats.counters["horizon.extensions"] > 0


@pytest.mark.parametrize("library", ["zoneinfo", "pytz", "dateutil"])
@pytest.mark.parametrize("day", [(3, 27), (10, 30), (10, 31)])
def test_a_shift_that_ends_in_a_skipped_or_repeated_hour_is_alike_in_all_libraries(library, day):
    zone = {"zoneinfo": ZoneInfo, "pytz": pytz.timezone, "dateutil": tz.gettz}[library]
    start = datetime(2027, *day, 12, tzinfo=UTC).astimezone(zone("Europe/Berlin"))
    model = osched.Model(start=start)
    oven = model.add_machine(shifts=osched.Shifts([(time(22), time(2, 30))]))
    for length, is_one_night in (4.5, True), (0.5, False):
        model.add_job().add_task(oven, length * HOUR)
        result = model.solve(threads=1)
        assert (result.objective < DAY, model.check(result)) == (is_one_night, [])


@pytest.mark.parametrize("name", [*ZONES, "Africa/Casablanca"])
@pytest.mark.parametrize("day", [datetime(2027, 10, 31, 2, 45, fold=1), datetime(2027, 6, 1)])
def test_the_listed_changes_of_the_clocks_are_those_of_the_zone(name, day):
    origin = day.replace(tzinfo=ZoneInfo(name))
    changes, _ = clock_changes(Clock(True, origin), 400 * 86400)
    for reading in range(0, 400 * 86400, 1800):
        shown = day.replace(fold=0) + timedelta(seconds=reading)
        moment = shown.replace(tzinfo=origin.tzinfo)
        offset = next((add for since, add in reversed(changes) if since <= reading), 0)
        assert moment.astimezone(UTC) - origin.astimezone(UTC) == timedelta(0, reading + offset)


@pytest.mark.parametrize("days", [None, [0, 1], [6, 0]])
def test_a_shift_up_to_the_last_moment_of_a_day_ends_at_midnight(days):
    model = osched.Model(start=datetime(2027, 1, 4))
    press = model.add_machine(shifts=osched.Shifts([(time(22), time.max)], days=days))
    model.add_job().add_task(press, 2 * HOUR)
    assert model.solve().objective == DAY
    assert osched.Model.from_dict(model.to_dict()).solve().objective == DAY


def test_a_stop_up_to_the_last_moment_of_a_day_ends_at_midnight():
    monday = datetime(2027, 1, 4)
    model = osched.Model(start=monday)
    press = model.add_machine(downtime=[(monday, datetime.combine(monday, time.max))])
    model.add_job().add_task(press, 2 * HOUR)
    assert model.solve().objective == DAY + 2 * HOUR


def test_a_start_between_whole_seconds_is_named_as_what_makes_the_step_too_short():
    model = osched.Model(start=datetime(2027, 1, 4, 6, 0, 0, 1))
    press = model.add_machine("press", shifts=osched.Shifts([(time(8), time(16))]))
    model.add_job().add_task(press, timedelta(minutes=5))
    with refused("no schedule ends by", "machine 'press': the time from the model's start"):
        model.solve()

"""Models in timedeltas and datetimes, across changes of the clocks."""

import json
from datetime import UTC, datetime, time, timedelta
from zoneinfo import ZoneInfo

import pytest

import osched

HOUR, MINUTE = timedelta(hours=1), timedelta(minutes=1)
BERLIN = ZoneInfo("Europe/Berlin")


def berlin(month, day, hour=0):
    """In 2027 the clocks go forward on 28 March, and back on 31 October."""
    return datetime(2027, month, day, hour, tzinfo=BERLIN)


def one_machine(start, *hours, resumable=False, **machine):
    model = osched.Model(start=start)
    machine, job = model.add_machine(**machine), model.add_job()
    return model, [job.add_task(machine, each * HOUR, resumable=resumable) for each in hours]


def runs(model, tasks):
    result = model.solve()
    assert model.check(result) == model.check(json.loads(json.dumps(result.to_dict()))) == []
    return [(result[task].start.isoformat(), result[task].end.isoformat()) for task in tasks]


def test_timedeltas_come_back_as_timedeltas():
    model = osched.flow_shop([[90 * MINUTE, 0], [timedelta(seconds=0.5), HOUR]])
    result = model.solve()
    assert result.objective == result.lower_bound == 90 * MINUTE + timedelta(seconds=0.5)
    assert (result.gap, result[model.tasks[3]].end) == (0, HOUR + timedelta(seconds=0.5))
    assert result.slack()[model.tasks[2]] == timedelta(0)
    plain = result.to_dict()
    assert (plain["objective"], plain["time_unit"]) == (5400.5, "seconds")
    assert model.check(plain) == []
    assert model.solve(target=3 * HOUR).objective <= 3 * HOUR


@pytest.mark.parametrize(
    ("start", "end"),
    [
        (berlin(3, 28), "2027-03-28T06:00:00+02:00"),
        (berlin(10, 31), "2027-10-31T04:00:00+01:00"),
        (datetime(2027, 3, 28), "2027-03-28T05:00:00"),
    ],
)
def test_a_duration_is_the_time_that_really_passes(start, end):
    assert runs(*one_machine(start, 5)) == [(start.isoformat(), end)]


def test_the_two_passes_of_a_repeated_hour_differ():
    model, (task,) = one_machine(berlin(10, 31), 1)
    task.pin(start=berlin(10, 31, 2))
    assert runs(model, [task]) == [("2027-10-31T02:00:00+02:00", "2027-10-31T02:00:00+01:00")]
    task.pin(start=berlin(10, 31, 2).replace(fold=1))
    assert model.solve().objective == 4 * HOUR


def test_shifts_follow_the_local_clock_over_a_weekend():
    shifts = osched.Shifts([(time(8), time(16))], days=range(5))
    assert runs(*one_machine(berlin(3, 26, 9), 6, 8, shifts=shifts)) == [
        ("2027-03-26T09:00:00+01:00", "2027-03-26T15:00:00+01:00"),
        ("2027-03-29T08:00:00+02:00", "2027-03-29T16:00:00+02:00"),
    ]


def test_a_night_shift_is_shorter_in_spring_and_longer_in_autumn():
    nights = osched.Shifts([(time(22), time(6))])
    assert runs(*one_machine(berlin(3, 27, 12), 8, 9, shifts=nights)) == [
        ("2027-03-28T22:00:00+02:00", "2027-03-29T06:00:00+02:00"),
        ("2027-10-30T22:00:00+02:00", "2027-10-31T06:00:00+01:00"),
    ]
    assert runs(*one_machine(berlin(3, 27, 12), 8, resumable=True, shifts=nights)) == [
        ("2027-03-27T22:00:00+01:00", "2027-03-28T23:00:00+02:00")
    ]


def test_several_patterns_of_shifts_add_up():
    weekdays = osched.Shifts([(time(8), time(16))], days=range(5))
    saturday = osched.Shifts([(time(9), time(12))], days=[5])
    model, tasks = one_machine(
        datetime(2027, 1, 1), 12, resumable=True, shifts=[weekdays, saturday]
    )
    assert runs(model, tasks) == [("2027-01-01T08:00:00", "2027-01-04T09:00:00")]


def test_dates_may_be_in_any_zone_and_before_the_start():
    model, tasks = one_machine(berlin(6, 1, 8), 1, downtime=[(berlin(5, 1), berlin(6, 1, 9))])
    late = model.add_job(release=datetime(2027, 6, 1, 12, tzinfo=UTC))
    tasks.append(late.add_task(model.machines[0], HOUR, release=berlin(1, 1)))
    starts = [start for start, _ in runs(model, tasks)]
    assert starts == ["2027-06-01T09:00:00+02:00", "2027-06-01T14:00:00+02:00"]


@pytest.mark.parametrize(
    ("objective", "value"),
    [
        ("total_tardiness", 3 * HOUR),
        ("tardy_jobs", 2),
        ({"total_tardiness": 1, "tardy_jobs": 10 * MINUTE}, 200 * MINUTE),
    ],
    ids=str,
)
def test_an_objective_is_a_timedelta_unless_it_counts_jobs(objective, value):
    model = osched.Model(start=berlin(6, 1))
    model.add_job(due=berlin(6, 1, 1), weight=2).add_task(model.add_machine(), 2.5 * HOUR)
    model.minimize(objective)
    assert model.solve().objective == value


def test_the_times_of_pandas_are_taken():
    pandas = pytest.importorskip("pandas")
    model = osched.Model(start=pandas.Timestamp("2027-03-28", tz="Europe/Berlin"))
    task = model.add_job().add_task(model.add_machine(), pandas.Timedelta("5h"))
    assert model.solve()[task].end == berlin(3, 28, 6)
    for bad in (pandas.NaT, pandas.Timedelta(1, "ns")):
        with pytest.raises(osched.OschedError, match="the due date"):
            model.add_job(due=bad)


def test_a_plan_carries_over_to_a_model_with_another_start():
    plan = one_machine(berlin(6, 1, 8), 1, 2)[0].solve()
    model, tasks = one_machine(berlin(6, 1, 6), 1, 2)
    model.freeze(plan, before=berlin(6, 1, 9))
    assert model.solve(start_from=plan)[tasks[1]].end == berlin(6, 1, 11)

"""Models that are solved as stated, but are likely not what was meant, say so."""

import warnings

import pytest

import osched

NIGHTS = [(8 + 24 * day, 24 + 24 * day) for day in range(5)]


@pytest.fixture
def model():
    with warnings.catch_warnings(action="error"):
        yield osched.Model()


@pytest.mark.parametrize(
    ("kind", "lag"),
    [("end_to_start", -8), ("start_to_start", 2), ("end_to_end", 2), ("start_to_end", 12)],
)
def test_a_lag_that_would_overlap_tasks_of_one_job_says_how_to_get_that(model, kind, lag):
    saw, mill, lot = model.add_machine(), model.add_machine(), model.add_job("lot")
    with pytest.warns(UserWarning, match="'lot'.*never overlap.*job of its own") as caught:
        model.add_precedence(lot.add_task(saw, 10), lot.add_task(mill, 10), min_lag=lag, kind=kind)
    assert (caught[0].filename, model.solve().objective) == (__file__, 20)

    advised = osched.Model()
    tasks = [advised.add_job().add_task(advised.add_machine(), 10) for _ in range(2)]
    advised.add_precedence(*tasks, min_lag=lag, kind=kind)
    assert advised.solve().objective == 12


@pytest.mark.parametrize(
    ("order", "lags", "makespan"),
    [
        (1, {"min_lag": 3}, 23),
        (1, {"max_lag": 3}, 20),
        (1, {"max_lag": 15, "kind": "start_to_start"}, 20),
        (1, {"min_lag": 11, "kind": "end_to_end"}, 21),
        (-1, {"min_lag": -25}, 20),
    ],
)
def test_a_lag_within_a_job_that_binds_gets_no_warning(model, order, lags, makespan):
    lot = model.add_job()
    tasks = [lot.add_task(model.add_machine(), 10) for _ in range(2)]
    model.add_precedence(*tasks[::order], **lags)
    assert model.solve().objective == makespan


def test_so_does_a_least_lag_that_is_given_beside_a_greatest(model):
    lot = model.add_job()
    tasks = [lot.add_task(model.add_machine(), 10) for _ in range(2)]
    with pytest.warns(UserWarning, match="never overlap"):
        model.add_precedence(*tasks, min_lag=2, max_lag=30, kind="start_to_start")


def test_in_an_unordered_job_only_a_lag_that_keeps_the_order_gets_it(model):
    lot = model.add_job(ordered=False)
    tasks = [lot.add_task(model.add_machine(), 10) for _ in range(2)]
    model.add_precedence(*tasks, min_lag=-20)
    with pytest.warns(UserWarning, match="never overlap"):
        model.add_precedence(*tasks, min_lag=-19)


def test_a_task_that_is_longer_than_every_shift_is_named(model):
    mill = model.add_machine("mill", shifts=osched.Shifts([(8, 15)], every=24))
    for name, hours in ("bush", 2), ("housing", 8), ("gear", 3):
        model.add_job(name).add_task(mill, hours)
    model.add_job("frame").add_task(mill, 30, resumable=True)
    assert str(model.solve().explain()) == (
        "This cannot hold: machine 'mill' works only in its shifts, for at most 7 at a time, but "
        "job 'housing', operation 0 takes 8 (to let it pause, make it resumable=True)."
    )


def test_so_is_one_that_is_longer_than_its_machine_and_its_operator_work_together(model):
    mill = model.add_machine("mill", shifts=osched.Shifts([(20, 30)], every=24))
    fitter = model.add_machine("fitter", shifts=osched.Shifts([(22, 34)], every=48))
    model.add_job("housing").add_task(mill, 9, operator=fitter)
    text = str(model.solve().explain())
    assert "at most 8 at a time together with machine 'fitter', but job 'housing'" in text


def test_shifts_that_only_make_a_task_miss_its_deadline_blame_no_length(model):
    mill = model.add_machine("mill", shifts=osched.Shifts([(8, 15)], every=24))
    model.add_job(deadline=10).add_task(mill, 3)
    assert model.solve().explain().requirements[0].text == "machine 'mill' works only in its shifts"


@pytest.mark.parametrize("is_operator", [False, True])
def test_a_task_that_fits_no_listed_day_is_named(model, is_operator):
    mill = model.add_machine("mill", downtime=NIGHTS)
    machine, operator = (model.add_machine(), mill) if is_operator else (mill, None)
    model.add_job("housing").add_task(machine, 9, operator=operator)
    warning = "'housing'.* takes 9 and fits no listed day.* has 8.*machine 'mill'.*resumable"
    with pytest.warns(UserWarning, match=warning) as caught:
        assert model.solve().objective == 129
    assert caught[0].filename == __file__


def test_a_batch_warns_its_caller_too(model):
    model.add_job().add_task(model.add_machine(downtime=NIGHTS), 9)
    with pytest.warns(UserWarning, match="fits no listed day") as caught:
        assert [each.result.objective for each in osched.solve_many([model], progress=False)] == [
            129
        ]
    assert len(caught) == 1


def test_work_that_outlasts_the_listed_days_gets_a_warning(model):
    mill = model.add_machine("mill", downtime=NIGHTS)
    for _ in range(6):
        model.add_job().add_task(mill, 8)
    assert model.solve().objective == 128
    model.add_job().add_task(mill, 8)
    with pytest.warns(UserWarning, match="last stop of machine 'mill', which ends at 120"):
        assert model.solve().objective == 136


@pytest.mark.parametrize(
    "stops", [[(4, 6)], [(0, 2), (2, 6)], [(1, 2), (5, 9)], [(8, 9), (17, 18)]]
)
def test_stops_that_are_no_hours_off_get_no_warning(model, stops):
    model.add_job().add_task(model.add_machine(downtime=stops), 20)
    assert model.solve().objective == stops[-1][1] + 20

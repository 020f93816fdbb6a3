"""Bad models and arguments are refused with a message that names the place."""

import math
from decimal import Decimal

import numpy as np
import pytest

import osched
from tests.support import refused

BAD_TIMES = [-1, -0.5, math.nan, math.inf, True, np.True_, "3", [3], 1j, 10**19, Decimal("NaN")]
BAD_TIMES += [Decimal("1e999999999"), np.timedelta64(3, "ns")]


@pytest.fixture
def model():
    model = osched.Model()
    model.add_job("gear").add_task(model.add_machine("lathe"), 5, name="turn")
    return model


def test_the_error_is_a_value_error():
    assert issubclass(osched.OschedError, ValueError)


@pytest.mark.parametrize("value", [*BAD_TIMES, None], ids=repr)
def test_a_bad_duration_is_named(model, value):
    with refused("job 'gear', task 'cut': the duration"):
        model.jobs[0].add_task(model.machines[0], value, name="cut")
    with refused("durations, row 1, column 0"):
        osched.open_shop([[1, 2], [value, 3]])


@pytest.mark.parametrize("value", BAD_TIMES, ids=repr)
@pytest.mark.parametrize("field", ["release", "deadline"])
def test_a_bad_window_is_named(model, field, value):
    with refused(f"job 'shaft': the {field}"):
        model.add_job("shaft", **{field: value})
    with refused(f"job 'gear', operation 1: the {field}"):
        model.jobs[0].add_task(model.machines[0], 1, **{field: value})


def test_a_refused_addition_changes_nothing(model):
    with refused("negative"):
        model.jobs[0].add_task(model.machines[0], 1, name="cut", deadline=-1)
    model.jobs[0].add_task(model.machines[0], 2, name="cut")
    assert model.solve().objective == 7


@pytest.mark.parametrize(
    ("matrix", "message"),
    [
        ([[1, 2], [3]], "row 1 has length 1, but row 0 has length 2"),
        ([1, 2], "row 0 must be a list of numbers, not 1"),
        (["12"], "row 0 must be a list"),
        ([{0: 5}], "row 0 must be a list"),
        (None, "durations must be a matrix"),
        (np.array(3), "durations must be a matrix"),
        (np.ones((1, 1, 2)), "row 0, column 0"),
        (np.array([[1, np.nan]]), "row 0, column 1 must be a finite number, not nan"),
        (np.array([[True]]), "row 0, column 0"),
        (np.array([[1]], "timedelta64[ns]"), "row 0, column 0"),
        (np.ma.masked_equal([[1, 2]], 2), "row 0, column 1"),
    ],
)
@pytest.mark.parametrize("shop", [osched.open_shop, osched.flow_shop])
def test_a_bad_matrix_is_named(shop, matrix, message):
    with refused(message):
        shop(matrix)


@pytest.mark.parametrize("machine", [-1, 0.5, "a", None, True, 10**9])
def test_a_bad_machine_number_is_named(machine):
    with refused("machines, row 0, column 1"):
        osched.job_shop([[0, machine]], [[1, 1]])


def test_matrices_of_different_shapes_are_refused():
    with refused("machines is 1 x 2, but durations is 2 x 1"):
        osched.job_shop([[0, 1]], [[1], [1]])


def test_a_flag_must_be_a_boolean(model):
    with refused("job 1: ordered must be True or False, not 'no'"):
        model.add_job(ordered="no")


@pytest.mark.parametrize("machine", ["lathe", 0, None, osched.Model().add_machine("lathe")])
def test_an_unknown_machine_is_refused(model, machine):
    with refused("job 'gear', operation 1: the machine"):
        model.jobs[0].add_task(machine, 1)


def test_a_task_of_another_model_is_refused(model):
    stranger = osched.open_shop([[1]]).tasks[0]
    with refused("second task", "another model"):
        model.add_precedence(model.tasks[0], stranger)
    with refused("first task", "must be a task", "<Job 'gear'>"):
        model.add_precedence(model.jobs[0], model.tasks[0])
    with refused("another model"):
        model.solve()[stranger]


def test_bad_lags_are_named(model):
    cut = model.jobs[0].add_task(model.machines[0], 1, name="cut")
    with refused("'turn'", "'cut'", "max_lag 1 is below min_lag 2"):
        model.add_precedence(model.tasks[0], cut, min_lag=2, max_lag=1)
    with refused("'turn'", "'cut'", "min_lag must be a finite number"):
        model.add_precedence(model.tasks[0], cut, min_lag=None)


def test_names_are_strings_and_used_once(model):
    with refused("machine name 'lathe' is used twice"):
        model.add_machine("lathe")
    with refused("job name 'gear' is used twice"):
        model.add_job("gear")
    with refused("job 'gear': task name 'turn' is used twice"):
        model.jobs[0].add_task(model.machines[0], 1, name="turn")
    with refused("must be a string, not 3"):
        model.add_machine(3)
    assert model.add_job("lathe").add_task(model.machines[0], 1, name="turn").name == "turn"


def test_times_past_the_limit_are_named(model):
    with refused("job 0, operation 1: the duration is 2000000000", "1,073,741,823 steps"):
        osched.open_shop([[1, 2 * 10**9]]).solve()
    with refused("job 1, operation 0", "2,000,000,002 steps"):
        osched.open_shop([[1, 10**9], [10**9, 1]]).solve()
    with refused("the finest is 0.30000000000000004 (job 0, operation 1: the duration)"):
        osched.open_shop([[1, 0.1 + 0.2]]).solve()
    model.add_job("late", deadline=10**12).add_task(model.machines[0], 1)
    with refused("job 'late': the deadline is 1000000000000"):
        model.solve()


@pytest.mark.parametrize(
    ("option", "value"),
    [
        ("time_limit", -1),
        ("time_limit", math.nan),
        ("time_limit", "10"),
        ("threads", 0),
        ("threads", 1.5),
        ("threads", True),
        ("threads", 10**6),
        ("seed", -1),
        ("seed", 2**64),
        ("seed", None),
        ("method", "magic"),
        ("method", None),
        ("work_limit", -1),
        ("gap_limit", -0.1),
        ("stall_limit", math.nan),
        ("target", -1),
        ("on_schedule", 3),
        ("on_bound", "print"),
    ],
)
def test_a_bad_option_is_named(model, option, value):
    with refused(option):
        model.solve(**{option: value})


def test_a_bad_setting_lists_the_choices():
    with refused("search must be", "'learning'", "not 'magic'"):
        osched.Settings(search="magic")

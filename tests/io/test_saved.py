"""Models and results as JSON."""

import copy
import json
import random
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from decimal import Decimal
from fractions import Fraction
from importlib.resources import files

import pytest
from jsonschema import Draft202012Validator

import osched
from tests.generators.everything import BERLIN, MODELS, SAMPLES
from tests.generators.models import build_workshop
from tests.generators.workshops import random_workshop
from tests.support import FIRST_RELEASE, refused

SCHEMA = Draft202012Validator(json.loads(files("osched").joinpath("schema-1.json").read_bytes()))
TERMS = [
    (1, None),
    (Decimal("0.1"), None),
    (Fraction(1, 3), None),
    (timedelta(milliseconds=1), None),
    (timedelta(minutes=15), datetime(2027, 3, 4)),
    (timedelta(minutes=15), datetime(2027, 10, 31, 0, 30, tzinfo=BERLIN)),
]


def sample(name):
    return json.loads((FIRST_RELEASE / name).read_bytes())


def contents(model):
    """All that a model holds, but for the marks that tell its items from those of another."""
    data = model._data
    columns = {name: getattr(data, name) for name in data.__slots__ if "stamps" not in name}
    origin = data.clock.origin
    return {**columns, "clock": (bool(data.clock.is_real), origin and origin.isoformat())}


def through_json(model):
    saved = json.loads(json.dumps(model.to_dict(), allow_nan=False))
    SCHEMA.validate(saved)
    return osched.Model.from_dict(saved)


def assert_same_result(loaded, result):
    assert loaded.to_dict() == result.to_dict()
    assert (loaded.objectives, loaded.lower_bounds) == (result.objectives, result.lower_bounds)
    assert loaded.stats == result.stats
    assert contents(loaded.model) == contents(result.model)


def test_the_schema_is_one():
    SCHEMA.check_schema(SCHEMA.schema)


def test_the_samples_leave_no_column_of_a_model_untried():
    """A new feature of models fails here until it is saved and has a place in a sample."""
    empty, used = contents(osched.Model()), [contents(make()) for make in SAMPLES.values()]
    untried = [name for name in empty if all(each[name] == empty[name] for each in used)]
    assert untried == ["is_snapshot", "job_sources"]


@pytest.mark.parametrize("name", SAMPLES)
def test_a_sample_comes_back_whole(name):
    model = SAMPLES[name]()
    assert contents(through_json(model)) == contents(model)


@pytest.mark.parametrize("name", MODELS)
def test_a_stored_model_of_version_1_reads_as_it_did(name, tmp_path):
    model, path = MODELS[name](), FIRST_RELEASE / f"everything-{name}.model.json"
    SCHEMA.validate(sample(path.name))
    assert contents(osched.read(path)) == contents(model)
    model.save(tmp_path / "model.json")
    assert (tmp_path / "model.json").read_text("utf-8") == path.read_text("utf-8")


@pytest.mark.parametrize("name", MODELS)
def test_a_stored_result_of_version_1_reads_as_it_did(name):
    saved, model = sample(f"everything-{name}.result.json"), MODELS[name]()
    SCHEMA.validate(saved)
    loaded = osched.read_result(FIRST_RELEASE / f"everything-{name}.result.json")
    assert contents(loaded.model) == contents(model)
    assert (loaded.status, loaded.objectives) == ("optimal", model.solve(threads=1).objectives)
    assert loaded.to_dict() == {key: saved[key] for key in saved.keys() - {"model", "history"}}
    assert loaded[loaded.model.tasks[0]].machine.name == saved["schedule"][0]["machine_name"]
    assert loaded.critical_path()


@pytest.mark.parametrize("seed", range(48))
@pytest.mark.filterwarnings("ignore:.*never overlap")
def test_a_random_workshop_and_its_result_come_back_whole(seed, tmp_path):
    model = build_workshop(random_workshop(seed), *TERMS[seed % len(TERMS)])
    assert contents(through_json(model)) == contents(model)
    result = model.solve(threads=1, work_limit=20_000)
    result.save(tmp_path / "result.json")
    SCHEMA.validate(result.to_dict())
    assert_same_result(osched.read_result(tmp_path / "result.json"), result)


@pytest.mark.parametrize("duration", [Decimal("0.12345678901234567890123"), 10**18, 1e-9, 0.1])
def test_numbers_are_saved_exactly(duration):
    model = osched.open_shop([[duration]])
    assert contents(through_json(model)) == contents(model)


@pytest.mark.parametrize("zone", [None, UTC, timezone(timedelta(hours=-3.5)), BERLIN], ids=str)
def test_a_start_keeps_its_zone(zone):
    model = osched.Model(start=datetime(2027, 3, 27, 12, 0, 0, 1, tzinfo=zone))
    model.add_job(due=timedelta(days=10**7)).add_task(model.add_machine(), timedelta(days=1))
    loaded = through_json(model)
    assert contents(loaded) == contents(model)
    assert loaded.solve().to_dict()["schedule"] == model.solve().to_dict()["schedule"]


def test_a_zone_without_a_name_is_refused():
    class Summers(tzinfo):
        def utcoffset(self, moment):
            return moment and timedelta(hours=1)

        def dst(self, moment):
            return timedelta(0)

    with refused("has no name to save it by", "ZoneInfo"):
        osched.Model(start=datetime(2027, 1, 1, tzinfo=Summers())).to_dict()


def test_attached_data_that_json_would_change_is_left_out_with_a_warning():
    model = osched.open_shop([[1, 2, 3]])
    for task, data in zip(model.tasks, [[1], (1,), object()], strict=True):
        task.data = data
    with pytest.warns(UserWarning, match="data of task 1 and of 1 more is left out"):
        assert [task.data for task in through_json(model).tasks] == [[1], None, None]


def test_a_result_keeps_the_model_as_it_was_solved():
    model = osched.open_shop([[1]])
    result = model.solve()
    model.add_job()
    result.model.add_job()
    assert len(result.model.jobs) == 1
    assert result[result.model.tasks[0]] == result[model.tasks[0]]


def changed(saved, path, value):
    saved = place = copy.deepcopy(saved)
    for key in path[:-1]:
        place = place[key]
    place[path[-1]] = value
    return saved


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        (["format_version"], 2, "the format_version is 2; this osched reads 1"),
        (["format"], "other", '"format": "osched-model"'),
        (["jobs", 0, "dedline"], 3, "jobs[0]: a job has the unknown key 'dedline'"),
        (["tasks", 1, "machine"], -1, "tasks[1]: machine must be a place from 0 in a list of 4"),
        (["tasks", 1, "duration"], "1/0", "tasks[1]: duration must be a finite number"),
        (["tasks", 2, "duration"], 1, "either a machine and a duration, or choices"),
        (["tasks", 2, "choices"], [[0, 1], [0, 2]], "choices lists <Machine 'lathe'> twice"),
        (["machines", 0, "downtime"], [[1]], "an item of downtime must be [start, end]"),
        (["start"], "2027-01-01T00:00", 'needs "time_unit"'),
    ],
)
def test_a_bad_model_is_refused_with_its_place_and_fails_the_schema(path, value, message):
    saved = changed(sample("everything-numbers.model.json"), path, value)
    with refused(message):
        osched.Model.from_dict(saved)
    # A schema cannot tell that two rows begin alike.
    assert not SCHEMA.is_valid(saved) or "twice" in message


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        (["schedule", 0, "start"], 0, "the schedule breaks a rule"),
        (["objectives", 0], 1, "the objective is not that of the schedule"),
        (["lower_bounds", 0], 1, "the lower bound does not fit"),
        (["variables", 0, "value"], 5, "the values of the variables break"),
        (["format_version"], 2, "this osched reads 1"),
    ],
)
def test_a_result_that_was_tampered_with_is_refused(path, value, message, tmp_path):
    saved = changed(sample("everything-numbers.result.json"), path, value)
    (tmp_path / "plan.json").write_text(json.dumps(saved))
    with refused("plan.json", message):
        osched.read_result(tmp_path / "plan.json")


def paths_in(value, path=()):
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield (*path, key)
            yield from paths_in(value[key], (*path, key))


@pytest.mark.parametrize("name", MODELS)
def test_junk_in_a_saved_result_is_read_or_refused_in_words(name, tmp_path):
    junk = [None, True, -1, 1.5, 10**30, "", "../x", "9999-12-31T23:59-12:00", [], [[]], {}, [{}]]
    saved, rng, refusals = sample(f"everything-{name}.result.json"), random.Random(0), 0
    paths = [path for path in paths_in(saved) if "counters" not in path[:-1]]
    paths = rng.sample(paths, 100)
    for path in paths:
        (tmp_path / "plan.json").write_text(json.dumps(changed(saved, path, rng.choice(junk))))
        try:
            osched.read_result(tmp_path / "plan.json")
        except osched.OschedError:
            refusals += 1
    assert refusals > len(paths) / 2


def test_a_saved_schedule_past_the_limit_on_times_is_refused(tmp_path):
    osched.flow_shop([[1]]).solve().save(path := tmp_path / "plan.json")
    saved = json.loads(path.read_text())
    saved["schedule"][0].update(start=10**12, end=10**12 + 1)
    path.write_text(json.dumps(saved))
    with refused("job 0, operation 0 ends after 1,000,000,000,001 steps"):
        osched.read_result(path)

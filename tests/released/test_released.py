"""Programs that were written for a release still run, and the files that it saved still open."""

import json
import pickle
import shutil
from pathlib import Path

import pytest

import osched
from tests.cluster.support import saved_state
from tests.released.objects import seen
from tests.released.surface import flags, parameters, spelled
from tests.support import PATIENCE, ROOT


def each_released(pattern):
    paths = sorted((ROOT / "tests" / "released").glob(f"*/{pattern}"))
    assert paths, pattern
    return pytest.mark.parametrize("path", paths, ids=lambda p: f"{p.parent.name}/{p.name}")


def beside(path, suffix):
    return path.with_name(f"{path.name.partition('.')[0]}.{suffix}")


def stored(path):
    return json.loads(path.read_bytes())


def model_for(path):
    file = beside(path, "model.json")
    return osched.read(file if file.exists() else file.name.partition(".")[0])


def assert_holds(new, old):
    """A later version may add keys, and nothing else."""
    if isinstance(old, dict):
        for key in old:
            assert_holds(new[key], old[key])
    elif isinstance(old, list):
        for pair in zip(new, old, strict=True):
            assert_holds(*pair)
    else:
        assert new == old


def answer(result):
    return result.status, result.objectives, result.lower_bounds


def assert_is_whole(result, path, scratch):
    """It is the result that was saved beside this file, and all that results do works on it."""
    saved, model = stored(beside(path, "result.json")), result.model
    result.save(scratch / "again.json")
    assert_holds(stored(scratch / "again.json"), saved)
    fresh = model.solve(threads=1, time_limit=PATIENCE)
    assert answer(fresh) == answer(result)
    if result.schedule is None:
        assert result.explain().to_dict() == fresh.explain().to_dict()
        return
    assert model.check(result) == []
    assert model.solve(start_from=result, work_limit=0).objective == result.objective
    loaded = osched.read_result(scratch / "again.json")
    assert [task.index for task in result.critical_path()] == [
        task.index for task in loaded.critical_path()
    ]
    assert list(result.slack().values()) == list(loaded.slack().values())
    assert list(result.utilisation().values()) == list(loaded.utilisation().values())
    assert result.gantt().to_text(width=80) == loaded.gantt().to_text(width=80)


@each_released("surface.json")
def test_every_name_takes_the_arguments_that_it_took(path):
    for name, text in stored(path)["names"].items():
        old, new = text.split(), [spelled(parameter) for parameter in parameters(name)]
        positional = [each.strip("=") for each in old if not each.startswith("*")]
        assert [each.strip("=") for each in new[: len(positional)]] == positional, name
        assert {each.strip("*=") for each in old} <= {each.strip("*=") for each in new}, name
        required = [{each.strip("*") for each in side if each[-1] != "="} for side in (old, new)]
        assert required[1] <= required[0], name


@each_released("surface.json")
def test_every_command_takes_the_flags_that_it_took(path):
    for command, text in stored(path)["commands"].items():
        assert set(text.split()) <= set(flags(command)), command


@each_released("*.model.json")
def test_a_model_opens_whole(path):
    assert osched.read(path).to_dict() == stored(path)


@each_released("*.result.json")
def test_a_result_opens_whole(path, tmp_path):
    assert_is_whole(osched.read_result(path), path, tmp_path)


@each_released("*.pickle")
def test_a_pickled_model_and_its_result_open_whole(path, tmp_path):
    model, result = pickle.loads(path.read_bytes())
    assert model.to_dict() == stored(beside(path, "model.json"))
    assert answer(model.solve(threads=1, time_limit=PATIENCE)) == answer(result)
    assert_is_whole(result, path, tmp_path)
    if result.schedule is not None:
        assert [result[task].start for task in model.tasks] == [
            result[task].start for task in result.model.tasks
        ]


@each_released("objects.pkl")
def test_a_pickle_of_any_public_class_opens_and_can_be_pickled_again(path):
    objects = pickle.loads(path.read_bytes())
    for loaded in objects, pickle.loads(pickle.dumps(objects)):
        assert seen(loaded) == stored(beside(path, "json"))
        assert type(loaded["schedule"]) is type(loaded["progress"].schedule) is osched.Schedule
        assert loaded["schedule"][loaded["tasks"][0]] == loaded["placement"]
        assert loaded["settings"] == osched.Settings.named("rrcp")


@each_released("*.result.[cx]*")
def test_a_table_gives_the_schedule_of_its_result(path):
    model = model_for(path)
    assert model.check(path) == []
    taken = model.solve(start_from=path, work_limit=0, threads=1)
    assert_holds(taken.to_dict()["schedule"], stored(beside(path, "result.json"))["schedule"])


@each_released("*.solve.jsonl")
def test_a_solve_resumes_with_its_schedule_and_its_bounds(path, tmp_path):
    model, copy = model_for(path), Path(shutil.copy(path, tmp_path))
    result = model.solve(checkpoint=copy, time_limit=0, threads=1)
    before, after = saved_state(path), saved_state(copy)
    assert after["schedule"] == before["schedule"]
    assert (result.schedule is None) == (before["schedule"] is None)
    assert result.schedule is None or model.check(result) == []
    for old, new in zip(before["proofs"], after["proofs"], strict=False):
        assert new["bound"] >= old["bound"] or result.status == "infeasible"
    if (finished := beside(path, "result.json")).exists():
        result = model.solve(checkpoint=copy, threads=2, time_limit=PATIENCE)
        assert answer(result) == answer(osched.read_result(finished))


@each_released("*.batch.jsonl")
def test_a_batch_resumes_without_solving_again(path, tmp_path):
    models = [model_for(path.with_name(name)) for name in path.name.partition(".")[0].split("+")]
    batch = list(osched.solve_many(models, checkpoint=shutil.copy(path, tmp_path), progress=False))
    assert [solved.is_resumed for solved in batch] == [True] * len(models)
    for model, solved in zip(models, batch, strict=True):
        assert answer(solved.result) == answer(model.solve(threads=1, time_limit=PATIENCE))
        assert solved.result.schedule is None or model.check(solved.result) == []

"""Pickles hold the saved form, and lose nothing that it lacks."""

import copy
import io
import pickle
import warnings
from datetime import datetime, timedelta

import pytest
from dateutil import tz

import osched
from tests.generators.everything import in_dates, in_numbers
from tests.released.objects import public_objects, seen
from tests.support import refused


def pickled(value):
    return pickle.loads(pickle.dumps(value))


def test_a_pickle_names_only_public_classes_and_one_loader():
    names = set()

    class Watched(pickle.Unpickler):
        def find_class(self, module, name):
            if module.startswith("osched"):
                names.add(f"{module}.{name}")
            return super().find_class(module, name)

    objects = public_objects()
    assert seen(Watched(io.BytesIO(pickle.dumps(objects))).load()) == seen(objects)
    classes = {f"osched.{name}" for name in osched.__all__ if name[0].isupper()}
    assert names - classes == {"osched._unpickle"}


def test_a_deep_copy_of_any_public_class_looks_the_same():
    objects = public_objects()
    assert seen(copy.deepcopy(objects)) == seen(objects)


@pytest.mark.parametrize("build", [in_dates, in_numbers, osched.Model])
def test_a_model_comes_back_whole(build):
    model = build()
    assert pickled(model).to_dict() == model.to_dict()


@pytest.mark.parametrize("duplicate", [pickled, copy.deepcopy])
def test_attached_data_survives_even_if_it_refers_to_the_model(duplicate):
    model = osched.read("tai_4x4_1")
    first, second = model.tasks[:2]
    first.data = {second: {1, 2}, "model": model}
    twin, task = duplicate((model, first))
    assert task.data == {twin.tasks[1]: {1, 2}, "model": twin}
    assert task.data is not first.data
    task.pin(start=3)
    assert [each.to_dict()["tasks"][0].get("pin") for each in map(bare, (twin, model))] == [
        {"start": 3},
        None,
    ]


def bare(model):
    model.tasks[0].data = None
    return model


def test_a_time_zone_without_a_name_survives():
    zone = tz.tzstr("CET-1CEST,M3.5.0,M10.5.0/3")
    model = osched.Model(start=datetime(2027, 3, 27, tzinfo=zone))
    release = datetime(2027, 3, 29, tzinfo=zone)
    task = model.add_job(release=release).add_task(model.add_machine(), timedelta(hours=1))
    assert pickled(model).solve()[task].start == pickled(model.solve())[task].start == release


def test_loading_repeats_no_warning():
    model = osched.flow_shop([[1, 2]])
    with pytest.warns(UserWarning, match="lag"):
        model.add_precedence(*model.tasks, min_lag=-1)
    with warnings.catch_warnings(action="error"):
        assert pickled(model).to_dict() == model.to_dict()


def test_the_model_of_a_result_stays_unchangeable():
    task = pickled(osched.read("tai_4x4_1").solve()).critical_path()[0]
    with refused("whose model cannot change"):
        task.pin(start=0)


def test_a_pickle_of_a_later_version_is_refused():
    with refused("the pickle has version 2; this osched reads 1"):
        osched._unpickle(2, "model")

"""Explanations as data and as sentences, and when they are cut short."""

import json
import pickle
import signal
from _thread import interrupt_main
from functools import partial
from operator import call

import pytest

import osched
from osched import _core


@pytest.fixture
def model():
    model = osched.Model()
    oven = model.add_machine("oven", downtime=[(4, 8), (30, 31)])
    blade = model.add_job("blade", release=1, deadline=13)
    heat = blade.add_task(oven, 4, name="heat")
    forge = blade.add_task(model.add_machine("press"), 1, name="forge")
    model.add_precedence(heat, forge, min_lag=2)
    model.add_job("hilt", deadline=50).add_task(oven, 1)
    return model


def test_an_explanation_names_only_what_is_needed(model):
    explanation = pickle.loads(pickle.dumps(model.solve())).explain()
    assert str(explanation) == (
        "These cannot all hold: job 'blade' is released at 1; machine 'oven' is stopped from 4 to "
        "8; job 'blade', task 'forge' must start at least 2 after (job 'blade', task 'heat') ends; "
        "job 'blade' must end by 13."
    )
    release, stop, precedence, deadline = explanation.requirements
    assert (release.kind, stop.kind, precedence.kind) == ("release", "stop", "precedence")
    assert (stop.items, stop.values) == ((model.machines[0],), {"start": 4, "end": 8})
    assert (precedence.items, deadline.items) == (tuple(model.tasks[:2]), (model.jobs[0],))
    plain = json.loads(json.dumps(explanation.to_dict()))
    assert plain["requirements"][1]["items"] == [{"machine": 0, "name": "oven"}]
    assert plain["requirements"][1]["values"] == {"start": 4, "end": 8}


def test_without_time_the_whole_model_is_the_explanation_and_says_so(model):
    explanation = model.solve().explain(time_limit=0)
    assert (len(explanation.requirements), explanation.is_minimal) == (6, False)
    assert "fewer may be enough" in str(explanation)


def test_ctrl_c_ends_the_work_and_drops_nothing(model, monkeypatch):
    result, find_core = model.solve(), _core.infeasible_core

    def interrupted(*arguments):
        # No bytecode runs between the two calls, so it is the core that meets the signal.
        return list(map(call, [interrupt_main, partial(find_core, *arguments)]))[1]

    monkeypatch.setattr(_core, "infeasible_core", interrupted)
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        explanation = result.explain()
    finally:
        signal.signal(signal.SIGINT, handler)
    assert (explanation.was_interrupted, explanation.is_minimal) == (True, False)
    assert explanation.requirements == result.explain(time_limit=0).requirements


def test_stops_are_named_in_the_order_in_which_they_were_given():
    model = osched.flow_shop([[2, 2]])
    for machine, start in [(1, 4), (0, 20), (0, 1)]:
        model.machines[machine].add_downtime(start, start + 2)
    model.add_deadline(7)
    *stops, _ = model.solve().explain().requirements
    assert [(stop.items[0].index, stop.values["start"]) for stop in stops] == [(1, 4), (0, 1)]


def test_integer_variables_are_explained_too():
    model = osched.open_shop([[1]])
    model.add_deadline(9)
    a, b = model.add_variable(range(2), "a"), model.add_variable(range(2), "b")
    model.add_relation(a, "<=", b)
    model.add_relation(b, "<=", a)
    model.add_all_different([a, b])
    kinds = [requirement.kind for requirement in model.solve().explain().requirements]
    assert kinds == ["relation", "relation", "all_different"]

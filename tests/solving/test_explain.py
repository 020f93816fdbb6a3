"""Explanations as data and as sentences, and when they are cut short."""

import json
import pickle

import pytest

import osched
from osched import _core
from tests.generators.models import build_workshop
from tests.oracles.workshop import Job, Machine, Task, Workshop
from tests.oracles.workshop_cp_sat import is_feasible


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


@pytest.mark.parametrize("answer", ["interrupted", "time_limit"])
def test_an_unanswered_question_drops_nothing(monkeypatch, answer):
    jobs = [Job(deadline=deadline) for deadline in (50, 60, 70, 80, 5, 5)]
    shop = Workshop([Machine()], jobs, [Task(job, {0: 3}) for job in range(6)])
    result, solve, calls = build_workshop(shop).solve(), _core.solve, []

    def cut_short(*arguments):
        calls.append(solve(*arguments))
        return calls[-1] | ({"status": "unknown", "stop_reason": answer} if calls[1:] else {})

    monkeypatch.setattr(_core, "solve", cut_short)
    explanation = result.explain()
    assert not explanation.is_minimal
    assert explanation.was_interrupted == (answer == "interrupted")
    assert [each.items[0].index for each in explanation.requirements] == [3, 4, 5]
    for job in jobs[:3]:
        job.deadline = None
    assert not is_feasible(shop)


def test_integer_variables_are_explained_too():
    model = osched.open_shop([[1]])
    model.add_deadline(9)
    a, b = model.add_variable(range(2), "a"), model.add_variable(range(2), "b")
    model.add_relation(a, "<=", b)
    model.add_relation(b, "<=", a)
    model.add_all_different([a, b])
    kinds = [requirement.kind for requirement in model.solve().explain().requirements]
    assert kinds == ["relation", "relation", "all_different"]

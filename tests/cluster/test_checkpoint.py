"""A shared search on this machine's threads, and its checkpoints."""

import errno
import json
import os
import random
import signal
from collections import Counter
from itertools import pairwise

import pytest

import osched
from osched import _core
from osched._cluster import records, shared, work_units
from osched._cluster.dispatcher import Dispatcher
from tests.cluster.support import (
    assert_same_answer,
    only_prove,
    random_models,
    saved_state,
    tight_shop,
)
from tests.support import FIRST_RELEASE, PATIENCE, UNSOLVED, refused, run_command


@pytest.fixture
def path(tmp_path):
    return tmp_path / "proof"


@pytest.fixture
def unfinished(path, monkeypatch):
    """A model whose checkpoint has a schedule and several open subproblems."""
    only_prove(monkeypatch)
    model = tight_shop(7, 8)
    assert model.solve(checkpoint=path, threads=3, work_limit=5000).status == "feasible"
    assert len(saved_state(path)["proofs"][0]["open"]) > 1
    return model


def test_split_searches_agree_with_ordinary_ones(path, monkeypatch):
    only_prove(monkeypatch)
    seen = Counter()
    for label, model in random_models(30):
        result = model.solve(checkpoint=path, threads=3)
        assert_same_answer(model, result, label)
        assert_same_answer(model, model.solve(checkpoint=path, time_limit=0), label)
        seen[result.status, result.stats.counters.get("cluster.closed_subproblems", 0) > 1] += 1
        path.unlink()
    assert seen["optimal", True] > 20
    assert seen["infeasible", False] > 0


@pytest.mark.parametrize("has_improvers", [False, True])
def test_a_search_in_many_short_runs_agrees_with_an_ordinary_one(has_improvers, path, monkeypatch):
    if not has_improvers:
        only_prove(monkeypatch)
    rng, resumed = random.Random(0), Counter()
    for label, model in random_models(12):
        best = model.solve(threads=1)
        for run in range(60):
            options = {"threads": rng.randint(1, 3), "work_limit": int(10 * 1.5**run), "seed": run}
            result = model.solve(checkpoint=path, **options)
            assert result.lower_bound <= best.lower_bound, label
            if result.status in ("optimal", "infeasible"):
                break
            resumed[len(result.objectives) > 1] += 1
        assert_same_answer(model, result, label)
        path.unlink()
    assert min(resumed[False], resumed[True]) > 0


def test_a_run_keeps_the_schedule_and_the_open_subproblems_of_the_last(unfinished, path):
    before = saved_state(path)
    result = unfinished.solve(checkpoint=path, time_limit=0)
    assert result.starts.tolist() == before["schedule"][0]
    assert saved_state(path) == before


def test_subproblems_of_another_method_are_not_taken_over(unfinished, path):
    before = saved_state(path)
    method = osched.Settings(symmetry_cut="none")
    unfinished.solve(checkpoint=path, method=method, time_limit=0)
    after = saved_state(path)
    assert after["proofs"][0]["open"] == [[[], []]]
    assert after["schedule"] == before["schedule"]
    assert_same_answer(unfinished, unfinished.solve(checkpoint=path), "")


def test_a_worker_whose_build_keeps_other_schedules_is_refused(path, monkeypatch):
    def with_another_cut(unit, channel):
        options = {**unit.options, "settings": osched.Settings(symmetry_cut="start")}
        return work_units.run_unit(unit._replace(options=options), channel)

    only_prove(monkeypatch)
    monkeypatch.setattr(shared, "run_unit", with_another_cut)
    with refused("another build of osched"):
        tight_shop(7, 8).solve(checkpoint=path, threads=2)


def test_a_checkpoint_of_version_1_is_resumed(path):
    path.write_bytes((FIRST_RELEASE / "tight.solve.jsonl").read_bytes())
    model, saved = tight_shop(5, 1), saved_state(path)
    assert model.solve(checkpoint=path, time_limit=0).starts.tolist() == saved["schedule"][0]
    assert saved_state(path)["proofs"] == saved["proofs"]
    assert_same_answer(model, model.solve(checkpoint=path), "")


def test_a_checkpoint_of_another_model_is_refused_and_kept(unfinished, path):
    content = path.read_bytes()
    unfinished.minimize("total_completion")
    for model in (unfinished, tight_shop(7, 9)):
        with refused(str(path), "of another model"):
            model.solve(checkpoint=path)
    with refused("the checkpoint of one solve, not of a batch"):
        osched.solve_many([], checkpoint=path)
    assert path.read_bytes() == content


def test_any_damage_is_refused(unfinished, path):
    content, rng = path.read_bytes(), random.Random(0)
    cuts = [content[: rng.randrange(1, len(content) - 1)] for _ in range(30)]
    places = [*range(content.index(b"\n")), *rng.sample(range(len(content)), 100)]
    flips = [content[:at] + bytes([content[at] ^ 1]) + content[at + 1 :] for at in places]
    for damaged in (*cuts, *flips, content * 2, content.splitlines(True)[0], b"[" * 10**5):
        path.write_bytes(damaged)
        with refused(str(path)):
            unfinished.solve(checkpoint=path)
        assert path.read_bytes() == damaged


@pytest.mark.parametrize(
    "change",
    [
        lambda state: state["schedule"][0].sort(),
        lambda state: state["schedule"][0].pop(),
        lambda state: state.pop("proofs"),
        lambda state: state["proofs"][0].update(bound="high"),
        lambda state: state["proofs"][0].update(bound=10**6),
        lambda state: state["proofs"][0].update(open=[[["a"], []]]),
        lambda state: state["proofs"][0].update(open=[[[], [[2**64]]]]),
    ],
)
def test_nonsense_under_a_right_checksum_is_refused(change, unfinished, path):
    state = saved_state(path)
    change(state)
    path.write_bytes(records.heading(records.SOLVE) + records.sealed(state))
    with refused(str(path), "is damaged"):
        unfinished.solve(checkpoint=path)


def test_a_checkpoint_that_cannot_be_saved_does_not_cost_the_result(unfinished, path, monkeypatch):
    def refuse(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    content = path.read_bytes()
    monkeypatch.setattr(os, "replace", refuse)
    with pytest.warns(UserWarning, match="No space left.*out of date") as warned:
        result = unfinished.solve(checkpoint=path, work_limit=5000)
    assert (result.status, len(warned), path.read_bytes()) == ("feasible", 1, content)


def test_a_later_format_is_refused_by_its_version(unfinished, path):
    path.write_text(path.read_text().replace('"format_version": 1', '"format_version": 2'))
    with refused("format version 2", "reads version 1"):
        unfinished.solve(checkpoint=path)


@pytest.mark.parametrize(
    ("reason", "value"),
    [
        ("time_limit", 0.1),
        ("work_limit", 20_000),
        ("gap_limit", 0.3),
        ("stall_limit", 0.02),
        ("target", 2400),
    ],
)
def test_each_limit_ends_the_search(reason, value, path):
    result = osched.read(UNSOLVED).solve(checkpoint=path, threads=2, **{reason: value})
    assert (result.status, result.stats.stop_reason) == ("feasible", reason)
    assert result.starts.tolist() == saved_state(path)["schedule"][0]


def test_callbacks_hear_of_each_improvement_and_may_stop_or_raise(path):
    model, heard, bounds = tight_shop(6, 0), [], []
    result = model.solve(checkpoint=path, on_schedule=heard.append, on_bound=bounds.append)
    assert all(a.objective > b.objective for a, b in pairwise(heard))
    assert heard[-1].objective == bounds[-1].lower_bound == result.objective
    assert all(model.check(progress.schedule) == [] for progress in heard)
    path.unlink()
    model = osched.read(UNSOLVED)
    assert model.solve(checkpoint=path, on_schedule=lambda _: True).stats.stop_reason == "callback"
    path.unlink()
    with pytest.raises(ZeroDivisionError):
        model.solve(checkpoint=path, on_schedule=lambda _: 1 / 0)
    assert saved_state(path)["schedule"] is not None


def test_a_starting_schedule_counts_at_once(unfinished, path):
    best = unfinished.solve(threads=1)
    resumed = unfinished.solve(checkpoint=path, start_from=best, time_limit=0)
    assert resumed.objective == best.objective


@pytest.mark.parametrize("objective", ["total_completion", "tardy_jobs"])
def test_a_very_late_starting_schedule_need_not_be_given_again(objective, path):
    model = osched.Model()
    machines = [model.add_machine() for _ in range(3)]
    for number in range(6):
        job = model.add_job(due=25, ordered=False)
        for machine in machines:
            job.add_task(machine, 1 + (number * 5 + machine.index * 3) % 11)
    model.minimize(objective)
    rows = model.solve(threads=1).to_dict()["schedule"]
    last = max(rows, key=lambda row: row["end"])
    last.update(start=last["start"] + 10**6, end=last["end"] + 10**6)
    first = model.solve(checkpoint=path, start_from=rows, work_limit=0)
    assert first.status == "feasible"
    assert_same_answer(model, model.solve(checkpoint=path, threads=2), "")


def test_ctrl_c_between_taking_and_handing_out_a_subproblem_loses_none(path, monkeypatch):
    only_prove(monkeypatch)
    model, next_assignment = tight_shop(6, 0), Dispatcher.next_assignment

    def interrupted(*arguments):
        next_assignment(*arguments)
        signal.default_int_handler(signal.SIGINT, None)

    with monkeypatch.context() as patch:
        patch.setattr(Dispatcher, "next_assignment", interrupted)
        result = model.solve(checkpoint=path, threads=2)
    assert result.stats.stop_reason == "interrupted"
    assert result.status != "optimal"
    assert_same_answer(model, model.solve(checkpoint=path), "")


def test_subproblems_start_from_the_ratings_learnt_before(path, monkeypatch):
    only_prove(monkeypatch)
    prove, by_seed, learnt = _core.prove, {}, set()

    def recorded(*arguments):
        verdict = prove(*arguments)
        by_seed[arguments[1]["seed"]] = arguments[-1]
        learnt.add(verdict[-1])
        return verdict

    monkeypatch.setattr(_core, "prove", recorded)
    assert tight_shop(6, 0).solve(checkpoint=path, threads=3).status == "optimal"
    # Work units end in any order, but their seeds rise as they are handed out.
    given = [by_seed[seed] for seed in sorted(by_seed)]
    assert len(given) > 2
    assert given[-1]
    assert set(given) - {b""} <= learnt


def test_a_model_too_large_to_split_is_only_improved(path, monkeypatch):
    survey = _core.survey
    monkeypatch.setattr(_core, "survey", lambda *given: {**survey(*given), "proof_share": 0.0})
    monkeypatch.delattr(_core, "prove")
    model = tight_shop(6, 0)
    assert_same_answer(model, model.solve(checkpoint=path, threads=2), "")


@pytest.mark.parametrize("most_bytes", [0, 10**6])
def test_a_schedule_arrives_before_its_work_unit_ends(most_bytes, path, monkeypatch):
    survey, model = _core.survey, osched.read(UNSOLVED)
    # Work units then last until they are recalled.
    monkeypatch.setattr(_core, "survey", lambda *given: {**survey(*given), "proof_share": 0.0})
    monkeypatch.setattr(work_units, "_MOST_BYTES_IN_A_NOTICE", most_bytes)
    if most_bytes:
        monkeypatch.delattr(shared, "fetch")
    target = model.solve(work_limit=0).objective - 1
    result = model.solve(checkpoint=path, threads=1, target=target, time_limit=PATIENCE)
    assert result.stats.seconds < PATIENCE


@pytest.mark.parametrize("method", ["rrcp", osched.Heuristic()])
def test_methods_that_cannot_be_split_are_refused(method, path):
    with refused("only the default method"):
        tight_shop(4, 0).solve(checkpoint=path, method=method)
    assert not path.exists()


def test_the_command_resumes(path):
    flags = ["solve", "tai_7x7_1", "--json", "--checkpoint", path]
    assert run_command(*flags).returncode == 0
    assert json.loads(run_command(*flags, "--time-limit", 0).stdout)["status"] == "optimal"

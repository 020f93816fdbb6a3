"""A slice of `scripts/campaign`, and that its references and its verdicts can be trusted."""

from dataclasses import replace

import pytest

import osched
from tests.campaign.__main__ import main, run_batch
from tests.campaign.trial import KINDS, UNDECIDED, UNPROVED
from tests.generators.shops import random_shop
from tests.oracles.shop_solvers import brute_force_optimum, cp_sat_optimum
from tests.support import PATIENCE


def test_a_slice_is_right_and_reaches_every_kind_method_and_magnitude(monkeypatch):
    monkeypatch.setattr("tests.campaign.trial.CP_SAT_SECONDS", PATIENCE)
    counts, failed, _ = run_batch(range(700))
    assert failed == []
    names = {name for _, name in counts}
    assert not names & {UNDECIDED, UNPROVED}
    assert names >= {*KINDS, "auto", "learning", "depth_first", "mixed rules", "mixed settings"}
    assert names >= {"rrcp", "position", "rank", "slack", "heuristic", "1", "2", "8"}
    assert names >= {"small", "near 2^14", "near 2^15", "near 2^16", "huge", "infeasible"}
    assert counts["solves with search", "100 failures or more"] >= 10


def test_brute_force_agrees_with_cp_sat():
    for seed in range(200):
        shop = random_shop(seed, 3)
        optimum = cp_sat_optimum(shop)
        assert brute_force_optimum(shop) == optimum, seed
        for solver in (brute_force_optimum, cp_sat_optimum) if optimum is not None else ():
            assert [solver(shop, below=optimum + k) for k in (0, 1)] == [None, optimum], seed


def stops_early_but_claims_a_proof(solve, model, options):
    result = solve(model, **options, gap_limit=0.3)
    if result.schedule is None:
        return result
    return replace(result, status=osched.Status.OPTIMAL, lower_bounds=result.objectives)


def overstates_its_bound(solve, model, options):
    result = solve(model, **options)
    return replace(result, lower_bound=result.lower_bound + 1)


@pytest.mark.parametrize("liar", [stops_early_but_claims_a_proof, overstates_its_bound])
def test_a_wrong_answer_fails_the_command_and_names_its_seed(liar, monkeypatch, capsys):
    solve = osched.Model.solve
    monkeypatch.setattr(osched.Model, "solve", lambda model, **options: liar(solve, model, options))
    assert main(["--first", "100", "--count", "20", "--processes", "1"]) == 1
    printed = capsys.readouterr().out
    assert "FAILED: seed 1" in printed
    assert "AssertionError" in printed

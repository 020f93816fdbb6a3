"""What the tests of batches, checkpoints and clusters share."""

import json
import random

import osched
from osched._cluster.dispatcher import Dispatcher
from tests.generators.models import build_shop, build_workshop
from tests.generators.shops import random_shop, tight_durations
from tests.generators.workshops import random_workshop

# The optimum of `hard_shop`.
HARD_OPTIMUM = 1046


def tight_shop(size, seed):
    """An open shop whose jobs and machines all have the same load, which makes proofs hard."""
    return osched.open_shop(tight_durations(random.Random(seed), size, 1000 // size * size))


def hard_shop():
    return tight_shop(7, 11)


def random_models(count):
    """Each with a label: plain shops, workshops with all features, and shops that need search."""
    for seed in range(count):
        yield f"shop {seed}", build_shop(random_shop(seed))
        yield f"workshop {seed}", build_workshop(random_workshop(seed))
        yield f"tight shop {seed}", tight_shop(4 + seed % 2, seed)


def only_prove(monkeypatch):
    """Leaves out the ordinary solves, which would settle a small model before any split."""
    create = Dispatcher.__init__

    def without_improving(dispatcher, subproblems, _, split):
        create(dispatcher, subproblems, 1.0, split)
        dispatcher._can_improve = False

    monkeypatch.setattr(Dispatcher, "__init__", without_improving)


def assert_same_answer(model, result, label):
    ordinary = model.solve(threads=1)
    assert result.status == ordinary.status, label
    assert result.objectives == ordinary.objectives, label
    assert result.lower_bounds == ordinary.lower_bounds, label
    assert result.schedule is None or model.check(result) == [], label


def saved_state(path):
    return json.loads(path.read_text().splitlines()[1])["record"]

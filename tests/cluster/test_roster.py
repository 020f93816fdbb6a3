"""Which turns the workers of a shared search are given."""

import pytest

from osched._cluster.proof import WHOLE, Proof
from osched._cluster.roster import Roster


@pytest.mark.parametrize(
    ("slots", "share", "improvers"), [(2, 0.96, 0), (8, 0.96, 1), (64, 0.75, 16)]
)
def test_some_of_many_workers_only_improve(slots, share, improvers):
    roster, running = Roster(Proof([], 0, 0, [WHOLE] * 64), share, None), []
    for _ in range(slots):
        running.append(roster.next_duty(running, slots, 0.0))
    assert sum(duty.number is None for duty in running) == improvers
    assert len(roster.recalls(running, 1, 0.0)) == improvers


@pytest.mark.parametrize("first_to_end", [0, 1])
def test_the_opening_leads_to_a_split_for_all_without_a_recall(first_to_end):
    def split(_, parts):
        return [([part], []) for part in range(parts)]

    roster, running = Roster(Proof([], 0, 0, [WHOLE]), 0.93, split), []
    for _ in range(2):
        running.append(roster.next_duty(running, 2, 0.0))
        running[-1].began = 0.0
    assert [duty.number for duty in running] == [0, None]
    for duty in (running[first_to_end], running[1 - first_to_end]):
        running.remove(duty)
        roster.end(duty, WHOLE, is_exhausted=False)
        while len(running) < 2 and (new := roster.next_duty(running, 2, 0.1)):
            running.append(new)
        assert roster.recalls(running, 2, 0.1) == []
    assert [roster._proof.open[duty.number] for duty in running] == [([0], []), ([1], [])]

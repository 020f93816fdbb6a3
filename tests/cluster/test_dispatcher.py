"""Which work units the workers of a shared search are given."""

import pytest

from osched._cluster.dispatcher import Dispatcher
from osched._cluster.subproblems import WHOLE, Subproblems


@pytest.mark.parametrize(
    ("slots", "share", "improvers"), [(2, 0.96, 0), (8, 0.96, 1), (64, 0.75, 16)]
)
def test_some_of_many_workers_only_improve(slots, share, improvers):
    dispatcher, running = Dispatcher(Subproblems([], 0, 0, [WHOLE] * 64), share, None), []
    for _ in range(slots):
        running.append(dispatcher.next_assignment(running, slots, 0.0))
    assert sum(assignment.number is None for assignment in running) == improvers
    assert len(dispatcher.recalls(running, 1, 0.0)) == improvers


@pytest.mark.parametrize("first_to_end", [0, 1])
def test_the_opening_leads_to_a_split_for_all_without_a_recall(first_to_end):
    def split(_, parts):
        return [([part], []) for part in range(parts)]

    dispatcher, running = Dispatcher(Subproblems([], 0, 0, [WHOLE]), 0.93, split), []
    for _ in range(2):
        running.append(dispatcher.next_assignment(running, 2, 0.0))
        running[-1].began = 0.0
    assert [assignment.number for assignment in running] == [0, None]
    for assignment in (running[first_to_end], running[1 - first_to_end]):
        running.remove(assignment)
        dispatcher.end(assignment, WHOLE, is_exhausted=False)
        while len(running) < 2 and (new := dispatcher.next_assignment(running, 2, 0.1)):
            running.append(new)
        assert dispatcher.recalls(running, 2, 0.1) == []
    assert [dispatcher._subproblems.open[assignment.number] for assignment in running] == [
        ([0], []),
        ([1], []),
    ]

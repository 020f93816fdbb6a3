"""Which work unit a free worker takes next, and which running work units are called back.

Splitting costs extra work, so a subproblem is split only for workers that would be idle: the one
that has run longest is recalled, and what is left of it is cut into parts.
"""

import math
from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeAlias

from osched._cluster.subproblems import WHOLE, Subproblems

if TYPE_CHECKING:
    from osched import _core

Splitter: TypeAlias = "Callable[[_core._Subproblem, int], list[_core._Subproblem]]"

# Ordinary solves of this many seconds settle easy models, and give the others a good schedule.
# Meanwhile one worker learns the ratings for the first split.
OPENING_SECONDS = 0.02
PARTS_PER_IDLE_WORKER = 3
# A prover keeps its subproblem at least this long, since a recall and the units after it cost more
# than a shorter wait would save.
_LEAST_SECONDS = 0.05
# It reports after half the time so far, within these limits, which bound what a crash can lose.
_UNIT_SECONDS = (1.0, 30.0)
# Each solve starts afresh, so a few long ones are worth more than many short ones.
_LEAST_IMPROVING_SECONDS = 0.25
# From this many workers on, one of them does nothing but improve.
_MANY = 8


@dataclass(slots=True)
class Assignment:
    """A work unit as the client sees it."""

    # The number of its subproblem, or `None` if it improves.
    number: int | None
    # `None` if it goes on until it is recalled.
    seconds: float | None
    is_opening: bool = False
    # Both are unknown until its first notice.
    worker: str | None = None
    began: float = math.inf
    is_recalled: bool = False
    work_limit: int = 0
    # What it is known to have: the cost of a schedule, and a bound.
    cost: float = math.inf
    bound: int = 0


class Dispatcher:
    """Shares the workers' time between proving and improving. Times count from the start."""

    def __init__(self, subproblems: Subproblems, proof_share: float, split: Splitter) -> None:
        self._subproblems, self._share, self._split = subproblems, proof_share, split
        self._waiting = list(subproblems.open)
        self._is_opening = list(subproblems.open.values()) == [WHOLE]
        self._can_prove, self._can_improve = proof_share > 0, True
        self._patience = _LEAST_SECONDS
        # A report costs a round trip and most nogoods, so none is due before some improving is.
        until_due = _LEAST_IMPROVING_SECONDS / max(1 - proof_share, 1 / 16)
        self._shortest_unit = max(until_due, _UNIT_SECONDS[0])
        # The seconds of improving that are due beyond those of the full-time improvers. Where a
        # proof is unlikely, some are due before the first long unit of proving.
        self._owed, self._owed_until = self._is_opening * (1 - proof_share), 0.0

    def next_assignment(
        self, running: Collection[Assignment], slots: int, now: float
    ) -> Assignment | None:
        """For one of the slots that are free."""
        full_time = self._full_time(slots)
        self._owed += max((1 - self._share) * slots - full_time, 0) * (now - self._owed_until)
        # The wait for a first worker may have been long.
        self._owed, self._owed_until = min(self._owed, 2 * _UNIT_SECONDS[1]), now
        if self._can_improve:
            if self._is_opening and self._can_prove and self._waiting and slots > 1:
                return Assignment(self._waiting.pop(), OPENING_SECONDS, is_opening=True)
            if sum(each.seconds is None for each in running) < full_time:
                return Assignment(None, None)
            if self._is_opening:
                return Assignment(None, OPENING_SECONDS, is_opening=True)
            if self._owed >= max(_LEAST_IMPROVING_SECONDS, min(now / 16, _UNIT_SECONDS[1])):
                seconds, self._owed = self._owed, 0.0
                return Assignment(None, seconds)
        if not self._can_prove:
            return None
        # The opening work units all end at about the same time.
        self._split_for(slots - sum(not each.is_opening for each in running))
        if not self._waiting:
            return None
        return Assignment(
            self._waiting.pop(), min(max(now / 2, self._shortest_unit), _UNIT_SECONDS[1])
        )

    def recalls(self, running: Collection[Assignment], slots: int, now: float) -> list[Assignment]:
        """The work units that should end early, once all that could be started have been."""
        active = [each for each in running if not each.is_recalled]
        # When workers leave, fewer are to improve.
        surplus = [each for each in active if each.seconds is None][self._full_time(slots) :]
        provers = [each for each in active if each.number is not None and not each.is_opening]
        provers = [each for each in provers if now - each.began >= self._patience]
        idle = 0 if self._waiting else slots - len(running)
        wanted = max(idle - (len(running) - len(active)), 0)
        return surplus + sorted(provers, key=lambda assignment: assignment.began)[:wanted]

    def end(
        self, assignment: Assignment, rest: "_core._Subproblem | None", *, is_exhausted: bool
    ) -> None:
        """Records a work unit whose schedule has been taken in."""
        self._is_opening = False
        if assignment.number is None:
            self._can_improve &= not is_exhausted
        else:
            self._can_prove &= rest is None or not is_exhausted
            self._waiting += self._subproblems.replace(
                assignment.number, [] if rest is None else [rest]
            )

    def put_back(self, assignment: Assignment) -> None:
        """Records a work unit that was lost."""
        if assignment.number is not None:
            self._waiting.append(assignment.number)

    def _full_time(self, slots: int) -> int:
        if not self._can_prove:
            return slots
        return max(int((1 - self._share) * slots), int(slots >= _MANY))

    def _split_for(self, idle: int) -> None:
        if not 0 < len(self._waiting) < idle:
            return
        count = PARTS_PER_IDLE_WORKER * (idle - 1) // len(self._waiting)
        for number in self._waiting.copy():
            parts = self._split(self._subproblems.open[number], count)
            self._waiting.remove(number)
            self._waiting += reversed(self._subproblems.replace(number, parts))
            # There is little to gain from calling back what cannot be split.
            self._patience = 2 * self._patience if len(parts) == 1 else _LEAST_SECONDS

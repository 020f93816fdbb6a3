"""Which turn a free worker takes next, and which running turns are called back.

Splitting costs extra work, so a subproblem is split only for workers that would be idle: the one
that has run longest is recalled, and what is left of it is cut into parts.
"""

import math
from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeAlias

from osched._cluster.proof import WHOLE, Proof

if TYPE_CHECKING:
    from osched import _core

Splitter: TypeAlias = "Callable[[_core._Subproblem, int], list[_core._Subproblem]]"

# Ordinary solves of this many seconds settle easy models, and give the others a good schedule.
# Meanwhile one worker learns the ratings for the first split.
OPENING_SECONDS = 0.02
PARTS_PER_IDLE_WORKER = 3
# A prover keeps its subproblem at least this long, since a recall and the turns after it cost more
# than a shorter wait would save.
_LEAST_SECONDS = 0.05
# It reports after half the time so far, within these limits, which bound what a crash can lose.
_TURN_SECONDS = (1.0, 30.0)
# Each solve starts afresh, so a few long ones are worth more than many short ones.
_LEAST_IMPROVING_SECONDS = 0.25
# From this many workers on, one of them does nothing but improve.
_MANY = 8


@dataclass(slots=True)
class Duty:
    """A turn as the client sees it."""

    # The number of its subproblem, or `None` if it improves.
    number: int | None
    # `None` if it goes on until it is recalled.
    seconds: float | None
    is_opening: bool = False
    # Both are unknown until it rings.
    worker: str | None = None
    began: float = math.inf
    is_recalled: bool = False
    work_limit: int = 0
    # What it is known to have: the cost of a schedule, and a bound.
    cost: float = math.inf
    bound: int = 0


class Roster:
    """Shares the workers' time between proving and improving. Times count from the start."""

    def __init__(self, proof: Proof, proof_share: float, split: Splitter) -> None:
        self._proof, self._share, self._split = proof, proof_share, split
        self._waiting = list(proof.open)
        self._is_opening = list(proof.open.values()) == [WHOLE]
        self._can_prove, self._can_improve = proof_share > 0, True
        self._patience = _LEAST_SECONDS
        # A report costs a round trip and most nogoods, so none is due before some improving is.
        until_due = _LEAST_IMPROVING_SECONDS / max(1 - proof_share, 1 / 16)
        self._shortest_turn = max(until_due, _TURN_SECONDS[0])
        # The seconds of improving that are due beyond those of the full-time improvers. Where a
        # proof is unlikely, some are due before the first long turn of proving.
        self._owed, self._owed_until = self._is_opening * (1 - proof_share), 0.0

    def next_duty(self, running: Collection[Duty], slots: int, now: float) -> Duty | None:
        """For one of the slots that are free."""
        full_time = self._full_time(slots)
        self._owed += max((1 - self._share) * slots - full_time, 0) * (now - self._owed_until)
        # The wait for a first worker may have been long.
        self._owed, self._owed_until = min(self._owed, 2 * _TURN_SECONDS[1]), now
        if self._can_improve:
            if self._is_opening and self._can_prove and self._waiting and slots > 1:
                return Duty(self._waiting.pop(), OPENING_SECONDS, is_opening=True)
            if sum(duty.seconds is None for duty in running) < full_time:
                return Duty(None, None)
            if self._is_opening:
                return Duty(None, OPENING_SECONDS, is_opening=True)
            if self._owed >= max(_LEAST_IMPROVING_SECONDS, min(now / 16, _TURN_SECONDS[1])):
                seconds, self._owed = self._owed, 0.0
                return Duty(None, seconds)
        if not self._can_prove:
            return None
        # The opening turns all end at about the same time.
        self._split_for(slots - sum(not duty.is_opening for duty in running))
        if not self._waiting:
            return None
        return Duty(self._waiting.pop(), min(max(now / 2, self._shortest_turn), _TURN_SECONDS[1]))

    def recalls(self, running: Collection[Duty], slots: int, now: float) -> list[Duty]:
        """The turns that should end early, once all that could be started have been."""
        active = [duty for duty in running if not duty.is_recalled]
        # When workers leave, fewer are to improve.
        surplus = [duty for duty in active if duty.seconds is None][self._full_time(slots) :]
        provers = [duty for duty in active if duty.number is not None and not duty.is_opening]
        provers = [duty for duty in provers if now - duty.began >= self._patience]
        idle = 0 if self._waiting else slots - len(running)
        wanted = max(idle - (len(running) - len(active)), 0)
        return surplus + sorted(provers, key=lambda duty: duty.began)[:wanted]

    def end(self, duty: Duty, rest: "_core._Subproblem | None", *, is_exhausted: bool) -> None:
        """Books a turn whose schedule has been taken in."""
        self._is_opening = False
        if duty.number is None:
            self._can_improve &= not is_exhausted
        else:
            self._can_prove &= rest is None or not is_exhausted
            self._waiting += self._proof.replace(duty.number, [] if rest is None else [rest])

    def put_back(self, duty: Duty) -> None:
        """Books a turn that was lost."""
        if duty.number is not None:
            self._waiting.append(duty.number)

    def _full_time(self, slots: int) -> int:
        if not self._can_prove:
            return slots
        return max(int((1 - self._share) * slots), int(slots >= _MANY))

    def _split_for(self, idle: int) -> None:
        if not 0 < len(self._waiting) < idle:
            return
        count = PARTS_PER_IDLE_WORKER * (idle - 1) // len(self._waiting)
        for number in self._waiting.copy():
            parts = self._split(self._proof.open[number], count)
            self._waiting.remove(number)
            self._waiting += reversed(self._proof.replace(number, parts))
            # There is little to gain from calling back what cannot be split.
            self._patience = 2 * self._patience if len(parts) == 1 else _LEAST_SECONDS

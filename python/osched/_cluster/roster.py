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

# An ordinary solve of this many seconds settles easy models, and gives the others a good schedule.
OPENING_SECONDS = 0.25
PARTS_PER_IDLE_WORKER = 4
# A prover keeps its subproblem at least this long, so that most of a turn is search.
_LEAST_SECONDS = 0.05
# It reports after half the time so far, within these limits, which bound what a crash can lose.
_TURN_SECONDS = (1.0, 30.0)
# From this many workers on, one of them does nothing but improve.
_MANY = 8


@dataclass(slots=True)
class Duty:
    """A turn as the client sees it."""

    # The number of its subproblem, or `None` if it improves.
    number: int | None
    # `None` if it goes on until it is recalled.
    seconds: float | None
    # Both are unknown until it rings.
    worker: str | None = None
    began: float = math.inf
    is_recalled: bool = False
    work_limit: int = 0


class Roster:
    """Shares the workers' time between proving and improving. Times count from the start."""

    def __init__(self, proof: Proof, proof_share: float, split: Splitter) -> None:
        self._proof, self._share, self._split = proof, proof_share, split
        self._waiting = list(proof.open)
        self._is_opening = list(proof.open.values()) == [WHOLE]
        self._can_prove, self._can_improve = proof_share > 0, True
        self._patience = _LEAST_SECONDS
        # The seconds of improving that are due beyond those of the full-time improvers.
        self._owed, self._owed_until = 0.0, 0.0

    def next_duty(self, running: Collection[Duty], slots: int, now: float) -> Duty | None:
        """For one of the slots that are free."""
        full_time = self._full_time(slots)
        self._owed += max((1 - self._share) * slots - full_time, 0) * (now - self._owed_until)
        # The wait for a first worker may have been long.
        self._owed, self._owed_until = min(self._owed, 2 * _TURN_SECONDS[1]), now
        if self._can_improve:
            improvers = [duty for duty in running if duty.number is None]
            if sum(duty.seconds is None for duty in improvers) < full_time:
                return Duty(None, None)
            # Meanwhile one worker learns the ratings for the first split.
            if self._is_opening and len(improvers) < max(slots - 1, 1):
                return Duty(None, OPENING_SECONDS)
            # Each solve starts afresh, so a few long ones are worth more than many short ones.
            if self._owed >= max(OPENING_SECONDS, min(now / 16, _TURN_SECONDS[1])):
                seconds, self._owed = self._owed, 0.0
                return Duty(None, seconds)
        if not self._can_prove:
            return None
        self._split_for(slots - len(running))
        if not self._waiting:
            return None
        return Duty(self._waiting.pop(), min(max(now / 2, _TURN_SECONDS[0]), _TURN_SECONDS[1]))

    def recalls(self, running: Collection[Duty], slots: int, now: float) -> list[Duty]:
        """The turns that should end early, once all that could be started have been."""
        active = [duty for duty in running if not duty.is_recalled]
        # When workers leave, fewer are to improve.
        surplus = [duty for duty in active if duty.seconds is None][self._full_time(slots) :]
        provers = [d for d in active if d.number is not None and now - d.began >= self._patience]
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

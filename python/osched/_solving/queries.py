"""The questions about a model besides its best schedule."""

from collections.abc import Iterator
from contextlib import suppress
from time import perf_counter

from osched import _core
from osched._checks import Exact, limit, plain, shown, whole_number
from osched._errors import OschedError
from osched._modelling.clock import Reported, TimeReader
from osched._modelling.data import ShopData
from osched._modelling.scale.shop import ScaledShop
from osched._results.schedule import BaseSchedule
from osched._solving.heuristics import Heuristic, Steering
from osched._solving.node import Node
from osched._solving.rules import rules_of

_LARGEST_BATCH = 1024


class Query:
    """A model frozen and turned into steps, under some rules and a makespan."""

    def __init__(
        self, data: ShopData, rules: object, makespan: object, *, exact_ends: bool = False
    ) -> None:
        """With `exact_ends`, no deadline is rounded down, so no latest start is too early."""
        self._data = data = data.copy()
        end = None if makespan is None else TimeReader(data.clock).moment(makespan, "the makespan")
        ends: list[Exact] = []
        if exact_ends:
            ends = [end or 0, *data.job_deadlines.values(), *data.task_deadlines.values()]
        self._scaled = ScaledShop(data, ends)
        self._step = self._scaled.step
        steps = None if end is None else self._step.count(end)
        if end is not None and exact_ends and self._step.count(end) > _core.MAX_STEPS:
            raise OschedError(
                f"the makespan is {plain(end)}, or {steps:,} steps, past the limit of "
                f"{_core.MAX_STEPS:,} steps"
            )
        self._query = _core.Query(
            self._scaled.core, rules_of(rules), steps and min(steps, _core.MAX_STEPS)
        )

    def propagate(self, time_limit: object) -> Node | None:
        """The fixpoint, or `None` if the rules fail."""
        with self._scaled.refusals():
            snapshot = self._query.propagate(limit(time_limit, "time_limit"))
        if snapshot is None:
            return None
        return Node(self._data, self._step, self._scaled.first_modes[1], snapshot)

    def lower_bound(self, level: object, time_limit: object) -> tuple[Reported | None, str]:
        """The bound, or `None` if there is no schedule, and why the work stopped."""
        number, seconds = whole_number(level, "level", 1, 3), limit(time_limit, "time_limit")
        with self._scaled.refusals():
            outcome = self._query.lower_bound(number, seconds)
        is_infeasible = outcome["status"] == "infeasible"
        bound = None if is_infeasible else self._scaled.span(outcome["progress"][2])
        return bound, outcome["stop_reason"]

    def solutions(self, heuristic: object, time_limit: object) -> Iterator[BaseSchedule]:
        """Checks the arguments at once, and searches only as solutions are asked for."""
        heuristic = Heuristic() if heuristic is None else heuristic
        if not isinstance(heuristic, Heuristic):
            raise OschedError(f"heuristic must be an osched.Heuristic, not {shown(heuristic)}")
        steering = Steering(heuristic, self._scaled, takes_starts=False)
        plain_heuristic, seconds = steering.plain(), limit(time_limit, "time_limit")
        # The extension refuses what it cannot take before it looks at the clock.
        with self._scaled.refusals(), suppress(TimeoutError):
            self._query.propagate(0.0)
        return self._batches(plain_heuristic, seconds)

    def _batches(
        self, heuristic: "_core._Heuristic", seconds: float | None
    ) -> Iterator[BaseSchedule]:
        size = 1
        while True:
            began = perf_counter()
            with self._scaled.refusals():
                batch, is_last = self._query.solutions(heuristic, size, seconds)
            if seconds is not None:
                seconds = max(seconds - (perf_counter() - began), 0.0)
            for schedule in batch:
                yield BaseSchedule(self._scaled, schedule)
            if is_last:
                return
            if not batch or seconds == 0:
                raise TimeoutError("the time limit came before the last solution")
            size = min(2 * size, _LARGEST_BATCH)

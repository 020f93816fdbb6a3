"""The best schedule and bound of a shared search, its callbacks, its limits and its statistics."""

from collections import Counter
from time import perf_counter
from typing import TYPE_CHECKING

from osched._cluster.subproblems import Best, SearchState, Subproblems
from osched._cluster.work_units import cost_of

if TYPE_CHECKING:
    from osched import _core

HEARTBEAT_SECONDS = 0.1


class Incumbent:
    """Gathers what the workers report into the outcome of one solve."""

    def __init__(
        self,
        state: SearchState,
        subproblems: Subproblems,
        options: "_core._Options",
        callbacks: "_core._Callbacks",
    ) -> None:
        self._began = perf_counter()
        self._state, self._subproblems = state, subproblems
        self._options, self._callbacks = options, callbacks
        self.work = 0
        self.counters: Counter[str] = Counter()
        self._history: list[_core._Progress] = []
        self._improved_at = self._beat_at = 0.0
        self._stop_reason: str | None = None

    def seconds(self) -> float:
        """Since the start."""
        return perf_counter() - self._began

    def seconds_left(self) -> float | None:
        """Until the time limit."""
        limit = self._options["time_limit"]
        return None if limit is None else max(limit - self.seconds(), 0.0)

    def offer(self, best: Best) -> None:
        """Keeps a schedule if it is better."""
        if best.cost < cost_of(self._state.best):
            self._state.best = best
            self.announce_best()

    def announce_best(self) -> None:
        """Notes the best schedule, if there is one, as new."""
        if self._state.best is not None:
            self._improved_at = self.seconds()
            self._history.append(self._progress())
            self._call(self._callbacks["on_schedule"], self._state.best.schedule)

    def raise_bound(self, bound: int) -> None:
        """Keeps a bound on the whole model if it is better."""
        if bound > self._subproblems.bound:
            self._subproblems.bound = bound
            self._history.append(self._progress())
            self._call(self._callbacks["on_bound"])

    def take_in(self, outcome: "_core._Outcome") -> None:
        """Keeps all that a call of the solver has found."""
        _, cost, bound, _ = outcome["progress"]
        if outcome["schedule"] is not None and cost is not None:
            self.offer(Best(cost, outcome["schedule"]))
        self.raise_bound(bound)
        self.work += outcome["work"]
        for name, count in outcome["counters"]:
            # Every work unit takes up the same starting schedule.
            self.counters[name] = count + (0 if name.startswith("start.") else self.counters[name])
        if outcome["status"] == "infeasible":
            assert self._state.best is None, "a schedule contradicts a proof of infeasibility"
            self._subproblems.open.clear()

    def beat(self) -> None:
        """Calls the heartbeat if it is due."""
        if self.seconds() - self._beat_at >= HEARTBEAT_SECONDS:
            self._beat_at = self.seconds()
            self._call(self._callbacks["on_heartbeat"])

    def stop(self, reason: str) -> None:
        """The first reason counts, but Ctrl-C overrides any."""
        if self._stop_reason is None or reason == "interrupted":
            self._stop_reason = reason

    def is_proved(self) -> bool:
        """Whether no subproblem is open, or the bound has closed them all."""
        best = self._state.best
        return not self._subproblems.open or (
            best is not None and self._subproblems.bound >= best.cost
        )

    def is_over(self) -> bool:
        """Whether there is a proof, or a limit has been met."""
        if reason := "proof" if self.is_proved() else self._limit_met():
            self.stop(reason)
        return self._stop_reason is not None

    def outcome(self) -> "_core._Outcome":
        """As `_core.solve` would return it."""
        best, is_proved = self._state.best, self.is_proved()
        if best is None:
            status = "infeasible" if is_proved else "unknown"
        else:
            assert self._subproblems.bound <= best.cost, "a schedule contradicts the lower bound"
            status = "optimal" if is_proved else "feasible"
            if is_proved:
                self.raise_bound(best.cost)
        reason = self._stop_reason or "exhausted"
        return {
            "status": status,
            "stop_reason": "proof" if is_proved and reason != "interrupted" else reason,
            "progress": self._progress(),
            "secondary_bounds": [],
            "schedule": None if best is None else best.schedule,
            "work": self.work,
            "counters": list(self.counters.items()),
            "history": self._history,
        }

    def _limit_met(self) -> str | None:
        options, best = self._options, self._state.best
        if best is not None:
            gap = (best.cost - self._subproblems.bound) / max(best.cost, 1)
            if options["target"] is not None and best.cost <= options["target"]:
                return "target"
            if options["gap_limit"] is not None and gap <= options["gap_limit"]:
                return "gap_limit"
            stall = options["stall_limit"]
            if stall is not None and self.seconds() - self._improved_at >= stall:
                return "stall_limit"
        if options["work_limit"] is not None and self.work >= options["work_limit"]:
            return "work_limit"
        return "time_limit" if self.seconds_left() == 0 else None

    def _progress(self) -> "_core._Progress":
        best, stage = self._state.best, len(self._subproblems.caps)
        return self.seconds(), None if best is None else best.cost, self._subproblems.bound, stage

    def _call(
        self, callback: "_core._Callback | None", schedule: "_core._Schedule | None" = None
    ) -> None:
        if callback is not None and self._stop_reason not in ("callback", "interrupted"):
            try:
                if callback(self._progress(), schedule):
                    self.stop("callback")
            except KeyboardInterrupt:
                self.stop("interrupted")

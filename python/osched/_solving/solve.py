"""One solve: checks the options, calls the extension for each objective and dresses its answer."""

import math
import warnings
from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager, nullcontext
from functools import partial
from time import perf_counter
from typing import TYPE_CHECKING, TypeAlias, TypedDict

from osched import _core
from osched._checks import is_flag, limit, shown, whole_number
from osched._errors import OschedError
from osched._modelling.data import ShopData
from osched._modelling.scale.shop import ScaledShop
from osched._results.result import BaseResult, Progress, Stats, Status
from osched._results.schedule import BaseSchedule
from osched._solving.heuristics import Heuristic, Steering
from osched._solving.settings import settings_of

if TYPE_CHECKING:
    from osched._results.entries import PlacedRow

Callback: TypeAlias = Callable[[Progress], object]
LazyCallback: TypeAlias = Callable[[Callable[[], Progress]], None]
# `_core.solve`, or what stands in for it.
Solver: TypeAlias = "Callable[[_core._Shop, _core._Options, _core._Callbacks], _core._Outcome]"
# Opens a stand-in, such as a cluster, for all the calls of one solve.
SolverFor: TypeAlias = "Callable[[ScaledShop, _core._Options], AbstractContextManager[Solver]]"

MOST_THREADS = 1024
_LARGEST_COUNT = 2**64 - 1
_NO_HEURISTIC = Heuristic()
# After these, no further objective is taken up.
_USER_STOPS = ("interrupted", "callback")


class Numbers(TypedDict):
    """The options that mean the same for every model."""

    threads: int | None
    seed: int
    time_limit: float | None
    work_limit: int | None
    gap_limit: float | None
    stall_limit: float | None


class Ending(TypedDict):
    """A result without its model, as plain data in steps. The checkpoints of batches store it."""

    status: str
    stop_reason: str
    schedule: "_core._Schedule | None"
    # By objective.
    costs: list[int | None]
    bounds: list[int]
    seconds: float
    work: int
    counters: dict[str, int]
    # Seconds, cost, bound and objective.
    history: list[tuple[float, int | None, int, int]]


class Solve:
    """A model frozen and turned into steps, so that its later changes reach no result."""

    def __init__(self, data: ShopData, start_from: "Iterable[PlacedRow] | None" = None) -> None:
        self._began = perf_counter()
        data = data.copy()
        self._start = None
        if start_from is not None:
            from osched._solving.replan import Start

            self._start = Start(data, start_from)
        self._scaled = ScaledShop(data) if self._start is None else self._start.scaled_shop()
        self._solver: Solver = _core.solve
        self._found: _core._Schedule | None = None
        self._best: BaseSchedule | None = None
        self._bounds = [0] * len(self._scaled.costs)
        self._work = 0
        self._counters: dict[str, int] = {}
        self._history: list[tuple[float, int | None, int, int]] = []
        # Which objective the extension is at, and the seconds that passed before it began.
        self._stage, self._offset = 0, 0.0

    def run(
        self,
        *,
        time_limit: object,
        threads: object,
        seed: object,
        method: object,
        work_limit: object,
        gap_limit: object,
        stall_limit: object,
        target: object,
        on_schedule: Callback | None,
        on_bound: Callback | None,
        on_heartbeat: Callback | None = None,
        on_found: LazyCallback | None = None,
        solver_for: "SolverFor | None" = None,
    ) -> BaseResult:
        """Takes the arguments of `Model.solve`. `on_heartbeat` is called ten times a second.

        `on_found` is `on_schedule` for those who seldom look: it gets a function for the progress.
        """
        scaled, settings = self._scaled, settings_of(method)
        own = settings.branching if isinstance(settings.branching, Heuristic) else _NO_HEURISTIC
        options: _core._Options = {
            "settings": settings,
            "heuristic": Steering(own, scaled.data, scaled.step, scaled.plain["durations"]).plain(),
            **checked_numbers(threads, seed, time_limit, work_limit, gap_limit, stall_limit),
            "target": None if target is None else scaled.costs[0].at_most(target, "target"),
            "start": [] if self._start is None else self._start.hints(scaled),
            "inbox": None,
        }
        callbacks: _core._Callbacks = {
            "on_schedule": self._relay(on_schedule, "on_schedule", on_found),
            "on_bound": self._relay(on_bound, "on_bound"),
            "on_heartbeat": self._relay(on_heartbeat, "on_heartbeat"),
        }
        solver = nullcontext(_core.solve) if solver_for is None else solver_for(scaled, options)
        with solver as self._solver:
            status, stop_reason = self._first_objective(options, callbacks)
            if self._start is not None:
                uses = map(self._counters.get, ("start.repaired", "start.kept"))
                self._start.warn(was_used=any(uses))
            if self._best is not None and len(scaled.costs) > 1:
                status, stop_reason = self._later_objectives(options, callbacks, stop_reason)
        self.ending = self._ending(status, stop_reason)
        return self._result(self.ending, self._best)

    def result_of(self, ending: Ending) -> BaseResult:
        """The result of a run on the same model elsewhere, or earlier."""
        found = ending["schedule"]
        best = None if found is None else BaseSchedule(self._scaled, found)
        return with_warnings(self._result(ending, best))

    def _first_objective(
        self, options: "_core._Options", callbacks: "_core._Callbacks"
    ) -> tuple[Status, str]:
        stages = len(self._scaled.costs)
        status, stop_reason = self._call(options, callbacks, stages)
        if stages > 1 and self._best is None and stop_reason in ("time_limit", "work_limit"):
            # Without a schedule, the later objectives have no use for their shares.
            any_schedule: _core._Options = {**options, "target": _core.MAX_COST}
            status, stop_reason = self._call(any_schedule, callbacks, 1)
            if stop_reason == "target":
                status, stop_reason = self._call(options, callbacks, stages)
        return status, stop_reason

    def _later_objectives(
        self, options: "_core._Options", callbacks: "_core._Callbacks", stop_reason: str
    ) -> tuple[Status, str]:
        """The stop reason is the user's, or else the first that is not a proof."""
        stages, options = len(self._scaled.costs), {**options, "target": None}
        try:
            while self._stage + 1 < stages and stop_reason not in _USER_STOPS:
                self._stage += 1
                _, reason = self._call(options, callbacks, stages - self._stage)
                if stop_reason == "proof" or reason in _USER_STOPS:
                    stop_reason = reason
        except KeyboardInterrupt:
            stop_reason = "interrupted"
        is_proved = self._costs(stages) == self._bounds
        return Status.OPTIMAL if is_proved else Status.FEASIBLE, stop_reason

    def _call(
        self, options: "_core._Options", callbacks: "_core._Callbacks", sharers: int
    ) -> tuple[Status, str]:
        """Minimises the present objective within its share of what is left of the limits."""
        scaled, stage, options = self._scaled, self._stage, options.copy()
        shop, has_own_start = scaled.plain, self._best is not None
        if self._best is not None:
            weights = [cost.weights for cost in scaled.costs]
            caps = list(zip(weights, self._costs(stage), strict=False))
            shop = {**shop, "objective": weights[stage], "caps": caps}
            options["start"] = self._best._hints()
        self._offset = perf_counter() - self._began
        if options["time_limit"] is not None:
            options["time_limit"] = max(options["time_limit"] - self._offset, 0.0) / sharers
        if options["work_limit"] is not None:
            options["work_limit"] = max(options["work_limit"] - self._work, 0) // sharers
        with scaled.refusals():
            outcome = self._solver(shop, options, callbacks)
        if outcome["schedule"] is not None:
            self._found, self._best = outcome["schedule"], BaseSchedule(scaled, outcome["schedule"])
        self._bounds[stage] = max(self._bounds[stage], outcome["progress"][2])
        self._work += outcome["work"]
        for name, count in outcome["counters"]:
            if not (has_own_start and name.startswith("start.")):
                self._counters[name] = self._counters.get(name, 0) + count
        self._history += [(self._offset + at, a, b, stage) for at, a, b in outcome["history"]]
        self._last = outcome["progress"]
        return Status(outcome["status"]), outcome["stop_reason"]

    def _costs(self, count: int) -> list[int]:
        """What the best schedule costs by the first objectives."""
        assert self._best is not None
        shop, ends = self._scaled.plain, self._best._end_steps
        return [cost.of(shop, ends) for cost in self._scaled.costs[:count]]

    def _relay(
        self, callback: Callback | None, what: str, lazy: LazyCallback | None = None
    ) -> "_core._Callback | None":
        if callback is None and lazy is None:
            return None
        if callback is not None and not callable(callback):
            raise OschedError(f"{what} must be a function, not {shown(callback)}")

        def relay(progress: "_core._Progress", best: "_core._Schedule | None") -> bool:
            seconds, cost, bound = progress
            state = partial(self._progress, self._offset + seconds, cost, bound, self._stage, best)
            if lazy is not None:
                lazy(state)
            return callback is not None and _is_true(callback(state()))

        return relay

    def _progress(
        self,
        seconds: float,
        cost: int | None,
        bound: int,
        stage: int,
        best: "_core._Schedule | None" = None,
    ) -> Progress:
        value = self._scaled.costs[stage].value
        schedule = None if best is None else BaseSchedule(self._scaled, best)
        return Progress(
            seconds, None if cost is None else value(cost), value(bound), schedule, stage
        )

    def _ending(self, status: Status, stop_reason: str) -> Ending:
        stages, (seconds, last_cost, _) = len(self._scaled.costs), self._last
        is_single = stages == 1 or self._best is None
        return {
            "status": status.value,
            "stop_reason": stop_reason,
            "schedule": self._found,
            "costs": [last_cost] * stages if is_single else [*self._costs(stages)],
            "bounds": self._bounds,
            "seconds": self._offset + seconds,
            "work": self._work,
            "counters": self._counters,
            "history": self._history,
        }

    def _result(self, ending: Ending, best: BaseSchedule | None) -> BaseResult:
        costs, status = self._scaled.costs, Status(ending["status"])
        values = tuple(
            None if count is None else cost.value(count)
            for cost, count in zip(costs, ending["costs"], strict=True)
        )
        bounds = tuple(
            math.inf if status is Status.INFEASIBLE else cost.value(bound)
            for cost, bound in zip(costs, ending["bounds"], strict=True)
        )
        history = tuple(self._progress(*entry) for entry in ending["history"])
        counters = dict(ending["counters"])
        stats = Stats(ending["seconds"], ending["work"], ending["stop_reason"], counters, history)
        return BaseResult(status, values[0], bounds[0], best, stats, values, bounds, self._scaled)


def with_warnings(result: BaseResult) -> BaseResult:
    """Tells the caller's caller what is doubtful about a result."""
    if result.schedule is not None and result.schedule._data.stops:
        from osched._results.working_time import past_listed_hours

        if warning := past_listed_hours(result.schedule):
            warnings.warn(warning, stacklevel=3)
    if result.status is Status.FEASIBLE and "horizon.limit_met" in result.stats.counters:
        warnings.warn(
            "no better schedule ends within the time for which the shifts can be unrolled, but one "
            "may end later. For a proof, give every job a deadline, or round the times to a "
            "coarser unit",
            stacklevel=3,
        )
    return result


def checked_numbers(
    threads: object,
    seed: object,
    time_limit: object,
    work_limit: object,
    gap_limit: object,
    stall_limit: object,
) -> Numbers:
    """These arguments of `Model.solve` as the extension takes them."""
    return {
        "threads": _optional_count(threads, "threads", 1, MOST_THREADS),
        "seed": whole_number(seed, "seed", 0, _LARGEST_COUNT),
        "time_limit": limit(time_limit, "time_limit"),
        "work_limit": _optional_count(work_limit, "work_limit", 0, _LARGEST_COUNT),
        "gap_limit": limit(gap_limit, "gap_limit"),
        "stall_limit": limit(stall_limit, "stall_limit"),
    }


def _optional_count(value: object, what: str, least: int, most: int) -> int | None:
    return None if value is None else whole_number(value, what, least, most)


def _is_true(answer: object) -> bool:
    """Only a true Boolean stops a run, so `lambda progress: log.write(...)` does not."""
    return is_flag(answer) and bool(answer)

"""One solve: checks the options, calls the extension and dresses its answer."""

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
# What stands in for `_core.solve` on a model with one objective.
Solver: TypeAlias = "Callable[[_core.Model, _core._Options, _core._Callbacks], _core._Outcome]"
# Opens a stand-in, such as a cluster, for all the calls of one solve.
SolverFor: TypeAlias = "Callable[[ScaledShop, _core._Options], AbstractContextManager[Solver]]"

MOST_THREADS = 1024
_LARGEST_COUNT = 2**64 - 1
_NO_HEURISTIC = Heuristic()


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
    history: "list[_core._Progress]"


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
        # The seconds that passed before the present call of the solver.
        self._offset = 0.0

    def run(
        self,
        numbers: Numbers,
        *,
        method: object,
        target: object,
        on_schedule: Callback | None = None,
        on_bound: Callback | None = None,
        on_heartbeat: Callback | None = None,
        on_found: LazyCallback | None = None,
        solver_for: "SolverFor | None" = None,
    ) -> BaseResult:
        """Takes the arguments of `Model.solve`. `on_heartbeat` is called ten times a second.

        `on_found` is `on_schedule` for those who seldom look: it gets a function for the progress.
        """
        scaled, options = self._scaled, options_for(self._scaled, numbers, method, target)
        if self._start is not None:
            options["start"] = self._start.hints(scaled)
        callbacks: _core._Callbacks = {
            "on_schedule": self._relay(on_schedule, "on_schedule", on_found),
            "on_bound": self._relay(on_bound, "on_bound"),
            "on_heartbeat": self._relay(on_heartbeat, "on_heartbeat"),
        }
        stand_in = nullcontext() if solver_for is None else solver_for(scaled, options)
        with stand_in as solver, scaled.refusals():
            waited = self._offset = perf_counter() - self._began
            if options["time_limit"] is not None:
                options["time_limit"] = max(options["time_limit"] - waited, 0.0)
            if solver is None:
                outcome = _core.solve(scaled.core, options, callbacks)
            else:
                solve_stage = partial(self._solve_stage, solver, options, callbacks)
                outcome = _core.solve_in_stages(scaled.core, options, solve_stage)
        if self._start is not None:
            counts = dict(outcome["counters"])
            self._start.warn(was_used=any(map(counts.get, ("start.repaired", "start.kept"))))
        found = outcome["schedule"]
        best = None if found is None else BaseSchedule(scaled, found)
        self.ending = self._ending(outcome, best, waited)
        return self._result(self.ending, best)

    def result_of(self, ending: Ending) -> BaseResult:
        """The result of a run on the same model elsewhere, or earlier."""
        found = ending["schedule"]
        best = None if found is None else BaseSchedule(self._scaled, found)
        return with_warnings(self._result(ending, best))

    def _solve_stage(
        self,
        solver: Solver,
        options: "_core._Options",
        callbacks: "_core._Callbacks",
        limits: list[int],
        changes: "_core._StageOptions",
    ) -> "_core._Outcome":
        stage = _core.Model(self._scaled.core.text, self._scaled.core.step, limits)
        self._offset = perf_counter() - self._began
        return solver(stage, {**options, **changes}, callbacks)

    def _relay(
        self, callback: Callback | None, what: str, lazy: LazyCallback | None = None
    ) -> "_core._Callback | None":
        if callback is None and lazy is None:
            return None
        if callback is not None and not callable(callback):
            raise OschedError(f"{what} must be a function, not {shown(callback)}")

        def relay(progress: "_core._Progress", best: "_core._Schedule | None") -> bool:
            seconds, cost, bound, stage = progress
            state = partial(self._progress, self._offset + seconds, cost, bound, stage, best)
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

    def _ending(
        self, outcome: "_core._Outcome", best: BaseSchedule | None, waited: float
    ) -> Ending:
        seconds, cost, bound, _ = outcome["progress"]
        costs = [cost] * len(self._scaled.costs)
        if best is not None and len(costs) > 1:
            costs = [*self._scaled.core.costs(best._end_steps)]
        return {
            "status": outcome["status"],
            "stop_reason": outcome["stop_reason"],
            "schedule": outcome["schedule"],
            "costs": costs,
            "bounds": [bound, *outcome["secondary_bounds"]],
            "seconds": waited + seconds,
            "work": outcome["work"],
            "counters": dict(outcome["counters"]),
            "history": [(waited + at, a, b, stage) for at, a, b, stage in outcome["history"]],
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


def options_for(
    scaled: ScaledShop, numbers: Numbers, method: object, target: object
) -> "_core._Options":
    """These arguments of `Model.solve` as the extension takes them."""
    settings = settings_of(method)
    own = settings.branching if isinstance(settings.branching, Heuristic) else _NO_HEURISTIC
    return {
        "settings": settings,
        "heuristic": Steering(own, scaled).plain(),
        **numbers,
        "target": None if target is None else scaled.costs[0].at_most(target, "target"),
        "start": [],
        "inbox": None,
    }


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

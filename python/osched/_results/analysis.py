"""The critical path, the slacks and the utilisation of a feasible schedule. Times are in steps."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator
from heapq import heapify, heappop, heappush
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

from osched._modelling.shifts import joined

_START, _END = 0, 1
_ANCHORS = {"start": _START, "end": _END}


class _Arc(NamedTuple):
    """A moment of `target` is at least `lag` after a moment of `source`."""

    source: int
    target: int
    lag: int = 0
    source_moment: int = _END
    target_moment: int = _START


class _Timeline:
    """Time on a machine, or on a machine and an operator together."""

    def __init__(self, stops: Iterable[tuple[int, int]]) -> None:
        union = joined(stops)
        self._begins, self._ends = [begin for begin, _ in union], [end for _, end in union]
        # The stopped time before each stop, and the working time before it.
        self._lost = [0, *accumulate(b - a for a, b in zip(self._begins, self._ends, strict=True))]
        self._worked = [begin - lost for begin, lost in zip(self._begins, self._lost, strict=False)]

    def working_time(self, time: int) -> int:
        """How much of the time from 0 is outside the stops."""
        begun = bisect_left(self._begins, time)
        return time - self._lost[begun] + (max(self._ends[begun - 1] - time, 0) if begun else 0)

    def latest(self, start: int, end: int, duration: int, *, pauses: bool) -> tuple[int, int]:
        """The last run of a task that starts by `start` and ends by `end`."""
        if duration and pauses:
            done = min(self.working_time(start + 1) - 1, self.working_time(end) - duration)
            return (
                done + self._lost[bisect_right(self._worked, done)],
                done + duration + self._lost[bisect_left(self._worked, done + duration)],
            )
        end = min(end, start + duration)
        stop = bisect_left(self._begins, end) - 1
        while duration and stop >= 0 and self._ends[stop] > end - duration:
            end, stop = self._begins[stop], stop - 1
        return end - duration, end


class Analysis:
    """Holds every task to its machine and to its place in each sequence."""

    def __init__(
        self,
        shop: dict[str, Any],
        starts: list[int],
        ends: list[int],
        machines: list[int],
        operators: list[int | None],
    ) -> None:
        self._shop, self._runs = shop, list(zip(starts, ends, strict=True))
        self._makespan = max(ends, default=0)
        pairs = zip(machines, operators, strict=True)
        self._holds = [(m,) if operator is None else (m, operator) for m, operator in pairs]
        self._durations = shop["durations"].copy()
        for task, machine, duration in shop["alternatives"]:
            if machine == machines[task]:
                self._durations[task] = duration
        self._resumable = set(shop["resumable"])
        self._stops: dict[int, list[tuple[int, int]]] = defaultdict(list)
        for sharing, stops in shop["downtimes"]:
            for machine in sharing:
                self._stops[machine] += [stop for stop in stops if stop[0] < self._makespan]
        self._timelines: dict[tuple[int, ...], _Timeline] = {}

    def utilisations(self) -> list[float]:
        """Each machine's time on tasks, over its working time up to the makespan."""
        busy = [0] * self._shop["machine_count"]
        for held, duration in zip(self._holds, self._durations, strict=True):
            for machine in held:
                busy[machine] += duration
        return [
            time / self._timeline((machine,)).working_time(self._makespan) if time else 0.0
            for machine, time in enumerate(busy)
        ]

    def slacks(self) -> list[int]:
        """Each task's latest start less its start. The schedule itself bounds the fixpoint."""
        limits = [[self._makespan, self._makespan] for _ in self._runs]
        for moment, column in enumerate((self._shop["latest_starts"], self._shop["deadlines"])):
            for task, time in column:
                limits[task][moment] = min(limits[task][moment], time)
        incoming = self._incoming()
        # Later tasks first, so that one pass is enough unless arcs run backwards.
        queue = [(-start, -task) for task, (start, _) in enumerate(self._runs)]
        heapify(queue)
        is_queued, slacks = [True] * len(limits), [0] * len(limits)
        while queue:
            task = -heappop(queue)[1]
            latest = self._latest(task, *limits[task])
            is_queued[task], slacks[task] = False, latest[_START] - self._runs[task][_START]
            for arc in incoming[task]:
                bound = latest[arc.target_moment] - arc.lag
                if bound < limits[arc.source][arc.source_moment]:
                    limits[arc.source][arc.source_moment] = bound
                    if not is_queued[arc.source]:
                        is_queued[arc.source] = True
                        heappush(queue, (-self._runs[arc.source][_START], -arc.source))
        return slacks

    def critical_path(self) -> list[int]:
        """From the last task backwards, the one that keeps each from running any sooner."""
        runs, incoming = self._runs, self._incoming()
        path: dict[int, None] = {}
        task = max(range(len(runs)), key=lambda each: (runs[each][_END], each), default=None)
        while task is not None:
            path[task] = None
            sooner = self._latest(task, runs[task][_START] - 1, runs[task][_END])
            holding = []
            for source, _, lag, source_moment, target_moment in incoming[task]:
                excess = runs[source][source_moment] + lag - sooner[target_moment]
                if excess > 0 and source not in path:
                    holding.append((excess, -runs[source][_START], source))
            task = max(holding)[-1] if holding else None
        return list(reversed(path))

    def _timeline(self, machines: tuple[int, ...]) -> _Timeline:
        if machines not in self._timelines:
            self._timelines[machines] = _Timeline(s for m in machines for s in self._stops[m])
        return self._timelines[machines]

    def _latest(self, task: int, start: int, end: int) -> tuple[int, int]:
        timeline = self._timeline(self._holds[task])
        return timeline.latest(start, end, self._durations[task], pauses=task in self._resumable)

    def _incoming(self) -> list[list[_Arc]]:
        incoming: list[list[_Arc]] = [[] for _ in self._runs]
        for arc in (*self._precedence_arcs(), *self._job_arcs(), *self._machine_arcs()):
            incoming[arc.target].append(arc)
        return incoming

    def _precedence_arcs(self) -> Iterator[_Arc]:
        for before, after, least, most, anchors in self._shop["precedences"]:
            first, second = (_ANCHORS[anchor] for anchor in anchors)
            yield _Arc(before, after, least, first, second)
            if most is not None:
                yield _Arc(after, before, -most, second, first)

    def _job_arcs(self) -> Iterator[_Arc]:
        is_ordered, routes = self._shop["job_is_ordered"], defaultdict(list)
        for task, job in enumerate(self._shop["task_jobs"]):
            if is_ordered[job] or self._durations[task]:
                routes[job].append(task)
        for job, route in routes.items():
            sequence = route if is_ordered[job] else sorted(route, key=self._runs.__getitem__)
            yield from (_Arc(*link) for link in pairwise(sequence))

    def _machine_arcs(self) -> Iterator[_Arc]:
        families = dict(self._shop["families"])
        setups = {setup[:3]: setup[3] for setup in self._shop["setups"] if setup[1] is not None}
        last: dict[int, int] = {}
        for task in sorted(range(len(self._runs)), key=self._runs.__getitem__):
            for machine in self._holds[task] if self._durations[task] else ():
                if (before := last.get(machine)) is not None:
                    key = machine, families.get(before), families.get(task, -1)
                    yield _Arc(before, task, setups.get(key, 0))
                last[machine] = task

"""One search that many workers share, as a stand-in for `_core.solve`."""

import pickle
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from typing import Any
from uuid import uuid4

from osched import _core
from osched._cluster.backends import open_workers
from osched._cluster.dispatcher import Assignment, Dispatcher
from osched._cluster.incumbent import HEARTBEAT_SECONDS, Incumbent
from osched._cluster.subproblems import SearchState
from osched._cluster.work_units import (
    News,
    Report,
    WorkUnit,
    cost_of,
    deliver,
    fetch,
    inbox_with,
    run_unit,
)
from osched._cluster.workers import Answered, ClusterError, Event, Finished, LostTaskError, Workers
from osched._modelling.scale.shop import ScaledShop
from osched._solving.solve import Solver

# How long running work units have to hand in their work at the end.
_SECONDS_OF_GRACE = 2.0
_SECONDS_BETWEEN_SAVES = 1.0
# A large checkpoint is saved less often, so that it takes at most this part of the time.
_SAVING_SHARE = 0.05
_MOST_LOSSES_IN_A_ROW = 3
_NO_CALLBACKS: "_core._Callbacks" = {"on_schedule": None, "on_bound": None, "on_heartbeat": None}
# Unique in the process, so that no search takes a late event of another for its own.
_TICKETS = count()


@contextmanager
def shared_solver(
    scaled: ScaledShop, options: "_core._Options", cluster: object, checkpoint: object
) -> Iterator[Solver]:
    """Each call of the solver goes on from where the last one, or the checkpoint, left off."""
    with scaled.refusals():
        # A refusal comes before any waiting for a cluster.
        _core.survey(scaled.core, options)
    state = SearchState(scaled, checkpoint)
    with open_workers(cluster, options["threads"]) as workers:

        def solve(*call: Any) -> "_core._Outcome":
            try:
                return _Search(workers, state, *call).run()
            finally:
                workers.cancel()
                state.save()

        yield solve


class _Search:
    """The client's loop: hands out work units, and passes on what they find."""

    def __init__(
        self,
        workers: Workers,
        state: SearchState,
        model: "_core.Model",
        options: "_core._Options",
        callbacks: "_core._Callbacks",
    ) -> None:
        self._workers, self._state, self._model = workers, state, model
        survey = _core.survey(model, options)
        self._subproblems = state.take_up(model, survey["signature"])
        self._incumbent = Incumbent(state, self._subproblems, options, callbacks)
        self._dispatcher = Dispatcher(self._subproblems, survey["proof_share"], self._split)
        self._work_limit = options["work_limit"]
        self._options: _core._Options = {
            **options,
            "threads": 1,
            "time_limit": None,
            "work_limit": None,
            "gap_limit": None,
            "stall_limit": None,
            "target": None,
        }
        self._name = uuid4().hex
        self._running: dict[int, Assignment] = {}
        self._submitted = self._losses = 0
        # Those of the last prover to report, whose worker is the one that is free for a new unit.
        self._ratings = b""
        self._has_changed, self._save_at = True, 0.0

    def run(self) -> "_core._Outcome":
        incumbent = self._incumbent
        try:
            self._begin()
            while not incumbent.is_over():
                self._hand_out()
                left = incumbent.seconds_left()
                wait = HEARTBEAT_SECONDS / 2
                self._handle(self._workers.next_event(wait if left is None else min(left, wait)))
                incumbent.beat()
                self._save_if_due()
        except KeyboardInterrupt:
            incumbent.stop("interrupted")
        try:
            self._wind_down()
        except KeyboardInterrupt:
            incumbent.stop("interrupted")
        except ClusterError:
            # The search is over, and its result is not lost with the cluster.
            pass
        return incumbent.outcome()

    def _begin(self) -> None:
        """The starting schedule and the first bound count even if no worker ever comes."""
        if not self._model.limits:
            self._incumbent.announce_best()
        inbox = inbox_with(self._state.best, self._subproblems.bound)
        options: _core._Options = {**self._options, "work_limit": 0, "inbox": inbox}
        outcome = _core.solve(self._model, options, _NO_CALLBACKS)
        self._incumbent.take_in(outcome)
        if outcome["stop_reason"] == "interrupted":
            self._incumbent.stop("interrupted")

    def _hand_out(self) -> None:
        # A cluster that grows on demand has no worker until it has a task.
        slots, running = max(self._workers.slots, 1), self._running.values()
        now = self._incumbent.seconds()
        while len(running) < slots and (work_limit := self._work_limit_per_unit(slots)) != 0:
            if (assignment := self._dispatcher.next_assignment(running, slots, now)) is None:
                break
            self._submit(assignment, work_limit)
        if not running:
            self._incumbent.stop("exhausted")
        recalls = self._dispatcher.recalls(running, slots, now)
        self._recall(recalls if self._work_limit_per_unit(slots) != 0 else [])
        cost, bound = cost_of(self._state.best), self._subproblems.bound
        self._tell([each for each in running if each.cost > cost], with_schedule=True)
        self._tell([each for each in running if each.bound < bound], with_schedule=False)

    def _work_limit_per_unit(self, slots: int) -> int | None:
        if self._work_limit is None:
            return None
        promised = self._incumbent.work + sum(each.work_limit for each in self._running.values())
        return min(max(self._work_limit - promised, 0), self._work_limit // slots + 1)

    def _submit(self, assignment: Assignment, work_limit: int | None) -> None:
        limits = [
            limit
            for limit in (assignment.seconds, self._incumbent.seconds_left())
            if limit is not None
        ]
        options: _core._Options = {
            **self._options,
            "seed": (self._options["seed"] + (self._submitted << 32)) % 2**64,
            "time_limit": min(limits, default=None),
            "work_limit": work_limit,
        }
        subproblem = (
            None if assignment.number is None else self._subproblems.open[assignment.number]
        )
        ticket, assignment.work_limit = next(_TICKETS), work_limit or 0
        unit = WorkUnit(
            search=self._name,
            ticket=ticket,
            model=self._model,
            options=options,
            best=self._state.best,
            bound=self._subproblems.bound,
            subproblem=subproblem,
            ratings=self._ratings,
            signature=self._subproblems.signature,
        )
        self._submitted += 1
        self._running[ticket] = assignment
        self._workers.submit(ticket, run_unit, unit)

    def _split(self, subproblem: "_core._Subproblem", parts: int) -> "list[_core._Subproblem]":
        inbox = inbox_with(self._state.best, self._subproblems.bound)
        options: _core._Options = {**self._options, "inbox": inbox}
        self._incumbent.counters["cluster.splits"] += 1
        return _core.split(self._model, options, subproblem, self._ratings, parts)

    def _recall(self, assignments: list[Assignment]) -> None:
        for assignment in assignments:
            assignment.is_recalled = True
        self._tell(assignments, with_schedule=False)

    def _tell(self, assignments: list[Assignment], *, with_schedule: bool) -> None:
        """Those that have sent no notice yet are told when they do."""
        if workers := {each.worker for each in assignments if each.worker is not None}:
            recalled = frozenset(t for t, each in self._running.items() if each.is_recalled)
            best = self._state.best if with_schedule else None
            news = News(self._name, best, self._subproblems.bound, recalled)
            self._workers.call(workers, deliver, news)
            for assignment in assignments:
                assignment.cost = min(assignment.cost, cost_of(best))
                assignment.bound = self._subproblems.bound

    def _handle(self, event: Event | None) -> None:
        if event is None:
            return
        ticket = event.value[0] if isinstance(event, Answered) else event.ticket
        if ticket not in self._running:
            return
        self._has_changed = True
        if isinstance(event, Answered):
            self._incumbent.offer(event.value[1])
        elif isinstance(event, Finished):
            self._end(self._running.pop(ticket), event.value, event.error)
        else:
            self._answer(ticket, event.worker, *event.message)

    def _answer(self, ticket: int, worker: str, cost: float, bound: int, packed: bytes) -> None:
        assignment = self._running[ticket]
        if assignment.worker != worker:
            assignment.worker, assignment.began = worker, self._incumbent.seconds()
        # A work unit that runs again, after the loss of its worker, knows less than it was told.
        assignment.cost, assignment.bound = cost, bound
        if packed:
            self._incumbent.offer(pickle.loads(packed))
        elif cost < cost_of(self._state.best):
            self._workers.call([worker], fetch, (self._name, ticket))
        self._incumbent.raise_bound(bound)
        if assignment.is_recalled:
            self._tell([assignment], with_schedule=False)

    def _end(self, assignment: Assignment, report: Report, error: Exception | None) -> None:
        if isinstance(error, LostTaskError):
            self._losses += 1
            if self._losses == _MOST_LOSSES_IN_A_ROW:
                raise ClusterError(f"the solve cannot go on: {error}")
            self._dispatcher.put_back(assignment)
            return
        if error is not None:
            raise error
        self._losses, self._ratings = 0, report.ratings or self._ratings
        # The schedule first: a subproblem is closed only to those that are no better.
        self._incumbent.take_in(report.outcome)
        counters = self._incumbent.counters
        counters["cluster.turns"] += 1
        counters["cluster.busy_milliseconds"] += round(1000 * report.outcome["progress"][0])
        if assignment.number is not None and report.rest is None:
            counters["cluster.closed_subproblems"] += 1
        if self._subproblems.open:
            is_exhausted = report.outcome["stop_reason"] == "exhausted"
            self._dispatcher.end(assignment, report.rest, is_exhausted=is_exhausted)

    def _save_if_due(self) -> None:
        if self._has_changed and (began := self._incumbent.seconds()) >= self._save_at:
            self._state.save()
            took = self._incumbent.seconds() - began
            self._has_changed = False
            self._save_at = began + max(_SECONDS_BETWEEN_SAVES, took / _SAVING_SHARE)

    def _wind_down(self) -> None:
        running, end = self._running.values(), self._incumbent.seconds() + _SECONDS_OF_GRACE
        self._recall(list(running))
        while any(each.worker is not None for each in running) and self._incumbent.seconds() < end:
            self._handle(self._workers.next_event(HEARTBEAT_SECONDS))

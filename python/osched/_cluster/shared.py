"""One search that many workers share, as a stand-in for `_core.solve`."""

import pickle
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from itertools import count
from uuid import uuid4

from osched import _core
from osched._cluster.proof import Findings
from osched._cluster.roster import Duty, Roster
from osched._cluster.standing import HEARTBEAT_SECONDS, Standing
from osched._cluster.turns import News, Order, Report, bring, cost_of, fetch, inbox_with, take_turn
from osched._cluster.workers import (
    Answered,
    ClusterError,
    Event,
    Finished,
    LostTaskError,
    Workers,
    hired,
)
from osched._modelling.scale.shop import ScaledShop
from osched._solving.solve import Solver

# How long running turns have to hand in their work at the end.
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
        _core.survey(scaled.plain, options)
    findings = Findings(scaled, checkpoint)
    with hired(cluster, options["threads"]) as workers:
        yield partial(_solve, workers, findings)


def _solve(
    workers: Workers,
    findings: Findings,
    shop: "_core._Shop",
    options: "_core._Options",
    callbacks: "_core._Callbacks",
) -> "_core._Outcome":
    try:
        return _Search(workers, findings, shop, options, callbacks).run()
    finally:
        workers.cancel()
        findings.save()


class _Search:
    """The client's loop: hands out turns, and passes on what they find."""

    def __init__(
        self,
        workers: Workers,
        findings: Findings,
        shop: "_core._Shop",
        options: "_core._Options",
        callbacks: "_core._Callbacks",
    ) -> None:
        self._workers, self._findings, self._shop = workers, findings, shop
        survey = _core.survey(shop, options)
        self._proof = findings.take_up(shop, survey["signature"])
        self._standing = Standing(findings, self._proof, options, callbacks)
        self._roster = Roster(self._proof, survey["proof_share"], self._split)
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
        self._running: dict[int, Duty] = {}
        self._turns = self._losses = 0
        # Those of the last prover to report, whose worker is the one that is free for a new turn.
        self._ratings = b""
        self._has_changed, self._save_at = True, 0.0

    def run(self) -> "_core._Outcome":
        standing = self._standing
        try:
            self._begin()
            while not standing.is_over():
                self._hand_out()
                left = standing.seconds_left()
                wait = HEARTBEAT_SECONDS / 2
                self._handle(self._workers.next_event(wait if left is None else min(left, wait)))
                standing.beat()
                self._save_if_due()
        except KeyboardInterrupt:
            standing.stop("interrupted")
        try:
            self._wind_down()
        except KeyboardInterrupt:
            standing.stop("interrupted")
        except ClusterError:
            # The search is over, and its result is not lost with the cluster.
            pass
        return standing.outcome()

    def _begin(self) -> None:
        """The starting schedule and the first bound count even if no worker ever comes."""
        if not self._shop["caps"]:
            self._standing.announce_best()
        inbox = inbox_with(self._findings.best, self._proof.bound)
        options: _core._Options = {**self._options, "work_limit": 0, "inbox": inbox}
        outcome = _core.solve(self._shop, options, _NO_CALLBACKS)
        self._standing.take_in(outcome)
        if outcome["stop_reason"] == "interrupted":
            self._standing.stop("interrupted")

    def _hand_out(self) -> None:
        # A cluster that grows on demand has no worker until it has a task.
        slots, running = max(self._workers.slots, 1), self._running.values()
        now = self._standing.seconds()
        while len(running) < slots and (work_limit := self._work_for_a_turn(slots)) != 0:
            if (duty := self._roster.next_duty(running, slots, now)) is None:
                break
            self._submit(duty, work_limit)
        if not running:
            self._standing.stop("exhausted")
        recalls = self._roster.recalls(running, slots, now)
        self._recall(recalls if self._work_for_a_turn(slots) != 0 else [])
        cost, bound = cost_of(self._findings.best), self._proof.bound
        self._tell([duty for duty in running if duty.cost > cost], with_schedule=True)
        self._tell([duty for duty in running if duty.bound < bound], with_schedule=False)

    def _work_for_a_turn(self, slots: int) -> int | None:
        if self._work_limit is None:
            return None
        promised = self._standing.work + sum(duty.work_limit for duty in self._running.values())
        return min(max(self._work_limit - promised, 0), self._work_limit // slots + 1)

    def _submit(self, duty: Duty, work_limit: int | None) -> None:
        limits = [
            limit for limit in (duty.seconds, self._standing.seconds_left()) if limit is not None
        ]
        options: _core._Options = {
            **self._options,
            "seed": (self._options["seed"] + (self._turns << 32)) % 2**64,
            "time_limit": min(limits, default=None),
            "work_limit": work_limit,
        }
        subproblem = None if duty.number is None else self._proof.open[duty.number]
        ticket, duty.work_limit = next(_TICKETS), work_limit or 0
        order = Order(
            search=self._name,
            ticket=ticket,
            shop=self._shop,
            options=options,
            best=self._findings.best,
            bound=self._proof.bound,
            subproblem=subproblem,
            ratings=self._ratings,
            signature=self._proof.signature,
        )
        self._turns += 1
        self._running[ticket] = duty
        self._workers.submit(ticket, take_turn, order)

    def _split(self, subproblem: "_core._Subproblem", parts: int) -> "list[_core._Subproblem]":
        inbox = inbox_with(self._findings.best, self._proof.bound)
        options: _core._Options = {**self._options, "inbox": inbox}
        self._standing.counters["cluster.splits"] += 1
        return _core.split(self._shop, options, subproblem, self._ratings, parts)

    def _recall(self, duties: list[Duty]) -> None:
        for duty in duties:
            duty.is_recalled = True
        self._tell(duties, with_schedule=False)

    def _tell(self, duties: list[Duty], *, with_schedule: bool) -> None:
        """Those that have not rung yet are told when they do."""
        if workers := {duty.worker for duty in duties if duty.worker is not None}:
            recalled = frozenset(t for t, duty in self._running.items() if duty.is_recalled)
            best = self._findings.best if with_schedule else None
            self._workers.visit(workers, bring, News(self._name, best, self._proof.bound, recalled))
            for duty in duties:
                duty.cost, duty.bound = min(duty.cost, cost_of(best)), self._proof.bound

    def _handle(self, event: Event | None) -> None:
        if event is None:
            return
        ticket = event.value[0] if isinstance(event, Answered) else event.ticket
        if ticket not in self._running:
            return
        self._has_changed = True
        if isinstance(event, Answered):
            self._standing.offer(event.value[1])
        elif isinstance(event, Finished):
            self._end(self._running.pop(ticket), event.value, event.error)
        else:
            self._answer(ticket, event.worker, *event.message)

    def _answer(self, ticket: int, worker: str, cost: float, bound: int, packed: bytes) -> None:
        duty = self._running[ticket]
        if duty.worker != worker:
            duty.worker, duty.began = worker, self._standing.seconds()
        # A turn that runs again, after the loss of its worker, knows less than it was told.
        duty.cost, duty.bound = cost, bound
        if packed:
            self._standing.offer(pickle.loads(packed))
        elif cost < cost_of(self._findings.best):
            self._workers.visit([worker], fetch, (self._name, ticket))
        self._standing.raise_bound(bound)
        if duty.is_recalled:
            self._tell([duty], with_schedule=False)

    def _end(self, duty: Duty, report: Report, error: Exception | None) -> None:
        if isinstance(error, LostTaskError):
            self._losses += 1
            if self._losses == _MOST_LOSSES_IN_A_ROW:
                raise ClusterError(f"the solve cannot go on: {error}")
            self._roster.put_back(duty)
            return
        if error is not None:
            raise error
        self._losses, self._ratings = 0, report.ratings or self._ratings
        # The schedule first: a subproblem is closed only to those that are no better.
        self._standing.take_in(report.outcome)
        counters = self._standing.counters
        counters["cluster.turns"] += 1
        counters["cluster.busy_milliseconds"] += round(1000 * report.outcome["progress"][0])
        if duty.number is not None and report.rest is None:
            counters["cluster.closed_subproblems"] += 1
        if self._proof.open:
            is_exhausted = report.outcome["stop_reason"] == "exhausted"
            self._roster.end(duty, report.rest, is_exhausted=is_exhausted)

    def _save_if_due(self) -> None:
        if self._has_changed and (began := self._standing.seconds()) >= self._save_at:
            self._findings.save()
            took = self._standing.seconds() - began
            self._has_changed = False
            self._save_at = began + max(_SECONDS_BETWEEN_SAVES, took / _SAVING_SHARE)

    def _wind_down(self) -> None:
        running, end = self._running.values(), self._standing.seconds() + _SECONDS_OF_GRACE
        self._recall(list(running))
        while any(duty.worker is not None for duty in running) and self._standing.seconds() < end:
            self._handle(self._workers.next_event(HEARTBEAT_SECONDS))

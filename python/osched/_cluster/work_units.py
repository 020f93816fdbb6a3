"""A worker's side of a shared search: one work unit of proving or improving.

A work unit notifies the client of its cost and its bound when it starts, and when it improves
either. A small schedule goes with the notice. The client fetches a large one, and delivers news,
by calls that run beside the unit.
"""

import math
import pickle
from time import monotonic
from typing import NamedTuple

from osched import _core
from osched._cluster.subproblems import Best
from osched._cluster.workers import Channel

_LEAST_SECONDS_BETWEEN_NOTICES = 0.05
# Large schedules take long to pass on, and so are passed on less often.
_TASKS_PER_SECOND = 20_000
_MOST_BYTES_IN_A_NOTICE = 2000


class WorkUnit(NamedTuple):
    """All that a work unit needs, so that any worker can take it at any time."""

    search: str
    ticket: int
    model: "_core.Model"
    options: "_core._Options"
    best: Best | None
    bound: int
    # `None` asks for an ordinary solve of the whole model.
    subproblem: "_core._Subproblem | None"
    ratings: bytes
    # The client's, under which the subproblem was made.
    signature: int


class Report(NamedTuple):
    """The end of a work unit."""

    outcome: "_core._Outcome"
    # What is left of the subproblem.
    rest: "_core._Subproblem | None"
    ratings: bytes


class News(NamedTuple):
    """What the client delivers to all work units of a search on a worker."""

    search: str
    best: Best | None
    bound: int
    # The tickets of those that are to end now.
    recalled: frozenset[int]


class _Running:
    def __init__(self, unit: WorkUnit, channel: Channel) -> None:
        self.inbox = inbox_with(unit.best, unit.bound)
        self.best, self.bound = unit.best, unit.bound
        # The client need not hear of these, or of anything worse.
        self._known_cost, self._known_bound = cost_of(unit.best), unit.bound
        self._channel, self._notified_at = channel, monotonic()
        tasks = unit.model.task_count()
        self._pause = max(tasks / _TASKS_PER_SECOND, _LEAST_SECONDS_BETWEEN_NOTICES)

    def hear(self, progress: "_core._Progress", schedule: "_core._Schedule | None") -> bool:
        _, cost, bound, _ = progress
        if schedule is not None and cost is not None and cost < cost_of(self.best):
            self.best = Best(cost, schedule)
        self.bound = max(self.bound, bound)
        has_news = cost_of(self.best) < self._known_cost or self.bound > self._known_bound
        if has_news and monotonic() - self._notified_at >= self._pause:
            self.notify()
        return self._channel.is_cancelled()

    def notify(self) -> None:
        best, self._notified_at = self.best, monotonic()
        packed = pickle.dumps(best) if cost_of(best) < self._known_cost else b""
        self.note_known(best, self.bound)
        is_small = len(packed) <= _MOST_BYTES_IN_A_NOTICE
        self._channel.notify((self._known_cost, self._known_bound, packed if is_small else b""))

    def note_known(self, best: Best | None, bound: int) -> None:
        self._known_cost = min(self._known_cost, cost_of(best))
        self._known_bound = max(self._known_bound, bound)


# The work units that are running in this process, by search and ticket.
_RUNNING: dict[tuple[str, int], _Running] = {}


def cost_of(best: Best | None) -> float:
    """Infinite without a schedule."""
    return math.inf if best is None else best.cost


def inbox_with(best: Best | None, bound: int) -> "_core.Inbox":
    """A fresh one that holds these."""
    return _filled(_core.Inbox(), best, bound)


def run_unit(unit: WorkUnit, channel: Channel) -> Report:
    """The task that workers run."""
    running = _RUNNING[unit.search, unit.ticket] = _Running(unit, channel)
    try:
        running.notify()
        options: _core._Options = {**unit.options, "inbox": running.inbox}
        callbacks: _core._Callbacks = {
            "on_schedule": running.hear,
            "on_bound": None,
            "on_heartbeat": running.hear,
        }
        if unit.subproblem is None:
            return Report(_core.solve(unit.model, options, callbacks), None, b"")
        task = unit.signature, unit.subproblem, unit.ratings
        return Report(*_core.prove(unit.model, options, callbacks, *task))
    finally:
        _RUNNING.pop((unit.search, unit.ticket), None)


def deliver(news: News) -> None:
    """Hands the news to the units of its search in this process."""
    for (search, ticket), running in _RUNNING.copy().items():
        if search == news.search:
            running.note_known(news.best, news.bound)
            _filled(running.inbox, news.best, news.bound)
            if ticket in news.recalled:
                running.inbox.stop()


def fetch(name: tuple[str, int]) -> tuple[int, Best] | None:
    """A work unit's ticket and its best schedule, unless it has ended."""
    running = _RUNNING.get(name)
    return None if running is None or running.best is None else (name[1], running.best)


def _filled(inbox: "_core.Inbox", best: Best | None, bound: int) -> "_core.Inbox":
    if best is not None:
        inbox.offer(*best)
    inbox.raise_bound(bound)
    return inbox

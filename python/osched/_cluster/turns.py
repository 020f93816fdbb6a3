"""A worker's side of a shared search: one turn of proving or improving.

A turn rings with its cost and its bound when it starts, and when it betters either by itself. A
small schedule goes with the ring; the client fetches a large one, and brings news, in a visit.
"""

import math
import pickle
from time import monotonic
from typing import NamedTuple

from osched import _core
from osched._cluster.proof import Best
from osched._cluster.workers import Line
from osched._errors import OschedError

_LEAST_SECONDS_BETWEEN_RINGS = 0.05
# Large schedules take long to pass on, and so are passed on less often.
_TASKS_PER_SECOND = 20_000
_MOST_BYTES_IN_A_RING = 2000


class Order(NamedTuple):
    """All that a turn needs, so that any worker can take it at any time."""

    search: str
    ticket: int
    shop: "_core._Shop"
    options: "_core._Options"
    best: Best | None
    bound: int
    # `None` asks for an ordinary solve of the whole model.
    subproblem: "_core._Subproblem | None"
    ratings: bytes
    # The client's, under which the subproblem was made.
    signature: int


class Report(NamedTuple):
    """The end of a turn."""

    outcome: "_core._Outcome"
    # What is left of the subproblem.
    rest: "_core._Subproblem | None"
    ratings: bytes


class News(NamedTuple):
    """What the client brings to all turns of a search on a worker."""

    search: str
    best: Best | None
    bound: int
    # The tickets of those that are to end now.
    recalled: frozenset[int]


class _Turn:
    def __init__(self, order: Order, line: Line) -> None:
        self.inbox = inbox_with(order.best, order.bound)
        self.best, self.bound = order.best, order.bound
        # The client need not hear of these, or of anything worse.
        self._known_cost, self._known_bound = cost_of(order.best), order.bound
        self._line, self._rang_at = line, monotonic()
        tasks = len(order.shop["durations"])
        self._pause = max(tasks / _TASKS_PER_SECOND, _LEAST_SECONDS_BETWEEN_RINGS)

    def hear(self, progress: "_core._Progress", schedule: "_core._Schedule | None") -> bool:
        _, cost, bound = progress
        if schedule is not None and cost is not None and cost < cost_of(self.best):
            self.best = Best(cost, schedule)
        self.bound = max(self.bound, bound)
        has_news = cost_of(self.best) < self._known_cost or self.bound > self._known_bound
        if has_news and monotonic() - self._rang_at >= self._pause:
            self.ring()
        return self._line.is_cancelled()

    def ring(self) -> None:
        best, self._rang_at = self.best, monotonic()
        packed = pickle.dumps(best) if cost_of(best) < self._known_cost else b""
        self.note_known(best, self.bound)
        is_small = len(packed) <= _MOST_BYTES_IN_A_RING
        self._line.ring((self._known_cost, self._known_bound, packed if is_small else b""))

    def note_known(self, best: Best | None, bound: int) -> None:
        self._known_cost = min(self._known_cost, cost_of(best))
        self._known_bound = max(self._known_bound, bound)


# The turns that are running in this process, by search and ticket.
_TURNS: dict[tuple[str, int], _Turn] = {}


def cost_of(best: Best | None) -> float:
    """Infinite without a schedule."""
    return math.inf if best is None else best.cost


def inbox_with(best: Best | None, bound: int) -> "_core.Inbox":
    """A fresh one that holds these."""
    return _filled(_core.Inbox(), best, bound)


def take_turn(order: Order, line: Line) -> Report:
    """The task that workers run."""
    turn = _TURNS[order.search, order.ticket] = _Turn(order, line)
    try:
        turn.ring()
        options: _core._Options = {**order.options, "inbox": turn.inbox}
        callbacks: _core._Callbacks = {
            "on_schedule": turn.hear,
            "on_bound": None,
            "on_heartbeat": turn.hear,
        }
        if order.subproblem is None:
            return Report(_core.solve(order.shop, options, callbacks), None, b"")
        # Builds of one version may differ in the cut, and two cuts together can lose all optima.
        if _core.survey(order.shop, options)["signature"] != order.signature:
            raise OschedError(
                "a worker has another build of osched, which divides proofs differently. "
                "Install the same everywhere"
            )
        return Report(*_core.prove(order.shop, options, callbacks, order.subproblem, order.ratings))
    finally:
        _TURNS.pop((order.search, order.ticket), None)


def bring(news: News) -> None:
    """A visit that delivers."""
    for (search, ticket), turn in _TURNS.copy().items():
        if search == news.search:
            turn.note_known(news.best, news.bound)
            _filled(turn.inbox, news.best, news.bound)
            if ticket in news.recalled:
                turn.inbox.stop()


def fetch(name: tuple[str, int]) -> tuple[int, Best] | None:
    """A visit that returns a turn's ticket and its best schedule, unless it has ended."""
    turn = _TURNS.get(name)
    return None if turn is None or turn.best is None else (name[1], turn.best)


def _filled(inbox: "_core.Inbox", best: Best | None, bound: int) -> "_core.Inbox":
    if best is not None:
        inbox.offer(*best)
    inbox.raise_bound(bound)
    return inbox

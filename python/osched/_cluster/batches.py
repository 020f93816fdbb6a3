"""Many solves that have nothing to do with each other."""

from collections.abc import Callable, Generator, Iterable, Iterator
from dataclasses import asdict, replace
from itertools import count
from typing import TYPE_CHECKING, Any, NamedTuple

from osched._errors import OschedError
from osched._modelling.data import ShopData
from osched._results.result import BaseResult
from osched._solving.heuristics import Heuristic
from osched._solving.settings import Settings
from osched._solving.solve import Ending, Numbers, Solve

if TYPE_CHECKING:
    from osched._cluster.journal import Journal
    from osched._cluster.workers import Channel, Workers

_SECONDS_BETWEEN_LOOKS = 0.2


class Done(NamedTuple):
    """One finished solve of a batch, as `osched.Solved` describes it."""

    key: Any
    seed: int
    result: BaseResult | None
    error: Exception | None = None
    is_resumed: bool = False


class _Order(NamedTuple):
    """What a worker needs for one solve."""

    data: ShopData
    numbers: Numbers
    settings: Settings
    target: object


class _Pending(NamedTuple):
    """What stays with the client."""

    key: Any
    numbers: Numbers
    solve: Solve
    # Its name in the checkpoint.
    digest: str = ""


class Batch:
    """Checked options, of which there is one set for each seed, and the loop that applies them."""

    def __init__(
        self, runs: list[Numbers], settings: Settings, target: object, checkpoint: object
    ) -> None:
        self._runs, self._settings, self._target = runs, settings, target
        self._has_own_heuristic = isinstance(settings.branching, Heuristic)
        self._journal: Journal | None = None
        if checkpoint is not None:
            from osched._cluster import journal

            if self._has_own_heuristic:
                raise OschedError("a checkpoint cannot tell one Heuristic from another")
            self._journal = journal.Journal(checkpoint)

    def run(
        self,
        sources: Iterable[tuple[Any, Any]],
        size: int | None,
        model_of: Callable[[Any], ShopData],
        cluster: object,
        *,
        progress: bool,
    ) -> Generator[Done, None, None]:
        """Takes keys, each with what `model_of` turns into a model."""
        from osched._cluster.backends import open_workers
        from osched._cluster.bar import Bar

        total = None if size is None else size * len(self._runs)
        with open_workers(cluster, self._runs[0]["threads"]) as workers:
            # A work limit promises the same run each time, which takes one thread.
            has_spare = cluster is None and total and self._runs[0]["work_limit"] is None
            threads = max(workers.slots // total, 1) if has_spare and total else 1
            bar = Bar(total, is_shown=progress)

            def read_model(source: Any) -> ShopData:
                # Reading may print.
                bar.erase()
                return model_of(source)

            solves = self._solved(self._due(sources, read_model), workers, threads)
            try:
                for solved in solves:
                    if solved is not None:
                        bar.count(has_failed=solved.result is None, is_resumed=solved.is_resumed)
                        bar.erase()
                        yield solved
                    bar.draw()
            finally:
                bar.close()
                solves.close()

    def _due(
        self, sources: Iterable[tuple[Any, Any]], model_of: Callable[[Any], ShopData]
    ) -> Iterator[_Pending | Done]:
        """Each solve, or its outcome if it needs no worker."""
        for key, source in sources:
            try:
                solve = Solve(model_of(source))
                digests = self._digests(solve, solve._scaled.core.text)
                endings = self._endings(solve, digests)
            except Exception as error:
                yield from (Done(key, numbers["seed"], None, error) for numbers in self._runs)
                continue
            for numbers, digest, ending in zip(self._runs, digests, endings, strict=True):
                if ending is not None:
                    yield Done(key, numbers["seed"], solve.result_of(ending), is_resumed=True)
                else:
                    yield _Pending(key, numbers, solve, digest)

    def _endings(self, solve: Solve, digests: list[str]) -> list[Ending | None]:
        """How each run of a solve ended earlier, if it did."""
        if (journal := self._journal) is None:
            return [None] * len(digests)
        endings = list(map(journal.find, digests))
        if journal.has_older_keys and None in endings:
            from osched._cluster.released_keys import released_shop

            if (shop := released_shop(solve._scaled)) is not None:
                older = map(journal.find, self._digests(solve, shop))
                endings = [new or old for new, old in zip(endings, older, strict=True)]
        return endings

    def _digests(self, solve: Solve, shop: object) -> list[str]:
        """Of all that decides an ending, which is in steps. The threads only decide its speed."""
        if self._journal is None:
            return [""] * len(self._runs)
        from osched._cluster.records import digest

        scaled = solve._scaled
        target = None if self._target is None else scaled.costs[0].at_most(self._target, "target")
        shared = digest([shop, scaled.core.weights(), asdict(self._settings), target])
        return [digest([shared, {**numbers, "threads": None}]) for numbers in self._runs]

    def _solved(
        self, due: Iterator[_Pending | Done], workers: "Workers", threads: int
    ) -> Generator[Done | None, None, None]:
        """Yields `None` now and then while it waits."""
        from osched._cluster.workers import Finished

        running: dict[int, _Pending] = {}
        tickets, has_more = count(), True
        try:
            while has_more or running:
                # A cluster that grows on demand has no worker until it has a task.
                has_room = has_more and len(running) < max(workers.slots * workers.depth, 1)
                event = workers.next_event(0 if has_room else _SECONDS_BETWEEN_LOOKS)
                if isinstance(event, Finished):
                    yield self._finished(running.pop(event.ticket), event.value, event.error)
                elif not has_room:
                    yield None
                elif (pending := next(due, None)) is None:
                    has_more = False
                elif isinstance(pending, Done):
                    yield pending
                else:
                    running[ticket := next(tickets)] = pending
                    workers.submit(ticket, _solve, self._order(pending, threads))
        finally:
            # Solves that finished while the caller was busy are not to be repeated either.
            for ticket, ending, _ in workers.unread_results():
                if self._journal is not None and ticket in running:
                    self._journal.add(running[ticket].digest, ending)

    def _order(self, pending: _Pending, threads: int) -> _Order:
        data = pending.solve._scaled.data
        if not self._has_own_heuristic:
            # Nothing else reads what users attach, which may be large or impossible to send.
            data = replace(data, task_data={}, variable_data={})
        return _Order(data, {**pending.numbers, "threads": threads}, self._settings, self._target)

    def _finished(self, pending: _Pending, ending: Ending, error: Exception | None) -> Done:
        if error is not None:
            return Done(pending.key, pending.numbers["seed"], None, error)
        if self._journal is not None:
            self._journal.add(pending.digest, ending)
        return Done(pending.key, pending.numbers["seed"], pending.solve.result_of(ending))


def _solve(order: _Order, channel: "Channel") -> Ending:
    solve = Solve(order.data)
    result = solve.run(
        order.numbers,
        method=order.settings,
        target=order.target,
        on_heartbeat=lambda _: channel.is_cancelled(),
    )
    if result.stats.stop_reason == "callback":
        raise OschedError("the solve was cancelled")
    return solve.ending

"""Many solves that have nothing to do with each other."""

import os
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping, Sized
from dataclasses import asdict, dataclass, replace
from itertools import count
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from osched._api.model import Model
from osched._api.result import Result
from osched._checks import flag, items, shown
from osched._errors import OschedError
from osched._io import read
from osched._modelling.clock import Span
from osched._modelling.data import ShopData
from osched._solving.heuristics import Heuristic
from osched._solving.settings import Settings, settings_of
from osched._solving.solve import Ending, Numbers, Solve, checked_numbers

if TYPE_CHECKING:
    from osched import _core
    from osched._cluster.journal import Journal
    from osched._cluster.workers import Line, Workers

Source: TypeAlias = Model | str | os.PathLike[str]

_SECONDS_BETWEEN_LOOKS = 0.2


@dataclass(frozen=True, slots=True)
class Solved:
    """One finished solve of a batch. It has either a result or an error.

    Attributes:
        key: The model's key in a dictionary, or else its position from 0.
        seed: The seed of this solve.
        result: The result, or `None`.
        error: Why the model could not be read or solved, or `None`.
        is_resumed: Whether the result comes from the checkpoint of an earlier run.
    """

    key: Any
    seed: int
    result: Result | None
    error: Exception | None = None
    is_resumed: bool = False


def solve_many(
    models: Iterable[Source] | Mapping[Any, Source],
    *,
    seeds: Iterable[int] = (0,),
    cluster: object = None,
    checkpoint: "str | os.PathLike[str] | None" = None,
    progress: bool = True,
    time_limit: float | None = None,
    threads: int | None = None,
    method: str | Settings | Heuristic = "auto",
    work_limit: int | None = None,
    gap_limit: float | None = None,
    stall_limit: float | None = None,
    target: "Span | None" = None,
) -> Generator[Solved, None, None]:
    """Solves several models at once, and yields each as it finishes.

    A model that cannot be read or solved is yielded with its error, and the rest go on. Ctrl-C
    raises `KeyboardInterrupt`; that, or closing the generator, stops all work. The method and the
    limits are those of `Model.solve`, and hold for each solve.

    Args:
        models: Models, or files for `read`, in a list, a dictionary or a generator. Each is taken
            only when a worker is about to need it.
        seeds: Each model is solved once with each.
        cluster: A Dask `Client` or cluster, a scheduler's address, or "local". By default, threads
            on this machine do the work.
        checkpoint: A file that keeps each result. A solve that it already holds, with the same
            model, seed, method and limits, is yielded without being repeated.
        progress: Whether to show a progress bar on standard error.
        threads: How many threads work in all; by default, the available cores of this machine, or
            all threads of the cluster.

    >>> for solved in solve_many({"small": "tai_4x4_1"}, progress=False):
    ...     print(solved.key, solved.result.objective)
    small 193
    """
    if isinstance(models, str | bytes) or not isinstance(models, Iterable):
        raise OschedError(f"models must be a list or a dictionary of models, not {shown(models)}")
    limits = time_limit, work_limit, gap_limit, stall_limit
    runs = [checked_numbers(threads, s, *limits) for s in items(seeds, "seeds", "a list of seeds")]
    if not runs:
        raise OschedError("seeds must hold at least one seed")
    batch = Batch(runs, settings_of(method), target, checkpoint)
    sources = models.items() if isinstance(models, Mapping) else enumerate(models)
    size = len(models) if isinstance(models, Sized) else None
    return batch.run(sources, size, _model_of, cluster, progress=flag(progress, "progress"))


def _model_of(source: Any) -> Model:
    if isinstance(source, Model):
        return source
    if not isinstance(source, str | os.PathLike):
        raise OschedError(f"a batch takes models and paths of files, not {shown(source)}")
    return read(source)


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
        model_of: Callable[[Any], Model],
        cluster: object,
        *,
        progress: bool,
    ) -> Generator[Solved, None, None]:
        """Takes keys, each with what `model_of` turns into a model."""
        from osched._cluster.bar import Bar
        from osched._cluster.workers import hired

        total = None if size is None else size * len(self._runs)
        with hired(cluster, self._runs[0]["threads"]) as workers:
            # A work limit promises the same run each time, which takes one thread.
            has_spare = cluster is None and total and self._runs[0]["work_limit"] is None
            threads = max(workers.slots // total, 1) if has_spare and total else 1
            bar = Bar(total, is_shown=progress)

            def read_model(source: Any) -> Model:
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
        self, sources: Iterable[tuple[Any, Any]], model_of: Callable[[Any], Model]
    ) -> Iterator[_Pending | Solved]:
        """Each solve, or its outcome if it needs no worker."""
        for key, source in sources:
            try:
                solve = Solve(model_of(source)._data)
                digests = self._digests(solve, solve._scaled.plain)
                endings = self._endings(solve, digests)
            except Exception as error:
                yield from (Solved(key, numbers["seed"], None, error) for numbers in self._runs)
                continue
            for numbers, digest, ending in zip(self._runs, digests, endings, strict=True):
                if ending is not None:
                    yield Solved(key, numbers["seed"], solve.result_of(ending), is_resumed=True)
                else:
                    yield _Pending(key, numbers, solve, digest)

    def _endings(self, solve: Solve, digests: list[str]) -> list[Ending | None]:
        """How each run of a solve ended earlier, if it did."""
        if (journal := self._journal) is None:
            return [None] * len(digests)
        endings = list(map(journal.find, digests))
        if journal.has_older_keys and None in endings and solve._scaled.data.machine_shifts:
            from osched._cluster.released_shifts import released_shop

            if (shop := released_shop(solve._scaled)) is not None:
                older = map(journal.find, self._digests(solve, shop))
                endings = [new or old for new, old in zip(endings, older, strict=True)]
        return endings

    def _digests(self, solve: Solve, shop: "_core._Shop") -> list[str]:
        """Of all that decides an ending, which is in steps. The threads only decide its speed."""
        if self._journal is None:
            return [""] * len(self._runs)
        from osched._cluster.records import digest

        scaled = solve._scaled
        target = None if self._target is None else scaled.costs[0].at_most(self._target, "target")
        weights = [cost.weights for cost in scaled.costs]
        shared = digest([shop, weights, asdict(self._settings), target])
        return [digest([shared, {**numbers, "threads": None}]) for numbers in self._runs]

    def _solved(
        self, due: Iterator[_Pending | Solved], workers: "Workers", threads: int
    ) -> Generator[Solved | None, None, None]:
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
                elif isinstance(pending, Solved):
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

    def _finished(self, pending: _Pending, ending: Ending, error: Exception | None) -> Solved:
        if error is not None:
            return Solved(pending.key, pending.numbers["seed"], None, error)
        if self._journal is not None:
            self._journal.add(pending.digest, ending)
        return Solved(pending.key, pending.numbers["seed"], pending.solve.result_of(ending))


def _solve(order: _Order, line: "Line") -> Ending:
    solve = Solve(order.data)
    result = solve.run(
        **order.numbers,
        method=order.settings,
        target=order.target,
        on_schedule=None,
        on_bound=None,
        on_heartbeat=lambda _: line.is_cancelled(),
    )
    if result.stats.stop_reason == "callback":
        raise OschedError("the solve was cancelled")
    return solve.ending

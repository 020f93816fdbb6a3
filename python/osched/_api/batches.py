"""`solve_many`, and what it yields."""

import os
from collections.abc import Generator, Iterable, Mapping, Sized
from contextlib import closing
from dataclasses import dataclass
from typing import Any, TypeAlias

from osched._api.files import read
from osched._api.model import Model, Result
from osched._checks import flag, items, shown
from osched._cluster.batches import Batch, Done
from osched._errors import OschedError
from osched._modelling.clock import Span
from osched._modelling.data import ShopData
from osched._solving.heuristics import Heuristic
from osched._solving.settings import Settings, settings_of
from osched._solving.solve import checked_numbers

Source: TypeAlias = Model | str | os.PathLike[str]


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

    __module__ = "osched"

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
    return _solved(batch.run(sources, size, _data_of, cluster, progress=flag(progress, "progress")))


def _solved(solves: Generator[Done, None, None]) -> Generator[Solved, None, None]:
    with closing(solves):
        for key, seed, result, error, is_resumed in solves:
            yield Solved(
                key, seed, None if result is None else Result._of(result), error, is_resumed
            )


def _data_of(source: Any) -> ShopData:
    if isinstance(source, Model):
        return source._data
    if not isinstance(source, str | os.PathLike):
        raise OschedError(f"a batch takes models and paths of files, not {shown(source)}")
    return read(source)._data

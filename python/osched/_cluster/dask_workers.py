"""Tasks on a Dask cluster. Every exchange with it is a coroutine on the client's own loop."""

import asyncio
import atexit
import math
import pickle
import pkgutil
import warnings
from collections import deque
from collections.abc import Callable, Collection, Coroutine
from concurrent.futures import CancelledError, Future
from contextlib import ExitStack, suppress
from time import monotonic
from typing import Any
from uuid import uuid4

from osched import _core
from osched._cluster import dask_client
from osched._cluster.workers import (
    Answered,
    Channel,
    ClusterError,
    Event,
    Finished,
    LostTaskError,
    Notified,
    Task,
    Workers,
)
from osched._errors import OschedError
from osched._extras import require

# A scheduler that is merely busy must not end a proof of hours.
_SECONDS_TO_ANSWER = 60
_SECONDS_TO_CHECK = 3
_SECONDS_BETWEEN_COUNTS = 0.5
_SECONDS_WITHOUT_WORKERS = 10
# For `pkgutil.resolve_name`, which a worker has whether or not it has osched.
_VERSION_NAME = "osched:__version__"
# A worker that is `closing_gracefully` only hands over its data, and its tasks may still finish.
_ENDING_STATUSES = ("closing", "closed", "failed")


class DaskWorkers(Workers):
    """The workers of a cluster, all of which have this version of osched."""

    def __init__(self, cluster: object, threads: int | None) -> None:
        super().__init__()
        self.slots = 0
        self._most_slots = None if cluster == "local" else threads
        # What is sent ahead would start at once on a thread beyond the limit.
        self.depth = 2 if self._most_slots is None else 1
        self._dask = dask_client.import_distributed()
        self._pickled = require("cloudpickle", "cluster").dumps
        self._solve_name = uuid4().hex
        self._checked: set[str] = set()
        self._coroutines: set[Future[None]] = set()
        self._collected: deque[Any] = deque()
        self._warn_at, self._is_closed = math.inf, False
        with ExitStack() as stack:
            size = threads or _core.cores()
            self._client = client = stack.enter_context(dask_client.connected(cluster, size))
            self._name = f"the Dask scheduler at {client.scheduler.address}"
            self._loop = client.loop.asyncio_loop
            stack.enter_context(dask_client.listening(client, self._solve_name, self._hear))
            first_count = self._count(dask_client.SECONDS_TO_CONNECT)
            asyncio.run_coroutine_threadsafe(first_count, self._loop).result()
            self._owned = stack.pop_all()
        if not self.slots:
            self._warn_at = monotonic() + _SECONDS_WITHOUT_WORKERS
        self._watcher = self._start(self._watch())
        # The collector would close an unfinished batch only after the client's loop has stopped.
        atexit.register(self.close)

    def submit(self, ticket: int, task: Task, argument: object) -> None:
        self._require_running()
        # Dask would walk through the lists of a shop, item by item.
        call = self._pickled((task, argument))
        launch = _Launch(_core.VERSION, dask_client.TOPIC, (self._solve_name, ticket), call)
        key = f"osched-{self._solve_name}-{ticket}"
        future = self._client.submit(pickle.loads, pickle.dumps(launch), key=key)
        self._start(self._collect(ticket, future))
        self._release()

    def call(self, workers: Collection[str], function: Callable[[Any], Any], note: object) -> None:
        if workers:
            self._start(self._call_on(list(workers), function, note))

    def cancel(self) -> None:
        for coroutine in self._coroutines - {self._watcher}:
            coroutine.cancel()
        self._release()

    def close(self) -> None:
        if self._is_closed:
            return
        atexit.unregister(self.close)
        with self._owned:
            self._is_closed = True
            self._watcher.cancel()
            self.cancel()

    def next_event(self, seconds: float) -> Event | None:
        event = super().next_event(seconds)
        if event is None:
            # A client that is closed takes its loop, and so the coroutines, with it.
            self._require_running()
        if self.slots:
            self._warn_at = monotonic() + _SECONDS_WITHOUT_WORKERS
        elif monotonic() >= self._warn_at:
            self._warn_at = math.inf
            warnings.warn(f"{self._name} has no workers; waiting for one", stacklevel=1)
        return event

    def _hear(self, ticket: int, worker: str, message: object) -> None:
        self._events.put(Notified(ticket, worker, message))

    def _release(self) -> None:
        """After any message, Dask holds the next back for 10 ms, so a new task must go first."""
        while self._collected:
            self._collected.pop().release()

    def _start(self, coroutine: Coroutine[Any, Any, None]) -> Future[None]:
        def ended(future: Future[None]) -> None:
            self._coroutines.discard(future)
            if not future.cancelled() and isinstance(error := future.exception(), Exception):
                is_lost = isinstance(error, OSError) or self._client.status != "running"
                self._events.put(
                    self._lost() if is_lost else dask_client.blame_shutdown(error) or error
                )

        future = asyncio.run_coroutine_threadsafe(coroutine, self._loop)
        self._coroutines.add(future)
        future.add_done_callback(ended)
        return future

    def _require_running(self) -> None:
        if self._client.status != "running":
            raise self._lost()

    def _lost(self) -> ClusterError:
        return ClusterError(f"lost the connection to {self._name}")

    async def _watch(self) -> None:
        await asyncio.sleep(_SECONDS_BETWEEN_COUNTS)
        # Python 3.11's `wait_for` swallows a cancellation that comes together with its result.
        while not self._is_closed:
            await self._count(_SECONDS_TO_ANSWER)
            await asyncio.sleep(_SECONDS_BETWEEN_COUNTS)

    async def _count(self, seconds: float) -> None:
        """Updates the slots, and checks the workers that are new."""
        try:
            threads = await asyncio.wait_for(self._client.nthreads(), seconds)
        except OSError:
            raise ClusterError(f"{self._name} does not answer") from None
        if new := threads.keys() - self._checked:
            # A worker that is slow to answer is not waited for: its tasks check the version too.
            with suppress(TimeoutError):
                await asyncio.wait_for(self._check(new), _SECONDS_TO_CHECK)
            self._checked |= new
        slots = sum(threads.values())
        self.slots = min(slots, self._most_slots or slots)

    async def _check(self, workers: Collection[str]) -> None:
        versions = await self._client.run(
            pkgutil.resolve_name, _VERSION_NAME, workers=list(workers), on_error="return"
        )
        for worker, version in versions.items():
            if not isinstance(version, OSError):
                _require_version(worker, version, _core.VERSION)

    async def _collect(self, ticket: int, future: Any) -> None:
        def release(ended: asyncio.Future[Any]) -> None:
            # Also when this is cancelled, which is how the task learns of that.
            future.release()
            if not ended.cancelled():
                ended.exception()

        result = asyncio.ensure_future(self._result(future))
        try:
            value, error = await asyncio.shield(result)
        except BaseException:
            result.add_done_callback(release)
            # A client's fetches share one request. If it is cancelled, all later ones may be too.
            if not future.done():
                result.cancel()
            raise
        self._collected.append(future)
        self._events.put(Finished(ticket, value, error))

    async def _result(self, future: Any) -> tuple[Any, Exception | None]:
        try:
            value, error = pickle.loads(await future)
        except self._dask.KilledWorker:
            return None, LostTaskError("the workers that ran it died, perhaps for lack of memory")
        except CancelledError:
            self._require_running()
            raise ClusterError(f"{self._name} was restarted, or told to cancel the work") from None
        except Exception:
            # A worker without osched may be the cause, and then this says so.
            await self._check(await self._client.nthreads())
            raise
        return value, error

    async def _call_on(
        self, workers: list[str], function: Callable[[Any], Any], note: object
    ) -> None:
        answers = await self._client.run(
            _call, pickle.dumps((function, note)), workers=workers, on_error="return"
        )
        for answer in answers.values():
            # The tasks of a worker that is gone run again, and notify again.
            with suppress(OSError):
                if isinstance(answer, Exception):
                    raise answer
                if (value := pickle.loads(answer)) is not None:
                    self._events.put(Answered(value))


class _Launch:
    """Calls `_run` when it is unpickled, so that Dask sees nothing but bytes.

    The scheduler then needs no osched, and a worker without it fails the task, not itself.
    """

    def __init__(self, *arguments: object) -> None:
        self._arguments = arguments

    def __reduce__(self) -> tuple[Callable[..., bytes], tuple[object, ...]]:
        return _run, self._arguments


def _require_version(worker: str, found: object, wanted: str) -> None:
    if found != wanted:
        has = f"has osched {found}" if isinstance(found, str) else f"cannot import osched ({found})"
        raise OschedError(
            f"the worker at {worker} {has}, and this machine has osched {wanted}. "
            f'Install the same everywhere: pip install "osched[cluster]=={wanted}"'
        )


def _run(version: str, topic: str, ticket: object, call: bytes) -> bytes:
    """A task on its worker. Other releases must find this name and these arguments."""
    distributed = require("distributed", "cluster")
    worker = distributed.get_worker()
    _require_version(worker.address, pkgutil.resolve_name(_VERSION_NAME), version)
    key, was_cancelled = worker.get_current_task(), False

    def is_cancelled() -> bool:
        nonlocal was_cancelled
        # Dask cannot stop a thread. It marks a task that no client wants, as when one is killed.
        state = worker.state.tasks.get(key)
        was_cancelled |= state is None or state.state == "cancelled"
        was_cancelled |= worker.status.name in _ENDING_STATUSES
        return was_cancelled

    channel = Channel(
        lambda note: worker.log_event(topic, (ticket, worker.address, note)), is_cancelled
    )
    try:
        task, argument = pickle.loads(call)
        answer: tuple[object, Exception | None] = task(argument, channel), None
    except Exception as error:
        answer = None, error
    if was_cancelled:
        # What was cut short is no answer. If a client still wants one, the task runs again.
        raise distributed.Reschedule
    return pickle.dumps(answer)


def _call(call: bytes) -> bytes:
    function, note = pickle.loads(call)
    return pickle.dumps(function(note))

"""The choice between this machine's threads and a Dask cluster."""

import threading
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from typing import Any

from osched import _core
from osched._cluster import shutdown
from osched._cluster.workers import Answered, Channel, Finished, Notified, Task, Workers
from osched._errors import OschedError


class Threads(Workers):
    """This process's threads, which suffice because the solver releases the GIL."""

    def __init__(self, count: int) -> None:
        super().__init__()
        self.slots = count
        self._threads: list[threading.Thread] = []
        self._cancelled = threading.Event()

    def submit(self, ticket: int, task: Task, argument: object) -> None:
        cancelled = self._cancelled
        # The main thread reads the results itself if it is running an `atexit` function.
        is_at_exit = (
            threading.current_thread() is threading.main_thread() and shutdown.has_main_ended()
        )

        def is_cancelled() -> bool:
            # A batch that is left unfinished must not keep the interpreter from ending.
            return cancelled.is_set() or (not is_at_exit and shutdown.are_only_tasks_left())

        def work() -> None:
            channel = Channel(
                lambda message: self._events.put(Notified(ticket, "", message)), is_cancelled
            )
            try:
                self._events.put(Finished(ticket, task(argument, channel)))
            except Exception as error:
                self._events.put(Finished(ticket, None, error))

        thread = threading.Thread(target=work, name=shutdown.THREAD_NAME)
        try:
            thread.start()
        except RuntimeError as error:
            # Python 3.12.0 to 3.12.2 start none once the main thread has returned.
            raise OschedError(f"cannot start a thread: {error}") from None
        self._threads = [thread, *filter(threading.Thread.is_alive, self._threads)]

    def call(self, workers: Collection[str], function: Callable[[Any], Any], note: object) -> None:
        if workers and (value := function(note)) is not None:
            self._events.put(Answered(value))

    def cancel(self) -> None:
        self._cancelled.set()
        self._cancelled = threading.Event()
        for thread in self._threads:
            # The collector may close an abandoned batch on any thread.
            if thread is not threading.current_thread():
                thread.join()


@contextmanager
def open_workers(cluster: object, threads: int | None) -> Iterator[Workers]:
    """The workers that the arguments `cluster` and `threads` stand for."""
    if cluster is None:
        workers: Workers = Threads(threads or _core.cores())
    else:
        from osched._cluster.dask_workers import DaskWorkers

        workers = DaskWorkers(cluster, threads)
    try:
        yield workers
    finally:
        workers.close()

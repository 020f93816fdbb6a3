"""The interface to whatever runs tasks, be it threads or a Dask cluster.

No method waits for a worker. All that comes back arrives in one queue, so that its reader can
always answer the clock and Ctrl-C.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterator
from queue import Empty, SimpleQueue
from typing import Any, NamedTuple, TypeAlias

from osched._cluster import shutdown
from osched._errors import OschedError


class Channel(NamedTuple):
    """A running task's link to whoever submitted it."""

    # Sends a `Notified`. Dask's scheduler keeps a log of these, so the message must be small.
    notify: Callable[[Any], None]
    # Whether nobody waits for the task any more.
    is_cancelled: Callable[[], bool]


class Finished(NamedTuple):
    """A task has returned a value, or else raised an error."""

    ticket: int
    value: Any
    error: Exception | None = None


class Notified(NamedTuple):
    """A message from a task, which runs on this worker."""

    ticket: int
    worker: str
    message: Any


class Answered(NamedTuple):
    """A call beside the tasks has returned something other than `None`."""

    value: Any


Event: TypeAlias = Finished | Notified | Answered
Task: TypeAlias = Callable[[Any, Channel], object]


class ClusterError(OschedError):
    """The cluster has failed while it was at work."""


class LostTaskError(OschedError):
    """Several workers in a row died while they ran a task."""


class Workers(ABC):
    """Runs tasks, and calls short functions beside them."""

    # How many tasks can run at once. It changes as workers come and go, and may be 0.
    slots: int
    # How many tasks to submit for each slot, if they do not mind waiting.
    depth = 1

    def __init__(self) -> None:
        self._events: SimpleQueue[Event | Exception] = SimpleQueue()

    @abstractmethod
    def submit(self, ticket: int, task: Task, argument: object) -> None:
        """Runs a task, and runs it again if its worker is lost."""

    @abstractmethod
    def call(self, workers: Collection[str], function: Callable[[Any], Any], note: object) -> None:
        """Calls a function in the processes of those of these workers that are still there."""

    @abstractmethod
    def cancel(self) -> None:
        """Gives up on all tasks. Events of theirs may still arrive."""

    def close(self) -> None:
        """Also lets go of the workers."""
        self.cancel()

    def next_event(self, seconds: float) -> Event | None:
        """Waits for one. Raises the error that has made the workers useless, if there is one."""
        if shutdown.has_ctrl_c_ended_main():
            raise KeyboardInterrupt
        try:
            event = self._events.get(timeout=max(seconds, 0.0))
        except Empty:
            return None
        if isinstance(event, Exception):
            raise event
        return event

    def unread_results(self) -> Iterator[Finished]:
        """Those that have arrived. All other events are dropped."""
        while not self._events.empty():
            if isinstance(event := self._events.get(), Finished) and event.error is None:
                yield event

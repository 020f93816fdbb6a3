"""Keeps `--output` up to date during a solve, so that a killed run leaves its best schedule."""

from collections.abc import Callable
from threading import Event, Thread
from time import perf_counter

from osched._errors import OschedError
from osched._io.result_files import save_result
from osched._results.result import BaseResult, Progress, Stats, Status
from osched._text import tell

_SHORTEST_PAUSE = 0.2
# So that saving takes a twentieth of the time in the long run, however large the shop is.
_PAUSE_PER_SECOND_OF_SAVING = 19


class Autosave:
    """Saves the latest schedule from a thread of its own, while the search goes on."""

    def __init__(self, path: str) -> None:
        self._path = path
        self._latest: Callable[[], Progress] | None = None
        self._closed = Event()
        self._thread = Thread(target=self._run, daemon=True)
        self._thread.start()

    def offer(self, progress: Callable[[], Progress]) -> None:
        """Takes a function that builds the new schedule, which is called only if it is saved."""
        self._latest = progress

    def close(self) -> None:
        """Waits for a save that has begun, so that it cannot overwrite the final result."""
        self._closed.set()
        self._thread.join()

    def _run(self) -> None:
        saved, pause, has_warned = None, _SHORTEST_PAUSE, False
        while not self._closed.wait(pause):
            began, latest = perf_counter(), self._latest
            try:
                if latest is not None and latest is not saved:
                    save_result(_so_far(latest()), self._path)
                    saved = latest
            except OschedError as error:
                # The disk may have room again, or the file be closed, by the next try.
                if not has_warned:
                    tell(f"osched: warning: {error}\n")
                has_warned = True
            pause = max(_SHORTEST_PAUSE, (perf_counter() - began) * _PAUSE_PER_SECOND_OF_SAVING)


def _so_far(progress: Progress) -> BaseResult:
    """Progress knows the bound on one objective only. That on the others is 0."""
    schedule = progress.schedule
    assert schedule is not None
    scaled, values = schedule._scaled, schedule._objectives()
    bounds = [cost.value(0) for cost in scaled.costs]
    bounds[progress.stage] = progress.lower_bound
    stats = Stats(progress.seconds, 0, "running", {}, ())
    return BaseResult(
        Status.FEASIBLE, values[0], bounds[0], schedule, stats, values, tuple(bounds), scaled
    )

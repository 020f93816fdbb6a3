"""The progress of a batch on standard error."""

import sys
from datetime import timedelta
from time import monotonic

from osched._text import tell

_WIDTH = 24
_SECONDS_BETWEEN_DRAWS = 0.2
_SECONDS_BETWEEN_LINES = 10.0


class Bar:
    """One live line on a terminal or in a notebook, and a plain one now and then elsewhere."""

    def __init__(self, total: int | None, *, is_shown: bool) -> None:
        self._total, self._is_shown = total, is_shown
        self._is_live = "ipykernel" in sys.modules or bool(sys.stderr and sys.stderr.isatty())
        self._done = self._failed = self._resumed = self._drawn = 0
        self._began = self._shown_at = monotonic()

    def count(self, *, has_failed: bool, is_resumed: bool) -> None:
        """Notes one more finished model."""
        self._done += 1
        self._failed += has_failed
        self._resumed += is_resumed

    def draw(self) -> None:
        """Shows the state, unless it has only just done so."""
        pause = _SECONDS_BETWEEN_DRAWS if self._is_live else _SECONDS_BETWEEN_LINES
        is_erased = self._is_live and not self._drawn
        if self._is_shown and (is_erased or monotonic() - self._shown_at >= pause):
            line, self._shown_at = self._line(), monotonic()
            if self._is_live:
                self._drawn = max(self._drawn, len(line))
            tell(f"\r{line:{self._drawn}}" if self._is_live else f"{line}\n")

    def erase(self) -> None:
        """Makes room for what the caller prints."""
        if self._drawn:
            tell(f"\r{'':{self._drawn}}\r")
            self._drawn = 0

    def close(self) -> None:
        """Leaves the last state on a line of its own."""
        self.erase()
        if self._is_shown:
            tell(f"{self._line()}\n")

    def _line(self) -> str:
        done, total, seconds = self._done, self._total, monotonic() - self._began
        facts = [f"{done} done"]
        if total:
            filled = "#" * (_WIDTH * done // total)
            facts = [f"[{filled:-<{_WIDTH}}] {done}/{total}"]
        if self._resumed:
            facts.append(f"{self._resumed} resumed")
        if self._failed:
            facts.append(f"{self._failed} failed")
        facts.append(str(timedelta(seconds=round(seconds))))
        if total and self._resumed < done < total:
            left = seconds / (done - self._resumed) * (total - done)
            facts.append(f"about {timedelta(seconds=round(left))} left")
        return ", ".join(facts)

"""Progress on standard error: one live line on a terminal, and plain lines elsewhere."""

import sys

from osched._io.sheets import cell_text
from osched._results.result import Progress
from osched._text import tell


class ProgressDisplay:
    """Shows the time, the best schedule, the bound and the gap."""

    def __init__(self) -> None:
        self._live = sys.stderr is not None and sys.stderr.isatty()
        self._bounds: tuple[float | None, float] | None = None
        self._width = 0

    def update(self, progress: Progress) -> None:
        """Redraws the live line, or adds a plain one if a bound has moved."""
        line, bounds = _line(progress), (progress.objective, progress.lower_bound)
        if self._live:
            self._width = max(self._width, len(line))
            tell(f"\r{line:{self._width}}")
        elif bounds != self._bounds:
            tell(f"{line}\n")
        self._bounds = bounds

    def close(self) -> None:
        """Leaves the cursor on a fresh line."""
        if self._width:
            tell("\n")


def _line(progress: Progress) -> str:
    best = "-" if progress.objective is None else cell_text(progress.objective)
    gap = "-" if progress.gap is None else f"{progress.gap:.2%}"
    bound = cell_text(progress.lower_bound)
    return f"{progress.seconds:8.2f} s  best {best}  bound {bound}  gap {gap}"

"""Going on from an earlier schedule: freezing its past, and starting the search from it."""

import warnings
from collections.abc import Iterable

from osched import _core
from osched._checks import Exact
from osched._errors import OschedError
from osched._modelling.clock import TimeReader
from osched._modelling.data import Pin, ShopData
from osched._modelling.scale.shop import ScaledShop
from osched._results.check import violations
from osched._results.entries import Matched, PlacedRow, match

_MOST_REASONS = 3
# From `Start.warn` up to the caller of `Model.solve`.
_STACK_LEVEL = 4


def freeze(data: ShopData, rows: Iterable[PlacedRow], before: object) -> None:
    """Changes the model only if all that has started can be pinned."""
    times = TimeReader(data.clock)
    now, matched = times.moment(before, "freeze: before"), match(data, rows)
    if matched.repeats:
        raise OschedError(f"freeze: {data.task_label(matched.repeats[0])} is in the schedule twice")
    if matched.strays and not matched.entries:
        raise OschedError("freeze: no task of the schedule is in the model")
    pins = {}
    for task, (start, _, machine, operator) in matched.entries.items():
        if start >= now:
            continue
        place = f"freeze: {data.task_label(task)} started"
        if start < 0:
            raise OschedError(f"{place} at {data.clock.moment(start)}, before the model's start")
        if machine not in (None, *data.choices(task)):
            raise OschedError(f"{place} on a machine that is not among its choices")
        if operator not in (None, *data.task_operators.get(task, ())):
            raise OschedError(f"{place} with an operator that is not among its choices")
        old = data.pins.get(task, Pin())
        pins[task] = Pin(
            start,
            old.machine if machine is None else machine,
            old.operator if operator is None else operator,
        )
    data.pins.update(pins)
    data.frozen_until, data.clock = max(data.frozen_until, now), times.clock


class Start:
    """A starting schedule, and what is wrong with it.

    Only its starts, machines and operators count, since durations may have changed. Rows of tasks
    that the model no longer has are no fault.
    """

    def __init__(self, data: ShopData, rows: Iterable[PlacedRow]) -> None:
        matched = match(data, rows)
        self._data = data
        self._entries = {task: entry._replace(end=None) for task, entry in matched.entries.items()}
        faults = violations(data, Matched(self._entries, [], matched.repeats))
        self._faults = [fault.text for fault in faults]

    def scaled_shop(self) -> ScaledShop:
        """The model in steps on which a feasible start stays feasible and gets no worse.

        Rounding every start down to a step keeps all rules, unless a paused task must end late.
        """
        data = self._data
        if self._faults:
            return ScaledShop(data)
        starts: list[Exact] = [entry.start for entry in self._entries.values()]
        latest = max(starts, default=0)
        scaled = ScaledShop(data, reach=latest)
        if scaled.core.has_forced_pause():
            scaled = ScaledShop(data, starts, latest)
        longest = max((max(data.choices(task).values()) for task in self._entries), default=0)
        if scaled.step.count(latest + longest) <= _core.MAX_STEPS:
            return scaled
        self._faults.append(
            f"its times pass the limit of {_core.MAX_STEPS:,} steps of {scaled.span(1)}"
        )
        return ScaledShop(data)

    def hints(self, scaled: ScaledShop) -> "list[_core._Hint | None]":
        """The schedule as the extension takes it, without the choices that the model forbids."""
        data, count = self._data, scaled.step.count
        # Starts past the limit move up to it, and keep their order for the repair.
        counts = {count(entry.start) for entry in self._entries.values()}
        far = sorted(steps for steps in counts if steps > _core.MAX_STEPS)
        moved = {steps: _core.MAX_STEPS - rank for rank, steps in enumerate(reversed(far))}

        def hint(task: int) -> "_core._Hint":
            start, _, machine, operator = self._entries[task]
            pinned = data.pins.get(task, Pin()).machine
            machines = tuple(data.choices(task)) if pinned is None else (pinned,)
            steps = min(max(count(start), 0), moved.get(count(start), _core.MAX_STEPS))
            return steps, _among(machines, machine), _among(data.allowed_operators(task), operator)

        return [hint(t) if t in self._entries else None for t in range(len(data.durations))]

    def warn(self, *, was_used: bool) -> None:
        """Says what became of a start that was not feasible, and why."""
        if not self._faults:
            return
        reasons = self._faults[:_MOST_REASONS]
        if len(self._faults) > _MOST_REASONS:
            reasons.append(f"and {len(self._faults) - _MOST_REASONS} more")
        fate = "repaired" if was_used else "set aside"
        message = f"the starting schedule was {fate}: {'; '.join(reasons)}"
        warnings.warn(message, stacklevel=_STACK_LEVEL)


def _among(allowed: tuple[int, ...], given: int | None) -> int | None:
    if len(allowed) == 1:
        return allowed[0]
    return given if given in allowed else None

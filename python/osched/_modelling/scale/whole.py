"""A model in whole numbers, as the extension reads it."""

import json
from collections.abc import Iterable
from dataclasses import replace
from math import ceil, floor, lcm
from typing import Any

from osched._checks import Exact
from osched._modelling.data import ShopData
from osched._modelling.objectives import MAKESPAN
from osched._modelling.saved.schema import Notation, contents
from osched._modelling.scale.costs import whole_weights
from osched._modelling.scale.limits import WIDEST, past_limit
from osched._modelling.shifts import WEEK, Shifts
from osched._modelling.steps import Step
from osched._modelling.zones import clock_changes

# The changes of the clocks are listed for this long after the last release or stop, and further for
# this many times the work of all tasks. The solver unrolls no shift past them.
_LISTED_SPAN, _LISTED_PER_WORK = 40 * 53 * WEEK, 10
_encode = json.JSONEncoder(check_circular=False, separators=(",", ":")).encode


class WholeModel:
    """The schema of saved models, without names, and with every time a whole number of one unit.

    Attributes:
        text: The JSON.
        unit: The longest time that divides 1, the model's times and the further ones.
        cost_units: What a cost of 1 stands for, by objective.
    """

    def __init__(
        self, data: ShopData, times: Iterable[Exact] = (), reach: Exact = 0, since: Exact = 0
    ) -> None:
        """The unit also divides `times`, and tasks may start at least from `since` to `reach`."""
        self._data, self._reach, self._since = data, reach, since
        self._parts = self._needed_parts = lcm(*{time.denominator for time in times})
        saved = self._contents()
        # Only a model with fractions is written twice.
        if self._needed_parts != self._parts:
            self._parts = self._needed_parts
            saved = self._contents()
        self.text = _encode(saved)

    def _contents(self) -> dict[str, Any]:
        data, self.unit = self._data, Step(1, self._parts)
        objectives, job_weights, self.cost_units = whole_weights(data, self.unit)
        if data.job_weights or data.objectives is not MAKESPAN:
            data = replace(data, objectives=objectives, job_weights=job_weights)
        saved = contents(data, Notation(self._count, self._count, self._shifts, is_brief=True))
        if any(each._is_local for calendar in data.machine_shifts.values() for each in calendar):
            saved["zone"] = self._zone()
        return saved

    def _count(self, time: Exact) -> int:
        if type(time) is int and self._parts == 1:
            return time
        self._needed_parts = lcm(self._needed_parts, time.denominator)
        if abs(count := self.unit.count(time)) > WIDEST:
            raise past_limit(self._data, self.unit, "time", abs(count))
        return count

    def _shifts(self, shifts: Shifts) -> dict[str, Any]:
        hours = [list(map(self._count, shift)) for shift in shifts._since_start(self._data.clock)]
        return {"hours": hours, "every": self._count(shifts._period), "local": shifts._is_local}

    def _zone(self) -> dict[str, Any] | None:
        data, parts = self._data, self._parts
        span = _LISTED_SPAN + _LISTED_PER_WORK * sum(data.durations)
        span += max(data.last_event(), self._reach)
        changes, end = clock_changes(data.clock, span, min(self._since, 0))
        offsets = [(ceil(reading * parts), self._count(offset)) for reading, offset in changes]
        zone = {"offsets": offsets, "known_until": floor(end * parts), "week": WEEK * parts}
        return zone if offsets else None

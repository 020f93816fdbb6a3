"""Why a model is infeasible: drops requirements for as long as it stays so."""

from dataclasses import dataclass, replace
from time import perf_counter
from typing import Any

from osched import _core
from osched._checks import limit
from osched._errors import OschedError
from osched._modelling.objectives import MAKESPAN
from osched._modelling.scale.shop import ScaledShop
from osched._results.requirements import Key, Requirement, describe, keeping, keys
from osched._results.working_time import too_long_for_shifts
from osched._solving.settings import default_options

# One hard question must not take all the time that is left.
_SHARE_PER_SOLVE = 1 / 4
_MOST_IN_A_SENTENCE = 20


@dataclass(frozen=True, slots=True)
class Explanation:
    """Requirements that no schedule of the model's tasks meets together. `str` gives a sentence.

    Attributes:
        requirements: The model is infeasible even with these alone.
        is_minimal: Whether it is proved that they can hold once any one is left out.
        was_interrupted: Whether Ctrl-C ended the work.
    """

    __module__ = "osched"

    requirements: tuple[Requirement, ...]
    is_minimal: bool
    was_interrupted: bool = False

    def to_dict(self) -> dict[str, Any]:
        """Plain data that JSON can hold."""
        requirements = [requirement.to_dict() for requirement in self.requirements]
        return {"text": str(self), "is_minimal": self.is_minimal, "requirements": requirements}

    def __str__(self) -> str:
        texts = [requirement.text for requirement in self.requirements[:_MOST_IN_A_SENTENCE]]
        if len(self.requirements) > len(texts):
            texts.append(f"and {len(self.requirements) - len(texts)} more")
        claim = "This cannot hold" if len(texts) == 1 else "These cannot all hold"
        doubt = "" if self.is_minimal or len(texts) == 1 else " (fewer may be enough)"
        return f"{claim}{doubt}: {'; '.join(texts)}."


def explain(scaled: ScaledShop, time_limit: object) -> Explanation:
    """Takes a model that is proved infeasible."""
    search, was_interrupted = _Reduction(scaled, limit(time_limit, "time_limit")), False
    try:
        is_minimal = search.run()
    except KeyboardInterrupt:
        is_minimal, was_interrupted = False, True
    clauses = too_long_for_shifts(keeping(scaled.data, search.kept))
    requirements = []
    for key in search.kept:
        requirement = describe(scaled.data, key)
        if requirement.kind == "shifts" and key.place in clauses:
            requirement = replace(requirement, text=f"{requirement.text}, {clauses[key.place]}")
        requirements.append(requirement)
    return Explanation(tuple(requirements), is_minimal, was_interrupted)


class _Reduction:
    """`kept` is at all times a set that is proved infeasible."""

    def __init__(self, scaled: ScaledShop, seconds: float | None) -> None:
        self._data = replace(scaled.data, objectives=MAKESPAN)
        self._on_steps = [scaled.step.exact(1)] if scaled.core.has_forced_pause() else []
        self._end = None if seconds is None else perf_counter() + seconds
        self.kept = keys(self._data)

    def run(self) -> bool:
        """Whether what is left is minimal."""
        while True:
            count = len(self.kept)
            is_sure = self._drop_from(self.kept)
            # A stop can help a paused task to end late enough, so that dropping one requirement
            # can make another one needless. An undecided question may have become easier, too.
            if len(self.kept) == count or (is_sure and not self._on_steps):
                return is_sure

    def _drop_from(self, group: list[Key]) -> bool:
        """Drops what it can of a group, by halves, and tells whether the rest is proved needed."""
        if not group:
            return True
        if self._end is not None and perf_counter() >= self._end:
            return False
        dropped = set(group)
        rest = [key for key in self.kept if key not in dropped]
        status = self._status(rest) if rest else "feasible"
        if status == "infeasible":
            self.kept = rest
            return True
        if len(group) == 1:
            return status != "unknown"
        half = len(group) // 2
        return self._drop_from(group[:half]) & self._drop_from(group[half:])

    def _status(self, kept: list[Key]) -> str:
        left = None if self._end is None else max(self._end - perf_counter(), 0.0)
        options = default_options()
        options["time_limit"] = None if left is None else left * _SHARE_PER_SOLVE
        # Any schedule settles the question.
        options["target"] = _core.MAX_STEPS
        silence: _core._Callbacks = {"on_schedule": None, "on_bound": None, "on_heartbeat": None}
        try:
            scaled = ScaledShop(keeping(self._data, kept), self._on_steps)
            with scaled.refusals():
                outcome = _core.solve(scaled.core, options, silence)
        except OschedError:
            # Without its deadlines, a model may pass the limit on steps or on shifts.
            return "unknown"
        if outcome["stop_reason"] == "interrupted":
            raise KeyboardInterrupt
        return outcome["status"]

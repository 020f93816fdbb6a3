"""What a search has established, and its checkpoint.

Every schedule that beats the best lies in an open subproblem. That holds between any two
statements that change these objects, so they may be saved wherever Ctrl-C strikes.
"""

from array import array
from collections.abc import Iterable
from fractions import Fraction
from itertools import count
from operator import index
from typing import TYPE_CHECKING, Any, NamedTuple

from osched._cluster import records
from osched._errors import OschedError
from osched._io.output import write_atomically
from osched._modelling.saved.model import model_to_dict
from osched._modelling.scale.shop import ScaledShop
from osched._results.check import check
from osched._results.entries import placed_rows
from osched._results.schedule import BaseSchedule

if TYPE_CHECKING:
    from osched import _core

WHOLE: "_core._Subproblem" = ([], [])


class Best(NamedTuple):
    """A schedule, and its cost by the objective in hand."""

    cost: int
    schedule: "_core._Schedule"


class Subproblems:
    """The open subproblems and the bound of one objective, under caps on the earlier ones."""

    def __init__(
        self,
        caps: list[int],
        signature: int,
        bound: int,
        parts: "Iterable[_core._Subproblem]",
    ) -> None:
        self.caps, self.signature, self.bound = caps, signature, bound
        self._numbers = count()
        # Those that are being searched are here too.
        self.open = {next(self._numbers): part for part in parts}

    def replace(self, number: int, parts: "Iterable[_core._Subproblem]") -> list[int]:
        """Puts in a subproblem's place those that cover it, and returns their numbers."""
        added = {next(self._numbers): part for part in parts}
        self.open.update(added)
        del self.open[number]
        return list(added)


class SearchState:
    """The best schedule, and the subproblems of each objective that has been taken up."""

    def __init__(self, scaled: ScaledShop, checkpoint: object) -> None:
        self._scaled = scaled
        self.best: Best | None = None
        self._stages: dict[int, Subproblems] = {}
        self._saving = records.Saving()
        self.path = None if checkpoint is None else records.checked_path(checkpoint)
        if self.path is not None:
            self._model = records.digest(model_to_dict(scaled.data, attachments=False))
            if (lines := records.lines_of(self.path, records.SOLVE)) is not None:
                self._load(self.path, lines)

    def take_up(self, model: "_core.Model", signature: int) -> Subproblems:
        """The subproblems of the model's objective, by which `best` is costed from now on."""
        caps = model.limits or []
        if self.best is not None:
            costs = self._costs(BaseSchedule(self._scaled, self.best.schedule))
            self.best = self.best._replace(cost=costs[len(caps)])
        subproblems = self._stages.get(len(caps))
        # Where shifts allow no subproblems, a checkpoint with some was made under a cut horizon.
        if (
            subproblems is None
            or subproblems.caps != caps
            or (subproblems.signature and not signature)
        ):
            subproblems = Subproblems(caps, signature, 0, [WHOLE])
        elif subproblems.signature != signature:
            # Another release or method numbers its decisions in another way.
            subproblems = Subproblems(caps, signature, subproblems.bound, [WHOLE])
        self._stages[len(caps)] = subproblems
        return subproblems

    def save(self) -> None:
        """Replaces the checkpoint, if there is to be one."""
        if self.path is None:
            return
        record = {
            "model": self._model,
            "step": self._scaled.step,
            "schedule": None if self.best is None else self.best.schedule,
            "proofs": [
                {
                    "caps": subproblems.caps,
                    "signature": subproblems.signature,
                    "bound": subproblems.bound,
                    "open": list(subproblems.open.values()),
                }
                for subproblems in self._stages.values()
            ],
        }
        with self._saving.attempt():
            write_atomically(self.path, records.heading(records.SOLVE) + records.sealed(record))

    def _load(self, path: str, lines: list[bytes]) -> None:
        if len(lines) != 1:
            raise records.damaged(path, f"it has {len(lines) + 1} lines in place of 2")
        record = records.unsealed(lines[0], path, 2)
        try:
            if record["model"] != self._model:
                raise OschedError(f"the checkpoint {path} is of another model")
            factor, rest = divmod(Fraction(*record["step"]), Fraction(*self._scaled.step))
            if rest or factor < 1:
                raise OschedError(f"the checkpoint {path} needs the start_from of its first run")
            # Of a search in longer steps, only the schedule carries over.
            stages = record["proofs"] if factor == 1 else ()
            self._stages = {len(saved["caps"]): _subproblems_of(saved) for saved in stages}
            if record["schedule"] is not None:
                starts, values, placements = record["schedule"]
                starts = [factor * start for start in _integers(starts)]
                placements = [(factor * index(end), *holds) for end, *holds in placements]
                schedule = starts, _integers(values), placements
                self.best = Best(0, schedule)
                self._check(path, BaseSchedule(self._scaled, schedule))
        except OschedError:
            raise
        except (ArithmeticError, LookupError, TypeError, ValueError):
            raise records.damaged(path, "its record is incomplete or malformed") from None

    def _check(self, path: str, schedule: BaseSchedule) -> None:
        if faults := check(self._scaled.data, placed_rows(schedule)):
            raise records.damaged(path, f"its schedule is not feasible: {faults[0].text}")
        costs = self._costs(schedule)
        for stage, subproblems in self._stages.items():
            if subproblems.caps == costs[:stage] and subproblems.bound > costs[stage]:
                raise records.damaged(path, "its schedule contradicts its bound")

    def _costs(self, schedule: BaseSchedule) -> list[int]:
        return self._scaled.core.costs(schedule._end_steps)


def _subproblems_of(saved: dict[str, Any]) -> Subproblems:
    subproblems = [(_literals(path), list(map(_literals, rest))) for path, rest in saved["open"]]
    return Subproblems(
        _integers(saved["caps"]), saved["signature"], index(saved["bound"]), subproblems
    )


def _literals(values: Any) -> list[int]:
    return array("Q", _integers(values)).tolist()


def _integers(values: Any) -> list[int]:
    return list(map(index, values))

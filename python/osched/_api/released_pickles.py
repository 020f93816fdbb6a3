"""Loads the pickles of releases that named private modules and held their objects' attributes.

Python imports each module that a pickle names. `OldModules` answers for those that are gone, with
today's class wherever that takes the old attributes, and else with one that converts them.
"""

from fractions import Fraction
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

from osched._api.model import Model, Result
from osched._api.pickles import load_schedule
from osched._api.schedule import Schedule
from osched._modelling import clock, data, handles, objectives, shifts, steps, variables
from osched._modelling.scale.shop import ScaledShop
from osched._results import result, schedule
from osched._solving import heuristics, node, rules, settings

_OLD_MODULES = {
    f"osched._{name}"
    for name in (
        *("cluster.batch", "data", "handles", "heuristics", "model", "node", "objectives"),
        *("result", "review", "review.analysis", "review.check", "review.explain"),
        *("review.requirements", "rules", "scale", "scale.costs", "scale.shop", "schedule"),
        *("settings", "steps", "time", "time.clock", "time.shifts", "variables"),
    )
}


class OldModules:
    """A finder and loader for `sys.meta_path`. Each old module has all the old classes."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        loader: Any = self
        return ModuleSpec(name, loader, is_package=True) if name in _OLD_MODULES else None

    def create_module(self, _: ModuleSpec) -> None:
        """Leaves that to Python."""

    def exec_module(self, module: ModuleType) -> None:
        from osched._api.batches import Solved
        from osched._results.check import Violation
        from osched._results.requirements import Requirement
        from osched._solving.explain import Explanation

        unchanged = (
            *(Model, Result, Solved, Violation, Requirement, Explanation, schedule.Placement),
            *(handles.Handles, handles.Job, handles.Machine, handles.Task, variables.Variable),
            *(data.Pin, data.Precedence, data.Stop, clock.Clock, shifts.Shifts, steps.Step),
            *(result.Progress, result.Stats, result.Status, node.Node),
            *(heuristics.Heuristic, rules.Rules, settings.Settings),
        )
        vars(module).update(
            {each.__name__: each for each in unchanged},
            Goal=objectives.Objective,
            ShopData=_ShopData,
            ScaledShop=_ScaledShop,
            Schedule=_Schedule,
            **dict.fromkeys(("Analysis", "Cost", "_Timeline"), _Dropped),
        )


class _Dropped:
    """Stands for what is computed again."""

    def __new__(cls, *_: object) -> "_Dropped":
        return super().__new__(cls)

    def __setstate__(self, _: object) -> None:
        pass


class _ShopData(data.ShopData):
    __slots__ = ()

    def __setstate__(self: Any, state: tuple[None, dict[str, Any]]) -> None:
        columns = state[1]
        self.__class__ = data.ShopData
        self.__init__(objectives=columns.pop("goals"), **columns)


class _ScaledShop(ScaledShop):
    def __setstate__(self: Any, state: dict[str, Any]) -> None:
        self.__class__, self.pickled_step = ScaledShop, state["step"]
        self.__init__(state["data"], [Fraction(*state["step"])])


class _Schedule(Schedule):
    def __setstate__(self: Any, state: dict[str, Any]) -> None:
        names = "_start_steps", "_end_steps", "_machines", "_operators", "_values"
        columns = [state[name] for name in names]
        loaded = load_schedule(state["_data"], state["_scaled"].pickled_step, *columns)
        self.__class__, self.__dict__ = Schedule, vars(loaded)

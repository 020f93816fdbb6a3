"""A fast, exact solver for open shops, job shops and flow shops.

>>> import osched
>>> result = osched.open_shop([[3, 2], [1, 4]]).solve()
>>> print(result.status, result.objective)
optimal 6
"""

import sys
from importlib import import_module
from typing import TYPE_CHECKING

from osched import _core
from osched._api.files import read, read_result
from osched._api.model import Model, Result
from osched._api.pickles import _unpickle  # noqa: F401 (pickles look it up here)
from osched._api.released_pickles import OldModules
from osched._api.schedule import Schedule
from osched._api.shops import flow_shop, job_shop, open_shop
from osched._errors import OschedError
from osched._modelling.handles import Job, Machine, Task
from osched._modelling.shifts import Shifts
from osched._modelling.variables import Variable
from osched._results.result import Progress, Stats, Status
from osched._results.schedule import Placement
from osched._solving.heuristics import Heuristic
from osched._solving.node import Node
from osched._solving.rules import Rules
from osched._solving.settings import Settings

# What reading and solving do not need is imported at its first use.
_MODULES = {
    "Explanation": "osched._solving.explain",
    "Gantt": "osched._charts.gantt",
    "Requirement": "osched._results.requirements",
    "Solved": "osched._api.batches",
    "Violation": "osched._results.check",
    "lower_bound": "osched._api.bound",
    "sadeh_shop": "osched._api.sadeh",
    "solve_many": "osched._api.batches",
}

if TYPE_CHECKING:
    from osched._api.batches import Solved, solve_many
    from osched._api.bound import lower_bound
    from osched._api.sadeh import sadeh_shop
    from osched._charts.gantt import Gantt
    from osched._results.check import Violation
    from osched._results.requirements import Requirement
    from osched._solving.explain import Explanation
else:

    def __getattr__(name: str) -> object:
        if name not in _MODULES:
            raise AttributeError(f"module 'osched' has no attribute {name!r}")
        return getattr(import_module(_MODULES[name]), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]


__version__ = _core.VERSION
sys.meta_path.append(OldModules())

__all__ = [
    "Explanation",
    "Gantt",
    "Heuristic",
    "Job",
    "Machine",
    "Model",
    "Node",
    "OschedError",
    "Placement",
    "Progress",
    "Requirement",
    "Result",
    "Rules",
    "Schedule",
    "Settings",
    "Shifts",
    "Solved",
    "Stats",
    "Status",
    "Task",
    "Variable",
    "Violation",
    "flow_shop",
    "job_shop",
    "lower_bound",
    "open_shop",
    "read",
    "read_result",
    "sadeh_shop",
    "solve_many",
]

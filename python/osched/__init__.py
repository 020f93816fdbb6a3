"""A fast, exact solver for open shops, job shops and flow shops.

>>> import osched
>>> result = osched.open_shop([[3, 2], [1, 4]]).solve()
>>> print(result.status, result.objective)
optimal 6
"""

from importlib import import_module
from typing import TYPE_CHECKING

from osched import _core
from osched._errors import OschedError
from osched._files import read
from osched._handles import Job, Machine, Task
from osched._heuristics import Heuristic
from osched._model import Model
from osched._result import Progress, Result, Stats, Status, read_result
from osched._rules import Rules
from osched._schedule import Placement, Schedule
from osched._settings import Settings
from osched._shops import flow_shop, job_shop, open_shop
from osched._time.shifts import Shifts
from osched._variables import Variable

# What reading and solving do not need is imported at its first use.
_MODULES = {
    "Explanation": "osched._review.explain",
    "Gantt": "osched._charts",
    "Node": "osched._node",
    "Requirement": "osched._review.requirements",
    "Solved": "osched._cluster.batch",
    "Violation": "osched._review.check",
    "lower_bound": "osched._bound",
    "sadeh_shop": "osched._sadeh",
    "solve_many": "osched._cluster.batch",
}

if TYPE_CHECKING:
    from osched._bound import lower_bound
    from osched._charts import Gantt
    from osched._cluster.batch import Solved, solve_many
    from osched._node import Node
    from osched._review.check import Violation
    from osched._review.explain import Explanation
    from osched._review.requirements import Requirement
    from osched._sadeh import sadeh_shop
else:

    def __getattr__(name: str) -> object:
        if name not in _MODULES:
            raise AttributeError(f"module 'osched' has no attribute {name!r}")
        return getattr(import_module(_MODULES[name]), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]


__version__ = _core.VERSION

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

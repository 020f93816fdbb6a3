"""Which problem a file holds, and which of its instances is meant."""

import os
from collections.abc import Collection, Sequence

from osched._checks import shown
from osched._data import ShopData
from osched._errors import OschedError

KINDS = ("openshop", "jobshop", "flowshop", "flexible")
_SUFFIXES = {".osp": "openshop", ".jsp": "jobshop", ".fsp": "flowshop", ".fjs": "flexible"}


def kind_of_suffix(path: str) -> str | None:
    """The kind that a file's name declares."""
    return _SUFFIXES.get(path.lower().removesuffix(".gz")[-4:])


def settle_kind(fitting: Collection[str], kind: str | None, path: str) -> str:
    """One of the kinds that the contents fit: by the user's word, the suffix or the folder."""
    if kind is not None:
        if kind not in fitting:
            raise OschedError(f"{path}: the contents fit {' and '.join(fitting)}, not {kind}")
        return kind
    if len(fitting) == 1:
        return next(iter(fitting))
    hints = [kind_of_suffix(path)]
    if os.path.isfile(path):
        folder = os.path.basename(os.path.dirname(os.path.abspath(path)))
        hints.append("".join(filter(str.isalpha, folder.lower())))
    for hint in hints:
        if hint is not None and hint in fitting:
            return hint
    raise OschedError(
        f"{path}: the contents fit {' and '.join(fitting)}; "
        "say which it is with kind= (--kind on the command line)"
    )


def require_kind(data: ShopData, kind: str | None, path: str) -> None:
    """Refuses a kind that a shop is not of."""
    if kind is None:
        return
    if not all(data.job_is_ordered):
        fitting = ["openshop"]
    elif data.task_choices:
        fitting = ["flexible"]
    else:
        fitting = ["jobshop", "flexible", *(["flowshop"] if _has_one_route(data) else [])]
    settle_kind(fitting, kind, path)


def problem_of(data: ShopData) -> str:
    """A shop's name in the literature, such as "job shop with setups"."""
    if data.job_is_ordered and not any(data.job_is_ordered):
        shop = "open shop"
    elif not all(data.job_is_ordered):
        shop = "mixed shop"
    else:
        shop = "flow shop" if _has_one_route(data) and not data.task_choices else "job shop"
    if data.task_choices:
        shop = f"flexible {shop}"
    elif any(len({data.task_machines[t] for t in tasks}) < len(tasks) for tasks in data.job_tasks):
        shop = f"re-entrant {shop}"
    has_lags = any(link.min_lag or link.max_lag is not None for link in data.precedences)
    features = {
        "setups": data.machine_setups,
        "time lags" if has_lags else "precedences": data.precedences,
        "releases": data.job_releases,
        "due dates": data.job_dues,
        "deadlines": data.job_deadlines,
        "downtime": data.stops,
    }
    present = [name for name, items in features.items() if items]
    if len(present) > 1:
        present = [", ".join(present[:-1]), present[-1]]
    return f"{shop} with {' and '.join(present)}" if present else shop


def _has_one_route(data: ShopData) -> bool:
    """Machines that have only numbers must be visited in the order of those."""
    routes = {tuple(data.task_machines[task] for task in tasks) for tasks in data.job_tasks}
    in_order = tuple(range(len(data.machine_stamps)))
    return len(routes) == 1 and (in_order in routes or bool(data.machine_names))


def choose_instance(names: Sequence[str], instance: str | int | None, path: str) -> int:
    """The index of the instance with this name, or else with this number from 1."""
    if instance is None and len(names) == 1:
        return 0
    if isinstance(instance, str):
        for fold in (str, str.casefold, lambda name: os.path.basename(name).split(".")[0]):
            found = [index for index, name in enumerate(names) if fold(name) == fold(instance)]
            if len(found) == 1:
                return found[0]
        if instance.isdecimal() and len(instance) < 10:
            instance = int(instance)
    if instance is not None and not isinstance(instance, str) and 1 <= instance <= len(names):
        return int(instance) - 1
    listed = [*names[:5], "...", names[-1]] if len(names) > 7 else names
    held = f"{len(names)} instance{'s' * (len(names) != 1)}"
    held += f" ({', '.join(listed)})" if all(names) else ""
    if instance is not None:
        raise OschedError(f"{path} has no instance {shown(instance)}; it holds {held}")
    raise OschedError(
        f"{path} holds {held}; choose one with instance= (--instance on the command line), "
        f"by {'name or ' if all(names) else ''}number from 1"
    )

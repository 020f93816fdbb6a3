"""Which problem a file holds, and which of its instances is meant."""

import os
import re
from collections.abc import Collection, Sequence

from osched._checks import shown
from osched._errors import OschedError
from osched._io.advice import UnsettledError
from osched._modelling.data import ShopData
from osched._text import conjoined

KINDS = ("openshop", "jobshop", "flowshop", "flexible")
_SUFFIXES = {".osp": "openshop", ".jsp": "jobshop", ".fsp": "flowshop", ".fjs": "flexible"}
_NUMBERED_FILE = re.compile(r"(.*/)?\d+(\.[a-zA-Z]{2,4})+")


class UnsettledKindError(UnsettledError):
    """The contents fit several kinds, and nothing says which is meant."""


def kind_of_suffix(path: str) -> str | None:
    """The kind that a file's name declares."""
    return _SUFFIXES.get(path.lower().removesuffix(".gz")[-4:])


def hinted_kind(fitting: Collection[str], path: str) -> str | None:
    """The one of these kinds that a file's suffix names, or else its folder."""
    hints = [kind_of_suffix(path)]
    if os.path.isfile(path):
        folder = os.path.basename(os.path.dirname(os.path.abspath(path)))
        hints.append("".join(filter(str.isalpha, folder.lower())))
    return next((hint for hint in hints if hint in fitting), None)


def settle_kind(fitting: Collection[str], kind: str | None, path: str) -> str:
    """One of the kinds that the contents fit: by the user's word, the suffix or the folder."""
    if kind is not None:
        if kind not in fitting:
            raise OschedError(f"{path}: the contents fit {conjoined(fitting)}, not {kind}")
        return kind
    if len(fitting) == 1:
        return next(iter(fitting))
    if hint := hinted_kind(fitting, path):
        return hint
    raise UnsettledKindError(
        f"{path}: the contents fit {conjoined(fitting)}; "
        "say which it is with kind= (--kind on the command line)",
        *({"kind": each} for each in fitting),
    )


def require_kind(data: ShopData, kind: str | None, path: str) -> None:
    if kind is not None:
        settle_kind(fitting_kinds(data), kind, path)


def fitting_kinds(data: ShopData) -> list[str]:
    if not all(data.job_is_ordered):
        return ["openshop"]
    if data.task_choices:
        return ["flexible"]
    return ["jobshop", "flexible", *(["flowshop"] if _has_one_route(data) else [])]


def used_machines(data: ShopData) -> set[int]:
    """Those that some task may run on."""
    return {machine for task in range(len(data.durations)) for machine in data.choices(task)}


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
    return f"{shop} with {conjoined(present)}" if present else shop


def _has_one_route(data: ShopData) -> bool:
    """Machines that have only numbers must be visited in the order of those."""
    routes = {tuple(data.task_machines[task] for task in tasks) for tasks in data.job_tasks}
    in_order = tuple(range(len(data.machine_stamps)))
    return len(routes) == 1 and (in_order in routes or bool(data.machine_names))


def choose_instance(
    names: Sequence[str], instance: str | int | None, path: str, noun: str = "instance"
) -> int:
    """The index of the one with this name, or else with this number from 1.

    `noun` is what messages call each, such as "sheet" or "file".
    """
    if instance is None and len(names) == 1:
        return 0
    if isinstance(instance, str):
        number = int(instance) if instance.isdecimal() and len(instance) < 10 else 0
        named = _named(names, instance)
        if len(named) == 1 and _is_contested(names, named[0], instance, number):
            raise UnsettledError(
                f"{path}: {instance} may mean the {noun} {shown(names[named[0]])} or {noun} number "
                f"{number}, {shown(names[number - 1])}; give the whole name with instance= "
                "(--instance on the command line)",
                {"instance": names[named[0]]},
                {"instance": names[number - 1]},
            )
        if len(named) == 1:
            return named[0]
    else:
        number = int(instance or 0)
    if 1 <= number <= len(names):
        return number - 1
    listed = [*names[:10], "...", names[-1]] if len(names) > 12 else names
    held = f"{len(names)} {noun}{'s' * (len(names) != 1)}"
    held += f" ({', '.join(listed)})" if all(names) else ""
    labels = names if all(names) and len(set(names)) == len(names) else range(1, len(names) + 1)
    answers = [{"instance": str(label) if len(names) > 1 else None} for label in labels]
    if instance is not None:
        raise UnsettledError(
            f"{path} has no {noun} {shown(number or instance)}; it holds {held}", *answers
        )
    raise UnsettledError(
        f"{path} holds {held}; choose one with instance= (--instance on the command line), "
        f"by {'name or ' if all(names) else ''}number from 1",
        *answers,
    )


def _named(names: Sequence[str], wanted: str) -> list[int]:
    """Those with this name, or else with it but for case, or else but for folders and suffixes."""
    for fold in (str, str.casefold):
        if found := [index for index, name in enumerate(names) if fold(name) == fold(wanted)]:
            return found
    within = re.compile(rf"(.*/)?{re.escape(wanted)}(\.[^/]*)?")
    return [index for index, name in enumerate(names) if within.fullmatch(name)]


def _is_contested(names: Sequence[str], named: int, wanted: str, number: int) -> bool:
    """Whether a number is the start of one name, as in "3. packing", and the place of another."""
    if names[named] == wanted or not 1 <= number <= len(names) or number == named + 1:
        return False
    # Among 1.txt, 10.txt and 2.txt, a number is a name.
    return not all(map(_NUMBERED_FILE.fullmatch, names))

"""Has the core check a schedule against the model as stated, and words what it finds."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from fractions import Fraction

from osched import _core
from osched._checks import Exact, reduced
from osched._errors import OschedError
from osched._modelling.data import ShopData
from osched._modelling.handles import Machine, Task
from osched._modelling.objectives import MAKESPAN
from osched._modelling.scale.limits import WIDEST
from osched._modelling.scale.whole import WholeModel
from osched._results.entries import UNKNOWN, Matched, PlacedRow, match
from osched._results.requirements import describe, lag_rule

# What is said of the task at fault, by the core's rule. The numbers stand for that rule's times.
_FACTS = {
    "repeated": "is in the schedule more than once",
    "missing": "is not in the schedule",
    "machine": "cannot have {machine} as its machine",
    "operator": "cannot have {machine} as its operator",
    "pinned_machine": "has {machine}, but is pinned to another machine",
    "pinned_operator": "has {machine}, but is pinned to another operator",
    "duration": "runs from {0} to {1}, but with its duration of {span} it ends at {2}",
    "stop": "runs from {0} to {1}, but {machine} is stopped from {2} to {3}",
    "shifts": "runs from {0} to {1}, but {machine} is off shift from {2} to {3}",
    "release": "starts at {0}, before its release at {1}",
    "deadline": "ends at {0}, after its deadline at {1}",
    "pinned_start": "starts at {0}, but is pinned to {1}",
    "freeze": "starts at {0}, but all before {1} is frozen",
    "order": "starts at {0}, before ({other}) ends at {1}",
    "no_wait": "starts at {0}, not as ({other}) ends at {1}",
    "precedence": "{anchor}s at {0}, but must do so {lags} at {1}",
    "transport": "starts at {0}, but its transport from ({other}) arrives at {1}",
    "overlap": "overlaps ({other}) on {machine} from {0} to {1}",
    "setup": "starts at {0}, but the setup of {machine} after ({other}) lasts until {1}",
}


@dataclass(frozen=True, slots=True)
class Violation:
    """A rule that a schedule breaks. `str` gives its text.

    Attributes:
        kind: "missing", "repeated", "unknown", "machine", "operator", "duration", "release",
            "deadline", "pin", "freeze", "order", "no_wait", "precedence", "overlap", "setup",
            "stop", "shifts", "permutation" or "transport".
        text: What is wrong, with the names and the times.
        tasks: The tasks concerned.
        machine: The machine or operator concerned, if any.
    """

    __module__ = "osched"

    kind: str
    text: str
    tasks: tuple[Task, ...] = ()
    machine: Machine | None = None

    def __str__(self) -> str:
        return self.text


def check(data: ShopData, rows: Iterable[PlacedRow]) -> list[Violation]:
    """All that is wrong with a schedule in any of its forms."""
    return violations(data, match(data, rows))


def violations(data: ShopData, matched: Matched) -> list[Violation]:
    """The same for a schedule that has been matched."""
    found = [Violation("unknown", f"{row} is not a task of the model") for row in matched.strays]
    found += [_worded(data, ("repeated", 0), [t], [], []) for t in dict.fromkeys(matched.repeats)]
    given = {time for entry in matched.entries.values() for time in entry[:2] if time is not None}
    scale = _Scale(replace(data, objectives=MAKESPAN), given)
    # To the core, a machine is unknown if it comes after the last.
    stranger = len(data.machine_stamps)
    entries: list[_core._Entry | None] = [None] * len(data.durations)
    for task, (start, end, machine, operator) in matched.entries.items():
        entries[task] = (
            scale.counts[start],
            None if end is None else scale.counts[end],
            stranger if machine == UNKNOWN else machine,
            stranger if operator == UNKNOWN else operator,
        )
    for key, tasks, machines, counts in _core.violations(scale.model, entries):
        found.append(_worded(data, key, tasks, machines, list(map(scale.time, counts))))
    return found


class _Scale:
    """A model and the times of a schedule in whole numbers.

    The schedule may be so fine that no unit divides all its times in 128 bits. But every rule
    compares two of them, or 0, up to a whole number of the model's units. So only the order of
    their remainders counts, and each becomes its rank.
    """

    def __init__(self, data: ShopData, times: set[Exact]) -> None:
        span = {"since": min(times, default=0), "reach": max(times, default=0)}
        whole = WholeModel(data, (), **span)
        self._parts = whole.unit.denominator
        divided = {time: divmod(time * self._parts, 1) for time in times}
        self._rests = sorted({0, *(rest for _, rest in divided.values())})
        ranks = {rest: rank for rank, rest in enumerate(self._rests)}
        self.counts = {time: n * len(ranks) + ranks[rest] for time, (n, rest) in divided.items()}
        if max(map(abs, self.counts.values()), default=0) > WIDEST:
            raise OschedError("the model's times are too fine for so long a schedule: round them")
        if len(ranks) > 1:
            whole = WholeModel(data, [Fraction(1, self._parts * len(ranks))], **span)
        self.model = _core.Model(whole.text)

    def time(self, count: int) -> Exact:
        """What a whole number stands for."""
        units, rank = divmod(count, len(self._rests))
        return reduced(Fraction(units + self._rests[rank], self._parts))


def _worded(
    data: ShopData, key: "_core._Key", tasks: list[int], machines: list[int], times: list[Exact]
) -> Violation:
    (rule, place), handles = key, tuple(Task(data, task) for task in tasks)
    fact, words = _FACTS.get(rule), {}
    machine = next((each for each in machines if each < len(data.machine_stamps)), None)
    match rule:
        case "machine" | "operator" if not machines:
            fact = f"has a choice, but the schedule names no {rule}"
        case "machine" | "operator" if machine is None:
            fact = f"has as its {rule} one that is not in the model"
        case "overlap" if machine is None:
            fact = "overlaps ({other}) in its job from {0} to {1}"
        case "setup" if len(tasks) == 1:
            fact = "starts at {0}, but the setup of {machine} at first lasts until {1}"
        case "duration":
            words["span"] = data.clock.span(times.pop())
        case "precedence":
            link = data.precedences[place]
            words.update(anchor=link.anchors[1], lags=lag_rule(data, link))
        case "permutation":
            jobs = [data.job_label(data.task_jobs[task]) for task in tasks]
            steps = zip(jobs, jobs[1:] + jobs[:1], map(data.machine_label, machines), strict=True)
            cycle = "; ".join(f"{job} is before {other} on {where}" for job, other, where in steps)
            return Violation(rule, f"the jobs keep no one order: {cycle}", handles)
    where = None if machine is None else Machine(data, machine)
    if fact is None:
        return Violation(rule, f"this does not hold: {describe(data, key)}", handles, where)
    if machine is not None:
        words["machine"] = data.machine_label(machine)
    fact = fact.format(*map(data.clock.moment, times), other=data.task_label(tasks[0]), **words)
    kind = "pin" if rule.startswith("pinned") else rule
    return Violation(kind, f"{data.task_label(tasks[-1])} {fact}", handles, where)

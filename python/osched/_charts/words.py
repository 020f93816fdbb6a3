"""Phrases that the charts share."""

from datetime import timedelta

from osched._charts.axis import span_text
from osched._objectives import CRITERIA, MAKESPAN, Goal
from osched._result import Result, Status
from osched._time.clock import Reported, seconds


def counted(count: int, noun: str) -> str:
    """Such as "1 job" or "1,200 tasks"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def goal_name(goal: Goal) -> str:
    """Such as "total tardiness"."""
    terms = [(name, weight) for name, weight in zip(CRITERIA, goal, strict=False) if weight]
    is_plain = len(terms) == 1 and terms[0][1] == 1 and not goal.prices_in_time
    return terms[0][0].replace("_", " ") if is_plain else "objective"


def value_text(value: Reported) -> str:
    """The value of an objective."""
    if isinstance(value, timedelta):
        return span_text(seconds(value), is_real=True)
    return str(value).removesuffix(".0")


def outcome(result: Result) -> str:
    """How good a result's schedule is, such as "total tardiness 16, optimal"."""
    goals = result._scaled.data.goals
    verdict = "optimal" if result.status is Status.OPTIMAL else "not proved optimal"
    if result.gap:
        verdict = f"lower bound {value_text(result.lower_bound)}"
    if goals == MAKESPAN:
        return verdict
    return f"{goal_name(goals[0])} {value_text(result.objective)}, {verdict}"

"""Phrases that the charts share."""

from collections.abc import Callable
from datetime import timedelta

from osched._charts.axis import span_text
from osched._modelling.clock import Reported, seconds
from osched._results.result import BaseResult, Status

_LEAST_KEPT = 4


def counted(count: int, noun: str) -> str:
    """Such as "1 job" or "1,200 tasks"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def shortened(text: str, room: float, measure: Callable[[str], float], gap: str = "…") -> str:
    """The text; or its two ends, since names often differ only in their numbers; or nothing."""
    if measure(text) <= room:
        return text
    for kept in range(int(len(text) * room / measure(text)), _LEAST_KEPT - 1, -1):
        ends = text[: kept // 2] + gap + text[kept // 2 - kept :]
        if measure(ends) <= room:
            return ends
    return ""


def value_text(value: Reported) -> str:
    if isinstance(value, timedelta):
        return span_text(seconds(value), is_real=True)
    return str(value).removesuffix(".0")


def outcome(result: BaseResult) -> str:
    """How good a result's schedule is, such as "total tardiness 16, optimal"."""
    name = result._scaled.data.objectives[0].name
    verdict = "optimal" if result.status is Status.OPTIMAL else "not proved optimal"
    if result.gap:
        verdict = f"lower bound {value_text(result.lower_bound)}"
    return f"{name} {value_text(result.objective)}, {verdict}"

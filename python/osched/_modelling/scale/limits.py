"""Says which of the user's times takes a model past the limit on steps."""

from collections.abc import Iterator
from fractions import Fraction

from osched import _core
from osched._checks import Exact
from osched._errors import OschedError
from osched._modelling.data import ShopData
from osched._modelling.steps import Step

# No number crosses to the extension that is larger, so that its sums fit into 128 bits.
WIDEST = 2**120


def past_limit(data: ShopData, step: Step, kind: str, steps: int, task: int = 0) -> OschedError:
    """The error for what a `_core.LimitError` holds."""
    if kind == "unrolling":
        return OschedError(
            f"no schedule ends by {data.clock.moment(step.exact(steps))}. The model is infeasible, "
            f"or needs more than the limit of {_core.MAX_STEPS:,} steps of "
            f"{data.clock.span(step.exact(1))}, or that on shifts ({_core.MOST_SHIFTS:,} for one "
            "machine). To tell which, give every job a deadline, or round the times to a coarser "
            f"unit{_finest_time(data)}"
        )
    if kind == "time":
        what, time = min(_named_times(data), key=lambda it: abs(abs(step.count(it[1])) - steps))
        cause = f"{what} is {data.clock.span(time)}, or {step.count(time):,} steps"
    elif kind == "period":
        all_shifts = (shifts for calendar in data.machine_shifts.values() for shifts in calendar)
        cause = f"{max(all_shifts, key=lambda it: it._period)!r} repeat after {steps:,} steps"
    else:
        cause = (
            f"{data.task_label(task)}: from here on, the latest release or stop, the durations, "
            f"the setups and the lags sum to {steps:,} steps"
        )
    unit = " s" if data.clock.is_real else ""
    return OschedError(
        f"{cause} of {float(Fraction(*step)):g}{unit}, past the limit of {_core.MAX_STEPS:,} "
        f"steps. Round the times to a coarser unit{_finest_time(data)}"
    )


def _finest_time(data: ShopData) -> str:
    what, time = max(_named_times(data), key=lambda named: named[1].denominator)
    return f"; the finest is {data.clock.span(time)} ({what})" if time.denominator > 1 else ""


def _named_times(data: ShopData) -> Iterator[tuple[str, Exact]]:
    columns = [
        (data.task_label, "duration", dict(enumerate(data.durations))),
        (data.job_label, "release", data.job_releases),
        (data.task_label, "release", data.task_releases),
        (data.job_label, "deadline", data.job_deadlines),
        (data.task_label, "deadline", data.task_deadlines),
        (data.job_label, "due date", data.job_dues),
        (
            data.task_label,
            "pinned start",
            {task: pin.start or 0 for task, pin in data.pins.items()},
        ),
    ]
    for label, noun, times in columns:
        for item, time in times.items():
            yield f"{label(item)}: the {noun}", time
    for task, choices in data.task_choices.items():
        for machine, time in choices.items():
            yield f"{data.task_label(task)}: the duration on {data.machine_label(machine)}", time
    for link in data.precedences:
        yield f"{data.precedence_label(link.before, link.after)}: min_lag", link.min_lag
        yield f"{data.precedence_label(link.before, link.after)}: max_lag", link.max_lag or 0
    for kind, *_, length in data.constraints:
        yield f"the time of a {kind}", length or 0
    for machine, start, end in data.stops:
        yield f"{data.machine_label(machine)}: the start of a stop", start
        yield f"{data.machine_label(machine)}: the end of a stop", end
    for machine, calendar in data.machine_shifts.items():
        what = f"{data.machine_label(machine)}: the time from the model's start to a shift's"
        for start, end in (shift for each in calendar for shift in each._since_start(data.clock)):
            yield from ((f"{what} start", start), (f"{what} end", end))
    for machine, setups in data.machine_setups.items():
        for (_, family), time in setups.items():
            yield f"{data.machine_label(machine)}: a setup for {family!r}", time
    yield "the time of the freeze", data.frozen_until

"""A model in steps, as the extension takes it."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import cast

from osched import _core
from osched._checks import Exact
from osched._errors import OschedError
from osched._modelling.clock import Reported
from osched._modelling.data import Family, ShopData
from osched._modelling.scale.costs import scaled_costs
from osched._modelling.scale.limits import too_far, too_late, too_long
from osched._modelling.scale.shifts import WorkingHours, stops_between_shifts
from osched._modelling.steps import common_step


class ScaledShop:
    """Data that nothing changes any more, its step, and its form for the extension."""

    def __init__(self, data: ShopData, on_steps: Collection[Exact] = (), reach: Exact = 0) -> None:
        """The step also divides `on_steps`, and tasks may start at least as late as `reach`."""
        self.data, data.is_snapshot = data, True
        hours = WorkingHours(data, reach) if data.machine_shifts else None
        self.step = common_step(data, *on_steps, *(hours.times() if hours else ()))
        self.costs, job_weights = scaled_costs(data, self.step)
        self.plain = self._plain(job_weights)
        if hours:
            self.plain["working_hours"] = hours.plain(self.step)

    def unrolled(self, end: int) -> "_core._Shop":
        """`plain`, with the stops between shifts up to a step among its downtimes."""
        if "working_hours" not in self.plain:
            return self.plain
        between_shifts = stops_between_shifts(self.data, self.step, end)
        return {**self.plain, "downtimes": self.plain["downtimes"] + between_shifts}

    def moments(self, steps: list[int]) -> list[Reported]:
        """A column of points in time in the user's terms."""
        clock, step = self.data.clock, self.step
        return [clock.moment(step.exact(n)) for n in steps] if clock.is_real else step.times(steps)

    def span(self, steps: int) -> Reported:
        """A length of time in the user's terms."""
        clock, step = self.data.clock, self.step
        return clock.span(step.exact(steps)) if clock.is_real else step.time(steps)

    @contextmanager
    def refusals(self) -> Iterator[None]:
        """Turns the extension's refusals into errors in the user's terms."""
        try:
            yield
        except _core.HorizonError as error:
            task, total = error.args
            cause = (
                f"{self.data.task_label(task)}: from here on, the latest release or stop, the "
                f"durations, the setups and the lags sum to {total:,} steps"
            )
            raise too_long(self.data, self.step, cause) from None
        except _core.UnrollingError as error:
            raise too_far(self.data, self.step, *error.args) from None
        except _core.RefusedError as error:
            raise OschedError(str(error)) from None

    def _count(self, time: Exact) -> int:
        steps = self.step.count(time)
        if abs(steps) > _core.MAX_STEPS:
            raise too_late(self.data, self.step, time)
        return steps

    def _plain(self, job_weights: list[int]) -> "_core._Shop":
        data, count = self.data, self._count
        pinned = [(t, count(pin.start)) for t, pin in data.pins.items() if pin.start is not None]
        releases = self._windows(data.job_releases, data.task_releases) + pinned
        if data.frozen_until:
            releases += [(task, count(data.frozen_until)) for task in data.unstarted_tasks()]
        stops: dict[int, list[tuple[int, int]]] = {}
        for machine, start, end in data.stops:
            stops.setdefault(machine, []).append((count(start), count(end)))
        families: dict[Family, int] = {}
        for family in data.task_families.values():
            families.setdefault(family, len(families))
        dues = data.job_dues if any(any(objective[2:]) for objective in data.objectives) else {}
        machines, durations, alternatives = self._choices()
        return {
            "machine_count": len(data.machine_stamps),
            "job_is_ordered": data.job_is_ordered,
            "job_weights": job_weights,
            # No task ends after the limit, so a later due date means the same as that.
            "dues": [(job, min(self.step.count(d), _core.MAX_STEPS)) for job, d in dues.items()],
            "task_jobs": data.task_jobs,
            "task_machines": machines,
            "durations": durations,
            "alternatives": alternatives,
            "operators": [(task, data.allowed_operators(task)) for task in data.task_operators],
            "families": [(task, families[family]) for task, family in data.task_families.items()],
            "resumable": list(data.resumable_tasks),
            "releases": releases,
            "latest_starts": pinned,
            "deadlines": self._windows(data.job_deadlines, data.task_deadlines),
            "precedences": [
                (before, after, count(least), None if most is None else count(most), anchors)
                for before, after, least, most, anchors in data.precedences + data.no_wait_links()
            ],
            "downtimes": [([machine], times) for machine, times in stops.items()],
            "setups": [
                (machine, None if before is None else families[before], families[after], count(t))
                for machine, setups in data.machine_setups.items()
                for (before, after), t in setups.items()
                if after in families and (before is None or before in families)
            ],
            "is_permutation": data.is_permutation,
            "objective": self.costs[0].weights,
            "caps": [],
            "variables": {
                "domains": data.variable_domains,
                "relations": data.relations,
                "all_different": data.all_different,
            },
        }

    def _windows(
        self, of_jobs: dict[int, Exact], of_tasks: dict[int, Exact]
    ) -> list[tuple[int, int]]:
        times = [(task, time) for job, time in of_jobs.items() for task in self.data.job_tasks[job]]
        return [(task, self._count(time)) for task, time in (*times, *of_tasks.items())]

    def _choices(self) -> tuple[list[int], list[int], list[tuple[int, int, int]]]:
        """Each task's first allowed machine, its duration there, and the other allowed ones."""
        data, count = self.data, self._count
        if self.step == (1, 1) and max(data.durations, default=0) <= _core.MAX_STEPS:
            durations = cast("list[int]", data.durations)
        else:
            counts = {duration: count(duration) for duration in dict.fromkeys(data.durations)}
            durations = [counts[duration] for duration in data.durations]
        if not data.task_choices:
            return data.task_machines, durations, []
        machines, durations, alternatives = data.task_machines.copy(), durations.copy(), []
        for task, choices in data.task_choices.items():
            if task in data.pins and (machine := data.pins[task].machine) is not None:
                machines[task], durations[task] = machine, count(choices[machine])
            else:
                alternatives += [(task, m, count(time)) for m, time in choices.items()][1:]
        return machines, durations, alternatives

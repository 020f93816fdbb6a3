"""Job shops that go on after their routes: setups, time lags, and earliness costs."""

from itertools import pairwise

from osched._checks import plain
from osched._errors import OschedError
from osched._io.benchmarks.plain import job_shop, sized_table
from osched._io.options import Reading
from osched._io.rows import MOST_NUMBERS, Row, expect_rows
from osched._modelling.data import Precedence, Setups


def family_setups(rows: list[Row], text: str, path: str, kind: str | None) -> Reading | None:
    """Brucker and Thiele's `machines jobs families`, triples, setups, and lists of successors."""
    match rows[0].numbers:
        case [int(machines), int(jobs), int(families)] if families > 0 and 0 < jobs < len(rows) - 1:
            table = sized_table(rows[0]._replace(numbers=[jobs, machines]), rows[1 : jobs + 1])
        case _:
            return None
    initial, *rest = rows[jobs + 1 :]
    has_triples = all(len(row.numbers) == 1 + 3 * row.numbers[0] for row in table.rows)
    if not has_triples or len(initial.numbers) != families:
        return None
    routes = [row.route(row.numbers[2::3], machines, 1) for row in table.rows]
    durations = [row.durations(row.numbers[1::3]) for row in table.rows]
    data = table.shop(routes, durations, ordered=True)
    used: dict[int, set[int]] = {}
    for row, tasks in zip(table.rows, data.job_tasks, strict=True):
        for task, family in zip(tasks, row.numbers[3::3], strict=True):
            if not isinstance(family, int) or not 1 <= family <= families:
                raise row.error(
                    f"unknown family {plain(family)}: families are numbered from 1 to {families}"
                )
            data.task_families[task] = family
            used.setdefault(data.task_machines[task], set()).add(family)

    setup_rows, successors = rest[:families], rest[families:]
    expect_rows(initial, setup_rows, families, "setup row")
    first, *matrix = (row.times(families, "a setup per family") for row in (initial, *setup_rows))
    if sum(len(own) ** 2 for own in used.values()) > MOST_NUMBERS:
        raise initial.error(f"the machines' setups are past the limit of {MOST_NUMBERS:,} numbers")
    for machine in sorted(used):
        own = sorted(used[machine])
        setups: Setups = {(None, after): first[after - 1] for after in own}
        setups.update(((a, b), matrix[a - 1][b - 1]) for a in own for b in own)
        if setups := {pair: time for pair, time in setups.items() if time}:
            data.machine_setups[machine] = setups
    expect_rows(setup_rows[-1], successors, jobs, "successor list")
    for row, tasks in zip(successors, data.job_tasks, strict=True):
        # Each operation has a count of successors and their numbers from 1.
        if row.numbers != [*(number for task in tasks[1:] for number in (1, task + 1)), 0]:
            raise row.error("the successors do not follow the order of the job's operations")
    return Reading(data, "Brucker and Thiele's triples and family setups")


def time_lags(rows: list[Row], text: str, path: str, kind: str | None) -> Reading | None:
    """Pairs, a line of results, and after `TL=` the least and most wait after each operation."""
    split = next((k for k, row in enumerate(rows) if row.caption.upper().startswith("TL=")), 0)
    if not split:
        return None
    shop_rows, (marked, *lags) = rows[:split], rows[split:]
    if split > 1 and shop_rows[-1].caption.upper().startswith("RES="):
        shop_rows.pop()
    header, *jobs = (row.parsed() for row in shop_rows)
    table = sized_table(header, jobs)
    data = job_shop(table).data
    if first := marked.caption[3:].strip():
        lags.insert(0, marked._replace(caption=first))
    lags = [row.parsed() for row in lags]
    expect_rows(marked, lags, table.jobs, "lag row")
    for row, tasks in zip(lags, data.job_tasks, strict=True):
        numbers = row.times(2 * len(tasks), "a least and a most lag per operation")
        # No operation follows the last, so its pair limits nothing.
        for link, least, most in zip(pairwise(tasks), numbers[::2], numbers[1::2], strict=False):
            if most < least:
                raise row.error(f"the most lag {plain(most)} is below the least, {plain(least)}")
            data.precedences.append(Precedence(*link, least, most))
    return Reading(data, "pairs of machine and time, and lags")


def earliness_costs(rows: list[Row], text: str, path: str, kind: str | None) -> Reading | None:
    """Refuses pairs that are followed by a due date and two costs."""
    match rows[0].numbers:
        case [int(jobs), int(machines)] if jobs == len(rows) - 1 and jobs and machines > 0:
            shapes = {(len(row.numbers), len(set(row.numbers[:-3:2]))) for row in rows[1:]}
            if shapes == {(2 * machines + 3, machines)}:
                raise OschedError(
                    f"{path}: this job shop has earliness costs (each row ends in a due date, an "
                    "earliness cost and a tardiness cost), which osched cannot model"
                )
    return None

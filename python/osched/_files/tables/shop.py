"""Tells the sheets and the layouts apart, and reads a shop from them."""

from collections.abc import Mapping
from typing import Any

from osched._checks import one_of, shown
from osched._errors import OschedError
from osched._files.kinds import choose_instance, require_kind, settle_kind
from osched._files.options import Reading, ReadOptions
from osched._files.tables import companions, matrices
from osched._files.tables.build import Builder
from osched._files.tables.cells import Grid
from osched._files.tables.columns import Mapped, Table, find_table, is_header, omitting_advice
from osched._files.tables.grids import is_frame, read_grids
from osched._files.tables.headers import ROLES, key_of
from osched._files.tables.operations import read_choice_matrix, read_operations
from osched._files.tables.plan import JOB_FACTS, Plan
from osched._files.tables.times import Times

_JOB_ROLES = ("job", *JOB_FACTS, "family")
_OPERATION_ROLES = (
    *("job", "operation", "order", "machine", "alternatives", "duration", "operator", "route"),
    *_JOB_ROLES[1:],
)
# Parts of sheet names.
_TITLES = {
    "setups": ("setup", "changeover"),
    "downtime": ("downtime", "maintenance", "stop", "outage", "breakdown", "unavailab"),
    "times": ("time", "duration"),
    "machines": ("machine", "route", "routing", "sequence"),
}


def given_grids(source: Any, encoding: str | None) -> list[Grid]:
    """The grids of a data frame, or of a dictionary of sheets."""
    if is_frame(source):
        return read_grids(source)
    if not isinstance(source, Mapping) or not source:
        raise OschedError(
            f"the source must be a path, a data frame or a dictionary of them, not {shown(source)}"
        )
    sheets = ((str(k), read_grids(v, encoding, f"the table {shown(k)}")) for k, v in source.items())
    return [grid._replace(title=grid.title or title) for title, grids in sheets for grid in grids]


def table_shop(grids: list[Grid], name: str, options: ReadOptions) -> Reading:
    """The shop in these grids and in the further tables of the options."""
    mapped, plan = _mapped(options.columns), Plan()
    sheets = _sorted_sheets(grids, mapped)
    for purpose, source in (("setups", options.setups), ("downtime", options.downtime)):
        if source is not None:
            further = read_grids(source, options.encoding, f"the {purpose} table")
            titled = [grid for grid in further if _title(grid) == purpose] or further[:1]
            sheets["other"] += sheets[purpose] + [g for g in further if g not in titled]
            sheets[purpose], grids = titled, grids + further
    plan.notes += [note for grid in grids for note in grid.notes]
    _require_mapped(grids, mapped, name)

    layout, kind = _read_shop(sheets, mapped, plan, name, options)
    if not plan.jobs:
        raise OschedError(f"{name}: the table has no rows under its header")
    for grid in sheets["jobs"]:
        companions.read_jobs(find_table(grid, _JOB_ROLES, mapped), plan)
    for grid in sheets["setups"]:
        companions.read_setups(grid, mapped, plan)
    for grid in sheets["downtime"]:
        companions.read_downtime(grid, mapped, plan)
    plan.notes += [f"{grid.name} is not used" for grid in sheets["other"]]
    for weight in plan.facts("weight")[:1]:
        if "priority" in key_of(weight.column.header) and "weight" not in mapped:
            plan.notes.append(
                f"{weight.column.grid.name}: {weight.column.label} is taken for the weight, so "
                f"a higher number matters more; {omitting_advice('weight')}"
            )

    times = Times(plan, options)
    model = Builder(plan, times).model(ordered=kind != "openshop")
    # In a flow shop's matrix, a job may skip a machine.
    require_kind(model._data, None if plan.machines else kind, name)
    plan.notes += times.notes()
    spelling = ", ".join(filter(None, [layout, times.account]))
    return Reading(model, spelling, tuple(plan.notes))


def _mapped(columns: object) -> Mapped:
    if columns is None:
        return {}
    if not isinstance(columns, Mapping):
        raise OschedError(f"columns must be a dictionary from role to header, not {shown(columns)}")
    for role in columns:
        one_of(role, "a column's role", ROLES)
    return {role: None if header is None else str(header) for role, header in columns.items()}


def _require_mapped(grids: list[Grid], mapped: Mapped, name: str) -> None:
    cells = [cell for grid in grids for row in grid.top_rows() for cell in grid.rows[row]]
    for role, header in mapped.items():
        if header is not None and not any(is_header(cell, header) for cell in cells):
            raise OschedError(f"{name}: there is no column {shown(header)} to be the {role}")


def _title(grid: Grid) -> str | None:
    key = key_of(grid.title)
    return next((name for name, parts in _TITLES.items() if any(p in key for p in parts)), None)


def _sorted_sheets(grids: list[Grid], mapped: Mapped) -> dict[str, list[Grid]]:
    purposes = ("operations", "jobs", "other", *_TITLES)
    sheets: dict[str, list[Grid]] = {purpose: [] for purpose in purposes}
    for grid in grids:
        sheets["operations" if len(grids) == 1 else _purpose(grid, mapped)].append(grid)
    return sheets


def _purpose(grid: Grid, mapped: Mapped) -> str:
    """What a sheet holds, by its columns and its name."""
    if not any(grid.rows):
        return "other"
    table, title = find_table(grid, _OPERATION_ROLES, mapped), _title(grid)
    has_steps = table.has("machine", "duration") or table.has("route")
    if table.has("job") and (has_steps or matrices.numbered_pairs(table)):
        return "operations"
    if title in ("setups", "downtime"):
        return title
    has_facts = any(table.has(role) for role in _JOB_ROLES[1:])
    if title is not None and len(table.spare_columns()) > has_facts and not table.has("machine"):
        return title
    return "jobs" if table.has("job") and has_facts else "other"


def _read_shop(
    sheets: dict[str, list[Grid]], mapped: Mapped, plan: Plan, name: str, options: ReadOptions
) -> tuple[str, str | None]:
    """Reads the sheets with the operations, and gives their layout and kind."""
    kind = options.kind
    if not sheets["operations"] and len(sheets["times"]) == len(sheets["machines"]) == 1:
        choose_instance([""], options.instance, name)
        routes, times = (_job_table(sheets[key][0], mapped) for key in ("machines", "times"))
        return matrices.read_two_matrices(routes, times, plan), kind
    main = sheets["operations"] or sheets["times"] or sheets["other"] or sheets["jobs"]
    if not main:
        raise OschedError(f"{name}: no sheet has a job, a machine and a duration column")
    titles = [grid.title for grid in main]
    grid = main.pop(choose_instance(titles, options.instance, name))
    sheets["other"] += sheets["operations"] + sheets["times"] + sheets["machines"]

    table = find_table(grid, _OPERATION_ROLES, mapped)
    if table.has("route") and not table.has("machine"):
        return matrices.read_routes(_job_table(grid, mapped, "route"), plan), kind
    if not table.has("machine", "duration") and matrices.numbered_pairs(table):
        return matrices.read_pairs(_job_table(grid, mapped), plan), kind
    beside_corner = [r for r, column in table.columns.items() if column is not table.all_columns[0]]
    if set(beside_corner) <= set(_JOB_ROLES) and matrices.is_matrix(table):
        layout = matrices.read_matrix(_job_table(grid, mapped), plan)
        try:
            return layout, settle_kind(["openshop", "flowshop"], kind, name)
        except OschedError as error:
            raise OschedError(
                f"{error}. If this is no matrix of times but has a row per operation, name its "
                "job, machine and duration with columns= (--column ROLE=HEADER)"
            ) from None
    table.require_shape()
    table.columns.pop("route", None)
    has_steps = table.has("job", "order") or table.has("job", "operation")
    if kind == "flexible" and has_steps and not table.has("machine") and not table.has("duration"):
        return read_choice_matrix(table, plan), kind
    return read_operations(table, plan), kind


def _job_table(grid: Grid, mapped: Mapped, *roles: str) -> Table:
    table = find_table(grid, (*_JOB_ROLES, *roles), mapped)
    table.require_shape()
    return table

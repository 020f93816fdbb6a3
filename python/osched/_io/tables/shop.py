"""Tells the layouts apart, and reads a shop from its tables."""

from collections.abc import Mapping
from typing import Any

from osched._checks import shown
from osched._errors import OschedError
from osched._io.advice import UnsettledError, advised, merged
from osched._io.cells import Grid
from osched._io.kinds import choose_instance, require_kind
from osched._io.options import Reading, ReadOptions
from osched._io.tables import companions, matrices
from osched._io.tables.build import Builder
from osched._io.tables.columns import Mapped, find_table, has_header
from osched._io.tables.grids import is_frame, read_grids
from osched._io.tables.headers import says
from osched._io.tables.idle_options import idle_notes
from osched._io.tables.jobs import ORDER_ROLES, has_job_names, read_jobs
from osched._io.tables.labels import with_header
from osched._io.tables.layouts import job_table, read_layout
from osched._io.tables.operations import read_operations
from osched._io.tables.plan import OPERATION_ROLES, Plan
from osched._io.tables.purposes import Sheets, one_instance, title_of
from osched._io.tables.times import Times
from osched._io.tables.unread import UNREAD, require_quantity, review_columns, review_sheet
from osched._io.tables.work import Work
from osched._io.vocabulary import REMARK_TITLES, ROLES

_MOST_CAUSES = 8


def given_grids(source: Any, encoding: str | None) -> list[Grid]:
    if is_frame(source):
        return read_grids(source)
    if not isinstance(source, Mapping) or not source:
        raise OschedError(
            f"the source must be a path, a data frame or a dictionary of them, not {shown(source)}"
        )
    sheets = ((str(k), read_grids(v, encoding, f"the table {shown(k)}")) for k, v in source.items())
    return [grid._replace(title=grid.title or title) for title, grids in sheets for grid in grids]


def table_shop(grids: list[Grid], name: str, options: ReadOptions) -> Reading:
    """The shop in these grids and in the further tables of the options.

    Where an option would settle a refusal, reading starts again with a likely value for it, only
    to find what else is open. All of that is then reported at once.
    """
    options = options._replace(columns=_mapped(options.columns) or None).normalised()
    further = {
        purpose: read_grids(source, options.encoding, f"the {purpose} table")
        for purpose, source in (("setups", options.setups), ("downtime", options.downtime))
        if source is not None
    }
    errors: list[OschedError] = []
    accounts: dict[str, str] = {}
    given = options
    while len(errors) < _MOST_CAUSES:
        plan, answer = Plan(name, options), None
        try:
            reading = _read(grids, further, plan)
            if not errors and not plan.faults:
                return reading
        except OschedError as error:
            if str(error) not in map(str, errors):
                errors.append(error)
                answer = error.likely_answer if isinstance(error, UnsettledError) else None
        # A later reading rests on answers that the user has not given.
        for table in plan.tables if options is given or accounts else ():
            accounts.setdefault(table.grid.name, table.account)
        if answer is None:
            break
        options = ReadOptions(**merged(options._asdict(), answer))
    is_open = any(isinstance(error, UnsettledError) for error in errors)
    errors = [*plan.faults[:_MOST_CAUSES], *errors]
    raise advised(errors, list(accounts.values()) if is_open else [], name) from None


def _read(grids: list[Grid], further: dict[str, list[Grid]], plan: Plan) -> Reading:
    if len(grids) == 1 and (chosen := one_instance(grids[0], plan)):
        grids, plan.options = [chosen], plan.options._replace(instance=None)
    sheets = Sheets(grids, plan.mapped)
    for purpose, own in further.items():
        titled = [grid for grid in own if title_of(grid) == purpose] or own[:1]
        sheets.replace(purpose, titled, [grid for grid in own if grid not in titled])
        grids = grids + own
    plan.notes += [note for grid in grids for note in grid.notes]
    _require_mapped(grids, plan.mapped, plan.name)

    layout = _read_main(sheets, plan)
    if not plan.jobs:
        raise OschedError(f"{plan.name}: the table has no rows under its header")
    _read_companions(sheets, plan)
    for table in plan.tables:
        review_columns(table, plan)
    unused = [find_table(grid, OPERATION_ROLES, {}) for grid in sheets.take() if any(grid.rows)]
    require_quantity(unused, plan)
    for table in unused:
        review_sheet(table, plan)

    work, times = Work(plan), Times(plan)
    data = Builder(plan, times, work).model()._data
    # In a flow shop's matrix, a job may skip a machine.
    require_kind(data, None if plan.machines else plan.kind, plan.name)
    notes = [*plan.notes, *times.notes(), *idle_notes(plan, grids)]
    spelling = ", ".join(filter(None, [layout, work.account, times.account]))
    return Reading(data, spelling, tuple(notes))


def _read_main(sheets: Sheets, plan: Plan) -> str:
    """Reads the sheets with the operations, and gives their layout."""
    instance = plan.options.instance
    if instance is None and (pair := sheets.take_linked()):
        main, linked = map(plan.use, pair)
        return read_operations(main, plan, linked)
    is_pair = len(sheets.of("times")) == len(sheets.of("machines")) == 1
    if is_pair and not sheets.of("operations"):
        choose_instance([""], instance, plan.name, noun="shop")
        routes, times = (job_table(sheets.take(each)[0], plan) for each in ("machines", "times"))
        return matrices.read_two_matrices(routes, times, plan)
    grid = sheets.take_main(instance, plan.name)
    others = sheets.of("other", "machines", "times")
    return read_layout(grid, plan, is_alone=all(says(each.title, REMARK_TITLES) for each in others))


def _read_companions(sheets: Sheets, plan: Plan) -> None:
    """Setups of operations come first, since orders copy their routings with them."""
    changeovers = [g for g in sheets.take("setups") if not companions.read_extras(g, plan)]
    tables = [find_table(grid, ORDER_ROLES, plan.mapped) for grid in sheets.take("jobs")]
    for grid in sheets.of("other"):
        table = find_table(grid, ORDER_ROLES, plan.mapped) if any(grid.rows) else None
        if table and table.columns and not table.has("job") and has_job_names(table, plan):
            sheets.remove(grid)
            tables.append(table)
    for table in sorted(tables, key=lambda table: not table.has("product")):
        read_jobs(table, plan)
    for grid in changeovers:
        companions.read_setups(grid, plan)
    for grid in sheets.take("downtime"):
        companions.read_downtime(grid, plan)


def _mapped(columns: object) -> Mapped:
    if columns is None:
        return {}
    if not isinstance(columns, Mapping):
        raise OschedError(f"columns must be a dictionary from role to header, not {shown(columns)}")
    if unknown := [shown(role) for role in columns if role not in ROLES]:
        roles = ", ".join(map(repr, ROLES))
        raise OschedError(f"a column's role must be {roles}, not {' or '.join(unknown)}")
    for role, header in columns.items():
        if role in UNREAD and header is not None:
            holds, remedy = UNREAD[role]
            cause = f"a table cannot state {holds}; {remedy}"
            raise OschedError(f"no column can be the {role}: {cause}")
    return {role: None if header is None else str(header) for role, header in columns.items()}


def _require_mapped(grids: list[Grid], mapped: Mapped, name: str) -> None:
    # A matrix without a header is given one, whose first column the user may call the job.
    grids = [*grids, *(with_header(grid) for grid in grids if mapped.get("job") == "M1")]
    missing = [
        f"no column {shown(header)} to be the {role}"
        for role, header in mapped.items()
        if header is not None and not any(has_header(grid, header) for grid in grids)
    ]
    if missing:
        accounts = (find_table(g, OPERATION_ROLES, mapped).account for g in grids if any(g.rows))
        raise OschedError("\n".join([f"{name}: there is {' and '.join(missing)}", *accounts]))

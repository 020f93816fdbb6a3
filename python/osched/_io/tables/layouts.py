"""Tells which layout the sheet with the operations has."""

from osched._errors import OschedError
from osched._io.advice import UnsettledError
from osched._io.cells import Grid
from osched._io.options import ReadOptions
from osched._io.rows import NUMBER
from osched._io.tables import matrices
from osched._io.tables.columns import Mapped, Table, find_table
from osched._io.tables.guesses import has_single_rows, has_steps, runs_of, unknown_columns
from osched._io.tables.headers import meaning_of, says
from osched._io.tables.labels import lacks_job_names, stem_of, upright, with_header, with_row_names
from osched._io.tables.operations import OPERATION_ROLES, read_choice_columns, read_operations
from osched._io.tables.plan import JOB_ROLES, Plan, natural_key
from osched._io.tables.routes import read_route_lists, read_routes, route_lists


def read_layout(
    given: Grid, plan: Plan, name: str, options: ReadOptions, *, is_alone: bool
) -> tuple[str, str | None]:
    """Adds the jobs, and gives the layout, and the kind that the shop must still be held to.

    `is_alone` says that no other sheet is left unread.
    """
    kind, mapped, grid = options.kind, options.columns or {}, with_header(upright(given))
    is_bare = grid.first_row < given.first_row
    table = find_table(grid, OPERATION_ROLES, mapped)
    has_numbers = table.has("job", "order") or table.has("job", "operation")
    if lists := route_lists(table, kind):
        return read_route_lists(job_table(grid, mapped, plan), *lists, plan), kind
    if table.has("route") and not table.has("machine"):
        return read_routes(job_table(grid, mapped, plan, "route"), plan), kind
    if not table.has("machine", "duration") and matrices.numbered_steps(table):
        if has_numbers and not has_single_rows(table, table.columns["job"]):
            return read_choice_columns(plan.use(table), plan), kind
        return matrices.read_pairs(job_table(grid, mapped, plan), plan), kind
    if _is_matrix(table, kind, is_bare=is_bare):
        table = job_table(grid, mapped, plan)
        layout = matrices.read_matrix(table, plan, are_choices=kind == "flexible")
        return layout + ", without a header" * is_bare, _matrix_kind(plan, kind, name)
    has_times_on_top = any(NUMBER.fullmatch(str(column.header)) for column in table.all_columns)
    if is_bare or (has_times_on_top and not table.columns):
        raise OschedError(
            f"{name}: the table has no header, and seems to have a row per operation; put one such "
            "as job,machine,duration above it or, if it is a matrix of times, the machines' names"
        )
    table.columns.pop("route", None)
    if kind == "flexible" and has_numbers and not any(map(table.has, ("machine", "duration"))):
        return read_choice_columns(plan.use(table), plan), None
    is_plain = not unknown_columns(table) and not any(map(table.has, ("machine", "operation")))
    if not table.has("job") and (table.is_declined("job") or (is_plain and table.has("duration"))):
        if is_plain and table.all_columns[0].header is None:
            table.columns["job"] = table.all_columns[0]
        else:
            table = with_row_names(table, OPERATION_ROLES, "job")
    return read_operations(plan.use(table), plan, kind, is_alone=is_alone), kind


def job_table(grid: Grid, mapped: Mapped, plan: Plan, *more_roles: str) -> Table:
    """A table with a row per job, whose jobs are numbered if it does not name them."""
    roles = (*JOB_ROLES, *more_roles)
    table = find_table(grid, roles, mapped)
    first, *others = table.all_columns
    of_steps = {column.place for step in matrices.numbered_steps(table) for column in step.values()}
    is_first_read = first.place in of_steps or any(
        column is first and (role == "route" or table.has_numbers(first))
        for role, column in table.columns.items()
    )
    is_matrix = not of_steps and not table.has("route")
    if table.has("job") or not (is_first_read or (is_matrix and lacks_job_names(table))):
        return plan.use(table)
    is_like_others = any(stem_of(first.header) == stem_of(other.header) for other in others)
    if not (is_first_read or is_like_others or "job" in mapped):
        plan.notes.append(
            f"{grid.name}: no column names the jobs, so {first.label} is taken for times; "
            "if it names them, head it 'job'"
        )
    label = "machine" if matrices.are_jobs(table.all_columns) else "job"
    return plan.use(with_row_names(table, roles, label))


def _is_matrix(table: Table, kind: str | None, *, is_bare: bool) -> bool:
    """Whether it has a time per machine in each row, as far as its headers and cells show."""
    corner, *others = table.all_columns
    beside = (pair for pair in table.columns.items() if pair[1] is not corner)
    if any(role not in JOB_ROLES and not meaning_of(c.header).is_total for role, c in beside):
        return False
    columns = [column for column in table.spare_columns() if column is not corner]
    cells = [entry for c in columns for row in table.rows[:50] if not (entry := c.at(row)).is_blank]
    if 2 * sum(entry.name[:1].isdigit() for entry in cells) <= len(cells):
        return False
    labels = [corner.at(row).name for row in table.rows]
    are_numbers = 2 * sum(label[:1].isdigit() for label in labels) > len(labels)
    if are_numbers and table.columns.get("duration") is corner:
        return labels == [str(number + 1) for number in range(len(labels))]
    stems = {stem_of(column.header) for column in others}
    if len(others) > 1 and len(stems) == 1 and not is_bare:
        return True
    if not (table.has("job") and has_single_rows(table, table.columns["job"])) and has_steps(table):
        return False
    # Words under an unknown header may be the machines of a row per operation.
    if kind is None and not all(
        table.has_numbers(c) for c in unknown_columns(table) if c is not corner
    ):
        return False
    if 10 * len(set(labels)) > 9 * len(labels):
        return True
    # Names cannot repeat, but times can.
    is_like_others = table.is_declined("job") or stem_of(corner.header) in stems
    return are_numbers and not table.has("job") and (is_like_others or not runs_of(table, corner))


def _matrix_kind(plan: Plan, kind: str | None, name: str) -> str:
    # The stages of a flexible flow shop are no choices.
    has_stages = any(says(machine.name, r"^stage") for machine in plan.machines)
    kinds = ["flowshop", "openshop", *["flexible"] * (not has_stages)]
    if kind not in kinds:
        machines = ", ".join(repr(machine.name) for machine in plan.machines[:20])
        fit = (
            f", not {kind}" if kind else "; say which it is with kind= (--kind on the command line)"
        )
        raise UnsettledError(
            f"{name}: the contents fit openshop and flowshop{fit}. They are a matrix of times on "
            f"the machines {machines}, which each job visits in that order in a flow shop, and in "
            "any order in an open shop"
            + ". In a flexible shop, each job runs on just one of them"
            * (not has_stages),
            *({"kind": each} for each in kinds),
        )
    names = [machine.name for machine in plan.machines]
    is_numbered = len(set(map(stem_of, names))) == 1
    if kind == "flowshop" and is_numbered and names != sorted(names, key=natural_key):
        order = ", ".join(map(repr, names[:20]))
        plan.notes.append(
            f"{name}: the jobs visit the machines as they stand, in the order {order}"
        )
    return kind

"""Tells which layout the sheet with the operations has."""

from osched._errors import OschedError
from osched._io.advice import UnsettledError
from osched._io.cells import Grid
from osched._io.rows import NUMBER
from osched._io.tables import matrices
from osched._io.tables.columns import Table, find_table
from osched._io.tables.guesses import has_single_rows, has_steps, runs_of, unknown_columns
from osched._io.tables.headers import says
from osched._io.tables.labels import lacks_job_names, stem_of, upright, with_header, with_row_names
from osched._io.tables.operations import read_choice_columns, read_operations, require_columns
from osched._io.tables.plan import JOB_ROLES, OPERATION_ROLES, Plan, natural_key
from osched._io.tables.routes import read_route_lists, read_routes, route_lists


def read_layout(given: Grid, plan: Plan, *, is_alone: bool) -> str:
    """Adds the jobs, and gives the layout. `is_alone` says that no other sheet is left unread."""
    kind, grid = plan.kind, with_header(upright(given))
    is_bare = grid.first_row < given.first_row
    table = find_table(grid, OPERATION_ROLES, plan.mapped)
    has_numbers = table.has("job", "order") or table.has("job", "operation")
    if lists := route_lists(table, kind):
        return read_route_lists(job_table(grid, plan), *lists, plan)
    if table.has("route") and not table.has("machine"):
        return read_routes(job_table(grid, plan, "route"), plan)
    if not table.has("machine", "duration") and matrices.numbered_steps(table):
        if has_numbers and not has_single_rows(table, table.columns["job"]):
            return read_choice_columns(plan.use(table), plan)
        return matrices.read_pairs(job_table(grid, plan), plan)
    if _is_matrix(table, kind, is_bare=is_bare):
        layout = matrices.read_matrix(job_table(grid, plan), plan)
        _require_matrix_kind(plan)
        return layout + ", without a header" * is_bare
    has_times_on_top = any(NUMBER.fullmatch(str(column.header)) for column in table.all_columns)
    if is_bare or (has_times_on_top and not table.columns):
        raise OschedError(
            f"{plan.name}: the table has no header, and seems to have a row per operation; put one "
            "such as job,machine,duration above it or, if it is a matrix of times, the machines' "
            "names"
        )
    table.columns.pop("route", None)
    if kind == "flexible" and has_numbers and not table.has_any("machine", "duration"):
        # The kind has chosen the layout, even if no row has a choice.
        plan.kind = None
        return read_choice_columns(plan.use(table), plan)
    is_plain = not unknown_columns(table) and not table.has_any("machine", "operation")
    if not table.has("job") and (table.is_declined("job") or (is_plain and table.has("duration"))):
        if is_plain and table.all_columns[0].header is None:
            table.columns["job"] = table.all_columns[0]
        else:
            table = with_row_names(table, OPERATION_ROLES, "job")
    require_columns(plan.use(table), kind, is_alone=is_alone)
    return read_operations(table, plan)


def job_table(grid: Grid, plan: Plan, *more_roles: str) -> Table:
    """A table with a row per job, whose jobs are numbered if it does not name them."""
    roles = (*JOB_ROLES, *more_roles)
    table = find_table(grid, roles, plan.mapped)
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
    if not (is_first_read or is_like_others or "job" in plan.mapped):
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
    if any(role not in JOB_ROLES and not c.meaning.is_total for role, c in beside):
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
    unknown = (column for column in unknown_columns(table) if column is not corner)
    if kind is None and not all(map(table.has_numbers, unknown)):
        return False
    if 10 * len(set(labels)) > 9 * len(labels):
        return True
    # Names cannot repeat, but times can.
    is_like_others = table.is_declined("job") or stem_of(corner.header) in stems
    return are_numbers and not table.has("job") and (is_like_others or not runs_of(table, corner))


def _require_matrix_kind(plan: Plan) -> None:
    kind, names = plan.kind, [machine.name for machine in plan.machines]
    listed = ", ".join(map(repr, names[:20]))
    # The stages of a flexible flow shop are no choices.
    may_be_choices = not any(says(name, r"^stage") for name in names)
    kinds = ["flowshop", "openshop", *["flexible"] * may_be_choices]
    if kind not in kinds:
        question = "; say which it is with kind= (--kind on the command line)"
        fit = f", not {kind}" if kind else question
        flexible = ". In a flexible shop, each job runs on just one of them" * may_be_choices
        raise UnsettledError(
            f"{plan.name}: the contents fit openshop and flowshop{fit}. They are a matrix of times "
            f"on the machines {listed}, which each job visits in that order in a flow shop, and in "
            f"any order in an open shop{flexible}",
            *({"kind": each} for each in kinds),
        )
    is_numbered = len(set(map(stem_of, names))) == 1
    if kind == "flowshop" and is_numbered and names != sorted(names, key=natural_key):
        note = f"{plan.name}: the jobs visit the machines as they stand, in the order {listed}"
        plan.notes.append(note)

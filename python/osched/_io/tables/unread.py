"""Reviews the columns and sheets that are not read, so that none that changes the work is lost."""

import re
from collections.abc import Iterator

from osched._checks import shown
from osched._errors import OschedError
from osched._io import vocabulary
from osched._io.advice import UnsettledError, mapping_advice, naming, omitting_advice, role_advice
from osched._io.tables.columns import Column, Entry, Table, labels_of
from osched._io.tables.headers import WHOLE_LOT, is_bare_label, meaning_of, plain_text, says
from osched._io.tables.plan import Plan, Step
from osched._io.vocabulary import WORK_ROLES

# What each kind of column that is never read seems to hold, and what to do instead.
UNREAD = {
    "lag": ("times between operations", "in Python, leave it out and use Model.add_precedence"),
    "predecessor": ("precedences", "in Python, leave it out and use Model.add_precedence"),
    "rate": ("rates of work", "put the time per piece in its place"),
    "capacity": ("numbers of machines or people", "name each of them, as in 'Saw 1 | Saw 2'"),
}
# The value with which such a column changes nothing.
_NEUTRAL = {"capacity": r"1", "rate": r"100 ?%", "predecessor": r"\[\]|\{\}"}
_ALTERNATE = r"^(?:alt|ausweich)"
_ZERO = r"[0.,:]+(?: ?[a-z]+)?"
_DATE_LIKE = re.compile(r"\d{1,4}[-./]\d\d?[-./]\d{1,4}")


def sign_of(column: Column) -> str | None:
    """The role that a word in its header hints at."""
    is_remark = column.says(vocabulary.REMARK) and not column.says("customer|client|kunde")
    if is_remark or column.says(vocabulary.OUTCOME):
        return None
    # The last signs are the most particular: "base quantity" is no quantity.
    signs = reversed(vocabulary.SIGNS.items())
    role = next((role for role, sign in signs if column.says(sign)), None)
    return None if role != "predecessor" and column.says(vocabulary.NO_AMOUNT) else role


def holds_units(table: Table, column: Column) -> bool:
    """Whether it has units of time, and not those of a quantity or of a plant."""
    if not column.says(vocabulary.UNIT_HEADER):
        return False
    texts = {plain_text(entry.name) for entry in table.filled(column)}
    units = vocabulary.UNIT_WORDS.keys()
    # A lone "m" may be metres.
    sure = units if column.says(vocabulary.TIME) else units - {"m"}
    count = sum(bool(units & set(text.split())) for text in texts)
    return 2 * count >= len(texts) and any(sure & set(text.split()) for text in texts)


def review_columns(table: Table, plan: Plan) -> None:
    """Refuses a column that plainly changes the work, and warns of one that may."""
    harmless = []
    for column in filter(table.is_filled, table.spare_columns()):
        role = None if _is_past_wait(table, column, plan) else _role_of(table, column)
        is_declined = column.place in table.left_out or (role and table.is_declined(role))
        if is_declined or table.has("start") or _is_measured(table, column):
            harmless.append(column)
        elif role in UNREAD and _has_effect(table, column, role, plan):
            raise _unread_error(table, column, role)
        elif role in ("setup", "quantity") and _could_be_read(table, column, role, plan):
            raise UnsettledError(
                f"{table.place}: {column.label} may be the {role}, which changes the work; if it "
                f"is, {role_advice(role)}",
                naming(role, column.header),
            )
        elif table.has("alternatives") and column.says(_ALTERNATE) and _may_be_work(table, column):
            raise OschedError(
                f"{table.place}: {column.label} seems to hold the times on the alternatives; "
                "put them after the first machine's time, as in 4 | 6, and delete the column"
            )
        elif role not in UNREAD and _may_be_work(table, column):
            plan.warn(
                f"{table.grid.name}: the column {column.label} is not used, though it may "
                "change the work; the plan is as if it were not there"
            )
        else:
            harmless.append(column)
    weights = None if "weight" in table.mapped else table.columns.get("weight")
    if weights and weights.says("prio") and table.is_filled(weights):
        plan.notes.append(
            f"{table.grid.name}: {weights.label} is taken for the weight, so a higher number "
            f"matters more; {omitting_advice('weight')}"
        )
    if table.has("setup", "family") and not plan.setups:
        plan.notes.append(
            f"{table.grid.name}: {table.columns['setup'].label} is added to every operation, even "
            "after one of its own family; for setups between families, give a table of setups"
        )
    if harmless:
        plan.notes.append(f"{table.grid.name}: columns not used: {labels_of(harmless)}")


def _is_measured(table: Table, column: Column) -> bool:
    """Whether it is such as "Actual duration", beside the planned one."""
    subject, count = re.subn(vocabulary.MEASURED, "", plain_text(column.header))
    return bool(count) and any(map(table.has, meaning_of(subject).ranks))


def _is_past_wait(table: Table, column: Column, plan: Plan) -> bool:
    """Beside other outcomes, or without a next operation, a wait is no rule."""
    return column.says(r"^wait") and (
        any(other.says(vocabulary.OUTCOME) for other in table.all_columns)
        or all(len(job.steps) == 1 for job in plan.jobs.values())
    )


def require_quantity(unused: list[Table], plan: Plan) -> None:
    """Beside a time per piece, a column of numbers that is not read may be the quantity."""
    main = plan.tables[0]
    times = next((c.duration.column for c in plan.choices() if c.duration.column.pieces), None)
    if not times or "quantity" in main.mapped or any(t.has("quantity") for t in plan.tables):
        return
    for table in unused:
        if table.has("quantity") and not table.has("machine"):
            raise OschedError(
                f"{table.place}: {times.label} is per piece, but nothing says which job each "
                f"{table.columns['quantity'].label} is for; add a column "
                + main.columns["job"].label
            )
    for table in (table for table in plan.tables if table.has("job")):
        for column in table.spare_columns():
            is_known = column.meaning.ranks or column.says(vocabulary.REMARK)
            is_other = is_known or is_bare_label(column.header) or _may_be_work(table, column)
            if not is_other and _has_amounts(table, column):
                raise UnsettledError(
                    f"{table.place}: {times.label} is per piece, and {column.label} may be the "
                    f"quantity; if it is, {mapping_advice('quantity')}, and if each job is one "
                    "piece, give None (--column quantity=)",
                    naming("quantity", column.header),
                )


def review_sheet(table: Table, plan: Plan) -> None:
    """Says that a sheet is not used, and loudly if it seems to bear on the plan."""
    note = f"{table.grid.name} is not used"
    if table.has("job", "machine", "duration") or table.has("job", "route"):
        plan.notes.append(note)
        return
    # What it says of the shop's machines would be lost.
    if table.has("machine") and not table.has("job"):
        table.columns.pop("quantity", None)
        for column in table.spare_columns():
            role = _role_of(table, column)
            is_open = role in ("capacity", "rate") and not plan.tables[0].is_declined(role)
            if role and is_open and _has_effect(table, column, role, plan):
                raise _unread_error(table, column, role)
    link = plain_text(plan.tables[0].columns["job"].header)
    has_link = any(plain_text(column.header) == link for column in table.all_columns)
    has_work = any(sign_of(column) or _may_be_work(table, column) for column in table.all_columns)
    if has_link or has_work or says(table.grid.title, vocabulary.UNREAD_TITLES):
        columns = labels_of(table.all_columns)
        plan.warn(f"{note}, though it may change the work; it has the columns {columns}")
    else:
        plan.notes.append(note)


def _role_of(table: Table, column: Column) -> str | None:
    """The role that its header hints at beside the table's other columns."""
    role, duration = sign_of(column), table.columns.get("duration")
    if table.has("job") and plain_text(column.header) in ("after", "before", "nach"):
        return "predecessor"
    # An order of several lots takes the time of a lot several times.
    is_per_lot = duration and duration.pieces == WHOLE_LOT and not duration.meaning.is_total
    if is_per_lot and table.has("quantity") and column.says("size|grosse|taille|tamano"):
        return "rate"
    # On a sheet with a row per machine, a quantity counts the machines.
    if table.has("machine") and not table.has_any("job", "duration"):
        is_count = role == "quantity" or "quantity" in column.meaning.ranks
        return "capacity" if is_count or column.says(vocabulary.MACHINE_COUNT) else role
    return role


def _telling(table: Table, column: Column, role: str) -> Iterator[Entry]:
    # A longest wait of 0 allows none.
    neutral = "" if column.says(r"\bmax") else _NEUTRAL.get(role, _ZERO)
    return (entry for entry in table.filled(column) if not re.fullmatch(neutral, entry.name))


def _has_effect(table: Table, column: Column, role: str, plan: Plan) -> bool:
    if not any(_telling(table, column, role)):
        return False
    is_link = role == "predecessor"
    return not _restates_routes(column, plan) if is_link else _has_amounts(table, column)


def _restates_routes(column: Column, plan: Plan) -> bool:
    """Whether each operation names just the one before it in its job, or each just the next."""
    if any(choice.machine.column.grid is not column.grid for choice in plan.choices()):
        return False

    def names(step: Step, other: Step | None, route: list[Step]) -> bool:
        entries = [column.at(choice.machine.row) for choice in step.choices]
        given = {entry.name for entry in entries if not entry.is_blank}
        if other is None:
            return given <= {"0", "-1", "[]"} - {each.name for each in route}
        return bool(given) and given <= {other.name, other.number and other.number.name}

    is_successor = column.says(r"suc|nachfolg")
    for job in plan.jobs.values():
        route = job.steps[::-1] if is_successor else job.steps
        others = [None, *route]
        if not all(names(step, other, route) for step, other in zip(route, others, strict=False)):
            return False
    return True


def _unread_error(table: Table, column: Column, role: str) -> UnsettledError:
    holds, remedy = UNREAD[role]
    example = shown(next(_telling(table, column, role)).value)
    if role == "predecessor" and not table.has("order") and table.has_numbers(column):
        remedy += f". If it only numbers each job's steps, {mapping_advice('order')}"
    # In a matrix, every other column of numbers is a machine.
    rename = ", or rename it if it is a machine" if table.taken else ""
    return UnsettledError(
        f"{table.place}: {column.label} seems to hold {holds}, such as {example}, which a table "
        f"cannot state; {remedy}{rename}. Only if the plan may ignore it, leave it out with "
        f"columns={{{role!r}: None}} (--column {role}= on the command line)",
        waiver=naming(role, None),
    )


def _could_be_read(table: Table, column: Column, role: str, plan: Plan) -> bool:
    is_open = not any(each.has(role) for each in plan.tables) and role not in table.mapped
    return is_open and table.has("job") and _has_amounts(table, column)


def _may_be_work(table: Table, column: Column) -> bool:
    meaning = column.meaning
    is_moment = meaning.ranks.keys() & {"start", "end"}
    if is_moment or column.says(f"{vocabulary.REMARK}|{vocabulary.OUTCOME}"):
        return False
    if column.says(vocabulary.FURTHER_RESOURCE) or holds_units(table, column):
        return True
    first = next(table.filled(column), None)
    if first and says(first.name, f"^{vocabulary.PER} (?:{vocabulary.PIECE}|{vocabulary.LOT})$"):
        return True
    has_role = meaning.ranks.keys() & {*WORK_ROLES, "quantity"} or sign_of(column)
    is_time = meaning.unit or column.says(vocabulary.FURTHER_TIME)
    return bool(has_role or is_time) and _has_amounts(table, column)


def _has_amounts(table: Table, column: Column) -> bool:
    first = next(table.filled(column), None)
    return first is not None and not _DATE_LIKE.match(first.name) and table.has_numbers(column)

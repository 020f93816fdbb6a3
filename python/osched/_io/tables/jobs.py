"""What a table with a row per job says of each, and how orders find their routings."""

from collections.abc import Iterator
from dataclasses import replace

from osched._checks import shown
from osched._errors import OschedError
from osched._io.cells import MOST_ROWS
from osched._io.tables.columns import Column, Entry, Table
from osched._io.tables.headers import is_bare_label, key_of
from osched._io.tables.plan import JOB_FACTS, JOB_ROLES, Names, Order, Plan
from osched._text import first_few

ORDER_ROLES = ("job", "product", *JOB_ROLES[1:])
_MOST_LISTED = 5


def job_rows(table: Table, plan: Plan) -> Iterator[tuple[Entry, int]]:
    """The name of each job and its row. The first column holds the names, if no other does."""
    if not table.has("job"):
        table.columns["job"] = table.all_columns[0]
    seen: set[str] = set()
    for row in table.rows:
        name = table.columns["job"].at(row)
        if name.value is None:
            raise name.error("names no job")
        if name.is_total:
            plan.skip_totals(table, row)
        elif name.key in seen:
            raise name.error("has a second row, though this table has one row per job")
        else:
            seen.add(name.key)
            yield name, row


def add_facts(job: Order, table: Table, row: int) -> None:
    """Adds what a row says of a whole job, whose steps are known."""
    for role, entry in table.entries(row, JOB_ROLES[1:]).items():
        if role in JOB_FACTS:
            job.add_fact(role, entry)
        elif role == "quantity":
            require_own_quantity(entry, table.columns["job"])
            job.quantities.append(entry)
        elif role == "family":
            for step in job.steps:
                step.family = step.family or entry
        elif len(job.steps) == 1:
            job.steps[0].choices = [choice.with_extra(entry) for choice in job.steps[0].choices]
        elif entry.name != "0":
            raise entry.error(
                f"is one {role} for a job of several operations, so it may be for each or for "
                f"one; give each its own column, such as '{role} 1' beside 'time 1' or "
                f"'{role} saw' beside 'saw'. If the column is a machine, rename it"
            )


def require_own_quantity(quantity: Entry, names: Column) -> None:
    """A cell that is merged over several jobs may be their sum."""
    if origin := names.grid.merged.get((quantity.row, quantity.column.place)):
        name = names.at(quantity.row)
        if name.value is not None and name.key != names.at(origin[0]).key:
            raise quantity.error("is merged over several jobs; give each its own quantity")


def read_jobs(table: Table, plan: Plan) -> None:
    """A row of facts per job, or a row per order with the product whose routing it follows."""
    if products := _product_column(plan.use(table), plan):
        _read_orders(table, products, plan)
        return
    table.columns.pop("product", None)
    if table.columns.keys() == {"job"}:
        return
    for name, row in job_rows(table, plan):
        if plan.job_names.get(name) is None:
            raise name.error("is a job without operations; add them, or delete the row")
        add_facts(plan.job(name), table, row)
    listed = {name.key for name in table.filled(table.columns["job"])}
    others = [shown(name) for name, job in plan.jobs.items() if job.name.key not in listed]
    if others and table.has("quantity"):
        missing = first_few(others, _MOST_LISTED)
        plan.warn(f"{table.grid.name} has no row for {missing}, but all jobs are planned")


def has_job_names(table: Table, plan: Plan) -> bool:
    """Gives the role to a column that has the jobs' names under another header, if there is one."""
    for column in table.spare_columns():
        names = list(table.filled(column))
        # Numbers may agree by chance.
        if names and all(plan.job_names.get(name) and not name.name.isdigit() for name in names):
            table.columns["job"] = column
            return True
    return False


def _product_column(table: Table, plan: Plan) -> Column | None:
    """The column that names the jobs of the operations, where another one names the rows."""
    names, routed = table.columns["job"], plan.tables[0].columns["job"]

    def is_known(column: Column) -> bool:
        return any(plan.job_names.get(entry) for entry in table.filled(column))

    if table.has("product") and is_known(table.columns["product"]):
        # Orders and products may both be numbered from 1, so the headers count first.
        is_by_product = "product" in routed.meaning.ranks or "product" in table.mapped
        is_other = key_of(names.header) != key_of(routed.header)
        if not plan.has_orders and is_other and (is_by_product or not is_known(names)):
            return table.columns["product"]
    keys = [entry.key for entry in table.filled(names)]
    labels = [c for c in table.spare_columns() if "job" in c.meaning.ranks]
    labels += [column for column in table.spare_columns() if is_bare_label(column.header)]
    is_product = "product" in names.meaning.ranks or "job" in table.mapped
    if len(set(keys)) < len(keys) and labels and is_product:
        table.columns |= {"job": labels[0], "product": names}
        return names
    return None


def _read_orders(table: Table, products: Column, plan: Plan) -> None:
    """Each order becomes a job, with a copy of its product's operations."""
    routings, routing_names = plan.jobs, plan.job_names
    plan.jobs, plan.job_names, plan.has_orders = {}, Names(plan.notes), True
    unused, count = dict.fromkeys(routings), 0
    for name, row in job_rows(table, plan):
        product = products.at(row)
        if (known := routing_names.get(product)) is None:
            raise product.error(f"has no operations in {plan.tables[0].grid.name}; add them")
        routing, job = routings[known], plan.job(name)
        unused.pop(known, None)
        if (count := count + len(routing.steps)) > MOST_ROWS:
            raise OschedError(f"{table.grid.name}: past the limit of {MOST_ROWS:,} operations")
        job.steps = [replace(step) for step in routing.steps]
        job.facts = {role: list(entries) for role, entries in routing.facts.items()}
        job.quantities, job.product = list(routing.quantities), routing.name
        add_facts(job, table, row)
    if unused:
        listed = first_few(list(map(shown, unused)), _MOST_LISTED)
        plan.notes.append(f"{plan.tables[0].grid.name}: not used, as no order is for: {listed}")

"""Tells the sheets of a workbook apart by their columns and their names."""

from itertools import permutations

from osched._errors import OschedError
from osched._io.advice import UnsettledError
from osched._io.cells import Grid
from osched._io.kinds import choose_instance
from osched._io.tables.columns import Mapped, Table, find_table, has_header, labels_of
from osched._io.tables.headers import says
from osched._io.tables.links import completes
from osched._io.tables.matrices import numbered_steps
from osched._io.tables.plan import JOB_ROLES, OPERATION_ROLES, Plan
from osched._io.vocabulary import INSTANCE, TITLES

_MOST_LISTED = 8
_MOST_LINKED = 30


def title_of(grid: Grid) -> str | None:
    """What a sheet's name says that it holds."""
    return next((purpose for purpose, parts in TITLES.items() if says(grid.title, parts)), None)


def one_instance(grid: Grid, plan: Plan) -> Grid | None:
    """The rows of the chosen shop, if a column such as "Instance" tells several apart."""
    if not any(says(cell, INSTANCE) for row in grid.top_rows() for cell in grid.rows[row]):
        return None
    table = find_table(grid, OPERATION_ROLES, plan.mapped)
    column = next((c for c in table.spare_columns() if c.says(INSTANCE)), None)
    if column is None or not table.has("job"):
        return None
    shops = {row: column.at(row).name for row in table.rows}
    jobs = {(shop, table.columns["job"].at(row).name) for row, shop in shops.items()}
    if "" in shops.values() or len({job for _, job in jobs}) == len(jobs):
        return None
    names = list(dict.fromkeys(shops.values()))
    chosen = names[choose_instance(names, plan.options.instance, plan.name)]
    rows = [row if shops.get(k, chosen) == chosen else [] for k, row in enumerate(grid.rows)]
    return grid._replace(rows=rows)


class Sheets:
    """Grids by what they hold. Each is taken out when it is read."""

    def __init__(self, grids: list[Grid], mapped: Mapped) -> None:
        self._all, self._mapped = grids, mapped
        purposes = ["operations"] if len(grids) == 1 else [self._purpose(grid) for grid in grids]
        self._left = list(zip(purposes, grids, strict=True))

    def of(self, *purposes: str) -> list[Grid]:
        """Those that are left and hold one of these; without any, all that are left."""
        return [grid for purpose, grid in self._left if purpose in purposes or not purposes]

    def take(self, *purposes: str) -> list[Grid]:
        """The same, which are then no longer left."""
        grids = self.of(*purposes)
        self.remove(*grids)
        return grids

    def replace(self, purpose: str, grids: list[Grid], unused: list[Grid]) -> None:
        """A further file stands in for the sheets of one purpose."""
        self._left = [("unused" if own == purpose else own, grid) for own, grid in self._left]
        self._left += [(purpose, grid) for grid in grids] + [("unused", grid) for grid in unused]

    def take_linked(self) -> tuple[Table, Table] | None:
        """The only two sheets that state the operations between them, if no one sheet does."""
        grids = [grid for grid in self.of("other", "jobs", "machines", "times") if any(grid.rows)]
        if self.of("operations") or len(grids) > _MOST_LINKED:
            return None
        tables = list(map(self._table, grids))
        pairs = [(main, other) for main, other in permutations(tables, 2) if completes(main, other)]
        pairs = [pair for pair in pairs if pair[0].has("machine")] or pairs
        if len(pairs) != 1:
            return None
        self.remove(*(table.grid for table in pairs[0]))
        return pairs[0]

    def remove(self, *grids: Grid) -> None:
        self._left = [pair for pair in self._left if all(pair[1] is not grid for grid in grids)]

    def take_main(self, instance: str | int | None, name: str) -> Grid:
        """The sheet with the operations."""
        named = [grid for grid in self._all if grid.title == instance]
        fitting = named or self._fitting(is_chosen=instance is not None)
        if instance is None and len(fitting) > 1:
            raise self._which_sheet(fitting, name)
        if not fitting:
            raise OschedError(f"{name}: no sheet has a job, a machine and a duration column")
        titles = [grid.title for grid in fitting]
        main = fitting[choose_instance(titles, instance, name, noun="sheet")]
        if not named and str(instance).isdecimal() and len(fitting) < len(self._all):
            self._require_same_place(main, str(instance), name)
        self.remove(main)
        # A list of setups by job and machine has the columns of operations.
        for place, (purpose, grid) in enumerate(self._left):
            if purpose == "operations" and title_of(grid) == "setups" != title_of(main):
                self._left[place] = "setups", grid
        return main

    def _require_same_place(self, main: Grid, number: str, name: str) -> None:
        """A number may count all the sheets, or only those with operations."""
        by_place = {str(place): grid for place, grid in enumerate(self._all, 1)}.get(number)
        if by_place and by_place is not main and any(by_place is g for g in self.of("operations")):
            raise UnsettledError(
                f"{name}: sheet {number} is {by_place.title!r}, but {main.title!r} among those "
                "with operations; choose one by its name",
                {"instance": by_place.title},
                {"instance": main.title},
            )

    def _fitting(self, *, is_chosen: bool) -> list[Grid]:
        if grids := self.of("operations"):
            if is_chosen:
                return grids
            headers = list(filter(None, self._mapped.values()))
            grids = [g for g in grids if all(has_header(g, h) for h in headers)] or grids
            return [g for g in grids if title_of(g) not in ("setups", "downtime")] or grids
        others = [grid for grid in self.of("other", "jobs", "machines") if any(grid.rows)]
        timed = [grid for grid in others if self._table(grid).has("duration")]
        likely = self.of("times") or timed or self.of("other") or others
        return [grid for grid in likely if any(grid.rows)]

    def _which_sheet(self, grids: list[Grid], name: str) -> UnsettledError:
        tables = map(self._table, grids[:_MOST_LISTED])
        listed = (f"{table.grid.title!r} ({labels_of(table.all_columns)})" for table in tables)
        more = f" and {len(grids) - _MOST_LISTED} more" if len(grids) > _MOST_LISTED else ""
        return UnsettledError(
            f"{name}: the operations may be on any of {len(grids)} sheets, {', '.join(listed)}"
            f"{more}; name one with instance= (--instance on the command line)",
            *({"instance": grid.title} for grid in grids),
        )

    def _table(self, grid: Grid) -> Table:
        return find_table(grid, OPERATION_ROLES, self._mapped)

    def _purpose(self, grid: Grid) -> str:
        if not any(grid.rows):
            return "other"
        # The header is enough to tell, so the rows of a long sheet are spared.
        table, title = self._table(grid._replace(rows=grid.rows[:200])), title_of(grid)
        has_steps = table.has("machine", "duration") or table.has("route")
        if table.has("job") and (has_steps or numbered_steps(table)):
            return "operations"
        if title in ("setups", "downtime"):
            return title
        is_keyed = table.has_any("machine", "order", "operation")
        if table.has("setup") and is_keyed and not table.has("duration"):
            return "setups"
        has_facts = table.has_any(*JOB_ROLES[1:])
        if title and len(table.spare_columns()) > has_facts and not table.has("machine"):
            return title
        # A list of orders names each with its product, and has nothing of an operation.
        labels = [column for column in table.all_columns if "job" in column.meaning.ranks]
        has_orders = len(labels) > 1 and not table.has_any("machine", "duration", "operation")
        return "jobs" if table.has("job") and (has_facts or has_orders) else "other"

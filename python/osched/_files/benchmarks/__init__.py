"""Tells the spellings of benchmark files apart."""

import re

from osched._errors import OschedError
from osched._files.benchmarks import listings, matrices, variants
from osched._files.benchmarks.plain import Shop, plain_shop
from osched._files.kinds import choose_instance, require_kind
from osched._files.rows import Row, number_rows

_SIZES = re.compile(r"(?:\s|#.*\n)*\d+[^\S\n]+\*?\d[\d. \t]*[\n#]")
# They come only after the plain spellings have failed, so that those cost no more for them.
_RARER = (
    matrices.bare_matrices,
    matrices.unmarked_bounds,
    variants.family_setups,
    variants.earliness_costs,
)


def opens_with_sizes(text: str) -> bool:
    """Whether the first line that is no comment has only numbers, as no table's header does."""
    return _SIZES.match(text, 0, 4096) is not None


def benchmark_shop(text: str, path: str, kind: str | None, instance: str | int | None) -> Shop:
    """The shop in a text, or one of its shops."""
    rows = number_rows(text, path)
    if not rows:
        raise OschedError(f"{path}: the file is empty; it must start with a line `jobs machines`")
    if len(rows[0].numbers) not in (2, 3) or any(row.caption for row in rows):
        return _with_words(rows, text, path, kind, instance)
    if instance is not None:
        choose_instance([""], instance, path)
    return _of_numbers(rows, text, path, kind)


def _of_numbers(rows: list[Row], text: str, path: str, kind: str | None) -> Shop:
    try:
        return plain_shop(rows, path, kind)
    except OschedError:
        for reader in _RARER:
            if shop := reader(rows, text, path, kind):
                require_kind(shop.data, kind, path)
                return shop
        raise


def _with_words(
    rows: list[Row], text: str, path: str, kind: str | None, instance: str | int | None
) -> Shop:
    if named := listings.named_instances(rows):
        index = choose_instance([name for name, _ in named], instance, path)
        shop = plain_shop(listings.instance_numbers(named[index][1]), path, kind)
        return shop._replace(spelling=f"OR-Library's listing, instance {named[index][0]}")
    if sections := matrices.taillard_sections(rows):
        index = choose_instance([""] * len(sections), instance, path)
        shop = matrices.taillard_shop(sections[index], path, kind)
        which = f", instance {index + 1} of {len(sections)}" if len(sections) > 1 else ""
        return shop._replace(spelling=shop.spelling + which)
    choose_instance([""], instance, path)
    for reader in (matrices.marked_bounds, variants.time_lags, listings.ruled_table):
        if found := reader(rows, text, path, kind):
            require_kind(found.data, kind, path)
            return found
    return plain_shop([row.parsed() for row in rows], path, kind)

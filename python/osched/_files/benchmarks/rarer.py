"""Tells the spellings apart that are not plain."""

from osched._files.benchmarks import listings, matrices, variants
from osched._files.benchmarks.plain import Shop, plain_shop
from osched._files.kinds import choose_instance, require_kind
from osched._files.rows import Row

_OF_NUMBERS = (
    matrices.bare_matrices,
    matrices.unmarked_bounds,
    variants.family_setups,
    variants.earliness_costs,
)


def shop_of_numbers(rows: list[Row], text: str, path: str, kind: str | None) -> Shop | None:
    """The shop in rows that fit no plain layout, if they have the shape of another spelling."""
    for reader in _OF_NUMBERS:
        if shop := reader(rows, text, path, kind):
            require_kind(shop.data, kind, path)
            return shop
    return None


def shop_with_words(
    rows: list[Row], text: str, path: str, kind: str | None, instance: str | int | None
) -> Shop:
    """The shop in rows of which some are captions."""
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

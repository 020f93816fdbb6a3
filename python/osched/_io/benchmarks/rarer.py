"""Tells the spellings apart that are not plain."""

import re

from osched._checks import plain, shown
from osched._errors import OschedError
from osched._io.advice import UnsettledError
from osched._io.benchmarks import listings, matrices, variants
from osched._io.benchmarks.plain import plain_shop
from osched._io.benchmarks.sizes import labelled_sizes, numbered_sizes, rewrapped, sized_shop
from osched._io.benchmarks.unsized import unsized_shop
from osched._io.kinds import UnsettledKindError, choose_instance, require_kind
from osched._io.options import Reading
from osched._io.rows import Row, are_full_routes

_MOST_TITLES = 20
_RULE = re.compile(r"[-+=*_]{3,}")
_LIST = re.compile(r"\d[ ,;]+\d+[ ,;]+\d")
_OF_NUMBERS = (
    rewrapped,
    matrices.bare_matrices,
    matrices.uncaptioned,
    matrices.unmarked_bounds,
    variants.family_setups,
    variants.earliness_costs,
)
_WITH_WORDS = (
    matrices.marked_bounds,
    matrices.captioned_matrices,
    variants.time_lags,
    listings.ruled_table,
)


def shop_of_numbers(
    rows: list[Row], text: str, path: str, kind: str | None, refusal: OschedError
) -> Reading:
    """The shop in rows that fit no plain layout, or else the `refusal` that says why."""
    for reader in _OF_NUMBERS:
        if shop := reader(rows, text, path, kind):
            require_kind(shop.data, kind, path)
            return shop
    if isinstance(refusal, UnsettledKindError):
        raise refusal
    sizes = numbered_sizes(rows, kind)
    if shop := (sizes and sized_shop(sizes, path, kind)) or unsized_shop(rows, text, path, kind):
        return shop
    if sizes and sizes.is_on_two_lines:
        return plain_shop([sizes.header, *sizes.rows], path, kind)
    raise _explained(refusal, rows, kind)


def _explained(refusal: OschedError, rows: list[Row], kind: str | None) -> OschedError:
    """The refusal of the plain layouts, with what the rows suggest instead."""
    first, *body = rows
    has_routes = first.numbers[0] == len(body) > 0 and are_full_routes(body)
    if has_routes and len(first.numbers) == 2 and kind not in (None, "jobshop"):
        cause = f"{refusal}; the contents fit jobshop, not {kind}"
        return UnsettledError(cause, {"kind": "jobshop"})
    if has_routes and len(first.numbers) > 2 and len(body[0].numbers) > 4:
        return first.error(
            f"pairs of machine and time follow two sizes, but {plain(first.numbers[2])} is left "
            "over; remove it if it does not change the work"
        )
    odd = [row for row in body if len(row.numbers) != len(first.numbers)]
    # A flexible shop has three numbers on its first line.
    is_row = len(first.numbers) > (3 if kind is None else 2) and kind != "flexible"
    if is_row and 0 < 2 * len(odd) <= len(body):
        return OschedError(
            f"{refusal}; nor is it a row of a matrix, since {odd[0].place.rpartition(', ')[2]} "
            f"has {len(odd[0].numbers)} numbers, not {len(first.numbers)}"
        )
    return refusal


def shop_with_words(
    rows: list[Row], text: str, path: str, kind: str | None, instance: str | int | None
) -> Reading:
    if named := listings.named_instances(rows):
        index = choose_instance([name for name, _ in named], instance, path)
        shop = plain_shop(listings.instance_numbers(named[index][1]), path, kind)
        return shop._replace(spelling=f"OR-Library's listing, instance {named[index][0]}")
    sections = [] if labelled_sizes(rows) else matrices.taillard_sections(rows)
    if sections:
        index = choose_instance([""] * len(sections), instance, path)
        shop = matrices.taillard_shop(sections[index], path, kind)
        which = f", instance {index + 1} of {len(sections)}" if len(sections) > 1 else ""
        return shop._replace(spelling=shop.spelling + which)
    choose_instance([""], instance, path)
    for reader in _WITH_WORDS:
        if found := reader(rows, text, path, kind):
            require_kind(found.data, kind, path)
            return found
    return _under_titles(rows, path, kind)


def _under_titles(rows: list[Row], path: str, kind: str | None) -> Reading:
    """A shop under a title, under labelled sizes, or both. Rules such as `+++++` are skipped."""
    lines = [row for row in rows if not _RULE.fullmatch(row.caption)] or rows
    for count in range(min(_MOST_TITLES + 1, len(lines))):
        if (sizes := labelled_sizes(lines[count:])) or not _is_title(lines[count]):
            break
    titles, body = lines[:count], lines[count:]
    if sizes:
        shop = sized_shop(sizes, path, kind) or plain_shop([sizes.header, *sizes.rows], path, kind)
    else:
        # Over anything but sizes or routes, words may be the headers of a table.
        is_shop = len(body[0].numbers) in (2, 3) or are_full_routes(body)
        body = [row.parsed() for row in (body if is_shop else lines)]
        try:
            shop = plain_shop(body, path, kind)
        except OschedError as refusal:
            if len(body[0].numbers) == 3:
                raise
            shop = shop_of_numbers(body, "", path, kind, refusal)
    notes = (f"{row.place}: {shown(row.caption)} is taken for a title" for row in titles)
    return shop._replace(notes=(*notes, *shop.notes))


def _is_title(row: Row) -> bool:
    """A list of numbers after a word, such as due dates, is none."""
    words = row.caption.split()
    return bool(words) and not words[0][0].isdigit() and not _LIST.search(row.caption)

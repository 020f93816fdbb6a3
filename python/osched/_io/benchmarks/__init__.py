"""Tells the spellings of benchmark files apart."""

import re
from operator import attrgetter

from osched._errors import OschedError
from osched._io.benchmarks.plain import plain_shop
from osched._io.kinds import choose_instance
from osched._io.options import Reading
from osched._io.rows import number_rows

_CAPTION = attrgetter("caption")
_SIZES = re.compile(r"(?:\s|#.*\n)*\d+[^\S\n]+\*?\d[\d. \t]*[\n#]")


def opens_with_sizes(text: str) -> bool:
    """Whether the first line that is no comment has only numbers, as no table's header does."""
    return _SIZES.match(text, 0, 4096) is not None


def benchmark_shop(text: str, path: str, kind: str | None, instance: str | int | None) -> Reading:
    """The shop in a text, or one of its shops."""
    rows = number_rows(text, path)
    if not rows:
        raise OschedError(f"{path}: the file is empty")
    if any(map(_CAPTION, rows)):
        from osched._io.benchmarks.rarer import shop_with_words

        return shop_with_words(rows, text, path, kind, instance)
    if instance is not None:
        choose_instance([""], instance, path)
    try:
        return plain_shop(rows, path, kind)
    except OschedError as refusal:
        # The other spellings come second, so that a plain file pays nothing for them.
        from osched._io.benchmarks.rarer import shop_of_numbers

        return shop_of_numbers(rows, text, path, kind, refusal)

"""JSON text as data, within limits."""

import json
import re
from typing import Any

from osched._checks import shown
from osched._errors import OschedError

MOST_DEPTH = 100
MOST_CONTAINERS = 10_000_000
_NOT_SPACE = re.compile(r"\S")


def parse_json(text: str, path: str, *, lines: bool = False) -> Any:
    """The data in a JSON file. A repeated key is refused.

    With `lines`, several values in a row, as in JSON Lines, are a list.
    """

    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(found := dict(pairs)) < len(pairs):
            raise OschedError(f"{path}: an object has a key twice: {shown(pairs)}")
        return found

    if text.count("[") + text.count("{") > MOST_CONTAINERS:
        raise OschedError(f"{path}: the JSON is past the limit of {MOST_CONTAINERS:,} brackets")
    too_deep = OschedError(f"{path}: the JSON is too deep, past the limit of {MOST_DEPTH} levels")
    try:
        decoder = json.JSONDecoder(object_pairs_hook=without_repeats)
        data = _values(decoder, text) if lines else decoder.decode(text)
    except OschedError:
        raise
    except json.JSONDecodeError as error:
        if not text.strip():
            raise OschedError(f"{path}: the file is empty") from None
        rest = text[error.pos : error.pos + 20].partition("\n")[0]
        found = f"at column {error.colno}, {rest!r}" if rest else "at the end of the line"
        raise OschedError(
            f"{path}, line {error.lineno}: broken JSON: {error.msg.removesuffix(' at')} {found}"
        ) from None
    except RecursionError:
        raise too_deep from None
    except ValueError:
        raise OschedError(f"{path}: the JSON has too long a number") from None
    level = [data] if isinstance(data, list | dict) else []
    for _ in range(MOST_DEPTH):
        contents = (each.values() if isinstance(each, dict) else each for each in level)
        level = [item for items in contents for item in items if type(item) in (list, dict)]
    if level:
        raise too_deep
    return data


def _values(decoder: json.JSONDecoder, text: str) -> Any:
    values: list[Any] = []
    end = 0
    while start := _NOT_SPACE.search(text, end):
        # Only a record or a row may follow another.
        if values and start[0] not in "{[":
            raise json.JSONDecodeError("Extra data", text, start.start())
        value, end = decoder.raw_decode(text, start.start())
        values.append(value)
    return values[0] if len(values) == 1 else values or decoder.decode(text)

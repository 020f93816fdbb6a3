"""JSON text as data, within limits."""

import json
from typing import Any

from osched._checks import shown
from osched._errors import OschedError

MOST_DEPTH = 100
MOST_CONTAINERS = 10_000_000


def parse_json(text: str, path: str) -> Any:
    """The data in a JSON file. A repeated key is refused."""

    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(found := dict(pairs)) < len(pairs):
            raise OschedError(f"{path}: an object has a key twice: {shown(pairs)}")
        return found

    if text.count("[") + text.count("{") > MOST_CONTAINERS:
        raise OschedError(f"{path}: the JSON is past the limit of {MOST_CONTAINERS:,} brackets")
    too_deep = OschedError(f"{path}: the JSON is too deep, past the limit of {MOST_DEPTH} levels")
    try:
        data = json.loads(text, object_pairs_hook=without_repeats)
    except OschedError:
        raise
    except json.JSONDecodeError as error:
        raise OschedError(f"{path}, line {error.lineno}: broken JSON: {error.msg}") from None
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

"""Reading shops and results."""

import os
import warnings
from collections.abc import Mapping
from datetime import date
from functools import partial
from typing import Any

from osched._api.model import Model, Result
from osched._io.advice import AdvisedError, python_call
from osched._io.options import ReadOptions
from osched._io.reading import read_source
from osched._io.text import read_text


def read(
    source: Any,
    kind: str | None = None,
    *,
    instance: str | int | None = None,
    columns: Mapping[str, str | None] | None = None,
    setups: Any = None,
    downtime: Any = None,
    start: date | str | None = None,
    unit: str | None = None,
    date_order: str | None = None,
    encoding: str | None = None,
    time_per: str | None = None,
) -> Model:
    """Reads a benchmark file, a table or a saved model. What it passes over gets a warning.

    Args:
        source: A path, "-" for standard input, a data frame of pandas or polars, or a dictionary
            from sheet names to frames or paths. Where no such file exists, a name such as
            "tai_10x10_1" or "ta01" is one of Taillard's instances.
        kind: "openshop", "jobshop", "flowshop" or "flexible". It is needed only where the contents
            fit two problems, and for tables of open shops or with a column per choice of machine.
        instance: Which of several instances, archive members or sheets: a name or a number from 1.
        columns: The headers that a table has for some roles, as in `{"duration": "Zeit"}`. With
            `None`, no column has that role.
        setups: A further table of setup times, as a path or a data frame.
        downtime: The same for stops.
        start: When a table's plan starts; by default, at its earliest release date.
        unit: "seconds", "minutes", "hours" or "days", or a short form such as "h", for times whose
            header names no unit.
        date_order: "dmy", "mdy" or "ymd", for dates such as 03/04/2027.
        encoding: The code page of text that is not Unicode; by default, "cp1252".
        time_per: "piece" or "lot": whether a table's durations are multiplied by its quantities,
            where their header does not say.

    >>> read("ta01")
    <Model: 15 jobs, 15 machines, 225 tasks>
    """
    options = ReadOptions(
        kind, instance, columns, setups, downtime, start, unit, date_order, encoding, time_per
    )
    try:
        data, _, notes = read_source(source, options)
    except AdvisedError as error:
        raise error.worded(partial(python_call, source, options._asdict())) from None
    for note in notes:
        warnings.warn(note, stacklevel=2)
    return Model._of(data)


def read_result(path: str | os.PathLike[str]) -> Result:
    """Loads a JSON file from `Result.save` or `--output`. Its tasks are those of `result.model`.

    The schedule is checked against the model in the file.
    """
    from osched._io.json_text import parse_json
    from osched._io.output import path_of
    from osched._io.result_files import result_from_dict

    name = path_of(path)
    return Result._of(result_from_dict(parse_json(read_text(name), name), name))

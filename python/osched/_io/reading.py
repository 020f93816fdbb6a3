"""Finds out what a source holds, and hands it to the reader for that."""

import os
import re
from typing import Any

from osched._errors import OschedError
from osched._io import taillard
from osched._io.advice import Caution, UnsettledError, advised
from osched._io.archives import SIGNATURES, unpack
from osched._io.benchmarks import benchmark_shop, opens_with_sizes
from osched._io.garbage import collection_paused
from osched._io.kinds import choose_instance, fitting_kinds, kind_of_suffix, require_kind
from osched._io.options import Reading, ReadOptions
from osched._io.text import decode, guess_note, name_of, overrides, read_bytes

_MISSING = "no such file, nor one of Taillard's instances such as tai_10x10_1 or ta01"
_TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx", ".csv.gz", ".tsv.gz")
_JSON_SUFFIXES = (".json", ".jsonl", ".ndjson")
_JSON = re.compile(r'\s*(\{|\[\s*([\[\]{"\d]|$))')


@collection_paused()
def read_source(source: Any, options: ReadOptions) -> Reading:
    """`read`, with an account of what was read. The caller words an `AdvisedError`."""
    options.check()
    try:
        return _read_source(source, options)
    except UnsettledError as error:
        raise advised([error]) from None


def _read_source(source: Any, options: ReadOptions) -> Reading:
    if not isinstance(source, (str, os.PathLike)):
        from osched._io.tables.shop import given_grids, table_shop

        return table_shop(given_grids(source, options.encoding), "the table", options)
    name = os.fsdecode(source)
    if name in taillard.INSTANCES and not os.path.isfile(name):
        options.require_no_table(name)
        choose_instance([name], options.instance, name)
        data = taillard.generate(name, options.kind)
        notes = _encoding_notes(name, "is generated", options)
        return Reading(data, "generated from Taillard's seeds", notes)
    content, name = read_bytes(name, _MISSING), name_of(name)
    reading = read_content(content, name, options)
    if overrides(content, options.encoding):
        notes = _encoding_notes(name, "starts with a mark of Unicode", options)
        return reading._replace(notes=reading.notes + notes)
    return reading


def _encoding_notes(name: str, cause: str, options: ReadOptions) -> tuple[str, ...]:
    """The encoding may also be meant for a further table."""
    if options.encoding is None or options.setups is not None or options.downtime is not None:
        return ()
    return (f"{name} {cause}, so the encoding has no effect",)


def read_content(content: bytes, name: str, options: ReadOptions) -> Reading:
    if content.startswith(SIGNATURES):
        content, name, instance = unpack(content, name, options.instance)
        options = options._replace(instance=instance)
        if content.startswith(SIGNATURES):
            from osched._io.tables.shop import table_shop
            from osched._io.tables.workbooks import workbook_grids

            return table_shop(workbook_grids(content, name), name, options)
    text, is_guess = decode(content, name, options.encoding)
    if opens_with_sizes(text):
        return _of_benchmark(text, name, options)
    if _JSON.match(text) or name.lower().endswith(_JSON_SUFFIXES):
        reading = _of_json(text, name, options)
        return reading._replace(notes=reading.notes + (guess_note(name, "a name"),) * is_guess)

    from osched._io.benchmarks.delimited import with_spaces, with_tabs
    from osched._io.tables.delimited import is_table, text_grid

    if options.columns is None and (spaced := with_spaces(text, name, options.kind)):
        return _of_benchmark(spaced, name, options)
    table = text if name.lower().endswith(_TABLE_SUFFIXES) or is_table(text) else with_tabs(text)
    if table is None:
        return _of_benchmark(text, name, options)

    from osched._io.tables.shop import table_shop

    return table_shop([text_grid(table, name, is_guess=is_guess)], name, options)


def _of_benchmark(text: str, name: str, options: ReadOptions) -> Reading:
    options.require_no_table(name)
    data, spelling, notes = benchmark_shop(text, name, options.kind, options.instance)
    declared = None if options.kind else kind_of_suffix(name)
    if declared is not None and declared not in fitting_kinds(data):
        notes += (Caution(f"{name}: its suffix says {declared}, which the contents do not fit"),)
    return Reading(data, spelling, notes)


def _of_json(text: str, name: str, options: ReadOptions) -> Reading:
    from osched._io.benchmarks.json_shops import json_shop
    from osched._io.json_text import parse_json
    from osched._modelling.saved.model import model_from_dict

    document = parse_json(text, name, lines=True)
    if isinstance(document, dict):
        if document.get("format") in ("osched-model", "osched-result"):
            options.require_no_table(name)
            choose_instance([""], options.instance, name)
            data = model_from_dict(document, name)
            require_kind(data, options.kind, name)
            return Reading(data, f"a saved {document['format'].removeprefix('osched-')}")
        if "format_version" in document and "schedule" in document:
            raise OschedError(
                f"{name}: this is a saved result without its model; give the shop's own file, "
                "and this one to `osched check` or --start-from"
            )
    if shop := json_shop(document, name, options):
        return shop
    from osched._io.records.shop import records_shop

    return records_shop(document, name, options)

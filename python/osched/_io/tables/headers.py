"""What a header says: the column's role, its unit, and whether its times are per piece."""

import re
import unicodedata
from collections.abc import Sequence
from functools import cache, lru_cache
from typing import NamedTuple

from osched._io import vocabulary
from osched._io.cells import Cell
from osched._io.vocabulary import NUMBER_WORDS, ROLES, TIME_ROLES, UNIT_WORDS, WORK_ROLES

# In place of the number of pieces that a time is for.
WHOLE_LOT = 0

_THINGS = ("job", "operation", "order", "machine", "operator", "family", "product")
# How far a thing's name with each of these yields to the bare name. Tiers are further apart.
_AFFIXES = dict.fromkeys(NUMBER_WORDS + vocabulary.CODE_WORDS, 2)
_AFFIXES |= dict.fromkeys(vocabulary.NAME_WORDS, 4)
_TIER = 10
_QUALIFIED = 25
_ACCENTS = re.compile("[\u0300-\u036f]")
_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})
_CLOCK_FORMAT = re.compile(r"\bhh? mm(?: ss)?$")
_PER_PIECES = re.compile(
    rf"{vocabulary.PER} ?(?:([1-9]\d{{0,5}}) ?)?{vocabulary.PIECE}\b"
    rf"|{vocabulary.PER} ?(10{{1,6}})\b"
)
_PER_LOT = re.compile(rf"{vocabulary.PER} ?{vocabulary.LOT}\b")
_COUNTED_IN = re.compile(rf" (?:in |en )?(?:{vocabulary.PIECE}|kg)$")
# Alone, these are more often a label or a date than a length of time.
_DOUBTFUL_UNITS = ("std", "tag", "seg", "jour", "dia", "heure", "hora")


class Meaning(NamedTuple):
    # The roles that a header may have. Of two headers for one role, the lower rank has it.
    ranks: dict[str, int]
    # In seconds.
    unit: int | None
    # How many pieces a time is for, or `WHOLE_LOT`, if the header says.
    pieces: int | None = None
    is_total: bool = False


def words_of(header: Cell) -> list[str]:
    """A header without case and punctuation."""
    text = "" if header is None else unicodedata.normalize("NFKC", str(header))
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", text).casefold())


def key_of(header: Cell) -> str:
    """What two spellings of one header share."""
    return "".join(words_of(header))


@lru_cache(maxsize=1024, typed=True)
def plain_text(header: Cell) -> str:
    """Its words and slashes without accents, as the vocabulary's patterns expect them."""
    text = "" if header is None else unicodedata.normalize("NFD", str(header))
    parts = _ACCENTS.sub("", text).split("/")
    return " / ".join(" ".join(words_of(part)) for part in parts).strip()


def says(header: Cell, pattern: str) -> bool:
    """Whether a pattern of the vocabulary is found in a header."""
    return re.search(pattern, plain_text(header)) is not None


def looks_like_machine(label: str) -> bool:
    return re.fullmatch(r"(m|mc|machine)[ _-]?\d+", label, re.IGNORECASE) is not None


def looks_like_job(label: str) -> bool:
    return re.fullmatch(r"(j|job)[ _-]?\d+", label, re.IGNORECASE) is not None


def is_bare_label(header: Cell) -> bool:
    """Whether it is such as "ID" or "Name", which does not say of what."""
    return header in ("#", "j", "i") or plain_text(header) in _AFFIXES


def meanings_of(headers: Sequence[Cell]) -> list[Meaning]:
    """Those of a row, in which some headers explain others."""
    keys = [header.lower() if isinstance(header, str) else "" for header in headers]
    keys = [key.replace("à", "a") for key in keys]
    names = next((names for needed, names in vocabulary.IN_COMPANY if needed <= set(keys)), {})
    # Machines and families may be named by letters, from A on.
    if {"n", "o", "p"} <= set(keys):
        names = {}
    return [meaning_of(names.get(key, header)) for key, header in zip(keys, headers, strict=True)]


@lru_cache(maxsize=1024)
def meaning_of(header: Cell) -> Meaning:
    """The meaning of a header such as "Run time (min/pc)"."""
    text = _CLOCK_FORMAT.sub("", plain_text(header))
    if isinstance(header, str) and header.lower().endswith(("(j)", "[j]")):
        text += "ours"
    words = text.replace("/", " ").split()
    if words and words[-1] not in UNIT_WORDS and (ranks := _ranks_of(words)):
        return Meaning(ranks, None)
    text, totals = re.subn(vocabulary.TOTAL, "", text)
    if ranks := _ranks_of(_COUNTED_IN.sub("", text).split(), ["quantity"]):
        return Meaning(ranks, None)
    text, pieces = _without_basis(text)
    words, unit = _without_unit(text.replace("/", " ").split())
    if unit is None and pieces is None and not totals:
        return Meaning({}, None)
    # A spelled unit may stand for "time", as in "Run hours". A letter may not: "Machine D".
    implies_time = (unit is not None and len(unit) > 2) or (pieces is not None and (words or unit))
    ranks = _ranks_of(words, TIME_ROLES)
    if not ranks and implies_time:
        ranks = _ranks_of([*words, "time"], TIME_ROLES)
    if pieces is not None or totals:
        # These yield to the plain names, and a total to the time that it was computed from.
        rank = (3 + totals) * _TIER
        ranks = {role: rank for role in ranks if role in WORK_ROLES}
    seconds = UNIT_WORDS[unit] if unit and (words or implies_time) else None
    return Meaning(ranks, seconds, WHOLE_LOT if totals else pieces, bool(totals and ranks))


def _without_basis(text: str) -> tuple[str, int | None]:
    """The rest of a header, and how many pieces it says that a time is for."""
    stated = None
    if found := _PER_PIECES.search(text):
        text, stated = text.replace(found[0], " "), int(found[1] or found[2] or 1)
    elif found := _PER_LOT.search(text):
        text, stated = text.replace(found[0], " "), WHOLE_LOT
    text, cycles = re.subn(vocabulary.PIECE_TIME, " time ", text)
    text, lots = re.subn(vocabulary.LOT_TIME, " time ", text)
    implied = 1 if cycles else WHOLE_LOT if lots else None
    words = text.split()
    # "Temps unitaire" has its own word for time.
    if (cycles or lots) and len(re.findall(vocabulary.TIME, text)) > 1:
        words.remove("time")
    return " ".join(words), implied if stated is None else stated


def _without_unit(words: list[str]) -> tuple[list[str], str | None]:
    if not words or words[-1] not in UNIT_WORDS or " ".join(words) in _DOUBTFUL_UNITS:
        return words, None
    # In English, these two are a standard and a label.
    if words[-1] in ("std", "tag") and re.search("time|duration|setup", "".join(words)):
        return words, None
    return words[: -2 if words[-2:-1] in (["in"], ["en"]) else -1], words[-1]


def _name_key(words: list[str]) -> str:
    """A link counts only at the end, as in "Machine D"."""
    return "".join([word for word in words[:-1] if word not in vocabulary.LINKS] + words[-1:])


def _ranks_of(words: list[str], roles: Sequence[str] = ROLES) -> dict[str, int]:
    key = _name_key(words)
    ranks = _names().get(key) or _affixed_ranks(key, words)
    if not ranks and len(words) > 1 and words[0] in vocabulary.QUALIFIERS:
        plain = _ranks_of(words[1:], (*WORK_ROLES, "machine", "quantity"))
        ranks = {role: rank + _QUALIFIED for role, rank in plain.items()}
    return {role: rank for role, rank in ranks.items() if role in roles}


def _affixed_ranks(key: str, words: list[str]) -> dict[str, int]:
    """Those of a header such as "Job ID", "N° OF" or "Auftragsnummer"."""
    for affix, yielding in _AFFIXES.items():
        stem = key.removesuffix(affix) if affix != "n" or words[-1:] == ["n"] else key
        if words[:1] == [affix]:
            stem = _name_key(words[1:])
        # "Number of jobs" counts them.
        if stem == key or (words[0] == affix and stem.endswith(("s", "maschinen"))):
            continue
        # German joins two nouns with an s or an n.
        plain = _names().get(stem) or _names().get(stem.removesuffix("s").removesuffix("n"), {})
        ranks = {role: rank + yielding for role, rank in plain.items() if role in _THINGS}
        if affix in NUMBER_WORDS and ranks.get("operation", _TIER) < _TIER:
            return {"order": _TIER}
        if stem == "step" and affix == "name":
            return {"operation": yielding}
        if "job" in ranks:
            ranks.pop("order", None)
        if ranks:
            return ranks
    return {}


@cache
def _names() -> dict[str, dict[str, int]]:
    ranks: dict[str, dict[str, int]] = {}
    for is_foreign, names in enumerate([vocabulary.ENGLISH, vocabulary.OTHER_LANGUAGES]):
        for role, tiers in names.items():
            for tier, own in enumerate(tiers.split(";")):
                for name in {*own.split(","), *own.translate(_UMLAUTS).split(",")}:
                    key = _name_key(plain_text(name).split())
                    ranks.setdefault(key, {}).setdefault(role, _TIER * tier + is_foreign)
    return ranks

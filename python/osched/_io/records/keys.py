"""What the keys of a JSON document mean, and what becomes of those that are not used."""

import re
from collections.abc import Collection, Iterable, Mapping
from functools import lru_cache

from osched._errors import OschedError
from osched._io.advice import Caution
from osched._io.records.nodes import Node, Record, is_container, is_nested
from osched._io.tables.headers import key_of, meaning_of, words_of
from osched._io.vocabulary import CODE_WORDS, NAME_WORDS
from osched._text import first_few

# Keys that describe a thing and do not change it.
_LABELS = re.compile(
    r"(instance|problem)?(name|id)?|label|title|description|comments?|notes?|meta(data)?|info"
    r"|author|source|reference|version|year|format|schema|familylong|colou?r"
)
_OWN_NAMES = (*NAME_WORDS, "label", *CODE_WORDS, "key", "number", "no", "index")
_METADATA = ("meta", "metadata", "info")
_RESULTS = re.compile(r"solution|optim|best|bks|bound|makespan|result|seed|^[lu]b$")
_WORK = re.compile(
    r"\b(setup|changeover|preced|predecess|success|depend|constraint|capacit|shift|calendar"
    r"|break|holiday|(un)?availab|window|transport|travel|transfer|lags?\b|delay|wait|block"
    r"|buffer|speed|efficien|stage|factor(y|ies)|worker|operator|skill|parallel|permutation|optional"
    r"|preempt|earliness|quantit|release|ready|deadline|downtime|maintenance|resources|tools|start\b)"
)
_ROUTE = re.compile(r"(machines?)?(order|sequence|seq|route|routing)s?(matrix)?")
_MOST_LISTED = 12
_LINKS = ("after", "before", "follows", "requires")
_WRAPPING = re.compile(r"[ _-]?(matrix|data|list|table)$", re.IGNORECASE)
_SHORT_KEYS = dict.fromkeys(("p", "pt", "pij", "ptime", "ptimes"), "duration")


class Keys:
    """The roles of keys: those of a table's headers, and those that the user gave."""

    def __init__(self, columns: object) -> None:
        given = columns if isinstance(columns, Mapping) else {}
        self.mapped = {role: key and str(key) for role, key in given.items()}
        self.roles = lru_cache(maxsize=1024)(self._roles)
        self.of_one = lru_cache(maxsize=1024)(self._of_one)

    def _roles(self, key: str) -> frozenset[str]:
        given = {role for role, own in self.mapped.items() if own and key_of(own) == key_of(key)}
        return frozenset(given or meaning_of(key).ranks.keys() - self.mapped.keys())

    def having(self, keys: Iterable[str], *roles: str) -> list[str]:
        """Those with any of these roles."""
        return [key for key in keys if not self.roles(key).isdisjoint(roles)]

    def header(self, role: str) -> str:
        """A header for values that have a role and no key."""
        return self.mapped.get(role) or ("sequence" if role == "order" else role)

    def roles_of_items(self, key: str) -> frozenset[str]:
        """Those of the items in a list under this key."""
        # The user's key for the jobs' names does not change what this list holds.
        return frozenset(["job"]) if key == "jobs" else self.roles(self.of_one(key))

    def lists_times(self, key: str) -> bool:
        return "duration" in self.roles_of_items(key)

    def lists_machines(self, key: str) -> bool:
        """Whether a list under it may name the machines of a job's steps."""
        is_route = "machine" not in self.mapped and names_route(key)
        return is_route or "machine" in self.roles_of_items(key)

    def require_read(self, records: list[Record]) -> None:
        """Refuses lists, flags and links that change the work, whose columns a table ignores."""
        for node, cells in records:
            if refused := [key for key, value in cells.items() if self._is_lost(key, value)]:
                raise _left_over(node.place, refused)

    def _is_lost(self, key: str, value: object) -> bool:
        if key in _LINKS and key not in self.mapped.values():
            return value not in (None, "", [])
        if key == "ordered":
            return value is False
        is_set = value is True or (type(value) is list and bool(value))
        return is_set and not self.roles(key) and changes_work(key)

    def _of_one(self, key: str) -> str:
        """The header for one item of a list such as "due_dates" or "duration_matrix"."""
        if self.roles(key):
            return key
        bare = _WRAPPING.sub("", key)
        singular = re.sub(r"s(?=$|[_ ])", "", re.sub(r"ies$", "y", bare), count=1)
        spellings = (bare, singular, _SHORT_KEYS.get(key_of(key), ""))
        return next((each for each in spellings if self.roles(each)), key)


def own_names(keys: Iterable[str]) -> list[str]:
    """Those that name a thing and do not say what it is, with the most readable first."""
    own = [key for key in keys if key_of(key) in _OWN_NAMES]
    return sorted(own, key=lambda key: _OWN_NAMES.index(key_of(key)))


def is_label(member: Node) -> bool:
    """Whether a member describes a shop or its known solutions. A job may be called "label"."""
    key = key_of(member.key)
    may_be_job = isinstance(member.value, list) and is_nested(member.value)
    return bool((_LABELS.fullmatch(key or "?") and not may_be_job) or _RESULTS.search(key))


def names_route(key: str) -> bool:
    """Whether it says that the machines under it are visited in order."""
    return _ROUTE.fullmatch(key_of(key)) is not None


def changes_work(key: str) -> bool:
    """Whether a key speaks of something that a schedule would have to respect."""
    return _WORK.search(" ".join(words_of(key))) is not None


def passed_over(nodes: Collection[Node]) -> list[str]:
    """Reports the members that are not used, and refuses all that may change the work."""
    refused: list[Node] = []
    doubtful: list[Node] = []
    harmless: list[Node] = []
    for node in (node for node in nodes if node.value):
        key = key_of(node.key)
        if key in _METADATA and isinstance(node.value, dict):
            doubtful += [m for m in node.children() if m.value and changes_work(str(m.key))]
        elif _LABELS.fullmatch(key or "?") and not is_container(node.value):
            continue
        elif changes_work(str(node.key)) or (is_container(node.value) and not is_label(node)):
            refused.append(node)
        else:
            (doubtful if _is_doubtful(node) else harmless).append(node)
    if refused:
        raise _left_over(refused[0].file, [node.path for node in refused])
    notes: list[str] = []
    for tone, own in (Caution, doubtful), (str, harmless):
        if paths := [repr(node.path[:80]) for node in own]:
            notes.append(tone(f"{own[0].file}: keys not used: {first_few(paths, _MOST_LISTED)}"))
    return notes


def _is_doubtful(member: Node) -> bool:
    """Any number may be a limit or a count, whereas text says what it is about."""
    if not isinstance(member.value, str):
        return not is_label(member) and not key_of(member.key).endswith(("operations", "tasks"))
    is_objective = key_of(member.key) == "objective" and "makespan" not in member.value.lower()
    return is_objective or changes_work(member.value)


def _left_over(place: str, keys: list[str]) -> OschedError:
    verb, them = ("is", "it") if len(keys) == 1 else ("are", "them")
    listed = first_few([repr(key[:80]) for key in keys], _MOST_LISTED)
    return OschedError(
        f"{place}: {listed} {verb} left over and may change the work; osched cannot read "
        f"{them} here, so remove {them} from the file and add {them} to the model in Python"
    )

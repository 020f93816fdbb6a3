"""The members of a document that stand for an option, or that state the shop's size."""

import re
from typing import Any

from osched._checks import shown
from osched._errors import OschedError
from osched._io.advice import UnsettledError
from osched._io.kinds import used_machines
from osched._io.options import ReadOptions, unit_name
from osched._io.records.keys import changes_work
from osched._io.records.nodes import Node
from osched._io.tables.headers import key_of
from osched._io.vocabulary import UNIT_NAMES, UNIT_WORDS
from osched._modelling.data import ShopData

_SIZES = {
    "job": re.compile(r"(n|nb|nr|no|num|number|total)?(of)?jobs?(count)?|n"),
    "machine": re.compile(r"(n|nb|nr|no|num|number|total)?(of)?(machine|processor)s?(count)?|m"),
}
_UNIT_KEYS = ("unit", "units", "timeunit", "timeunits", "durationunit")
_START_KEYS = ("start", "startdate", "starttime", "planstart", "horizonstart")
_KIND_KEYS = ("kind", "type", "problem", "problemtype", "shop", "shoptype")
_KIND_NAMES = {
    "flexible": "flexible|fjs",
    "openshop": "openshop|^open$|^oss?p$",
    "flowshop": "flowshop|^flow$|^fss?p$",
    "jobshop": "jobshop|^jss?p$",
}


class Settings:
    """The options with what the document adds to them, and its sizes."""

    def __init__(self, options: ReadOptions) -> None:
        self.options = options
        self._sizes: dict[str, Node] = {}

    def take(self, member: Node) -> bool:
        key, value = key_of(member.key), member.value
        for noun, pattern in _SIZES.items():
            if type(value) is int and pattern.fullmatch(key):
                self._sizes[noun] = member
                return True
        if not isinstance(value, str):
            return False
        if key in _START_KEYS:
            self.options = self.options._replace(start=self.options.start or value)
            return True
        if key in _UNIT_KEYS and key_of(value) in UNIT_WORDS:
            unit, given = unit_name(key_of(value)), self.options.unit
            self._adopt(member, "unit", unit, UNIT_NAMES.get(UNIT_WORDS.get(key_of(given)), given))
            return True
        kinds = [kind for kind, names in _KIND_NAMES.items() if re.search(names, key_of(value))]
        if key in _KIND_KEYS and kinds:
            self._adopt(member, "kind", kinds[0], self.options.kind)
            # The rest of "no-wait job shop" is not used.
            return not changes_work(value)
        return False

    def size(self, noun: str) -> int | None:
        """The stated number of a "job" or a "machine"."""
        return self._sizes[noun].value if noun in self._sizes else None

    def require_sizes(self, data: ShopData) -> None:
        """A stated size shows that a part of the file is lost. Some machines may be idle."""
        jobs, machines = self._sizes.get("job"), self._sizes.get("machine")
        if jobs and jobs.value != (count := len(data.job_tasks)):
            raise OschedError(f"{jobs.place} is {jobs.value}, but the file has {count} jobs")
        used = used_machines(data)
        if machines and machines.value < len(used):
            raise OschedError(f"{machines.place} is {machines.value}, but the jobs use {len(used)}")

    def _adopt(self, member: Node, option: str, stated: Any, given: str | None) -> None:
        if given not in (None, stated):
            cause = f"{shown(member.value)}, so the {option} cannot be {shown(given)}"
            raise UnsettledError(f"{member.place} is {cause}", {option: None})
        self.options = self.options._replace(**{option: stated})

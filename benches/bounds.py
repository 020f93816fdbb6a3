"""The best known bounds of the instances, and the check of each new answer against them."""

import csv
from contextlib import suppress
from math import inf

from benches.instances import MissingDataError, data_file
from benches.shop import require

# Lower and upper bounds for the suites that are too hard to prove, from JSPLib and FJSPLib as of
# August 2026. The upper bounds of dpp07a, dpp13a and la21_rdata are quoted from Zhang et al. (2025)
# at second hand.
_PUBLISHED = {
    "abz8": (667, 667),
    "yn1": (884, 884),
    "swv06": (1667, 1667),
    "swv11": (2983, 2983),
    "ta21": (1642, 1642),
    "ta41": (1926, 2005),
    "ta51": (2760, 2760),
    "dmu16": (3734, 3750),
    "dmu46": (3780, 4035),
    "dmu76": (6479, 6708),
    "mk02": (26, 26),
    "mk05": (172, 172),
    "mk06": (57, 57),
    "mk07": (139, 139),
    "mk10": (189, 193),
    "dpp07a": (2216, 2249),
    "dpp13a": (2206, 2227),
    "seti5xyz": (1125, 1125),
    "la21_rdata": (809, 824),
    "la38_edata": (1141, 1141),
    "bel00": (766_329, 766_329),
    "tai_100_100_1": (62_843, 76_926),
    "tai_1000_10_1": (515_334, 515_334),
    "tai_1000_100_1": (525_343, 525_343),
    "dct-long-100-10000-1": (600_000, 600_000),
    "dct-short-100-10000-1": (600_000, 600_000),
}


class Bounds:
    """The published bounds, with those of a `bounds.csv` in the data folder if there is one."""

    def __init__(self):
        self.published = dict(_PUBLISHED)
        with suppress(MissingDataError), data_file("bounds.csv").open(encoding="utf-8") as file:
            for row in csv.DictReader(file):
                if row["lower"] and row["upper"]:
                    self.published[row["name"]] = int(row["lower"]), int(row["upper"])
        self._known = dict(self.published)

    def admit(self, name, lower_bound, objective):
        """Holds a run to the published bounds and to all earlier runs. Either value may be None."""
        lower, upper = self._known.get(name, (0, inf))
        lower = max(lower, lower_bound or 0)
        upper = min(upper, inf if objective is None else objective)
        require(lower <= upper, f"{name} has a schedule of {upper} and a lower bound of {lower}")
        self._known[name] = lower, upper

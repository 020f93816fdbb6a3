"""Taillard's open shops and job shops, generated from his seeds.

E. Taillard, "Benchmarks for basic scheduling problems", European Journal of Operational Research
64 (1993).
"""

from typing import NamedTuple, TypeVar

from osched._errors import OschedError
from osched._io.taillard_seeds import JOB_SHOPS, OPEN_SHOPS
from osched._modelling.data import ShopData

Time = TypeVar("Time")

_MODULUS = 2**31 - 1
_MULTIPLIER = 16807
_LONGEST_DURATION = 99


class Instance(NamedTuple):
    kind: str
    jobs: int
    machines: int
    time_seed: int
    machine_seed: int


INSTANCES = {
    f"tai_{jobs}x{machines}_{number}": Instance("openshop", jobs, machines, *seeds)
    for (jobs, machines), group in OPEN_SHOPS.items()
    for number, seeds in enumerate(group, 1)
}
_IN_ORDER = [(*size, *seeds) for size, group in JOB_SHOPS.items() for seeds in group]
INSTANCES |= {f"ta{k:02}": Instance("jobshop", *shop) for k, shop in enumerate(_IN_ORDER, 1)}


class _Generator:
    """Lehmer's generator, as Taillard uses it."""

    def __init__(self, seed: int) -> None:
        self._state = seed

    def draw(self, low: int, high: int) -> int:
        self._state = self._state * _MULTIPLIER % _MODULUS
        return low + self._state * (high - low + 1) // _MODULUS

    def shuffled(self, count: int) -> list[int]:
        items = list(range(count))
        for place in range(count):
            other = self.draw(place, count - 1)
            items[place], items[other] = items[other], items[place]
        return items


def generate(name: str, kind: str | None) -> ShopData:
    shop = INSTANCES[name]
    if kind not in (None, shop.kind):
        raise OschedError(f"Taillard's {name} is of kind {shop.kind!r}, not {kind!r}")
    times, machines = _Generator(shop.time_seed), _Generator(shop.machine_seed)
    operations = range(shop.machines)
    durations = [[times.draw(1, _LONGEST_DURATION) for _ in operations] for _ in range(shop.jobs)]
    routes = [machines.shuffled(shop.machines) for _ in range(shop.jobs)]
    if shop.kind == "openshop":
        durations = list(map(by_machine, routes, durations))
        routes = [list(operations)] * shop.jobs
    return ShopData.from_rows(shop.machines, routes, durations, ordered=shop.kind == "jobshop")


def by_machine(route: list[int], durations: list[Time]) -> list[Time]:
    """The durations of an open shop's job, which Taillard gives in the order of a route."""
    return [duration for _, duration in sorted(zip(route, durations, strict=True))]

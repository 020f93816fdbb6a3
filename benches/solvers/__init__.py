"""The solvers of a race. Each takes a shop, seconds, threads and a seed, and gives an `Answer`."""

from importlib import import_module

# The module of this package that runs each solver.
_MODULES = {"osched": "osched", "cpsat": "cp_sat", "cpo": "cp_optimizer"}
NAMES = tuple(_MODULES)


def solver_named(name):
    """Only the solvers that take part need to be installed."""
    return import_module(f"{__name__}.{_MODULES[name]}").solve

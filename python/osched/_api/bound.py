"""Destructive lower bounds."""

import math

from osched._api.model import Model
from osched._checks import shown
from osched._errors import OschedError
from osched._solving.queries import Query
from osched._solving.rules import Rules


def lower_bound(
    model: Model, level: int = 1, rules: str | Rules = "R2", *, time_limit: float | None = None
) -> float:
    """A makespan below which there is no schedule, by Torres and Lopez's refutations.

    It is an `int` if the model's times are whole, and infinite if the rules refute every makespan.
    Integer variables play no part. Ctrl-C raises `KeyboardInterrupt`.

    >>> from osched import flow_shop
    >>> lower_bound(flow_shop([[3, 2], [1, 4]]))
    7

    Args:
        model: The shop.
        level: 1 refutes by propagation. 2 also shaves each pair and window once. 3 then searches
            the orders of the tightest resource.
        rules: "R1", "R2", "R3", or any `Rules`.
        time_limit: Seconds after which it returns the bound that it has.
    """
    if not isinstance(model, Model):
        raise OschedError(f"lower_bound takes an osched.Model, not {shown(model)}")
    bound, stop_reason = Query(model._data, rules, None).lower_bound(level, time_limit)
    if stop_reason == "interrupted":
        raise KeyboardInterrupt
    return math.inf if bound is None else bound

"""Phrases that violations and explanations share."""

from osched._checks import Exact
from osched._modelling.data import Precedence, ShopData


def lag_rule(data: ShopData, link: Precedence) -> str:
    """When the later task's moment must be, such as "1 to 4 after (job 0, operation 0) ends"."""

    def span(lag: Exact) -> str:
        return f"{'-' if lag < 0 else ''}{data.clock.span(max(lag, -lag))}"

    least, most = link.min_lag, link.max_lag
    if most is None:
        lags = f"at least {span(least)} after" if least else "no sooner than"
    elif most == least:
        lags = f"exactly {span(least)} after" if least else "just as"
    else:
        lags = f"{span(least)} to {span(most)} after"
    return f"{lags} ({data.task_label(link.before)}) {link.anchors[0]}s"

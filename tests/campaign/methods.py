"""Random methods: the presets, the searches, and any mixture of settings."""

from dataclasses import fields

from osched import Heuristic, Rules, Settings
from osched._solving.rules import RULE_CHOICES
from osched._solving.settings import SETTING_CHOICES

PRESETS = ("rrcp", "position", "rank", "slack")
EXPLAINED_RULES = (
    "precedence_energy",
    "overload",
    "detectable_precedences",
    "edge_finding",
    "not_first_not_last",
    "precedence_graph",
)


def fast_method(rng):
    """A name and a method with the default rules, which must finish its proof."""
    name = rng.choice(["auto", "auto", "learning", "depth_first"])
    if name == "auto":
        return name, name
    # Without a first schedule, the search goes through many limits.
    return name, Settings(search=name, first_schedule=rng.choice(["auto", "none"]))


def other_method(rng, *, is_workshop):
    """A name and any method, which may be slow or refuse the model."""
    draw = rng.random()
    if is_workshop or draw < 0.3:
        names = EXPLAINED_RULES[:-1] if is_workshop else EXPLAINED_RULES
        rules = Rules(pairs=True, **{name: _rule_value(rng, name) for name in names})
        return "mixed rules", Settings(search=rng.choice(SETTING_CHOICES["search"]), rules=rules)
    if draw < 0.65:
        return (name := rng.choice(PRESETS)), name
    if draw < 0.68:
        return "heuristic", Heuristic()
    rules = {rule.name: _rule_value(rng, rule.name) for rule in fields(Rules)}
    rules["pairs"] |= rng.random() < 0.7
    rules["quadratic_not_first"] &= rules["not_first_not_last"] != "none"
    chosen = {name: rng.choice(choices) for name, choices in SETTING_CHOICES.items()}
    chosen["search"] = "depth_first"
    chosen |= rng.choice([{"restarts": "none"}, {"discrepancy": "none"}, {"discrepancy": "none"}])
    chosen |= {"symmetry_cut": "auto"} if rng.random() < 0.7 else {}
    chosen |= {"crosh_iterations": 3} if chosen["first_schedule"] == "crosh" else {}
    if chosen["restarts"] in ("luby", "walsh"):
        chosen["restart_scale"] = rng.choice([0.1, 1])
    flags = {"nogoods": rng.random() < 0.8, "bisection": rng.random() < 0.3}
    return "mixed settings", Settings(rules=Rules(**rules), **chosen, **flags)


def _rule_value(rng, name):
    return rng.choice(RULE_CHOICES.get(name, (False, True)))

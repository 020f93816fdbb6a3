"""The flags that choose a method and its rules, for every subcommand that has them."""

import argparse
from dataclasses import fields, replace
from typing import Any

from osched._checks import one_of
from osched._solving.rules import RULE_CHOICES, RULE_SETS, Rules
from osched._solving.settings import METHODS, SETTING_CHOICES, Settings
from osched._solving.solve import Numbers, checked_numbers
from osched._text import tell

_SWITCH = {"on": True, "off": False}


def add_method_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("method (each further flag replaces that part of it)")
    add = group.add_argument
    add("--method", choices=METHODS, default="auto", help="default: auto")
    for setting, choices in SETTING_CHOICES.items():
        flag, names = f"--{setting.replace('_', '-')}", ", ".join(choices)
        add(flag, choices=choices, metavar="NAME", help=names)
    add("--crosh-iterations", type=int, metavar="N", help="how many schedules CROSH builds")
    add("--slack-roots", type=float, nargs=2, metavar="N", help="of biased and composite slack")
    add("--restart-scale", type=float, metavar="S", help="the first cutoff, in failures per task")
    add("--restart-factor", type=float, metavar="R", help="the growth of the cutoffs")
    add("--nogoods", action=argparse.BooleanOptionalAction, help="record nogoods at restarts")
    add("--bisection", action=argparse.BooleanOptionalAction, help="bisect the makespan")
    add_rule_flags(group)


def add_rule_flags(group: argparse._ActionsContainer) -> None:
    group.add_argument("--rules", choices=RULE_SETS, help="a named set of filtering rules")
    group.add_argument(
        "--rule",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="changes one rule, as in pairs=off or edge_finding=last; may be repeated",
    )


def chosen_settings(options: argparse.Namespace) -> Settings:
    """The method, with the parts that other flags replace."""
    method = METHODS[options.method]
    given = {setting.name: getattr(options, setting.name) for setting in fields(Settings)}
    given["rules"] = chosen_rules(options, method.rules)
    changes = {name: value for name, value in given.items() if value is not None}
    settings = replace(method, **changes)
    if "slack_roots" in changes and settings.branching not in ("biased_slack", "composite_slack"):
        tell("osched: warning: --slack-roots has no effect without a biased or composite slack\n")
    return settings


def chosen_numbers(options: argparse.Namespace) -> Numbers:
    """The threads, the seed and the limits."""
    limits = options.time_limit, options.work_limit, options.gap_limit, options.stall_limit
    return checked_numbers(options.threads, options.seed, *limits)


def chosen_rules(options: argparse.Namespace, default: Rules) -> Rules:
    """The named set or the default, with the single rules changed."""
    changes: dict[str, Any] = {}
    for change in options.rule:
        name, _, value = change.partition("=")
        one_of(name, "the name in --rule", vars(default))
        one_of(value, f"the value in --rule {name}=VALUE", RULE_CHOICES.get(name, _SWITCH))
        changes[name] = _SWITCH.get(value, value)
    return replace(default if options.rules is None else RULE_SETS[options.rules], **changes)

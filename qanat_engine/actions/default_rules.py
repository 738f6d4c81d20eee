"""The built-in rules. They are model-labelled: written by an AI model, and reviewed by no engineer."""

from __future__ import annotations

from qanat_engine.actions.rules import Rule, make_rule
from qanat_engine.costs import Network
from qanat_engine.translation import msg, translated

_RULES = {
    "sewers": (
        (
            "replace",
            "poor >= 0.99 and worst >= 0.5",
            msg("It is poor, and likely in the worst grade ({worst})."),
        ),
        ("replace", "poor >= 0.99 and deformed = 1", msg("It is poor and deformed, so a liner may not fit.")),
        (
            "repair",
            "poor >= 0.99 and defects <= 3 and defect_spacing >= 20",
            msg("It is poor in only a few places ({defects})."),
        ),
        ("line", "poor >= 0.99", msg("It is poor, but a liner can still save it.")),
        ("clean", "blocked = 1 and poor < 0.5", msg("The camera saw roots, deposits or obstacles.")),
        ("repair", "leaking = 1 and poor < 0.5", msg("The camera saw it leak.")),
        ("inspect", "unfinished = 1", msg("Its last survey was not complete.")),
        (
            "inspect",
            "survey_gain >= 3 and filmed_ago >= 3",
            msg("Its chance of being poor is {poor}. A survey is worth {survey_gain} times its cost."),
        ),
        (
            "replace",
            "worst >= 0.5",
            msg("It is likely in the worst grade ({worst}). Film it before the work."),
        ),
        ("line", "poor >= 0.5", msg("It is likely poor ({poor}). Film it before the work.")),
        ("inspect", "poor is empty", msg("Nothing is known of its condition.")),
        ("nothing", "", msg("Its chance of being poor is {poor}.")),
    ),
    "mains": (
        ("replace", "due_in <= 5", msg("From {due_year}, its breaks cost more than a new main.")),
        ("replace", "rate >= 0.5", msg("It breaks too often: {rate} times per km a year.")),
        (
            "replace",
            "rate >= 0.2 and consequence >= 2",
            msg("It breaks {rate} times per km a year, and a break does {consequence} times the usual harm."),
        ),
        (
            "inspect",
            "survey_gain >= 3",
            msg("It breaks {rate} times per km a year. A survey is worth {survey_gain} times its cost."),
        ),
        ("nothing", "leak_due = 1", msg("It needs no works, but leak detection pays on it.")),
        ("nothing", "rate is empty", msg("It has no forecast of breaks.")),
        ("nothing", "", msg("Repair its breaks as they come: {rate} per km a year.")),
    ),
}


def default_rules(network: Network) -> list[Rule]:
    return [make_rule(action, when, translated(why)) for action, when, why in _RULES[network]]

"""The built-in rules. They are model-labelled: written by an AI model, and reviewed by no engineer."""

from __future__ import annotations

from qanat_engine.actions.rules import Rule, make_rule
from qanat_engine.costs import Network
from qanat_engine.translation import tr


def default_rules(network: Network) -> list[Rule]:
    """The reasons keep their slots, which are filled for each pipe."""
    if network == "mains":
        return [make_rule(*row) for row in _for_mains()]
    ruined = make_rule(
        "replace", "worst >= 0.99", tr("It is in the worst grade, and cannot wait."), urgent=True
    )
    return [ruined, *(make_rule(*row) for row in _for_sewers())]


def _for_sewers() -> list[tuple[str, str, str]]:
    return [
        (
            "replace",
            "poor >= 0.99 and worst >= 0.5",
            tr("It is poor, and likely in the worst grade ({worst}).", worst="{worst}"),
        ),
        ("replace", "poor >= 0.99 and deformed = 1", tr("It is poor and deformed, so a liner may not fit.")),
        (
            "repair",
            "poor >= 0.99 and defects <= 3 and defect_spacing >= 20",
            tr("It is poor in only a few places ({defects}).", defects="{defects}"),
        ),
        ("line", "poor >= 0.99", tr("It is poor, but a liner can still save it.")),
        ("clean", "blocked = 1 and poor < 0.5", tr("The camera saw roots, deposits or obstacles.")),
        ("repair", "leaking = 1 and poor < 0.5", tr("The camera saw it leak.")),
        ("inspect", "unfinished = 1", tr("Its last survey was not complete.")),
        (
            "inspect",
            "survey_gain >= 3 and filmed_ago >= 3",
            tr(
                "Its chance of being poor is {poor}. A survey is worth {survey_gain} times its cost.",
                poor="{poor}",
                survey_gain="{survey_gain}",
            ),
        ),
        (
            "replace",
            "worst >= 0.5",
            tr("It is likely in the worst grade ({worst}). Film it before the work.", worst="{worst}"),
        ),
        ("line", "poor >= 0.5", tr("It is likely poor ({poor}). Film it before the work.", poor="{poor}")),
        ("inspect", "poor is empty", tr("Nothing is known of its condition.")),
        ("nothing", "", tr("Its chance of being poor is {poor}.", poor="{poor}")),
    ]


def _for_mains() -> list[tuple[str, str, str]]:
    return [
        (
            "replace",
            "due_in <= 5",
            tr("From {due_year}, its breaks cost more than a new main.", due_year="{due_year}"),
        ),
        ("replace", "rate >= 0.5", tr("It breaks too often: {rate} times per km a year.", rate="{rate}")),
        (
            "replace",
            "rate >= 0.2 and consequence >= 2",
            tr(
                "It breaks {rate} times per km a year, and a break does {consequence} times the usual harm.",
                rate="{rate}",
                consequence="{consequence}",
            ),
        ),
        (
            "inspect",
            "survey_gain >= 3",
            tr(
                "It breaks {rate} times per km a year. A survey is worth {survey_gain} times its cost.",
                rate="{rate}",
                survey_gain="{survey_gain}",
            ),
        ),
        ("nothing", "leak_due = 1", tr("It needs no works, but leak detection pays on it.")),
        ("nothing", "rate is empty", tr("It has no forecast of breaks.")),
        ("nothing", "", tr("Repair its breaks as they come: {rate} per km a year.", rate="{rate}")),
    ]

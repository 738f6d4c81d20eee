"""The job behind `qanat:actions`."""

from __future__ import annotations

import datetime

import numpy as np

from qanat_engine.actions.deciding import decide
from qanat_engine.actions.default_rules import default_rules
from qanat_engine.actions.evidence import main_evidence, sewer_evidence
from qanat_engine.actions.names import WORKS, action_words
from qanat_engine.actions.pipes import Pipes
from qanat_engine.actions.requests import Actions
from qanat_engine.actions.rules import Rule, read_rules
from qanat_engine.costs import Costs, example_costs_doubt
from qanat_engine.errors import InputError
from qanat_engine.feedback import Feedback
from qanat_engine.ranking import competition_ranks
from qanat_engine.results import Column, Result, ResultTable
from qanat_engine.translation import tr
from qanat_engine.trust import Trust, carry_trust


def run(request: Actions, feedback: Feedback) -> Result:
    table, year = request.input, request.year or datetime.date.today().year
    earlier, pipes = carry_trust(table, feedback), Pipes(table, request, feedback)
    if not len(table):
        raise InputError(tr("Layer “{layer}” has no pipes.", layer=table.name))
    mains = pipes.network == "mains"
    evidence = main_evidence(table, year) if mains else sewer_evidence(table, pipes.lengths, year)
    rules, weights = _rules(request, pipes, feedback), _weights(request, feedback)
    decisions = decide(pipes, rules, evidence, weights, feedback)
    actions, doubts = decisions.actions, [example_costs_doubt()] * pipes.costs.built_in
    cost = _costs(pipes, actions, doubts)
    trust = (earlier or Trust("untested")) & Trust("good", tuple(doubts))
    for text in doubts:
        feedback.doubt(text)
    ranks = competition_ranks(np.where(actions == "inspect", np.nan_to_num(decisions.gain), np.nan), weights)
    urgent = np.array([*(rule.urgent for rule in rules), False], dtype=int)
    result = Result(
        fields={
            "action": Column(actions, tr("Action"), "text"),
            "act_cost": Column(cost, tr("Cost of the action"), "real"),
            "act_why": Column(decisions.reasons, tr("Reason for the action"), "text"),
            "act_urgent": Column(urgent[decisions.rule], tr("Urgent (1 yes, 0 no)"), "integer"),
            "film_rank": Column(ranks, tr("Order of inspection (1 is first)"), "integer"),
            "film_gain": Column(decisions.gain, tr("Worth of a survey, in times its cost"), "real"),
            **(trust.fields(len(table)) if earlier or doubts else {}),
        },
        tables={"RULES_USED": _rule_table(rules), "COSTS_USED": _cost_table(pipes.costs)},
        values={
            "WORK_COST": float(np.nansum(cost[np.isin(actions, WORKS)])),
            "SURVEY_COST": float(np.nansum(cost[actions == "inspect"])),
            "CLEAN_COST": float(np.nansum(cost[actions == "clean"])),
            "TRUST": trust.level,
        },
    )
    if request.report:
        from qanat_engine.actions.reports.actions import actions_report

        result.files["REPORT"] = actions_report(
            pipes, rules, decisions, cost, ranks, earlier and trust, request.rules is not None
        ).render(feedback)
    return result


def _rules(request: Actions, pipes: Pipes, feedback: Feedback) -> list[Rule]:
    if request.rules is not None:
        return read_rules(request.rules, pipes.network)
    feedback.warn(tr("The rules are Qanat's examples, and no engineer has reviewed them."))
    return default_rules(pipes.network)


def _weights(request: Actions, feedback: Feedback) -> np.ndarray:
    """Each pipe's consequence as a multiple of the mean, so that any scale serves."""
    table = request.input
    field = request.cof_field or table.find("cof", "supply_cof")
    harm = table.numbers(field) if field else np.full(len(table), np.nan)
    if len(wrong := np.flatnonzero(harm < 0)):
        raise InputError(
            tr("{place}: a consequence cannot be negative.", place=table.where(int(wrong[0]), field or ""))
        )
    if not (harm > 0).any():
        feedback.assume(tr("No consequence was given, so every pipe counts as equally important."))
        return np.ones(len(table))
    if count := int(np.isnan(harm).sum()):
        feedback.assume(tr("{count} pipes have no consequence, and were given the mean.", count=count))
    return np.nan_to_num(harm / np.nanmean(harm), nan=1)


def _costs(pipes: Pipes, actions: np.ndarray, doubts: list[str]) -> np.ndarray:
    cost = np.where(actions == "nothing", 0, np.nan)
    for action in action_words():
        if action != "nothing" and (rows := actions == action).any() and pipes.costs.has(action):
            cost[rows] = pipes.price(action, rows)[rows]
    if count := int(np.isnan(cost).sum()):
        doubts.append(
            tr(
                "{count} pipes have an action but no cost, so the totals are too low. Give their lengths, "
                "and a cost for each of: {actions}.",
                count=count,
                actions=", ".join(sorted(set(actions[np.isnan(cost)]))),
            )
        )
    return cost


def _rule_table(rules: list[Rule]) -> ResultTable:
    names = ("action", "when", "why")
    columns = {name: Column([getattr(rule, name) for rule in rules], kind="text") for name in names}
    return ResultTable({**columns, "urgent": [int(rule.urgent) for rule in rules]})


def _cost_table(costs: Costs) -> ResultTable:
    diameters, depths = (
        np.where(np.isinf(limits), np.nan, limits) for limits in (costs.diameters, costs.depths)
    )
    return ResultTable(
        {"action": costs.actions, "diameter": diameters, "depth": depths, "cost": costs.prices}
    )

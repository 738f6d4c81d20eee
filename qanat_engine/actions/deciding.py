"""Applying the rules, and the worth of a survey: how much of the work it could change."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace

import numpy as np

from qanat_engine.actions.evidence import Evidence
from qanat_engine.actions.names import WORKS
from qanat_engine.actions.pipes import Pipes
from qanat_engine.actions.rules import Condition, Rule, Values, first_met
from qanat_engine.costs import read_costs
from qanat_engine.errors import InputError
from qanat_engine.feedback import Feedback
from qanat_engine.reading.table import fold
from qanat_engine.translation import tr

_SLOT = re.compile(r"\{([^{}]+)\}")
_CHANCES = ("poor", "worst")
_GAIN = fold("survey_gain")


@dataclass(frozen=True)
class Decisions:
    """`rule` is the position of each pipe's rule, and `gain` a survey's worth as a multiple of its cost."""

    actions: np.ndarray
    reasons: np.ndarray
    rule: np.ndarray
    gain: np.ndarray


def decide(
    pipes: Pipes, rules: list[Rule], evidence: Evidence, weights: np.ndarray, feedback: Feedback
) -> Decisions:
    """`weights` is each pipe's consequence as a multiple of the mean."""
    values = _folded({**evidence.values, "consequence": weights, "survey_gain": np.zeros(len(pipes))})
    for rule in rules:
        _add_fields(values, pipes, rule)
    values[_GAIN] = weights * _stake(pipes, rules, values, evidence, feedback)
    chosen = np.where(pipes.retired, -1, first_met(rules, values, len(pipes)))
    reasons = np.full(len(pipes), tr("No rule fits it."), dtype=object)
    reasons[pipes.retired] = tr("It is retired.")
    for position, rule in enumerate(rules):
        rows = np.flatnonzero(chosen == position)
        reasons[rows] = _reasons(rule.why or tr("No other rule fits it."), values, pipes, rows)
    return Decisions(_actions(rules)[chosen], reasons, chosen, values[_GAIN])


def _stake(
    pipes: Pipes, rules: list[Rule], values: Values, evidence: Evidence, feedback: Feedback
) -> np.ndarray:
    """The expected change in the cost of the work if the rules knew what a survey finds, over its cost."""
    costs, count = replace(pipes.costs, feedback=Feedback()), len(pipes)
    works = {rule.action for rule in rules} & set(WORKS)
    if not all(map(costs.has, (*works, "inspect"))):
        costs = read_costs(None, pipes.network, Feedback())
        feedback.assume(
            tr("The table of costs lacks an action, so the worth of surveys rests on the examples.")
        )
    prices = {action: costs.per_metre(action, *pipes.sizes(costs, action)) for action in (*works, "inspect")}
    # The question is what would be done without a survey, so no rule may answer “inspect”.
    rules = [rule for rule in rules if rule.action != "inspect"]
    table = np.array([prices.get(action, np.zeros(count)) for action in _actions(rules)])

    def work(changes: Values) -> np.ndarray:
        return table[first_met(rules, {**values, **_folded(changes)}, count), np.arange(count)]

    blind = work({})
    change = sum(chance * np.abs(work(found) - blind) for chance, found in evidence.findings())
    return change / np.maximum(prices["inspect"], 1e-6 * table.max(initial=1e-9))


def _actions(rules: list[Rule]) -> np.ndarray:
    return np.array([*(rule.action for rule in rules), "nothing"], dtype=object)


def _folded(values: Values) -> dict[str, np.ndarray]:
    return {fold(name): column for name, column in values.items()}


def _add_fields(values: dict[str, np.ndarray], pipes: Pipes, rule: Rule) -> None:
    """Any field of the layer may stand in a rule, as numbers or as text."""
    for condition in rule.conditions:
        if condition.name not in values:
            values[condition.name] = _field(pipes, condition, rule.place, list(values))
        if condition.value != "" and isinstance(condition.value, str) != (
            values[condition.name].dtype == object
        ):
            raise InputError(
                tr(
                    "{place}: “{name}” is compared with both text and numbers, or with the wrong one. Put "
                    "text in single quotes, and numbers in none.",
                    place=rule.place,
                    name=condition.name,
                )
            )


def _field(pipes: Pipes, condition: Condition, place: str, known: list[str]) -> np.ndarray:
    table, name = pipes.table, condition.name
    if name in ("diameter", "depth", "length"):
        return getattr(pipes, f"{name}s")
    if not (field := table.find(name)):
        raise InputError(
            tr(
                "{place}: “{name}” is no field of layer “{layer}”, and none of: {names}.",
                place=place,
                name=name,
                layer=table.name,
                names=", ".join(known),
            )
        )
    if isinstance(condition.value, float) or (condition.value == "" and table.is_numeric(field)):
        return table.years(field) if table.is_date(field) else table.numbers(field)
    return np.array([text and fold(text) for text in table.texts(field)], dtype=object)


def _reasons(template: str, values: Values, pipes: Pipes, rows: np.ndarray) -> list[str]:
    """Slots are filled by name alone, since the text is the user's and must not be run as a format."""
    parts = _SLOT.split(template)
    columns = [
        _slot(part, values, pipes, rows) if index % 2 else [part] * len(rows)
        for index, part in enumerate(parts)
    ]
    return list(map("".join, zip(*columns, strict=True)))


def _slot(name: str, values: Values, pipes: Pipes, rows: np.ndarray) -> list[str]:
    if (numbers := values.get(fold(name))) is not None and numbers.dtype != object:
        return [_figure(number, fold(name) in _CHANCES) for number in numbers[rows].tolist()]
    if pipes.table.find(name):
        return [text or "–" for text in pipes.table.texts(name)[rows]]
    return [f"{{{name}}}"] * len(rows)


def _figure(number: float, is_chance: bool) -> str:
    if not np.isfinite(number):
        return "–"
    return (
        f"{number:.0%}" if is_chance else f"{number:.0f}" if abs(number) >= 10 else f"{round(number, 3):.2g}"
    )

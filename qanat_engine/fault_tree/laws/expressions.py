"""Formulas for probabilities, and their values: crisp, drawn at random, or as ranges.

Values are arrays with three axes, any of which may have length 1: assets, cuts or draws, and times.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from qanat_engine.fault_tree import fuzzy
from qanat_engine.fault_tree.fuzzy import Estimate, Floats
from qanat_engine.fault_tree.laws.operations import OPERATIONS
from qanat_engine.fault_tree.traversal import inputs_first

# A formula with more uncertain numbers than this is bounded one argument at a time.
MAX_JOINTLY_TRIED = 4


@dataclass(frozen=True, eq=False)
class Formula:
    """An operation of `OPERATIONS`. Formulas that share one object share its random draws."""

    operation: str
    arguments: tuple[Expression, ...] = ()


@dataclass(frozen=True, eq=False)
class Given:
    """A number that is fuzzy or differs between assets: an `Estimate.row` for each, or one for all."""

    rows: Floats
    estimate: Estimate | None = None

    @property
    def crisp(self) -> Floats:
        return self.rows[:, fuzzy.CRISP, None, None]

    @property
    def is_uncertain(self) -> bool:
        return bool(np.any(self.rows[:, fuzzy.LEAST] < self.rows[:, fuzzy.MOST]))


Expression = float | Formula | Given
Range = tuple[Floats, Floats]
TIME = Formula("system-mission-time")


def formula(operation: str, *arguments: Expression) -> Expression:
    """Arithmetic on plain numbers is done at once."""
    if all(isinstance(argument, float) for argument in arguments):
        return value_at(Formula(operation, arguments), 0.0)
    return Formula(operation, arguments)


def expression_of(estimate: Estimate) -> Expression:
    return Given(np.array([estimate.row]), estimate) if estimate.is_uncertain else float(estimate.crisp)


def arguments_of(expression: Expression) -> tuple[Expression, ...]:
    return expression.arguments if isinstance(expression, Formula) else ()


def nodes(expressions: Iterable[Expression]) -> list[Expression]:
    """The expressions and all their parts, each after its arguments."""
    return inputs_first(expressions, arguments_of)


def uses(expressions: Iterable[Expression], *operations: str) -> list[Formula]:
    return [node for node in nodes(expressions) if isinstance(node, Formula) and node.operation in operations]


def uncertain_numbers(expression: Expression) -> list[Given]:
    return [node for node in nodes([expression]) if isinstance(node, Given) and node.is_uncertain]


def certain_parts(expressions: Iterable[Expression]) -> list[Formula]:
    """The formulas that hold no uncertain number, inside those that do."""
    uncertain: set[Expression] = set()
    found: dict[Expression, None] = {}
    for node in nodes(expressions):
        if node.is_uncertain if isinstance(node, Given) else not uncertain.isdisjoint(arguments_of(node)):
            uncertain.add(node)
            found |= dict.fromkeys(arguments_of(node))
    return [node for node in found if isinstance(node, Formula) and node not in uncertain]


def is_deviate(node: Expression) -> bool:
    return isinstance(node, Formula) and node is not TIME and OPERATIONS[node.operation].draw is not None


def evaluate(
    expressions: Sequence[Expression], time: Any, fixed: Mapping[Any, Any] | None = None
) -> list[Floats]:
    """Deviates stand at their means and fuzzy numbers at their crisp values, unless they are `fixed`."""
    values: dict[Expression, Any] = {TIME: np.asarray(time, dtype=float), **(fixed or {})}
    with np.errstate(all="ignore"):
        for node in inputs_first(expressions, lambda node: () if node in values else arguments_of(node)):
            if node in values:
                continue
            if isinstance(node, Formula):
                values[node] = OPERATIONS[node.operation].value(*(values[each] for each in node.arguments))
            else:
                values[node] = node.crisp if isinstance(node, Given) else np.float64(node)
    return [values[expression] for expression in expressions]


def value_at(expression: Expression, time: float) -> float:
    """The crisp value; the first asset's, where it differs."""
    return float(np.ravel(evaluate([expression], time)[0])[0])


def draw_numbers(
    expressions: Iterable[Expression], time: float, count: int, rng: np.random.Generator
) -> dict[Expression, Floats]:
    """Draws of every deviate and fuzzy number, for `evaluate`. A deviate's own arguments are not drawn."""
    drawn: dict[Expression, Floats] = {}
    for node in nodes(expressions):
        if isinstance(node, Given) and node.estimate:
            drawn[node] = fuzzy.draw(node.estimate, count, rng)[None, :, None]
        elif isinstance(node, Formula) and node is not TIME and (draw := OPERATIONS[node.operation].draw):
            with np.errstate(all="ignore"):
                drawn[node] = draw(rng, (1, count, 1), *evaluate(node.arguments, time))
    return drawn


def extremes(expression: Expression, time: Any, ranges: Mapping[Given, Range], fixed: Mapping) -> Range:
    """The least and greatest value with each uncertain number in its range, unless it is `fixed`.

    Every combination of ends is tried, and the middle too: only a Weibull shape can peak in between.
    """
    free: list[Any] = [number for number in uncertain_numbers(expression) if number not in fixed]
    ends = [ranges[number] for number in free]
    if len(free) > MAX_JOINTLY_TRIED:
        free = [
            argument for argument in dict.fromkeys(arguments_of(expression)) if uncertain_numbers(argument)
        ]
        ends = [extremes(argument, time, ranges, fixed) for argument in free]
    choices = [(low, (low + high) / 2, high) if len(ends) <= 2 else (low, high) for low, high in ends]
    least: Any = np.inf
    most: Any = -np.inf
    for chosen in itertools.product(*choices):
        value = evaluate([expression], time, {**fixed, **dict(zip(free, chosen, strict=True))})[0]
        least, most = np.minimum(least, value), np.maximum(most, value)
    return least, most

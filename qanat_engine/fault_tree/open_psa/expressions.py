"""Open-PSA's stochastic layer: constants, parameters, arithmetic, laws and random deviates."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

from qanat_engine.errors import InputError
from qanat_engine.fault_tree.defaults import HOURS_PER_YEAR, MISSION_HOURS
from qanat_engine.fault_tree.laws.expressions import (
    TIME,
    Expression,
    Formula,
    expression_of,
    formula,
    value_at,
)
from qanat_engine.fault_tree.laws.operations import OPERATIONS
from qanat_engine.fault_tree.open_psa import TIME_ATTRIBUTE
from qanat_engine.fault_tree.open_psa.definitions import Definition, Definitions
from qanat_engine.fault_tree.open_psa.fuzzy_attributes import read_estimate
from qanat_engine.fault_tree.open_psa.nodes import Node
from qanat_engine.fault_tree.traversal import inputs_first
from qanat_engine.feedback import Feedback
from qanat_engine.translation import tr

PLAIN_UNITS = ("", "bool", "int", "float", "demands")
# Whether a unit is of rates or of times, and its size in hours.
TIME_UNITS = {
    "hours": ("t", 1.0),
    "years": ("t", HOURS_PER_YEAR),
    "hours-1": ("r", 1.0),
    "years-1": ("r", 1 / HOURS_PER_YEAR),
    "fit": ("r", 1e-9),
}
# Which arguments of each law are rates and times.
DIMENSIONS = {
    "exponential": ("rt",),
    "GLM": ("-rrt",),
    "Weibull": ("t-tt",),
    "periodic-test": ("rttt", "rrttt", "rrrtt-t---t"),
}
_MISSION_TIME = ("system-mission-time", "mission-time")


class _Term(NamedTuple):
    """An expression with its value at the end of the mission time, and the unit declared for it."""

    expression: Expression
    value: float
    unit: str = ""

    @property
    def hours(self) -> float:
        return TIME_UNITS.get(self.unit, ("", 1.0))[1]


class Expressions:
    def __init__(self, definitions: Definitions, mission_time: float, feedback: Feedback) -> None:
        self._definitions, self._feedback = definitions, feedback
        self.mission_time = float(mission_time)
        parameters = definitions.of_kind("parameter")
        clocks = [each for each in parameters if TIME_ATTRIBUTE in each.node.remarks()]
        # An export keeps its own mission time, unless the user asks for another.
        if clocks and mission_time == MISSION_HOURS and (hours := clocks[0].node.content()) is not None:
            self.mission_time = hours.number(hours.require("value"))
        self._parameters = dict.fromkeys(clocks, _Term(TIME, self.mission_time, "hours"))
        # Even those that no event uses, so that nothing unreadable passes unseen.
        for parameter in inputs_first(parameters, lambda each: self._mentioned(each.node, each.scope)):
            if parameter not in self._parameters and (content := parameter.node.content()) is not None:
                self._parameters[parameter] = self._parameter(parameter, content)

    def read(self, node: Node, scope: str) -> Expression:
        if node.tag == "float" and not node.children and len(node.attributes) == 1:
            return node.number(node.require("value"))
        return self._in_hours(self._term(node, scope), node).expression

    def _mentioned(self, node: Node, scope: str) -> Iterator[Definition]:
        for child in node.children:
            if child.tag != "parameter":
                yield from self._mentioned(child, scope)
            elif found := self._definitions.find("parameter", child.require("name"), scope):
                yield found

    def _parameter(self, parameter: Definition, content: Node) -> _Term:
        term = _with_unit(self._term(content, parameter.scope), parameter.node)
        if not isinstance(term.expression, float):
            return term
        estimate = read_estimate(parameter.node, term.value, parameter.node.where, self._feedback)
        return term._replace(expression=expression_of(estimate))

    def _term(self, node: Node, scope: str) -> _Term:
        if node.tag in OPERATIONS:
            return self._operation(node, scope)
        if node.tag not in ("float", "int", "bool", "constant", "parameter", *_MISSION_TIME):
            raise node.unsupported()
        if node.children:
            raise node.children[0].unsupported()
        if node.tag == "parameter":
            return _with_unit(self._reference(node, scope), node)
        if node.tag in _MISSION_TIME:
            unit = node.attributes.get("unit", "hours")
            if unit == "years":
                return _Term(formula("div", TIME, HOURS_PER_YEAR), self.mission_time / HOURS_PER_YEAR, unit)
            return _with_unit(_Term(TIME, self.mission_time, "hours"), node)
        value = node.number(node.require("value")) if node.tag in ("float", "int") else float(node.state())
        return _with_unit(_Term(value, value), node)

    def _reference(self, node: Node, scope: str) -> _Term:
        found = self._definitions.find("parameter", node.require("name"), scope)
        if found is None or found not in self._parameters:
            raise InputError(
                tr(
                    "{place}: the parameter “{name}” is not defined, or is defined by itself. Give it a "
                    "value.",
                    place=node.where,
                    name=node.require("name"),
                )
            )
        return self._parameters[found]

    def _operation(self, node: Node, scope: str) -> _Term:
        operation = OPERATIONS[node.tag]
        terms = [self._term(child, scope) for child in _arguments(node)]
        if len(terms) not in operation.counts:
            raise node.wrong_count()
        if node.tag in DIMENSIONS and any(term.hours != 1 for term in terms):
            terms = self._converted(node, terms)
        values = [self._in_hours(term, node).value for term in terms]
        accepted = operation.accepts(*values)
        value = value_at(Formula(node.tag, tuple(values)), 0.0) if accepted else math.nan
        if not math.isfinite(value):
            raise InputError(
                tr(
                    "{place}: “{element}” cannot be computed from {values}. Correct its arguments.",
                    place=node.where,
                    element=node.tag,
                    values=", ".join(f"{each:g}" for each in values),
                )
            )
        arguments = tuple(term.expression for term in terms)
        varies = node.tag in DIMENSIONS or operation.draw or not all(isinstance(a, float) for a in arguments)
        return _Term(Formula(node.tag, arguments) if varies else value, value)

    def _converted(self, law: Node, terms: list[_Term]) -> list[_Term]:
        """A law's arguments in hours, if each rate and time says what it is in."""
        dimensions = next(each for each in DIMENSIONS[law.tag] if len(each) == len(terms))
        for dimension, term in zip(dimensions, terms, strict=True):
            if TIME_UNITS.get(term.unit, ("-",))[0] != dimension and term.expression != 0:
                raise _unclear_unit(law, next(each.unit for each in terms if each.hours != 1))
        self._feedback.warn(
            tr("Parameters in years or FIT are converted to hours. SCRAM does not convert, so it may differ.")
        )
        return [
            term
            if term.hours == 1
            else _Term(formula("mul", term.expression, term.hours), term.value * term.hours)
            for term in terms
        ]

    @staticmethod
    def _in_hours(term: _Term, node: Node) -> _Term:
        # Arithmetic may be the modeller's own conversion, which a second one would spoil.
        if term.hours != 1:
            raise _unclear_unit(node, term.unit)
        return term


def _arguments(node: Node) -> list[Node]:
    """The expressions inside an element, with a switch's cases and a histogram's bins laid flat."""
    if node.tag not in ("switch", "histogram"):
        return node.children
    is_switch = node.tag == "switch"
    pairs = node.children[:-1] if is_switch else node.children[1:]
    for pair in pairs:
        if pair.tag != ("case" if is_switch else "bin"):
            raise pair.unsupported()
        if len(pair.children) != 2:
            raise pair.wrong_count()
    flat = [child for pair in pairs for child in pair.children]
    return flat + node.children[-1:] if is_switch else node.children[:1] + flat


def _with_unit(term: _Term, node: Node) -> _Term:
    unit = node.attributes.get("unit", "")
    if unit not in (*PLAIN_UNITS, *TIME_UNITS) or (unit and term.unit not in ("", unit)):
        raise _unclear_unit(node, unit)
    return term._replace(unit=unit) if unit in TIME_UNITS else term


def _unclear_unit(node: Node, unit: str) -> InputError:
    return InputError(
        tr(
            "{place}: the unit “{unit}” cannot be converted safely here. Give the values in hours, or "
            "declare the unit of every rate and time of the law and use them without arithmetic.",
            place=node.where,
            unit=unit,
        )
    )

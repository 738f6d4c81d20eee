"""Fuzzy numbers, and the opinions behind them, in the attributes of a definition."""

from __future__ import annotations

import math
from collections.abc import Iterable

from qanat_engine.fault_tree.fuzzy import Estimate, View
from qanat_engine.fault_tree.open_psa import FUZZY_ATTRIBUTE, VIEWS_ATTRIBUTE
from qanat_engine.fault_tree.open_psa.nodes import Node
from qanat_engine.feedback import Feedback
from qanat_engine.translation import tr


def fuzzy_attributes(estimate: Estimate) -> dict[str, str]:
    """Experts' names are left out, since an exported tree is made to be passed on."""
    if not estimate.is_uncertain:
        return {}
    views = "; ".join(_spelt((view.weight, *view.estimate.corners)) for view in estimate.views)
    corners = _spelt((estimate.crisp, *estimate.corners))
    return {FUZZY_ATTRIBUTE: corners, **({VIEWS_ATTRIBUTE: views} if views else {})}


def read_estimate(definition: Node, crisp: float, place: str, feedback: Feedback) -> Estimate:
    """The estimate of a definition whose value is `crisp`."""
    remarks = definition.remarks()
    if FUZZY_ATTRIBUTE not in remarks:
        return Estimate.of(crisp)
    exported, *corners = _numbers(definition, FUZZY_ATTRIBUTE, remarks[FUZZY_ATTRIBUTE])
    if not math.isclose(exported, crisp, rel_tol=1e-5):
        feedback.warn(
            tr(
                "{place}: the probability was edited after export, so its old fuzzy number is dropped.",
                place=place,
            )
        )
        return Estimate.of(crisp)
    views = []
    for text in filter(None, remarks.get(VIEWS_ATTRIBUTE, "").split(";")):
        weight, *points = _numbers(definition, VIEWS_ATTRIBUTE, text)
        if weight == 0:
            raise definition.unsupported(f"{VIEWS_ATTRIBUTE}={text}")
        views.append(View(Estimate.of(*points), weight))
    return Estimate(crisp, Estimate.of(*corners).corners, tuple(views))


def _numbers(definition: Node, attribute: str, text: str) -> list[float]:
    """A number, then four rising corners."""
    values = [definition.number(word) for word in text.split()]
    if len(values) != 5 or min(values) < 0 or values[1:] != sorted(values[1:]):
        raise definition.unsupported(f"{attribute}={text}")
    return values


def _spelt(values: Iterable[float]) -> str:
    return " ".join(repr(float(value)) for value in values)

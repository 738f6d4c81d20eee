"""A network's result fields for a layer, and what had to be assumed for them."""

from __future__ import annotations

import numpy as np

from qanat_engine.feedback import Feedback, examples
from qanat_engine.inspections.codes import defect_titles
from qanat_engine.inspections.history import History
from qanat_engine.probability.ageing import aged
from qanat_engine.probability.factors import Values, age_factor, is_missing
from qanat_engine.probability.network import Network
from qanat_engine.probability.scales import MISSING, Scale
from qanat_engine.probability.structure import FAILED
from qanat_engine.results import Column
from qanat_engine.translation import tr
from qanat_engine.trust import Trust

FIELD_OF_NODE = {
    FAILED: "pof",
    "blockage": "p_block",
    "leakage": "p_leak",
    "erosion": "p_erosion",
    "deform": "p_deform",
    "hydraulic": "p_hydr",
    "structural": "p_struct",
}
_MANY_OUTSIDE = 0.05
_CAN_IGNORE_YEARS = 5


def node_titles() -> dict[str, str]:
    upper = {
        "hydraulic": tr("Hydraulic failure"),
        "structural": tr("Structural failure"),
        FAILED: tr("Failure"),
    }
    return {"age": tr("Age (years)"), **defect_titles(), **upper}


def predict(
    network: Network, values: Values, feedback: Feedback, year: int | None = None
) -> dict[str, Column]:
    """The probabilities of pipes like these in `year`, to which the ages in `values` are counted.

    Without a year, the ages are taken as those at the survey.
    """
    start, years = at_survey(network, values, year)
    for factor in network.factors:
        tell_gaps(factor.name, network.scales[factor.name], start[factor.name], feedback)
    return {
        name: Column(
            aged(network, start, years, node), tr("{event}: probability (0 to 1)", event=node_titles()[node])
        )
        for node, name in FIELD_OF_NODE.items()
        if node in network.failure_nodes
    }


def given_own_survey(network: Network, values: Values, history: History, year: int) -> dict[str, Column]:
    """`pof_now`: the probability of failure once each pipe's own inspection and lining are known."""
    start, years = at_survey(network, values, year)
    age, lined, evidence = age_factor(network.factors), history.lined_by(year), history.evidence(year, 1)
    if age:
        start = {**start, age.name: np.where(lined, 0, start[age.name])}
    years = np.where(lined, year - np.floor(history.lined), years)
    when_new = np.where(lined, 1 - aged(network, start, 0 * years), 1).clip(1e-12)

    def sound(years: np.ndarray) -> np.ndarray:
        return ((1 - aged(network, start, years)) / when_new).clip(0, 1)[:, None]

    then = sound(years - np.nan_to_num(year - evidence.year))
    filmed = np.where(np.isnan(history.grade), np.nan, np.floor(history.inspected))
    return {
        "pof_now": Column(
            1 - evidence.update(then, sound(years))[:, 0], tr("Probability, given its own CCTV")
        ),
        "cctv_year": Column(filmed, tr("Year filmed"), "integer"),
    }


def trust_in(network: Network, verdict: str, year: int) -> Trust:
    """From the tone of the network's test, or "untested"."""
    level = {"caution": "weak", "bad": "none"}.get(verdict, verdict)
    doubts = {
        "good": (),
        "untested": (tr("Too few pipes were filmed to test the probability model."),),
        "weak": (tr("The probabilities of pipes that were not filmed are estimated only weakly."),),
        "none": (tr("Only filmed pipes have a known state: for the others the model is guessing."),),
    }
    trust = Trust(level, doubts[level])
    if age_factor(network.factors) is None and year > (network.year or year) + _CAN_IGNORE_YEARS:
        trust &= Trust(
            "weak", (tr("Without years of laying the model cannot forecast: pipes stay as they were."),)
        )
    return trust


def at_survey(network: Network, values: Values, year: int | None) -> tuple[Values, np.ndarray]:
    """The factors in the survey's year, or when laid if that is later, and the years from then to `year`."""
    age, count = age_factor(network.factors), len(next(iter(values.values())))
    if age is None or year is None or network.year is None:
        return values, np.zeros(count)
    years = np.fmin(year - network.year, values[age.name])
    return {**values, age.name: values[age.name] - years}, years


def tell_gaps(field: str, scale: Scale, values: np.ndarray, feedback: Feedback) -> None:
    missing, classes = is_missing(values), scale.states(values)
    if missing.any():
        feedback.warn(
            tr(
                "{count} of {total} pipes have no “{field}”. Their probability is averaged over its values.",
                count=missing.sum(),
                total=len(values),
                field=field,
            )
        )
    unseen = (classes == MISSING) & ~missing
    if unseen.any():
        feedback.warn(
            tr(
                "{count} pipes have a “{field}” that no inspected pipe had ({values}). Their probability is "
                "averaged over the known values.",
                count=unseen.sum(),
                field=field,
                values=examples(dict.fromkeys(values[unseen])),
            )
        )
    outside = ((values < scale.span[0]) | (values > scale.span[1])).sum() if scale.span else 0
    if outside > _MANY_OUTSIDE * len(values):
        feedback.warn(
            tr(
                "For {count} pipes, {field} is outside the range that the model learnt from ({low:g} to "
                "{high:g}), so their probability is less certain.",
                count=outside,
                field=field,
                low=scale.span[0],
                high=scale.span[1],
            )
        )

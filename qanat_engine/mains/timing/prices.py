"""The prices that `timing` works with, all in one currency."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from qanat_engine.costs import read_costs
from qanat_engine.feedback import Feedback
from qanat_engine.mains.requests import Timing
from qanat_engine.mains.timing.costs import Costs
from qanat_engine.mains.timing.economic import Economics
from qanat_engine.mains.timing.rate_line import REFERENCE_DIAMETER_MM
from qanat_engine.translation import tr, translated

_MONEY = ("renewal_cost", "repair_cost", "survey_cost", "water_price")
_USUAL_ANNUITY_PERCENT = 3.0
# Prices that differ from the study's by more than this are in another currency, or of another age.
_OTHER_CURRENCY = 10.0


def in_own_currency(request: Timing, feedback: Feedback) -> Timing:
    """The study's rials beside the user's own money would make every answer absurd, so they are scaled."""
    study = {name: request.parameters()[name].default for name in _MONEY}
    kept = [name for name in _MONEY if getattr(request, name) == study[name]]
    if request.costs is not None and "renewal_cost" in kept:
        per_metre = read_costs(request.costs, "mains", feedback).per_metre("replace", _reference())
        request = replace(request, renewal_cost=1000 * float(per_metre[0]))
        kept.remove("renewal_cost")
    ratios = (getattr(request, name) / study[name] for name in _MONEY if name not in kept)
    ratio = next((ratio for ratio in ratios if ratio > 0), 1.0)
    if kept and not 1 / _OTHER_CURRENCY < ratio < _OTHER_CURRENCY:
        scaled = {name: float(f"{study[name] * ratio:.3g}") for name in kept}
        feedback.warn(
            tr(
                "These figures were not typed, and were scaled from the Chalus study's to your prices: "
                "{figures}.",
                figures="; ".join(f"{_label(name)} = {amount:,.10g}" for name, amount in scaled.items()),
            )
        )
        feedback.doubt(tr("Some prices are guesses. Type your own for repairs, water and leak detection."))
        return replace(request, **scaled)  # type: ignore[arg-type]
    return request


def warn_of_study_prices(request: Timing, feedback: Feedback) -> None:
    parameters = request.parameters()
    if kept := [name for name in _MONEY if getattr(request, name) == parameters[name].default]:
        feedback.warn(
            tr(
                "These figures are still the Chalus study's, in rials: {names}. Type your own, all in one "
                "currency.",
                names="; ".join(map(_label, kept)),
            )
        )
        feedback.doubt(
            tr("Some prices are not your own, but those of an old study of Chalus, in Iranian rials.")
        )
    if request.interest == parameters["interest"].default:
        feedback.warn(
            tr(
                "The materials' renewal ages use the study's interest of 25% a year. Type your own under "
                "Advanced."
            )
        )


def study_costs(request: Timing) -> Costs:
    return Costs(
        repair=request.repair_cost,
        repair_at_renewal=request.renewal_repair_cost,
        water=request.water_loss * request.water_price,
        survey=request.survey_cost,
        unreported=request.unreported_years,
        loss_share=request.loss_share,
        renewal=request.renewal_cost * (1 / request.payback_years + request.interest / 100),
        renewal_years=request.renewal_years,
        payback_years=request.payback_years,
        discount=request.discount_rate / 100,
    )


def economics(request: Timing) -> Economics:
    water = request.water_loss * request.water_price * request.unreported_years
    percent = (
        request.discount_rate or _USUAL_ANNUITY_PERCENT
        if request.annuity_rate is None
        else request.annuity_rate
    )
    return Economics(request.repair_cost + water + request.damage_cost, percent / 100, request.service_life)


def prices_per_metre(request: Timing, diameters: np.ndarray, feedback: Feedback) -> np.ndarray:
    """Without a table, the typed cost of a 150 mm main grows with diameter as the example table's does."""
    if request.costs is not None:
        depths = (
            request.input.depths_m(request.depth_field) if request.input and request.depth_field else None
        )
        return read_costs(request.costs, "mains", feedback).per_metre("replace", diameters, depths)
    examples = read_costs(None, "mains", Feedback())
    feedback.assume(
        tr("With no table of costs, other diameters are priced in the proportions of Qanat's example table.")
    )
    proportions = examples.per_metre("replace", diameters) / examples.per_metre("replace", _reference())
    return request.renewal_cost / 1000 * proportions


def _reference() -> np.ndarray:
    return np.array([REFERENCE_DIAMETER_MM])


def _label(name: str) -> str:
    return translated(Timing.parameters()[name].label)

"""What the jobs of the mains algorithms share."""

from __future__ import annotations

import numpy as np

from qanat_engine.feedback import Feedback
from qanat_engine.mains.break_log import LogFields, read_history
from qanat_engine.mains.forecast import Forecaster
from qanat_engine.mains.inventory import MainFields
from qanat_engine.mains.network import History, Mains
from qanat_engine.mains.record_years import year_label
from qanat_engine.mains.requests import BreakLog, Inventory
from qanat_engine.mains.training import TREND_REACH_YEARS
from qanat_engine.results import Column, Result
from qanat_engine.translation import tr


def main_fields(request: Inventory) -> MainFields:
    return MainFields(
        request.id_field, request.length_field, request.installed_field, length_unit=request.length_unit
    )


def logged_history(request: BreakLog, mains: Mains, ids: np.ndarray, feedback: Feedback) -> History:
    assert request.breaks is not None
    fields = LogFields(request.break_id_field, request.date_field, request.from_year, request.to_year)
    return read_history(mains, ids, request.breaks, fields, feedback)


def forecast_result(
    forecaster: Forecaster, mains: Mains, rates: np.ndarray, start: float, horizon: int, feedback: Feedback
) -> Result:
    first = year_label(start)
    feedback.assume(tr("The forecast covers {first} to {last}.", first=first, last=first + horizon - 1))
    if later := int((mains.laid >= start).sum()):
        feedback.assume(
            tr(
                "{count} mains were laid after the records end. They are forecast as the newest mains are.",
                count=later,
            )
        )
    if trend := forecaster.timeline.trend:
        feedback.assume(
            tr(
                "Rates changed by {change:+.1%} a year over the records. That trend is carried on for at "
                "most {years} years.",
                change=np.expm1(trend),
                years=TREND_REACH_YEARS,
            )
        )
    if len(rates) > 1 and np.ptp(rates) <= 1e-9 * rates.max():
        feedback.warn(
            tr(
                "Every main has the same rate, so this forecast ranks nothing and its probabilities only "
                "follow length. Try another method, more factors or more years of breaks."
            )
        )
    expected = rates * mains.km * horizon
    fields = {
        "rate": Column(rates, tr("Breaks per km and year")),
        "exp_breaks": Column(expected, tr("Expected breaks in {years} years", years=horizon)),
        "pof": Column(-np.expm1(-expected), tr("Probability of a break in {years} years", years=horizon)),
    }
    return Result(fields=fields, values={"EXPECTED_BREAKS": float(expected.sum())})

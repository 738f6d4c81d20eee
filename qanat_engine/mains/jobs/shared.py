"""What the jobs of the mains algorithms share."""

from __future__ import annotations

from typing import cast

import numpy as np

from qanat_engine.feedback import Feedback
from qanat_engine.mains.break_log import MOST_LOST, LogFields, read_history
from qanat_engine.mains.inventory import MainFields
from qanat_engine.mains.network import History, Mains
from qanat_engine.mains.outlook import Outlook
from qanat_engine.mains.projection import Projection
from qanat_engine.mains.record_years import year_label
from qanat_engine.mains.requests import BreakLog, Inventory
from qanat_engine.reading.table import Table
from qanat_engine.results import Column, Result
from qanat_engine.translation import tr
from qanat_engine.trust import Trust, read_trust

FEWEST_MAINS = 3


def main_fields(request: Inventory) -> MainFields:
    return MainFields(
        request.id_field,
        request.length_field,
        request.installed_field,
        length_unit=request.length_unit,
        retired=request.retired_field,
    )


def logged_history(request: BreakLog, mains: Mains, ids: np.ndarray, feedback: Feedback) -> History:
    fields = LogFields(request.break_id_field, request.date_field, request.from_year, request.to_year)
    return read_history(mains, ids, cast(Table, request.breaks), fields, feedback)


def data_trust(request: BreakLog, history: History | None, feedback: Feedback) -> Trust:
    """The doubts raised so far by reading the data, and those that came with the break log."""
    trust = Trust("weak" if history and history.lost > MOST_LOST else "good", tuple(feedback.doubts))
    return trust & (request.breaks is not None and read_trust(request.breaks) or Trust())


def other_trust(pipes: Table) -> Trust:
    """What other analyses wrote on the mains. An earlier forecast's verdict goes with that forecast."""
    return not pipes.find("exp_breaks") and read_trust(pipes) or Trust()


def forecast_result(outlook: Outlook, trust: Trust, feedback: Feedback) -> Result:
    _tell_of_outlook(outlook, feedback)
    trust.announce(feedback)
    mains, future, horizon, expected = outlook.mains, outlook.future, outlook.horizon, outlook.expected
    unknown = np.full(len(mains), np.nan)
    past, last = outlook.history.past() if outlook.history else (unknown, unknown)
    fields = {
        "rate": Column(outlook.rates, tr("Breaks per km and year")),
        "exp_breaks": Column(expected, tr("Expected breaks in {years} years", years=horizon)),
        "pof": Column(-np.expm1(-expected), tr("Probability of a break in {years} years", years=horizon)),
        "past_brks": Column(past, tr("Past breaks"), "real"),
        "last_brk": Column(last, tr("Year of the last break"), "integer"),
        "fc_year": Column(np.full(len(mains), int(outlook.start)), tr("First year of the forecast")),
        "rate_now": Column(future.now if future else unknown, tr("Breaks per km in that year"), "real"),
        "rate_new": Column(
            future.new if future else unknown, tr("Breaks per km and year if laid anew"), "real"
        ),
        "is_retired": Column((~mains.in_service).astype(int), tr("Retired")),
        **trust.fields(len(mains)),
    }
    low, high = outlook.limits or (None, None)
    values = {"EXPECTED_BREAKS": float(np.nansum(expected)), "EXPECTED_LOW": low, "EXPECTED_HIGH": high}
    return Result(fields=fields, values={**values, "TRUST": trust.level})


def _tell_of_outlook(outlook: Outlook, feedback: Feedback) -> None:
    first = year_label(outlook.start)
    feedback.assume(
        tr("The forecast covers {first} to {last}.", first=first, last=first + outlook.horizon - 1)
    )
    if later := int((outlook.mains.laid >= outlook.start).sum()):
        feedback.assume(
            tr(
                "{count} mains were laid after the records end. They are forecast as the newest mains are.",
                count=later,
            )
        )
    if outlook.future:
        _tell_of_level(outlook.future.projection, feedback)


def _tell_of_level(projection: Projection, feedback: Feedback) -> None:
    level = projection.level
    feedback.assume(tr("The level of breaks is that of the last {years} recorded years.", years=level.window))
    if level.trend > 0:
        feedback.assume(
            tr(
                "Breaks have risen by {change:.1%} a year more than age explains. That rise is taken to fade "
                "over about ten years.",
                change=np.expm1(level.trend),
            )
        )
    if level.trend < 0:
        feedback.assume(
            tr(
                "Breaks have fallen by {change:.1%} a year. The forecast starts from the level reached, and "
                "does not count on a further fall.",
                change=-np.expm1(level.trend),
            )
        )


def warn_if_unranked(rates: np.ndarray, feedback: Feedback) -> None:
    if len(rates) > 1 and np.ptp(rates) <= 1e-9 * rates.max():
        feedback.warn(
            tr(
                "Every main has the same rate, so this forecast ranks nothing and its probabilities only "
                "follow length. Try another method, more factors or more years of breaks."
            )
        )

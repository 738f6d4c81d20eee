"""The job behind `qanat:applybreakrate`."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from qanat_engine.feedback import Feedback
from qanat_engine.mains.applying import Applied
from qanat_engine.mains.forecast import Forecaster
from qanat_engine.mains.future import Future
from qanat_engine.mains.jobs import shared
from qanat_engine.mains.network import History
from qanat_engine.mains.outlook import Outlook
from qanat_engine.mains.projection import Projection
from qanat_engine.mains.requests import ApplyBreakRate
from qanat_engine.mains.saved_model import SavedModel
from qanat_engine.results import Result
from qanat_engine.translation import tr
from qanat_engine.trust import Trust


def run(request: ApplyBreakRate, feedback: Feedback) -> Result:
    pipes, model = request.input, SavedModel.load(request.model)
    applied, horizon = (
        Applied.read(model, pipes, shared.main_fields(request)),
        request.horizon or model.horizon,
    )
    forecaster, mains = model.forecaster, applied.mains
    if request.breaks is None:
        history, rates = applied.history, applied.rates(feedback)
    else:
        history = shared.logged_history(request, mains, applied.ids, feedback)
        rates = forecaster.rates(applied.coded, forecaster.remember(mains, history))
        forecaster = _at_level_of(history, applied, rates)
    shared.warn_if_unranked(rates, feedback)
    trust = applied.trust & shared.data_trust(request, history, feedback) & shared.other_trust(pipes)
    if forecaster.projection is None:
        outlook = Outlook.by_trend(forecaster, mains, history, rates, horizon)
        trust &= Trust(
            doubts=(tr("The model is from an earlier Qanat, and does not age the mains. Train it again."),)
        )
    else:
        outlook = Outlook.of(Future.of(forecaster, mains, applied.coded, rates), history, horizon)
    result = shared.forecast_result(outlook, trust, feedback)
    if request.report:
        from qanat_engine.mains.reports.forecast import forecast_report

        report = forecast_report(forecaster, outlook, applied.ids, pipes.geometries, trust)
        result.files["REPORT"] = report.render(feedback)
    return result


def _at_level_of(history: History, applied: Applied, rates: np.ndarray) -> Forecaster:
    """Another log has recent years of its own. The curves of ageing stay the model's."""
    forecaster, mains, coded = applied.model.forecaster, applied.mains, applied.coded
    trained, new_main = forecaster.projection, forecaster.new_main
    if trained is None or new_main is None:
        return forecaster
    if not history.breaks.any():
        return replace(forecaster, projection=replace(trained, start=history.end))
    course = Projection.fit(trained.ageing, mains, coded, history, new_main.plain_rates(coded))
    return replace(forecaster, projection=course.levelled(mains, coded, history, rates, trained.factor))

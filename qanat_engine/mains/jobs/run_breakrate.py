"""The job behind `qanat:breakrate`."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from qanat_engine.errors import InputError
from qanat_engine.feedback import Feedback
from qanat_engine.mains import inventory
from qanat_engine.mains.backtest import Fit, fit_forecaster
from qanat_engine.mains.forecast import Options, method_name
from qanat_engine.mains.inventory import MainFields
from qanat_engine.mains.jobs.shared import forecast_result, logged_history, main_fields
from qanat_engine.mains.network import History, Mains
from qanat_engine.mains.neural.evolution import Settings
from qanat_engine.mains.requests import BreakRate
from qanat_engine.mains.saved_model import SavedModel
from qanat_engine.results import Result
from qanat_engine.translation import tr

FEWEST_MAINS = 3


def run(request: BreakRate, feedback: Feedback) -> Result:
    feedback.progress(0, tr("Reading the mains and breaks"))
    pipes, horizon = request.input, request.horizon
    names = replace(main_fields(request), street=request.street_field, factors=list(request.factors))
    mains, ids = inventory.read_mains(pipes, names), inventory.read_ids(pipes, names)
    mains = inventory.with_factors(mains, pipes, names)
    inventory.warn_of_undated(mains, pipes)
    history = logged_history(request, mains, ids, feedback)
    _require_enough(history, names, feedback)
    tuning = (request.tuning or {}) if request.refine else {"refine_every": 0}
    search = Settings(request.generations, request.population, **tuning)
    options = Options(request.method, horizon, request.seed, search)
    fit = fit_forecaster(mains, history, options, feedback.part(0.1, 0.85))
    forecaster = fit.forecaster
    _tell_of_fit(fit, mains, feedback)
    memory = forecaster.remember(mains, history)
    rates = forecaster.rates(forecaster.code(mains), memory, history.end, horizon)
    result = forecast_result(forecaster, mains, rates, history.end, horizon, feedback)
    result.values["METHOD_USED"] = " + ".join(forecaster.members)
    if fit.back_test:
        top = fit.back_test.capture(fit.back_test.rates[fit.method], np.array([0.1, 0.2]))
        result.values.update(CAPTURE_10=float(top[0]), CAPTURE_20=float(top[1]))
    if request.model:
        result.files["MODEL"] = SavedModel(
            forecaster, names, horizon, ids, mains.km, mains.laid, memory
        ).dump()
    if request.report:
        from qanat_engine.mains.reports.breakrate import breakrate_report
        from qanat_engine.mains.reports.forecast import Outlook

        feedback.progress(0.9, tr("Writing the report"))
        outlook = Outlook(mains, ids, pipes.geometries, rates, history.end, horizon, history)
        result.files["REPORT"] = breakrate_report(fit, outlook).render(feedback)
    return result


def _require_enough(history: History, names: MainFields, feedback: Feedback) -> None:
    watched, count = int(history.ever_watched.sum()), round(history.breaks.sum())
    if watched < FEWEST_MAINS or count == 0:
        raise InputError(
            tr(
                "Only {mains} mains and {breaks} breaks are usable, which is too few to learn from. Check "
                "the ids, the laying dates and the years of records.",
                mains=watched,
                breaks=count,
            )
        )
    if not names.factors:
        feedback.warn(tr("No factors were chosen. Diameter and material usually improve the forecast."))


def _tell_of_fit(fit: Fit, mains: Mains, feedback: Feedback) -> None:
    feedback.info(tr("Method used: {method}", method=" + ".join(map(method_name, fit.forecaster.members))))
    used = {item.name for item in fit.forecaster.inputs}
    for name in (name for name in mains.factors if name not in used):
        feedback.warn(tr("Factor “{field}” does not vary, and was left out.", field=name))

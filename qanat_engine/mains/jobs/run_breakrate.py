"""The job behind `qanat:breakrate`."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from qanat_engine.errors import InputError
from qanat_engine.feedback import Feedback
from qanat_engine.mains import inventory
from qanat_engine.mains.backtest import Fit, fit_forecaster
from qanat_engine.mains.forecast import Options, method_name
from qanat_engine.mains.future import Future
from qanat_engine.mains.inventory import MainFields
from qanat_engine.mains.jobs import shared
from qanat_engine.mains.network import History, Mains
from qanat_engine.mains.neural.evolution import Settings
from qanat_engine.mains.outlook import Outlook
from qanat_engine.mains.requests import STREETS, ZONES, BreakRate
from qanat_engine.mains.saved_model import SavedModel
from qanat_engine.mains.verdict import fit_trust
from qanat_engine.reading.table import Table
from qanat_engine.results import Result
from qanat_engine.translation import tr, translated
from qanat_engine.trust import Trust


def run(request: BreakRate, feedback: Feedback) -> Result:
    feedback.progress(0, tr("Reading the mains and breaks"))
    pipes, horizon = request.input, request.horizon
    names = replace(
        shared.main_fields(request),
        street=request.street_field,
        zone=request.zone_field,
        factors=list(request.factors),
    )
    mains, ids = inventory.read_mains(pipes, names), inventory.read_ids(pipes, names)
    mains = inventory.with_factors(mains, pipes, names)
    inventory.warn_of_undated(mains, pipes)
    history = shared.logged_history(request, mains, ids, feedback)
    _require_enough(history, names, feedback)
    _prompt_for_places(pipes, names, feedback)
    tuning = (request.tuning or {}) if request.refine else {"refine_every": 0}
    search = Settings(request.generations, request.population, **tuning)
    options = Options(request.method, horizon, request.seed, search)
    fit = fit_forecaster(mains, history, options, feedback.part(0.1, 0.85))
    forecaster = fit.forecaster
    _tell_of_fit(fit, mains, feedback)
    memory, coded = forecaster.remember(mains, history), forecaster.code(mains)
    rates = forecaster.rates(coded, memory)
    shared.warn_if_unranked(rates, feedback)
    outlook = Outlook.of(Future.of(forecaster, mains, coded, rates), history, horizon)
    trust = fit_trust(fit) & shared.data_trust(request, history, feedback)
    if np.isnan(mains.laid).all():
        trust &= Trust(
            doubts=(tr("With no laying dates the mains cannot be aged, so later years may be too low."),)
        )
    passed_on = trust & shared.other_trust(pipes)
    result = shared.forecast_result(outlook, passed_on, feedback)
    result.values["METHOD_USED"] = " + ".join(forecaster.members)
    if fit.back_test:
        top = fit.back_test.capture(fit.back_test.rates[fit.method], np.array([0.1, 0.2]))
        result.values.update(CAPTURE_10=float(top[0]), CAPTURE_20=float(top[1]))
    if request.model:
        result.files["MODEL"] = SavedModel(
            forecaster, names, horizon, ids, mains.km, mains.laid, memory, history, trust
        ).dump()
    if request.report:
        from qanat_engine.mains.reports.breakrate import breakrate_report

        feedback.progress(0.9, tr("Writing the report"))
        report = breakrate_report(fit, outlook, ids, pipes.geometries, passed_on)
        result.files["REPORT"] = report.render(feedback)
    return result


def _require_enough(history: History, names: MainFields, feedback: Feedback) -> None:
    watched, count = int(history.ever_watched.sum()), round(history.breaks.sum())
    if watched < shared.FEWEST_MAINS or count == 0:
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


def _prompt_for_places(pipes: Table, names: MainFields, feedback: Feedback) -> None:
    """Soil, pressure and workmanship are seldom recorded, but a zone and a street stand in for them."""
    used = {pipes.find(name) for name in names.factors}
    for chosen, likely, parameter in (
        (names.zone, ZONES, "zone_field"),
        (names.street, STREETS, "street_field"),
    ):
        found, label = pipes.find(*likely), translated(BreakRate.parameters()[parameter].label)
        if chosen or (found and found in used):
            continue
        if found:
            feedback.warn(
                tr(
                    "Choosing field “{field}” as “{parameter}” may improve the ranking.",
                    field=found,
                    parameter=label,
                )
            )
        else:
            feedback.assume(
                tr("“{parameter}” was not given. It often improves the ranking.", parameter=label)
            )


def _tell_of_fit(fit: Fit, mains: Mains, feedback: Feedback) -> None:
    feedback.info(tr("Method used: {method}", method=" + ".join(map(method_name, fit.forecaster.members))))
    used = {item.name for item in fit.forecaster.inputs}
    for name in (name for name in mains.factors if name not in used):
        feedback.warn(tr("Factor “{field}” does not vary, and was left out.", field=name))

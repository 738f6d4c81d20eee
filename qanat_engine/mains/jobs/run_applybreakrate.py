"""The job behind `qanat:applybreakrate`."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from qanat_engine.errors import InputError
from qanat_engine.feedback import Feedback
from qanat_engine.mains import inventory
from qanat_engine.mains.inventory import MainFields
from qanat_engine.mains.jobs.shared import forecast_result, logged_history, main_fields
from qanat_engine.mains.requests import ApplyBreakRate
from qanat_engine.mains.saved_model import SavedModel
from qanat_engine.reading.table import Table
from qanat_engine.results import Result
from qanat_engine.translation import tr


def run(request: ApplyBreakRate, feedback: Feedback) -> Result:
    pipes, model = request.input, SavedModel.load(request.model)
    forecaster, horizon = model.forecaster, request.horizon or model.horizon
    names = _find_fields(pipes, model.fields, main_fields(request))
    mains, ids = (
        inventory.read_mains(pipes, names, float(np.median(model.km))),
        inventory.read_ids(pipes, names),
    )
    mains = inventory.with_model_factors(mains, pipes, forecaster.inputs)
    inventory.warn_of_undated(mains, pipes)
    history, start = None, forecaster.timeline.end
    if request.breaks is None:
        memory = model.recall(mains, ids, feedback)
    else:
        history = logged_history(request, mains, ids, feedback)
        memory, start = forecaster.remember(mains, history), history.end
    rates = forecaster.rates(forecaster.code(mains), memory, start, horizon)
    result = forecast_result(forecaster, mains, rates, start, horizon, feedback)
    if request.report:
        from qanat_engine.mains.reports.forecast import Outlook, forecast_report

        outlook = Outlook(mains, ids, pipes.geometries, rates, start, horizon, history)
        result.files["REPORT"] = forecast_report(forecaster, outlook).render(feedback)
    return result


def _find_fields(pipes: Table, trained: MainFields, given: MainFields) -> MainFields:
    found = {
        role: getattr(given, role) or inventory.find_saved_field(pipes, getattr(trained, role))
        for role in ("id", "length", "installed", "street")
    }
    wanted = [name for name in (trained.length, trained.installed, *trained.factors) if name]
    present = found["length"] or found["installed"] or any(pipes.find(name, name[:10]) for name in wanted)
    if wanted and not present:
        raise InputError(
            tr(
                "Layer “{layer}” has none of the model's fields: {fields}. Rename its fields, or choose "
                "another model.",
                layer=pipes.name,
                fields=", ".join(wanted),
            )
        )
    unit = given.length_unit if given.length else trained.length_unit
    return replace(trained, **found, length_unit=unit)  # type: ignore[arg-type]

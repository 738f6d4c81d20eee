"""The jobs behind `qanat:pof` and `qanat:applypof`."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace
from typing import Any

import numpy as np

from qanat_engine.errors import InputError
from qanat_engine.feedback import Feedback
from qanat_engine.inspections.codes import DEFECTS
from qanat_engine.probability import storage
from qanat_engine.probability.factors import Factor, Reading, Values, read_values
from qanat_engine.probability.prediction import predict
from qanat_engine.probability.structure import FAILED
from qanat_engine.probability.training import Settings, Training, train
from qanat_engine.reading.table import Table, fold
from qanat_engine.reading.typed import typed_list
from qanat_engine.results import Result
from qanat_engine.translation import tr


def pof(
    *,
    pipes: Table,
    outcome_fields: dict[str, str | None],
    settings: dict[str, Any],
    reading: dict[str, Any],
    wanted: list[str],
    feedback: Feedback,
) -> Result:
    """`wanted` lists the files to make, of "MODEL", "BIF" and "REPORT"."""
    chosen = Settings(**settings)
    outcomes = read_outcomes(pipes, outcome_fields, chosen)
    training = train(pipes, outcomes, chosen, Reading(**reading), feedback.part(0, 0.9))
    result = model_result(training, wanted, feedback)
    if "REPORT" in wanted:
        result.files["REPORT"] = _report(pipes, training, feedback)
    return result


def applypof(
    *, pipes: Table, model: str, renamed: str, reading: dict[str, Any], feedback: Feedback
) -> Result:
    """`renamed` is typed text such as "material=MAT, laid=YEAR"."""
    network, _, verdict = storage.load_model(model)
    if verdict != "good":
        feedback.warn(
            tr(
                "When this model was trained it was weak, no better than chance, or untested. Do not rely "
                "on it."
            )
        )
    network.factors = _renamed(pipes, network.factors, renamed)
    present = [factor for factor in network.factors if pipes.find(factor.field)]
    absent = ", ".join(factor.field for factor in network.factors if factor not in present)
    if absent:
        text = tr(
            "Layer “{layer}” lacks these fields of the model: {fields}. If they have other names here, list "
            "those under “Renamed fields”.",
            layer=pipes.name,
            fields=absent,
        )
        if not present:
            raise InputError(text)
        feedback.warn(text)
    values = {factor.name: np.full(len(pipes), np.nan) for factor in network.factors}
    values |= read_values(pipes, present, Reading(**reading), feedback)
    return Result(fields=predict(network, values, feedback))


def read_outcomes(pipes: Table, given: dict[str, str | None], settings: Settings) -> Values:
    """The chosen failed and defect fields; without any, those that `qanat:inspections` writes."""
    fields = {node: field for node, field in given.items() if field}
    fields = fields or {node: field for node in DEFECTS if (field := pipes.find(node))}
    if set(fields) not in ({FAILED}, set(DEFECTS), {FAILED, *DEFECTS}):
        raise InputError(
            tr(
                "Layer “{layer}”: say what the inspections found. Choose the field that marks failed pipes, "
                "or all four defect fields; or derive those from CCTV observations.",
                layer=pipes.name,
            )
        )
    factors = {fold(field) for field in (*settings.factors, *settings.roles.values()) if field}
    for field in fields.values():
        if fold(field) in factors:
            raise InputError(
                tr("“{field}” is what is to be predicted, so it cannot also be a factor.", field=field)
            )
    return {node: pipes.flags(field) for node, field in fields.items()}


def model_result(training: Training, wanted: Collection[str], feedback: Feedback) -> Result:
    """The probability fields, the test's figures and the model's files."""
    validation = training.validation
    result = Result(fields=predict(training.network, training.values, feedback))
    for name, model in (("AUC", "network"), ("AUC_LOGISTIC", "logistic"), ("AUC_BOOSTING", "boosting")):
        result.values[name] = validation.auc(model) if validation else None
    if "MODEL" in wanted:
        verdict = validation.verdict()[1] if validation else "untested"
        result.files["MODEL"] = storage.dump_model(training.network, result.values["AUC"], verdict)
    if "BIF" in wanted:
        result.files["BIF"] = storage.to_bif(training.network)
    return result


def _renamed(pipes: Table, factors: list[Factor], text: str) -> list[Factor]:
    new_names = {}
    for entry in typed_list(text):
        old, _, new = entry.partition("=")
        if fold(old) not in {fold(factor.field) for factor in factors} or not new.strip():
            raise InputError(
                tr(
                    "Cannot use “{entry}”. Type it like material=MAT, with one of the model's fields first: "
                    "{fields}.",
                    entry=entry,
                    fields=", ".join(factor.field for factor in factors),
                )
            )
        new_names[fold(old)] = pipes.require(new.strip())
    return [replace(factor, field=new_names.get(fold(factor.field), factor.field)) for factor in factors]


def _report(pipes: Table, training: Training, feedback: Feedback) -> str:
    from qanat_engine.probability.reports import sections
    from qanat_engine.reporting import Report

    report = Report(tr("Probability of failure: {layer}", layer=pipes.name))
    sections.add_verdict(report, training.validation)
    sections.add_network(report, training.network)
    sections.add_validation(report, training.validation)
    return report.render(feedback)

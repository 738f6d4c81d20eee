"""The job behind `qanat:applypof`."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from qanat_engine.errors import InputError
from qanat_engine.feedback import Feedback
from qanat_engine.probability import storage
from qanat_engine.probability.factors import Factor, Reading, read_values
from qanat_engine.probability.prediction import predict
from qanat_engine.probability.requests import ApplyPof
from qanat_engine.reading.table import Table, fold
from qanat_engine.reading.typed import typed_list
from qanat_engine.results import Result
from qanat_engine.translation import tr


def run(request: ApplyPof, feedback: Feedback) -> Result:
    pipes = request.input
    network, _, verdict = storage.load_model(request.model)
    if verdict != "good":
        feedback.warn(
            tr(
                "When this model was trained it was weak, no better than chance, or untested. Do not rely "
                "on it."
            )
        )
    network.factors = _renamed(pipes, network.factors, request.renamed)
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
    values |= read_values(pipes, present, Reading.of(request), feedback)
    return Result(fields=predict(network, values, feedback))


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

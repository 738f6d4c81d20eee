"""The job behind `qanat:applypof`."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from qanat_engine import saved
from qanat_engine.condition import storage as condition_storage
from qanat_engine.condition.applying import assess_condition, read_for
from qanat_engine.consequence.doubts import still_standing
from qanat_engine.errors import InputError
from qanat_engine.feedback import Feedback
from qanat_engine.probability import storage
from qanat_engine.probability.factors import Factor, Reading, age_factor, read_values, tell_absent_fields
from qanat_engine.probability.prediction import predict, trust_in
from qanat_engine.probability.requests import ApplyPof
from qanat_engine.reading.table import Table, fold
from qanat_engine.reading.typed import typed_list
from qanat_engine.results import Column, Result
from qanat_engine.translation import tr
from qanat_engine.trust import Trust


def run(request: ApplyPof, feedback: Feedback) -> Result:
    is_condition = saved.format_of(request.model) == condition_storage.FORMAT
    fields, trust = (_by_condition if is_condition else _by_network)(request, feedback)
    trust &= still_standing(request.input)
    trust.announce(feedback)
    return Result(fields=fields | trust.fields(len(request.input)))


def _by_network(request: ApplyPof, feedback: Feedback) -> tuple[dict[str, Column], Trust]:
    pipes, (network, _, verdict) = request.input, storage.load_model(request.model)
    names = _new_names(pipes, [factor.field for factor in network.factors], request.renamed)
    network.factors = _renamed(network.factors, names)
    tell_absent_fields(pipes, network.factors, feedback)
    reading = _reading(request, network.factors, *network.units, feedback)
    known = {name: scale.levels for name, scale in network.scales.items()}
    values, year = read_values(pipes, network.factors, reading, feedback, known), reading.age_year
    age = age_factor(network.factors)
    if age and age.kind == "number" and network.year:
        feedback.assume(
            tr("“{field}” is taken as each pipe's age in {year}.", field=age.field, year=network.year)
        )
        values[age.name] += year - network.year
    return predict(network, values, feedback, year), trust_in(network, verdict, year)


def _by_condition(request: ApplyPof, feedback: Feedback) -> tuple[dict[str, Column], Trust]:
    pipes, model = request.input, condition_storage.load_model(request.model)
    own = {part: field for part in ("grade", "inspected", "lined") if (field := getattr(model.sources, part))}
    names = _new_names(pipes, [*(factor.field for factor in model.factors), *own.values()], request.renamed)
    moved: dict[str, Any] = {part: names.get(fold(field), field) for part, field in own.items()}
    sources = replace(model.sources, **moved)
    model = replace(model, factors=_renamed(model.factors, names), sources=sources)
    reading = _reading(request, model.factors, model.diameter_unit, model.depth_unit, feedback)
    assessed = assess_condition(
        model, pipes, read_for(model, pipes, reading, feedback), reading.age_year, feedback
    )
    return assessed.fields(), assessed.trust


def _reading(
    request: ApplyPof, factors: list[Factor], diameter_unit: str, depth_unit: str, feedback: Feedback
) -> Reading:
    """The model's own units, unless the user chose others."""
    chosen = {"diameter": request.diameter_unit, "depth": request.depth_unit}
    units = {"diameter": diameter_unit, "depth": depth_unit}
    units |= {kind: unit for kind, unit in chosen.items() if unit != "model"}
    for factor in factors:
        if factor.kind in units:
            feedback.assume(
                tr("“{field}” is read in this unit: {unit}.", field=factor.field, unit=units[factor.kind])
            )
    return Reading(request.year, units["diameter"], units["depth"])


def _renamed(factors: list[Factor], names: dict[str, str]) -> list[Factor]:
    return [replace(factor, field=names.get(fold(factor.field), factor.field)) for factor in factors]


def _new_names(pipes: Table, fields: Iterable[str], text: str) -> dict[str, str]:
    """This layer's field, by the folded name of the model's."""
    fields, names = list(fields), {}
    for entry in typed_list(text):
        old, _, new = entry.partition("=")
        if fold(old) not in map(fold, fields) or not new.strip():
            raise InputError(
                tr(
                    "Cannot use “{entry}”. Type it like material=MAT, with one of the model's fields first: "
                    "{fields}.",
                    entry=entry,
                    fields=", ".join(fields),
                )
            )
        names[fold(old)] = pipes.require(new.strip())
    return names

"""The job behind `qanat:cof`."""

from __future__ import annotations

from qanat_engine.consequence import criteria, scoring, weights
from qanat_engine.consequence.doubts import trust_in_weights
from qanat_engine.consequence.requests import Cof
from qanat_engine.errors import InputError
from qanat_engine.feedback import Feedback
from qanat_engine.reading.table import fold
from qanat_engine.results import Result
from qanat_engine.translation import tr
from qanat_engine.trust import carry_trust


def run(request: Cof, feedback: Feedback) -> Result:
    pipes, weighting = request.input, weights.choose_weights(None, request.weights, feedback)
    grades = criteria.read_grades(pipes)
    wanted = {fold(name) for name, weight in weighting.weights.items() if weight}
    if not wanted & set(map(fold, grades)):
        raise InputError(
            tr(
                "Layer “{layer}” has the grades of none of the weighted criteria ({names}). Run a grading "
                "algorithm first, with the same name as in the weights.",
                layer=pipes.name,
                names=", ".join(weighting.weights),
            )
        )
    for name, points in grades.items():
        if fold(name) in wanted:
            criteria.check_points(pipes, name, points)
    consequence = scoring.score(len(pipes), grades, weighting.weights, request.absolute, feedback)
    if len(pipes) and not consequence.names:
        raise InputError(
            tr("Layer “{layer}”: all grades are empty. Grade the pipes again.", layer=pipes.name)
        )
    fields, doubted = consequence.fields(list(grades)), trust_in_weights(None, request.weights)
    if doubted.doubts and (trust := carry_trust(pipes, feedback, doubted)):
        fields |= trust.fields(len(pipes))
    return Result(fields=fields, tables={"GRADE_WEIGHTS": consequence.table()})

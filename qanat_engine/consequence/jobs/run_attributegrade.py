"""The job behind `qanat:attributegrade`."""

from __future__ import annotations

from typing import Any

from qanat_engine.consequence import criteria, grading
from qanat_engine.consequence.requests import AttributeGrade
from qanat_engine.errors import InputError
from qanat_engine.feedback import Feedback
from qanat_engine.results import Result
from qanat_engine.translation import tr


def run(request: AttributeGrade, feedback: Feedback) -> Result:
    pipes, field, name = request.input, request.field, criteria.checked_name(request.name)
    kind, *unit = request.quantity.split()
    classes = [request.high, request.medium, request.low]
    if any(classes) and request.breaks:
        raise InputError(tr("Give either breaks or lists of classes, not both."))
    if any(classes) or not (unit or request.breaks or pipes.is_numeric(field)):
        return Result(
            fields=criteria.grade_fields(name, grading.grade_texts(pipes, field, classes, feedback))
        )
    read: Any = {"number": pipes.numbers, "diameter": pipes.diameters_mm, "depth": pipes.depths_m}[kind]
    points = grading.grade_values(read(field, *unit), field, request.breaks, feedback, request.low_is_worse)
    return Result(fields=criteria.grade_fields(name, points))

"""The job behind `qanat:attributegrade`."""

from __future__ import annotations

from typing import Any

from qanat_engine.consequence import criteria, grading
from qanat_engine.consequence.requests import AttributeGrade
from qanat_engine.feedback import Feedback
from qanat_engine.results import Result


def run(request: AttributeGrade, feedback: Feedback) -> Result:
    pipes, field, name = request.input, request.field, criteria.checked_name(request.name)
    kind, *unit = request.quantity.split()
    read: Any = {"number": pipes.numbers, "diameter": pipes.diameters_mm, "depth": pipes.depths_m}[kind]
    points = grading.grade_values(read(field, *unit), field, request.breaks, feedback, request.low_is_worse)
    return Result(fields=criteria.grade_fields(name, points))

"""The job behind `qanat:proximity`."""

from __future__ import annotations

from qanat_engine.consequence import criteria, grading
from qanat_engine.consequence.grades import by_worst_point
from qanat_engine.consequence.requests import Proximity
from qanat_engine.feedback import Feedback
from qanat_engine.results import Result
from qanat_engine.translation import tr


def run(request: Proximity, feedback: Feedback) -> Result:
    name = criteria.checked_name(request.name)
    feedback.progress(0.2, tr("Measuring distances"))
    points = grading.grade_proximity(request.input, request.near, request.distances, feedback)
    if request.by == "worst":
        points = by_worst_point(points)
    return Result(fields=criteria.grade_fields(name, points))

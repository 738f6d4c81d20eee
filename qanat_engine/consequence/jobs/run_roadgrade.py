"""The job behind `qanat:roadgrade`."""

from __future__ import annotations

from typing import cast

import numpy as np

from qanat_engine.consequence import criteria, grading
from qanat_engine.consequence.grades import by_worst_point
from qanat_engine.consequence.requests import RoadGrade, Roads
from qanat_engine.feedback import Feedback
from qanat_engine.reading.table import Table
from qanat_engine.results import Result
from qanat_engine.translation import tr


def run(request: RoadGrade, feedback: Feedback) -> Result:
    name = criteria.checked_name(request.name)
    return Result(fields=criteria.grade_fields(name, road_points(request.input, request, feedback)))


def road_points(pipes: Table, request: Roads, feedback: Feedback) -> np.ndarray:
    feedback.progress(0.2, tr("Measuring distances"))
    classes, reach = [request.high, request.medium, request.low], request.road_reach
    points = grading.grade_roads(
        pipes,
        roads=cast(Table, request.roads),
        class_field=request.class_field,
        classes=classes,
        reach=reach,
        feedback=feedback,
    )
    return by_worst_point(points) if request.by == "worst" else points

"""Grading every criterion for which the user gave a layer or a field."""

from __future__ import annotations

import numpy as np

from qanat_engine.consequence import criteria, grading, titles
from qanat_engine.consequence.grades import by_worst_point
from qanat_engine.consequence.jobs.run_roadgrade import road_points
from qanat_engine.feedback import Feedback
from qanat_engine.reading.table import Table
from qanat_engine.sewer_risk.requests import SewerRisk
from qanat_engine.translation import tr


def grade_all(request: SewerRisk, feedback: Feedback) -> dict[str, np.ndarray]:
    pipes, grades = request.input, {}
    if request.roads is not None:
        grades["road"] = road_points(pipes, request, feedback.part(0, 0))
    if diameter := request.diameter_field:
        values = pipes.diameters_mm(diameter, request.diameter_unit)
        grades["diameter"] = grading.grade_values(values, diameter, request.diameter_breaks, feedback)
    if depth := request.depth_field:
        values = pipes.depths_m(depth, request.depth_unit)
        grades["depth"] = grading.grade_values(values, depth, request.depth_breaks, feedback)
    for done, (name, layer) in enumerate(request.places.items(), start=1):
        if layer is not None:
            feedback.progress(done / (len(request.places) + 1), tr("Measuring distances"))
            points = grading.grade_proximity(pipes, layer, request.distances, feedback)
            grades[name] = by_worst_point(points) if request.by == "worst" else points
    return grades


def own_grades(pipes: Table) -> dict[str, np.ndarray]:
    """Further criteria that the user graded beforehand. The standard nine may be left from an earlier run."""
    grades = {
        name: points
        for name, points in criteria.read_grades(pipes).items()
        if name.lower() not in titles.standard_titles()
    }
    for name, points in grades.items():
        criteria.check_points(pipes, name, points)
    return grades

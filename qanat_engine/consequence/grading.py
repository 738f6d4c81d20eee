"""Grading a user's layers: the checks and counts around the mathematics of `grades`."""

from __future__ import annotations

import numpy as np
import shapely

from qanat_engine.consequence import grades
from qanat_engine.consequence.road_classes import road_grade
from qanat_engine.consequence.text_classes import grade_classes, usual_grade
from qanat_engine.errors import InputError
from qanat_engine.feedback import Feedback, examples
from qanat_engine.reading.table import Table
from qanat_engine.reading.typed import typed_numbers
from qanat_engine.translation import tr


def grade_proximity(pipes: Table, near: Table, distances: str, feedback: Feedback) -> np.ndarray:
    bands = typed_numbers(distances, tr("Distances"))
    if len(bands) != 3 or not 0 < bands[0] < bands[1] < bands[2] < np.inf:
        raise InputError(
            tr("Give three rising distances in metres, such as 50,100,150, not “{text}”.", text=distances)
        )
    points = grades.by_distance(_pipe_shapes(pipes, feedback), _context_shapes(near, feedback), bands)
    _warn_if_untouched(points, near, bands[2], feedback)
    return points


def grade_roads(
    pipes: Table, *, roads: Table, class_field: str, classes: list[str], reach: float, feedback: Feedback
) -> np.ndarray:
    """`classes` holds three typed lists: the road classes graded high, medium and low."""
    graded = grade_classes(roads, class_field, classes, road_grade, feedback)
    feedback.assume(
        tr(
            "Roads within {reach:g} m of a pipe grade it. High: {high}. Medium: {medium}. Low: {low}.",
            reach=reach,
            **graded.listed(),
        )
    )
    road_grades = graded.per_row()
    points = grades.by_road(
        _pipe_shapes(pipes, feedback), _context_shapes(roads, feedback), road_grades, reach
    )
    _warn_if_untouched(points, roads, reach, feedback)
    return points


def grade_values(
    values: np.ndarray, field: str, breaks: str, feedback: Feedback, low_is_worse: bool = False
) -> np.ndarray:
    cuts = sorted(typed_numbers(breaks, tr("Grade breaks")))
    if cuts and not (len(cuts) == 3 and cuts[0] < cuts[1] < cuts[2]):
        raise InputError(tr("Give three different breaks, such as 250,400,600, not “{text}”.", text=breaks))
    missing = int(np.isnan(values).sum())
    _warn_of_missing(missing, len(values), field, feedback)
    if missing == len(values):
        return np.full((len(values), 4), np.nan)
    if not cuts and np.nanmin(values) == np.nanmax(values):
        feedback.warn(tr("All pipes have the same “{field}”, so all are graded none.", field=field))
        return grades.by_value(values, [np.inf] * 3)
    cuts = cuts or grades.quartile_breaks(values)
    low, medium, high = cuts[::-1] if low_is_worse else cuts
    feedback.assume(
        tr(
            "“{field}” is graded low from {low:g}, medium from {medium:g} and high from {high:g}.",
            field=field,
            low=low,
            medium=medium,
            high=high,
        )
    )
    return grades.by_value(values, cuts, low_is_worse)


def grade_texts(pipes: Table, field: str, classes: list[str], feedback: Feedback) -> np.ndarray:
    """Points from a field of classes. `classes` lists those graded high, medium and low."""
    graded = grade_classes(pipes, field, classes, usual_grade, feedback, grades_blanks=False)
    feedback.assume(
        tr(
            "“{field}” grades the pipes. High: {high}. Medium: {medium}. Low: {low}.",
            field=field,
            **graded.listed(),
        )
    )
    blank = np.array([name is None for name in graded.names], dtype=bool)
    _warn_of_missing(int(blank.sum()), len(blank), field, feedback)
    return np.where(blank[:, None], np.nan, grades.POINTS * np.eye(4)[graded.per_row()])


def _warn_of_missing(count: int, total: int, field: str, feedback: Feedback) -> None:
    if count:
        feedback.warn(
            tr(
                "{count} of {total} pipes have no value in “{field}”, so they have no grade for it.",
                count=count,
                total=total,
                field=field,
            )
        )


def _pipe_shapes(pipes: Table, feedback: Feedback) -> np.ndarray:
    rows = np.flatnonzero(shapely.is_missing(pipes.geometries))
    if len(rows) == len(pipes) > 0:
        raise _no_geometry(pipes)
    if len(rows):
        feedback.warn(
            tr(
                "Layer “{layer}”: {count} pipes have no geometry, so they have no grades that depend on "
                "location (features {features}).",
                layer=pipes.name,
                count=len(rows),
                features=examples(pipes.feature_ids[row] for row in rows),
            )
        )
    return pipes.geometries


def _context_shapes(layer: Table, feedback: Feedback) -> np.ndarray:
    missing = int(shapely.is_missing(layer.geometries).sum())
    if missing == len(layer) > 0:
        raise _no_geometry(layer)
    if missing:
        feedback.warn(
            tr(
                "Layer “{layer}”: {count} features without geometry were skipped.",
                layer=layer.name,
                count=missing,
            )
        )
    return layer.geometries


def _no_geometry(layer: Table) -> InputError:
    return InputError(
        tr(
            "Layer “{layer}” has no geometry, so distances cannot be measured. Use a map layer.",
            layer=layer.name,
        )
    )


def _warn_if_untouched(points: np.ndarray, layer: Table, distance: float, feedback: Feedback) -> None:
    if len(points) and not np.nansum(points[:, :3]):
        feedback.warn(
            tr(
                "No pipe lies within {distance:g} m of layer “{layer}”. Check that layer and its coordinate "
                "system.",
                distance=distance,
                layer=layer.name,
            )
        )

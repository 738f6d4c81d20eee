"""Consequence of failure: each criterion's DEA value, weighted and summed."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from qanat_engine.consequence import dea
from qanat_engine.consequence.titles import listed, title
from qanat_engine.feedback import Feedback
from qanat_engine.reading.table import fold
from qanat_engine.results import Column, ResultTable
from qanat_engine.translation import tr

_SAME_POINTS = 1e-4


@dataclass(frozen=True)
class Consequence:
    """The criteria that count. `values` has a row per pipe and a column per criterion."""

    names: list[str]
    weights: np.ndarray
    grade_weights: np.ndarray
    values: np.ndarray

    @property
    def parts(self) -> np.ndarray:
        return self.values * self.weights

    @property
    def cof(self) -> np.ndarray:
        return self.weighted(self.weights)

    def weighted(self, weights: np.ndarray) -> np.ndarray:
        """CoF under other weights. With no criterion at all, every pipe has 1."""
        return np.round(self.values @ weights, 9).clip(0, 1) if self.names else np.ones(len(self.values))

    def fields(self, unused: list[str]) -> dict[str, Column]:
        """`cof` and its parts. `unused` criteria get a part of zero, which also replaces an earlier run's."""
        parts = dict(zip(self.names, self.parts.T))
        parts |= {name: np.zeros(len(self.values)) for name in unused if name not in parts}
        fields = {"cof": Column(self.cof, tr("Consequence of failure (0 to 1)"))}
        for name, part in parts.items():
            fields[f"{name}_v"] = Column(
                part, tr("{criterion}: part of the consequence", criterion=title(name))
            )
        return fields

    def table(self) -> ResultTable:
        grades = dict(zip(("s_high", "s_medium", "s_low", "s_none"), self.grade_weights.T))
        return ResultTable({"criterion": Column(self.names, kind="text"), "weight": self.weights, **grades})


def score(
    count: int,
    grades: dict[str, np.ndarray],
    weights: dict[str, float],
    absolute: bool,
    feedback: Feedback,
    fill_all: bool = False,
) -> Consequence:
    """Combine the points of `count` pipes. Criteria that are absent or tie drop out, and weights rescale.

    A pipe with no grade at all has no consequence, unless `fill_all` gives it the average.
    """
    weight_of = {fold(name): weight for name, weight in weights.items()}
    usable = _usable(grades, weights, feedback)
    tied = [name for name, points in usable.items() if _all_tie(points)]
    if tied and not absolute and len(tied) == len(usable):
        absolute = True
        feedback.warn(tr("All pipes tie on every criterion, so the absolute scale is used instead."))
    elif tied and not absolute:
        usable = {name: points for name, points in usable.items() if name not in tied}
        feedback.warn(
            tr(
                "All pipes tie on {names}. That is left out, and the other weights are rescaled.",
                names=listed(tied),
            )
        )
    if not usable:
        feedback.warn(tr("There is no consequence criterion, so all pipes have a consequence of 1."))
    elif not absolute:
        feedback.assume(
            tr("Consequence is relative to this layer's own worst pipes. Do not compare it between runs.")
        )
    grade_weights, values = np.empty((len(usable), 4)), np.empty((count, len(usable)))
    for index, points in enumerate(usable.values()):
        grade_weights[index], _ = dea.grade_weights(points[~np.isnan(points[:, 0])], absolute)
        values[:, index] = np.round(points @ grade_weights[index], 9)
    _fill_gaps(values, list(usable), fill_all, feedback)
    kept = np.array([weight_of[fold(name)] for name in usable])
    return Consequence(list(usable), kept / kept.sum(), grade_weights, values)


def _usable(
    grades: dict[str, np.ndarray], weights: dict[str, float], feedback: Feedback
) -> dict[str, np.ndarray]:
    graded = {fold(name): name for name, points in grades.items() if not np.isnan(points).all()}
    absent = [name for name, weight in weights.items() if weight and fold(name) not in graded]
    if absent:
        feedback.warn(
            tr(
                "There are no grades for {names}. That is left out, and the other weights are rescaled.",
                names=listed(absent),
            )
        )
    unweighted = [name for key, name in graded.items() if key not in map(fold, weights)]
    if unweighted:
        feedback.warn(
            tr(
                "There is no weight for {names}, so it does not count. Add it to the weights.",
                names=listed(unweighted),
            )
        )
    names = [graded[fold(name)] for name, weight in weights.items() if weight and fold(name) in graded]
    return {name: grades[name] for name in names}


def _all_tie(points: np.ndarray) -> bool:
    return bool((np.nanmax(points, axis=0) - np.nanmin(points, axis=0)).max() < _SAME_POINTS)


def _fill_gaps(values: np.ndarray, names: list[str], fill_all: bool, feedback: Feedback) -> None:
    """A missing grade takes the network's mean, so that a gap makes a pipe neither safe nor urgent."""
    missing = np.isnan(values)
    ungraded = missing.all(axis=1) & bool(names) & (not fill_all)
    if ungraded.any():
        feedback.warn(
            tr("{count} pipes have no grade at all, so they have no consequence.", count=ungraded.sum())
        )
    for index, name in enumerate(names):
        gaps = missing[:, index] & ~ungraded
        if gaps.any():
            values[gaps, index] = np.nanmean(values[:, index])
            feedback.warn(
                tr(
                    "{count} pipes have no grade for {name} and were given the network's average for it.",
                    count=gaps.sum(),
                    name=listed([name]),
                )
            )

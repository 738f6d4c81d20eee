"""The chances of each grade in the year of the survey, from a pipe's factors.

The year of laying is a fixed trait here, so the flexible models are free to learn good and bad decades.
Only the slopes of `Ageing` move a pipe through time.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import expit, logit

from qanat_engine.boosted_trees import export_trees, sum_trees
from qanat_engine.condition.ageing import Ageing, fit_ageing
from qanat_engine.condition.coding import Coded, code_factors, columns
from qanat_engine.condition.ordinal import Ordinal, fit_ordinal
from qanat_engine.probability.factors import Values

# The shares of the straight line, the splines and boosting, before the data have their say.
USUAL_BLEND = (0.3, 0.4, 0.3)
_BEND_RIDGE = 8.0
_FEWEST_FOR_TREES = 10
_MOST_STEPS = 200
_NEVER_SURE = 1e-3
_ROWS_AT_ONCE = 50_000


@dataclass(frozen=True)
class Graded:
    """The inspections to learn from. Ages in `values` are those when filmed, `later` years after the
    survey's mean year. Rows with the same number in `groups` are never split between training and testing."""

    values: Values
    grades: np.ndarray
    later: np.ndarray
    groups: np.ndarray
    grade_count: int
    age: str | None = None
    material: str | None = None

    def __len__(self) -> int:
        return len(self.grades)

    def take(self, rows: np.ndarray) -> Graded:
        values = {name: cells[rows] for name, cells in self.values.items()}
        parts = (self.grades[rows], self.later[rows], self.groups[rows])
        return Graded(values, *parts, self.grade_count, self.age, self.material)

    @property
    def at_survey(self) -> Values:
        return {**self.values, self.age: self.values[self.age] - self.later} if self.age else self.values

    @property
    def no_worse(self) -> np.ndarray:
        return self.grades[:, None] <= np.arange(self.grade_count - 1)


@dataclass(frozen=True)
class Level:
    """`trees` has a list per threshold, empty where too few pipes lie on one side of it."""

    coded: list[Coded]
    ageing: Ageing
    splines: Ordinal
    trees: list[list[Any]]
    blend: tuple[float, ...] = USUAL_BLEND

    def log_odds(self, values: Values, count: int) -> np.ndarray:
        """Of each grade or a better one, for pipes with these factors and ages in the survey's year."""
        level = np.empty((count, len(self.trees)))
        for first in range(0, count, _ROWS_AT_ONCE):
            rows = slice(first, first + _ROWS_AT_ONCE)
            some = {name: cells[rows] for name, cells in values.items()}
            blended = np.tensordot(self.blend, self.opinions(some, len(level[rows])), axes=1)
            even = np.arange(1, len(self.trees) + 1) / (len(self.trees) + 1)
            level[rows] = logit(blended + _NEVER_SURE * (even - blended))
        return level

    def opinions(self, values: Values, count: int, later: np.ndarray | float = 0) -> np.ndarray:
        """Each model's chances of each grade or a better one, `later` years after the survey's year."""
        fall, straight = np.zeros(count) + later, columns(self.coded, values, "straight", count)
        line = self.ageing.line.log_odds(straight)
        for age in (one for one in self.coded if one.name == self.ageing.age):
            ages = values[age.name]
            within = ages.clip(age.knots[0], age.knots[-1])
            # Beyond the ages that were seen, only the slope says anything.
            fall += np.nan_to_num(ages - within)
            line = np.where(np.isnan(ages)[:, None], line, self.ageing.level_at(within, self.coded, values))
        splines = self.splines.log_odds(np.hstack([straight, columns(self.coded, values, "bends", count)]))
        plain = columns(self.coded, values, "plain", count)
        boosted = np.column_stack(
            [sum_trees(trees, plain) if trees else other for trees, other in zip(self.trees, splines.T)]
        )
        fall *= self.ageing.slopes_of(self.coded, values, count)[:, 1]
        return expit(np.array([line, splines, np.sort(boosted, axis=1)]) - fall[:, None])


def fit_level(sample: Graded, seed: int) -> Level:
    count, values = len(sample), sample.at_survey
    coded = code_factors(values, sample.age)
    ageing = fit_ageing(coded, sample.values, sample.grades, sample.grade_count, sample.age, sample.material)
    fall = ageing.slopes_of(coded, values, count)[:, 1] * sample.later
    straight, bends = (columns(coded, values, form, count) for form in ("straight", "bends"))
    ridge = np.repeat([1, _BEND_RIDGE], [straight.shape[1], bends.shape[1]])
    splines, _ = fit_ordinal(np.hstack([straight, bends]), sample.grades, sample.grade_count, ridge, fall)
    plain = _coarse(columns(coded, values, "plain", count))
    return Level(coded, ageing, splines, [_boost(plain, side, fall, seed) for side in sample.no_worse.T])


def _coarse(features: np.ndarray) -> np.ndarray:
    """Each number as the nearest of some quantiles, since scikit-learn bins slowly under weights."""
    for column in features.T:
        known = ~np.isnan(column)
        if len(np.unique(column[known])) > _MOST_STEPS:
            steps = np.unique(np.quantile(column[known], np.linspace(0, 1, _MOST_STEPS), method="nearest"))
            column[known] = steps[np.searchsorted((steps[1:] + steps[:-1]) / 2, column[known])]
    return features


def _boost(features: np.ndarray, no_worse: np.ndarray, fall: np.ndarray, seed: int) -> list[Any]:
    from sklearn.ensemble import HistGradientBoostingClassifier
    from threadpoolctl import threadpool_limits

    if min(no_worse.sum(), (~no_worse).sum()) < _FEWEST_FOR_TREES or not features.shape[1]:
        return []
    # More pipes bear more and deeper trees.
    size = float(np.clip(np.log10(len(features) / 300), 0, 1))
    learner = HistGradientBoostingClassifier(
        learning_rate=0.1,
        max_iter=round(25 + 45 * size),
        max_depth=round(3 + 2 * size),
        max_leaf_nodes=14,
        l2_regularization=3.0,
        early_stopping=False,
        random_state=seed % 2**32,
    )
    # scikit-learn takes no offset on the log-odds, but these weights have the same effect.
    weights = np.exp(np.where(no_worse, fall, -fall).clip(-4, 4) / 2) if fall.any() else None
    with threadpool_limits(1, "openmp"):
        learner.fit(features, no_worse, sample_weight=weights)
        scores = learner.decision_function(features[:50])
    trees = export_trees(learner, features[:50], scores)
    return [float(np.mean(scores - sum_trees(trees, features[:50]))), *trees]

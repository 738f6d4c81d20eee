"""Poisson boosting that foretells each stretch of years from the inputs and the record before it."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from qanat_engine.boosted_trees import export_trees, sum_trees
from qanat_engine.mains.neighbours import KINDS, Neighbours
from qanat_engine.mains.network import History, Mains
from qanat_engine.mains.training import Record, Training, scored

_MOST_STRETCHES = 12
_MOST_ROWS = 160_000
_FADING = 0.15
_RECORD_COLUMNS = 3 + len(KINDS)
_SETTINGS: dict[str, Any] = {
    "learning_rate": 0.04,
    "max_iter": 200,
    "max_depth": 5,
    "max_leaf_nodes": 10,
    "min_samples_leaf": 40,
    "l2_regularization": 5.0,
    "max_features": 0.3,
    "max_bins": 48,
}


@dataclass(frozen=True)
class Boosting:
    """The trees are the plain lists of `boosted_trees`."""

    class_scores: list[list[float]]
    trees: list[Any]
    level: float = 1.0

    @classmethod
    def fit(cls, training: Training, seed: int) -> Boosting:
        from sklearn.ensemble import HistGradientBoostingRegressor
        from threadpoolctl import threadpool_limits

        class_scores = training.class_scores()
        features, counts, exposure = _examples(training, scored(training.coded, class_scores), seed)
        # scikit-learn cannot bin a column that is missing throughout.
        features[:, np.isnan(features).all(axis=0)] = 0
        rising = [0] * len(training.inputs) + [1] * _RECORD_COLUMNS
        learner = HistGradientBoostingRegressor(
            loss="poisson", early_stopping=False, monotonic_cst=rising, random_state=seed % 2**32, **_SETTINGS
        )
        # Trees this small gain nothing from threads, and lose much when the cores are busy.
        with threadpool_limits(1, "openmp"):
            learner.fit(features, counts / exposure, sample_weight=exposure)
            model = cls(
                class_scores, export_trees(learner, features[:200], np.log(learner.predict(features[:200])))
            )
        memory = model.remember(training.record)
        return replace(model, level=training.level(model.rates(training.coded, memory)))

    @classmethod
    def restore(cls, content: dict[str, Any]) -> Boosting:
        return cls(**content)

    def blank_memory(self) -> np.ndarray:
        return np.full(_RECORD_COLUMNS, np.nan)

    def remember(self, record: Record) -> np.ndarray:
        return _record(record.mains, record.history, record.neighbours)

    def rates(self, coded: np.ndarray, memory: np.ndarray) -> np.ndarray:
        features = np.column_stack([scored(coded, self.class_scores), memory])
        return self.level * np.exp(sum_trees(self.trees, features))


def _record(mains: Mains, history: History, neighbours: Neighbours) -> np.ndarray:
    """Breaks per year, the same with old years faded, breaks per km and year, and the neighbours' rates."""
    freshness = (1 - _FADING) ** np.arange(history.years)[::-1]
    counts, years = history.breaks.sum(axis=1), history.watched.sum(axis=1)
    seen = np.column_stack([counts, history.breaks @ freshness, counts, neighbours.sums(counts)])
    watched = np.column_stack(
        [years, history.watched @ freshness, years * mains.km, neighbours.sums(years * mains.km)]
    )
    return np.divide(seen, watched, out=np.full(seen.shape, np.nan), where=watched > 1e-9)


def _examples(
    training: Training, numbers: np.ndarray, seed: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Features, counts and exposure per main and stretch. In a city, unbroken ones are sampled."""
    mains, history = training.mains, training.history
    rng = np.random.default_rng(seed)
    stretch = math.ceil(history.years / _MOST_STRETCHES)
    ends = range(history.years, 0, -stretch)
    yearly_exposure = training.timeline.exposure(mains, history)
    parts = []
    for end in ends:
        years = slice(max(end - stretch, 0), end)
        counts = history.breaks[:, years].sum(axis=1)
        exposure = yearly_exposure[:, years].sum(axis=1)
        if not exposure.any():
            continue
        due = exposure * np.sqrt(training.plain_rates)
        chance = np.minimum(1, _MOST_ROWS / len(ends) * due / due.sum())
        if len(mains) * len(ends) <= _MOST_ROWS:
            chance[:] = 1
        chance[counts > 0] = 1
        rows = np.flatnonzero((rng.random(len(mains)) < chance) & (exposure > 0))
        record = _record(mains, history.first(years.start), training.neighbours)
        parts.append((np.hstack([numbers[rows], record[rows]]), counts[rows], exposure[rows] / chance[rows]))
    features, counts, exposure = (np.concatenate(part) for part in zip(*parts, strict=True))
    return features, counts, exposure

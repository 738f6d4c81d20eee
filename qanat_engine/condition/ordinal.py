"""The cumulative logit with a ridge penalty, which scikit-learn lacks."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import expit, logit

# An imaginary average pipe of this weight in every grade keeps a grade that was never seen possible.
_IMAGINARY = 0.05


@dataclass(frozen=True)
class Ordinal:
    """The log-odds of grade k or a better one are `thresholds[k]` less the design's row times `effects`."""

    thresholds: np.ndarray
    effects: np.ndarray

    def log_odds(self, design: np.ndarray) -> np.ndarray:
        return self.thresholds - (design @ self.effects)[:, None]


def fit_ordinal(
    design: np.ndarray, grades: np.ndarray, count: int, ridge: np.ndarray, offset: np.ndarray | float = 0
) -> tuple[Ordinal, np.ndarray]:
    """The model and its effects' covariance, by Newton's method. `grades` run from 0 to `count` - 1."""
    offset = np.append(np.zeros(len(design)) + offset, np.zeros(count))
    weights = np.append(np.ones(len(design)), np.full(count, _IMAGINARY))
    design = np.vstack([design, np.tile(design.mean(axis=0), (count, 1))])
    grades = np.append(grades, range(count)).astype(int)
    steps, penalty = np.eye(count + 1)[:, 1:-1], np.append(np.zeros(count - 1), ridge)
    upper, lower = (np.hstack([steps[grades + side], -design]) for side in (1, 0))

    def chances(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return (
            np.where(grades == count - 1, 1, expit(upper @ values - offset)),
            np.where(grades == 0, 0, expit(lower @ values - offset)),
        )

    def loss(values: np.ndarray) -> float:
        return -weights @ np.log(np.subtract(*chances(values)).clip(1e-300)) + penalty @ values**2 / 2

    shares = np.bincount(grades, weights).cumsum()[:-1] / weights.sum()
    values = np.append(logit(shares), np.zeros(design.shape[1]))
    for _ in range(50):
        top, bottom = chances(values)
        chance = (top - bottom).clip(1e-300)
        rise, fall = top * (1 - top) / chance, bottom * (1 - bottom) / chance
        scores = rise[:, None] * upper - fall[:, None] * lower
        curvature = (scores.T * weights) @ scores + np.diag(penalty + 1e-9)
        curvature -= (upper.T * (weights * rise * (1 - 2 * top))) @ upper
        curvature += (lower.T * (weights * fall * (1 - 2 * bottom))) @ lower
        step, before = np.linalg.solve(curvature, weights @ scores - penalty * values), loss(values)
        while np.abs(step).max() > 1e-6 and not loss(values + step) <= before:
            step /= 2
        if np.abs(step).max() <= 1e-6:
            break
        values = values + step
    effects = slice(count - 1, None)
    return Ordinal(values[: count - 1], values[effects]), np.linalg.inv(curvature)[effects, effects]

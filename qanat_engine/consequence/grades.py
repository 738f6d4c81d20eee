"""A criterion's four grades. Each pipe spreads 10 points over high, medium, low and none."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from qanat_engine.consequence.coverage import Surroundings, shares_within

POINTS = 10.0


def by_distance(pipes: np.ndarray, near: np.ndarray, distances: Sequence[float]) -> np.ndarray:
    """Points, shape (pipes, 4), by the share of length in each of three rising distance bands (metres)."""
    surroundings = Surroundings(near)
    return _points(shares_within(pipes, [(surroundings, distance) for distance in distances]))


def by_road(pipes: np.ndarray, roads: np.ndarray, road_grades: np.ndarray, reach: float) -> np.ndarray:
    """Points by the highest grade (0 high to 3 none) of the roads within `reach` of each part of a pipe."""
    return _points(shares_within(pipes, [(Surroundings(roads[road_grades <= g]), reach) for g in range(3)]))


def by_value(values: np.ndarray, breaks: Sequence[float], low_is_worse: bool = False) -> np.ndarray:
    """All points in one grade. A value that reaches one of the three breaks takes the worse side."""
    sign = -1 if low_is_worse else 1
    # Unit conversion leaves 0.6 m a hair under 600 mm.
    reached = (np.round(sign * values, 9)[:, None] >= sign * np.asarray(breaks)).sum(axis=1)
    return np.where(np.isnan(values)[:, None], np.nan, POINTS * np.eye(4)[3 - reached])


def by_worst_point(points: np.ndarray) -> np.ndarray:
    """All of each pipe's points in the highest grade that it touches."""
    return np.where(np.isnan(points), np.nan, POINTS * np.eye(4)[np.argmax(points > 0, axis=1)])


def quartile_breaks(values: np.ndarray) -> list[float]:
    """Quartiles of the values, or of the distinct values where ties would leave a grade empty."""
    known = values[~np.isnan(values)]
    steps = np.quantile(known, [0, 0.25, 0.5, 0.75, 1])
    if (np.diff(steps) == 0).any():
        steps = np.quantile(np.unique(known), [0, 0.25, 0.5, 0.75, 1])
    return steps[1:4].tolist()


def _points(nested_shares: np.ndarray) -> np.ndarray:
    cumulative = np.maximum.accumulate(np.round(POINTS * nested_shares.clip(0, 1), 6), axis=1)
    return np.round(np.diff(cumulative, axis=1, prepend=0, append=POINTS), 6)

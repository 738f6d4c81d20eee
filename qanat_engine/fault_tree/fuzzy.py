"""Trapezoidal fuzzy probabilities: cuts, centroids, pooling and sampling.

A fuzzy number is four corners a <= b <= c <= d: possible from a to d, fully plausible from b to c.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Corners = tuple[float, float, float, float]

# The study's count, which puts the ceiling of the fuzzy importance at 141.42.
ALPHAS = np.linspace(0.0, 1.0, 100)
# Places in `Estimate.row`.
CRISP, CORNERS, LEAST, MOST, ROW = 0, slice(1, 5), 5, 6, 7


@dataclass(frozen=True)
class View:
    """One of the opinions that an estimate was pooled from."""

    estimate: Estimate
    weight: float = 1.0
    expert: str = ""


@dataclass(frozen=True)
class Estimate:
    """What is known of one number: the value for the crisp analysis, and the fuzzy number."""

    crisp: float
    corners: Corners
    views: tuple[View, ...] = ()

    @classmethod
    def of(cls, *points: float) -> Estimate:
        """From a number, an interval (two points), a triangle (three) or a trapezoid (four)."""
        if len(points) == 1:
            return cls(points[0], (points[0],) * 4)
        a, b, c, d = (points[i] for i in ((0, 0, 1, 1), (0, 1, 1, 2), (0, 1, 2, 3))[len(points) - 2])
        return cls(trapezoid_centroid((a, b, c, d)), (a, b, c, d))

    @property
    def is_fuzzy(self) -> bool:
        return self.corners[0] < self.corners[3]

    @property
    def row(self) -> tuple[float, ...]:
        """The crisp value, the four corners, and the least and most that anyone thought possible.

        A pooled fuzzy number is no such range: Tyagi's can leave out every expert, and their mean.
        """
        if not self.views and not self.is_fuzzy:
            return (self.crisp,) * ROW
        ends = [self.crisp, *self.corners, *(end for view in self.views for end in view.estimate.corners)]
        return (self.crisp, *self.corners, min(ends), max(ends))

    @property
    def is_uncertain(self) -> bool:
        return self.row[LEAST] < self.row[MOST]


def trapezoid_centroid(corners: Corners) -> float:
    a, b, c, d = corners
    if a == d:
        return a
    # Scaled to unit width, so that tiny or narrow numbers lose no digits.
    left, right = (b - a) / (d - a), (c - a) / (d - a)
    return a + (d - a) * (1 + right + right**2 - left**2) / (3 * (1 + right - left))


def alpha_cuts(corners: Floats, alphas: Floats = ALPHAS) -> tuple[Floats, Floats]:
    """The lower and upper ends at every alpha: shape (..., 4) gives two of shape (..., 100)."""
    a, b, c, d = (corners[..., i, None] for i in range(4))
    lower, upper = (b - a) * alphas, (c - d) * alphas
    lower += a
    upper += d
    return lower, upper


def nested_ranges(rows: Floats, alphas: Floats) -> tuple[Floats, Floats]:
    """From `Estimate.row`s, the ends of the possible range and then of each cut, along the last axis."""
    lower, upper = alpha_cuts(rows[..., CORNERS], np.concatenate([[0.0], alphas]))
    lower[..., 0], upper[..., 0] = rows[..., LEAST], rows[..., MOST]
    return lower, upper


def centroid(lower: Floats, upper: Floats) -> float:
    """The centroid of the membership function with these cut ends, by scikit-fuzzy."""
    start, width = lower[0], upper[0] - lower[0]
    if width <= 0:
        return float(start)
    from skfuzzy import defuzz

    # scikit-fuzzy floors the area at 2e-16, which would ruin small probabilities unless scaled.
    outline = np.maximum.accumulate(np.concatenate([lower, upper[::-1]]) - start) / width
    return float(start + width * defuzz(outline, np.concatenate([ALPHAS, ALPHAS[::-1]]), "centroid"))


def centroids(lower: Floats, upper: Floats) -> Floats:
    """`centroid` for many numbers at once, one per row; scikit-fuzzy takes only one at a time."""
    start = lower[:, 0]
    width = np.maximum(upper[:, 0] - start, 0.0)
    scale = np.where(width > 0, width, 1.0)[:, None]
    area, moment = np.zeros(len(start)), np.zeros(len(start))
    for sign, ends in ((1, upper), (-1, lower)):
        x = (ends - start[:, None]) / scale
        below, above = x[:, :-1], x[:, 1:]
        area += sign * (below + above).sum(axis=1) / 2
        moment += sign * (below * (below + above) + above * above).sum(axis=1) / 6
    return start + width * np.clip(moment / np.where(area > 0, area, 1.0), 0.0, 1.0)


def pool(opinions: Sequence[Estimate], weights: Sequence[float], *, tyagi: bool) -> Estimate:
    """Combine opinions by Tyagi's rule or their weighted mean. The crisp value is the mean centroid.

    Tyagi's core lies midway between the extreme opinions, so weights move only its spreads.
    """
    corners = np.array([opinion.corners for opinion in opinions])
    a, b, c, d = np.average(corners, axis=0, weights=weights)
    if tyagi:
        _, left, right, _ = (corners.min(axis=0) + corners.max(axis=0)) / 2
        a, b, c, d = left - (b - a), left, right, right + (d - c)
    a, b, c, d = np.clip([a, b, c, d], 0.0, 1.0).tolist()
    crisp = np.average([opinion.crisp for opinion in opinions], weights=weights)
    return Estimate(min(float(crisp), 1.0), (a, b, c, d))


def sample(corners: Floats, count: int, rng: np.random.Generator) -> Floats:
    """Draw `count` values per row of corners, taking each membership function as a density."""
    a, b, c, d = (corners[:, i, None] for i in range(4))
    area = ((d - a) + (c - b)) / 2
    swept = rng.random((len(corners), count)) * area
    rising = a + np.sqrt(2 * swept) * np.sqrt(b - a)
    falling = d - np.sqrt(2 * (area - swept)) * np.sqrt(d - c)
    level = swept + (a + b) / 2
    return np.where(level < b, rising, np.where(level > c, falling, level))


def draw(estimate: Estimate, count: int, rng: np.random.Generator) -> Floats:
    """Draws of one estimate. Where experts gave it, each draw follows one of them, chosen by weight."""
    views = estimate.views or (View(estimate),)
    weights = np.array([view.weight for view in views])
    chosen = rng.choice(len(views), count, p=weights / weights.sum())
    return sample(np.array([view.estimate.corners for view in views])[chosen], 1, rng)[:, 0]

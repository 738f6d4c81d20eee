"""The moments at which to evaluate a tree, so that their weighted sum is its mean over the mission time."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from qanat_engine.fault_tree.defaults import HOURS_PER_YEAR
from qanat_engine.fault_tree.fuzzy import Floats
from qanat_engine.fault_tree.laws.expressions import TIME, Expression, Formula, arguments_of, evaluate, nodes

MAX_POINTS = 200_000
MAX_PERIODS = 200
# Where a formula may jump at times that are not known, the mission is cut into this many even pieces.
EVEN_PIECES = 4096
_GAUSS_POINTS, _GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(4)
_JUMPING = {
    "eq",
    "df",
    "lt",
    "gt",
    "leq",
    "geq",
    "ceil",
    "floor",
    "mod",
    "sin",
    "cos",
    "tan",
    "periodic-test",
}
_RATES = {"exponential": slice(0, 1), "GLM": slice(1, 3)}


@dataclass(frozen=True)
class TimeGrid:
    """`weights` add up to 1. A grid that is `sampled` gives an estimate of the mean, not the mean."""

    times: Floats
    weights: Floats
    sampled: bool = False

    @classmethod
    def at(cls, time: float) -> TimeGrid:
        return cls(np.array([float(time)]), np.ones(1))

    @classmethod
    def scattered(cls, mission_time: float, count: int) -> TimeGrid:
        """One moment in each of `count` even pieces. Evenly spaced ones could keep step with the tests."""
        places = np.arange(count) + np.random.default_rng(0).random(count)
        return cls(places * mission_time / count, np.full(count, 1 / count), sampled=True)

    def parts(self, values_per_time: int) -> Iterator[slice]:
        step = max(1, 2**21 // max(values_per_time, 1))
        return (slice(start, start + step) for start in range(0, len(self.times), step))


def period_edges(mission_time: float) -> Floats:
    """Twelve even periods for a year or less, months up to three years, and years after that."""
    years = mission_time / HOURS_PER_YEAR
    length = min(years, 1) / 12 if years <= 3 else np.ceil(years / MAX_PERIODS)
    return np.append(np.arange(np.ceil(years / length - 1e-9)) * length * HOURS_PER_YEAR, mission_time)


def time_grid(laws: Iterable[Expression], edges: Floats, most_points: int = MAX_POINTS) -> TimeGrid:
    """Gauss's rule on pieces that end at `edges` and at every test, and are short where repairs act."""
    end = float(edges[-1])
    cuts = [edges]
    fastest = 16 / end
    varying: set[Expression] = {TIME}
    for node in nodes(laws):
        if not isinstance(node, Formula) or varying.isdisjoint(arguments_of(node)):
            continue
        varying.add(node)
        values = [float(np.max(value)) for value in evaluate(node.arguments, end)]
        if node.operation == "periodic-test" and node.arguments[-1] is TIME:
            interval = values[3 if len(values) == 11 else -3]
            if end / interval > most_points:
                return TimeGrid.scattered(end, most_points)
            cuts.append(_around_tests(values, end))
        elif node.operation in _JUMPING:
            cuts.append(np.linspace(0, end, EVEN_PIECES))
        elif node.operation == "Weibull":
            cuts.append(values[2] + _widening(end / 1024, end))
        elif node.operation in _RATES:
            fastest = max(fastest, sum(values[_RATES[node.operation]]))
    points = np.unique(np.clip(np.concatenate([*cuts, _widening(1 / fastest, end)]), 0, end))
    points = np.append(points[:-1][np.diff(points) > 1e-10 * end], end)
    if len(points) * len(_GAUSS_POINTS) > most_points:
        return TimeGrid.scattered(end, most_points)
    halves = np.diff(points)[:, None] / 2
    times = points[:-1, None] + halves * (1 + _GAUSS_POINTS)
    return TimeGrid(times.ravel(), (halves * _GAUSS_WEIGHTS).ravel() / end)


def _around_tests(values: list[float], end: float) -> Floats:
    """From the arguments of a periodic test."""
    full = len(values) == 11
    interval, first = values[3:5] if full else values[-3:-1]
    pace = max(values[: 3 if full else -3])
    after = _widening(1 / max(pace, 1 / interval), interval)
    if full:
        after = np.concatenate([after, values[6] + after])
    return (np.arange(first, end, interval)[:, None] + after[after < interval]).ravel()


def _widening(shortest: float, longest: float) -> Floats:
    """0, and then times from `shortest` up, each three times the last."""
    count = int(np.clip(np.ceil(np.log(longest / shortest) / np.log(3)), 0, 30))
    return np.append(0.0, shortest * 3.0 ** np.arange(count))

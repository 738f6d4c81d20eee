"""What every break model learns from, with the network's trend over the years taken out."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from qanat_engine.mains.inputs import Input, choose_inputs, code_inputs
from qanat_engine.mains.neighbours import Neighbours
from qanat_engine.mains.network import History, Mains
from qanat_engine.mains.poisson import Design, fit_poisson

TREND_REACH_YEARS = 10
_FEWEST_TREND_YEARS = 5
_STEEPEST_TREND = 0.1


@dataclass(frozen=True)
class Record:
    """All that is known of some mains: what a model sums up in its memory of each."""

    mains: Mains
    history: History
    coded: np.ndarray
    neighbours: Neighbours


@dataclass(frozen=True)
class Timeline:
    """How rates moved in the records: a `trend` in their logarithm, and a factor for a main's `first_year`.

    Breaks in the year of laying are often faults of the work, or belong to the main that was replaced.
    They would otherwise be held against every young main for good.
    """

    end: float
    trend: float = 0.0
    first_year: float = 1.0

    def drift(self, start: float, years: int) -> np.ndarray:
        """The rate in each year from `start`, relative to that at the `end` of the training records."""
        return np.exp(self.trend * np.minimum(start + np.arange(years) + 0.5 - self.end, TREND_REACH_YEARS))

    def exposure(self, mains: Mains, history: History) -> np.ndarray:
        """Km-years per main and year, weighted to count as years at the end of the records."""
        exposure = mains.km[:, None] * history.watched
        exposure *= self.drift(history.start, history.years)
        exposure[_laying_years(mains, history)] *= self.first_year
        return exposure


@dataclass(frozen=True)
class Training:
    """The mains that were watched for some time, and a plain Poisson regression on them.

    Rates are those at the end of the records. `exposure` is km times years watched, weighted by the
    `timeline`.
    """

    mains: Mains
    history: History
    inputs: list[Input]
    coded: np.ndarray
    counts: np.ndarray
    exposure: np.ndarray
    timeline: Timeline
    neighbours: Neighbours
    design: Design
    coefficients: np.ndarray
    plain_rates: np.ndarray

    @property
    def record(self) -> Record:
        return Record(self.mains, self.history, self.coded, self.neighbours)

    def level(self, rates: np.ndarray) -> float:
        """The factor that brings a model's yearly total to the regression's, which fits the records."""
        return float(self.plain_rates @ self.mains.km / (rates @ self.mains.km))

    def class_scores(self) -> list[list[float]]:
        """For each text input, the smoothed log of its classes' relative rates; nothing for numbers."""
        expected = self.exposure * self.counts.sum() / self.exposure.sum()
        scores = []
        for item, codes in zip(self.inputs, self.coded.T, strict=True):
            size = len(item.categories or [])
            known = ~np.isnan(codes) & (size > 0)
            seen, due = (
                np.bincount(codes[known].astype(int), part[known], size) for part in (self.counts, expected)
            )
            scores.append(np.log((seen + 3) / (due + 3)).tolist())
        return scores


def prepare(mains: Mains, history: History) -> Training:
    """Mains that were never watched, such as those laid later, leave no trace in the result."""
    rows = np.flatnonzero(history.ever_watched)
    mains, history = mains.take(rows), history.take(rows)
    counts, exposure = history.breaks.sum(axis=1), mains.km * history.watched.sum(axis=1)
    inputs = choose_inputs(mains, history.end, exposure)
    coded = code_inputs(inputs, mains, history.end)
    design = Design.lay_out(inputs, coded, exposure / exposure.sum() + counts / counts.sum())
    matrix, precision = design.matrix(coded), design.precision()
    coefficients = fit_poisson(matrix, counts, exposure, precision)
    for _ in range(2):
        timeline = _fit_timeline(mains, history, np.exp(matrix @ coefficients))
        exposure = timeline.exposure(mains, history).sum(axis=1)
        coefficients = fit_poisson(matrix, counts, exposure, precision, start=coefficients)
    neighbours = Neighbours(mains, np.ones(len(mains), dtype=bool))
    rates = np.exp(matrix @ coefficients)
    return Training(
        mains, history, inputs, coded, counts, exposure, timeline, neighbours, design, coefficients, rates
    )


def _laying_years(mains: Mains, history: History) -> tuple[np.ndarray, np.ndarray]:
    rows = np.flatnonzero((mains.laid >= history.start) & (mains.laid < history.end))
    return rows, (mains.laid[rows] - history.start).astype(int)


def _fit_timeline(mains: Mains, history: History, rates: np.ndarray) -> Timeline:
    expected = (rates * mains.km)[:, None] * history.watched
    new = _laying_years(mains, history)
    first_year = max(1.0, (history.breaks[new].sum() + 0.5) / (expected[new].sum() + 0.5))
    expected[new] *= first_year
    return Timeline(
        history.end, fit_trend(history.breaks.sum(axis=0), expected.sum(axis=0)), float(first_year)
    )


def fit_trend(observed: np.ndarray, expected: np.ndarray) -> float:
    """The yearly change in the log of observed over expected totals, shrunk to 0 unless it is clear.

    Hard winters scatter the totals far more than chance would, so the error comes from their own scatter.
    """
    years = np.flatnonzero(expected > 0)
    if len(years) < _FEWEST_TREND_YEARS:
        return 0.0
    observed, expected = observed[years], expected[years]
    matrix = np.column_stack([np.ones(len(years)), years - years.mean()])
    coefficients = fit_poisson(sparse.csr_matrix(matrix), observed, expected, np.diag([1e-8, 1.0]))
    fitted = expected * np.exp(matrix @ coefficients)
    scatter = max(1.0, ((observed - fitted) ** 2 / fitted).sum() / (len(years) - 2))
    variance = scatter * np.linalg.inv(matrix.T @ (fitted[:, None] * matrix))[1, 1]
    slope = coefficients[1]
    kept = 1 - 2 * variance / slope**2 if slope**2 > 2 * variance else 0.0
    return float(np.clip(slope * kept, -_STEEPEST_TREND, _STEEPEST_TREND))


def scored(coded: np.ndarray, class_scores: list[list[float]]) -> np.ndarray:
    """Coded inputs with each class replaced by its score, for models that take only numbers."""
    numbers = coded.copy()
    for column, scores in enumerate(class_scores):
        if scores:
            codes = np.nan_to_num(coded[:, column], nan=len(scores)).astype(int)
            numbers[:, column] = np.array([*scores, np.nan])[codes]
    return numbers

"""How much faster a main breaks as it gets older, from older and younger mains seen in the same years."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from qanat_engine.mains.inputs import material_column
from qanat_engine.mains.poisson import fit_poisson
from qanat_engine.mains.training import Training

# The rate is a power of age plus one of these offsets: from nearly a straight line to an exponential.
OFFSETS = (5.0, 25.0, 1e6)
PIVOT_AGE = 50.0
# Priors on the yearly rise of the log rate at the pivot age: the network's, and a class's own departure.
_USUAL_SLOPE, _SLOPE_SPREAD, _CLASS_SPREAD = 0.015, 0.02, 0.01
_STEEPEST = 0.08
# Faults of the work, not wear.
_BEDDING_IN_YEARS = 2
_COHORT_YEARS = 5
# A text factor gets a curve for each class only if that lowers the deviance by this much.
_TELLING_GAIN = 6.0


def wear(ages: np.ndarray | float, offset: float) -> np.ndarray:
    """Age on the scale in which the log rate rises evenly. At the pivot age, a year counts as one."""
    return (PIVOT_AGE + offset) * np.log1p((np.maximum(ages, 0) - PIVOT_AGE) / (PIVOT_AGE + offset))


@dataclass(frozen=True)
class Ageing:
    """The log rate rises by `slopes` per unit of wear, with standard `errors`. No slope is negative.

    Both have an entry for each class of the input in `column` (None: one class), and a last one for mains
    of no known class. Undated mains are taken to be `usual_age` years old.
    """

    offset: float
    column: int | None
    slopes: list[float]
    errors: list[float]
    usual_age: float

    def classes(self, coded: np.ndarray) -> np.ndarray:
        return _classes(coded, self.column, len(self.slopes))

    def ages(self, laid: np.ndarray, year: float) -> np.ndarray:
        return np.where(np.isnan(laid), self.usual_age, np.maximum(year - laid, 0))


@dataclass(frozen=True)
class _Cells:
    """Breaks summed by class, year of laying and year of records, with those `due` if age did not matter."""

    classes: np.ndarray
    laid: np.ndarray
    years: np.ndarray
    ages: np.ndarray
    breaks: np.ndarray
    due: np.ndarray


@dataclass(frozen=True)
class _Curve:
    """`misfit` is the deviance with the priors' penalty, and `scatter` the cohorts' excess over chance."""

    slopes: np.ndarray
    errors: np.ndarray
    misfit: float
    scatter: float


def fit_ageing(training: Training) -> Ageing:
    """Each year of records has a level of its own, so winters and upkeep are not taken for age."""
    mains = training.mains
    dated = ~np.isnan(mains.laid)
    ages = training.history.end - mains.laid[dated]
    usual_age = float(np.average(ages, weights=mains.km[dated])) if dated.any() else PIVOT_AGE
    ageless = rates_at_age(training, training.coded, usual_age)
    best, best_gain = Ageing(OFFSETS[1], None, [0.0], [_SLOPE_SPREAD], usual_age), -np.inf
    # Each material was laid in its own decades, so its level must be fitted together with the slope.
    material = material_column(training.inputs)
    texts = [index for index, item in enumerate(training.inputs) if item.categories]
    columns: list[int | None] = [*texts] if material is None else [material]
    for column in columns or [None]:
        size = 1 if column is None else len(training.inputs[column].categories or []) + 1
        cells = _cells(training, ageless, _classes(training.coded, column, size))
        if cells.breaks.sum() == 0:
            break
        curves = {offset: _fit_curve(cells, size, offset, _CLASS_SPREAD) for offset in OFFSETS}
        offset = min(curves, key=lambda offset: curves[offset].misfit)
        apart, together = curves[offset], _fit_curve(cells, size, offset, 1e-6)
        gain = (together.misfit - apart.misfit) / apart.scatter
        if gain > best_gain and gain > _TELLING_GAIN:
            best = Ageing(offset, column, _credible(apart).tolist(), apart.errors.tolist(), usual_age)
        elif gain > best_gain:
            best = Ageing(
                offset, None, _credible(together)[-1:].tolist(), together.errors[-1:].tolist(), usual_age
            )
        best_gain = max(gain, best_gain)
    return best


def _credible(curve: _Curve) -> np.ndarray:
    """Where a class's oldest mains break least, they were better made or are the survivors.

    That says nothing of how they age, so the class takes half the slope of the mains of no known class.
    """
    confounded = curve.slopes + curve.errors < 0
    return np.clip(np.where(confounded, curve.slopes[-1] / 2, curve.slopes), 0, _STEEPEST)


def rates_at_age(training: Training, coded: np.ndarray, age: float) -> np.ndarray:
    """The plain regression's rates if every one of these mains had this age."""
    coded = coded.copy()
    coded[:, [item.source == "age" for item in training.inputs]] = age
    return np.exp(training.design.matrix(coded) @ training.coefficients)


def _classes(coded: np.ndarray, column: int | None, size: int) -> np.ndarray:
    if column is None:
        return np.zeros(len(coded), dtype=int)
    return np.nan_to_num(coded[:, column], nan=size - 1).astype(int)


def _cells(training: Training, rates: np.ndarray, classes: np.ndarray) -> _Cells:
    mains, history = training.mains, training.history
    rows = np.flatnonzero(~np.isnan(mains.laid))
    keys, cohort = np.unique(classes[rows] * 10_000 + np.floor(mains.laid[rows]), return_inverse=True)
    members = sparse.csr_matrix((np.ones(len(rows)), (cohort, rows)), shape=(len(keys), len(mains)))
    breaks, due = members @ history.breaks, members @ sparse.diags(rates * mains.km) @ history.watched
    ages = history.start + np.arange(history.years) + 0.5 - (keys % 10_000)[:, None]
    cohort, year = kept = np.nonzero((due > 0) & (ages > _BEDDING_IN_YEARS))
    owners, laid = np.divmod(keys[cohort].astype(int), 10_000)
    return _Cells(owners, laid, year, ages[kept], breaks[kept], due[kept])


def _fit_curve(cells: _Cells, size: int, offset: float, class_spread: float) -> _Curve:
    count, worn = len(cells.due), wear(cells.ages, offset)
    worn -= np.average(worn, weights=cells.due)

    def indicators(codes: np.ndarray, values: np.ndarray, width: int) -> sparse.csr_matrix:
        return sparse.csr_matrix((values, (np.arange(count), codes)), shape=(count, width))

    ones, years = np.ones(count), int(cells.years.max()) + 1
    blocks = [
        (sparse.csr_matrix(ones[:, None]), 1e-8),
        (indicators(cells.years, ones, years), 1.0),
        (indicators(cells.classes, ones, size), 0.25),
        (sparse.csr_matrix(worn[:, None]), _SLOPE_SPREAD**-2),
        (indicators(cells.classes, worn, size), (class_spread if size > 1 else 1e-6) ** -2),
    ]
    matrix = sparse.hstack([block for block, _ in blocks], format="csr")
    precision = np.diag(np.concatenate([np.full(block.shape[1], weight) for block, weight in blocks]))
    due = cells.due * np.exp(_USUAL_SLOPE * worn)
    coefficients = fit_poisson(matrix, cells.breaks, due, precision)
    fitted = due * np.exp(matrix @ coefficients)
    scatter = _scatter(cells, fitted)
    information = (matrix.T @ sparse.diags(fitted / scatter) @ matrix).toarray() + precision
    of_class = np.hstack([np.ones((size, 1)), np.eye(size)])
    covariance = of_class @ np.linalg.inv(information)[-size - 1 :, -size - 1 :] @ of_class.T
    misfit = 2 * (fitted.sum() - cells.breaks @ np.log(fitted)) + coefficients @ precision @ coefficients
    slopes = _USUAL_SLOPE + of_class @ coefficients[-size - 1 :]
    return _Curve(slopes, np.sqrt(np.diag(covariance)), float(misfit), scatter)


def _scatter(cells: _Cells, fitted: np.ndarray) -> float:
    """Good and bad decades of laying stray from any smooth curve, which makes it less sure."""
    cohorts = np.unique(cells.classes * 10_000 + cells.laid // _COHORT_YEARS, return_inverse=True)[1]
    seen, due = np.bincount(cohorts, cells.breaks), np.bincount(cohorts, fitted)
    telling = due >= 1
    return max(1.0, float(((seen - due)[telling] ** 2 / due[telling]).sum() / max(int(telling.sum()) - 2, 1)))

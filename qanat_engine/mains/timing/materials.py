"""Reading mains by material, and finding each material's rate line."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from qanat_engine.errors import InputError
from qanat_engine.mains.inputs import weighted_quantiles
from qanat_engine.mains.network import History, Mains
from qanat_engine.mains.timing import rate_line
from qanat_engine.mains.timing.advice import Material
from qanat_engine.mains.timing.rate_line import Growth, RateLine
from qanat_engine.reading.table import Table, fold
from qanat_engine.translation import tr

ALL, UNKNOWN = "all", "unknown"
_RECENT_YEARS = 5


@dataclass(frozen=True)
class Stock:
    """The mains with their effective length, and the rows of each material, longest first."""

    in_service: np.ndarray
    diameters: np.ndarray
    km: np.ndarray
    effective_km: np.ndarray
    laid: np.ndarray
    rows: dict[str, np.ndarray]


def read_stock(
    pipes: Table, mains: Mains, material_field: str | None, diameter_field: str | None, diameter_unit: str
) -> Stock:
    names = (
        [name or UNKNOWN for name in pipes.categories(material_field)]
        if material_field
        else [ALL] * len(pipes)
    )
    distinct, codes = np.unique(names, return_inverse=True)
    order = np.argsort(-np.bincount(codes, mains.km), kind="stable")
    rows = {str(distinct[code]): np.flatnonzero(codes == code) for code in order}
    diameters = (
        pipes.diameters_mm(diameter_field, diameter_unit) if diameter_field else np.full(len(pipes), np.nan)
    )
    filled = diameters.copy()
    for members in rows.values():
        own = diameters[members]
        usual = rate_line.REFERENCE_DIAMETER_MM
        if not np.isnan(own).all():
            usual = weighted_quantiles(own, mains.km[members], np.array([0.5]))[0]
        filled[members] = np.where(np.isnan(own), usual, own)
    if missing := int(np.isnan(diameters).sum()):
        pipes.feedback.warn(
            tr(
                "{count} mains have no diameter. They were given their material's median, or else 150 mm.",
                count=missing,
            )
        )
    # A bare laying year means, on average, the middle of that year.
    bare = (np.nan_to_num(mains.laid) % 1 == 0).all()
    effective = rate_line.effective_km(mains.km, filled)
    return Stock(mains.in_service, filled, mains.km, effective, mains.laid + 0.5 * bare, rows)


def describe(name: str, stock: Stock, now: float, growth: Growth | None) -> Material:
    """A material's length and mean age at the decimal year `now`, with no line yet."""
    rows = stock.rows[name][(stock.in_service & ~(stock.laid > now))[stock.rows[name]]]
    ages = now - stock.laid[rows]
    if growth:
        ages = np.where(np.isnan(ages), growth.mean_age(np.array(now)), ages)
    known = ~np.isnan(ages)
    mean_age = float(np.average(ages[known], weights=stock.km[rows][known])) if known.any() else np.nan
    lengths = (float(stock.km[rows].sum()), float(stock.effective_km[rows].sum()))
    return Material(name, None, None, *lengths, mean_age, now)


def fit_material(
    name: str, stock: Stock, history: History, growth: Growth | None, by_own_age: bool
) -> Material:
    rows = stock.rows[name]
    effective, laid, history = stock.effective_km[rows], stock.laid[rows], history.take(rows)
    if by_own_age:
        points = rate_line.age_points(effective, laid, history)
    else:
        points = rate_line.yearly_points(stock.km[rows], effective, laid, history, growth)
    material, rate = describe(name, stock, history.end, growth), _recent_rate(effective, history)
    return replace(material, line=rate_line.fit_line(points), points=points, rate=rate)


def _recent_rate(effective_km: np.ndarray, history: History) -> float:
    """Over the last years, or as many more as it takes to hold enough breaks. NaN if all are too few."""
    breaks, exposure = (
        np.cumsum(part[::-1]) for part in (history.breaks.sum(axis=0), effective_km @ history.watched)
    )
    enough = np.flatnonzero(breaks >= rate_line.FEWEST_BREAKS)
    if len(enough) == 0:
        return np.nan
    span = min(max(int(enough[0]), _RECENT_YEARS - 1), len(breaks) - 1)
    return float(breaks[span] / exposure[span])


def read_lines(table: Table) -> dict[str, RateLine]:
    """Lines by material, from a table with the fields material, a and b. Rows with neither are skipped."""
    fields = [table.require(name) for name in ("material", "a", "b")]
    lines: dict[str, RateLine] = {}
    cells = zip(table.texts(fields[0]), table.numbers(fields[1]), table.numbers(fields[2]), strict=True)
    for row, (name, a, b) in enumerate(cells):
        if np.isnan(a) and np.isnan(b):
            continue
        if name is None or np.isnan(a + b):
            raise InputError(
                tr("{place}: a line needs a material, a and b. Fill in all three.", place=table.where(row))
            )
        if fold(name) in map(fold, lines):
            raise InputError(
                tr(
                    "{place}: “{material}” is listed twice. Keep one row.",
                    place=table.where(row, fields[0]),
                    material=name,
                )
            )
        lines[name] = RateLine(float(a), float(b))
    if not lines:
        raise InputError(
            tr("Layer “{layer}” lists no line. Add a row with a material, a and b.", layer=table.name)
        )
    return lines

"""Reading a mains layer. Whatever is missing weakens the model, with a warning, but does not stop it."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import shapely

from qanat_engine.errors import InputError
from qanat_engine.feedback import examples
from qanat_engine.mains.inputs import MOST_CATEGORIES, Input
from qanat_engine.mains.network import Mains
from qanat_engine.mains.retirement import read_retired, warn_of_unread_status
from qanat_engine.reading.field_names import best_field
from qanat_engine.reading.table import Table, fold
from qanat_engine.translation import tr

NOMINAL_LENGTH_M = 100.0
_DIAMETER_NAME = re.compile(r"diam|size|^dn|^dia$|durchm|nennw|قطر")
_OWN_RESULTS = {"rate", "exp_breaks", "pof", "rate_now", "rate_new", "past_brks", "last_brk", "econ_year"}


@dataclass(frozen=True)
class MainFields:
    """Which fields of the mains layer hold what."""

    id: str | None = None
    length: str | None = None
    installed: str | None = None
    street: str | None = None
    factors: list[str] = field(default_factory=list)
    length_unit: str = "m"
    zone: str | None = None
    retired: str | None = None


def read_mains(
    pipes: Table, fields: MainFields, usual_length_m: float | None = None, known_m: np.ndarray | None = None
) -> Mains:
    """The mains without their factors. Unknown lengths are `known_m`, else `usual_length_m` or the median."""
    if len(pipes) == 0:
        raise InputError(
            tr("Layer “{layer}” has no features. Check its filter or selection.", layer=pipes.name)
        )
    centres = shapely.centroid(pipes.geometries)
    xy = np.column_stack([shapely.get_x(centres), shapely.get_y(centres)])
    laid = read_laid(pipes, fields)
    return Mains(
        km=_lengths_m(pipes, fields, usual_length_m, known_m) / 1000,
        laid=laid,
        xy=xy if np.isfinite(xy).any() else None,
        streets=pipes.categories(fields.street) if fields.street else None,
        retired=_read_retired(pipes, fields, laid),
    )


def _read_retired(pipes: Table, fields: MainFields, laid: np.ndarray) -> np.ndarray | None:
    name = fields.retired or pipes.find("is_retired")
    if not name:
        warn_of_unread_status(pipes)
        return None
    retired = read_retired(pipes, name, laid)
    if count := int((~np.isnan(retired)).sum()):
        pipes.feedback.assume(
            tr(
                "{count} mains are retired. Their breaks inform the model, but they get no forecast.",
                count=count,
            )
        )
    return retired


def diameter_field(pipes: Table) -> str | None:
    """For steps that take a result layer, when the user chose none."""
    name = best_field("diameter", pipes.field_names)
    if name:
        pipes.feedback.assume(tr("Diameters were read from field “{field}”.", field=name))
    return name


def read_laid(pipes: Table, fields: MainFields) -> np.ndarray:
    return pipes.years(fields.installed, of_laying=True) if fields.installed else np.full(len(pipes), np.nan)


def read_ids(pipes: Table, fields: MainFields) -> np.ndarray:
    return pipes.ids(fields.id) if fields.id else np.full(len(pipes), None)


def _lengths_m(
    pipes: Table, fields: MainFields, usual: float | None, known_m: np.ndarray | None
) -> np.ndarray:
    drawn = np.where(shapely.get_dimensions(pipes.geometries) == 1, shapely.length(pipes.geometries), np.nan)
    lengths = drawn
    if fields.length:
        stated = pipes.lengths_m(fields.length, fields.length_unit)
        _compare_lengths(pipes, fields.length, stated, drawn)
        lengths = np.where(stated > 0, stated, drawn)
    if known_m is not None:
        lengths = np.where(lengths > 0, lengths, known_m)
    known = lengths > 0
    usual = usual or (float(np.median(lengths[known])) if known.any() else NOMINAL_LENGTH_M)
    if not known.all():
        pipes.feedback.warn(
            tr(
                "{count} of {total} mains have no length and were taken as {length:.0f} m long, so their "
                "figures per km are only nominal. Give a length field or line geometry.",
                count=int((~known).sum()),
                total=len(pipes),
                length=usual,
            )
        )
    return np.where(known, lengths, usual)


def _compare_lengths(pipes: Table, name: str, stated: np.ndarray, drawn: np.ndarray) -> None:
    both, measured = (stated > 0) & (drawn > 0), int((~(stated > 0) & (drawn > 0)).sum())
    if measured:
        pipes.feedback.warn(
            tr(
                "{count} mains have no length in “{field}”, so their lines were measured.",
                count=measured,
                field=name,
            )
        )
    ratio = float(np.median(stated[both] / drawn[both])) if both.any() else 1.0
    if not 0.5 < ratio < 2:
        pipes.feedback.warn(
            tr(
                "Lengths in “{field}” are typically {ratio:.3g} times those of the drawn lines. The field "
                "was used: check its unit.",
                field=name,
                ratio=ratio,
            )
        )


def warn_of_undated(mains: Mains, pipes: Table) -> None:
    undated = int(np.isnan(mains.laid).sum())
    if undated:
        pipes.feedback.warn(
            tr(
                "{count} of {total} mains have no laying date. They are taken to have existed throughout the "
                "records, and their forecast does not use age.",
                count=undated,
                total=len(mains),
            )
        )


def with_factors(mains: Mains, pipes: Table, fields: MainFields) -> Mains:
    """Add the factors to train on. Length and age are inputs already, and an id explains nothing."""
    taken = {
        pipes.find(name) for name in (fields.id, fields.length, fields.installed, fields.retired) if name
    }
    zone = pipes.require(fields.zone) if fields.zone else None
    factors = {}
    for name in dict.fromkeys(pipes.require(name) for name in (*fields.factors, zone) if name):
        if name in taken:
            continue
        if name.lower() in _OWN_RESULTS:
            pipes.feedback.warn(
                tr(
                    "Factor “{field}” looks like an earlier forecast, which would flatter the back-test.",
                    field=name,
                )
            )
        # Zones are often numbered, but their numbers are names.
        numeric = name != zone and (pipes.is_numeric(name) or pipes.is_date(name))
        factors[name] = _read_factor(pipes, name, numeric)
        classes = set(factors[name]) - {None} if factors[name].dtype == object else set()
        if len(classes) > MOST_CATEGORIES:
            pipes.feedback.warn(
                tr(
                    "Factor “{field}” has {count} different texts. The {most} with the most length are told "
                    "apart, and the rest are pooled.",
                    field=name,
                    count=len(classes),
                    most=MOST_CATEGORIES,
                )
            )
    return replace(mains, factors=factors)


def with_model_factors(mains: Mains, pipes: Table, inputs: list[Input]) -> Mains:
    """Add the factors that a saved model uses, spelt as it knows them."""
    factors = {}
    for item in (item for item in inputs if item.source == "factor"):
        name = find_saved_field(pipes, item.name)
        if name is None:
            factors[item.name] = np.full(len(pipes), None if item.categories else np.nan)
        elif item.categories is None:
            factors[item.name] = _read_factor(pipes, name, numeric=True)
            _warn_of_outliers(pipes, item, factors[item.name])
        else:
            factors[item.name] = _respell(pipes, item, _read_factor(pipes, name, False, item.categories))
    return replace(mains, factors=factors)


def find_saved_field(pipes: Table, name: str | None) -> str | None:
    """The field that a model was trained on, which a shapefile may have cut to ten characters."""
    found = pipes.find(name, name[:10]) if name else None
    if name and found is None:
        pipes.feedback.warn(
            tr(
                "Layer “{layer}” has no field “{field}”, which the model uses. The forecast is weaker "
                "without it.",
                layer=pipes.name,
                field=name,
            )
        )
    return found


def _read_factor(pipes: Table, name: str, numeric: bool, learnt: Sequence[str] = ()) -> np.ndarray:
    """A stand-in that a saved model has `learnt` as a class stays one, so the model keeps its numbers."""
    read = pipes.years if pipes.is_date(name) else pipes.numbers
    values = read(name) if numeric else pipes.categories(name, keep=learnt)
    if numeric and _DIAMETER_NAME.search(fold(name)) and (values > 1).any():
        values = np.where(values > 0, values, np.nan)  # A diameter of 0 stands for "unknown".
    missing = int(np.isnan(values).sum()) if numeric else Counter(values)[None]
    if missing:
        pipes.feedback.warn(
            tr(
                "{count} of {total} mains have no value for “{field}”, and are forecast without it.",
                count=missing,
                total=len(pipes),
                field=name,
            )
        )
    return values


def _respell(pipes: Table, item: Input, values: np.ndarray) -> np.ndarray:
    known = {fold(category): category for category in item.categories or []}
    spelling = {value: known.get(fold(value), value) for value in set(values) - {None}}
    unseen = sorted(value for value in spelling if fold(value) not in known)
    if unseen:
        pipes.feedback.warn(
            tr(
                "The model does not know these values of “{field}”, and treats them as missing: {values}.",
                field=item.name,
                values=examples(unseen),
            )
        )
    return np.array([spelling.get(value) for value in values], dtype=object)


def _warn_of_outliers(pipes: Table, item: Input, values: np.ndarray) -> None:
    outside = int(((values < item.low) | (values > item.high)).sum())
    if outside > 0.05 * len(values):
        pipes.feedback.warn(
            tr(
                "{count} values of “{field}” lie outside the model's range, {low:g} to {high:g}, and were "
                "held at its ends. Check the unit.",
                count=outside,
                field=item.name,
                low=item.low,
                high=item.high,
            )
        )

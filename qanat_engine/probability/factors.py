"""The fields that explain failure, and reading them from a layer."""

from __future__ import annotations

import datetime
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from qanat_engine.errors import InputError, LimitError
from qanat_engine.feedback import Feedback
from qanat_engine.probability.requests import Ageing
from qanat_engine.reading.field_names import has_role
from qanat_engine.reading.table import Table, fold
from qanat_engine.translation import tr

MOST_TEXT_VALUES = 200
KINDS = ("number", "text", "year", "age", "diameter", "depth")
_ROLE_WORDS = {
    "age": r"(^|[^a-z])age($|[^a-z])|^alter$|leeftijd|^سن|عمر",
    "material": r"mater|^mat$|جنس",
    "diameter": r"diam|^dia$|^dn$|size|height|durchm|قطر",
    "depth": r"depth|tiefe|diepte|عمق",
    "length": r"length|länge|lengte|longueur|طول",
}
_KIND_OF_ROLE = {"material": "text", "length": "number"}
_LAYING_WORDS = r"laid|instal|year|built|constr|jaar|jahr|سال|نصب"

Values = dict[str, np.ndarray]


@dataclass(frozen=True)
class Factor:
    """A node that is read from `field`. Kind "age" is counted from a laying year or date.

    `role` is its place in the study's network: "age", "material", "diameter", "depth"; or "length" or "".
    """

    name: str
    field: str
    kind: str
    role: str = ""


@dataclass(frozen=True)
class Reading:
    """The year that ages are counted to (by default this year), and the layer's units."""

    year: int | None = None
    diameter_unit: str = "mm"
    depth_unit: str = "m"

    @classmethod
    def of(cls, request: Ageing) -> Reading:
        return cls(request.year, request.diameter_unit, request.depth_unit)

    @property
    def age_year(self) -> int:
        return self.year or datetime.date.today().year


def choose_factors(pipes: Table, roles: dict[str, str | None], others: Sequence[str]) -> list[Factor]:
    """Factors from the fields given a role, then from the others, whose roles are told from their names."""
    factors = [
        Factor("age" if role == "age" else field, field, _KIND_OF_ROLE.get(role, role), role)
        for role, field in roles.items()
        if field and pipes.require(field)
    ]
    for field in others:
        if all(fold(field) != fold(factor.field) for factor in factors):
            factors.append(_recognise(pipes, field, {factor.role for factor in factors}))
    return factors


def _recognise(pipes: Table, field: str, taken: set[str]) -> Factor:
    role = next((role for role, words in _ROLE_WORDS.items() if re.search(words, field.lower())), "")
    role = role or next((role for role in ("material", "diameter", "depth") if has_role(role, field)), "")
    if role != "material" and _holds_years(pipes, field):
        is_laying = "age" not in taken and _names_laying(field)
        return Factor("age", field, "age", "age") if is_laying else Factor(field, field, "year")
    numeric = role != "material" and pipes.is_numeric(field)
    kind = (role if role in ("diameter", "depth") and role not in taken else "number") if numeric else "text"
    return Factor(field, field, kind, role)


def _names_laying(field: str) -> bool:
    return has_role("laid", field) or bool(re.search(_LAYING_WORDS, field.lower()))


def _holds_years(pipes: Table, field: str) -> bool:
    if pipes.is_numeric(field):
        numbers = pipes.numbers(field)
        look_like_years = np.mean(numbers > 1200) > np.mean(numbers < 300)
        return bool(_names_laying(field) and look_like_years)
    return pipes.is_date(field)


def age_factor(factors: Sequence[Factor]) -> Factor | None:
    """The factor that grows with time: the one counted from the laying year, else a field of ages."""
    ages = [factor for factor in factors if factor.role == "age" and factor.kind in ("age", "number")]
    return min(ages, key=lambda factor: factor.kind != "age", default=None)


def read_values(
    pipes: Table,
    factors: Sequence[Factor],
    reading: Reading,
    feedback: Feedback,
    known: Mapping[str, Sequence[str]] | None = None,
) -> Values:
    """Each factor's values: floats with NaN, or text with None. A field that the layer lacks is empty.

    `known` holds a saved model's texts by factor. They count even if they look like stand-ins.
    """
    present = [factor for factor in factors if pipes.find(factor.field)]
    return empty_values(factors, len(pipes)) | {
        factor.name: _read(pipes, factor, reading, (known or {}).get(factor.name, ()), feedback)
        for factor in present
    }


def empty_values(factors: Sequence[Factor], count: int) -> Values:
    return {factor.name: np.full(count, None if factor.kind == "text" else np.nan) for factor in factors}


def laying_years(
    age: Factor | None,
    values: Values,
    counted_to: int,
    inspected: np.ndarray,
    survey_year: int,
    feedback: Feedback,
) -> np.ndarray:
    """From ages that `read_values` counted to a year, or from a field of ages."""
    if age is None:
        return np.full(len(inspected), np.nan)
    if age.kind == "age":
        return counted_to - values[age.name]
    feedback.assume(
        tr(
            "“{field}” is taken as each pipe's age when it was filmed, or else in {year}.",
            field=age.field,
            year=survey_year,
        )
    )
    ages = np.where(values[age.name] < 0, np.nan, values[age.name])
    return np.nan_to_num(np.floor(inspected), nan=survey_year) - ages


def read_groups(pipes: Table, group_field: str | None) -> np.ndarray:
    """The same number for rows with the same value."""
    first: dict[str, int] = {}
    keys = pipes.ids(group_field) if group_field else [None] * len(pipes)
    return np.array(
        [row if key is None else first.setdefault(key, row) for row, key in enumerate(keys)], dtype=int
    )


def useful_factors(
    pipes: Table, factors: Sequence[Factor], inspected: Values, feedback: Feedback
) -> list[Factor]:
    """Those whose values differ between the inspected pipes."""
    useful = []
    for factor in factors:
        values = inspected[factor.name]
        distinct = len(set(values[~is_missing(values)].tolist()))
        if factor.kind == "text" and distinct > MOST_TEXT_VALUES:
            raise LimitError(
                tr(
                    "Layer “{layer}”, field “{field}” has {count} different texts; a factor may have {most}. "
                    "Leave it out, or group its values.",
                    layer=pipes.name,
                    field=factor.field,
                    count=distinct,
                    most=MOST_TEXT_VALUES,
                )
            )
        if distinct > 1:
            useful.append(factor)
        else:
            feedback.warn(
                tr(
                    "“{field}” is empty or the same on all inspected pipes and was left out.",
                    field=factor.field,
                )
            )
    return useful


def tell_absent_fields(pipes: Table, factors: Sequence[Factor], feedback: Feedback) -> None:
    """A saved model's factors may be partly missing from a layer, but not wholly."""
    absent = [factor.field for factor in factors if not pipes.find(factor.field)]
    text = tr(
        "Layer “{layer}” lacks these fields of the model: {fields}. If they have other names here, list "
        "those under “Renamed fields”.",
        layer=pipes.name,
        fields=", ".join(absent),
    )
    if len(absent) == len(factors):
        raise InputError(text)
    if absent:
        feedback.warn(text)


def is_missing(values: np.ndarray) -> np.ndarray:
    return (
        np.array([value is None for value in values], dtype=bool)
        if values.dtype == object
        else np.isnan(values)
    )


def _read(
    pipes: Table, factor: Factor, reading: Reading, known: Sequence[str], feedback: Feedback
) -> np.ndarray:
    field = factor.field
    if factor.kind == "diameter":
        return pipes.diameters_mm(field, reading.diameter_unit).round(6)
    if factor.kind == "depth":
        return pipes.depths_m(field, reading.depth_unit).round(6)
    if factor.kind == "text":
        return pipes.categories(field, of_materials=factor.role == "material", keep=known)
    if factor.kind != "age":
        return pipes.years(field) if factor.kind == "year" else pipes.numbers(field)
    ages = reading.age_year - np.floor(pipes.years(field, of_laying=True))
    feedback.assume(tr("Age is counted from “{field}”.", field=field))
    if (ages < 0).any():
        feedback.warn(
            tr(
                "{place}: the pipe was laid after {year}, so its age counts as unknown ({count} such pipes).",
                place=pipes.where(int(np.argmax(ages < 0)), field),
                year=reading.age_year,
                count=(ages < 0).sum(),
            )
        )
    return np.where(ages < 0, np.nan, ages)

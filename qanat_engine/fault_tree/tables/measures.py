"""A field of rates or times, crisp or fuzzy, brought to hours. A unit is read or refused, never dropped."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from qanat_engine.errors import InputError
from qanat_engine.fault_tree import fuzzy
from qanat_engine.fault_tree.estimates import read_points, some_cells
from qanat_engine.fault_tree.fuzzy import Estimate, Floats
from qanat_engine.fault_tree.laws.expressions import Expression, expression_of, formula
from qanat_engine.fault_tree.tables import units
from qanat_engine.fault_tree.tables.quantities import (
    AGE,
    INSTALLED,
    RATE,
    Header,
    Quantity,
    quantity_name,
    unknown_unit,
)
from qanat_engine.fault_tree.tables.spellings import is_plain
from qanat_engine.reading.cells import is_unknown
from qanat_engine.reading.table import Table, fold
from qanat_engine.translation import tr

_NUMBERS_AND_UNIT = re.compile(
    r"((?:[\d\s.,;٫٬،؛|()\[\]{}/'+%-]|(?<=[\d.])e(?=[-+]?\d)|(?<=\d )to(?= \d))*)(.*)"
)
_COUNTS = {"once": "1", "twice": "2", "every": "", "هر": ""}
_NEVER = frozenset(map(fold, ("never", "no", "not tested", "not repaired", "هرگز", "ندارد")))


@dataclass(frozen=True)
class Measures:
    """`rows` are `Estimate.row`s in hours, NaN where empty. `units` are those of the cells."""

    field: str
    quantity: Quantity
    rows: Floats
    units: Floats
    doubt: str = ""  # What to tell the user if the field is used, where its unit had to be assumed.

    @property
    def given(self) -> NDArray[np.bool_]:
        return ~np.isnan(self.rows[:, fuzzy.CRISP])

    def estimate(self, row: int) -> Estimate | None:
        crisp, a, b, c, d, *_ = self.rows[row].tolist()
        return None if np.isnan(crisp) else Estimate(crisp, (a, b, c, d))

    def part(self, row: int) -> Expression:
        return self.as_part(expression_of(self.estimate(row) or Estimate.of(np.nan)))

    def as_part(self, value: Expression) -> Expression:
        return formula("div", 1.0, value) if self.quantity.inverted else value


def read_measures(
    table: Table,
    field: str,
    header: Header,
    *,
    year: float,
    row_units: Sequence[str | None] = (),
    usual_unit: float | None = None,
) -> Measures:
    """A cell's own unit comes first, then its `row_units`, the header's, and `usual_unit` with a warning."""
    quantity = header.quantity
    if quantity is INSTALLED:
        return _ages(table, field, year)
    rows, sizes = _cells(table, field, quantity)
    given = ~np.isnan(rows[:, fuzzy.CRISP])
    for row, text in enumerate(row_units):
        if text and given[row] and np.isnan(sizes[row]):
            sizes[row] = _size(table.where(row, field), units.spelt(text), quantity, loosely=True)
    bare, doubt = np.flatnonzero(given & np.isnan(sizes)), ""
    if len(bare) and header.unit is None:
        sizes[bare] = _unit_of_bare_cells(table.where(bare[0], field), quantity, sizes, usual_unit)
        doubt = _guessed_unit(table, field, quantity, rows.item(bare[0], fuzzy.CRISP), sizes.item(bare[0]))
    elif len(bare):
        sizes[bare] = header.unit
    if quantity.dimension != "number" and given.any():
        note_reading(table, field, quantity, np.unique(sizes[given]).tolist())
    measures = Measures(field, quantity, rows * sizes[:, None], sizes, doubt)
    _check(table, measures)
    return measures


def note_reading(table: Table, field: str, quantity: Quantity, sizes: Sequence[float]) -> None:
    table.feedback.assume(
        tr(
            "Field “{field}” of “{layer}” is read as: {quantity} ({units}).",
            field=field,
            layer=table.name,
            quantity=quantity_name(quantity),
            units=", ".join(units.unit_name(size, of_rate=quantity.dimension != "time") for size in sizes),
        )
    )


def _cells(table: Table, field: str, quantity: Quantity) -> tuple[Floats, Floats]:
    """Each cell's numbers, and the size of its unit if it spells one."""
    sizes = np.full(len(table), np.nan)
    if all(map(is_plain, table.raw(field))) and not any(isinstance(cell, str) for cell in table.raw(field)):
        return np.repeat(np.array(table.raw(field), dtype=float)[:, None], fuzzy.ROW, axis=1), sizes
    numerals: list[object] = [None] * len(table)
    known: dict[str, tuple[str | None, float]] = {}
    for row, (cell, text) in enumerate(zip(table.raw(field), table.texts(field), strict=True)):
        if text is not None and not isinstance(cell, str):
            # Written so that it cannot be taken for thousands.
            numerals[row] = f"{float(cell):.17e}"
        elif text is not None:
            if text not in known:
                known[text] = _apart(table.where(row, field), text, quantity)
            numerals[row], sizes[row] = known[text]
    rows = np.full((len(table), fuzzy.ROW), np.nan)
    for row, points in enumerate(read_points(some_cells(table, field, numerals, range(len(table))), field)):
        if len(points) > 4 or points != sorted(points):
            raise InputError(
                tr(
                    "{place}: {value} is not a fuzzy number. Give two to four values, from lowest to "
                    "highest.",
                    place=table.where(row, field),
                    value=table.texts(field)[row],
                )
            )
        if points:
            rows[row] = Estimate.of(*points).row
    return rows, sizes


def _apart(place: str, text: str, quantity: Quantity) -> tuple[str | None, float]:
    """A cell's numerals and the size of its unit."""
    if is_unknown(text) or (fold(text) in _NEVER and quantity.part in ("test_interval", "repair_rate")):
        return None, np.nan
    first, space, rest = units.spelt(text).partition(" ")
    match = _NUMBERS_AND_UNIT.fullmatch((_COUNTS.get(first, first) + space + rest).strip())
    numerals, unit = (part.strip() for part in match.groups()) if match else ("", text)
    if "%" in numerals and quantity is not RATE:
        raise unknown_unit(place, "%")
    if not unit:
        return numerals, np.nan
    # The slash of "2/yr", and of "2/1000 h", belongs to the unit.
    if "/" in numerals and (numerals.endswith("/") or quantity.dimension == "rate"):
        numerals, _, count = numerals.rpartition("/")
        unit = f"/{count} {unit}"
    numerals = numerals.strip(" -") if numerals.endswith("-") else numerals.strip()
    if not numerals and not (units.time_unit(unit) or units.rate_unit(unit)):
        raise InputError(tr("{place}: “{text}” is not a number. Write it like 0.01.", place=place, text=text))
    if quantity.part == "test_interval" and (numerals or "1").isdecimal() and int(numerals or "1"):
        # "Twice a year" for an interval, or "3 months" for a frequency.
        as_rate, as_time, count = units.rate_unit(unit), units.time_unit(unit), int(numerals or "1")
        if quantity.dimension == "time" and as_rate and not as_time:
            return "1", 1 / (count * as_rate)
        if quantity.dimension == "rate" and as_time:
            return "1", 1 / (count * as_time)
    return numerals or "1", _size(place, unit, quantity)


def _size(place: str, unit: str, quantity: Quantity, *, loosely: bool = False) -> float:
    """`loosely` takes “year” for “per year”, which beside a number could as well mean “once in”."""
    per = units.rate_unit(unit) or (units.rate_unit(f"per {unit}") if loosely else None)
    size = {"rate": per, "time": units.time_unit(unit)}.get(quantity.dimension)
    if size is None:
        raise unknown_unit(place, unit)
    return size


def _unit_of_bare_cells(place: str, quantity: Quantity, sizes: Floats, usual: float | None) -> float:
    if quantity.dimension == "number":
        return 1.0
    size = usual or (units.YEAR if quantity is AGE else 1.0)
    if set(sizes[~np.isnan(sizes)].tolist()) - {size}:
        raise InputError(
            tr(
                "{place}: this number has no unit, though others in the field have. Add one to the cell or "
                "the header.",
                place=place,
            )
        )
    return size


def _guessed_unit(table: Table, field: str, quantity: Quantity, value: float, size: float) -> str:
    if quantity.dimension == "number" or (quantity is AGE and size == units.YEAR):
        return ""
    slots = {"field": field, "layer": table.name, "value": value}
    unit = units.unit_name(size, of_rate=quantity.dimension == "rate")
    if quantity is RATE:
        return tr(
            "Field “{field}” of “{layer}” names no unit, so it is taken {unit}: {value:g} means {yearly:.3g} "
            "failures a year. Say which you mean, in a header such as rate_year or rate_per_hour.",
            unit=unit,
            yearly=value * size * units.YEAR,
            **slots,
        )
    return tr(
        "Field “{field}” of “{layer}” names no unit, so {value:g} is taken as {value:g} {unit}. Add the unit "
        "to the header or the cells.",
        unit=unit,
        **slots,
    )


def _ages(table: Table, field: str, year: float) -> Measures:
    years = year - np.floor(table.years(field))
    for row in np.flatnonzero(years < 0)[:1]:
        raise InputError(
            tr("{place}: the year is after {year:.0f}. Correct it.", place=table.where(row, field), year=year)
        )
    table.feedback.assume(
        tr(
            "Ages are counted from field “{field}” of “{layer}” to {year:.0f}.",
            field=field,
            layer=table.name,
            year=year,
        )
    )
    rows = np.repeat(years[:, None] * units.YEAR, fuzzy.ROW, axis=1)
    return Measures(field, INSTALLED, rows, np.full(len(table), units.YEAR))


def _check(table: Table, measures: Measures) -> None:
    quantity, least, most = measures.quantity, measures.rows[:, fuzzy.LEAST], measures.rows[:, fuzzy.MOST]

    def places(faulty: NDArray[np.bool_]) -> list[str]:
        return [table.where(row, measures.field) for row in np.flatnonzero(faulty)[:1]]

    for place in places(least < 0):
        raise InputError(tr("{place}: a failure rate or time is negative. Correct it.", place=place))
    for place in places(np.isinf(most)):
        raise InputError(tr("{place}: the number is too large. Correct it.", place=place))
    for place in places((least == 0) & (not quantity.may_be_zero)):
        raise InputError(
            tr("{place}: this must be above 0. Leave the cell empty where it does not apply.", place=place)
        )
    for place in places((least < most) & (quantity.part in ("test_interval", "first_test"))):
        raise InputError(
            tr("{place}: tests follow a schedule, so give one time and not a range.", place=place)
        )
    for place in places((most > 300 * units.YEAR) & (quantity is AGE)):
        raise InputError(
            tr("{place}: the age is over 300 years. A year belongs in a field named installed.", place=place)
        )

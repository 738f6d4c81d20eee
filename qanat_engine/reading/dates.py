"""A field's years or dates as decimal years."""

from __future__ import annotations

import datetime
import math
from collections import Counter, defaultdict
from statistics import median

import numpy as np

from qanat_engine.reading import calendars
from qanat_engine.reading.cells import Cells
from qanat_engine.reading.date_text import Spelt, parse_date
from qanat_engine.reading.numerals import parse_numeral
from qanat_engine.reading.stand_ins import default_years, spikes
from qanat_engine.translation import tr

_PLACEHOLDERS = frozenset((0, -1, -9, -99, -999, -9999, 999, 1000, 1111, 1800, 2099, 8888, 9998, 9999, 99999))
_SHEET_ZERO = datetime.date(1899, 12, 30)
_UNIX_ZERO = datetime.date(1970, 1, 1)
_SERIALS = (367, 73050)  # 1901 to 2099.
_SURE_SERIAL = 2300
_DAY_SECONDS = 86400


def read_years(cells: Cells) -> np.ndarray:
    """A decimal year per distinct value; NaN for blanks and placeholders."""
    numbers, dates, words = _sort(cells)
    cells.refuse(cells.without_unknowns(words), _not_a_date)
    reading = _Years(cells)
    reading.add_dates(_in_order(cells, dates))
    reading.add_numbers(numbers)
    reading.report()
    return reading.years


def without_default_year(cells: Cells, years: np.ndarray, of_laying: bool) -> np.ndarray:
    """The years, less those that a register wrote for “unknown”. A spike that may be real is kept."""
    whole, counts = np.floor(years), Counter[int]()
    for index in np.flatnonzero(~np.isnan(years)):
        counts[int(whole[index])] += int(cells.counts[index])
    for year in default_years(counts):
        cells.feedback.warn(
            tr(
                "{place}: {count} cells say {year}, with none in the years near it. That is a likely "
                "stand-in for “unknown”, so they count as missing. If they are that old, write a year such "
                "as {real}.",
                place=cells.heading,
                count=counts.pop(year),
                year=year,
                real=year + 5,
            )
        )
        years = np.where(whole == year, np.nan, years)
    for year in spikes(counts) if of_laying else ():
        cells.feedback.warn(
            tr(
                "{place}: {count} pipes were laid in {year}, far more than in any year near it. It may be a "
                "stand-in for “unknown”: if so, empty those cells.",
                place=cells.heading,
                count=counts[year],
                year=year,
            )
        )
    return years


def holds_dates(cells: Cells) -> bool:
    """Whether most of the field is written as dates, as opposed to numbers or words."""
    numbers, dates, words = _sort(cells)
    return cells.count(dates) > cells.count([*numbers, *words])


def _sort(cells: Cells) -> tuple[dict[int, float], dict[int, Spelt], dict[int, str]]:
    numbers, dates, words = {}, {}, {}
    for index, value in enumerate(cells.values):
        if value is None:
            continue
        if not isinstance(value, str):
            numbers[index] = float(value)
        elif spelt := parse_date(value):
            dates[index] = spelt
        elif (numeral := parse_numeral(value)) and not numeral.unit and "/" not in numeral.digits:
            # A spreadsheet may have grouped a year's digits: 1,985 or 1.985.
            numbers[index] = float(np.fmax(numeral.by_point, numeral.by_comma))
        else:
            words[index] = value
    return numbers, dates, words


def _in_order(cells: Cells, dates: dict[int, Spelt]) -> dict[int, Spelt]:
    """The dates with month and day in their places, decided over the whole field."""
    unordered = {index: date for index, date in dates.items() if date.mark}
    orders = {"day" for date in unordered.values() if date.month > 12 >= date.day}
    orders |= {"month" for date in unordered.values() if date.day > 12 >= date.month}
    either = {i: date for i, date in unordered.items() if date.month != date.day and max(date[1:3]) <= 12}
    if either and not orders:
        orders = _order_by_habit(cells, either)
    if len(orders) != 1:
        cells.refuse(either, _mixed_order if orders else _unknown_order)
        dates = {index: date for index, date in dates.items() if index not in either}
    return {
        index: date._replace(month=date.day, day=date.month)
        if date.mark and (orders == {"day"} or date.month > 12)
        else date
        for index, date in dates.items()
    }


def _order_by_habit(cells: Cells, dates: dict[int, Spelt]) -> set[str]:
    # No country writes the month first with dots, and no Iranian does at all.
    if all(date.mark == "." or calendars.is_solar_hijri(date.year) for date in dates.values()):
        return {"day"}
    for order, ones in (
        ("day", {d.month for d in dates.values()}),
        ("month", {d.day for d in dates.values()}),
    ):
        if ones == {1} and len({date.year for date in dates.values()}) > 2:
            cells.feedback.warn(
                tr(
                    "{place}: {count} dates could be day first or month first, and are read as the first of "
                    "a month: {values}.",
                    **cells.details(dates),
                )
            )
            return {order}
    return set()


class _Years:
    """Collects the years, and which values were read in a way that the user should hear of."""

    def __init__(self, cells: Cells) -> None:
        self._cells = cells
        self.years = np.full(len(cells.values), np.nan)
        self._notes: dict[str, list[int]] = defaultdict(list)

    def add_dates(self, dates: dict[int, Spelt]) -> None:
        for index, date in dates.items():
            self._add_date(index, date)

    def add_numbers(self, numbers: dict[int, float]) -> None:
        self._notes["placeholder"] += [index for index, value in numbers.items() if value in _PLACEHOLDERS]
        numbers = {index: value for index, value in numbers.items() if value not in _PLACEHOLDERS}
        size = median(map(abs, numbers.values())) if numbers else 0
        serials = [index for index, value in numbers.items() if _SURE_SERIAL <= value <= _SERIALS[1]]
        # Among years, a lone 19855 is a typing error and not a day in 1954.
        are_serials = 2 * self._cells.count(serials) > self._cells.count(numbers)
        for index, value in numbers.items():
            if calendars.is_gregorian(value):
                self.years[index] = value
                self._notes["year among serials"] += [index] * are_serials
            elif are_serials and _SERIALS[0] <= value <= _SERIALS[1]:
                self._add_day(index, _SHEET_ZERO, value)
                self._notes["serial"].append(index)
            elif calendars.is_solar_hijri(value):
                self.years[index] = value + calendars.HIJRI_OFFSET
                self._notes["hijri"].append(index)
            elif size >= 1e8 and abs(value) < 1e13:
                self._add_day(index, _UNIX_ZERO, value / _DAY_SECONDS / (1000 if size >= 1e10 else 1))
                self._notes["unix"].append(index)
            elif 1e7 <= value < 1e8 and value.is_integer():
                self._add_date(index, Spelt(int(value) // 10000, int(value) // 100 % 100, int(value) % 100))
            else:
                self._notes["implausible"].append(index)

    def _add_day(self, index: int, zero: datetime.date, days: float) -> None:
        day = zero + datetime.timedelta(days=math.floor(days))
        self._add_date(index, Spelt(day.year, day.month, day.day))

    def _add_date(self, index: int, date: Spelt) -> None:
        year, month, day = date[:3]
        if date.short_year and month:
            year += 2000 if year + 2000 <= datetime.date.today().year else 1900
            self._notes["short"].append(index)
        if month == day == 0:  # Registers write an unknown day so.
            month = day = 1
        try:
            if calendars.is_solar_hijri(year):
                self.years[index] = calendars.decimal_year(calendars.from_solar_hijri(year, month, day or 1))
                self._notes["hijri"].append(index)
            elif year in (*_PLACEHOLDERS, 1, 1753) or (year, month, day) in ((1899, 12, 30), (1899, 12, 31)):
                self._notes["placeholder"].append(index)
            elif calendars.is_gregorian(year):
                self.years[index] = calendars.decimal_year(datetime.date(year, month, day or 1))
            else:
                self._notes["implausible"].append(index)
        except ValueError:
            self._notes["impossible"].append(index)

    def report(self) -> None:
        cells, notes = self._cells, self._notes
        cells.refuse(notes["impossible"], _not_a_date)
        if cells.count(notes["implausible"]) > cells.count(np.flatnonzero(~np.isnan(self.years))):
            cells.refuse(notes.pop("implausible"), _not_a_date)
        for kind, indices in notes.items():
            if indices and kind != "impossible":
                tell = cells.feedback.assume if kind in ("hijri", "serial", "unix") else cells.feedback.warn
                tell(_note(kind, cells.details(indices)))


def _note(kind: str, slots: dict[str, object]) -> str:
    return {
        "placeholder": tr(
            "{place}: {count} cells hold placeholders and count as missing: {values}.", **slots
        ),
        "implausible": tr(
            "{place}: {count} cells are no plausible year and count as missing: {values}.", **slots
        ),
        "hijri": tr("{place}: {count} cells are read as Solar Hijri and converted: {values}.", **slots),
        "serial": tr("{place}: {count} cells are read as a spreadsheet's day numbers: {values}.", **slots),
        "unix": tr("{place}: {count} cells are read as time since 1970: {values}.", **slots),
        "year among serials": tr(
            "{place}: {count} cells among a spreadsheet's day numbers are read as years: {values}.", **slots
        ),
        "short": tr(
            "{place}: {count} dates have a two-digit year, read as within the last hundred Gregorian years: "
            "{values}.",
            **slots,
        ),
    }[kind]


def _not_a_date(**slots: str) -> str:
    return tr(
        "{place}: “{value}” is not a year or a date. Write it like 1985, 1985-06-30 or 1385/07/08, or leave "
        "it empty.",
        **slots,
    )


def _unknown_order(**slots: str) -> str:
    return tr(
        "{place}: “{value}” may be day first or month first, and no other date tells. Write the dates like "
        "1985-06-30.",
        **slots,
    )


def _mixed_order(**slots: str) -> str:
    return tr(
        "{place}: “{value}” cannot be placed, because the field has both day-first and month-first dates. "
        "Write the dates like 1985-06-30.",
        **slots,
    )

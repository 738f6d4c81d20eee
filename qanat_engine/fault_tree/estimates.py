"""Probabilities as users give them: a number, odds, a range, a fuzzy number or a word of the scale."""

from __future__ import annotations

import math
import re
from collections.abc import Container, Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from qanat_engine.errors import InputError
from qanat_engine.fault_tree.fuzzy import Estimate, Floats
from qanat_engine.fault_tree.tables.spellings import (
    has_percent,
    in_percent,
    is_odds,
    is_plain,
    numerals_in,
    odds_in,
    says_nothing,
)
from qanat_engine.feedback import Feedback, examples
from qanat_engine.reading.table import Table, fold
from qanat_engine.translation import tr

_BETWEEN_WORDS = re.compile(r" ?[-–/] ?| (?:to|or|تا) ", re.I)


@dataclass
class Scale:
    """Estimates by `fold`, and one spelling of each level to show."""

    by_key: dict[str, Estimate] = field(default_factory=dict)
    levels: dict[str, Estimate] = field(default_factory=dict)

    def find(self, text: str) -> Estimate | None:
        """A word, one that is cut short such as “Med”, or the span of two such as “low to medium”."""
        if found := self._word(text):
            return found
        words = _BETWEEN_WORDS.split(text)
        ends = [each.corners for each in map(self._word, words) if each]
        if len(ends) != 2 or len(words) != 2:
            return None
        return Estimate.of(*min(ends)[:2], *max(ends)[2:]) if min(ends)[1] <= max(ends)[2] else None

    def _word(self, text: str) -> Estimate | None:
        key = fold(text)
        if key in self.by_key or len(key) < 3 or not key.isalpha():
            return self.by_key.get(key)
        meant = {estimate for word, estimate in self.by_key.items() if word.startswith(key)}
        return meant.pop() if len(meant) == 1 else None


def checked_estimate(points: Sequence[float], place: str) -> Estimate:
    """An estimate from one to four points; `place` opens the message if they are not probabilities."""
    shown = ", ".join(f"{point:.12g}" for point in points)
    if not all(0 <= point <= 1 for point in points):
        raise InputError(
            tr(
                "{place}: {value} is outside 0 to 1. Write a probability such as 0.05 or 5%.",
                place=place,
                value=shown,
            )
        )
    if len(points) > 4 or list(points) != sorted(points):
        raise InputError(
            tr(
                "{place}: {value} is not a fuzzy number. Give two to four values, from lowest to highest.",
                place=place,
                value=shown,
            )
        )
    return Estimate.of(*points)


def note_mission_time(hours: float, feedback: Feedback) -> None:
    feedback.assume(tr("Failure rates are applied over a mission time of {hours:g} hours.", hours=hours))


def read_estimates(
    table: Table, name: str, scale: Scale, percent: bool | None = None
) -> list[Estimate | None]:
    """Each cell of a field as an estimate, None where it is empty or says “don't know”.

    `percent` tells whether bare numbers are percentages; by default the header does.
    """
    percent = in_percent(name) if percent is None else percent
    texts = table.texts(name).tolist()
    first_rows = {text: row for row, text in reversed(list(enumerate(texts))) if text is not None}
    known: dict[str | None, Estimate | None] = {text: scale.find(text) for text in first_rows}
    if unsure := [text for text in first_rows if known[text] is None and says_nothing(text)]:
        table.feedback.assume(
            tr(
                "{place}: {count} cells count as missing: {values}.",
                place=tr("Layer “{layer}”, field “{field}”", layer=table.name, field=name),
                count=sum(map(unsure.__contains__, texts)),
                values=examples(unsure),
            )
        )
    numeric = {text: row for text, row in reversed(first_rows.items()) if not (known[text] or text in unsure)}
    found = _points(table, name, numeric, scale, percent)
    for text, points in found.items():
        known[text] = checked_estimate(points, table.where(numeric[text], name))
    if percent:
        bare = [text for text in found if not (is_odds(text) or has_percent(text))]
        _note_percent(table, name, [found[text][-1] for text in bare])
    return [known.get(text) for text in texts]


def read_estimate_arrays(
    table: Table, name: str, scale: Scale, percent: bool = False
) -> tuple[Floats, Floats]:
    """`read_estimates` as crisp values and rows of corners, NaN where empty; quick for plain numbers."""
    marks = any(key[:1].isdigit() for key in scale.by_key)
    if not percent and not marks and all(map(is_plain, table.raw(name))):
        crisp = table.numbers(name)
        for row in np.flatnonzero((crisp < 0) | (crisp > 1))[:1]:
            checked_estimate([crisp[row]], table.where(row, name))
        return crisp, np.repeat(crisp[:, None], 4, axis=1)
    rows = [
        (each.crisp, *each.corners) if each else (math.nan,) * 5
        for each in read_estimates(table, name, scale, percent)
    ]
    values = np.array(rows).reshape(-1, 5)
    return values[:, 0], values[:, 1:]


def read_points(table: Table, name: str) -> list[list[float]]:
    """The numbers, of any size, in each cell of a field."""
    texts = table.texts(name).tolist()
    rows = {text: row for row, text in reversed(list(enumerate(texts))) if text is not None}
    points = _points(table, name, dict(reversed(rows.items())), Scale())
    return [points.get(text, []) for text in texts]


def _note_percent(table: Table, name: str, values: list[float]) -> None:
    if values and 0 < max(values) < 0.01:
        # A cell that is formatted as 50% holds 0.5.
        table.feedback.warn(
            tr(
                "Field “{field}” of “{layer}” is in percent, so {value:g} is read as {value:g}%. If its "
                "numbers are fractions, take the percent sign out of the header.",
                field=name,
                layer=table.name,
                value=100 * max(values),
            )
        )
    elif values:
        table.feedback.assume(
            tr("Field “{field}” of “{layer}” is read in percent.", field=name, layer=table.name)
        )


def some_cells(table: Table, name: str, cells: Sequence[object], rows: Iterable[int]) -> Table:
    """A one-field table of `cells`, whose messages point at these rows of `table`."""
    ids = [table.feature_ids[row] for row in rows]
    return Table(
        table.name, {name: cells}, feature_ids=ids, feedback=table.feedback, decimal_mark=table.decimal_mark
    )


def only_rows(table: Table, name: str, rows: Container[int]) -> Table:
    """One field, emptied outside `rows`: for a field that holds two kinds of value."""
    cells = [cell if row in rows else None for row, cell in enumerate(table.raw(name))]
    return some_cells(table, name, cells, range(len(table)))


def _points(
    table: Table, name: str, rows: dict[str, int], scale: Scale, percent: bool = False
) -> dict[str, list[float]]:
    """The numbers in each text. The reading layer parses them, seeing the whole column's at once."""
    points: dict[str, list[float]] = {text: [] for text in rows}
    pieces: list[tuple[str, str, bool]] = []
    for text in rows:
        if (odds := odds_in(text)) is not None:
            points[text] = [odds]
        elif numerals := numerals_in(text):
            pieces += [(text, *numeral) for numeral in numerals]
        else:
            raise _unknown_word(table.where(rows[text], name), text, scale)
    cells = some_cells(
        table, name, [numeral for _, numeral, _ in pieces], (rows[text] for text, _, _ in pieces)
    )
    for (text, _, signed), number in zip(pieces, cells.numbers(name).tolist(), strict=True):
        if math.isnan(number):
            raise _unknown_word(table.where(rows[text], name), text, scale)
        points[text].append(number / 100 if signed or (percent and not is_odds(text)) else number)
    return points


def _unknown_word(place: str, text: str, scale: Scale) -> InputError:
    if not scale.levels:
        return InputError(
            tr("{place}: “{text}” is not a number. Write it like 0.01.", place=place, text=text)
        )
    return InputError(
        tr(
            "{place}: “{text}” is not a probability, a fuzzy number or a word of the scale ({words}). "
            "Correct it, or add the word to a scale table.",
            place=place,
            text=text,
            words=examples(scale.levels, 9),
        )
    )

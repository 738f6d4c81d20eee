"""The probability, fuzzy number, state, or rates and times in each row of a tree table."""

from __future__ import annotations

import math

import numpy as np

from qanat_engine.errors import InputError
from qanat_engine.fault_tree.estimates import Scale, note_mission_time, only_rows, read_estimates
from qanat_engine.fault_tree.fuzzy import Estimate
from qanat_engine.fault_tree.laws.components import (
    doubt_idle,
    has_life,
    idle_parts,
    is_maintained,
    law_of,
    rate_of_chance,
    with_law,
)
from qanat_engine.fault_tree.laws.expressions import TIME, expression_of, value_at
from qanat_engine.fault_tree.model import BasicEvent
from qanat_engine.fault_tree.tables import units
from qanat_engine.fault_tree.tables.corners import corner_fields, read_corner_estimates
from qanat_engine.fault_tree.tables.headers import find_all
from qanat_engine.fault_tree.tables.measures import Measures, note_reading
from qanat_engine.fault_tree.tables.quantities import PROBABILITY, QUANTITIES
from qanat_engine.fault_tree.tables.tree_rows import BASIC, HOUSE, Row
from qanat_engine.fault_tree.tables.value_fields import UNIT, ValueFields
from qanat_engine.reading.table import Table
from qanat_engine.translation import tr

# A rate under one of these headers is meant as the event's value, so nothing else may compete with it.
_DECISIVE = (
    "rate",
    "rate_per_hour",
    "failure_rate",
    "lambda",
    "نرخ",
    "rate_year",
    "rate_per_year",
    "نرخ سالانه",
)


class RowValues:
    def __init__(
        self, table: Table, fields: list[str], rows: list[Row], scale: Scale, mission_time: float, year: int
    ) -> None:
        self._table, self._mission_time = table, mission_time
        found = ValueFields(table, fields)
        houses = {row.index for row in rows if row.kind == HOUSE}
        self._given: list[Estimate | None] = [None] * len(table)
        self._states = np.full(len(table), np.nan)
        self._period: float | None = None
        if value := found.probability:
            others = only_rows(table, value, set(range(len(table))) - houses)
            self._given = read_estimates(others, value, scale, found.headers[value].percent)
            self._states = only_rows(table, value, houses).flags(value)
            if unit := found.headers[value].unit:
                self._period = 1 / unit
                note_reading(table, value, PROBABILITY, [unit])
        self._spans = read_corner_estimates(table)
        self._shared_units = (
            table.texts(name).tolist() if (name := table.find(*UNIT)) else [None] * len(table)
        )
        settled = {row.index for row in rows if row.kind not in (None, BASIC)}
        if self._period is None:
            settled |= {row for row in range(len(table)) if self._given[row] or self._spans[row]}
        self._decisive = set(find_all(table, _DECISIVE))
        self._measures = sorted(
            found.measures(year, settled),
            key=lambda each: (each.field not in self._decisive, QUANTITIES.index(each.quantity)),
        )
        self.fields = found.read

    def has_value(self, row: int) -> bool:
        """Whether the row has a probability, a state or a rate of its own."""
        return any(value is not None for value in self._cells(row, self._decisive))

    def pass_over(self, row: int) -> None:
        """Tell of the rates and times in the row of a gate, a house event or a group."""
        for each in self._measures:
            if each.estimate(row):
                doubt_idle(self._table.where(row, each.field), self._table.feedback)

    def repeats(self, row: int, first: int) -> bool:
        """Whether a row says nothing that an earlier one does not."""
        return all(new in (None, old) for new, old in zip(self._cells(row), self._cells(first), strict=True))

    def state(self, row: int) -> bool:
        if np.isnan(self._states[row]):
            raise InputError(
                tr(
                    "{place}: a house event needs true or false as its probability.",
                    place=self._table.where(row),
                )
            )
        if sum(value is not None for value in self._cells(row, self._decisive)) > 1:
            raise InputError(
                tr("{place}: a house event cannot have a rate or range.", place=self._table.where(row))
            )
        return bool(self._states[row])

    def event(self, row: int, name: str) -> BasicEvent:
        place = self._table.where(row)
        chance = self._chance(row, name)
        given = self._chosen(row, name, has_chance=chance is not None)
        parts = {part: measures.part(row) for part, measures in given.items()}
        if chance and self._period and (parts or not np.isclose(self._period, self._mission_time)):
            parts["rate"] = rate_of_chance(expression_of(chance), self._period)
        if not chance and "rate" not in parts and ("scale" in parts) != ("shape" in parts):
            raise InputError(tr("{place}: a Weibull life needs both a scale and a shape.", place=place))
        for part in idle_parts(parts):
            del parts[part]
            doubt_idle(self._table.where(row, given[part].field), self._table.feedback)
        if not has_life(parts):
            return BasicEvent(name, chance)
        for part in parts:
            if part in given and given[part].doubt:
                self._table.feedback.doubt(given[part].doubt)
        if "time" not in parts:
            note_mission_time(self._mission_time, self._table.feedback)
        sizes = {each.quantity.key: each.units.item(row) for each in given.values()}
        event = BasicEvent(name, parts=parts, units=sizes)
        self._warn_if_certain(event, place)
        return with_law(event, law_of(parts, self._mission_time), self._mission_time, place)

    def _chance(self, row: int, name: str) -> Estimate | None:
        given, span, unit = self._given[row], self._spans[row], units.spelt(self._shared_units[row] or "")
        if (given or span) and (units.rate_unit(unit) or units.time_unit(unit) or unit in ("%", "percent")):
            raise InputError(
                tr(
                    "{place}: a probability cannot have the unit “{unit}”. Put rates in a field named rate, "
                    "and write percentages like 5%.",
                    place=self._table.where(row),
                    unit=unit,
                )
            )
        if not (given and span):
            return given or span
        if given.is_fuzzy or not span.corners[0] <= given.crisp <= span.corners[3]:
            raise competing(self._table.where(row), name)
        # A best estimate beside its range: it is the crisp value, and the peak if there is no other.
        low, left, right, high = span.corners
        if len(corner_fields(self._table)) == 2:
            left = right = given.crisp
        return Estimate(given.crisp, (low, left, right, high))

    def _chosen(self, row: int, name: str, *, has_chance: bool) -> dict[str, Measures]:
        """The field for each part. Sheets often hold one figure twice, as a rate and as an MTBF."""
        given = [each for each in self._measures if each.estimate(row)]
        if has_chance + sum(each.field in self._decisive for each in given) > 1:
            raise competing(self._table.where(row), name)
        chosen: dict[str, Measures] = {}
        for each in given:
            part = each.quantity.part
            is_life = part in ("rate", "scale")
            if part not in chosen and not (is_life and (has_chance or "rate" in chosen)):
                chosen[part] = each
            elif part not in chosen or not math.isclose(
                value_at(each.part(row), 0.0), value_at(chosen[part].part(row), 0.0), rel_tol=0.01
            ):
                self._table.feedback.doubt(
                    tr(
                        "{place}: this is not used, because the row has another value for the same thing. "
                        "Keep one.",
                        place=self._table.where(row, each.field),
                    )
                )
        return chosen

    def _warn_if_certain(self, event: BasicEvent, place: str) -> None:
        if "rate" not in event.parts or is_maintained(event.parts):
            return
        rate, hours = (value_at(event.parts.get(part, TIME), self._mission_time) for part in ("rate", "time"))
        if rate * hours > 10:
            self._table.feedback.warn(
                tr(
                    "{place}: at this rate “{name}” is certain to occur. Check its unit and decimal mark, or "
                    "give it a repair time.",
                    place=place,
                    name=event.name,
                )
            )

    def _cells(self, row: int, fields: set[str] | None = None) -> tuple:
        state = None if np.isnan(self._states[row]) else self._states.item(row)
        measures = (each.estimate(row) for each in self._measures if fields is None or each.field in fields)
        return (self._given[row], self._spans[row], state, *measures)


def competing(place: str, name: str) -> InputError:
    return InputError(
        tr(
            "{place}: “{name}” has values that compete. Keep one probability or one rate.",
            place=place,
            name=name,
        )
    )

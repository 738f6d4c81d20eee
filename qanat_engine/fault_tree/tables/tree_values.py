"""The probability, fuzzy number, state, or rates and times in each row of a tree table."""

from __future__ import annotations

import numpy as np

from qanat_engine.errors import InputError
from qanat_engine.fault_tree.estimates import (
    Scale,
    corner_fields,
    note_mission_time,
    only_rows,
    read_corner_estimates,
    read_estimates,
)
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
from qanat_engine.fault_tree.laws.expressions import Expression, expression_of, value_at
from qanat_engine.fault_tree.model import BasicEvent
from qanat_engine.fault_tree.tables import units
from qanat_engine.fault_tree.tables.groups import BETA_NAMES, header_place
from qanat_engine.fault_tree.tables.measures import read_measures
from qanat_engine.fault_tree.tables.quantities import (
    MTBF,
    PROBABILITY,
    RATE,
    SHAPE,
    Header,
    read_header,
)
from qanat_engine.reading.table import Table, fold
from qanat_engine.translation import tr

_UNIT = ("unit", "units", "واحد")


class RowValues:
    def __init__(
        self,
        table: Table,
        fields: list[str],
        house_rows: list[int],
        scale: Scale,
        mission_time: float,
        year: int,
    ) -> None:
        self._table, self._mission_time = table, mission_time
        headers = {name: header for name in fields if (header := _header(table, name))}
        chances = [name for name, header in headers.items() if header.quantity is PROBABILITY]
        # Of several, one that is named in the usual way.
        usual = table.find(*PROBABILITY.names.split(", "))
        value = usual if usual in chances else next(iter(chances), None)
        self.fields = [value]
        self._given: list[Estimate | None] = [None] * len(table)
        self._states = np.full(len(table), np.nan)
        self._period: float | None = None
        if value:
            others = only_rows(table, value, set(range(len(table))) - set(house_rows))
            self._given = read_estimates(others, value, scale, headers[value].percent)
            self._states = only_rows(table, value, set(house_rows)).flags(value)
            if unit := headers[value].unit:
                self._period = 1 / unit
                table.feedback.assume(
                    tr(
                        "Field “{field}” of “{layer}” is read as: {quantity} ({units}).",
                        field=value,
                        layer=table.name,
                        quantity=tr("Probability"),
                        units=units.unit_name(unit, of_rate=True),
                    )
                )
        self._spans = read_corner_estimates(table)
        self._shared_units = (
            table.texts(name).tolist() if (name := table.find(*_UNIT)) else [None] * len(table)
        )
        self._measures = [
            read_measures(table, name, header, year=year, row_units=self._row_units(name, header))
            for name, header in headers.items()
            if header.quantity is not PROBABILITY
        ]
        self.fields += [measures.field for measures in self._measures]

    def has_value(self, row: int) -> bool:
        return any(value is not None for value in self._cells(row))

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
        if sum(value is not None for value in self._cells(row)) > 1:
            raise InputError(
                tr("{place}: a house event cannot have a rate or range.", place=self._table.where(row))
            )
        return bool(self._states[row])

    def event(self, row: int, name: str) -> BasicEvent:
        place = self._table.where(row)
        chance = self._chance(row, name)
        given = {each.quantity.part: each for each in self._measures if each.estimate(row)}
        lives = [
            each for each in self._measures if each.estimate(row) and each.quantity.part in ("rate", "scale")
        ]
        if len(lives) + bool(chance) > 1 or len(given) < sum(
            bool(each.estimate(row)) for each in self._measures
        ):
            raise competing(place, name)
        parts = {part: measures.part(row) for part, measures in given.items()}
        if chance and self._period and (parts or not np.isclose(self._period, self._mission_time)):
            parts["rate"] = rate_of_chance(expression_of(chance), self._period)
        if ("scale" in parts) != ("shape" in parts):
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

    def _row_units(self, name: str, header: Header) -> list[str | None]:
        """The units in a field of their own: “MTTR unit”, or plain “unit” for the rate."""
        own = [f"{each} {unit}" for each in (name, *header.quantity.names.split(", ")) for unit in _UNIT]
        field = self._table.find(*own)
        if field is None and header.unit is None and header.quantity in (RATE, MTBF):
            field = self._table.find(*_UNIT)
            # It may as well name a process unit, such as "Filter 2".
            spellings = [units.spelt(text) for text in self._shared_units if text]
            if not any(
                units.rate_unit(text) or units.time_unit(text) or "/" in text or "per " in text
                for text in spellings
            ):
                return []
        self.fields.append(field)
        return self._table.texts(field).tolist() if field else []

    def _warn_if_certain(self, event: BasicEvent, place: str) -> None:
        parts: dict[str, Expression] = dict(event.parts)
        if event.units.get(RATE.key) == 1 and not is_maintained(parts):
            rate, hours = (value_at(parts.get(part, self._mission_time), 0.0) for part in ("rate", "time"))
            if rate * hours > 10:
                self._table.feedback.warn(
                    tr(
                        "{place}: at this rate per hour “{name}” is certain to occur. "
                        "Rates per year belong in a field named rate_year.",
                        place=place,
                        name=event.name,
                    )
                )

    def _cells(self, row: int) -> tuple:
        state = None if np.isnan(self._states[row]) else self._states.item(row)
        return (self._given[row], self._spans[row], state, *(each.estimate(row) for each in self._measures))


def _header(table: Table, name: str) -> Header | None:
    # A beta that the common causes have left is a Weibull shape.
    return (
        Header(SHAPE) if fold(name) in map(fold, BETA_NAMES) else read_header(name, header_place(table, name))
    )


def competing(place: str, name: str) -> InputError:
    return InputError(
        tr(
            "{place}: “{name}” has values that compete. Keep one probability or one rate.",
            place=place,
            name=name,
        )
    )

"""What a layer's fields say about each asset's own events: probabilities, switches, rates and times."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

import numpy as np

from qanat_engine.errors import InputError
from qanat_engine.fault_tree.estimates import Scale, read_estimate_arrays
from qanat_engine.fault_tree.fuzzy import ROW, Floats
from qanat_engine.fault_tree.laws.common_causes import BETA
from qanat_engine.fault_tree.model import FaultTree
from qanat_engine.fault_tree.names import Names
from qanat_engine.fault_tree.tables.headers import BETA_NAMES, header_place
from qanat_engine.fault_tree.tables.measures import Measures, read_measures
from qanat_engine.fault_tree.tables.quantities import (
    PROBABILITY,
    Header,
    named_quantity,
    read_header,
    unknown_unit,
)
from qanat_engine.fault_tree.tables.spellings import in_percent
from qanat_engine.feedback import Feedback, examples
from qanat_engine.reading.table import Table, fold
from qanat_engine.translation import tr

SHAPEFILE_NAME_BYTES = 10


@dataclass
class OwnValues:
    """By event or group. Values are `Estimate.row`s, one per asset, NaN where the cell is empty."""

    probabilities: dict[str, Floats] = field(default_factory=dict)
    measures: dict[str, list[Measures]] = field(default_factory=dict)
    betas: dict[str, Floats] = field(default_factory=dict)


def read_own_values(tree: FaultTree, assets: Table, scale: Scale, year: int, feedback: Feedback) -> OwnValues:
    return _Reader(tree, assets, scale, year, feedback).read()


class _Reader:
    def __init__(self, tree: FaultTree, assets: Table, scale: Scale, year: int, feedback: Feedback) -> None:
        self._tree, self._assets, self._scale, self._year, self._feedback = (
            tree,
            assets,
            scale,
            year,
            feedback,
        )
        self._groups = {group.name: group for group in tree.groups}
        self._owners = Names({**self._groups, **tree.events})
        self._own = OwnValues()
        self._fields: dict[tuple[str, object], str] = {}

    def read(self) -> OwnValues:
        tree, assets = self._tree, self._assets
        elements = [*tree.events, *tree.houses, *tree.gates]
        names = Names(elements)
        for column in assets.field_names:
            name = names.find(column) or _cut_short(column, elements, assets, self._feedback)
            if name in tree.gates:
                self._feedback.warn(
                    tr(
                        "Field “{field}” is named like a gate. Gates are computed, so it is not used.",
                        field=column,
                    )
                )
            elif name is not None:
                self._probability(name, column, percent=False)
            elif not any(self._tolerantly(owner, text, column) for owner, text in self._readings(column)):
                self._warn_if_near_miss(column)
        self._note()
        return self._own

    def _readings(self, column: str) -> Iterator[tuple[str, str]]:
        """Each way to take a header as the name of an event or group and some other words, longest first."""
        gaps = list(re.finditer(r"[ _:.-]+|(?=[(\[])", column))
        pairs = [(column[: gap.start()], column[gap.end() :]) for gap in reversed(gaps)]
        for name, text in [*pairs, *((after, before) for before, after in reversed(pairs))]:
            if text and (owner := self._owners.find(name)):
                yield owner, text

    def _tolerantly(self, owner: str, text: str, column: str) -> bool:
        """Beside an event with no rate, a field such as “pump_test” may be a mere remark."""
        try:
            return self._quantity(owner, text, column)
        except InputError as error:
            event, quantity = self._tree.events.get(owner), named_quantity(text)
            if (
                event is None
                or event.parts
                or (quantity and quantity.part in ("probability", "rate", "scale"))
            ):
                raise
            self._feedback.doubt(tr("Field “{field}” is not used. {reason}", field=column, reason=error))
            return True

    def _quantity(self, owner: str, text: str, column: str) -> bool:
        assets, group = self._assets, self._groups.get(owner)
        if group and group.model == BETA and fold(text.removesuffix("(%)")) in map(fold, BETA_NAMES):
            self._claim(owner, BETA, column)
            self._own.betas[owner] = _rows(assets, column, Scale(), in_percent(column))
            return True
        unit_only = in_percent(f" {text}") and len(text) < 10
        header = (
            Header(PROBABILITY, percent=True)
            if unit_only
            else read_header(text, header_place(assets, column))
        )
        if header is None:
            return False
        for name in [owner] if owner in self._tree.events or group is None else group.members:
            if header.quantity is PROBABILITY:
                if header.unit and not np.isclose(header.unit * self._tree.mission_time, 1):
                    raise unknown_unit(header_place(assets, column), text)
                self._probability(name, column, percent=header.percent)
                continue
            self._claim(name, header.quantity, column)
            usual = self._tree.events[name].units.get(header.quantity.key)
            measures = read_measures(assets, column, header, year=self._year, usual_unit=usual)
            self._own.measures.setdefault(name, []).append(measures)
        return True

    def _probability(self, name: str, column: str, *, percent: bool) -> None:
        self._claim(name, PROBABILITY, column)
        if name in self._tree.houses:
            self._own.probabilities[name] = np.repeat(self._assets.flags(column)[:, None], ROW, axis=1)
        else:
            self._own.probabilities[name] = _rows(self._assets, column, self._scale, percent)

    def _claim(self, name: str, quantity: object, column: str) -> None:
        if self._fields.setdefault((name, quantity), column) != column:
            raise InputError(
                tr(
                    "Layer “{layer}” has two fields for “{name}”: {fields}. Rename one.",
                    layer=self._assets.name,
                    name=name,
                    fields=examples([self._fields[name, quantity], column]),
                )
            )

    def _warn_if_near_miss(self, column: str) -> None:
        """Numbers under an event's name, or a quantity of no event, were probably meant to count."""
        rated = [event for event in self._tree.events.values() if event.parts]
        if not rated:
            return
        quantity = named_quantity(column)
        ownerless = quantity is not None and any(quantity.part in event.parts for event in rated)
        if ownerless or (
            any(self._readings(column)) and any(t and t[0].isdigit() for t in self._assets.texts(column))
        ):
            self._feedback.doubt(
                tr(
                    "Field “{field}” of “{layer}” is not used. For an asset's own rate or time, name the "
                    "field "
                    "after the event and the quantity, like “{example}”.",
                    field=column,
                    layer=self._assets.name,
                    example=f"{rated[0].name}_mttr_hours",
                )
            )

    def _note(self) -> None:
        tree, feedback = self._tree, self._feedback
        if names := dict.fromkeys(name for name, _ in self._fields):
            feedback.assume(
                tr(
                    "{count} events are read from fields: {names}.",
                    count=len(names),
                    names=examples(names, 40),
                )
            )
        else:
            feedback.warn(
                tr(
                    "No field of “{layer}” is named like an event, so every feature gets the same result. "
                    "The events include: {names}.",
                    layer=self._assets.name,
                    names=examples(tree.events),
                )
            )
        if rated := [
            name for name in self._own.probabilities if name in tree.events and tree.events[name].parts
        ]:
            feedback.warn(
                tr(
                    "The tree gives rates for {names}, but their fields are read as probabilities.",
                    names=examples(rated),
                )
            )


def _rows(assets: Table, column: str, scale: Scale, percent: bool) -> Floats:
    crisp, corners = read_estimate_arrays(assets, column, scale, percent)
    return np.column_stack([crisp, corners, corners[:, 0], corners[:, 3]])


def _cut_short(field: str, names: Iterable[str], assets: Table, feedback: Feedback) -> str | None:
    """The event whose name a shapefile cut down to this field's."""
    if len(field.encode()) not in (SHAPEFILE_NAME_BYTES - 1, SHAPEFILE_NAME_BYTES):
        return None
    cut = {name: name.encode()[:SHAPEFILE_NAME_BYTES].decode(errors="ignore") for name in names}
    longer = [name for name, short in cut.items() if fold(short) == fold(field) and not assets.find(name)]
    if len(longer) > 1:
        raise InputError(
            tr(
                "Field “{field}” of “{layer}” could be any of {names}, cut short by a shapefile. "
                "Use a GeoPackage or shorter event names.",
                field=field,
                layer=assets.name,
                names=examples(longer),
            )
        )
    if longer:
        feedback.warn(
            tr("Field “{field}” is taken as “{name}”, cut short by a shapefile.", field=field, name=longer[0])
        )
    return next(iter(longer), None)

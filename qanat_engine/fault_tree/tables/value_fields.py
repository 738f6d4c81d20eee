"""Which fields of a tree table hold its probabilities, rates and times, and the units beside them."""

from __future__ import annotations

from collections.abc import Container, Sequence
from dataclasses import replace

import numpy as np

from qanat_engine.errors import InputError
from qanat_engine.fault_tree.fuzzy import CRISP
from qanat_engine.fault_tree.tables import units
from qanat_engine.fault_tree.tables.corners import HIGHEST, LOWEST
from qanat_engine.fault_tree.tables.headers import BETA_NAMES, header_place
from qanat_engine.fault_tree.tables.measures import Measures, read_measures
from qanat_engine.fault_tree.tables.quantities import MTBF, PROBABILITY, RATE, SHAPE, Header, read_header
from qanat_engine.reading.table import Table, fold
from qanat_engine.translation import tr

UNIT = ("unit", "units", "واحد")


class ValueFields:
    """`read` lists the fields that have been taken so far."""

    def __init__(self, table: Table, fields: Sequence[str]) -> None:
        self._table = table
        self._faults: dict[str, InputError] = {}
        self.headers: dict[str, Header] = {}
        for name in fields:
            try:
                # A beta that the common causes have left is a Weibull shape.
                is_beta = fold(name) in map(fold, BETA_NAMES)
                if header := Header(SHAPE) if is_beta else read_header(name, header_place(table, name)):
                    self.headers[name] = header
            except InputError as error:
                self._faults[name] = error
        chances = [name for name, header in self.headers.items() if header.quantity is PROBABILITY]
        usual = table.find(*PROBABILITY.spellings)
        self.probability = usual if usual in chances else next(iter(chances), None)
        self.read = [self.probability]

    def measures(self, year: int, settled: Container[int]) -> list[Measures]:
        """A field that cannot be read is refused, unless it has cells only in rows that are `settled`."""
        found = []
        for name, header in self.headers.items():
            try:
                if header.quantity is not PROBABILITY:
                    found.append(self._measures(name, header, year))
                    self.read.append(name)
            except InputError as error:
                self._faults[name] = error
        for name, fault in self._faults.items():
            rows = (row for row, text in enumerate(self._table.texts(name)) if text)
            if name not in self.read and not all(row in settled for row in rows):
                raise fault
        return found

    def _measures(self, name: str, header: Header, year: int) -> Measures:
        table, row_units = self._table, self._row_units(name, header)
        best = read_measures(table, name, header, year=year, row_units=row_units)
        low, high = (self._beside(name, header, words) for words in (LOWEST, HIGHEST))
        if low is None or high is None:
            return best
        least, most = (
            read_measures(table, end, header, year=year, row_units=row_units) for end in (low, high)
        )
        a, b, c = (each.rows[:, CRISP] for each in (least, best, most))
        ranged = least.given | most.given
        is_schedule = header.quantity.part in ("test_interval", "first_test")
        for row in np.flatnonzero(ranged & ~((a <= b) & (b <= c) & (not is_schedule)))[:1]:
            raise InputError(
                tr(
                    "{place}: the fuzzy number is incomplete. Put one number in each of {fields}.",
                    place=table.where(row),
                    fields=" ≤ ".join((low, name, high)),
                )
            )
        self.read += [low, high]
        return replace(
            best, rows=np.where(ranged[:, None], np.column_stack([b, a, b, b, c, a, c]), best.rows)
        )

    def _beside(self, name: str, header: Header, words: Sequence[str]) -> str | None:
        """A field such as “rate_low” or “MTTR (unit)”."""
        stems = (name, *header.quantity.spellings)
        keys = {
            fold(form) for stem in stems for word in words for form in (f"{stem} {word}", f"{stem} ({word})")
        }
        return next((field for field in self._table.field_names if fold(field) in keys), None)

    def _row_units(self, name: str, header: Header) -> list[str | None]:
        """The units in a field of their own. A plain “unit” is the rate's, or else the only bare time's."""
        table = self._table
        field = self._beside(name, header, UNIT)
        if field is None and header.unit is None and (shared := table.find(*UNIT)):
            bare = [each.quantity for each in self.headers.values() if each.unit is None]
            bare = [each for each in bare if each.dimension in ("rate", "time")]
            # It may as well name a process unit, such as "Filter 2".
            texts = [units.spelt(text) for text in table.texts(shared) if text]
            times = any(map(units.time_unit, texts))
            rates = any(units.rate_unit(text) or "/" in text or "per " in text for text in texts)
            is_life = header.quantity in (RATE, MTBF)
            field = (
                shared if (is_life and (times or rates)) or (times and bare == [header.quantity]) else None
            )
        self.read.append(field)
        return table.texts(field).tolist() if field else []

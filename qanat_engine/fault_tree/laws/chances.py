"""The probabilities of all of a tree's events, as the arrays that a decision diagram takes."""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from qanat_engine.errors import InputError
from qanat_engine.fault_tree import fuzzy
from qanat_engine.fault_tree.fuzzy import Floats
from qanat_engine.fault_tree.laws import expressions
from qanat_engine.fault_tree.laws.expressions import TIME, Expression, Given, Range
from qanat_engine.fault_tree.model import BasicEvent, FaultTree
from qanat_engine.feedback import examples
from qanat_engine.translation import tr

# Fuzzy numbers that several events share are tried at both ends: this many, within this many cases.
MAX_SHARED, MAX_CASES = 7, 2**21


def require_values(lacking: list[BasicEvent]) -> None:
    if lacking:
        raise InputError(
            tr(
                "These basic events have no probability, rate or opinion ({count} in all): {events}. Give "
                "each one.",
                count=len(lacking),
                events=examples(f"“{event.name}” ({event.where})" for event in lacking),
            )
        )


class Chances:
    """Arrays have a row per event, and three more axes: assets, cuts or draws, and times.

    `laws` replace those of the events that they name, and may hold a value for each of `assets`.
    """

    def __init__(
        self, tree: FaultTree, laws: Mapping[str, Expression] | None = None, assets: int = 1
    ) -> None:
        self.mission_time, self.assets = tree.mission_time, assets
        self._events = list(tree.events.values())
        chosen = [(laws or {}).get(event.name, event.law) for event in self._events]
        require_values(
            [e for e, law in zip(self._events, chosen, strict=True) if law is None and not e.estimate]
        )
        # The assets' own probabilities join the plain ones, which are worked on all at once.
        own = {row: law for row, law in enumerate(chosen) if isinstance(law, Given) and not law.estimate}
        self.laws = {row: law for row, law in enumerate(chosen) if law is not None and row not in own}
        rows = [event.estimate.row if event.estimate else (0.0,) * fuzzy.ROW for event in self._events]
        self._rows = np.array(rows).reshape(-1, 1, fuzzy.ROW).repeat(assets if own else 1, axis=1)
        self._rows[list(self.laws)] = 0.0
        for row, given in own.items():
            self._rows[row] = given.rows
        self._numbers = {row: expressions.uncertain_numbers(law) for row, law in self.laws.items()}
        uses = Counter(number for numbers in self._numbers.values() for number in numbers)
        self._shared = [number for number, count in uses.most_common() if count > 1]
        self.is_fuzzy = np.asarray((self._rows[..., fuzzy.LEAST] < self._rows[..., fuzzy.MOST]).any(axis=1))
        self.is_fuzzy[[row for row, numbers in self._numbers.items() if numbers]] = True
        parts = expressions.nodes(self.laws.values())
        self.changes_with_time = TIME in parts
        self.is_uncertain = bool(self.is_fuzzy.any()) or any(map(expressions.is_deviate, parts))
        # Events whose law left 0 to 1, and whether a range had to be taken wider than it is.
        self.clipped: set[str] = set()
        self.widened = False

    def at_end(self) -> Floats:
        """The crisp probabilities at the end of the mission time, with a column per asset."""
        return self.crisp([self.mission_time])[:, :, 0, 0]

    def crisp(self, times: Any, fixed: Mapping[Any, Any] | None = None) -> Floats:
        values = expressions.evaluate(list(self.laws.values()), times, fixed)
        return self._filled(self._rows[..., fuzzy.CRISP, None], values, len(times))

    def draws(self, count: int, times: Any, rng: np.random.Generator) -> Floats:
        plain = fuzzy.sample(self._rows[:, 0, fuzzy.CORNERS], count, rng)
        for row, event in enumerate(self._events):
            if row not in self.laws and event.estimate and event.estimate.views:
                plain[row] = fuzzy.draw(event.estimate, count, rng)
        laws = list(self.laws.values())
        drawn = expressions.draw_numbers(laws, self.mission_time, count, rng)
        return self._filled(plain[:, None], expressions.evaluate(laws, times, drawn), len(times))

    def ranges(self, alphas: Floats, times: Any) -> Range:
        """Each event's possible range and then its cuts, as in `fuzzy.nested_ranges`."""
        return next(self._ranges(alphas, times, []))

    def joint_ranges(self, alphas: Floats, times: Any, cases: int) -> Iterator[Range]:
        """`ranges`, once for each combination of ends of the numbers that several events share.

        A beta factor cannot be high in the common failure and low in the separate ones.
        """
        affordable = MAX_CASES // max(cases, 1)
        count = min(MAX_SHARED, max(affordable.bit_length() - 1, 0))
        self.widened |= count < len(self._shared)
        return self._ranges(alphas, times, self._shared[:count])

    def _ranges(self, alphas: Floats, times: Any, shared: list[Given]) -> Iterator[Range]:
        plain = fuzzy.nested_ranges(self._rows, alphas)
        ranges: dict[Given, Range] = {}
        for number in dict.fromkeys(itertools.chain(*self._numbers.values())):
            lower, upper = fuzzy.nested_ranges(number.rows, alphas)
            ranges[number] = lower[..., None], upper[..., None]
        certain = expressions.certain_parts(self.laws.values())
        known: dict[Expression, Floats] = dict(
            zip(certain, expressions.evaluate(certain, times), strict=True)
        )
        found: dict[int, Range] = {}
        for chosen in itertools.product(*(ranges[number] for number in shared)):
            fixed = known | dict(zip(shared, chosen, strict=True))
            for row, law in self.laws.items():
                if row not in found or not fixed.keys().isdisjoint(self._numbers[row]):
                    found[row] = expressions.extremes(law, times, ranges, fixed)
            lower, upper = (
                self._filled(plain[end], [each[end] for each in found.values()], len(times)) for end in (0, 1)
            )
            yield lower, upper

    def _filled(self, plain: Floats, of_laws: Sequence[Floats], times: int) -> Floats:
        values = np.broadcast_to(plain[..., None], (len(plain), self.assets, plain.shape[2], times))
        values = values.copy() if self.laws else values
        for row, value in zip(self.laws, of_laws, strict=True):
            values[row] = value
            if not (np.min(value) >= 0 and np.max(value) <= 1):
                self._mend(values[row], self._events[row])
        return values

    def _mend(self, values: Floats, event: BasicEvent) -> None:
        if np.isnan(values).any():
            place = tr("{place}, event “{name}”", place=event.where, name=event.name)
            raise InputError(
                tr("{place}: the probability cannot be computed. Check its numbers.", place=place)
            )
        if values.min() < -1e-12 or values.max() > 1 + 1e-12:
            self.clipped.add(event.name)
        np.clip(values, 0.0, 1.0, out=values)


def as_columns(values: Floats) -> Floats:
    """An array of `Chances` with one column per case."""
    return values.reshape(len(values), int(np.prod(values.shape[1:])))

"""The laws of a tree's events for many assets at once, with each asset's own values in the tree's place."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from qanat_engine.fault_tree.asset_fields import OwnValues
from qanat_engine.fault_tree.fuzzy import CRISP, ROW, Floats
from qanat_engine.fault_tree.laws.common_causes import chance_of, event_name, joint_laws
from qanat_engine.fault_tree.laws.components import doubt_idle, has_life, idle_parts, law_of
from qanat_engine.fault_tree.laws.expressions import Expression, Formula, Given
from qanat_engine.fault_tree.model import BasicEvent, FaultTree
from qanat_engine.fault_tree.tables.headers import header_place
from qanat_engine.fault_tree.tables.tree_values import competing
from qanat_engine.feedback import Feedback
from qanat_engine.reading.table import Table

Rows = NDArray[np.intp]
_SCHEDULE = ("test_interval", "first_test")


class AssetLaws:
    def __init__(self, tree: FaultTree, own: OwnValues, assets: Table, feedback: Feedback) -> None:
        self._tree, self._own, self._assets, self._feedback = tree, own, assets, feedback
        for name, measures in own.measures.items():
            fields = [(each.quantity.part.replace("scale", "rate"), each.given) for each in measures]
            fields += [("rate", _given(own.probabilities[name]))] if name in own.probabilities else []
            for part in {part for part, _ in fields}:
                for row in np.flatnonzero(
                    np.sum([given for each, given in fields if each == part], axis=0) > 1
                )[:1]:
                    raise competing(assets.where(row), name)

    def batches(self) -> Iterator[Rows]:
        """Assets whose laws have one form and whose tests one schedule, so that they share their moments."""
        keys: list[np.ndarray] = [np.zeros(len(self._assets))]
        for name, rows in self._own.probabilities.items():
            event = self._tree.events[name]
            if event.estimate is None or event.law is not None or name in self._own.measures:
                keys.append(_given(rows))
        for measures in self._own.measures.values():
            for each in measures:
                in_schedule = each.quantity.part in _SCHEDULE
                keys.append(np.nan_to_num(each.rows[:, CRISP], nan=-1) if in_schedule else each.given)
        _, kinds = np.unique(np.column_stack(keys), axis=0, return_inverse=True)
        order = np.argsort(kinds.ravel(), kind="stable")
        return (rows for rows in np.split(order, np.cumsum(np.bincount(kinds.ravel()))[:-1]) if len(rows))

    def of(self, rows: Rows) -> dict[str, Expression] | None:
        """By event of the solved tree, for assets of one batch. None if an event is left with no value."""
        tree, own = self._tree, self._own
        laws: dict[str, Expression] = {}
        for name in dict.fromkeys([*own.probabilities, *own.measures]):
            if (law := self._law(tree.events[name], rows)) is None:
                return None
            laws[name] = law
        for group in tree.groups:
            if group.name in own.betas:
                group = replace(group, factors=(_filled(own.betas[group.name][rows], group.factors[0]),))
            chances = {
                name: laws[name] if name in laws else chance_of(tree.events[name]) for name in group.members
            }
            laws |= {event_name(members): law for members, law in joint_laws(group, chances)}
        return laws

    def _law(self, event: BasicEvent, rows: Rows) -> Expression | None:
        given = [each for each in self._own.measures.get(event.name, []) if each.given[rows[0]]]
        own = {each.quantity.part: each.as_part(Given(each.rows[rows])) for each in given}
        # An asset's rate stands in for the tree's Weibull life, and the other way round.
        replaced = ("scale", "shape", "age") if "rate" in own else ("rate",) if "scale" in own else ()
        parts = {part: value for part, value in event.parts.items() if part not in replaced} | own
        idle = idle_parts(parts)
        chances = self._own.probabilities[event.name][rows] if event.name in self._own.probabilities else None
        by_chance = chances is not None and _given(chances).any()
        for each in given:
            if by_chance or each.quantity.part in idle:
                doubt_idle(header_place(self._assets, each.field), self._feedback)
            elif each.doubt:
                self._feedback.doubt(each.doubt)
        if chances is not None and by_chance:
            return _filled(chances, chance_of(event))
        if own and has_life(parts):
            return law_of({part: parts[part] for part in parts if part not in idle}, self._tree.mission_time)
        return chance_of(event) if event.estimate else None


def _given(rows: Floats) -> NDArray[np.bool_]:
    return ~np.isnan(rows[:, CRISP])


def _filled(rows: Floats, default: Expression) -> Expression:
    """The assets' own values, and the tree's where they have none."""
    given = _given(rows)[:, None]
    if given.all():
        return Given(rows)
    if isinstance(default, Formula):
        return Formula(
            "ite", (Given(given.repeat(ROW, axis=1).astype(float)), Given(np.nan_to_num(rows)), default)
        )
    return Given(np.where(given, rows, default.rows if isinstance(default, Given) else default))

"""What could not be placed or looks wrong, as warnings and as points to mend the layers by."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from qanat_engine.feedback import examples
from qanat_engine.reading.table import Table
from qanat_engine.results import Column, ResultTable
from qanat_engine.supply.gis.drawing import as_points
from qanat_engine.translation import tr

_MOST_LOST = 0.1  # of a layer, before the answer is in doubt


class Problems:
    def __init__(self) -> None:
        self.counts: list[tuple[str, str, int]] = []  # the layer, the problem in words, and how many have it
        self._rows: list[tuple[str, str, str, str, Any]] = []

    def add(
        self, kind: str, words: str, table: Table, rows: np.ndarray, points: Any, say: Callable[[str], None]
    ) -> None:
        """`kind` is stored, so never translated. `say` is the feedback's method for the message."""
        if not len(rows):
            return
        features = [str(table.feature_ids[row]) for row in rows]
        self.counts.append((table.name, words, len(rows)))
        self._rows += [(kind, words, table.name, *pair) for pair in zip(features, points)]
        say(
            tr(
                "Layer “{layer}”, {count} of {total} ({features}): {problem}",
                layer=table.name,
                count=len(set(features)),
                total=len(table),
                features=examples(list(dict.fromkeys(features))[:6]),
                problem=words,
            )
        )

    def add_unplaced(
        self, kind: str, words: str, table: Table, rows: np.ndarray, points: Any, total: int
    ) -> None:
        self.add(f"{kind} unplaced", words, table, rows, points, table.feedback.warn)
        if (share := len(rows) / total) > _MOST_LOST:
            table.feedback.doubt(
                tr("{share:.0%} of layer “{layer}” found no main.", share=share, layer=table.name)
            )

    def add_beyond_reach(
        self, kind: str, table: Table, wanted: np.ndarray, placed: np.ndarray, reach: float
    ) -> None:
        """`wanted` marks the rows that should have a place, and `placed` lists those that got one."""
        lost = np.setdiff1d(np.flatnonzero(wanted), placed)
        words = tr("It is not within {reach:g} m of a main, and was left out.", reach=reach)
        self.add_unplaced(kind, words, table, lost, as_points(table.geometries[lost]), wanted.sum())

    def table(self) -> ResultTable:
        aliases = {
            "problem": tr("Problem"),
            "note": tr("Meaning"),
            "layer": tr("Layer"),
            "feature": tr("Feature"),
        }
        columns = {
            name: Column(np.array([row[place] for row in self._rows], dtype=object), alias, "text")
            for place, (name, alias) in enumerate(aliases.items())
        }
        return ResultTable(columns, [row[-1] for row in self._rows])

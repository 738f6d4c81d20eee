"""The map of each sewer's chance, and the list of those to film, for `pof` and `condition`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from qanat_engine.condition.bands import POOR_CUTS
from qanat_engine.reading.field_names import best_field
from qanat_engine.reading.table import Table
from qanat_engine.reporting import Report, maps
from qanat_engine.reporting.columns import WORST_LISTED, pipe_names
from qanat_engine.translation import tr


class PipeChances:
    """`story` holds columns by heading, with a value for every pipe."""

    def __init__(self, pipes: Table, chances: np.ndarray, story: Mapping[str, Any]) -> None:
        self._pipes, self._chances, self._story = pipes, chances, story
        self._id_field = best_field("pipe_id", pipes.field_names)
        self._names = pipe_names(pipes, self._id_field)

    def add_map(self, report: Report, bands: Sequence[str], caption: str, lead: bool = True) -> None:
        band = np.searchsorted(POOR_CUTS, self._chances)
        labels = [f"{label}: {np.sum(band == index):,}" for index, label in enumerate(bands)]
        if figure := maps.class_map(
            self._pipes.geometries, band, labels, names=self._names, story=self._story
        ):
            report.figure(figure, caption, lead)

    def add_list(self, report: Report, to_film: np.ndarray) -> None:
        rows = np.flatnonzero(to_film)
        rows = rows[np.argsort(-self._chances[rows], kind="stable")[:WORST_LISTED]]
        if len(rows):
            report.heading(tr("Inspect these first"))
            report.table(
                [tr("Pipe") if self._id_field else tr("Feature"), *self._story],
                [[self._names[row], *(cells[row] for cells in self._story.values())] for row in rows],
                tr(
                    "The first {shown} of {count:,}. The result layer has them all.",
                    shown=len(rows),
                    count=to_film.sum(),
                ),
                on_map=rows if self._pipes.has_geometry else (),
            )

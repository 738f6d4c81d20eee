"""The map, the list of worst pipes and the risk matrix, for any risk report."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.colors import ListedColormap

from qanat_engine.classes import CLASS_COLOURS, class_words
from qanat_engine.reading.table import Table
from qanat_engine.reporting import Report, charts, maps
from qanat_engine.risk.assessment import Assessment
from qanat_engine.risk.matrix import MATRIX
from qanat_engine.translation import tr

WORST_LISTED = 25
_WORST_MARKED = 10


def add_map(report: Report, pipes: Table, assessment: Assessment) -> None:
    marks = {row: f"{assessment.rank[row]:.0f}" for row in assessment.worst(_WORST_MARKED)}
    words = class_words().values()
    labels = [f"{word} ({np.sum(assessment.level == level):,})" for level, word in enumerate(words)]
    figure = maps.class_map(pipes.geometries, assessment.level, labels, marks)
    if figure is not None:
        report.heading(tr("Risk map"))
        report.figure(
            figure,
            tr("Risk classes, with their counts of pipes. The ten worst carry their rank. North is up."),
        )


def add_worst(
    report: Report,
    pipes: Table,
    id_field: str | None,
    assessment: Assessment,
    more: Mapping[str, Sequence[Any]],
) -> None:
    """`more` holds further columns by heading, with a value for each of the `WORST_LISTED` pipes."""
    rows = assessment.worst(WORST_LISTED)
    names = pipes.texts(id_field) if id_field else np.array(pipes.feature_ids).astype(str)
    columns = {
        tr("Rank"): assessment.rank[rows].astype(int),
        tr("Pipe") if id_field else tr("Feature"): names[rows],
        tr("Risk"): assessment.risk[rows],
        tr("Probability"): [f"{value:.0%}" for value in assessment.pof[rows]],
        tr("Consequence"): assessment.cof[rows],
        **more,
    }
    report.heading(tr("Worst pipes"))
    report.table(list(columns), zip(*columns.values()))


def add_matrix(report: Report, assessment: Assessment) -> None:
    method, known = assessment.method, ~np.isnan(assessment.risk)
    counts = np.zeros((5, 5), dtype=int)
    np.add.at(counts, method.cells(assessment.pof[known], assessment.cof[known]), 1)
    figure, axes = charts.new_figure(width=5.6, height=3.8)
    axes.pcolormesh(MATRIX, cmap=ListedColormap(CLASS_COLOURS), edgecolors="white", linewidth=1.5)
    for (row, column), count in np.ndenumerate(counts):
        colour = "white" if MATRIX[row, column] > 2 else "black"
        axes.text(
            column + 0.5, row + 0.5, f"{count:,}" if count else "", ha="center", va="center", color=colour
        )
    axes.set_xticks(range(1, 5), [f"{cut:g}" for cut in method.cof_bands])
    axes.set_yticks(range(1, 5), [f"{cut:g}" for cut in method.pof_bands])
    axes.set(xlabel=tr("Consequence of failure"), ylabel=tr("Probability of failure"))
    report.heading(tr("Risk matrix"))
    caption = tr("Pipes in each cell.")
    if method.kind != "matrix" or method.class_breaks:
        caption = tr(
            "Pipes in each cell. The colours are the matrix's own classes, which can differ from the map's."
        )
    report.figure(figure, caption)

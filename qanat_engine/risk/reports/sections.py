"""The map, the list of worst pipes and the chart of classes, for any risk report."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.colors import ListedColormap

from qanat_engine.classes import CLASS_COLOURS, class_words
from qanat_engine.reading.table import Table
from qanat_engine.reporting import Report, charts, maps
from qanat_engine.reporting.columns import WORST_LISTED, pipe_names
from qanat_engine.risk.assessment import Assessment
from qanat_engine.risk.matrix import MATRIX
from qanat_engine.translation import tr

_WORST_MARKED = 10
_MOST_VECTOR_POINTS = 500


def relative_classes(assessment: Assessment) -> list[str]:
    """The sentence, if one is due, that keeps “very high” from being read as a fixed level."""
    if not assessment.method.has_relative_classes:
        return []
    return [tr("These classes compare with the rest of this network: very high is its worst 5% or less.")]


def add_map(
    report: Report, pipes: Table, id_field: str | None, assessment: Assessment, story: Mapping[str, Any]
) -> None:
    """`story` holds columns by heading, with a value for every pipe."""
    marks = {row: f"{assessment.rank[row]:.0f}" for row in assessment.worst(_WORST_MARKED)}
    figure = maps.class_map(
        pipes.geometries,
        assessment.level,
        _class_labels(assessment),
        marks,
        names=pipe_names(pipes, id_field),
        story={tr("Rank"): assessment.rank, **story},
    )
    if figure is not None:
        caption = tr("Risk classes, with their counts of pipes. The ten worst carry their rank. North is up.")
        report.figure(figure, caption, lead=True)


def add_worst(
    report: Report, pipes: Table, id_field: str | None, assessment: Assessment, story: Mapping[str, Any]
) -> None:
    rows = assessment.worst(WORST_LISTED)
    columns = {
        tr("Rank"): assessment.rank[rows].astype(int),
        tr("Pipe") if id_field else tr("Feature"): pipe_names(pipes, id_field)[rows],
        tr("Risk"): assessment.risk[rows],
        **{heading: [values[row] for row in rows] for heading, values in story.items()},
    }
    report.heading(tr("Worst pipes"))
    report.table(list(columns), zip(*columns.values()), on_map=rows if pipes.has_geometry else ())


def add_classes(report: Report, assessment: Assessment, probability: str = "") -> None:
    """The matrix only where its cells are the classes, so that every picture has the same counts."""
    by_matrix = assessment.method.kind == "matrix" and not assessment.method.class_breaks
    figure, axes = charts.new_figure(width=7.2, height=3.8)
    (_draw_matrix if by_matrix else _draw_pipes)(axes, assessment)
    axes.set(xlabel=tr("Consequence of failure"), ylabel=probability or tr("Probability of failure"))
    report.heading(tr("Risk matrix") if by_matrix else tr("Probability and consequence"))
    report.figure(
        figure,
        tr("Pipes in each cell.") if by_matrix else tr("Each dot is a pipe, in the colour of its class."),
    )


def _class_labels(assessment: Assessment) -> list[str]:
    words = class_words().values()
    return [f"{word} ({np.sum(assessment.level == level):,})" for level, word in enumerate(words)]


def _draw_pipes(axes: Any, assessment: Assessment) -> None:
    many = len(assessment.risk) > _MOST_VECTOR_POINTS
    for level, label in enumerate(_class_labels(assessment)):
        rows = assessment.level == level
        style = {"color": CLASS_COLOURS[level], "markersize": 3, "label": label, "rasterized": many}
        axes.plot(assessment.cof[rows], assessment.pof[rows], "o", markeredgewidth=0, **style)
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), markerscale=2.5, reverse=True)


def _draw_matrix(axes: Any, assessment: Assessment) -> None:
    method, known = assessment.method, ~np.isnan(assessment.risk)
    counts = np.zeros((5, 5), dtype=int)
    np.add.at(counts, method.cells(assessment.pof[known], assessment.cof[known]), 1)
    axes.pcolormesh(MATRIX, cmap=ListedColormap(CLASS_COLOURS), edgecolors="white", linewidth=1.5)
    for (row, column), count in np.ndenumerate(counts):
        colour = "white" if MATRIX[row, column] > 2 else "black"
        axes.text(
            column + 0.5, row + 0.5, f"{count:,}" if count else "", ha="center", va="center", color=colour
        )
    axes.set_xticks(range(1, 5), [f"{cut:.4g}" for cut in method.cof_bands])
    axes.set_yticks(range(1, 5), [f"{cut:g}" for cut in method.pof_bands])

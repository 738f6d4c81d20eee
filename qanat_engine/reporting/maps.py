"""Maps for reports."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.path import Path

from qanat_engine.classes import CLASS_COLOURS, CLASS_WIDTHS_MM, NO_VALUE_COLOUR
from qanat_engine.reading.field_names import STREET_NAMES
from qanat_engine.reading.table import Table
from qanat_engine.reporting.charts import new_figure
from qanat_engine.translation import tr

_MOST_VECTOR_FEATURES = 3000
_MARK_POINTS = 20  # between labels
_MARK_OFFSETS = np.array(
    [
        (far * np.cos(angle), far * np.sin(angle))
        for far in (22, 42, 62)
        for angle in 0.8 + 2.4 * np.arange(13)
    ]
)
_STREET_COLOUR = "#ebeae6"


@dataclass(frozen=True)
class Streets:
    lines: np.ndarray
    names: np.ndarray

    @classmethod
    def within(
        cls, table: Table | None, bounds: Sequence[float], metres_per_unit: float = 1
    ) -> Streets | None:
        if table is None or not table.has_geometry:
            return None
        west, south, east, north = bounds
        margin = max(east - west, north - south, 1000) / 10
        box = west - margin, south - margin, east + margin, north + margin
        lines = _in_metres(table.geometries, metres_per_unit).copy()
        areas = shapely.get_dimensions(lines) == 2
        lines[areas] = shapely.boundary(lines[areas])
        # Clipping copies a shape, which would double the memory of a city's streets.
        ends = shapely.bounds(lines)
        outside = (ends[:, :2] < box[:2]).any(axis=1) | (ends[:, 2:] > box[2:]).any(axis=1)
        lines[outside] = shapely.clip_by_rect(lines[outside], *box)
        near, field = shapely.length(lines) > 0, table.find(*STREET_NAMES)
        names = np.array(table.raw(field) if field else [None] * len(table), dtype=object)
        return cls(lines[near], names[near]) if near.any() else None


@dataclass(frozen=True)
class ClassMap:
    """Made by `class_map`. A report shows it as a picture, and as a map to explore where scripts run."""

    geometries: np.ndarray
    classes: np.ndarray
    labels: Sequence[str]
    marks: Mapping[int, str]
    names: Any
    story: Mapping[str, Any]
    metres_per_unit: float

    @property
    def bounds(self) -> Sequence[float]:
        return shapely.total_bounds(self.geometries).tolist()

    def looks(self) -> list[tuple[int, str, str, float]]:
        """Each class's number (-1 for no value), label, colour and width in mm, lowest first."""
        steps = np.linspace(0, 4, len(self.labels)).round().astype(int)
        looks = [
            (i, self.labels[i], CLASS_COLOURS[step], CLASS_WIDTHS_MM[step]) for i, step in enumerate(steps)
        ]
        unclassed = np.isnan(self.classes[~shapely.is_missing(self.geometries)]).any()
        return [(-1, tr("No value"), NO_VALUE_COLOUR, 0.3), *looks] if unclassed else looks

    def picture(self, streets: Streets | None = None) -> Figure:
        west, south, east, north = self.bounds
        height = float(np.clip(7.4 * (north - south + 1) / (east - west + 1), 3.5, 7.4))
        figure, axes = new_figure(height=height)
        drawn = ~shapely.is_missing(self.geometries)
        thinning = float(np.clip((_MOST_VECTOR_FEATURES / drawn.sum()) ** 0.4, 0.25, 1))
        if streets is not None:
            many = len(streets.lines) > _MOST_VECTOR_FEATURES
            _draw(axes, streets.lines, 3.5 * thinning, {"color": _STREET_COLOUR, "rasterized": many})
        of_lines = (shapely.get_dimensions(self.geometries) == 1).any()
        handles, classes = [], np.nan_to_num(self.classes, nan=-1)
        many = shapely.get_num_coordinates(self.geometries).sum() > 10 * _MOST_VECTOR_FEATURES
        for number, label, colour, width in self.looks():
            style = {"color": colour, "rasterized": bool(many or drawn.sum() > _MOST_VECTOR_FEATURES)}
            _draw(axes, self.geometries[drawn & (classes == number)], 2.2 * width * thinning, style)
            key: dict[str, Any] = (
                {"linewidth": 2.5 * width + 1} if of_lines else {"marker": "o", "linewidth": 0}
            )
            handles.append(Line2D([], [], color=colour, label=label, **key))
        _mark(axes, self.geometries, self.marks, max((east - west) / 7, (north - south) / height, 1) / 72)
        # A network on one straight line would otherwise get axes of no height or width.
        margin = 0.05 * max(east - west, north - south, 1)
        axes.set(xlim=(west - margin, east + margin), ylim=(south - margin, north + margin), aspect="equal")
        axes.set_axis_off()
        _scale_bar(axes, west, south - 0.8 * margin, max(east - west, 1))
        figure.legend(handles=handles[::-1], loc="outside right upper")
        return figure


def class_map(
    geometries: np.ndarray,
    classes: np.ndarray,
    labels: Sequence[str],
    marks: Mapping[int, str] | None = None,
    *,
    names: Any = None,
    story: Mapping[str, Any] | None = None,
    metres_per_unit: float = 1,
) -> ClassMap | None:
    """Lines or points coloured by class, or None when there is nothing to draw.

    `classes` index up to five `labels`, lowest first; NaN is drawn grey. `marks` gives rows a short label.
    A click on a feature shows its entry of `names`, and of each column of `story` under that column's label.
    `metres_per_unit` holds for the run's streets too.
    """
    if shapely.is_missing(geometries).all():
        return None
    shapes, levels = _in_metres(geometries, metres_per_unit), np.asarray(classes, dtype=float)
    return ClassMap(shapes, levels, labels, marks or {}, names, story or {}, metres_per_unit)


def _in_metres(geometries: np.ndarray, metres_per_unit: float) -> np.ndarray:
    return (
        geometries if metres_per_unit == 1 else shapely.transform(geometries, lambda xy: xy * metres_per_unit)
    )


def _draw(axes: Any, geometries: np.ndarray, width: float, style: dict[str, Any]) -> None:
    from matplotlib.patches import PathPatch

    is_line = shapely.get_dimensions(geometries) == 1
    xy, part = shapely.get_coordinates(shapely.get_parts(geometries[is_line]), return_index=True)
    if len(xy):
        codes = np.where(np.diff(part, prepend=-1) > 0, Path.MOVETO, Path.LINETO)
        # add_patch would walk every segment in Python to find the limits.
        axes.add_artist(PathPatch(Path(xy, codes), fill=False, linewidth=width, capstyle="round", **style))
        axes.update_datalim(xy)
        axes.autoscale_view()
    points = shapely.get_coordinates(shapely.centroid(geometries[~is_line]))
    axes.scatter(*points.T, s=10 + 14 * width, **style)


def _mark(axes: Any, geometries: np.ndarray, marks: Mapping[int, str], metres_per_point: float) -> None:
    """Each label takes the nearest place that covers no other label and no marked feature."""
    rows = [row for row in marks if geometries[row] is not None and not geometries[row].is_empty]
    anchors = shapely.get_coordinates(shapely.centroid(geometries[rows]))
    taken = anchors / metres_per_point
    for row, anchor in zip(rows, anchors):
        places = anchor / metres_per_point + _MARK_OFFSETS
        room = np.linalg.norm(places[:, None] - taken, axis=2).min(axis=1)
        best = np.argmax(room.clip(None, _MARK_POINTS))
        taken = np.vstack([taken, places[best]])
        axes.annotate(
            marks[row],
            anchor,
            xytext=_MARK_OFFSETS[best],
            textcoords="offset points",
            ha="center",
            va="center",
            fontsize=8,
            bbox={"boxstyle": "round,pad=0.2", "facecolor": "white", "linewidth": 0.5},
            arrowprops={"arrowstyle": "-", "linewidth": 0.5, "shrinkB": 0},
        )


def _scale_bar(axes: Any, x: float, y: float, map_width: float) -> None:
    magnitude = 10 ** np.floor(np.log10(map_width / 4))
    length = max(step * magnitude for step in (1, 2, 5) if step * magnitude <= map_width / 4)
    axes.plot([x, x + length], [y, y], color="black", linewidth=2, solid_capstyle="butt")
    label = tr("{length:g} km", length=length / 1000) if length >= 1000 else tr("{length:g} m", length=length)
    axes.annotate(label, (x + length, y), xytext=(4, 0), textcoords="offset points", va="center", fontsize=8)

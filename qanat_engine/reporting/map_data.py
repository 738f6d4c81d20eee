"""A map's lines and stories, packed small enough to travel inside the report."""

from __future__ import annotations

import base64
import gzip
import json
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from qanat_engine.reporting.maps import ClassMap, Streets

_STEPS_ACROSS = 2**18
_MOST_VERTICES = 600_000


def pack(chart: ClassMap, streets: Streets | None, most_bytes: int) -> tuple[str, int]:
    """Gzipped JSON as base64, and the number of features that had to lose their story to fit."""
    west, south, east, north = chart.bounds
    step = max(east - west, north - south, 1) / _STEPS_ACROSS
    content: dict[str, Any] = {
        "metres": step,
        "size": [(east - west) / step, (north - south) / step],
        "shapes": _shapes(chart.geometries, (west, south), step),
        "classes": np.nan_to_num(chart.classes, nan=-1).astype(int).tolist(),
        "looks": chart.looks(),
        "marks": [[int(row), text] for row, text in chart.marks.items()],
    }
    if streets is not None:
        content |= {
            "streets": _shapes(streets.lines, (west, south), step),
            "streetNames": _column(streets.names),
        }
    columns = {"": [None] * len(chart.classes) if chart.names is None else chart.names, **chart.story}
    worst_first = np.argsort(-np.nan_to_num(chart.classes, nan=-1), kind="stable")
    told = len(worst_first)
    while True:
        silent = worst_first[told:]
        content["story"] = [[label, _column(cells, silent)] for label, cells in columns.items()]
        text = json.dumps(content, separators=(",", ":"), ensure_ascii=False).encode("utf-8", "replace")
        packed = base64.b64encode(gzip.compress(text, 6, mtime=0)).decode()
        if len(packed) <= most_bytes or not told:
            return packed, len(silent)
        told = int(told * min(0.7, 0.9 * most_bytes / len(packed)))


def _shapes(geometries: np.ndarray, origin: Sequence[float], step: float) -> dict[str, list[int]]:
    """Each part's feature and vertex count, and its vertices as steps from the vertex before."""
    shapes = np.where(shapely.get_dimensions(geometries) == 2, shapely.centroid(geometries), geometries)
    parts, features = shapely.get_parts(shapes, return_index=True)
    tolerance = step
    while shapely.get_num_coordinates(parts).sum() > max(_MOST_VERTICES, 2.5 * len(parts)):
        parts, tolerance = shapely.simplify(parts, tolerance, preserve_topology=False), 4 * tolerance
        if tolerance > step * _STEPS_ACROSS:
            break
    grid = np.rint((shapely.get_coordinates(parts) - origin) / step).astype(np.int64)
    return {
        "features": np.diff(features, prepend=0).tolist(),
        "counts": shapely.get_num_coordinates(parts).tolist(),
        "steps": np.diff(grid, axis=0, prepend=np.zeros((1, 2), dtype=np.int64)).ravel().tolist(),
    }


def _column(cells: Any, silent: Any = ()) -> dict[str, list[Any]]:
    """Its distinct values, and each row's place among them."""
    values = np.asarray(cells) if isinstance(cells, np.ndarray) else np.array(cells, dtype=object)
    plain = [_plain(cell) for cell in values.tolist()]
    for row in silent:
        plain[row] = None
    places: dict[Any, int] = {}
    rows = [places.setdefault(cell, len(places)) for cell in plain]
    if len(places) > len(rows) / 2:  # Such as ids, whose steps are nearly all 1.
        return {"values": list(places), "steps": np.diff(rows, prepend=0).tolist()}
    return {"values": list(places), "rows": rows}


def _plain(cell: Any) -> Any:
    cell = cell.item() if isinstance(cell, np.generic) else cell
    if isinstance(cell, float):
        return None if not np.isfinite(cell) else round(cell) if abs(cell) >= 100 else float(f"{cell:.3g}")
    return cell if cell is None or isinstance(cell, (int, str)) else str(cell)

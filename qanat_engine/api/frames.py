"""A request's frames as the engine's tables, in the same true metres as in QGIS."""

from __future__ import annotations

import datetime
from typing import Any

import numpy as np
import pandas as pd
import shapely

from qanat_engine.errors import InputError
from qanat_engine.feedback import Feedback
from qanat_engine.reading import coordinates, placement
from qanat_engine.reading.table import Table
from qanat_engine.request import Request
from qanat_engine.translation import tr


class Frames:
    """`local` is the projection that the job measures in, centred on the first frame with geometry."""

    def __init__(self, request: Request, feedback: Feedback) -> None:
        self._request, self._feedback = request, feedback
        self.given = {name: getattr(request, name) for name in request.layers()}
        self.local = ""
        self._first: tuple[str, list[Any]] | None = None

    def tables(self) -> dict[str, Table]:
        return {name: self._table(name, frame) for name, frame in self.given.items()}

    def _table(self, name: str, frame: Any) -> Table:
        if not isinstance(frame, pd.DataFrame):
            raise TypeError(f"{name} must be a DataFrame or a GeoDataFrame, not {type(frame).__name__}")
        if frame.columns.has_duplicates:
            twice = frame.columns[frame.columns.duplicated()][0]
            raise InputError(
                tr("Layer “{layer}” has two fields named “{field}”. Rename one.", layer=name, field=twice)
            )
        labels = {str(label): label for label in frame.columns if not _holds_shapes(frame[label])}
        find = Table(name, dict.fromkeys(labels, ())).require
        columns = {
            field: _cells(frame[labels[find(field)]]) for field in self._request.columns(name, [*labels])
        }
        if fields := self._request.point_fields(name, [*labels], len(labels) < len(frame.columns)):
            frame = self._as_points(name, fields, [frame[labels[find(field)]] for field in fields])
        numbered = pd.api.types.is_integer_dtype(frame.index) and frame.index.is_unique
        rows = frame.index.tolist() if numbered else range(len(frame))
        return Table(
            name, columns, geometries=self._shapes(name, frame), feature_ids=rows, feedback=self._feedback
        )

    def _as_points(self, name: str, fields: tuple[str, str], columns: list[pd.Series]) -> Any:
        crs, beside = getattr(self._request, "crs", ""), crs_of(self.given[self._request.layers()[1]])
        if beside is None:
            return columns[0].to_frame()
        import geopandas

        xs, ys = map(_cells, columns)
        points = coordinates.read_points(name, fields, xs, ys, self._feedback.warn)
        crs = crs or (
            beside if coordinates.fit_beside(name, points, beside.is_geographic) else coordinates.DEGREES
        )
        shapes = [point and shapely.Point(point) for point in points]
        return geopandas.GeoDataFrame(geometry=shapes, crs=crs, index=columns[0].index)

    def _shapes(self, name: str, frame: Any) -> np.ndarray | None:
        use = self._request.geometry(name)
        if use == "unused":
            return None
        if not any(_holds_shapes(frame[label]) for label in frame.columns):
            return np.full(len(frame), None) if use == "needed" else None
        if use == "as drawn":
            crs = getattr(self._request, "crs", "")
            drawn = next(frame[label] for label in frame.columns if _holds_shapes(frame[label]))
            return shapely.force_2d(
                np.asarray(frame.geometry.to_crs(crs) if crs and crs_of(frame) else drawn)
            )
        try:
            placed, projection = self._place(name, frame)
        except InputError as error:
            if use == "needed":
                raise
            self._feedback.warn(str(error))
            return None
        self.local = self.local or projection
        shapes = shapely.force_2d(
            np.asarray(frame.geometry.to_crs(self.local) if projection else frame.geometry)
        )
        boxes = [box for box in shapely.bounds(shapes).tolist() if np.isfinite(box).all()]
        if boxes and self._first:
            placed.check_nearness(boxes, *self._first, tuple, self._feedback.warn)
        self._first = self._first or ((name, boxes) if boxes else None)
        return shapes

    def _place(self, name: str, frame: Any) -> tuple[placement.Placed, str]:
        crs = crs_of(frame)
        if crs is None or crs.geodetic_crs is None:
            raise placement.no_crs(name)
        area = crs.area_of_use.bounds if crs.area_of_use else None
        placed = placement.Placed(
            name, crs.to_string(), crs.is_geographic, area, transformer(crs, "EPSG:4326")
        )
        boxes = frame.geometry.bounds.dropna().to_numpy().tolist()
        return placed, placed.local_projection(placement.sample(boxes), self._feedback.warn) if boxes else ""


def crs_of(frame: Any) -> Any:
    """None for a plain DataFrame, even one with a column called crs."""
    return frame.crs if getattr(frame, "active_geometry_name", None) else None


def transformer(origin: Any, target: Any) -> Any:
    import pyproj

    return pyproj.Transformer.from_crs(origin, target, always_xy=True).transform


def _holds_shapes(column: pd.Series) -> bool:
    if column.dtype != object:
        return column.dtype.name == "geometry"
    return any(isinstance(cell, shapely.Geometry) for cell in column.dropna().iloc[:1])


def _cells(column: pd.Series) -> list[Any]:
    return [
        None if missing else _plain(cell) for cell, missing in zip(column.tolist(), column.isna().tolist())
    ]


def _plain(cell: Any) -> Any:
    cell = cell.item() if isinstance(cell, np.generic) else cell
    if isinstance(cell, (int, float, str)):
        return cell
    return cell.isoformat() if isinstance(cell, (datetime.date, datetime.time)) else str(cell)

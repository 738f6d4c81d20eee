"""A job's result as frames and files."""

from __future__ import annotations

import os
import shutil
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from qanat_engine import wire
from qanat_engine.api.frames import Frames, crs_of, transformer
from qanat_engine.errors import InputError
from qanat_engine.feedback import Feedback
from qanat_engine.files import make_folder, replace
from qanat_engine.request import Request
from qanat_engine.results import Result, ResultTable
from qanat_engine.translation import tr


class _Outputs(dict[str, Any]):
    """Keyed as in QGIS, but found in lower case too."""

    def __getitem__(self, name: str) -> Any:
        return super().__getitem__(name if name in self else name.upper())


@dataclass(repr=False)
class Outcome:
    """What an analysis returns. Read `warnings` before you use the rest.

    frame: the input with the result fields added, or else the main table.
    values, tables, files: the other outputs, by their names in QGIS. A file is text, or bytes.
    warnings, assumptions: what was skipped, doubtful or assumed.
    """

    frame: pd.DataFrame
    values: dict[str, Any]
    tables: dict[str, pd.DataFrame]
    files: dict[str, Any]
    warnings: list[str]
    assumptions: list[str]

    def __repr__(self) -> str:
        parts = f"values={self.values}, tables={[*self.tables]}, files={[*self.files]}"
        return f"Outcome(frame of {len(self.frame)} rows, {parts}, warnings={self.warnings})"


def collect(
    request: Request, result: Result, frames: Frames, feedback: Feedback, given: Mapping[str, Any]
) -> Outcome:
    """Outputs that were `given` as paths are written there too."""
    source, files = frames.given.get("input"), dict(result.files)
    tables = {name: _frame(request, name, table, result, frames) for name, table in result.tables.items()}
    if source is not None and result.fields:
        replaced = {name.casefold() for name in result.fields}
        kept = source.drop(columns=[label for label in source if str(label).strip().casefold() in replaced])
        tables["OUTPUT"] = kept.assign(**{name: _series(column) for name, column in result.fields.items()})
    if frames.local and crs_of(source):
        back = transformer(frames.local, crs_of(source))
        files |= request.located_files(result.values, back, crs_of(source).is_geographic)
    values = {name: wire.plain(result.values.get(name)) for name in (*request.NUMBERS, *request.TEXTS)}
    for name, parameter in request.parameters().items():
        if parameter.is_output and isinstance(path := given.get(name), (str, os.PathLike)):
            if parameter.kind == "output folder":
                _save_folder(Path(path), tables, files)
            elif (content := {**tables, **files}.get(name.upper())) is not None:
                _save(Path(path), content)
    main = tables.pop("OUTPUT") if "OUTPUT" in tables else next(iter(tables.values()), pd.DataFrame())
    return Outcome(
        main, _Outputs(values), _Outputs(tables), _Outputs(files), feedback.warnings, feedback.assumptions
    )


def _series(column: Any) -> Any:
    kind, values = wire.typed_values(column)
    whole = "Int64" if None in values else "int64"
    return pd.Series(values, dtype={"real": float, "integer": whole, "text": object}[kind]).array


def _frame(request: Request, name: str, table: ResultTable, result: Result, frames: Frames) -> pd.DataFrame:
    frame = pd.DataFrame({field: _series(column) for field, column in table.columns.items()})
    if table.geometries is None:
        return frame
    shapes, parameter = table.shapes(), request.parameters().get(name.lower())
    try:
        from geopandas import GeoDataFrame, GeoSeries
    except ImportError:
        if table.systems:
            raise InputError(
                tr("The files are in several coordinate systems. Install GeoPandas, or import them apart.")
            ) from None
        return frame.assign(geometry=shapes)
    if parameter and parameter.measured and frames.local:
        crs = next(filter(None, map(crs_of, frames.given.values())))
        return GeoDataFrame(frame, geometry=shapes, crs=frames.local).to_crs(crs)
    for system in set(table.systems or ()):
        rows = pd.Index(table.systems) == system
        shapes[rows] = GeoSeries(shapes[rows], crs=system).to_crs(result.values["crs"]).to_numpy()
    return GeoDataFrame(
        frame, geometry=shapes, crs=result.values.get("crs") or getattr(request, "crs", "") or None
    )


def _save(path: Path, *contents: Any, names: tuple[str, ...] = ()) -> None:
    """An earlier file stays as it was unless the whole new one is written."""
    folder = make_folder(path.absolute().parent, ".qanat-")
    try:
        staged = folder / path.name
        for content, name in zip(contents, names or [path.stem]):
            if isinstance(content, (str, bytes)):
                staged.write_bytes(content.encode() if isinstance(content, str) else content)
            elif path.suffix.lower() == ".csv":
                content.to_csv(staged, index=False)
            else:
                import pyogrio

                pyogrio.write_dataframe(content, staged, layer=name)
        for written in folder.iterdir():
            replace(written, path.with_name(written.name))
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _save_folder(folder: Path, tables: dict[str, pd.DataFrame], files: dict[str, Any]) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    _save(folder / "town.gpkg", *tables.values(), names=tuple(tables))
    for name, content in files.items():
        _save(folder / name, content)

"""Moving staged layers into a GeoPackage through GDAL, in one transaction.

The file is never swapped, so its other layers stay live in QGIS and two runs can write to it at once.
"""

from __future__ import annotations

import contextlib
import os
import sqlite3
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from osgeo import gdal, ogr

from ...qanat_engine.errors import OutputError
from ...qanat_engine.translation import tr
from . import access
from .access import cannot_write

_WRITE_WAIT_SECONDS = 30
# GDAL's other thread would build the index outside the transaction.
_SETTINGS = {"SQLITE_BUSY_TIMEOUT": f"{_WRITE_WAIT_SECONDS * 1000}", "OGR_GPKG_ALLOW_THREADED_RTREE": "NO"}
_OTHER_KIND = """
SELECT 1 FROM sqlite_master LEFT JOIN gpkg_contents ON lower(table_name) = lower(name)
WHERE lower(name) = lower(?) AND NOT (
    type = 'table' AND name != 'layer_styles' AND ifnull(data_type, '') IN ('features', 'attributes'))"""
_METADATA = """
SELECT md_standard_uri, mime_type, metadata FROM gpkg_metadata JOIN gpkg_metadata_reference ON id = md_file_id
WHERE table_name = ? AND md_standard_uri LIKE '%qgis%'"""


def check_access(path: Path, tables: list[str], wait: float = 0) -> None:
    if _is_new(path):
        return
    with _connection(path, path, wait) as database:
        database.execute("BEGIN IMMEDIATE")
        if not _has(database, "gpkg_contents"):
            raise cannot_write(path, tr("it is not a GeoPackage"))
        for table in tables:
            if database.execute(_OTHER_KIND, [table]).fetchall():
                raise OutputError(
                    tr(
                        "In {path}, “{table}” is a raster, a view or another kind of table that Qanat does "
                        "not replace. Choose another name.",
                        path=path,
                        table=table,
                    )
                )


def tables_in(path: Path) -> list[str]:
    """Its layers and rasters, and the projects saved in it."""
    query = "SELECT table_name FROM gpkg_contents UNION SELECT name FROM sqlite_master WHERE name = ?"
    with _connection(path, path) as database:
        return [name for (name,) in database.execute(query, ["qgis_projects"]) if name != "layer_styles"]


def close_journal(staged: Path, destination: Path) -> None:
    """QGIS can leave a file in WAL mode, in which it does not open from a read-only or shared folder."""
    with _connection(staged, destination) as database:
        database.execute("PRAGMA journal_mode = DELETE")


@contextlib.contextmanager
def merged(staged: Path, destination: Path, tables: list[str]) -> Iterator[None]:
    """Replace these tables of the destination by the staged ones, for good only if the block succeeds."""
    is_new = _is_new(destination)
    try:
        with _Merge(staged, destination).replacing(tables):
            yield
    except BaseException:
        if is_new and destination.exists() and not tables_in(destination):  # Another run may have used it.
            destination.unlink()
        raise


class _Merge:
    """GDAL raises its errors only if some plugin has asked it to, so they are also collected."""

    def __init__(self, staged: Path, destination: Path) -> None:
        self._staged, self._path = staged, destination
        self._source: Any = None
        self._file: Any = None
        self._failures: list[str] = []

    @contextlib.contextmanager
    def replacing(self, tables: list[str]) -> Iterator[None]:
        for name, value in _SETTINGS.items():
            gdal.SetThreadLocalConfigOption(name, value)
        gdal.PushErrorHandler(
            lambda level, _, text: self._failures.extend([text] * (level >= gdal.CE_Failure))
        )
        try:
            self._create_if_new()
            self._source = gdal.OpenEx(str(self._staged), gdal.OF_VECTOR | gdal.OF_VERBOSE_ERROR)
            while not self._begin(tables):
                self._file = None
            for table in tables:
                self._replace(table)
            yield
            self._file.CommitTransaction()
            self._check()
        except (RuntimeError, OSError) as error:
            raise cannot_write(self._path, error) from error
        finally:
            if self._file is not None:  # A full disk ends the transaction, and GDAL would write as it closes.
                self._file.ExecuteSQL("PRAGMA query_only = ON", dialect="DEBUG")
            self._file = self._source = None  # Closing takes back whatever was not committed.
            gdal.PopErrorHandler()
            for name in _SETTINGS:
                gdal.SetThreadLocalConfigOption(name, None)

    def _replace(self, table: str) -> None:
        self._copy(table, anew=True)
        if has_styles := self._file.GetLayerByName("layer_styles") is not None:
            self._sql("DELETE FROM layer_styles WHERE lower(f_table_name) = lower({})", table)
        if (styles := self._source.GetLayerByName("layer_styles")) is not None:
            styles.SetAttributeFilter(f"f_table_name = {_quoted(table)}")
            self._copy("layer_styles", anew=not has_styles)
        with _connection(self._staged, self._path) as staged:
            records = staged.execute(_METADATA, [table]).fetchall() if _has(staged, "gpkg_metadata") else []
        for record in records:
            # GDAL writes metadata only in its own form, so it makes a row that then gets QGIS's.
            self._file.GetLayerByName(table).SetMetadataItem("PLACE", "HOLDER")
            self._sql(
                "UPDATE gpkg_metadata SET md_standard_uri = {}, mime_type = {}, metadata = {} "
                "WHERE id IN (SELECT md_file_id FROM gpkg_metadata_reference WHERE table_name = {})",
                *record,
                table,
            )

    def _create_if_new(self) -> None:
        if _is_new(self._path):
            empty = self._staged.with_name(f"empty-{self._staged.name}")
            ogr.GetDriverByName("GPKG").CreateDataSource(str(empty))
            self._check()
            with contextlib.suppress(OSError):  # Unlike a rename, a link spares another run's new file.
                os.link(empty, self._path)
            empty.replace(self._path) if _is_new(self._path) else empty.unlink()

    def _begin(self, tables: list[str]) -> bool:
        """False if another run changed the tables after GDAL had listed them."""
        with _connection(self._path, self._path, _WRITE_WAIT_SECONDS) as database:
            (version,) = database.execute("PRAGMA schema_version").fetchone()
        check_access(self._path, tables, _WRITE_WAIT_SECONDS)
        self._file = gdal.OpenEx(str(self._path), gdal.OF_VECTOR | gdal.OF_UPDATE | gdal.OF_VERBOSE_ERROR)
        self._check()
        self._sql("PRAGMA cache_spill = OFF")  # Nothing reaches the file before the commit.
        self._file.StartTransaction()
        # GDAL's transaction takes its locks as it goes, so a reader could still make the commit fail.
        self._sql("END")
        self._sql("BEGIN EXCLUSIVE")
        return self._sql("PRAGMA schema_version") == version

    def _copy(self, table: str, anew: bool) -> None:
        """By feature, because ogr2ogr commits and CopyLayer wants a transaction of its own."""
        source = self._source.GetLayerByName(table)
        if anew:
            names = [f"FID={source.GetFIDColumn()}", f"GEOMETRY_NAME={source.GetGeometryColumn() or 'geom'}"]
            options = ["OVERWRITE=YES", *names]
            self._file.CreateLayer(table, source.GetSpatialRef(), source.GetGeomType(), options)
            self._check()
            self._file.GetLayerByName(table).CreateFields(source.schema)
        target = self._file.GetLayerByName(table)
        copy = ogr.Feature(target.GetLayerDefn())
        for feature in source:
            copy.SetFrom(feature)
            copy.SetFID(feature.GetFID() if anew else ogr.NullFID)
            target.CreateFeature(copy)
            self._check()
        target.SyncToDisk()  # Or its index would be made after the commit.
        self._check()

    def _sql(self, template: str, *values: str) -> Any:
        """Run a statement with `values` for its slots, and return its first cell."""
        rows, cell = self._file.ExecuteSQL(template.format(*map(_quoted, values))), None
        if rows is not None:
            cell = next((row.GetField(0) for row in rows), None)
            self._file.ReleaseResultSet(rows)
        self._check()
        return cell

    def _check(self) -> None:
        if self._failures:
            raise cannot_write(self._path, self._failures[0])


def _is_new(path: Path) -> bool:
    return not (path.is_file() and path.stat().st_size)


def _has(database: sqlite3.Connection, table: str) -> bool:
    return bool(database.execute("SELECT 1 FROM sqlite_master WHERE name = ?", [table]).fetchall())


def _quoted(value: str) -> str:
    return "'" + value.replace("'", "''") + "'"


@contextlib.contextmanager
def _connection(path: Path, destination: Path, wait: float = 0) -> Iterator[sqlite3.Connection]:
    try:
        database = sqlite3.connect(path, timeout=wait or access.LOCK_WAIT_SECONDS, isolation_level=None)
        with contextlib.closing(database):
            yield database
    except sqlite3.Error as error:
        raise cannot_write(destination, error) from error

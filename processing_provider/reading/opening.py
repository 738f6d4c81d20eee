"""Opening an input: through QGIS, or with our own reader where QGIS would misread the file."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl, urlsplit

from qgis.core import (
    QgsVectorLayer,
)

from ...qanat_engine.errors import InputError
from ...qanat_engine.reading.encodings import (
    WESTERN,
    codec_name,
    guess_encoding,
    guess_warning,
    is_legacy,
    is_utf8,
)
from ...qanat_engine.translation import tr
from ..fields import is_null
from .agreement import agreeing_columns, numbers_as_written
from .grid_layer import GridLayer
from .origins import Origin
from .snapshot import Snapshot
from .sources import Source
from .table_files import SUFFIXES, Grid, read_table_file

_DBF_SAMPLE_BYTES = 20_000_000
_DEFAULT_ENCODINGS = ("", "System", "UTF-8", "ISO-8859-1")


@dataclass
class Opener:
    """`encoding` is the user's choice for files that are not Unicode."""

    warn: Callable[[str], None]
    check_cancel: Callable[[], None]
    encoding: str = ""

    def table_file(self, path: Path, sheet: str) -> Source:
        grid = read_table_file(path, sheet, self.encoding)
        return self._from_grid(sheet or path.stem, grid, GridLayer(grid, path, self.warn))

    def layer(self, origin: Origin, layer: Snapshot) -> Source:
        # Processing names a layer that it loaded after the file, whichever table it holds.
        loaded_by_path = origin.path and origin.table and layer.name in (origin.path.stem, origin.path.name)
        name = origin.table if loaded_by_path else layer.name
        if origin.passed_over:
            self.warn(
                tr(
                    "{file} holds several layers, and “{layer}” was read. To read another, add "
                    "|layername=NAME to the path.",
                    file=origin.path,
                    layer=origin.table,
                )
            )
        source = Source(name, layer, lambda: layer.read(self.warn), self.check_cancel)
        if origin.path and not origin.limited:
            source.on_read = lambda count: self._warn_of_lost_rows(name, count, layer.count)
        if origin.path is None or not origin.path.is_file() or layer.is_modified:
            return source
        if _is_half_open(layer) and not (origin.limited or layer.subset or layer.has_added_fields()):
            twin = _reopened(layer)
            return Source(name, twin, twin.getFeatures, self.check_cancel) if twin.isValid() else source
        if origin.path.suffix.lower() in SUFFIXES:
            return self._checked_against_file(source, origin, layer, origin.path)
        if origin.path.suffix.lower() == ".shp" and not layer.has_added_fields():
            return self._recoded(source, layer, origin.path)
        if layer.storage == "GeoJSON":
            source.cells = _dates_as_written(source, layer, origin.path)
        return source

    def _warn_of_lost_rows(self, name: str, count: int, expected: int) -> None:
        """QGIS ends the reading of a damaged file without an error."""
        if count >= expected:
            return
        self.warn(
            tr(
                "Layer “{layer}”: QGIS read only {count} of its {total} rows. The others are damaged or "
                "deleted, and were left out.",
                layer=name,
                count=count,
                total=expected,
            )
        )

    def _from_grid(self, name: str, grid: Grid, layer: GridLayer) -> Source:
        for text in grid.warnings:
            self.warn(text)
        source = Source(name, layer, layer.features, self.check_cancel)
        source.cells, source.decimal_mark = dict(enumerate(layer.columns)), grid.decimal_mark()
        source.row_count = len(grid)
        return source

    def _checked_against_file(self, source: Source, origin: Origin, layer: Snapshot, path: Path) -> Source:
        """The layer as QGIS has it if that agrees with the file, and otherwise the file."""
        options = dict(parse_qsl(urlsplit(layer.source).query)) if layer.provider != "ogr" else {}
        if "skipLines" in options or "useHeader" in options or options.get("type", "csv") != "csv":
            return source  # The user has told QGIS how to read it.
        encoding = self.encoding or options.get("encoding") or layer.encoding
        grid = read_table_file(path, origin.table, encoding)
        whole = not (origin.limited or layer.subset)
        lined_up = whole and len(source.features) == len(grid)
        columns = agreeing_columns(source, grid, layer.own_field_count)
        if columns is not None and (lined_up or not whole or layer.is_spatial or layer.has_added_fields()):
            if whole:
                self._warn_of_lost_rows(source.name, len(source.features), len(grid))
            # The file's own text, because QGIS takes 1.200 for 1.2 and 007 for 7.
            source.cells = columns if lined_up else numbers_as_written(source, columns)
            source.decimal_mark = options.get("decimalPoint") or grid.decimal_mark()
            source.row_count = len(grid) if lined_up else None
            return source
        if not whole or layer.has_added_fields() or (layer.is_spatial and not lined_up):
            raise InputError(
                tr(
                    "QGIS shows layer “{layer}” differently from what {file} holds, so its selection, "
                    "filter, joins and geometry cannot be trusted. Save the file as “CSV UTF-8”, with the "
                    "field names in the first row and only data below, and add it again.",
                    layer=source.name,
                    file=path.name,
                )
            )
        ours = self._from_grid(
            source.name, grid, GridLayer(grid, path, self.warn, source if layer.is_spatial else None)
        )
        shown = source.fields.names()
        if len(shown) >= len(grid.names) == len(ours.fields):
            ours.other_names = {
                shown[at]: index for index, at in enumerate(grid.positions) if at < len(shown)
            }
        return ours

    def _recoded(self, source: Source, layer: Snapshot, path: Path) -> Source:
        """A shapefile read again in the encoding that was chosen, or else that its bytes show."""
        current = layer.encoding
        tables = [file for file in map(path.with_suffix, (".dbf", ".DBF")) if file.is_file()]
        stated = any(path.with_suffix(suffix).exists() for suffix in (".cpg", ".CPG"))
        chosen = is_legacy(self.encoding)
        if not tables or (not chosen and (stated or current not in _DEFAULT_ENCODINGS)):
            return source
        records = _dbf_records(tables[0])
        if records.isascii() or (stated and is_utf8(records)):
            return source
        if chosen and not is_utf8(records):
            encoding = (codec_name(self.encoding) or "").upper().replace("ISO8859", "ISO-8859")
        else:
            guess = guess_encoding(records)
            if guess == current.lower() or (guess, current) == (WESTERN, "ISO-8859-1"):
                return source
            self.warn(guess_warning(path.name, guess or current, records.decode(guess or WESTERN, "replace")))
            if guess is None:
                return source
            encoding = guess
        twin = QgsVectorLayer(str(path), "", "ogr", QgsVectorLayer.LayerOptions(loadDefaultStyle=False))
        twin.setProviderEncoding("UTF-8" if encoding == "utf-8" else encoding)
        twin.setCrs(source.crs)
        wanted = set(source.feature_ids())
        features = [feature for feature in twin.getFeatures() if feature.id() in wanted]
        recoded = Source(source.name, twin, lambda: features, self.check_cancel)
        recoded.other_names = {name: index for index, name in enumerate(source.fields.names())}
        return recoded


def _is_half_open(layer: Snapshot) -> bool:
    """QGIS 3.40 fails to read a GeoPackage table's description while another of its layers is filtered."""
    return layer.storage == "GPKG" and layer.count < 0


def _reopened(layer: Snapshot) -> QgsVectorLayer:
    """Other options keep QGIS from reusing its failed connection."""
    options = QgsVectorLayer.LayerOptions(loadDefaultStyle=False)
    options.skipCrsValidation = True
    twin = QgsVectorLayer(f"{layer.source}|option:NOLOCK=NO", "", "ogr", options)
    if layer.sourceCrs().isValid():
        twin.setCrs(layer.sourceCrs())
    return twin


def _dates_as_written(source: Source, layer: Snapshot, path: Path) -> dict[int, list[Any]]:
    """GDAL takes any text like a date for a Gregorian one, and so loses 1385/02/31."""
    dated = [index for index in range(layer.own_field_count) if source.fields.at(index).isDateOrTime()]
    if not dated:
        return {}
    options = QgsVectorLayer.LayerOptions(loadDefaultStyle=False)
    twin = QgsVectorLayer(f"{path}|option:DATE_AS_STRING=YES", "", "ogr", options)
    rows = {feature.id(): feature.attributes() for feature in twin.getFeatures()}
    keys = source.feature_ids()
    if len(rows) != twin.featureCount() or not rows.keys() >= set(keys):  # Its ids repeat.
        return {}
    return {
        index: [None if is_null(rows[key][index]) else str(rows[key][index]) for key in keys]
        for index in dated
    }


def _dbf_records(path: Path) -> bytes:
    with path.open("rb") as file:
        file.seek(int.from_bytes(file.read(10)[8:], "little"))
        return file.read(_DBF_SAMPLE_BYTES)

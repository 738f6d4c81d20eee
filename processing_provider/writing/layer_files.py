"""Writing one layer to a staged file, and making sure that all of it arrived."""

from __future__ import annotations

import codecs
from collections.abc import Callable
from itertools import islice
from pathlib import Path
from typing import Any

from qgis.core import QgsFeatureSink, QgsVectorFileWriter, QgsVectorLayer
from qgis.PyQt import sip

from ...qanat_engine.translation import tr
from . import formats
from .access import cannot_write
from .content import LayerContent

_BATCH = 2000
_OWN_SIDECARS = {
    ".shp": (
        ".shp",
        ".shx",
        ".dbf",
        ".prj",
        ".qpj",
        ".cpg",
        ".qix",
        ".sbn",
        ".sbx",
        ".idm",
        ".ind",
        ".shp.xml",
    ),
    ".csv": (".csvt",),
    ".gml": (".gfs", ".xsd"),
}
_JOURNALS = ("-wal", "-shm", "-journal")
# These are found by the name before the dot, so pipes.shp and pipes.csv share them.
_SHARED_SIDECARS = (".qml", ".qmd", ".prj")
_DATASETS = (".shp", ".csv", ".gpkg", ".geojson", ".json", ".xlsx", ".fgb", ".gml", ".kml", ".tab", ".tif")


def fill(sink: Any, content: LayerContent, destination: object, check_cancel: Callable[[], None]) -> int:
    """Add the features to a sink, and return their number."""
    features, count = iter(content.features), 0
    while batch := list(islice(features, _BATCH)):
        check_cancel()
        if not sink.addFeatures(batch, QgsFeatureSink.Flag.FastInsert):
            raise cannot_write(destination, sink.lastError())
        count += len(batch)
    if not sink.flushBuffer():
        raise cannot_write(destination, sink.lastError())
    return count


def write_layer_file(
    staged: Path,
    destination: Path,
    layer_name: str,
    content: LayerContent,
    context: Any,
    warn: formats.Warn,
    check_cancel: Callable[[], None],
) -> None:
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName = driver = QgsVectorFileWriter.driverForExtension(destination.suffix)
    options.fileEncoding, options.layerName = "UTF-8", layer_name
    content, options.layerOptions = formats.fit(content, driver, destination, warn)
    if staged.exists():
        options.actionOnExistingFile = QgsVectorFileWriter.ActionOnExistingFile.CreateOrOverwriteLayer
    writer = QgsVectorFileWriter.create(
        str(staged), content.fields, content.wkb_type, content.crs, context.transformContext(), options
    )
    try:
        if writer.hasError() != QgsVectorFileWriter.WriterError.NoError:
            raise cannot_write(destination, writer.errorMessage())
        count = fill(writer, content, destination, check_cancel)
    finally:
        sip.delete(writer)  # Only this closes the file, and a traceback would keep it alive past `del`.
    try:
        # QGIS turns out.json into out.json.geojson.
        for longer in [] if staged.exists() else staged.parent.glob("*.*.geojson"):
            longer.rename(staged)
        complete = _finish_csv(staged) if driver == "CSV" else _holds(staged, layer_name, count)
    except OSError as error:
        raise cannot_write(destination, error.strerror) from error
    if not complete:
        raise cannot_write(destination, tr("not every feature arrived"))


def own_sidecars(path: Path) -> list[Path]:
    return [path.with_name(path.stem + ending) for ending in _OWN_SIDECARS.get(path.suffix.lower(), ())]


def settle_sidecars(staged: Path, destination: Path, warn: formats.Warn) -> list[Path]:
    """The old file's sidecars, which must go. Staged ones that would change a namesake are dropped."""
    suffix = destination.suffix.lower()
    stale = [destination.with_name(destination.name + ending) for ending in _JOURNALS]
    own = _OWN_SIDECARS.get(suffix, ())
    stale += own_sidecars(destination)
    shared = [ending for ending in _SHARED_SIDECARS if ending not in own]
    if not any(destination.with_suffix(other).exists() for other in _DATASETS if other != suffix):
        return stale if suffix == ".gpkg" else stale + [destination.with_suffix(ending) for ending in shared]
    for ending in shared:
        ours, theirs = staged.with_suffix(ending), destination.with_suffix(ending)
        if ours.exists() and (theirs.exists() or ending != ".prj"):
            if ending == ".prj" and ours.read_bytes() != theirs.read_bytes():
                warn(
                    tr(
                        "{sidecar} is another file's and was kept. Check the coordinate system of {file}.",
                        sidecar=theirs.name,
                        file=destination.name,
                    )
                )
            ours.unlink()
    return stale


def _finish_csv(staged: Path) -> bool:
    data = staged.read_bytes()
    if not data.isascii():  # Without the mark, Excel reads it in the local code page.
        staged.write_bytes(codecs.BOM_UTF8 + data)
    return data.endswith(b"\n")


def _holds(staged: Path, layer_name: str, count: int) -> bool:
    if staged.suffix == ".shp" and not staged.exists():
        staged = staged.with_suffix(".dbf")
    source = f"{staged}|layername={layer_name}" if staged.suffix.lower() == ".gpkg" else str(staged)
    options = QgsVectorLayer.LayerOptions(loadDefaultStyle=False)
    options.skipCrsValidation = True
    layer = QgsVectorLayer(source, "", "ogr", options)
    # Some formats cannot be opened when empty, and a workbook's header may count as a row.
    return staged.exists() and (count == 0 or (layer.isValid() and not 0 <= layer.featureCount() < count))

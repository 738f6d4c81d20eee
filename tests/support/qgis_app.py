"""A headless QGIS with the plugin loaded, for tests and benchmarks."""

import atexit
import functools
import os
import sys
from pathlib import Path

from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsFeature,
    QgsGeometry,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QSize, QVariant


@functools.cache
def start():
    """Start QGIS once. The plugin is then importable as `qanat`."""
    profile = Path(os.environ["QGIS_CUSTOM_CONFIG_PATH"], "profiles", "default")
    app = QgsApplication([], True, str(profile))
    app.initQgis()
    # As QGIS Desktop does when it ends. Left full, these caches are freed after PROJ, which can crash.
    for cached in (QgsCoordinateReferenceSystem, QgsCoordinateTransform):
        atexit.register(cached.invalidateCache)
    sys.path += [str(profile / "python" / "plugins"), str(Path(app.pkgDataPath(), "python", "plugins"))]
    import qanat
    from processing.core.Processing import Processing

    Processing.initialize()
    plugin = qanat.classFactory(None)
    plugin.initProcessing()
    return app, plugin


class Log(QgsProcessingFeedback):
    """Feedback that remembers what it was told."""

    def __init__(self):
        super().__init__(False)
        self.warnings, self.infos = [], []

    def pushWarning(self, text):
        self.warnings.append(text)

    def pushInfo(self, text):
        self.infos.append(text)


def run(algorithm, feedback=None, **parameters):
    """Run `qanat:ALGORITHM`. OUTPUT defaults to memory; a failure raises QgsProcessingException."""
    import processing

    context = QgsProcessingContext()
    context.setProject(QgsProject.instance())
    parameters.setdefault("OUTPUT", "TEMPORARY_OUTPUT")
    parameters = {
        name: str(value) if isinstance(value, Path) else value for name, value in parameters.items()
    }
    name = algorithm if ":" in algorithm else f"qanat:{algorithm}"
    return processing.run(name, parameters, feedback=feedback or Log(), context=context)


def memory_layer(columns, wkts=None, geometry="LineString", crs="EPSG:32639", name="layer"):
    """A layer from lists of cells by field name, with optional WKT geometries."""
    from qanat.processing_provider.fields import make_field

    layer = QgsVectorLayer(f"{geometry}?crs={crs}" if wkts is not None else "None", name, "memory")
    kinds = {field: _kind(cells) for field, cells in columns.items()}
    layer.dataProvider().addAttributes([make_field(field, kind) for field, kind in kinds.items()])
    layer.updateFields()
    features = []
    for row in range(len(wkts if wkts is not None else next(iter(columns.values())))):
        feature = QgsFeature(layer.fields())
        feature.setAttributes([cells[row] for cells in columns.values()])
        if wkts is not None and wkts[row]:
            feature.setGeometry(QgsGeometry.fromWkt(wkts[row]))
        features.append(feature)
    assert layer.dataProvider().addFeatures(features)[0]
    layer.updateExtents()
    return layer


def _kind(cells):
    types = {type(cell) for cell in cells}
    return "text" if str in types else "real" if float in types else "integer"


def open_layer(source):
    layer = source if isinstance(source, QgsVectorLayer) else QgsVectorLayer(str(source), Path(source).stem)
    assert layer.isValid(), source
    return layer


def column(source, field):
    """A field's values, with None for NULL."""
    cells = [feature[field] for feature in open_layer(source).getFeatures()]
    return [None if isinstance(cell, QVariant) else cell for cell in cells]


def render(layers, path=None, size=(1100, 800)):
    """Draw the layers, first on top, and return the image."""
    settings = QgsMapSettings()
    settings.setLayers(layers)
    settings.setDestinationCrs(layers[0].crs())
    settings.setOutputSize(QSize(*size))
    settings.setExtent(layers[0].extent().buffered(layers[0].extent().width() / 30))
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    if path:
        job.renderedImage().save(str(path))
    return job.renderedImage()

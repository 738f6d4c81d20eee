"""Judgements to and from files, and weights into the project."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsFeature, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QIODevice, QSaveFile

from ...processing_provider.algorithm import QanatAlgorithm
from ...processing_provider.fields import make_field
from ...processing_provider.presenting.presentation import Presentation
from ...processing_provider.presenting.provenance import Provenance
from ...processing_provider.run import Run
from ...processing_provider.writing.access import cannot_write
from ...qanat_engine.consequence import ahp, requests
from ...qanat_engine.translation import tr
from .judgements import Judgements


class ReadJudgements(QanatAlgorithm[requests.ReadJudgements]):
    REQUEST = requests.ReadJudgements

    def analyse(self, run: Run, request: requests.ReadJudgements) -> None:
        run.outputs.results.update(run.engine(request).values)


def save(judgements: Judgements, path: Path) -> None:
    """An earlier file stays as it was unless the whole new one is written."""
    data = judgements.as_csv().encode("utf-8-sig")
    file = QSaveFile(str(path))
    if not (file.open(QIODevice.OpenModeFlag.WriteOnly) and file.write(data) == len(data) and file.commit()):
        raise cannot_write(path, file.errorString())


def add_weights(judgements: Judgements) -> QgsVectorLayer:
    """Add a table like the result of `qanat:ahp` to the top of the project."""
    result = ahp.priorities(judgements.matrix)
    layer = QgsVectorLayer("None", tr("Weights"), "memory")
    layer.dataProvider().addAttributes([make_field("criterion", "text"), make_field("weight", "real")])
    layer.updateFields()
    for row in zip(judgements.names, result.weights):
        feature = QgsFeature(layer.fields())
        feature.setAttributes(list(row))
        layer.dataProvider().addFeatures([feature])
    names = judgements.names
    pairs = (
        f"{names[i]}:{names[j]}={row[j]:g}"
        for i, row in enumerate(judgements.matrix)
        for j in range(len(row))
        if row[j] > 1
    )
    settings = {"MATRIX": " ".join(pairs), "CR": f"{result.consistency_ratio:.4f}"}
    aliases = {"criterion": tr("Criterion"), "weight": tr("Weight (0 to 1)")}
    Presentation(None, aliases, Provenance("ahp-editor", tr("AHP editor"), settings)).apply(layer)
    QgsProject.instance().addMapLayer(layer, False)
    QgsProject.instance().layerTreeRoot().insertLayer(0, layer)
    return layer

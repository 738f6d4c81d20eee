"""Telling results apart in a project: each gets its own name and palette, and hides the one it covers."""

from __future__ import annotations

import itertools

from qgis.core import QgsProject, QgsRuleBasedRenderer, QgsVectorLayer
from qgis.PyQt.QtGui import QColor

from ...qanat_engine.classes import CLASS_COLOURS
from . import provenance
from .styles import UNTICKED

# Each grows steadily darker, like the classes of risk, which keep the reports' colours.
_BLUES = ("#c6dbef", "#86bcdc", "#4292c6", "#1361a9", "#08306b")
_PURPLES = ("#d9d4ea", "#b1a6d4", "#8a72bb", "#65409b", "#3f007d")
_GREENS = ("#cde8c4", "#8fce8a", "#45a65a", "#16753a", "#00441b")
_BROWNS = ("#eddcb9", "#d9b36f", "#b87d2e", "#87500d", "#543005")
_PALETTES = {
    **dict.fromkeys(("inspections", "condition", "pof", "applypof", "breakrate", "applybreakrate"), _BLUES),
    **dict.fromkeys(("proximity", "roadgrade", "attributegrade", "cof", "shutoff", "outage"), _PURPLES),
    **dict.fromkeys(("actions", "renewalplan", "timing"), _GREENS),
    **dict.fromkeys(("criticality", "gra"), _BROWNS),
}


def recolour(layer: QgsVectorLayer, algorithm: str) -> None:
    """Probability is blue, consequence purple, work green and flooding brown."""
    colours = dict(zip(CLASS_COLOURS, _PALETTES.get(algorithm.removeprefix("qanat:"), ())))
    if isinstance(layer.renderer(), QgsRuleBasedRenderer):
        renderer = layer.renderer().clone()  # A legend follows a new renderer, and not a changed one.
        for symbol in filter(None, (rule.symbol() for rule in renderer.rootRule().children())):
            if symbol.color().name() in colours:
                symbol.setColor(QColor(colours[symbol.color().name()]))
        layer.setRenderer(renderer)


def make_room(layer: QgsVectorLayer, leads: bool = True) -> None:
    """For a result that QGIS has just added to the project. Only a run's main one opens its legend."""
    root = QgsProject.instance().layerTreeRoot()
    if own := root.findLayer(layer.id()):
        own.setExpanded(False)  # The legend has just grown from one symbol to several classes.
        own.setExpanded(leads)
        own.setItemVisibilityChecked(not layer.customProperty(UNTICKED))
    nodes = [node for node in root.findLayers() if node.layer() not in (None, layer)]
    taken = {node.name() for node in nodes}
    names = itertools.chain([layer.name()], (f"{layer.name()} ({number})" for number in itertools.count(2)))
    layer.setName(next(name for name in names if name not in taken))
    for node in nodes:
        if (
            not layer.customProperty(UNTICKED)
            and _is_result(node.layer())
            and _same_features(node.layer(), layer)
        ):
            node.setItemVisibilityChecked(False)
            node.setExpanded(False)


def _is_result(layer: QgsVectorLayer) -> bool:
    made_by = layer.metadata().keywords(provenance.ALGORITHM)
    return bool(made_by) and made_by != ["qanat:sampledata"]


def _same_features(old: QgsVectorLayer, new: QgsVectorLayer) -> bool:
    alike = (old.geometryType(), old.featureCount(), old.crs()) == (
        new.geometryType(),
        new.featureCount(),
        new.crs(),
    )
    return alike and new.isSpatial() and old.extent().toString(3) == new.extent().toString(3)

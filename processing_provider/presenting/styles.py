"""Colour-blind-safe styles with legends in words. Features without a value are drawn grey, never hidden."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from qgis.core import QgsExpression, QgsFeatureRequest, QgsRuleBasedRenderer, QgsSymbol, QgsVectorLayer
from qgis.PyQt.QtGui import QColor

from ...qanat_engine.classes import CLASS_COLOURS, CLASS_WIDTHS_MM, NO_VALUE_COLOUR, class_words
from ...qanat_engine.translation import tr
from ..fields import is_null

Style = Callable[[QgsVectorLayer], None]
UNTICKED = "qanat/unticked"
_CLOSE_SCALE = 5000


def rules(classes: Sequence[tuple[str, str]], otherwise: str = "") -> Style:
    """One class per (expression, label), from least to most urgent."""

    def apply(layer: QgsVectorLayer) -> None:
        root = QgsRuleBasedRenderer.Rule(None)
        for index, (expression, label) in reversed(list(enumerate(classes))):
            step = round(4 * index / (len(classes) - 1)) if len(classes) > 1 else 2
            symbol = _symbol(layer, CLASS_COLOURS[step], CLASS_WIDTHS_MM[step])
            symbol.symbolLayer(0).setRenderingPass(step + 1)
            root.appendChild(QgsRuleBasedRenderer.Rule(symbol, 0, 0, expression, label))
        grey = _symbol(layer, NO_VALUE_COLOUR, 0.2)
        root.appendChild(QgsRuleBasedRenderer.Rule(grey, 0, 0, "ELSE", otherwise or tr("No value"), "", True))
        layer.setRenderer(QgsRuleBasedRenderer(root))

    return apply


def categories(field: str, labels: Mapping[Any, str], otherwise: str = "") -> Style:
    """One class per value of `field`, from least to most urgent."""
    column = QgsExpression.quotedColumnRef(field)
    classes = [(f"{column} = {QgsExpression.quotedValue(value)}", label) for value, label in labels.items()]
    return rules(classes, otherwise)


def ranges(field: str, cuts: Sequence[float], labels: Sequence[str], otherwise: str = "") -> Style:
    """Classes between rising `cuts`, with one more label than cuts. A value on a cut goes below it."""
    column = QgsExpression.quotedColumnRef(field)
    classes = []
    for index, label in enumerate(labels):
        tests = [f"{column} > {cuts[index - 1]!r}"] if index else [f"{column} IS NOT NULL"]
        tests += [f"{column} <= {cuts[index]!r}"] if index < len(cuts) else []
        classes.append((" AND ".join(tests), label))
    return rules(classes, otherwise)


def graduated(field: str, otherwise: str = "") -> Style:
    """Up to five classes that single out the highest values: cut at 40, 70, 85 and 95% of the features."""

    def apply(layer: QgsVectorLayer) -> None:
        request = QgsFeatureRequest().setFlags(QgsFeatureRequest.Flag.NoGeometry)
        request.setSubsetOfAttributes([field], layer.fields())
        cells = (feature[field] for feature in layer.getFeatures(request))
        values = sorted(float(cell) for cell in cells if not is_null(cell) and cell != "") or [0.0]
        quantiles = {values[int(share * (len(values) - 1))] for share in (0.4, 0.7, 0.85, 0.95)}
        cuts = sorted(quantiles - {values[-1]})
        edges, words = [values[0], *cuts, values[-1]], list(class_words().values())
        labels = [
            f"{words[round(4 * i / len(cuts))] if cuts else tr('All alike')} ({_short(low)} – {_short(high)})"
            for i, (low, high) in enumerate(zip(edges, edges[1:]))
        ]
        ranges(field, cuts, labels, otherwise)(layer)

    return apply


def grades(name: str) -> Style:
    """Each pipe in the colour of the highest grade that it touches."""
    high, medium, low = (f'"{name.strip()}_{end}"' for end in "hml")
    return rules(
        [
            (f"{high} + {medium} + {low} = 0", tr("None")),
            (f"{high} + {medium} = 0 AND {low} > 0", tr("Low")),
            (f"{high} = 0 AND {medium} > 0", tr("Medium")),
            (f"{high} > 0", tr("High")),
        ]
    )


def risk_classes() -> Style:
    return categories("risk_class", class_words(), tr("Not ranked"))


def plain(colour: str, width_mm: float = 0.3) -> Style:
    """One symbol, for a context layer."""
    return lambda layer: layer.renderer().setSymbol(_symbol(layer, colour, width_mm))


def close_up(style: Style) -> Style:
    """For points along the pipes, which would bury them on a map of the whole town."""

    def apply(layer: QgsVectorLayer) -> None:
        style(layer)
        layer.setMinimumScale(_CLOSE_SCALE)
        layer.setMaximumScale(0)
        layer.setScaleBasedVisibility(True)

    return apply


def unticked(style: Style) -> Style:
    """For a further layer that would cover the main one. It is loaded, but switched off."""

    def apply(layer: QgsVectorLayer) -> None:
        style(layer)
        layer.setCustomProperty(UNTICKED, 1)

    return apply


def _short(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def _symbol(layer: QgsVectorLayer, colour: str, width_mm: float) -> QgsSymbol:
    symbol = QgsSymbol.defaultSymbol(layer.geometryType())
    symbol.setColor(QColor(colour))
    if hasattr(symbol, "setWidth"):
        symbol.setWidth(width_mm)
    elif hasattr(symbol, "setSize"):
        symbol.setSize(0.6 + 2.6 * width_mm)
    else:
        symbol.symbolLayer(0).setStrokeColor(QColor(colour).darker(115))
    return symbol

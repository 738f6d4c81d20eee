"""A plan's atlas: a QGIS print layout with a sheet for each project, printed to a PDF file."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from qgis.core import (
    Qgis,
    QgsCoordinateReferenceSystem,
    QgsLayoutExporter,
    QgsLayoutFrame,
    QgsLayoutItemAttributeTable,
    QgsLayoutItemLabel,
    QgsLayoutItemMap,
    QgsLayoutItemScaleBar,
    QgsLayoutTableColumn,
    QgsLineSymbol,
    QgsMemoryProviderUtils,
    QgsPalLayerSettings,
    QgsPrintLayout,
    QgsProject,
    QgsRuleBasedRenderer,
    QgsScaleBarSettings,
    QgsTextFormat,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QMarginsF, QRectF, Qt
from qgis.PyQt.QtGui import QColor, QFont, QPageLayout, QPageSize, QPainter, QPdfWriter

from ...qanat_engine.renewal.requests import PIPES_ON_A_SHEET
from ...qanat_engine.translation import RIGHT_TO_LEFT, language, tr
from ..writing import content

_OWN = "\"project\" = attribute(@atlas_feature, 'project')"
_SHAPES = {"sheets": "Polygon", "pipes": "MultiLineString", "streets": "MultiLineString"}
# The engine's coordinates are true metres about the network. Any metric system draws them as they are.
_METRES = "EPSG:3857"
_DOTS_PER_INCH = 300


class Atlas:
    """Make and use it on the main thread, since a layout is a graphics scene."""

    def __init__(self, tables: Mapping[str, Any], path: Path) -> None:
        self._project = QgsProject()
        self._project.setEllipsoid("NONE")
        layers = {name: _layer(tables[name], shape) for name, shape in _SHAPES.items() if name in tables}
        self._project.addMapLayers(list(layers.values()))
        self._layout = _lay_out(self._project, layers)
        self._layout.atlas().beginRender()
        self._writer = QPdfWriter(str(path))
        self._writer.setResolution(_DOTS_PER_INCH)
        self._writer.setTitle(tr("Renewal plan"))
        page = QPageSize(QPageSize.PageSizeId.A4)
        self._writer.setPageLayout(QPageLayout(page, QPageLayout.Orientation.Landscape, QMarginsF()))
        self._painter = QPainter(self._writer)

    def print_sheet(self, index: int) -> None:
        if index:
            self._writer.newPage()
        self._layout.atlas().seekTo(index)
        QgsLayoutExporter(self._layout).renderPage(self._painter, 0)

    def close(self) -> None:
        self._painter.end()
        self._layout.atlas().endRender()
        # In this order, and here, so that no other thread's garbage collection frees them.
        del self._painter, self._writer, self._layout, self._project


def add_places(sheets: dict[str, Any], place: Callable[[int], str]) -> None:
    """Give each sheet the coordinates of its project's riskiest pipe, from that pipe's row of the input."""
    rows = next(column["values"] for column in sheets["columns"] if column["name"] == "row")
    sheets["columns"].append({"name": "place", "alias": "", "kind": "text", "values": list(map(place, rows))})


def _layer(table: dict[str, Any], shape: str) -> QgsVectorLayer:
    made = content.new_table(table, shape, QgsCoordinateReferenceSystem(_METRES))
    layer = QgsMemoryProviderUtils.createMemoryLayer(shape, made.fields, made.wkb_type, made.crs)
    features = list(made.features)
    for feature in features:
        if QgsWkbTypes.geometryType(feature.geometry().wkbType()) != layer.geometryType():
            feature.clearGeometry()
    layer.dataProvider().addFeatures(features)
    layer.dataProvider().createSpatialIndex()
    return layer


def _lay_out(project: QgsProject, layers: Mapping[str, QgsVectorLayer]) -> QgsPrintLayout:
    layout = QgsPrintLayout(project)
    layout.initializeDefaults()
    layout.renderContext().setDpi(_DOTS_PER_INCH)
    layout.renderContext().setTextRenderFormat(Qgis.TextRenderFormat.AlwaysText)
    layout.atlas().setCoverageLayer(layers["sheets"])
    layout.atlas().setEnabled(True)
    _add_map(layout, layers)
    _add_label(layout, '[% "title" %]', QRectF(10, 8, 175, 10), 18, bold=True)
    _add_label(layout, '[% "utility" %]', QRectF(190, 11, 97, 7), 11)
    _add_label(layout, '[% "facts" %]', QRectF(190, 20, 97, 42), 10)
    _add_label(layout, '[% "doubts" %]', QRectF(10, 189, 277, 16), 8, bold=True).setFontColor(
        QColor("#b3254e")
    )
    key = tr("Red: this project. Orange: other projects. Blue: pipes with no work planned. North is up.")
    _add_label(layout, f'{key} [% "place" %]', QRectF(10, 183, 277, 5), 8)
    _add_table(layout, layers["pipes"], QRectF(190, 63, 97, 119))
    return layout


def _add_map(layout: QgsPrintLayout, layers: Mapping[str, QgsVectorLayer]) -> None:
    others = '"project" IS NOT NULL'
    _style(
        layers["pipes"],
        [("", "#56b4e9", 0.3), (others, "#e69f00", 0.8), (_OWN, "#b3254e", 1.4)],
        "pipe",
        _OWN,
    )
    if "streets" in layers:
        _style(layers["streets"], [("", "#dedede", 3.0)], "name", "TRUE")
    item = QgsLayoutItemMap(layout)
    item.attemptSetSceneRect(QRectF(10, 20, 175, 162))
    item.setCrs(layers["sheets"].crs())
    item.setLayers([layers[name] for name in ("pipes", "streets") if name in layers])
    item.setKeepLayerSet(True)
    item.zoomToExtent(layers["sheets"].extent())
    item.setFrameEnabled(True)
    item.setAtlasDriven(True)
    item.setAtlasMargin(0)
    layout.addLayoutItem(item)
    bar = QgsLayoutItemScaleBar(layout)
    bar.setLinkedMap(item)
    bar.setStyle("Line Ticks Up")
    bar.setUnitLabel("m")
    bar.setNumberOfSegmentsLeft(0)
    bar.setSegmentSizeMode(QgsScaleBarSettings.SegmentSizeMode.SegmentSizeFitWidth)
    bar.setMinimumBarWidth(20)
    bar.setMaximumBarWidth(55)
    bar.setTextFormat(_text_format(8))
    bar.setBackgroundEnabled(True)
    layout.addLayoutItem(bar)
    bar.attemptSetSceneRect(QRectF(12, 168, 40, 12))


def _style(layer: QgsVectorLayer, rules: list[tuple[str, str, float]], label: str, labelled: str) -> None:
    """Later rules are drawn over earlier ones."""
    root = QgsRuleBasedRenderer.Rule(None)
    for level, (test, colour, width) in enumerate(rules):
        symbol = QgsLineSymbol.createSimple({"color": colour, "width": str(width), "capstyle": "round"})
        symbol.symbolLayer(0).setRenderingPass(level)
        root.appendChild(QgsRuleBasedRenderer.Rule(symbol, 0, 0, test))
    layer.setRenderer(QgsRuleBasedRenderer(root))
    settings = QgsPalLayerSettings()
    settings.fieldName, settings.isExpression = f'if({labelled}, "{label}", NULL)', True
    settings.placement, settings.dist, settings.mergeLines = QgsPalLayerSettings.Placement.Line, 1.2, True
    settings.setFormat(_text_format(7.5))
    layer.setLabeling(QgsVectorLayerSimpleLabeling(settings))
    layer.setLabelsEnabled(True)


def _add_label(layout: QgsPrintLayout, text: str, place: QRectF, points: float, bold: bool = False) -> Any:
    """Users' text reaches it only as a field's value, which is never run as an expression."""
    label = QgsLayoutItemLabel(layout)
    label.setText(text)
    label.setFont(_font(points, bold))
    label.setHAlign(
        Qt.AlignmentFlag.AlignRight if language() in RIGHT_TO_LEFT else Qt.AlignmentFlag.AlignLeft
    )
    layout.addLayoutItem(label)
    label.attemptSetSceneRect(place)
    return label


def _add_table(layout: QgsPrintLayout, pipes: QgsVectorLayer, place: QRectF) -> None:
    table = QgsLayoutItemAttributeTable.create(layout)
    table.setVectorLayer(pipes)
    columns = []
    headings = {"pipe": tr("Pipe"), "work": tr("Work"), "length": tr("Length (m)"), "cost": tr("Cost")}
    for (field, heading), width in zip(headings.items(), (26, 21, 20, 22)):
        column = QgsLayoutTableColumn(heading)
        column.setAttribute(field)
        column.setWidth(width)
        if field in ("length", "cost"):
            column.setHAlignment(Qt.AlignmentFlag.AlignRight)
        columns.append(column)
    table.setColumns(columns)
    table.setFeatureFilter(_OWN)
    table.setFilterFeatures(True)
    table.setMaximumNumberOfFeatures(PIPES_ON_A_SHEET)
    table.setGridStrokeWidth(0.1)
    table.setCellMargin(0.8)
    table.setHeaderTextFormat(_text_format(8, bold=True))
    table.setContentTextFormat(_text_format(8))
    layout.addMultiFrame(table)
    frame = QgsLayoutFrame(layout, table)
    frame.attemptSetSceneRect(place)
    table.addFrame(frame)


def _font(points: float, bold: bool) -> QFont:
    font = QFont()
    font.setPointSizeF(points)
    font.setBold(bold)
    return font


def _text_format(points: float, bold: bool = False) -> QgsTextFormat:
    return QgsTextFormat.fromQFont(_font(points, bold))

"""The dock that lists ranked assets, zooms to one and explains it."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsCsException, QgsGeometry, QgsProject, QgsRectangle, QgsVectorLayer
from qgis.gui import QgsDockWidget, QgsFilterLineEdit, QgsHighlight, QgsMapCanvas
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtWidgets import (
    QComboBox,
    QHBoxLayout,
    QSplitter,
    QTableView,
    QTextBrowser,
    QVBoxLayout,
    QWidget,
)

from ...qanat_engine.translation import tr
from ..widgets import paragraph, right_to_left, set_direction
from .explanation import Explainer
from .heading import Heading
from .rankings import Ranking, Row, ranked_rows, rankings_of
from .shutoff import ShutOffMarks
from .table import RankedRows

_HIGHLIGHT_COLOUR = "#00b7ff"
_CLOSEST_SCALE, _HEADING_PIXELS = 2500, 130


class ResultsPanel(QgsDockWidget):
    """It highlights but never selects, since a selection would limit the next analysis."""

    def __init__(self, canvas: QgsMapCanvas, parent: QWidget | None = None) -> None:
        super().__init__(tr("Qanat results"), parent)
        self.setObjectName("QanatResults")
        self._canvas = canvas
        self._layer: QgsVectorLayer | None = None
        self._rankings: list[Ranking] = []
        self._rows: list[Row] = []
        self._explainer: Explainer | None = None
        self._highlight: QgsHighlight | None = None
        self.shutoff = ShutOffMarks(canvas)
        self._zooming = True
        self._soon = QTimer(self)  # Many changes in a row cause one reading.
        self._soon.setSingleShot(True)
        self._soon.timeout.connect(self._list_layers)
        self.setWidget(self._make_widgets())
        self.layers.activated.connect(lambda _: self._use_chosen_layer())
        self.ranking.activated.connect(lambda _: self._read())
        self.search.textChanged.connect(lambda _: self._filter())
        # Not the current row: Qt makes the first one current whenever a closing dialog hands over the focus.
        self.table.selectionModel().selectionChanged.connect(self._selection_moved)
        self.table.clicked.connect(lambda index: self._pick(index.row()))
        self.openedStateChanged.connect(self._opened_or_closed)
        QgsProject.instance().layersAdded.connect(self._changed)
        QgsProject.instance().layersWillBeRemoved["QStringList"].connect(self._removing)

    def _make_widgets(self) -> QWidget:
        self.layers, self.ranking, self.search = QComboBox(), QComboBox(), QgsFilterLineEdit()
        for box in (self.layers, self.ranking):
            box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
            box.setMinimumContentsLength(14)
        self.layers.setToolTip(tr("Layer"))
        self.ranking.setToolTip(tr("Ranked by"))
        self.heading = Heading()
        self.search.setPlaceholderText(tr("Find an id or a reason"))
        self.summary, self.why = paragraph(), QTextBrowser()
        self.why.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.model, self.table = RankedRows(), QTableView()
        self.table.setModel(self.model)
        self.table.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.table.setSelectionMode(QTableView.SelectionMode.SingleSelection)
        self.table.setWordWrap(False)
        self.table.verticalHeader().hide()
        self.table.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        self.table.horizontalHeader().setStretchLastSection(True)
        self.table.horizontalHeader().setResizeContentsPrecision(50)
        side = Qt.AlignmentFlag.AlignRight if right_to_left() else Qt.AlignmentFlag.AlignLeft
        self.table.horizontalHeader().setDefaultAlignment(side | Qt.AlignmentFlag.AlignAbsolute)
        self.table.horizontalHeader().setTextElideMode(Qt.TextElideMode.ElideRight)
        splitter = QSplitter(Qt.Orientation.Vertical)
        splitter.addWidget(self.table)
        splitter.addWidget(self.why)
        splitter.setSizes([1100, 900])
        splitter.setChildrenCollapsible(False)
        body = QWidget()
        set_direction(body)
        stack = QVBoxLayout(body)
        stack.setContentsMargins(4, 4, 4, 4)
        stack.setSpacing(4)
        for widgets in ((self.layers, self.ranking), (self.heading,), (self.search, *self.heading.buttons)):
            line = QHBoxLayout()
            stack.addLayout(line)
            for widget in widgets:
                line.addWidget(widget)
        stack.addWidget(splitter, 1)
        stack.addWidget(self.summary)
        return body

    def show_layer(self, layer: QgsVectorLayer) -> None:
        self.setUserVisible(True)
        self._list_layers(layer.id())

    def release(self) -> None:
        """Let go of the project and the map, before the plugin unloads."""
        self._soon.stop()
        self.openedStateChanged.disconnect(self._opened_or_closed)
        QgsProject.instance().layersAdded.disconnect(self._changed)
        QgsProject.instance().layersWillBeRemoved["QStringList"].disconnect(self._removing)
        self._watch(None)

    def _opened_or_closed(self, opened: bool) -> None:
        self._changed() if opened else self._watch(None)

    def _changed(self, *_: Any) -> None:
        if not self.isHidden():
            self._soon.start(50)

    def _removing(self, layer_ids: list[str]) -> None:
        if self._layer is not None and self._layer.id() in layer_ids:
            self._watch(None)
        self._changed()

    def _edited(self) -> None:
        self._rankings = []
        self._changed()

    def _list_layers(self, wanted: str = "") -> None:
        self._soon.stop()
        wanted = wanted or self.layers.currentData()
        self.layers.clear()
        for node in QgsProject.instance().layerTreeRoot().findLayers():
            if rankings_of(node.layer()):
                self.layers.addItem(node.layer().name(), node.layerId())
        self.layers.setCurrentIndex(max(self.layers.findData(wanted), 0))
        if not (self._rankings and self._layer and self._layer.id() == self.layers.currentData()):
            self._use_chosen_layer()

    def _use_chosen_layer(self) -> None:
        layer = QgsProject.instance().mapLayer(self.layers.currentData() or "")
        kept = self.ranking.currentText() if layer is self._layer else ""
        self._watch(layer)
        self._rankings = rankings_of(layer)
        self.ranking.clear()
        self.ranking.addItems([ranking.title for ranking in self._rankings])
        self.ranking.setCurrentIndex(max(self.ranking.findText(kept), 0))
        self._read()

    def _watch(self, layer: QgsVectorLayer | None) -> None:
        for signal, slot in self._connections():
            signal.disconnect(slot)
        self._layer, self._rankings, self._rows, self._explainer = layer, [], [], None
        self.model.replace([], [])
        self.heading.describe(None, None)
        self._mark(None)
        for signal, slot in self._connections():
            signal.connect(slot)

    def _connections(self) -> list[tuple[Any, Any]]:
        layer = self._layer
        if layer is None or sip.isdeleted(layer):
            return []
        edits = (layer.dataChanged, layer.subsetStringChanged, layer.updatedFields, layer.editingStopped)
        follow = [(layer.selectionChanged, self._follow_selection), (layer.nameChanged, self._changed)]
        return [*follow, *((signal, self._edited) for signal in edits)]

    def _read(self) -> None:
        self._explainer = None
        self._mark(None)
        self.why.clear()
        if self._layer is None or not self._rankings:
            self.summary.setText(tr("No layer holds a ranking yet. Run an analysis from the Qanat menu."))
            return
        self._rows = ranked_rows(self._layer, self._rankings[self.ranking.currentIndex()])
        self.heading.describe(self._layer, self._rankings[self.ranking.currentIndex()])
        text = tr(
            "{count} of {total} assets are ranked.", count=len(self._rows), total=self._layer.featureCount()
        )
        self.summary.setText(text)
        self.why.setPlainText(tr("Click an asset to zoom to it and see why it ranks there."))
        self._filter()

    def _filter(self) -> None:
        if self._layer is None or not self._rankings:
            return
        ranking, wanted = self._rankings[self.ranking.currentIndex()], self.search.text().strip().casefold()
        indices = (self._layer.fields().lookupField(name) for name in (ranking.value, ranking.reason) if name)
        titles = [self._layer.attributeDisplayName(index) for index in indices if index >= 0]
        rows = [row for row in self._rows if wanted in f"{row.name}\n{row.reason}".casefold()]
        self.model.replace(rows, [tr("Rank"), tr("Id"), *titles])
        for column in range(self.model.columnCount() - 1):
            self.table.resizeColumnToContents(column)
            # A long heading gives way to the reason.
            widest = max(self.table.sizeHintForColumn(column), _HEADING_PIXELS)
            self.table.setColumnWidth(column, min(self.table.columnWidth(column), widest))

    def _selection_moved(self, selected: Any, _: Any) -> None:
        if selected.indexes():
            self._pick(selected.indexes()[0].row())

    def _pick(self, place: int) -> None:
        if self._layer is None or not self._rankings or place < 0:
            return
        row = self.model.rows[place]
        self._explainer = self._explainer or Explainer(
            self._layer, self._rankings[self.ranking.currentIndex()]
        )
        feature = self._layer.getFeature(row.feature_id)
        shape = feature.geometry()
        self._mark(None if shape.isEmpty() else shape)
        legend = self.shutoff.show(self._layer, feature)
        self.why.setHtml(self._explainer.html(row, len(self._rows), legend))
        if self._zooming and not shape.isEmpty():
            self._zoom(shape)

    def _zoom(self, shape: QgsGeometry) -> None:
        try:  # Not its box: QGIS cannot reproject the flat box of a pipe that runs due east.
            shape.transform(self._canvas.mapSettings().layerTransform(self._layer))
        except QgsCsException:
            return
        box = shape.boundingBox()
        box.combineExtentWith(self.shutoff.extent() or box)
        side = 3 * max(box.width(), box.height())
        if side:
            self._canvas.setExtent(QgsRectangle.fromCenterAndSize(box.center(), side, side))
        else:
            self._canvas.setCenter(box.center())
        if not side or self._canvas.scale() < _CLOSEST_SCALE:
            self._canvas.zoomScale(_CLOSEST_SCALE)
        self._canvas.refresh()

    def _mark(self, shape: Any) -> None:
        self.shutoff.clear()
        if self._highlight is not None and not sip.isdeleted(self._highlight):
            sip.delete(self._highlight)
        self._highlight = None
        if shape is not None:
            colour = QColor(_HIGHLIGHT_COLOUR)
            colour.setAlpha(110)
            self._highlight = QgsHighlight(self._canvas, shape, self._layer)
            self._highlight.setColor(colour)
            self._highlight.setWidth(16)

    def _follow_selection(self, *_: Any) -> None:
        """An asset that is selected on the map is explained without moving the map."""
        if self._layer is None or self._layer.selectedFeatureCount() != 1:
            return
        (feature_id,) = self._layer.selectedFeatureIds()
        self.search.clear()
        places = [place for place, row in enumerate(self.model.rows) if row.feature_id == feature_id]
        self._zooming = False
        if places:
            self.table.setCurrentIndex(self.model.index(places[0], 0))
        else:
            self.table.setCurrentIndex(self.model.index(-1, -1))
            self._mark(None)
            self.why.setPlainText(tr("The selected asset is not ranked."))
        self._zooming = True

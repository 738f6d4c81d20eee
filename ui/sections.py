"""A dialog's widgets in titled groups and two columns, so that a first run needs no scrolling."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from qgis.gui import QgsCollapsibleGroupBoxBasic
from qgis.PyQt.QtCore import QEvent, QObject, Qt
from qgis.PyQt.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDoubleSpinBox,
    QGridLayout,
    QGroupBox,
    QHBoxLayout,
    QLabel,
    QScrollArea,
    QSizePolicy,
    QSplitter,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from ..qanat_engine.translation import tr
from .guessing import is_advanced, is_optional

Groups = dict[str, list[Any]]
_LABEL_LETTERS, _ONE_COLUMN_ROWS, _HELP_PIXELS = 27, 8, 260
_SHORT_MODEL_STEPS, _LARGE = 3, 1000


def regroup(dialog: Any) -> None:
    """Processing stacks each label above its widget, in one column. The widgets themselves stay its own."""
    algorithm = dialog.algorithm()
    parameters = [item for item in algorithm.parameterDefinitions() if dialog.wrapper(item.name())]
    scroll = dialog.wrapper(parameters[0].name()).wrappedWidget()
    while scroll is not None and not isinstance(scroll, QScrollArea):  # The innermost: newer QGIS has two.
        scroll = scroll.parentWidget()
    if scroll is None:  # A later QGIS may build its panel otherwise.
        return
    rare = [item for item in parameters if _is_rare(item)]
    usual = _usual_groups([item for item in parameters if item not in rare])
    columns = 1 if len(parameters) - len(rare) <= _ONE_COLUMN_ROWS else 2
    body = QWidget()
    stack = QVBoxLayout(body)
    stack.setContentsMargins(0, 0, 4, 0)
    stack.setSpacing(2)
    stack.addLayout(_columns(usual, columns, dialog.wrapper))
    if rare:
        more = QgsCollapsibleGroupBoxBasic(tr("Advanced parameters"))
        more.setLayout(_columns(_rare_groups(algorithm, rare), columns, dialog.wrapper))
        more.setCollapsed(True)
        stack.addWidget(more)
    stack.addStretch()
    emptied = scroll.takeWidget()
    emptied.setParent(scroll)  # The panel still points into it.
    emptied.hide()
    scroll.setWidget(body)
    _resize(dialog, columns)


def _is_rare(parameter: Any) -> bool:
    if not parameter.isDestination():
        return is_advanced(parameter)
    # A long model's layers and reports open by themselves. A work list or atlas is for a user to place.
    of_long_model = len(getattr(parameter.algorithm(), "childAlgorithms", dict)()) > _SHORT_MODEL_STEPS
    if parameter.defaultFileExtension() in ("xlsx", "pdf"):
        return False
    return of_long_model or not parameter.createByDefault()


def _layer_of(parameter: Any) -> str:
    return parameter.parentLayerParameterName() if parameter.type() == "field" else parameter.name()


def _usual_groups(parameters: list[Any]) -> Groups:
    """Each layer with its fields, then the layers and files that have none, settings and results."""
    with_fields = {_layer_of(item) for item in parameters if item.type() == "field"}
    titles = {item.name(): item.description() for item in parameters if item.name() in with_fields}
    groups: Groups = {}
    for item in parameters:
        if item.isDestination() or item.name() == "UTILITY":
            title = tr("Results")
        elif item.type() in ("source", "vector", "file", "multilayer"):
            title = tr("Inputs") if tr("Inputs") in groups or not titles or not groups else tr("Other inputs")
        else:
            title = tr("Settings")
        groups.setdefault(titles.get(_layer_of(item), title), []).append(item)
    last = (tr("Settings"), tr("Results"))
    return dict(sorted(groups.items(), key=lambda group: last.index(group[0]) if group[0] in last else -1))


def _rare_groups(algorithm: Any, parameters: list[Any]) -> Groups:
    """By the subject whose request declares them."""
    subjects = {
        "inspections": tr("CCTV observations"),
        "probability": tr("Probability of failure"),
        "condition": tr("Condition"),
        "consequence": tr("Consequence"),
        "risk": tr("Risk"),
        "clusters": tr("Computing"),
    }
    owners = reversed(getattr(algorithm, "REQUEST", object).__mro__)
    modules = {name: owner.__module__ for owner in owners for name in vars(owner)}
    groups: Groups = {}
    for item in parameters:
        subject = modules.get(item.name().lower(), "").rpartition("qanat_engine.")[2].split(".")[0]
        title = tr("Further results") if item.isDestination() else subjects.get(subject, tr("Settings"))
        groups.setdefault(title, []).append(item)
    return groups


def _columns(groups: Groups, count: int, wrapper: Callable[[str], Any]) -> QHBoxLayout:
    """The groups keep their order, and break where the two columns come out most even."""
    boxes = [_box(title, members, wrapper) for title, members in groups.items()]
    heights = [box.sizeHint().height() for box in boxes]
    cuts = range(1, len(boxes) + 1) if count > 1 else [len(boxes)]
    cut = min(cuts, key=lambda cut: max(sum(heights[:cut]), sum(heights[cut:])))
    row = QHBoxLayout()
    for part in filter(None, (boxes[:cut], boxes[cut:])):
        column = QVBoxLayout()
        column.setSpacing(2)
        for box in part:
            column.addWidget(box)
        column.addStretch()
        row.addLayout(column, 1)
    return row


def _box(title: str, parameters: list[Any], wrapper: Callable[[str], Any]) -> QGroupBox:
    # A layer heads its own group, and results need no heading.
    box = QGroupBox("" if title in (parameters[0].description(), tr("Results")) else title)
    grid = QGridLayout(box)
    grid.setContentsMargins(6, 2, 6, 2)
    grid.setVerticalSpacing(1)
    grid.setColumnStretch(1, 1)
    for row, parameter in enumerate(parameters):
        widget = wrapper(parameter.name()).wrappedWidget()
        _slim(widget, parameter)
        if wrapper(parameter.name()).wrappedLabel() is None:  # A tick box carries its own text.
            if isinstance(widget, QCheckBox):
                # Not “optional”, which only old models need it to be.
                widget.setText(parameter.description())
            grid.addWidget(widget, row, 0, 1, 2)
        else:
            grid.addWidget(_label(parameter, widget), row, 0)
            grid.addWidget(widget, row, 1)
    return box


def _label(parameter: Any, widget: QWidget) -> QLabel:
    """Bold where the user must give something."""
    label = QLabel(parameter.description())
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setToolTip(parameter.toolTip())
    label.setWordWrap(True)
    label.setFixedWidth(_LABEL_LETTERS * label.fontMetrics().averageCharWidth())
    font = label.font()
    font.setBold(
        not is_optional(parameter) and not parameter.isDestination() and parameter.defaultValue() is None
    )
    label.setFont(font)
    widget.setAccessibleName(parameter.description())
    return label


def _slim(widget: QWidget, parameter: Any) -> None:
    widget.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
    for choices in (widget, *widget.findChildren(QComboBox)):
        if isinstance(choices, QComboBox):
            choices.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
            choices.setMinimumContentsLength(6)
    if isinstance(widget, QDoubleSpinBox) and _is_large(parameter):
        widget.setDecimals(2)  # After six more zeros, nobody can tell 20 million from 200.
    if parameter.type() == "source":
        for iterate in (tool for tool in widget.findChildren(QToolButton) if tool.isCheckable()):
            iterate.hide()  # It would analyse each feature alone, and the layer's name needs the room.
        for selected_only in widget.findChildren(QCheckBox):
            # A model's first step would hand on the selection alone, and the next would learn from that.
            offered = hasattr(parameter.algorithm(), "REQUEST")
            selected_only.setVisible(offered and selected_only.isEnabled())
            if offered:
                selected_only.installEventFilter(_ShownWhenEnabled(selected_only))


def _is_large(parameter: Any) -> bool:
    return parameter.name() == "BUDGET" or float(parameter.defaultValue() or 0) >= _LARGE


class _ShownWhenEnabled(QObject):
    def eventFilter(self, widget: QWidget, event: QEvent) -> bool:
        if event.type() == QEvent.Type.EnabledChange:
            widget.setVisible(widget.isEnabled())
        return False


def _resize(dialog: Any, columns: int) -> None:
    # QGIS remembers a dialog's size by its name, which all of Processing's dialogs share.
    dialog.setObjectName(f"QanatDialog{columns}")
    room = dialog.screen().availableGeometry()
    width = min((900, 1320)[columns - 1], max(room.width() - 20, 900))
    dialog.resize(width, min(700, max(room.height() - 30, 500)))
    if splitter := dialog.findChild(QSplitter):
        splitter.setSizes([width - _HELP_PIXELS, _HELP_PIXELS])

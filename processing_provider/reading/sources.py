"""Input layers, read once and turned into the engine's tables."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from itertools import islice
from typing import Any

from qgis.core import QgsFeature
from qgis.PyQt.QtCore import QDate, QDateTime, Qt, QTime

from ...qanat_engine.errors import InputError
from ...qanat_engine.reading.text import fold
from ...qanat_engine.translation import tr
from ..fields import is_null

_PLAIN_TYPES = frozenset((int, float, str, bool, type(None)))
_BATCH = 2000
_SHAPEFILE_NAME_LENGTH = 10


class Source:
    """One input layer. Its features are kept, so results line up even if a database reorders its rows.

    Where Qanat read the file itself, `cells` holds its columns by field index, `other_names` the fields'
    indices by the names that QGIS shows for them, and `row_count` its rows, which are then numbered from 1.
    """

    def __init__(
        self,
        name: str,
        layer: Any,
        read: Callable[[], Iterable[QgsFeature]],
        check_cancel: Callable[[], None],
    ) -> None:
        """`layer` is anything with the fields, CRS and geometry type of a `QgsFeatureSource`."""
        self.name = name
        self.fields, self.crs, self.wkb_type = layer.fields(), layer.sourceCrs(), layer.wkbType()
        self.cells: dict[int, list[Any]] = {}
        self.other_names: dict[str, int] = {}
        self.decimal_mark = ""
        self.on_read: Callable[[int], None] = lambda count: None
        self.row_count: int | None = None
        self._read, self._check_cancel = read, check_cancel

    @cached_property
    def features(self) -> list[QgsFeature]:
        features: list[QgsFeature] = []
        stream = iter(self._read())
        while batch := list(islice(stream, _BATCH)):
            self._check_cancel()
            features += batch
        self.on_read(len(features))
        return features

    def forget_features(self) -> None:
        """Free the memory of a layer that is not written back."""
        self.__dict__.pop("features", None)

    def feature_ids(self) -> list[int]:
        if self.row_count is not None:
            return list(range(1, self.row_count + 1))
        return [feature.id() for feature in self.features]

    def columns(self, names: Sequence[str] | None = None) -> dict[str, list[Any]]:
        """Cells as JSON values, by field; every field when `names` is None."""
        return {
            name: self._column(self._index(name))
            for name in (self.fields.names() if names is None else names)
        }

    def _column(self, index: int) -> list[Any]:
        self._check_cancel()
        if index in self.cells:
            return self.cells[index]
        cells = [feature.attribute(index) for feature in self.features]
        return [cell if type(cell) in _PLAIN_TYPES else _plain(cell) for cell in cells]

    def _index(self, name: str) -> int:
        names = self.fields.names()
        if name in names:
            return names.index(name)
        alike = [index for index, field in enumerate(names) if fold(field) == fold(name)]
        alike = alike or [index for index, field in enumerate(self.fields) if field.alias() == name]
        if len(alike) == 1:
            return alike[0]
        if not alike and name in self.other_names:
            return self.other_names[name]
        message = tr(
            "Layer “{layer}” has no field “{field}”. Its fields are: {fields}.",
            layer=self.name,
            field=name,
            fields=", ".join(names),
        )
        if name[:_SHAPEFILE_NAME_LENGTH] in names:
            message += " " + tr("A shapefile cuts names to ten characters.")
        raise InputError(message)


def _plain(cell: Any) -> Any:
    if is_null(cell):
        return None
    if isinstance(cell, (QDate, QDateTime, QTime)):
        return cell.toString(Qt.DateFormat.ISODate) or None
    if isinstance(cell, list):
        return "; ".join(map(str, cell))
    return str(cell)

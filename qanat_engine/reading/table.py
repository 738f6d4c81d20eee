"""A user's layer or table, and the typed readings of its fields."""

from __future__ import annotations

import copy
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from qanat_engine.errors import InputError
from qanat_engine.feedback import Feedback
from qanat_engine.reading import dates, labels, quantities
from qanat_engine.reading.cells import Cells
from qanat_engine.reading.field_names import has_role
from qanat_engine.reading.numbers import holds_numbers
from qanat_engine.reading.text import fold
from qanat_engine.translation import tr

if TYPE_CHECKING:
    from qanat_engine.reading.shapes import Shapes

__all__ = ["Table", "fold"]


class Table:
    """Columns of raw cells. Dates arrive as ISO text and NULL as None.

    Every reading returns a new array with a value per row: floats with NaN, or objects with None, where the
    cell is missing. A cell that cannot be read, or could be read in two ways, raises an `InputError`.
    """

    def __init__(
        self,
        name: str,
        columns: Mapping[str, Sequence[Any]],
        *,
        geometries: Any = None,
        feature_ids: Sequence[int] | None = None,
        feedback: Feedback | None = None,
        decimal_mark: str = "",
    ) -> None:
        """`geometries` are shapely objects or WKB, in metres. `decimal_mark` is the file's, where known."""
        self.name = name
        self.feedback = feedback or Feedback()
        self.decimal_mark = decimal_mark
        self._columns = {field: _as_list(cells) for field, cells in columns.items()}
        self._geometries = geometries
        self._cached: dict[str, Cells] = {}
        self._lenient = False
        sized = [*self._columns.values(), *(part for part in (geometries, feature_ids) if part is not None)]
        self.feature_ids = list(
            range(1, len(sized[0]) + 1 if sized else 1) if feature_ids is None else feature_ids
        )

    def __len__(self) -> int:
        return len(self.feature_ids)

    @property
    def field_names(self) -> list[str]:
        return list(self._columns)

    @property
    def has_geometry(self) -> bool:
        return self._geometries is not None

    @cached_property
    def shapes(self) -> Shapes:
        from qanat_engine.reading.shapes import read_shapes, report_shapes

        shapes = read_shapes([None] * len(self) if self._geometries is None else self._geometries)
        report_shapes(shapes, self.name, self.feature_ids, self.feedback)
        if self._geometries is not None:
            self._geometries = shapes.geometries  # Lets go of a city's worth of WKB text.
        return shapes

    @property
    def geometries(self) -> np.ndarray:
        """Shapely geometries, None where missing, empty or broken. Invalid polygons are repaired."""
        return self.shapes.geometries

    def find(self, *names: str) -> str | None:
        """The first field called one of `names`, whatever its case and spacing."""
        for name in names:
            if name in self._columns:
                return name
            for field in self._columns:
                if fold(field) == fold(name):
                    return field
        return None

    def require(self, *names: str) -> str:
        """Like `find`, but an absent field is an error."""
        field = self.find(*names)
        if field is None:
            raise InputError(
                tr(
                    "Layer “{layer}” has no field “{field}”. Its fields are: {fields}.",
                    layer=self.name,
                    field=names[0],
                    fields=", ".join(self._columns),
                )
            )
        return field

    def where(self, row: int, field: str = "") -> str:
        """The place of a cell or row, to open a message with."""
        feature = self.feature_ids[row]
        if not field:
            return tr("Layer “{layer}”, feature {feature}", layer=self.name, feature=feature)
        return tr(
            "Layer “{layer}”, field “{field}”, feature {feature}",
            layer=self.name,
            field=field,
            feature=feature,
        )

    def raw(self, field: str) -> list[Any]:
        return self._columns[self.require(field)]

    def texts(self, field: str) -> np.ndarray:
        """Trimmed text; None for blanks, “NA”, “-” and the like."""
        cells = self._text_cells(field)
        return cells.spread([cells.text(index) for index in range(len(cells.values))], object)

    def ids(self, field: str, like: Iterable[str | None] | None = None) -> np.ndarray:
        """Text in which 12, 12.0 and “12 ” are equal.

        `like` gives the ids of the table that these refer to. An id that differs from exactly one of them
        in case, spacing, letter forms or leading zeros is then spelt as it is there.
        """
        cells = self._text_cells(field)
        ids = labels.read_ids(cells)
        return cells.spread(ids if like is None else labels.respell_ids(cells, ids, like), object)

    def labels(self, field: str) -> np.ndarray:
        """One spelling per word, in capitals, such as a code. Compare across tables through `fold`."""
        cells = self._text_cells(field)
        return cells.spread(labels.read_categories(cells), object)

    def categories(self, field: str, *, of_materials: bool = False, keep: Iterable[str] = ()) -> np.ndarray:
        """Like `labels`, but stand-ins such as UNK are missing, unless they are among `keep`.

        Among materials, which a usual field name tells too, so are 0, U and “none”.
        """
        cells = self._text_cells(field)
        of_materials = of_materials or has_role("material", cells.field)
        names = labels.without_stand_ins(cells, labels.read_categories(cells), of_materials, keep)
        return cells.spread(names, object)

    def is_numeric(self, field: str) -> bool:
        """Whether to read it with `numbers`, which then names any spoilt cell."""
        return holds_numbers(self._cells(field))

    def is_date(self, field: str) -> bool:
        """Whether it is written as dates, to read with `years`. Bare years are numbers."""
        return dates.holds_dates(self._cells(field))

    def numbers(self, field: str) -> np.ndarray:
        cells = self._cells(field)
        return cells.spread(quantities.plain_quantities(cells, self.decimal_mark))

    def flags(self, field: str) -> np.ndarray:
        """1, 0 or NaN."""
        cells = self._cells(field)
        return cells.spread(labels.read_flags(cells))

    def years(self, field: str, *, of_laying: bool = False) -> np.ndarray:
        """Gregorian decimal years, from years or dates. A lone spike of 1900 is a stand-in, and missing.

        Among years of laying, which a usual field name tells too, any other spike is warned of.
        """
        cells = self._cells(field)
        of_laying = of_laying or has_role("laid", cells.field)
        return cells.spread(dates.without_default_year(cells, dates.read_years(cells), of_laying))

    def diameters_mm(self, field: str, unit: str = "mm") -> np.ndarray:
        """`unit` is that of bare numbers. Zero, negative values and 9999 are missing."""
        cells = self._cells(field)
        return cells.spread(quantities.diameters_mm(cells, unit, self.decimal_mark))

    def lengths_m(self, field: str, unit: str = "m") -> np.ndarray:
        """Lengths or levels. Zero and negative values are kept."""
        cells = self._cells(field)
        return cells.spread(quantities.lengths_m(cells, unit, self.decimal_mark))

    def depths_m(self, field: str, unit: str = "m") -> np.ndarray:
        """Positive, whatever the sign stored. Zero and 999 are missing."""
        cells = self._cells(field)
        return cells.spread(quantities.depths_m(cells, unit, self.decimal_mark))

    def lenient(self) -> Table:
        """The same table, in which a cell that would be refused reads as missing and shows in `refused`."""
        table = copy.copy(self)
        table._lenient, table._cached = True, {}
        return table

    def refused(self, field: str) -> np.ndarray:
        """The rows of a lenient table that its readings of this field so far would have refused."""
        cells = self._cells(field)
        return np.isin(cells.codes, list(cells.refused))

    def _cells(self, field: str) -> Cells:
        field = self.require(field)
        if field not in self._cached:
            raw = self._columns[field]
            self._cached[field] = Cells(raw, self.name, field, self.where, self.feedback, self._lenient)
        return self._cached[field]

    def _text_cells(self, field: str) -> Cells:
        cells = self._cells(field)
        cells.note_text_faults()
        return cells


def _as_list(cells: Any) -> list[Any]:
    return cells.tolist() if hasattr(cells, "tolist") else list(cells)

"""Formatted Excel workbooks, ready to print. Users' text is always written as text, never as a formula."""

from __future__ import annotations

import datetime
import io
import math
import numbers
import re
from collections.abc import Iterable, Sequence
from typing import Any, Literal, NamedTuple

from qanat_engine.translation import RIGHT_TO_LEFT, language

Kind = Literal["text", "year", "count", "number", "length", "km", "share", "money"]
_NUMBER_FORMATS = {"year": "0", "count": "#,##0", "length": "#,##0.0", "km": "#,##0.000", "share": "0.00%"}
_LOOKS: dict[str, dict[str, Any]] = {
    "cell": {"bottom": 4, "bottom_color": "#d4dade"},
    "total": {"bold": True, "top": 1, "bg_color": "#f1f4f6"},
    "header": {"bold": True, "font_color": "white", "bg_color": "#0072b2", "text_wrap": True},
    "title": {"bold": True, "font_size": 15},
    "note": {"text_wrap": True},
    "label": {"bold": True},
    "warning": {"text_wrap": True, "bold": True, "bg_color": "#fdeee3"},
}
_A4, _LINE_POINTS, _MOST_CHARACTERS = 9, 15, 32767


class Heading(NamedTuple):
    """A column: its title, how its numbers look, its width in characters, and whether it has a total."""

    title: str
    kind: Kind = "text"
    width: int = 13
    total: bool = False


class Workbook:
    def __init__(self, currency: str = "", decimals: int = 0) -> None:
        """`currency` and `decimals` are those of the money columns."""
        import xlsxwriter

        self._file = io.BytesIO()
        self._book = xlsxwriter.Workbook(self._file, {"in_memory": True})
        # A fixed time, so that two runs give the same file.
        self._book.set_properties({"created": datetime.datetime(2000, 1, 1)})
        figure, name = "#,##0" + ("." + "0" * decimals) * bool(decimals), currency.replace('"', "")[:20]
        shown = f'{figure} "{name}"' if name else figure
        self._number_formats = {**_NUMBER_FORMATS, "money": shown}
        self._formats: dict[tuple[str, str], Any] = {}

    def sheet(self, name: str, columns: Sequence[Heading]) -> Sheet:
        page = self._book.add_worksheet(re.sub(r"[\[\]:*?/\\']", " ", name)[:31])
        return Sheet(self, page, columns)

    def format(self, look: str, kind: str = "text") -> Any:
        if (look, kind) not in self._formats:
            style = {"valign": "top", "text_wrap": kind == "text" and look == "cell", **_LOOKS[look]}
            if kind != "text":
                style |= {"align": "right", "num_format": self._number_formats.get(kind, "General")}
            else:
                # Without a side, the indent would count from the top.
                style |= {"align": "right" if language() in RIGHT_TO_LEFT else "left", "indent": 1}
            self._formats[look, kind] = self._book.add_format(style)
        return self._formats[look, kind]

    def content(self) -> bytes:
        self._book.close()
        return self._file.getvalue()


class Sheet:
    """Written from the top down, and printed one A4 page wide."""

    def __init__(self, book: Workbook, page: Any, columns: Sequence[Heading]) -> None:
        self._book, self._page, self._columns, self._row = book, page, columns, 0
        for index, column in enumerate(columns):
            page.set_column(index, index, column.width)
        page.set_paper(_A4)
        page.set_landscape()
        page.fit_to_pages(1, 0)
        page.hide_gridlines(2)
        page.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
        page.set_footer("&L&A&R&P / &N")
        if language() in RIGHT_TO_LEFT:
            page.right_to_left()

    def title(self, text: str) -> None:
        self._write(self._row, 0, text, self._book.format("title"))
        self._page.set_row(self._row, 1.6 * _LINE_POINTS)
        self._row += 1

    def skip(self) -> None:
        self._row += 1

    def note(self, text: str, label: str = "", warning: bool = False) -> None:
        """A paragraph across the sheet, beside its label if it has one."""
        first, look = int(bool(label)), self._book.format("warning" if warning else "note")
        if label:
            self._write(self._row, 0, label, self._book.format("label"))
        if first < len(self._columns) - 1:
            self._page.merge_range(self._row, first, self._row, len(self._columns) - 1, "", look)
        self._write(self._row, first, text, look)
        # Excel does not fit the height of merged cells by itself.
        lines = math.ceil(1.1 * len(text) / sum(column.width for column in self._columns[first:]))
        self._page.set_row(self._row, _LINE_POINTS * max(lines, 1) + 3)
        self._row += 1

    def table(self, rows: Iterable[Sequence[Any]], total: str = "", is_list: bool = True) -> None:
        """A list gets filters, and a header that stays in view and on every page. Totals follow a filter."""
        header, sums = self._row, [0.0] * len(self._columns)
        looks = [self._book.format("cell", column.kind) for column in self._columns]
        for index, column in enumerate(self._columns):
            self._write(header, index, column.title, self._book.format("header", column.kind))
        self._page.set_row(header, 2 * _LINE_POINTS + 3)
        for row in rows:
            self._row += 1
            for index, (cell, look) in enumerate(zip(row, looks, strict=True)):
                sums[index] += self._write(self._row, index, cell, look)
        if is_list:
            self._page.autofilter(header, 0, self._row, len(self._columns) - 1)
            self._page.freeze_panes(header + 1, 0)
            self._page.repeat_rows(header)
        self._row += 1
        if total and self._row > header + 1:
            self._totals(total, header + 1, sums)

    def _totals(self, label: str, first: int, sums: list[float]) -> None:
        from xlsxwriter.utility import xl_range

        for index, column in enumerate(self._columns):
            look = self._book.format("total", column.kind)
            if column.total:
                formula = f"=SUBTOTAL(109,{xl_range(first, index, self._row - 1, index)})"
                self._page.write_formula(self._row, index, formula, look, sums[index])
            else:
                self._write(self._row, index, None if index else label, look)
        self._row += 1

    def _write(self, row: int, column: int, cell: Any, look: Any) -> float:
        """Returns the cell's number, or 0."""
        if isinstance(cell, numbers.Real) and math.isfinite(cell):
            self._page.write_number(row, column, float(cell), look)
            return float(cell)
        if cell is None or cell == "" or isinstance(cell, numbers.Real):
            self._page.write_blank(row, column, None, look)
        else:
            text = str(cell)[:_MOST_CHARACTERS]
            # XlsxWriter would take text in these tags for its own markup.
            self._page.write_string(row, column, text + " " * text.endswith("</r>"), look)
        return 0.0

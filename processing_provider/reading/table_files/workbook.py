"""XLSX workbooks. Dates become ISO text, in either of Excel's date systems."""

from __future__ import annotations

import datetime
import io
import re
import zipfile
import zlib
from collections.abc import Callable
from typing import Any
from xml.parsers import expat

from ....qanat_engine.errors import InputError, LimitError
from ....qanat_engine.translation import tr
from .layout import Grid, Row, find_table

MAX_UNPACKED_BYTES = 2_000_000_000
MAX_CELLS = 50_000_000
_MOST_ROWS = 1_048_576
_DATE_FORMATS = frozenset(map(str, [*range(14, 18), 22, *range(27, 37), *range(50, 59)]))
_PERCENT_FORMATS = frozenset(("9", "10"))
_NOT_FORMAT_CODES = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*].|general', re.IGNORECASE)
_ESCAPE = re.compile(r"_x(00[0-7][0-9A-F])_")
_DAMAGE = (zipfile.BadZipFile, zlib.error, expat.ExpatError, EOFError, RuntimeError, LookupError, ValueError)

# Called as each element closes, with its name, attributes, own text and its parent's name.
Visitor = Callable[[str, dict[str, str], str, str], None]


def read_workbook(data: bytes, file: str, sheet: str = "") -> Grid:
    """The named sheet, or else the first that holds a table."""
    try:
        book = _Workbook(zipfile.ZipFile(io.BytesIO(data)), file)
        if sheet and sheet not in book.sheets:
            names = ", ".join(book.sheets)
            raise InputError(
                tr("{file} has no sheet “{sheet}”. It has: {sheets}.", file=file, sheet=sheet, sheets=names)
            )
        candidates = [sheet] if sheet else book.visible
        for name in candidates:
            rows = book.rows(name)
            if any(len(row) - row.count("") > 1 for row in rows):
                break
        else:
            name, rows = candidates[0], book.rows(candidates[0])
    except _DAMAGE as error:
        raise InputError(
            tr("{file} is damaged, protected or not an XLSX workbook. Save it again as XLSX.", file=file)
        ) from error
    grid = find_table(rows, file, ragged=True)
    grid.sheet = name
    if book.percent_styles:
        grid.columns = [_with_percents(*item) for item in zip(grid.names, grid.columns)]
    if len(candidates) > 1:
        grid.warnings.append(
            tr(
                "{file} has several sheets, and “{sheet}” was read. To read another, add it to the project "
                "as a layer.",
                file=file,
                sheet=name,
            )
        )
    return grid


class _Share(float):
    """A number that the sheet shows as a percentage."""


def _with_percents(name: str, cells: list[Any]) -> list[Any]:
    """Under a header that says %, the stored 0.005 would be taken for 0.005%. It is given as it is shown."""
    shown = re.search("%|pct|percent|درصد", name, re.IGNORECASE)
    return [
        (f"{100 * cell:.12g}%" if shown else float(cell)) if type(cell) is _Share else cell for cell in cells
    ]


class _Workbook:
    def __init__(self, archive: zipfile.ZipFile, file: str) -> None:
        self._archive, self._file = archive, file
        if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise self._too_large()
        targets = {
            link["Id"]: link["Target"]
            for link in self._elements("xl/_rels/workbook.xml.rels", "Relationship")
        }
        sheets = self._elements("xl/workbook.xml", "sheet")
        self.sheets = {
            sheet["name"]: next(targets[value] for key, value in sheet.items() if key.endswith(":id"))
            for sheet in sheets
        }
        self.visible = [sheet["name"] for sheet in sheets if sheet.get("state", "visible") == "visible"]
        from_1904 = any(
            item.get("date1904") in ("1", "true") for item in self._elements("xl/workbook.xml", "workbookPr")
        )
        self._day_zero = datetime.datetime(1904, 1, 1) if from_1904 else datetime.datetime(1899, 12, 30)
        self._date_styles = self._styles("[yd]", _DATE_FORMATS)
        self.percent_styles = self._styles("%", _PERCENT_FORMATS)
        self._strings = self._read_strings()

    def rows(self, sheet: str) -> list[Row]:
        rows: list[Row] = []
        row: Row = []
        pieces: list[str] = []
        cell_count = 0

        def visit(name: str, attributes: dict[str, str], text: str, parent: str) -> None:
            nonlocal row, cell_count
            if name == "v" or (name == "t" and parent != "rPh"):
                pieces.append(text)
            elif name == "c":
                value = self._value(attributes, "".join(pieces))
                pieces.clear()
                if "r" not in attributes:
                    row.append(value)
                elif value != "":
                    row += [""] * (_column(attributes["r"]) - len(row)) + [value]
            elif name == "row" and (row or "r" not in attributes):
                number = min(int(attributes.get("r", 0)), _MOST_ROWS)
                rows.extend([[]] * (number - 1 - len(rows)) + [row])
                cell_count, row = max(cell_count, len(row)), []
                if cell_count * len(rows) > MAX_CELLS:
                    raise self._too_large()

        target = self.sheets[sheet]
        self._walk(target[1:] if target.startswith("/") else f"xl/{target}", visit)
        return rows

    def _value(self, cell: dict[str, str], text: str) -> object:
        kind = cell.get("t", "n")
        if not text:
            return ""
        if kind == "s":
            return self._strings[int(text)]
        if kind == "b":
            return int(text in ("1", "true"))
        if kind != "n":
            return _unescaped(text)
        number = float(text)
        # A year typed into a cell that is formatted as a date is left for the engine to judge.
        if cell.get("s", "0") in self._date_styles and abs(number) < 2_958_000 and not _is_year(number):
            moment = self._day_zero + datetime.timedelta(seconds=round(max(number, -500_000) * 86400))
            return moment.isoformat().removesuffix("T00:00:00")
        if cell.get("s", "0") in self.percent_styles:
            return _Share(number)
        return int(number) if number.is_integer() and abs(number) < 1e18 else number

    def _styles(self, mark: str, built_in: frozenset[str]) -> set[str]:
        custom = self._elements("xl/styles.xml", "numFmt")
        codes = {item["numFmtId"]: _NOT_FORMAT_CODES.sub("", item["formatCode"]).lower() for item in custom}
        formats = [style.get("numFmtId", "0") for style in self._elements("xl/styles.xml", "xf", "cellXfs")]
        return {
            str(index)
            for index, key in enumerate(formats)
            if (re.search(mark, codes[key]) if key in codes else key in built_in)
        }

    def _read_strings(self) -> list[str]:
        strings: list[str] = []
        pieces: list[str] = []

        def visit(name: str, _: dict[str, str], text: str, parent: str) -> None:
            if name == "t" and parent != "rPh":
                pieces.append(text)
            elif name == "si":
                strings.append(_unescaped("".join(pieces)))
                pieces.clear()

        if "xl/sharedStrings.xml" in self._archive.namelist():
            self._walk("xl/sharedStrings.xml", visit)
        return strings

    def _elements(self, part: str, wanted: str, inside: str = "") -> list[dict[str, str]]:
        found: list[dict[str, str]] = []

        def visit(name: str, attributes: dict[str, str], _: str, parent: str) -> None:
            if name == wanted and inside in ("", parent):
                found.append(attributes)

        if part in self._archive.namelist():
            self._walk(part, visit)
        return found

    def _walk(self, part: str, visit: Visitor) -> None:
        opened: list[tuple[str, dict[str, str]]] = [("", {})]
        text: list[str] = []

        def start(name: str, attributes: dict[str, str]) -> None:
            opened.append((name.rpartition(":")[2], attributes))
            text.clear()

        def end(_: str) -> None:
            name, attributes = opened.pop()
            visit(name, attributes, "".join(text), opened[-1][0])
            text.clear()

        def refuse_entities(*_: object) -> None:
            raise ValueError("a workbook has no document type")

        parser = expat.ParserCreate()
        parser.StartElementHandler, parser.EndElementHandler = start, end
        parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = text.append, refuse_entities
        with self._archive.open(part) as stream:
            parser.ParseFile(stream)

    def _too_large(self) -> LimitError:
        return LimitError(
            tr(
                "{file} is over the limit of {cells} million cells or {size} MB unpacked. Save the table as "
                "CSV or GeoPackage.",
                file=self._file,
                cells=MAX_CELLS // 10**6,
                size=MAX_UNPACKED_BYTES // 10**6,
            )
        )


def _is_year(number: float) -> bool:
    return number.is_integer() and 1801 <= number <= 2098


def _column(reference: str) -> int:
    index = 0
    for letter in reference.rstrip("0123456789")[:3]:
        index = 26 * index + ord(letter) - ord("A") + 1
    return index - 1


def _unescaped(text: str) -> str:
    return _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text) if "_x" in text else text

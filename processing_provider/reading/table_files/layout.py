"""Finding the table among a file's rows: below any title, without empty rows, units or totals."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import Any

from ....qanat_engine.errors import InputError
from ....qanat_engine.reading.text import clean, fold, plain
from ....qanat_engine.translation import tr

Row = list[Any]  # Text, "" when empty; a workbook also has numbers.
Numbered = list[tuple[int, Row]]

_SAMPLE_ROWS, _MOST_TITLE_ROWS, _MARK_SAMPLE_ROWS = 200, 30, 2000
_NUMBER = re.compile(r"[-+(]?[$€£]?\d[\d.,/ ':-]*(?:[eE][-+]?\d+)?[)%]?")
_UNIT = re.compile(r"[(\[]?(?:-|mm|cm|m|km|in|inch|ft|%|[$€£]|years?|yr|h|1/h|m2|m3|متر|میلیمتر|سال)[)\]]?")
_TOTALS = frozenset(
    fold(word)
    for word in (
        "total",
        "totals",
        "grand total",
        "sum",
        "summe",
        "gesamt",
        "totaal",
        "جمع",
        "جمع کل",
        "مجموع",
    )
)
_DECIMAL = re.compile(r"-?(?:(?:0|\d{4,})([.,])\d+|\d[\d., \xa0]*?([.,])(?:\d{1,2}|\d{4,}))")
_DOTTED = re.compile(r"\d+([.,])\d{1,2}\1.*")


@dataclass
class Grid:
    """A table by column, with None for empty cells. `positions` are the columns' places in the file."""

    names: list[str]
    columns: list[list[Any]]
    positions: list[int]
    warnings: list[str] = field(default_factory=list)
    sheet: str = ""

    def __len__(self) -> int:
        return len(self.columns[0])

    def decimal_mark(self) -> str:
        """The mark that the file's plainly decimal numbers all use, or ""."""
        texts = {cell for column in self.columns for cell in column[:_MARK_SAMPLE_ROWS] if type(cell) is str}
        matches = (_DECIMAL.fullmatch(text.strip()) for text in texts if not _DOTTED.fullmatch(text.strip()))
        marks = {match[1] or match[2] for match in matches if match}
        return marks.pop() if len(marks) == 1 else ""


def find_table(rows: list[Row], file: str, ragged: bool) -> Grid:
    """`ragged` rows, as in a workbook, may be longer than the header without being wrong."""
    filled = [(number, row) for number, row in enumerate(rows, 1) if any(map(_has_value, row))]
    filled = [item for item in filled if not str(item[1][0]).startswith("```")]
    if not filled:
        raise InputError(tr("{file} is empty. Export the table again.", file=file))
    start = _header_position(filled[:_SAMPLE_ROWS])
    header, body = filled[start][1], filled[start + 1 :]
    if start and not _is_words(header):
        raise InputError(
            tr("{file} has no row of field names above its values. Put one in the first row.", file=file)
        )
    if not ragged:
        _refuse_long_rows(header, body, file)
    extras = {number for number, _ in filled[:start]} | _extra_rows(header, body)
    cut_short = not ragged and len(body) > 2 and len(body[-1][1]) < min(len(row) for _, row in body[:-1])
    grid = _by_column(header, [row for number, row in body if number not in extras])
    if extras:
        grid.warnings.append(_skipped(file, [item for item in filled if item[0] in extras]))
    if cut_short and body[-1][0] not in extras:
        grid.warnings.append(tr("The last row of {file} is incomplete. The file may be cut off.", file=file))
    _name_apart(grid, file)
    return grid


def _has_value(cell: Any) -> bool:
    return cell != "" and not (type(cell) is str and cell.isspace())


def _used(row: Row) -> set[int]:
    return {position for position, cell in enumerate(row) if _has_value(cell)}


def _is_number(cell: Any) -> bool:
    return type(cell) is not str or _NUMBER.fullmatch(plain(clean(cell))) is not None


def _is_words(row: Row) -> bool:
    cells = [cell for cell in row if _has_value(cell)]
    return 2 * sum(map(_is_number, cells)) < len(cells)


def _is_comment(row: Row) -> bool:
    first = str(row[0]).strip()
    return first.startswith("#") and (len(_used(row)) == 1 or (first.startswith("# ") and ":" in first))


def _header_position(sample: Numbered) -> int:
    """The first row that names the columns which most rows fill. Its first cell may be blank."""
    used = {at: _used(row) for at, (_, row) in enumerate(sample) if not _is_comment(row)}
    wide = {at: places for at, places in used.items() if len(places) > 1}
    if not wide:
        return next(iter(used), 0)
    uses = Counter(place for places in wide.values() for place in places)
    core = sorted(place for place, count in uses.items() if 2 * count > len(wide))
    candidates = [at for at in wide if at < _MOST_TITLE_ROWS] or list(wide)
    full = next((at for at in candidates if wide[at] >= set(core[1:])), candidates[0])
    if _is_words(sample[full][1]):
        return full
    # That row holds values already, so the header above it leaves a column unnamed.
    return next((at for at in reversed(candidates) if at < full and _is_words(sample[at][1])), full)


def _refuse_long_rows(header: Row, body: Numbered, file: str) -> None:
    width = len(header)
    for number, row in body:
        if len(row) > width and any(map(_has_value, row[width:])):
            raise InputError(
                tr(
                    "{file}, row {row}: there are {count} cells under {width} field names. A value probably "
                    "holds the separator, as 1,5 does: put it in double quotes.",
                    file=file,
                    row=number,
                    count=len(row),
                    width=width,
                )
            )


def _extra_rows(header: Row, body: Numbered) -> set[int]:
    """Rows below the header that are no data: repeats of it, units, totals and a closing note."""
    extras = {number for number, row in body if row == header}
    if len(body) < 2:
        return extras
    first = [clean(str(cell)).lower() for cell in body[0][1] if _has_value(cell)]
    if all(map(_UNIT.fullmatch, first)):
        extras.add(body[0][0])
    for (above, _), (number, row) in reversed(list(zip(body[-6:], body[-6:][1:]))):
        label, *rest = (cell for cell in row if _has_value(cell))
        is_total = fold(str(label)).rstrip(":") in _TOTALS and rest and all(map(_is_number, rest))
        stands_apart = number > above + 1 and " " in str(label).strip() and len(_used(header)) > 2
        if not (is_total or (not rest and (stands_apart or str(label).startswith("# ")))):
            break
        extras.add(number)
    return extras


def _by_column(header: Row, rows: list[Row]) -> Grid:
    grid = Grid([], [], [])
    for position, (title, *cells) in enumerate(zip_longest(header, *rows, fillvalue="")):
        name = " ".join(clean(str(title)).split())
        if name or any(map(_has_value, cells)):
            grid.names.append(name or f"field_{position + 1}")
            grid.columns.append([None if cell == "" else cell for cell in cells])
            grid.positions.append(position)
    return grid


def _name_apart(grid: Grid, file: str) -> None:
    seen: set[str] = set()
    for index, name in enumerate(grid.names):
        unique, copy = name, 1
        while unique.casefold() in seen:
            copy += 1
            unique = f"{name}_{copy}"
        seen.add(unique.casefold())
        if unique != name:
            grid.names[index] = unique
            grid.warnings.append(
                tr(
                    "{file} has several fields named “{field}”. A later one is called “{other}”.",
                    file=file,
                    field=name,
                    other=unique,
                )
            )


def _skipped(file: str, rows: Numbered) -> str:
    shown = [f"{number} ({str(next(filter(_has_value, row))).strip()[:30]})" for number, row in rows[:5]]
    return tr(
        "{file}: {count} rows were skipped as titles, units, totals or notes: {rows}.",
        file=file,
        count=len(rows),
        rows=", ".join(shown),
    )

"""Tables that say what an observation code stands for: its defects, its kind and its usual severity."""

from __future__ import annotations

import csv
import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from qanat_engine.errors import InputError
from qanat_engine.reading.table import Table, fold
from qanat_engine.translation import tr

DEFECTS = ("blockage", "leakage", "erosion", "deform")
KINDS = ("structural", "service", "abandoned", "none")
WORST_SEVERITY = 5
# For an own table that gives none.
_USUAL_SEVERITY = {"deform": 4, "erosion": 3, "leakage": 2, "blockage": 2}
_SEPARATORS = re.compile(r"[\s,;+،]+")
_CELL_SEPARATORS = re.compile(r"[\s,;+،/|&]+")


def defect_titles() -> dict[str, str]:
    return dict(zip(DEFECTS, (tr("Blockage"), tr("Leakage"), tr("Erosion"), tr("Deformation"))))


@dataclass(frozen=True)
class Code:
    """`severity` is 1 to 5, or None for what is no defect. `meaning` is a key of `words`, or free text."""

    defects: frozenset[str] = frozenset()
    kind: str = "none"
    severity: int | None = None
    meaning: str = ""

    @property
    def is_defect(self) -> bool:
        return self.kind in ("structural", "service")


@dataclass(frozen=True)
class CodeTable:
    """Entries by folded code. A code that ends in * stands for every code that starts so."""

    entries: dict[str, Code]

    def entry(self, code: str) -> Code | None:
        """None when the code is unknown. The whole code wins, then the longest start."""
        key = fold(code)
        keys = [key, *(key[:length] + "*" for length in range(len(key), -1, -1))]
        return next((self.entries[key] for key in keys if key in self.entries), None)

    def look_up(self, code: str) -> frozenset[str] | None:
        """The code's defects, or None when it is unknown."""
        entry = self.entry(code)
        return None if entry is None else entry.defects

    def severity(self, code: str) -> int | None:
        return (self.entry(code) or Code()).severity

    def is_structural(self, code: str) -> bool:
        return (self.entry(code) or Code()).kind == "structural"

    def split(self, cell: str) -> list[str]:
        """The codes in a cell. “SAV, H” holds two, but “BAB A” is one code with its characterisation."""
        if fold(cell) in self.entries and not re.search(r"\s", cell):
            return [cell]
        codes: list[str] = []
        for part in filter(None, _CELL_SEPARATORS.split(cell)):
            if codes and self.entry(part) is None and self._continues(codes[-1], part):
                codes[-1] += part
            else:
                codes.append(part)
        return codes or [cell]

    def _continues(self, code: str, part: str) -> bool:
        return fold(code + part) in self.entries or (len(part) <= 2 and self.entry(code + part) is not None)


def built_in(standard: str) -> CodeTable:
    """The table "en13508", "wrc", "pacp" or "study"."""
    lines = (Path(__file__).parent / "tables" / f"{standard}.csv").read_text("utf-8").splitlines()
    header, *rows = csv.reader(lines)
    return read_code_table(Table(standard, dict(zip(header, zip(*rows)))))


def read_code_table(table: Table) -> CodeTable:
    """A `code` column, with either a `defects` column of words or a 1/0 column per defect.

    The columns `kind`, `severity` and `meaning` are optional: what is left empty follows from the defects.
    """
    listed = _defect_words(table) if table.find("defects", "defect") else _defect_flags(table)
    meanings = table.texts("meaning") if table.find("meaning") else [None] * len(table)
    rows = zip(
        table.texts(table.require("code", "codes")), listed, _kinds(table), _severities(table), meanings
    )
    entries: dict[str, Code] = {}
    for codes, defects, kind, severity, meaning in rows:
        if defects is not None:
            for code in map(fold, filter(None, _SEPARATORS.split(codes or ""))):
                earlier = entries.get(code, Code()).defects
                entries[code] = _completed(Code(defects | earlier, kind, severity, meaning or ""))
    return CodeTable(entries)


def _completed(code: Code) -> Code:
    worst = max(sorted(code.defects), key=_USUAL_SEVERITY.__getitem__, default="")
    kind = code.kind or {"": "none", "blockage": "service"}.get(worst, "structural")
    code = replace(code, kind=kind, meaning=code.meaning or worst)
    return replace(
        code, severity=(code.severity or _USUAL_SEVERITY.get(worst, 3)) if code.is_defect else None
    )


def _kinds(table: Table) -> list[str]:
    kinds = (
        [(text or "").lower() for text in table.texts("kind")] if table.find("kind") else [""] * len(table)
    )
    for row, kind in enumerate(kinds):
        if kind not in (*KINDS, "unknown", ""):
            raise InputError(
                tr(
                    "{place}: “{word}” is not a kind. Use structural, service, abandoned or none.",
                    place=table.where(row, "kind"),
                    word=kind,
                )
            )
    return [kind if kind in KINDS else "" for kind in kinds]


def _severities(table: Table) -> list[int | None]:
    values = table.numbers("severity") if table.find("severity") else np.full(len(table), np.nan)
    wrong = np.flatnonzero(~np.isnan(values) & ~np.isin(values, range(1, WORST_SEVERITY + 1)))
    if len(wrong):
        raise InputError(
            tr(
                "{place}: give a severity from 1 (slight) to 5 (worst), or leave it empty.",
                place=table.where(wrong[0], "severity"),
            )
        )
    return [None if np.isnan(value) else int(value) for value in values]


def _defect_words(table: Table) -> list[frozenset[str] | None]:
    field = table.require("defects", "defect")
    listed: list[frozenset[str] | None] = []
    for row, text in enumerate(table.texts(field)):
        words = {word.replace("deformation", "deform") for word in _SEPARATORS.split((text or "").lower())}
        if wrong := words - {*DEFECTS, "none", "unknown", ""}:
            raise InputError(
                tr(
                    "{place}: “{word}” is not a defect. Use blockage, leakage, erosion, deform or none.",
                    place=table.where(row, field),
                    word=min(wrong),
                )
            )
        listed.append(None if "unknown" in words else frozenset(words & set(DEFECTS)))
    return listed


def _defect_flags(table: Table) -> list[frozenset[str] | None]:
    fields = {defect: table.find(defect, defect.replace("deform", "deformation")) for defect in DEFECTS}
    flags = {defect: table.flags(field) for defect, field in fields.items() if field}
    if not flags:
        table.require("defects")
    return [frozenset(defect for defect in flags if flags[defect][row] == 1) for row in range(len(table))]

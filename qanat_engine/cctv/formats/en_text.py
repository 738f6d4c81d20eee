"""The text form of EN 13508-2: #A declares the marks, #B heads an inspection, #C its observations."""

from __future__ import annotations

import contextlib
import csv
import re
from collections.abc import Iterator

from qanat_engine.cctv.collector import Collector
from qanat_engine.cctv.formats import en13508
from qanat_engine.cctv.records import Inspection
from qanat_engine.cctv.text_file import TextFile

NAME = "EN 13508-2"
MARK = re.compile(r'^[ \t"]*#(A[1-6]|B\d\d?)\s*=', re.MULTILINE | re.IGNORECASE)

_HEADER = re.compile(r'\s*"?#\s*(A\d|B\d*|C|Z)\b[ ]*=?(.*)', re.IGNORECASE)
_MOST_QUOTED_LINES = 20


def read(file: TextFile, collector: Collector) -> None:
    reader = _Reader(file, collector)
    for collector.line, line, is_last in _joined(file, reader):
        if header := _HEADER.match(line):
            reader.start(header[1].upper(), header[2])
        elif is_last and line.strip() == "#":
            raise file.cut_off(collector.line)
        else:
            reader.row(line, is_last)
    if reader.awaits_values:
        raise file.cut_off(collector.line)
    last = reader.inspection
    reader.finish()
    if last.observations:
        en13508.check_last_end(file, collector, last)


def _joined(file: TextFile, reader: _Reader) -> Iterator[tuple[int, str, bool]]:
    """The lines, with those of a quoted remark that runs over several made one."""
    held: list[tuple[int, str, bool]] = []
    for number, line, is_last in file.lines():
        if held and (_HEADER.match(line) or len(held) > _MOST_QUOTED_LINES):
            yield from held
            held = []
        held.append((number, line, is_last))
        text = " ".join(part for _, part, _ in held) if len(held) > 1 else line
        if _HEADER.match(line) or not reader.is_open_quote(text):
            yield held[0][0], text, is_last
            held = []
    if held and held[-1][2]:
        raise file.cut_off(held[-1][0])
    yield from held


class _Reader:
    def __init__(self, file: TextFile, collector: Collector) -> None:
        self._file, self._collector = file, collector
        self._separator, self._quote = ",", '"'
        self._section, self._line = "", 0
        self._keys: list[str] = []
        self._values: dict[str, str] = {}
        self._headers: set[str] = set()
        self._manhole_rows = 0
        self.inspection = Inspection(None)
        self.awaits_values = False

    def is_open_quote(self, text: str) -> bool:
        if text.count(self._quote) % 2 == 0:
            return False
        # An inch mark inside a bare remark opens nothing.
        before = text.replace(self._quote * 2, "").rpartition(self._quote)[0].rstrip(" ")
        return not before or before.endswith(self._separator)

    def start(self, section: str, text: str) -> None:
        if section[0] == "A":
            self._declare(section, text)
            return
        if section == "Z" or (section[0] == "B" and (self._section == "C" or section in self._headers)):
            self.finish()
        if not self._headers:
            self._line = self._collector.line
        self._section, self.awaits_values = section[0], section[0] == "B"
        if section != "Z":
            self._headers.add(section)
            # The separator between the keys counts, where a file declares another or none.
            if self._separator not in text and (mark := re.search(r"[;,\t|]", text)):
                self._separator = mark[0]
            self._keys = [key.strip("\"' \t").lower() for key in text.split(self._separator)]
            while self._keys and not self._keys[-1]:
                self._keys.pop()

    def row(self, line: str, is_last: bool) -> None:
        collector = self._collector
        cells = self._cells(line)
        if not any(cells):
            return
        if not (self.awaits_values or self._section == "C"):
            collector.tally.add("stray line", collector.place)
            return
        if is_last and len(cells) < len(self._keys):
            raise self._file.cut_off(collector.line)
        if any(cells[len(self._keys) :]):
            collector.tally.add("too many values", collector.place)
        values = {key: text for key, text in zip(self._keys, cells) if text}
        if self.awaits_values:
            self._values.update(values)
            self.awaits_values = False
        elif "caa" in self._values:
            self._manhole_rows += 1
        else:
            en13508.observe(self.inspection, values, collector)

    def finish(self) -> None:
        collector = self._collector
        line, collector.line = collector.line, self._line
        if "caa" in self._values:
            collector.note("manhole observation", self._manhole_rows)
            en13508.add_node(self._values, self._manhole_rows > 0, collector)
        elif self._values:
            en13508.add_pipe(self._values, self.inspection, collector)
        else:
            collector.tally.add("orphan", collector.place, len(self.inspection.observations))
        collector.line = line
        self._values, self._headers, self._manhole_rows, self.inspection = {}, set(), 0, Inspection(None)

    def _declare(self, section: str, text: str) -> None:
        mark = text.strip(" ")[:1]
        if section == "A2":
            self._collector.source.language = text.strip().lower()[:2]
        elif section == "A3" and mark and not mark.isalnum():
            self._separator = mark
        elif section == "A5" and mark in ('"', "'"):
            self._quote = mark

    def _cells(self, line: str) -> list[str]:
        cells = line.split(self._separator)
        if self._quote in line and self._quote != self._separator:
            marks = {"delimiter": self._separator, "quotechar": self._quote}
            with contextlib.suppress(csv.Error, ValueError):
                cells = next(csv.reader([line], skipinitialspace=True, **marks))  # type: ignore[arg-type]
        return [cell.strip() for cell in cells]

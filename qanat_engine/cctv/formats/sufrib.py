"""SUFRIB 2: a record per line, with padded fields between bars."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

from qanat_engine.cctv.collector import Collector
from qanat_engine.cctv.formats import en13508
from qanat_engine.cctv.records import Inspection
from qanat_engine.cctv.text_file import TextFile

NAME = "SUFRIB"
MARK = re.compile(r"^[ \t]*\*(ALGE|RIOO|PUT|WAAR|MRIO|MPUT)\s*\|", re.MULTILINE | re.IGNORECASE)

# The EN 13508-2 key of each field that is read, by position. The levels take RIBX's keys.
_FIELDS = {
    "*RIOO": {1: "aaa", 4: "aad", 5: "aae", 6: "aaf", 7: "aag", 11: "aak", 18: "abf"}
    | {25: "abq", 27: "acb", 28: "acc", 29: "acd", 30: "ace", 33: "ach", 34: "aci", 36: "ack", 39: "acn"}
    | {47: "axg", 48: "axh"},
    "*PUT": {1: "caa", 2: "cab", 8: "car", 12: "cbf", 39: "ccu"},
    "*WAAR": {1: "i", 2: "run", 3: "j", 4: "number", 5: "owner", 6: "a", 7: "b", 8: "c", 9: "d", 10: "e"}
    | {11: "g", 12: "h", 15: "m", 16: "f"},
}
_LEAST_WIDTHS = {"*RIOO": 40, "*PUT": 30, "*WAAR": 17}


@dataclass
class _Record:
    """`runs` holds the observations made from node 1 and from node 2."""

    values: dict[str, str]
    line: int
    runs: dict[str, Inspection] = field(default_factory=dict)
    manhole_rows: int = 0


def read(file: TextFile, collector: Collector) -> None:
    collector.source.language = "nl"
    records: list[_Record] = []
    # Rows that do not name the record above them, by that record and the id that they name.
    strays: dict[tuple[int, str], list[tuple[int, dict[str, str]]]] = defaultdict(list)
    for kind, values in _rows(file, collector):
        if kind != "*WAAR":
            records.append(_Record(values, collector.line))
        elif records and values.get("owner", "") in ("", _key(records[-1])[1]):
            _add_row(records[-1], values, collector)
        else:
            strays[len(records) - 1, values.get("owner", "")].append((collector.line, values))
    last_line = collector.line
    _place_strays(records, strays, collector)
    for record in records:
        collector.line = record.line
        _add_record(record, collector)
    if records and records[-1].runs.get("1", Inspection(None)).observations:
        collector.line = last_line
        en13508.check_last_end(file, collector, records[-1].runs["1"])


def _rows(file: TextFile, collector: Collector) -> Iterator[tuple[str, dict[str, str]]]:
    widths: dict[str, int] = {}
    for collector.line, line, is_last in file.lines():
        cells = line.split("|")
        kind = cells[0].strip().upper()
        if is_last and kind.startswith("*") and len(cells) < widths.get(kind, _LEAST_WIDTHS.get(kind, 2)):
            raise file.cut_off(collector.line)
        widths[kind] = min(len(cells), widths.get(kind, len(cells)))
        if kind in _FIELDS:
            stripped = ((key, cells[at].strip()) for at, key in _FIELDS[kind].items() if at < len(cells))
            yield kind, {key: text for key, text in stripped if text}
        elif kind in ("*MRIO", "*MPUT"):
            collector.note("slope")
        elif kind != "*ALGE":
            collector.tally.add("stray line", collector.place)


def _key(record: _Record) -> tuple[bool, str]:
    """Whether it is a pipe, and its id. A manhole may have the id of a pipe."""
    return "caa" not in record.values, record.values.get("aaa") or record.values.get("caa", "")


def _add_row(record: _Record, values: dict[str, str], collector: Collector) -> None:
    if not _key(record)[0] or values.get("a", "").upper().startswith("D"):
        record.manhole_rows += 1
        return
    run = "2" if values.get("run") == "2" else "1"
    if run not in record.runs:
        record.runs[run] = Inspection(None)
    values["j"] = values.get("j", "C" if "number" in values else "") + values.get("number", "")
    en13508.observe(record.runs[run], values, collector)


def _place_strays(
    records: list[_Record],
    strays: dict[tuple[int, str], list[tuple[int, dict[str, str]]]],
    collector: Collector,
) -> None:
    by_key = {_key(record): record for record in records}
    for (above, name), rows in strays.items():
        of_pipe = not rows[0][1].get("a", "").upper().startswith(("C", "D"))
        owner = by_key.get((of_pipe, name))
        # A pipe that was renamed after filming is followed by rows under its first name, and none of its own.
        if owner is None and of_pipe and above >= 0 and _key(records[above])[0] and not records[above].runs:
            owner = records[above]
            collector.tally.add("adopted", f"{name} → {_key(owner)[1]}", len(rows))
        if owner is None:
            collector.tally.add("orphan", name or collector.source.name, len(rows))
            continue
        for collector.line, values in rows:
            _add_row(owner, values, collector)


def _add_record(record: _Record, collector: Collector) -> None:
    collector.note("manhole observation", record.manhole_rows)
    if not _key(record)[0]:
        en13508.add_node(record.values, record.manhole_rows > 0, collector)
        return
    # The header describes the run from node 1, which one from node 2 may finish.
    inspection = record.runs.setdefault("1", Inspection(None))
    if second := record.runs.pop("2", None):
        inspection.observations += second.observations
        inspection.distances += second.distances
        inspection.from_other_end = len(second.observations)
    en13508.add_pipe({**record.values, "aab": record.values.get("aad", "")}, inspection, collector)

"""RIBX, and the XML form of EN 13508-2 on which it builds."""

from __future__ import annotations

from qanat_engine.cctv.collector import Collector
from qanat_engine.cctv.formats import en13508
from qanat_engine.cctv.records import Inspection
from qanat_engine.cctv.xml_records import Element

NAME = "RIBX"
RECORDS = frozenset(("za", "zb", *(f"zb_{letter}" for letter in "abcdefghijklmnopqrstuvwxyz")))

# A record of cleaning has the fields of an inspection under another first letter.
_CLEANING = {"zb_g": "a", "zb_j": "c"}


def read(record: Element, collector: Collector) -> None:
    values = _flattened(record)
    if record.tag == "za":
        collector.source.language = values.get("a2", "")
        return
    if record.tag != "zb":
        collector.source.language = "nl"
    cleaned = _CLEANING.get(record.tag)
    if cleaned:
        values = {
            (cleaned + key[1:] if key[0] == record.tag[-1] else key): text for key, text in values.items()
        }
        collector.tally.add("cleaning", values.get(f"{cleaned}aa") or collector.place)
    states = [] if cleaned else record.all("zc")
    if record.tag in ("zb_c", "zb_j") or (record.tag == "zb" and "caa" in values):
        collector.note("manhole observation", len(states))
        en13508.add_node(values, bool(states), collector)
    elif record.tag in ("zb", "zb_a", "zb_g"):
        inspection = Inspection(None)
        for state in states:
            collector.line = state.line
            en13508.observe(inspection, state.values, collector)
        collector.line = record.line
        en13508.add_pipe(values, None if cleaned else inspection, collector)
    else:
        collector.note("other record")


def _flattened(record: Element) -> dict[str, str]:
    """The record's values, with each GML point as the text of its coordinates."""
    values = dict(record.values)
    for child in record.children:
        if child.tag != "zc":
            point = (child.first("point") or child).values
            if position := point.get("pos") or point.get("coordinates"):
                values[child.tag] = position
    return values

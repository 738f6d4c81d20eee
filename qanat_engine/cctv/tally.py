"""Everything that an import leaves out, mends or assumes: counted, with the first few by name."""

from __future__ import annotations

from collections import Counter, defaultdict

from qanat_engine.feedback import Feedback, examples
from qanat_engine.translation import tr

_MOST_NAMED = 8
_LONGEST_NAME = 90


class Tally:
    def __init__(self) -> None:
        self.counts: Counter[str] = Counter()
        self.names: dict[str, dict[str, None]] = defaultdict(dict)

    def add(self, kind: str, name: object, count: int = 1) -> None:
        if count:
            self.counts[kind] += count
            if len(self.names[kind]) <= _MOST_NAMED:
                self.names[kind][str(name)[:_LONGEST_NAME]] = None

    def tell(self, feedback: Feedback) -> None:
        for kind, count in self.counts.items():
            slots = {"count": count, "names": examples(self.names[kind], _MOST_NAMED)}
            if text := _ordinary(slots).get(kind):
                feedback.assume(text)
            else:
                feedback.warn(_to_check(slots)[kind])


def _ordinary(slots: dict[str, object]) -> dict[str, str]:
    return {
        "other file": tr("{count} files in the folder are no surveys and were left out: {names}.", **slots),
        "slope": tr("{count} slope readings are no observations and were left out: {names}.", **slots),
        "manhole observation": tr(
            "{count} observations of manholes were left out; their dates and grades are kept: {names}.",
            **slots,
        ),
        "other record": tr(
            "{count} records of other kinds, such as gullies and pressure tests, were left out: {names}.",
            **slots,
        ),
        "blemish": tr("{count} blemishes in the XML were read past: {names}.", **slots),
        "zero level": tr("{count} levels of exactly 0 count as unknown: {names}.", **slots),
        "made id": tr("{count} pipes have no id and are named after their ends: {names}.", **slots),
        "drawn straight": tr(
            "{count} pipes have no line of their own and are drawn straight between their ends: {names}.",
            **slots,
        ),
        "recoded material": tr(
            "The files use two lists of materials, so {count} German codes were changed to those of "
            "EN 13508-2: {names}.",
            **slots,
        ),
    }


def _to_check(slots: dict[str, object]) -> dict[str, str]:
    return {
        "empty file": tr("{count} files hold no pipe and no manhole: {names}.", **slots),
        "unreadable": tr("{count} values cannot be read and count as missing: {names}.", **slots),
        "size in metres": tr("{count} pipe sizes are under 10 and were read as metres: {names}.", **slots),
        "stray line": tr("{count} lines belong to no record and were left out: {names}.", **slots),
        "too many values": tr(
            "{count} lines have more values than their header names, so some may be in the wrong column: "
            "{names}.",
            **slots,
        ),
        "no id": tr("{count} records name neither an id nor two ends, and were left out: {names}.", **slots),
        "no code": tr("{count} observations have no code and were left out: {names}.", **slots),
        "orphan": tr(
            "{count} observations name a pipe or manhole with no record, and were left out: {names}.", **slots
        ),
        "adopted": tr(
            "{count} observations name an id with no record, and were given to the pipe that they follow: "
            "{names}.",
            **slots,
        ),
        "cleaning": tr(
            "{count} records are of cleaning. Their pipes and manholes are listed, but do not count as "
            "inspected: {names}.",
            **slots,
        ),
        "not carried out": tr(
            "{count} inspections have neither an observation nor a grade, so they were planned or could not "
            "be made. They do not count: {names}.",
            **slots,
        ),
        "no end": tr(
            "{count} files stop before the end of their last inspection, which counts as unfinished. They "
            "may have been cut off: {names}.",
            **slots,
        ),
        "no date": tr("{count} inspections have no date, and count as the oldest: {names}.", **slots),
        "no direction": tr(
            "{count} inspections do not say where the camera started. It is taken to have run with the flow: "
            "{names}.",
            **slots,
        ),
        "no flow": tr(
            "{count} records do not say which way the water flows. It is taken to run downhill, or else from "
            "the first node: {names}.",
            **slots,
        ),
        "uphill": tr(
            "{count} pipes rise in the direction of flow that the files give. Check their levels and "
            "direction: {names}.",
            **slots,
        ),
        "turned": tr(
            "{count} pipes would rise in the direction of flow that the surveyor gives, too many to be true. "
            "They were turned to run downhill: {names}.",
            **slots,
        ),
        "repeated": tr("{count} inspections were delivered twice and count once: {names}.", **slots),
        "shared id": tr(
            "{count} pipes have the id of another that lies elsewhere, and were renamed: {names}.", **slots
        ),
        "same ends": tr(
            "{count} pipes join the same two manholes as a pipe with another id. They are kept apart, but "
            "may be the same pipe: {names}.",
            **slots,
        ),
        "conflict": tr(
            "{count} pipes have records that differ in material, size or year. Asset data counts before a "
            "survey, and the newer before the older: {names}.",
            **slots,
        ),
        "not in use": tr(
            "{count} pipes are planned, closed or removed. Filter on in_use = 1 before you rank or plan: "
            "{names}.",
            **slots,
        ),
        "no geometry": tr(
            "{count} pipes have no coordinates and are listed without a line. If there is a file of asset "
            "data, import it together with the survey: {names}.",
            **slots,
        ),
        "stray coordinates": tr(
            "{count} records have coordinates hundreds of kilometres from the rest, which were not used: "
            "{names}.",
            **slots,
        ),
        "no distance": tr(
            "{count} observations give no distance, and are listed without a point: {names}.", **slots
        ),
        "beyond the end": tr(
            "{count} observations lie more than 2 m beyond their pipe's line, and are drawn at its end: "
            "{names}.",
            **slots,
        ),
        "unknown code": tr(
            "{count} observations have codes that the code table lacks. Their pipes are not taken as sound: "
            "{names}.",
            **slots,
        ),
        "barely seen": tr(
            "{count} pipes have no grade, because the survey was abandoned before it showed a defect: "
            "{names}.",
            **slots,
        ),
    }

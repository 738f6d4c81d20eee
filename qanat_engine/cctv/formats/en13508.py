"""The header fields of EN 13508-2, which its text form, RIBX and SUFRIB share. Keys are in lower case."""

from __future__ import annotations

import re

from qanat_engine.cctv.collector import Collector, Values, line_through, name_of, parse_number
from qanat_engine.cctv.records import Drawing, Inspection, Node, Observation, Pipe
from qanat_engine.cctv.text_file import TextFile

_USES = {"A": "foul", "B": "storm", "C": "combined"}
_NODE_KINDS = {"A": "manhole", "B": "manhole", "E": "outfall"}
_HABIT = 3  # inspections that show how a producer ends one
_OBSERVATION_KEYS = ("b", "c", "d", "e", "g", "h", "j", "f", "m")


def observe(inspection: Inspection, values: Values, collector: Collector) -> None:
    seen = Observation(values.get("a", ""), *map(values.get, _OBSERVATION_KEYS))  # type: ignore[arg-type]
    collector.observe(inspection, values, "i", seen)


def add_pipe(values: Values, inspection: Inspection | None, collector: Collector) -> Pipe:
    """The record's pipe and its two nodes. `inspection` holds the observations, if the pipe was filmed."""
    first, second = name_of(values.get("aad")), name_of(values.get("aaf"))
    start = name_of(values.get("aab")) or _named_by(inspection, "BCD")
    if start and not (first and second) and start not in (first, second):
        first, second = (first, start) if first else (start, second)
    if not (first and second) and (finish := _named_by(inspection, "BCE")) not in (first, second):
        first, second = first or finish, second or finish
    starts_at_second = bool(start) and start == second and start != first
    places = [_place(values, key, collector) for key in ("aae", "aag")]
    places[starts_at_second] = places[starts_at_second] or _place(values, "aac", collector)
    depths = [
        collector.depth(values, key) for key in (("aci", "ach") if starts_at_second else ("ach", "aci"))
    ]
    pipe = Pipe(
        values.get("aaa"),
        first,
        second,
        kind="sewer",
        use=_USES.get(values.get("ack", "").upper()),
        material=values.get("acd"),
        lining=values.get("ace"),
        diameter=collector.size(values, "acb"),
        width=collector.size(values, "acc"),
        length=collector.length(values, "abq"),
        laid=collector.year(values, "acn"),
        invert_up=collector.level(values, "axg"),
        invert_dn=collector.level(values, "axh"),
        depth_up=depths[0],
        depth_dn=depths[1],
        drawing=line_through((place and place.points[0] for place in places), values.get("srsname")),
    )
    for name, place in zip((first, second), places):
        if name and place and (pipe.drawing is None or "aat" in values):
            collector.add_node(Node(name, drawing=place))
    if inspection:
        inspection.date, inspection.against_flow = collector.date(values, "abf"), starts_at_second
        pipe.inspections.append(inspection)
    if far_end := name_of(values.get("aat")):
        _as_lateral(pipe, far_end, from_far_end=start == far_end)
    elif _flows_from_second(pipe, values.get("aak", "").upper(), starts_at_second, collector):
        pipe.turn()
    collector.add_pipe(pipe)
    return pipe


def add_node(values: Values, inspected: bool, collector: Collector) -> None:
    node = Node(values.get("caa", ""), drawing=_place(values, "cab", collector), registered=True)
    node.kind = _NODE_KINDS.get(values.get("car", "").upper())
    node.ground = collector.level(values, "ccu")
    if inspected:
        node.inspections.append(Inspection(collector.date(values, "cbf")))
    collector.add_node(node)


def check_last_end(file: TextFile, collector: Collector, last: Inspection) -> None:
    """A text file that is cut between two lines shows it only by a last inspection that never ends."""
    runs = (run for pipe in collector.source.pipes for run in pipe.inspections)
    ended = [_ends(run) for run in runs if run is not last and run.observations]
    if _ends(last) or not any(ended):
        return
    if len(ended) >= _HABIT and all(ended):
        raise file.cut_off(collector.line)
    last.cut_short = True
    collector.tally.add("no end", collector.place)


def _ends(inspection: Inspection) -> bool:
    return any(seen.code in ("BCE", "BDC") for seen in inspection.observations)


def _named_by(inspection: Inspection | None, code: str) -> str | None:
    """The node that the first (BCD) or last (BCE) observation names."""
    observations = inspection.observations if inspection else []
    return next((name_of(seen.quant1) for seen in observations if seen.code == code), None)


def _flows_from_second(pipe: Pipe, direction: str, starts_at_second: bool, collector: Collector) -> bool:
    """The file gives the flow only through the camera: A with it, B against it."""
    if direction in ("A", "B"):
        return starts_at_second == (direction == "A")
    collector.tally.add("no flow", pipe.id or f"{pipe.from_node}-{pipe.to_node}")
    return pipe.invert_up is not None and pipe.invert_dn is not None and pipe.invert_dn > pipe.invert_up


def _as_lateral(pipe: Pipe, far_end: str, from_far_end: bool) -> None:
    """A lateral's record bears the nodes of the sewer that it joins, and often that sewer's id."""
    pipe.id = far_end if pipe.id in (None, far_end) else f"{pipe.id}/{far_end}"
    pipe.kind, pipe.from_node, pipe.to_node = "lateral", far_end, None
    pipe.drawing = pipe.invert_up = pipe.invert_dn = pipe.depth_up = pipe.depth_dn = None
    for inspection in pipe.inspections:
        inspection.against_flow = not from_far_end


def _place(values: Values, key: str, collector: Collector) -> Drawing | None:
    if not (text := values.get(key)):
        return None
    parts = re.split(r",\s+|[\s/;]+", text.strip("() "))
    numbers = [parse_number(part) for part in (text.split(",") if len(parts) == 1 else parts)]
    if len(numbers) not in (2, 3) or not all(abs(number) < 1e8 for number in numbers):
        collector.unreadable(values, key)
        return None
    return Drawing(((numbers[0], numbers[1]),), values.get("srsname")) if all(numbers[:2]) else None

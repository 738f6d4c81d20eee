"""DWA-M 150 XML. HG is a pipe and KG a node; each holds its geometry (GO) and inspections (HI, KI)."""

from __future__ import annotations

from collections.abc import Iterable

from qanat_engine.cctv.collector import Collector, Values, line_through
from qanat_engine.cctv.records import Drawing, Inspection, Node, Observation, Pipe, Point
from qanat_engine.cctv.xml_records import Element

NAME = "DWA-M 150"
RECORDS = frozenset(("hg", "kg", "fd"))

_USES = {"S": "foul", "R": "storm", "M": "combined"}
_NODE_KINDS = {"A": "outfall", "B": "structure", "S": "manhole", "E": "connection", "G": "connection"}
_CLOSED_OR_PLANNED = ("N", "P", "V")


def read(record: Element, collector: Collector) -> None:
    collector.source.worst_class_is_zero = True
    if record.tag == "hg":
        collector.add_pipe(_pipe(record, collector))
    elif record.tag == "kg":
        collector.add_node(_node(record, collector))


def _pipe(record: Element, collector: Collector) -> Pipe:
    values = record.values
    pipe = Pipe(
        values.get("hg001") or values.get("hg002"),
        values.get("hg003"),
        values.get("hg004"),
        kind="lateral" if values.get("hg313", "").upper() == "B" else "sewer",
        use=_USES.get(values.get("hg302", "").upper()[-1:]),
        material=values.get("hg304"),
        lining=values.get("hg308"),
        diameter=collector.size(values, "hg307"),
        width=collector.size(values, "hg306"),
        length=collector.length(values, "hg310"),
        laid=collector.year(values, "hg303"),
        in_use=values.get("hg401", "").upper() not in _CLOSED_OR_PLANNED,
        registered=True,
    )
    if pipe.kind == "lateral" or (values.get("hg011") and values.get("hg005")):
        _as_lateral(pipe, values)
    points = list(record.below("gp"))
    pipe.drawing = line_through((_point(point.values, collector) for point in points), _crs(points))
    if len(points) > 1:
        pipe.levels_follow_drawing = True
        pipe.invert_up, pipe.invert_dn = (collector.level(points[end].values, "gp007") for end in (0, -1))
    for run in record.all("hi"):
        pipe.inspections.append(_inspection(run, pipe, collector))
    return pipe


def _as_lateral(pipe: Pipe, values: Values) -> None:
    """A lateral's record bears the id and the manholes of the sewer that it joins."""
    pipe.kind, own_name, far_end = "lateral", values.get("hg011"), values.get("hg005")
    if far_end:
        pipe.from_node, pipe.to_node = far_end, None
    if own_name or far_end:
        pipe.id = own_name or f"{pipe.id or ''}/{far_end}"
    elif values.get("hg007"):
        pipe.id, pipe.from_node, pipe.to_node = f"{pipe.id or ''}/{values['hg007']}", None, None


def _inspection(run: Element, pipe: Pipe, collector: Collector) -> Inspection:
    collector.line = run.line
    direction = run.values.get("hi101", "").upper()[:1]
    inspection = Inspection(
        collector.date(run.values, "hi104"),
        against_flow=direction in ("G", "U"),
        source_class=_worst_class(run.values, "hi", collector),
    )
    for state in run.all("hz"):
        collector.line, values = state.line, state.values
        seen = Observation(
            values.get("hz002", ""),
            char1=values.get("hz014"),
            char2=values.get("hz015"),
            quant1=values.get("hz003"),
            quant2=values.get("hz004"),
            clock_from=values.get("hz006"),
            clock_to=values.get("hz007"),
            extent=values.get("hz005"),
            remark=values.get("hz999") or values.get("hz010"),
            photo=values.get("hz009"),
            source_class=_worst_class(values, "hz", collector),
        )
        collector.observe(inspection, values, "hz001", seen)
    if inspection.observations and direction not in ("I", "O", "G", "U"):
        collector.tally.add("no direction", pipe.id)
    return inspection


def _worst_class(values: Values, prefix: str, collector: Collector) -> int | None:
    """Fields 206 to 208 are the classes for tightness, stability and operation, of which 0 is the worst."""
    classes = (collector.condition_class(values, f"{prefix}{number}") for number in (206, 207, 208))
    return min((found for found in classes if found is not None), default=None)


def _node(record: Element, collector: Collector) -> Node:
    values = record.values
    node = Node(values.get("kg001", ""), depth=collector.depth(values, "kg211"), registered=True)
    is_outfall = values.get("kg306", "").upper() == "ZAL"
    node.kind = "outfall" if is_outfall else _NODE_KINDS.get(values.get("kg305", "").upper())
    # G is the channel and D the cover.
    for shape in sorted(record.all("go"), key=lambda shape: shape.values.get("go002") != "G"):
        points = shape.all("gp")
        if not points:
            continue
        if not node.drawing and (place := _point(points[0].values, collector)):
            node.drawing = Drawing((place,), _crs(points))
        if shape.values.get("go002") == "D":
            node.ground = collector.level(points[0].values, "gp007")
        elif shape.values.get("go002") == "G":
            node.invert = collector.level(points[0].values, "gp007")
    for visit in record.all("ki"):
        collector.note("manhole observation", len(visit.all("kz")))
        date, worst = collector.date(visit.values, "ki104"), _worst_class(visit.values, "ki", collector)
        node.inspections.append(Inspection(date, source_class=worst))
    return node


def _point(values: Values, collector: Collector) -> Point | None:
    return collector.point(values, "gp005", "gp006") or collector.point(values, "gp003", "gp004")


def _crs(points: Iterable[Element]) -> str | None:
    return next((point.values["gp002"] for point in points if "gp002" in point.values), None)

"""ISYBAU XML, 2006 to 2017. Assets and their condition are separate records, often in separate files."""

from __future__ import annotations

from qanat_engine.cctv.collector import Collector, line_through
from qanat_engine.cctv.records import Drawing, Inspection, Node, Observation, Pipe, Point
from qanat_engine.cctv.xml_records import Element

NAME = "ISYBAU XML"
_ASSET, _INSPECTED = "abwassertechnischeanlage", "inspizierteabwassertechnischeanlage"
RECORDS = frozenset((_ASSET, _INSPECTED, "erstellungsdatum"))

_PIPE_KINDS = {"0": "sewer", "1": "lateral", "2": "channel", "3": "channel"}
_NODE_KINDS = {"0": "manhole", "1": "connection", "2": "structure"}
_OUTFALL = "5"
_USES = {"S": "foul", "R": "storm", "M": "combined"}
_PLANNED_CLOSED_OR_REMOVED = ("1", "3", "4", "6")
_AIMS = {"d": "dichtheit", "s": "standsicherheit", "b": "betriebssicherheit"}


def read(record: Element, collector: Collector) -> None:
    if record.tag == _INSPECTED:
        _read_inspected(record, collector)
    elif record.tag != _ASSET:
        collector.source.made = collector.date(record.values, record.tag) or ""
    elif record.first("kante") or record.values.get("objektart") == "1":
        collector.add_pipe(_asset_pipe(record, collector))
    else:
        collector.add_node(_asset_node(record, collector))


def _described(name: str | None, values: dict[str, str], collector: Collector) -> Pipe:
    """What asset records and surveys spell alike."""
    return Pipe(
        name,
        values.get("knotenzulauf"),
        values.get("knotenablauf"),
        material=values.get("material"),
        diameter=collector.size(values, "profilhoehe"),
        width=collector.size(values, "profilbreite"),
    )


def _asset_pipe(record: Element, collector: Collector) -> Pipe:
    edge, geometry = record.first("kante"), record.first("geometrie")
    values = {**edge.first("profil").values, **edge.values}
    pipe = _described(record.values.get("objektbezeichnung"), values, collector)
    pipe.registered = True
    pipe.kind = _PIPE_KINDS.get(values.get("kantentyp", ""))
    pipe.use = _USES.get(record.values.get("entwaesserungsart", "")[1:2].upper())
    pipe.lining = (edge.first("haltung") or edge.first("leitung")).values.get("auskleidung")
    pipe.length = collector.length(values, "laenge")
    pipe.laid = collector.year(record.values, "baujahr")
    pipe.in_use = record.values.get("status") not in _PLANNED_CLOSED_OR_REMOVED
    pipe.invert_up = collector.level(values, "sohlhoehezulauf")
    pipe.invert_dn = collector.level(values, "sohlhoeheablauf")
    # Where a file gives both the whole course and the chord, the course counts.
    data = geometry.first("geometriedaten")
    segments = list((data.first("polygone") or data or geometry).below("kante"))
    ends = [[_point(segment.first(end), collector) for end in ("start", "ende")] for segment in segments]
    pipe.drawing = line_through(_chained(ends), geometry.values.get("crslage"))
    return pipe


def _chained(segments: list[list[Point | None]]) -> list[Point | None]:
    """The points of the segments from end to end, in whatever order the file lists them."""
    following = {segment[0]: segment[1] for segment in segments}
    heads = following.keys() - set(following.values())
    if len(heads) == 1 and len(following) == len(segments):
        points = list(heads)
        while points[-1] in following:
            points.append(following.pop(points[-1]))
        if not following:
            return points
    return [point for segment in segments for point in segment]


def _point(element: Element, collector: Collector) -> Point | None:
    return collector.point(element.values, "rechtswert", "hochwert")


def _asset_node(record: Element, collector: Collector) -> Node:
    details, geometry = record.first("knoten"), record.first("geometrie")
    node = Node(record.values.get("objektbezeichnung", ""), registered=True)
    is_outfall = details.first("bauwerk").values.get("bauwerkstyp") == _OUTFALL
    node.kind = "outfall" if is_outfall else _NODE_KINDS.get(details.values.get("knotentyp", ""))
    node.depth = collector.depth(details.first("schacht").values, "schachttiefe")
    # SMP is the middle of the floor, DMP that of a cover, and GOK the ground.
    points = sorted(geometry.below("punkt"), key=lambda p: p.values.get("punktattributabwasser") != "SMP")
    for point in points:
        role, level = point.values.get("punktattributabwasser"), collector.level(point.values, "punkthoehe")
        if role in ("DMP", "GOK", "SBD"):
            node.ground = node.ground or level
        elif role in ("SMP", "HP", "AP"):
            node.invert = node.invert or level
        if not node.drawing and (place := _point(point, collector)):
            node.drawing = Drawing((place,), geometry.values.get("crslage"))
    return node


def _read_inspected(record: Element, collector: Collector) -> None:
    name = record.values.get("objektbezeichnung")
    collector.note("other record", len(list(record.below("pruefung"))))
    for survey in record.all("optischeinspektion"):
        collector.line = survey.line
        inspection = Inspection(collector.date(survey.values, "inspektionsdatum"))
        body = survey.first("rohrleitung") or survey.first("knoten") or survey.first("bauwerk")
        verdict = body.first("bewertung").values
        manual, automatic = (
            collector.condition_class(verdict, f"klasse{by}") for by in ("manuell", "automatisch")
        )
        inspection.source_class = automatic if manual is None else manual
        if body.tag == "rohrleitung" or (not body and record.values.get("anlagentyp") in ("1", "2")):
            pipe = _described(name, body.first("rgrunddaten").values, collector)
            pipe.kind = "lateral" if record.values.get("anlagentyp") == "2" else "sewer"
            pipe.inspections.append(inspection)
            _read_run(body, inspection, collector, name)
            collector.add_pipe(pipe)
        else:
            seen = [*body.below("kzustand"), *body.below("bzustand")]
            collector.note("manhole observation", len(seen))
            collector.add_node(Node(name or "", inspections=[inspection]))


def _read_run(run: Element, inspection: Inspection, collector: Collector, name: str | None) -> None:
    direction = run.values.get("inspektionsrichtung", "").upper()
    inspection.against_flow = direction in ("U", "G")
    for state in run.below("rzustand"):
        collector.line, values = state.line, state.values
        seen = Observation(
            values.get("inspektionskode", ""),
            values.get("charakterisierung1"),
            values.get("charakterisierung2"),
            values.get("quantifizierung1numerisch") or values.get("quantifizierung1text"),
            values.get("quantifizierung2numerisch") or values.get("quantifizierung2text"),
            values.get("positionvon"),
            values.get("positionbis"),
            values.get("streckenschaden", "") + values.get("streckenschadenlfdnr", ""),
            values.get("kommentar"),
            values.get("fotodatei"),
            _defect_class(state.first("klassifizierung"), collector),
        )
        collector.observe(inspection, values, "station", seen)
    if inspection.observations and direction not in ("O", "U", "I", "G"):
        collector.tally.add("no direction", name)


def _defect_class(classes: Element, collector: Collector) -> int | None:
    """The worst class over tightness, stability and operation. An engineer's correction counts first."""
    if not classes:
        return None
    found, corrected = [], False
    for letter, aim in _AIMS.items():
        values = classes.first(aim).values
        manual, preliminary, final = (
            collector.condition_class(values, f"sk{letter}{stage}") for stage in ("vmanu", "vauto", "eauto")
        )
        if manual is not None and manual != preliminary:
            found.append(manual)
            corrected = True
        elif (automatic := preliminary if final is None else final) is not None:
            found.append(automatic)
    stated = None if corrected else collector.condition_class(classes.values, "maxskeauto")
    return max(found, default=None) if stated is None else stated

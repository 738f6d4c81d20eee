"""One pipe and one node for each that the files name, however many records describe it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from math import dist
from typing import TypeVar

from qanat_engine.cctv.crs import CrsFinder, drop_stray_drawings
from qanat_engine.cctv.materials import unify_materials
from qanat_engine.cctv.records import Drawing, Inspection, Node, Pipe, Source
from qanat_engine.cctv.tally import Tally

_PIPE_TRAITS = (
    *("from_node", "to_node", "kind", "use", "material", "lining", "diameter", "width", "length", "laid"),
    *("invert_up", "invert_dn", "depth_up", "depth_dn", "in_use", "drawing", "material_name"),
)
_NODE_TRAITS = ("kind", "ground", "invert", "depth", "drawing")
_LEAST_RISE_M = 0.03
_MOST_UPHILL_SHARE, _LEAST_SLOPED = 0.25, 10

Record = TypeVar("Record", Pipe, Node)


@dataclass(frozen=True)
class Network:
    """Every drawing has its `crs`, and each pipe's inspections run from the oldest to the newest."""

    pipes: list[Pipe]
    nodes: list[Node]


def build_network(sources: Sequence[Source], crs_finder: CrsFinder, tally: Tally) -> Network:
    unify_materials(sources, tally)
    pipe_records: list[Pipe] = []
    node_records: dict[str, list[Node]] = defaultdict(list)
    for source in sorted(sources, key=lambda source: source.made):
        _follow_levels(source, tally)
        drop_stray_drawings(source, tally)
        crs_finder.settle(source)
        for pipe in source.pipes:
            _sign(pipe, source)
            _drop_empty_inspections(pipe, tally)
            pipe_records.append(pipe)
        for node in source.nodes:
            _sign(node, source)
            node_records[node.id].append(node)
        source.pipes, source.nodes = [], []
    crs_finder.tell_guesses()
    pipes = [_merged_pipe(records, tally) for records in _records_by_pipe(pipe_records, tally)]
    nodes = {name: _merged(_by_authority(records), _NODE_TRAITS) for name, records in node_records.items()}
    _complete_nodes(pipes, nodes)
    for pipe in pipes:
        _complete_pipe(pipe, nodes, tally)
    _note_twins(pipes, tally)
    return Network(pipes, list(nodes.values()))


def _fall(pipe: Pipe) -> float:
    return 0 if pipe.invert_up is None or pipe.invert_dn is None else pipe.invert_up - pipe.invert_dn


def _follow_levels(source: Source, tally: Tally) -> None:
    """Some surveyors fill in the direction of flow at random. A network does not run uphill so often."""
    sloped = [pipe for pipe in source.pipes if not pipe.registered and abs(_fall(pipe)) > _LEAST_RISE_M]
    uphill = [pipe for pipe in sloped if _fall(pipe) < 0]
    if len(sloped) >= _LEAST_SLOPED and len(uphill) > _MOST_UPHILL_SHARE * len(sloped):
        tally.add("turned", source.name, len(uphill))
        for pipe in uphill:
            pipe.turn()


def _sign(record: Pipe | Node, source: Source) -> None:
    for inspection in record.inspections:
        inspection.source = source


def _drop_empty_inspections(pipe: Pipe, tally: Tally) -> None:
    made = [run for run in pipe.inspections if run.observations or run.source_class is not None]
    tally.add("not carried out", pipe.id or pipe.from_node, len(pipe.inspections) - len(made))
    pipe.inspections = made


def _ends(pipe: Pipe) -> tuple[str, ...]:
    """The same from either end."""
    return tuple(sorted({name for name in (pipe.from_node, pipe.to_node) if name}))


def _records_by_pipe(records: list[Pipe], tally: Tally) -> list[list[Pipe]]:
    """Some producers number the pipes of every file from 1, so an id alone does not make two records one."""
    nameless = {_ends(record) for record in records if not record.id}
    by_ends = {_ends(record): record.id for record in records if record.id and _ends(record) in nameless}
    taken = {record.id for record in records}
    groups: list[list[Pipe]] = []
    by_id: dict[str, dict[str | None, list[Pipe]]] = {}
    for record in records:
        if not record.id:
            if _ends(record) not in by_ends:
                by_ends[_ends(record)] = _unused(f"{record.from_node}-{record.to_node}", taken)
                tally.add("made id", by_ends[_ends(record)])
            record.id = by_ends[_ends(record)]
        # A pipe is found by either of its ends, or under None while they are not both known.
        known = by_id.setdefault(record.id or "", {})
        ends = _ends(record)
        candidates = [known[key] for key in (*ends, None) if key in known]
        group = next(iter(candidates or (known.values() if len(ends) < 2 else ())), None)
        if group is None:
            group = []
            groups.append(group)
            if known:
                record.id = _unused(f"{record.id} ({'-'.join(ends)})", taken)
                tally.add("shared id", record.id)
        else:
            record.id = group[0].id
        if len(ends) == 2:
            known.pop(None, None)
        known.update(dict.fromkeys(ends if len(ends) == 2 or group else [None], group))
        group.append(record)
    return groups


def _unused(name: str, taken: set[str | None]) -> str:
    while name in taken:
        name += "+"
    taken.add(name)
    return name


def _by_authority(records: list[Record]) -> list[Record]:
    """Asset data first, then the latest survey. Between equals, the file that was made or given last."""

    def authority(record: Record) -> tuple[bool, str]:
        return record.registered, max((run.date or "" for run in record.inspections), default="")

    return sorted(records, key=authority)[::-1] if len(records) > 1 else records


def _merged(records: list[Record], traits: Iterable[str]) -> Record:
    """The first record, with its gaps filled from the others, and with the inspections of them all."""
    best, *others = records
    for other in others:
        for trait in traits:
            if getattr(best, trait) is None:
                setattr(best, trait, getattr(other, trait))
    runs = [run for record in reversed(records) for run in record.inspections]
    best.inspections = sorted(runs, key=lambda run: run.date or "")
    return best


def _merged_pipe(records: list[Pipe], tally: Tally) -> Pipe:
    best, *others = records = _by_authority(records)
    for other in others:
        if (other.from_node and other.from_node == best.to_node != best.from_node) or (
            other.to_node and other.to_node == best.from_node != best.to_node
        ):
            other.turn()
    if others:
        differing = (
            {getattr(record, trait) for record in records} - {None}
            for trait in ("material", "diameter", "laid")
        )
        tally.add("conflict", best.id, any(len(values) > 1 for values in differing))
        if not best.registered:
            # A surveyor's length may be only that of a run that was abandoned.
            best.length = max(filter(None, (record.length for record in records)), default=None)
    pipe = _merged(records, _PIPE_TRAITS)
    if len(pipe.inspections) > 1:
        distinct = _without_repeats(pipe.inspections)
        tally.add("repeated", pipe.id, len(pipe.inspections) - len(distinct))
        pipe.inspections = distinct
    tally.add("no date", pipe.id, sum(run.date is None for run in pipe.inspections))
    return pipe


def _without_repeats(runs: list[Inspection]) -> list[Inspection]:
    """A survey often comes twice, before and after its grading. The graded one is kept."""
    distinct: dict[tuple[object, ...], Inspection] = {}
    for run in runs:
        codes = tuple(seen.full_code for seen in run.observations)
        key = (run.date, run.against_flow, codes, run.distances.tobytes())
        if key not in distinct or run.is_graded or not distinct[key].is_graded:
            distinct[key] = run
    return list(distinct.values())


def _complete_nodes(pipes: list[Pipe], nodes: dict[str, Node]) -> None:
    """Nodes that only pipes name, and the places and levels that only pipes give."""
    lowest: dict[str, float] = {}
    for pipe in pipes:
        ends = (
            (pipe.from_node, 0, pipe.invert_up, pipe.depth_up),
            (pipe.to_node, -1, pipe.invert_dn, pipe.depth_dn),
        )
        for name, end, invert, depth in ends:
            if name is None:
                continue
            node = nodes.get(name) or nodes.setdefault(name, Node(name))
            if node.drawing is None and pipe.drawing:
                node.drawing = Drawing((pipe.drawing.points[end],), pipe.drawing.crs)
            if invert is not None:
                lowest[name] = min(invert, lowest.get(name, invert))
                if node.ground is None and depth is not None:
                    node.ground = invert + depth
    for name, node in nodes.items():
        if node.invert is None and node.ground is not None and node.depth is not None:
            node.invert = node.ground - node.depth
        if node.invert is None:
            node.invert = lowest.get(name)
        if node.invert is not None and node.ground is None and node.depth is not None:
            node.ground = node.invert + node.depth
        if node.depth is None:
            node.depth = _depth(node, node.invert)


def _complete_pipe(pipe: Pipe, nodes: dict[str, Node], tally: Tally) -> None:
    first, last = (nodes.get(name or "") or Node("") for name in (pipe.from_node, pipe.to_node))
    start, end = first.drawing, last.drawing
    if start and end and start != end and start.crs == end.crs:
        if pipe.drawing is None:
            pipe.drawing = Drawing(start.points + end.points, start.crs)
            tally.add("drawn straight", pipe.id)
        elif pipe.drawing.crs == start.crs and _runs_backwards(pipe.drawing, start, end):
            pipe.drawing = Drawing(pipe.drawing.points[::-1], start.crs)
            if pipe.levels_follow_drawing:
                pipe.invert_up, pipe.invert_dn = pipe.invert_dn, pipe.invert_up
    pipe.diameter = pipe.diameter or pipe.width
    pipe.depth_up = pipe.depth_up or _depth(first, pipe.invert_up) or first.depth
    pipe.depth_dn = pipe.depth_dn or _depth(last, pipe.invert_dn) or last.depth
    tally.add("uphill", pipe.id, _fall(pipe) < -_LEAST_RISE_M)
    tally.add("no geometry", pipe.id, pipe.drawing is None)
    tally.add("not in use", pipe.id, pipe.in_use is False)


def _runs_backwards(line: Drawing, start: Drawing, end: Drawing) -> bool:
    head, tail, first, last = line.points[0], line.points[-1], start.points[0], end.points[0]
    return dist(head, last) + dist(tail, first) < dist(head, first) + dist(tail, last)


def _depth(node: Node, invert: float | None) -> float | None:
    return None if node.ground is None or invert is None or node.ground <= invert else node.ground - invert


def _note_twins(pipes: list[Pipe], tally: Tally) -> None:
    first_ids: dict[tuple[str, ...], str | None] = {}
    for pipe in pipes:
        if len(ends := _ends(pipe)) == 2 and first_ids.setdefault(ends, pipe.id) != pipe.id:
            tally.add("same ends", f"{pipe.id} = {first_ids[ends]}")

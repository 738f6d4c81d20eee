"""The four tables that an import gives, with observations placed along their pipes."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from operator import attrgetter
from typing import Any

import numpy as np
import shapely

from qanat_engine.cctv.grades import Grader, Verdict
from qanat_engine.cctv.network import Network
from qanat_engine.cctv.records import Drawing, Inspection, Observation, Pipe
from qanat_engine.cctv.tally import Tally
from qanat_engine.results import Column, ResultTable
from qanat_engine.translation import tr

_OVERRUN_M = 2.0
_BATCH = 50_000
# Past this ratio of stated to drawn length, the line is a sketch or is not in metres.
_TO_SCALE = 1.25


@dataclass(frozen=True, slots=True)
class _Run:
    row: int
    pipe: Pipe
    inspection: Inspection
    verdict: Verdict


@dataclass(frozen=True)
class _Spread:
    """A column that repeats a few values over millions of rows, and is spelt out only while it is read."""

    values: np.ndarray
    picks: np.ndarray

    def __array__(self, dtype: Any = None, copy: Any = None) -> np.ndarray:
        return np.asarray(self.values[self.picks], dtype=dtype)


class Tables:
    """`crs` is the commonest coordinate system. A table names each row's own where they differ."""

    def __init__(self, network: Network, grader: Grader, tally: Tally) -> None:
        self._pipes, self._nodes, self._grader, self._tally = network.pipes, network.nodes, grader, tally
        systems = Counter(item.drawing.crs for item in (*self._pipes, *self._nodes) if item.drawing)  # type: ignore[attr-defined]
        self.systems = [crs or "" for crs, _ in systems.most_common()]
        self.crs = self.systems[0] if systems else ""
        self.lines = _shapes([pipe.drawing for pipe in self._pipes])
        drawn = shapely.length(self.lines)
        self.in_metres = in_metres = np.abs(shapely.bounds(self.lines)).max(axis=1) > 360
        stated = np.array([pipe.length for pipe in self._pipes], dtype=float)
        self.lengths = np.where(np.isnan(stated) & in_metres, drawn, stated)
        to_scale = in_metres & (np.maximum(self.lengths / drawn, drawn / self.lengths) < _TO_SCALE)
        self._spans = np.where(to_scale, drawn, self.lengths)
        self._runs: list[_Run] = []
        self.verdicts: list[Verdict] = []
        for row, pipe in enumerate(self._pipes):
            verdicts = [grader.of_inspection(run, pipe) for run in pipe.inspections]
            self._runs += [_Run(row, pipe, *both) for both in zip(pipe.inspections, verdicts)]
            self.verdicts.append(grader.of_pipe(pipe, verdicts))

    def pipes(self) -> ResultTable:
        pipes = self._pipes
        depths = [[depth for depth in (pipe.depth_up, pipe.depth_dn) if depth] for pipe in pipes]
        columns = {
            "pipe_id": _column(pipes, "id", tr("Pipe id")),
            "from_node": _column(pipes, "from_node", tr("From manhole")),
            "to_node": _column(pipes, "to_node", tr("To manhole")),
            "kind": _column(pipes, "kind", tr("Kind of pipe")),
            "carries": _column(pipes, "use", tr("What it carries")),
            "in_use": Column(
                [pipe.in_use is not False for pipe in pipes], tr("In use (1 yes, 0 no)"), "integer"
            ),
            "material": _column(pipes, "material", tr("Material code")),
            "mat_name": _column(pipes, "material_name", tr("Material")),
            "lining": _column(pipes, "lining", tr("Lining code")),
            "diameter": _column(pipes, "diameter", tr("Diameter or height (mm)"), "real"),
            "width": _column(pipes, "width", tr("Width (mm)"), "real"),
            "length": Column(self.lengths.round(2), tr("Length (m)"), "real"),
            "laid": _column(pipes, "laid", tr("Year laid"), "integer"),
            "depth": Column(
                [round(sum(ends) / len(ends), 2) if ends else None for ends in depths],
                tr("Depth (m)"),
                "real",
            ),
            "invert_up": _column(pipes, "invert_up", tr("Upstream invert level"), "real"),
            "invert_dn": _column(pipes, "invert_dn", tr("Downstream invert level"), "real"),
            "inspected": _column(self.verdicts, "date", tr("Last inspected")),
            **_verdict_columns(self.verdicts),
        }
        return self._table(columns, self.lines, [pipe.drawing for pipe in pipes])

    def manholes(self) -> ResultTable:
        nodes = self._nodes
        last = [
            self._grader.of_inspection(node.inspections[-1]) if node.inspections else Verdict()
            for node in nodes
        ]
        columns = {
            "node_id": _column(nodes, "id", tr("Manhole id")),
            "kind": _column(nodes, "kind", tr("Kind of node")),
            "ground": _column(nodes, "ground", tr("Ground level"), "real"),
            "invert": _column(nodes, "invert", tr("Manhole invert level"), "real"),
            "depth": _column(nodes, "depth", tr("Depth (m)"), "real"),
            "outfall": Column(
                [node.kind == "outfall" for node in nodes], tr("Is an outfall (1 or 0)"), "integer"
            ),
            "inspected": _column(last, "date", tr("Last inspected")),
            **{name: column for name, column in _verdict_columns(last).items() if name.endswith("grade")},
        }
        drawings = [node.drawing for node in nodes]
        return self._table(columns, _shapes(drawings), drawings)

    def inspections(self) -> ResultTable:
        runs = [run.inspection for run in self._runs]
        columns = {
            "insp_id": Column(np.arange(1, len(runs) + 1), tr("Inspection number"), "integer"),
            "pipe_id": Column([run.pipe.id for run in self._runs], tr("Pipe id"), "text"),
            "date": _column(runs, "date", tr("Date of the inspection")),
            "upstream": _column(runs, "against_flow", tr("Filmed against the flow (1 yes, 0 no)"), "integer"),
            "filmed": _column(runs, "filmed", tr("Length filmed (m)"), "real"),
            "obs_count": Column([len(run.observations) for run in runs], tr("Observations"), "integer"),
            **_verdict_columns([run.verdict for run in self._runs]),
            "file": Column([run.source.name for run in runs], tr("File"), "text"),
        }
        return ResultTable(columns)

    def observations(self) -> ResultTable:
        runs = [run.inspection for run in self._runs]
        of_run = np.repeat(np.arange(len(runs), dtype=np.int32), [len(run.observations) for run in runs])

        numbers: dict[Observation, int] = {}
        every = (numbers.setdefault(item, len(numbers)) for run in runs for item in run.observations)
        of_kind = np.fromiter(every, np.int32)

        def by_run(per_run: Sequence[Any], alias: str, kind: str = "text") -> Column:
            return Column(_Spread(np.array(per_run, dtype=object), of_run), alias, kind)

        def seen(trait: str, alias: str, kind: str = "text") -> Column:
            return Column(_Spread(_column(list(numbers), trait, alias, kind).values, of_kind), alias, kind)

        rows = np.array([run.row for run in self._runs], dtype=np.int32)[of_run]
        distances = np.frombuffer(b"".join(run.distances.tobytes() for run in runs))
        against_flow = np.array([run.against_flow for run in runs], dtype=bool)[of_run]
        for run, end in zip(runs, np.cumsum([len(run.observations) for run in runs], dtype=int)):
            if run.from_other_end:
                against_flow[end - run.from_other_end : end] = not run.against_flow
        positions = self._positions(rows, distances, against_flow)
        severities = np.array([value for run in runs for value in self._grader.severities(run)], dtype=float)
        columns = {
            "pipe_id": by_run([run.pipe.id for run in self._runs], tr("Pipe id")),
            "insp_id": by_run(range(1, len(runs) + 1), tr("Inspection number"), "integer"),
            "date": by_run([run.date for run in runs], tr("Date of the inspection")),
            "code": seen("code", tr("Main code")),
            "full_code": seen("full_code", tr("Code with characterisation")),
            "distance": Column(distances, tr("Distance from the camera's start (m)"), "real"),
            "position": Column(positions, tr("Distance from the upstream end (m)"), "real"),
            "severity": Column(severities, tr("Severity (1 slight, 5 worst)"), "integer"),
            "src_grade": seen("source_class", tr("Class in the file"), "integer"),
            "char1": seen("char1", tr("Characterisation {number}", number=1)),
            "char2": seen("char2", tr("Characterisation {number}", number=2)),
            "quant1": seen("quant1", tr("Quantification {number}", number=1)),
            "quant2": seen("quant2", tr("Quantification {number}", number=2)),
            "clock_from": seen("clock_from", tr("Clock position, from")),
            "clock_to": seen("clock_to", tr("Clock position, to")),
            "extent": seen("extent", tr("Continuous defect (A start, C change, B end)")),
            "remark": seen("remark", tr("Remark")),
            "photo": seen("photo", tr("Photograph")),
        }
        shares = positions / self._spans[rows]
        points = _along(self.lines, rows, shares)
        return self._table(columns, points, (self._pipes[row].drawing for row in rows))

    def _positions(self, rows: np.ndarray, distances: np.ndarray, against_flow: np.ndarray) -> np.ndarray:
        spans = self._spans[rows]
        beyond = (distances > spans + _OVERRUN_M) & ~shapely.is_missing(self.lines)[rows]
        for row, count in Counter(rows[beyond].tolist()).items():
            self._tally.add("beyond the end", self._pipes[row].id, count)
        return np.maximum(np.where(against_flow, spans - distances, distances), 0).round(2)

    def _table(
        self, columns: dict[str, Column], shapes: np.ndarray, drawings: Iterable[Drawing | None]
    ) -> ResultTable:
        if len(self.systems) < 2:
            return ResultTable(columns, shapes)
        return ResultTable(
            columns, shapes, [drawing.crs or "" if drawing else self.crs for drawing in drawings]
        )


def _column(records: Sequence[Any], trait: str, alias: str, kind: str = "text") -> Column:
    values = list(map(attrgetter(trait), records))
    if kind == "text":
        return Column(np.array(values, dtype=object), alias, kind)
    return Column(np.array(values, dtype=float).round(3), alias, kind)


def _verdict_columns(verdicts: Sequence[Verdict]) -> dict[str, Column]:
    return {
        "grade": _column(verdicts, "grade", tr("Grade (1 best, 5 worst)"), "integer"),
        "src_grade": _column(verdicts, "source_class", tr("Class in the file"), "integer"),
        "graded_by": _column(verdicts, "by", tr("Graded by the file, or from the codes")),
        "complete": _column(verdicts, "complete", tr("Survey complete (1 yes, 0 no)"), "integer"),
    }


def _along(lines: np.ndarray, rows: np.ndarray, shares: np.ndarray) -> np.ndarray:
    """The x and y at each share of the line in each row; NaN where either is missing."""
    points = np.full((len(rows), 2), np.nan)
    placed = np.flatnonzero(np.isfinite(shares) & ~shapely.is_missing(lines)[rows])
    for batch in np.array_split(placed, len(placed) // _BATCH + 1):
        shapes = shapely.line_interpolate_point(lines[rows[batch]], shares[batch].clip(0, 1), normalized=True)
        points[batch] = shapely.get_coordinates(shapes)
    return points


def _shapes(drawings: Sequence[Drawing | None]) -> np.ndarray:
    """Points, or lines, with None where there is no drawing."""
    shapes = np.full(len(drawings), None, dtype=object)
    drawn = [drawing.points for drawing in drawings if drawing]
    if drawn:
        coordinates = np.array([point for points in drawn for point in points])
        owners = np.repeat(np.arange(len(drawn)), list(map(len, drawn)))
        build = shapely.points if len(drawn[0]) == 1 else shapely.linestrings
        shapes[[drawing is not None for drawing in drawings]] = build(coordinates, indices=owners)
    return shapes

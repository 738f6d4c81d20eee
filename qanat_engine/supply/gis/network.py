"""The user's layers as segments, with the valves between them and the sources and customers in them."""

from __future__ import annotations

from functools import cached_property

import numpy as np
import shapely

from qanat_engine.errors import InputError
from qanat_engine.feedback import Feedback
from qanat_engine.reading.table import Table
from qanat_engine.supply.gis import kinds
from qanat_engine.supply.gis.drawing import Drawing, as_points
from qanat_engine.supply.gis.placing import Cuts, ValveMarks, mark_sources, mark_valves, pieces_nearest
from qanat_engine.supply.gis.problems import Problems
from qanat_engine.supply.requests import ShutOff
from qanat_engine.supply.segments import find_segments
from qanat_engine.translation import tr


class Network:
    """`sides` pairs a valve's row with each segment that it bounds. Customers are None when not given."""

    def __init__(self, request: ShutOff, feedback: Feedback) -> None:
        self._request, self._feedback, self.problems = request, feedback, Problems()
        self.mains, self.valves = request.input, request.valves
        feedback.progress(0, tr("Joining the mains"))
        self.drawing = self._draw()
        feedback.progress(0.4, tr("Placing valves, sources and customers"))
        self.isolating = kinds.isolating(self.valves, request.type_field, request.valve_types, feedback)
        self.closed = kinds.normally_closed(
            self.valves, request.closed_field, request.closed_values, feedback
        )
        self.valve_points = as_points(self.valves.geometries)
        valves, sources = self._mark_valves(), self._mark_sources()
        self.pieces = self.drawing.cut()
        self.main_of_piece = self.drawing.row[self.pieces.line]
        self.lengths = self._measure()
        cuts, source_nodes = Cuts(self.pieces, valves, self.closed), self.pieces.node_of_station[sources]
        self.segments = find_segments(self.pieces.ends, self.pieces.node_count, cuts.valved)
        self.sides = cuts.sides(self.segments, source_nodes)
        self.sources = np.unique(self.segments.of_node[source_nodes])
        self.roles = self._note_valves(valves, cuts)
        self.customers = None if request.customers is None else self._place_customers(request.customers)

    @cached_property
    def shapes(self) -> np.ndarray:
        """Of the pieces."""
        return self.drawing.shapes(self.pieces)

    def _draw(self) -> Drawing:
        request, mains, feedback, add = self._request, self.mains, self._feedback, self.problems.add
        used = kinds.in_service(mains, request.status_field, request.in_service, feedback)
        lines = np.where(used, mains.geometries, np.array(None))
        drawing = Drawing(lines, request.tolerance, request.join_vertices)
        if not len(drawing.lines):
            raise InputError(
                tr("Layer “{layer}” has no main in service that is drawn as a line.", layer=mains.name)
            )
        undrawn = np.setdiff1d(np.flatnonzero(used), drawing.row)
        words = tr("The main is not drawn as a line, so it carries no water and gets no result.")
        add("no line", words, mains, undrawn, as_points(lines[undrawn]), feedback.warn)
        xy, line, _ = drawing.gaps
        words = tr("The main ends close to another, but beyond the tolerance, so the two are not joined.")
        add("gap", words, mains, drawing.row[line], shapely.points(xy), feedback.warn)
        if not request.join_vertices:
            xy, line = drawing.crossings
            words = tr(
                "The main shares a vertex with another, but neither ends there, so they are not joined."
            )
            add("crossing", words, mains, drawing.row[line], shapely.points(xy), feedback.warn)
        return drawing

    def _measure(self) -> np.ndarray:
        drawn, field = self.pieces.stop - self.pieces.start, self._request.length_field
        if field is None:
            return drawn
        recorded = self.mains.lengths_m(field, self._request.length_unit)[self.main_of_piece]
        if lacking := len(np.unique(self.main_of_piece[~(recorded > 0)])):
            self._feedback.warn(
                tr("{count} mains have no length, so their lines were measured.", count=lacking)
            )
        whole = np.bincount(self.main_of_piece, drawn)[self.main_of_piece]
        return np.where(recorded > 0, drawn * recorded / whole, drawn)

    def _mark_valves(self) -> ValveMarks:
        request, codes = self._request, dict[str | None, int]()
        of_main, of_valve = np.zeros(len(self.mains), dtype=int), np.full(len(self.valves), -1)
        if request.valve_main_field:
            if not request.id_field:
                raise InputError(tr("To find each valve's own main, choose the id field of the mains too."))
            ids = self.mains.ids(request.id_field)
            of_main = np.array([codes.setdefault(name, len(codes)) for name in ids])
            codes.pop(None, None)
            of_valve[:] = [
                codes.get(name, -1) for name in self.valves.ids(request.valve_main_field, like=ids)
            ]
        points = np.where(self.isolating, self.valve_points, np.array(None))
        marks = mark_valves(self.drawing, points, of_valve, of_main)
        self._note_unplaced("valve", self.valves, self.isolating, marks.rows, request.tolerance)
        return marks

    def _mark_sources(self) -> np.ndarray:
        sources, reach = self._request.sources, self._request.source_reach
        if sources is None:
            self._feedback.doubt(
                tr("No sources were given, so what is cut off beyond a segment is not counted.")
            )
            return np.empty(0, dtype=int)
        marks = mark_sources(self.drawing, sources.geometries, reach)
        self._note_unplaced("source", sources, np.ones(len(sources), dtype=bool), marks.rows, reach)
        moved = np.unique(marks.rows[marks.distances > self.drawing.tolerance])
        words = tr("The source is not on a main, and is taken to feed the nearest.")
        points = as_points(sources.geometries[moved])
        self.problems.add("source moved", words, sources, moved, points, self._feedback.assume)
        return marks.stations

    def _place_customers(self, customers: Table) -> np.ndarray:
        """Their weight on each piece."""
        reach, weights = self._request.customer_reach, _weights(customers, self._request.weight_field)
        pieces = pieces_nearest(self.drawing, self.pieces, as_points(customers.geometries), reach)
        placed = np.flatnonzero(pieces >= 0)
        self._note_unplaced("customer", customers, np.ones(len(customers), dtype=bool), placed, reach)
        self._feedback.assume(tr("Each customer is taken to be served by the nearest main."))
        return np.bincount(pieces[placed], weights[placed], len(self.lengths))

    def _note_unplaced(
        self, kind: str, table: Table, wanted: np.ndarray, placed: np.ndarray, reach: float
    ) -> None:
        if not len(placed):
            raise InputError(
                tr(
                    "No usable feature of layer “{layer}” is within {reach:g} m of a main. Check the layer "
                    "and its coordinate system, or allow a greater distance.",
                    layer=table.name,
                    reach=reach,
                )
            )
        self.problems.add_beyond_reach(kind, table, wanted, placed, reach)

    def _note_valves(self, marks: ValveMarks, cuts: Cuts) -> np.ndarray:
        """Each valve's role. These words are stored, so never translated."""
        roles = np.where(self.isolating, "unplaced", "other type").astype(object)
        roles[marks.rows] = "no effect"
        roles[marks.rows[cuts.repeated]] = "repeated"
        roles[self.sides[:, 0]] = np.where(self.closed[self.sides[:, 0]], "closed", "isolates")
        bypassed = (roles[marks.rows] == "no effect") & (cuts.degrees > 1)
        at_junction = tr("The valve stands where three or more mains meet, and is taken to shut them all.")
        on_crossing = tr("The valve stands where two mains cross, and is taken to shut the first.")
        cure = " " + tr("Move it onto its own main, or choose the field that names it.")
        for kind, marked, words in (
            ("valve on junction", cuts.at_junction & ~cuts.repeated, at_junction + cure),
            ("valve on crossing", marks.crossed & (cuts.degrees == 2), on_crossing + cure),
            (
                "valve repeated",
                cuts.repeated,
                tr("Another valve stands in the same place, so they count as one."),
            ),
            ("valve bypassed", bypassed, tr("Water can pass round the valve by mains that have none.")),
        ):
            rows, say = (
                marks.rows[marked],
                self._feedback.assume if kind == "valve bypassed" else self._feedback.warn,
            )
            self.problems.add(kind, words, self.valves, rows, self.valve_points[rows], say)
        return roles


def _weights(customers: Table, field: str | None) -> np.ndarray:
    if field is None:
        return np.ones(len(customers))
    weights = customers.numbers(field)
    if (weights < 0).any():
        place = customers.where(int(np.argmax(weights < 0)), field)
        raise InputError(
            tr("{place}: a weight cannot be negative. Correct it, or leave it empty.", place=place)
        )
    if not (weights > 0).any():
        raise InputError(
            tr(
                "Field “{field}” of layer “{layer}” holds no weight above 0.",
                field=field,
                layer=customers.name,
            )
        )
    if missing := np.isnan(weights).sum():
        usual = float(np.nanmedian(weights))
        customers.feedback.warn(
            tr("{count} customers have no weight, and got the median, {usual:g}.", count=missing, usual=usual)
        )
        weights[np.isnan(weights)] = usual
    return weights

"""Putting valves, sources and customers on the mains."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import shapely

from qanat_engine.supply.gis.drawing import TOUCHING, Drawing, Hits, Pieces
from qanat_engine.supply.segments import Segments, firsts, spans


class ValveMarks(NamedTuple):
    """The rows that found a main, and their stations."""

    rows: np.ndarray
    stations: np.ndarray
    own_line: np.ndarray  # the line that the valve's record names, or -1
    crossed: np.ndarray  # another line passes through the same spot


class SourceMarks(NamedTuple):
    """A row comes once for each main that it feeds."""

    rows: np.ndarray
    stations: np.ndarray
    distances: np.ndarray


def mark_valves(
    drawing: Drawing, points: np.ndarray, own_main: np.ndarray, main_of_row: np.ndarray
) -> ValveMarks:
    """`own_main` is the main that each valve's record names, in the codes of `main_of_row`, or -1."""
    hits = drawing.near(points, drawing.tolerance)
    named = (main_of_row[drawing.row[hits.line]] == own_main[hits.shape]) & (own_main[hits.shape] >= 0)
    best = firsts(hits.shape, ~named, hits.distance.round(4), hits.line)
    hits, named = hits.where(best), named[best]
    stations = drawing.mark(hits.line, hits.along)
    others = drawing.near(shapely.line_interpolate_point(drawing.lines[hits.line], hits.along), TOUCHING)
    others = others.where((others.line != hits.line[others.shape]) & ~named[others.shape])
    line, along = drawing.lines[hits.line[others.shape]], hits.along[others.shape]
    beside = (shapely.line_interpolate_point(line, (along + step).clip(0)) for step in (-0.1, 0.1))
    overlaps = np.all([shapely.dwithin(p, drawing.lines[others.line], TOUCHING) for p in beside], axis=0)
    # A main that is drawn twice would otherwise carry water past its valve.
    twins = others.where(overlaps)
    drawing.join(stations[twins.shape], drawing.mark(twins.line, twins.along))
    passing = (
        ~overlaps
        & (others.along > TOUCHING)
        & (others.along < shapely.length(drawing.lines[others.line]) - TOUCHING)
    )
    crossed = np.isin(np.arange(len(stations)), others.shape[passing])
    return ValveMarks(hits.shape, stations, np.where(named, hits.line, -1), crossed)


def mark_sources(drawing: Drawing, shapes: np.ndarray, reach: float) -> SourceMarks:
    """A source feeds its nearest main, the mains that its outline touches, and loose ends about as near.

    Inlets and outlets are often drawn up to a tank's wall, and its point at the centre.
    """
    nearest = drawing.nearest(shapes, max(reach, drawing.tolerance))
    touched = drawing.near(np.where(shapely.get_dimensions(shapes) == 2, shapes, np.array(None)), TOUCHING)
    hits = Hits(*map(np.concatenate, zip(nearest, touched)))
    ends = shapely.points(drawing.end_xy[drawing.loose_ends].reshape(-1, 2))
    limits = np.minimum(2 * nearest.distance + drawing.tolerance, max(reach, drawing.tolerance))
    source, end = shapely.STRtree(ends).query(shapes[nearest.shape], "dwithin", limits)
    rows = np.concatenate([hits.shape, nearest.shape[source]])
    stations = np.concatenate([drawing.mark(hits.line, hits.along), drawing.loose_ends[end]])
    return SourceMarks(rows, stations, np.r_[hits.distance, nearest.distance[source]])


def pieces_nearest(drawing: Drawing, pieces: Pieces, points: np.ndarray, reach: float) -> np.ndarray:
    """The piece of main nearest to each point, or -1."""
    hits, found = drawing.nearest(points, reach), np.full(len(points), -1)
    piece = np.searchsorted(pieces.start, drawing.chainage(hits.line, hits.along), "right") - 1
    found[hits.shape] = np.maximum(piece, np.searchsorted(pieces.line, hits.line))
    return found


class Cuts:
    """The ends of pieces that each valve closes: all that meet at its node, unless its own main is known."""

    def __init__(self, pieces: Pieces, marks: ValveMarks, closed: np.ndarray) -> None:
        """`closed` is by the valves' rows. The arrays here are by the marks."""
        self._rows, self._nodes = marks.rows, pieces.node_of_station[marks.stations]
        by_node = np.argsort(pieces.ends.ravel(), kind="stable")
        nodes = pieces.ends.ravel()[by_node]
        first, last = (np.searchsorted(nodes, self._nodes, side) for side in ("left", "right"))
        valve, end = spans(first, last)
        end, self.degrees = by_node[end], last - first
        on_own = np.flatnonzero((pieces.line[end // 2] == marks.own_line[valve]) & (self.degrees[valve] > 2))
        on_own = on_own[firsts(valve[on_own])]
        only = np.full(len(marks.rows), -1)
        only[valve[on_own]] = end[on_own]
        self.at_junction = (self.degrees > 2) & (only < 0)
        self.repeated = np.ones(len(only), dtype=bool)
        self.repeated[firsts(self._nodes * (len(nodes) + 1) + only + 1, ~closed[marks.rows])] = False
        kept = ((only[valve] < 0) | (only[valve] == end)) & ~self.repeated[valve]
        self._valve, self._end = valve[kept], end[kept]
        self.valved = np.zeros(pieces.ends.shape, dtype=bool)
        self.valved.ravel()[self._end] = True

    def sides(self, segments: Segments, source_nodes: np.ndarray) -> np.ndarray:
        """Each distinct pair of a valve's row and a segment that it bounds, in order."""
        at_node = segments.of_node[self._nodes]
        counts = ((at_node < segments.with_links) | np.isin(self._nodes, source_nodes)) & ~self.repeated
        rows = np.r_[self._rows[self._valve], self._rows[counts]]
        keys = np.unique(rows * segments.count + np.r_[segments.of_link[self._end // 2], at_node[counts]])
        sides = np.column_stack(np.divmod(keys, segments.count))
        return sides[np.bincount(sides[:, 0])[sides[:, 0]] > 1]

"""Lines as a network: where they meet, and the pieces between those places.

A station is a distance along a line. Stations that are joined, or lie together, make one node.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely
from scipy.sparse import csr_array
from scipy.spatial import KDTree

from qanat_engine.supply.segments import components, firsts, spans

TOUCHING = 0.005  # m: what is left of an exact join after rounding and reprojection
_LEAST_GAP_REPORTED = 2.0  # m


class Hits(NamedTuple):
    """Which shape is near which line, where along it, and how near."""

    shape: np.ndarray
    line: np.ndarray
    along: np.ndarray
    distance: np.ndarray

    def where(self, chosen: np.ndarray) -> Hits:
        return Hits(*(values[chosen] for values in self))


@dataclass(frozen=True)
class Pieces:
    """In order along the lines. `start` and `stop` are chainages of the drawing."""

    line: np.ndarray
    start: np.ndarray
    stop: np.ndarray
    ends: np.ndarray
    node_of_station: np.ndarray

    @property
    def node_count(self) -> int:
        return int(self.node_of_station.max()) + 1


class Drawing:
    def __init__(self, geometries: np.ndarray, tolerance: float, join_vertices: bool = False) -> None:
        """`row` is each line's place in `geometries`, which may hold several lines or none."""
        parts, rows = shapely.get_parts(geometries, return_index=True)
        usable = (shapely.get_dimensions(parts) == 1) & (shapely.length(parts) > 2 * TOUCHING)
        self.lines, self.row = parts[usable], rows[usable]
        self.tolerance = max(tolerance, TOUCHING)
        self._lengths, self._tree = shapely.length(self.lines), shapely.STRtree(self.lines)
        # Laid end to end, a metre apart, the lines share one chainage.
        self._offsets = np.cumsum(self._lengths + 1) - self._lengths - 1
        self._stations: list[tuple[np.ndarray, np.ndarray]] = []
        self._joins: list[np.ndarray] = []
        self._station_count = 0
        if len(self.lines):
            self._join_ends()
            self._find_crossings(join_vertices)

    def near(self, shapes: np.ndarray, reach: float) -> Hits:
        shape, line = self._tree.query(shapes, "dwithin", reach)
        return self._hits(shapes, shape, line, shapely.distance(shapes[shape], self.lines[line]))

    def nearest(self, shapes: np.ndarray, reach: float) -> Hits:
        """Of lines that are equally near, the first."""
        (shape, line), distance = self._tree.query_nearest(shapes, max(reach, TOUCHING), return_distance=True)
        first = firsts(shape, line)
        return self._hits(shapes, shape[first], line[first], distance[first])

    def mark(self, line: np.ndarray, along: np.ndarray) -> np.ndarray:
        """New stations."""
        self._stations.append((line, along))
        self._station_count += len(line)
        return np.arange(self._station_count - len(line), self._station_count)

    def join(self, first: np.ndarray, second: np.ndarray) -> None:
        self._joins.append(np.column_stack([first, second]))

    def cut(self) -> Pieces:
        line, along = map(np.concatenate, zip(*self._stations))
        order = np.argsort(self.chainage(line, along), kind="stable")
        line, chainage = line[order], self.chainage(line, along)[order]
        apart = np.diff(chainage) > TOUCHING
        together = np.column_stack([order[:-1], order[1:]])[~apart]
        nodes = components(len(order), *np.concatenate([*self._joins, together]).T)
        before = np.flatnonzero(apart & (line[1:] == line[:-1]))
        ends = nodes[order[np.column_stack([before, before + 1])]]
        return Pieces(line[before], chainage[before], chainage[before + 1], ends, nodes)

    def chainage(self, line: np.ndarray, along: np.ndarray) -> np.ndarray:
        return self._offsets[line] + along

    def xy(self, chainage: np.ndarray) -> np.ndarray:
        vertices, _, known = self._vertices
        return np.column_stack([np.interp(chainage, known, values) for values in vertices.T])

    def shapes(self, pieces: Pieces) -> np.ndarray:
        known = self._vertices[2]
        first = np.searchsorted(known, pieces.start + 1e-6)
        owner, inner = spans(first, np.searchsorted(known, pieces.stop - 1e-6))
        own = np.arange(len(first))
        owners = np.concatenate([own, owner, own])
        order = np.argsort(owners, kind="stable")
        chainage = np.concatenate([pieces.start, known[inner], pieces.stop])[order]
        return shapely.linestrings(self.xy(chainage), indices=owners[order])

    @cached_property
    def _vertices(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Their coordinates, lines and chainages."""
        xy, line = shapely.get_coordinates(self.lines, return_index=True)
        steps = np.where(np.diff(line) == 0, np.hypot(*np.diff(xy, axis=0).T), 1)
        return xy, line, np.concatenate([[0], np.cumsum(steps)])

    def _hits(self, shapes: np.ndarray, shape: np.ndarray, line: np.ndarray, distance: np.ndarray) -> Hits:
        along = shapely.line_locate_point(self.lines[line], as_points(shapes)[shape])
        return Hits(shape, line, along, distance)

    def _join_ends(self) -> None:
        """An end that touches a line stays as it is drawn, so that no tolerance can bridge a valve."""
        xy, line, _ = self._vertices
        count = len(self.lines)
        self.end_line = np.tile(np.arange(count), 2)
        self.end_xy = xy[
            np.r_[np.searchsorted(line, range(count)), np.searchsorted(line, range(count), "right") - 1]
        ]
        self.mark(self.end_line, np.r_[np.zeros(count), self._lengths])  # so an end's number is its station
        _, end_of_spot, spot = np.unique(self.end_xy @ [1, 1j], return_index=True, return_inverse=True)
        self.join(np.arange(2 * count), end_of_spot[spot])
        hits = self.near(shapely.points(self.end_xy[end_of_spot]), TOUCHING)
        self.join(end_of_spot[hits.shape], self.mark(hits.line, hits.along))
        touching = csr_array((np.ones(len(hits.line)), (hits.shape, hits.line)), (len(end_of_spot), count))
        loose = (np.bincount(hits.shape)[spot] == 1) & (np.bincount(spot)[spot] == 1)
        self._join_loose_ends(np.flatnonzero(loose), self.end_xy[end_of_spot], touching)

    def _join_loose_ends(self, loose: np.ndarray, spots: np.ndarray, touching: csr_array) -> None:
        """Each joins the loose ends near it, and together they join the nearest other line."""
        self.loose_ends, self.gaps = loose, (np.empty((0, 2)), loose[:0], np.empty(0))
        if not len(loose):
            return
        xy, own, count = self.end_xy[loose], self.end_line[loose], len(self.lines)
        reach = max(_LEAST_GAP_REPORTED, 2 * self.tolerance)
        # A stub must not be joined again to what it already meets close by.
        close = KDTree(xy).sparse_distance_matrix(KDTree(spots), reach, output_type="ndarray")
        close = close[np.asarray(touching[close["j"], own[close["i"]]]).ravel() > 0]
        met = touching[close["j"]].tocoo()
        already = close["i"][met.row] * count + met.col

        first, second = KDTree(xy).query_pairs(self.tolerance, output_type="ndarray").T
        new = ~np.isin(first * count + own[second], already)
        self.join(loose[first[new]], loose[second[new]])
        group = components(len(loose), first[new], second[new])
        hits = self.near(shapely.points(xy), reach)
        already = group[already // count] * count + already % count
        hits = hits.where(~np.isin(group[hits.shape] * count + hits.line, already))
        hits = hits.where(firsts(group[hits.shape], hits.distance))
        joined = hits.where(hits.distance <= self.tolerance)
        self.join(loose[joined.shape], self.mark(joined.line, joined.along))

        alone = np.bincount(group)[group] == 1
        alone[joined.shape] = False
        missed = hits.where(alone[hits.shape])
        self.loose_ends, self.gaps = loose[alone], (xy[missed.shape], own[missed.shape], missed.distance)

    def _find_crossings(self, join: bool) -> None:
        """Lines that share a vertex where neither ends."""
        xy, line, chainage = self._vertices
        inner = np.flatnonzero((np.diff(line, prepend=-1) == 0) & (np.diff(line, append=-1) == 0))
        places = np.round(xy[inner] / TOUCHING) @ [1, 1j]
        _, first, spot = np.unique(places, return_index=True, return_inverse=True)
        shared = line[inner] != line[inner[first[spot]]]
        one, other = inner[first[spot]][shared], inner[shared]
        if len(one):
            apart = KDTree(self.end_xy).query(xy[one])[0] > TOUCHING
            one, other = one[apart], other[apart]
        self.crossings = (xy[one], line[one])
        if join:
            self.join(*(self.mark(line[v], chainage[v] - self._offsets[line[v]]) for v in (one, other)))


def as_points(shapes: np.ndarray) -> np.ndarray:
    """Points as they are, and the centre of anything else."""
    points, others = shapes.copy(), shapely.get_type_id(shapes) > 0
    points[others] = shapely.centroid(shapes[others])
    return points

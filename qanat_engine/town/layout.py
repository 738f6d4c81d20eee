"""The generated town's streets and terrain."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra

from qanat_engine.translation import tr

CRS = "EPSG:32639"
ORIGIN = np.array([500_000.0, 3_700_000.0])
LAST_YEAR = 2025  # Records end here, so that a seed gives the same town in any year.
SPACING_M = np.array([60.0, 85.0])
ROAD_CLASSES = np.array(["arterial", "collector", "local", "lane"], dtype=object)


@dataclass
class Town:
    """Street junctions and the links between them. `layers` holds what earlier parts have added."""

    xy: np.ndarray  # (junctions, 2), in CRS
    cells: np.ndarray  # (junctions, 2), each junction's column and row on the unbent street grid
    ground: np.ndarray  # m above datum
    built: np.ndarray  # the year in which each junction's neighbourhood was built
    people: np.ndarray  # living around each junction
    links: np.ndarray  # (links, 2) junction numbers; the streets form loops
    road_class: np.ndarray  # per link, an index into ROAD_CLASSES
    layers: dict[str, Any] = field(default_factory=dict)

    def lines(self, links: np.ndarray) -> np.ndarray:
        return shapely.linestrings(self.xy[links])

    def lengths(self, links: np.ndarray) -> np.ndarray:
        return np.linalg.norm(self.xy[links[:, 0]] - self.xy[links[:, 1]], axis=1)

    def streets(self) -> np.ndarray:
        """Per link, a number for each run of up to four links along one grid line."""
        first, second = self.cells[self.links[:, 0]], self.cells[self.links[:, 1]]
        along = first[:, 1] == second[:, 1]
        line, place = np.where(along, first[:, 1], first[:, 0]), np.where(along, first[:, 0], first[:, 1])
        return np.unique((line * 100_000 + place // 4) * 2 + along, return_inverse=True)[1]

    def street_names(self) -> np.ndarray:
        return np.array([tr("Street {number}", number=number + 1) for number in self.streets()], dtype=object)


def place(cells: np.ndarray) -> np.ndarray:
    """Map coordinates of grid positions. The grid is bent, as real streets are."""
    x, y = np.moveaxis(cells * SPACING_M, -1, 0)
    bend_x = 55 * np.sin(y / 430 + 0.6) + 22 * np.sin((x + y) / 290) + 0.12 * y
    bend_y = 60 * np.sin(x / 520) + 20 * np.sin((x - y) / 330) - 0.12 * x
    return ORIGIN + np.stack([x + bend_x, y + bend_y], axis=-1)


def waves(xy: np.ndarray, wavelength_m: float, rng: np.random.Generator) -> np.ndarray:
    """A smooth random field with a standard deviation near one."""
    directions = rng.normal(size=(2, 8)) * np.pi / wavelength_m
    return np.sin(xy @ directions + rng.uniform(0, 2 * np.pi, 8)).sum(axis=1) / 2


def shortest_paths(
    links: np.ndarray, costs: np.ndarray, count: int, start: int
) -> tuple[np.ndarray, np.ndarray]:
    """Each junction's distance from `start`, and the next junction on its way there.

    `costs` has one value per link, or two rows: for travelling each link forwards, and backwards.
    """
    both_ways = np.concatenate([links, links[:, ::-1]]).astype(np.int32)
    graph = coo_array((np.broadcast_to(costs, (2, len(links))).ravel(), both_ways.T), shape=(count, count))
    return dijkstra(graph, indices=start, return_predecessors=True)


def lay_out(junctions: int, rng: np.random.Generator) -> Town:
    """Grow a connected town of exactly this many junctions from its centre."""
    cells, links, road_class = _street_grid(int(np.sqrt(junctions)) + 4)
    xy = place(cells + rng.normal(0, 0.03, cells.shape))
    resistance = np.exp(0.35 * waves(xy[links[:, 0]], 900, rng))
    lengths = np.linalg.norm(xy[links[:, 0]] - xy[links[:, 1]], axis=1)
    reach, _ = shortest_paths(links, lengths * resistance, len(xy), len(xy) // 2)
    kept = np.sort(np.argsort(reach, kind="stable")[:junctions])
    numbers = np.full(len(xy), -1)
    numbers[kept] = np.arange(junctions)
    inside = (numbers[links] >= 0).all(axis=1)
    xy, cells, remoteness = xy[kept].round(2), cells[kept], reach[kept] / reach[kept].max()

    # A valley that falls to the south, with its floor under the central avenue.
    east, north = (cells * SPACING_M).T
    ground = 0.011 * north + 0.008 * np.abs(east) + 0.45 * waves(xy, 500, rng)
    built = 1950 + 66 * remoteness + 7 * waves(xy, 450, rng)
    people = 24 * np.exp(0.45 * waves(xy, 600, rng) - 0.8 * (remoteness - 0.6))
    return Town(
        xy=xy,
        cells=cells,
        ground=(ground - ground.min() + 1000).round(2),
        built=np.clip(built, 1945, LAST_YEAR - 3).astype(int),
        people=people.round(),
        links=numbers[links[inside]],
        road_class=road_class[inside],
    )


def _street_grid(half: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    side = 2 * half + 1
    index = np.arange(side * side).reshape(side, side)
    cells = np.stack(np.divmod(index.ravel(), side), axis=1) - half
    along = np.stack([index[:-1].ravel(), index[1:].ravel()], axis=1)
    across = np.stack([index[:, :-1].ravel(), index[:, 1:].ravel()], axis=1)
    column, row = cells[across[:, 0]].T
    # Side streets are staggered, which gives T-junctions and long blocks.
    across = across[(column % 9 == 0) | ((column + (row // 2) % 2) % 3 == 0)]
    row, column = cells[along[:, 0], 1], cells[across[:, 0], 0]
    along_class = np.select([row % 14 == 0, row % 7 == 0], [0, 1], 2)
    across_class = np.select([column % 18 == 0, column % 9 == 0], [0, 1], 3)
    return cells, np.concatenate([along, across]), np.concatenate([along_class, across_class])

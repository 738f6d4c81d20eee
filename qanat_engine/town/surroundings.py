"""What lies around the generated town's pipes: roads, buildings, parks, streams and people."""

from __future__ import annotations

import numpy as np
import shapely

from qanat_engine.results import ResultTable
from qanat_engine.town.layout import ROAD_CLASSES, Town, place

_DISTRICT_CELLS = 6
_CORNERS = np.array([[0, 0], [1, 0], [1, 1], [0, 1]])


def layers(town: Town, rng: np.random.Generator) -> dict[str, ResultTable | str]:
    count = len(town.xy)
    plots = rng.permutation(count)
    health, water, schools, parks, rest = np.split(
        plots, np.cumsum(1 + count // np.array([350, 500, 120, 90]))
    )
    crowded = rest[town.people[rest] >= np.quantile(town.people, 0.8)]
    return {
        "roads": ResultTable(
            {"class": ROAD_CLASSES[town.road_class], "name": town.street_names()}, town.lines(town.links)
        ),
        "health": _named("Clinic", shapely.points(place(town.cells[health] + 0.4))),
        "water": _named("Well", shapely.points(place(town.cells[water] + 0.5))),
        "schools": _named("School", _plots(town.cells[schools], 0.15)),
        "parks": _named("Park", _plots(town.cells[parks], 0.07)),
        "housing": _named("Apartments", _plots(town.cells[crowded], 0.22)),
        "streams": _named("Stream", _streams(town, rng)),
        "population": _districts(town),
    }


def _named(kind: str, geometries: np.ndarray) -> ResultTable:
    return ResultTable({"name": [f"{kind} {number + 1}" for number in range(len(geometries))]}, geometries)


def _plots(cells: np.ndarray, setback: float) -> np.ndarray:
    return shapely.polygons(place(cells[:, None, :] + setback + _CORNERS * (1 - 2 * setback)))


def _streams(town: Town, rng: np.random.Generator) -> np.ndarray:
    (west, south), (east, north) = town.cells.min(axis=0), town.cells.max(axis=0)
    rows = np.arange(south - 2, north + 2, 0.5)
    streams = []
    for column in np.arange(west + min(12, (east - west) * 0.35), east + 1, 40):
        meander = 1.6 * np.sin(rows / 2.3 + rng.uniform(0, 6)) + 0.5 * np.sin(rows / 0.9)
        streams.append(shapely.linestrings(place(np.stack([column + meander, rows], axis=1))))
    return np.array(streams)


def _districts(town: Town) -> ResultTable:
    squares, district = np.unique(town.cells // _DISTRICT_CELLS, axis=0, return_inverse=True)
    outlines = place((squares[:, None, :] + _CORNERS) * _DISTRICT_CELLS - 0.5)
    table = _named("District", shapely.polygons(outlines))
    people = np.bincount(district.ravel(), town.people).astype(int)
    return ResultTable({**table.columns, "people": people}, table.geometries)

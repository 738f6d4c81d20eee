"""The valves, customers and source of the town's water mains, and their EPANET model."""

from __future__ import annotations

import numpy as np
import shapely

from qanat_engine.results import ResultTable
from qanat_engine.supply.segments import components
from qanat_engine.town.layout import Town

_PEOPLE_PER_CUSTOMER = 12  # a block of flats, or a few houses on one connection
_LITRES_PER_PERSON = 160  # a day
_HEAD_AT_SOURCE = 35.0  # m above the highest ground
_HAZEN_WILLIAMS = {"cast iron": 100, "asbestos cement": 130, "ductile iron": 125, "PE": 145}
_PATTERN = "0.4 0.3 0.3 0.3 0.4 0.8 1.4 1.7 1.5 1.2 1.1 1.1 1.2 1.1 1 1 1.1 1.3 1.5 1.5 1.3 1.1 0.8 0.6"


def layers(town: Town, rng: np.random.Generator) -> dict[str, ResultTable | str]:
    mains = town.layers["mains"]
    ends = shapely.get_coordinates(mains.geometries).reshape(-1, 2, 2)
    xy = np.empty_like(town.xy)
    xy[town.links] = ends
    # The source stands on the highest junction of the largest class of road.
    largest = np.unique(town.links[town.road_class == town.road_class.min()])
    source = int(largest[town.ground[largest].argmax()])
    valves, closed = _valves(town, ends, source, rng)
    customers, people = _customers(town, ends, rng)
    return {
        "valves": valves,
        "customers": customers,
        "sources": ResultTable({"source_id": ["Reservoir"]}, shapely.points(xy[[source]])),
        "water.inp": _model(town, xy, people, source, closed),
    }


def _valves(
    town: Town, ends: np.ndarray, source: int, rng: np.random.Generator
) -> tuple[ResultTable, np.ndarray]:
    """Most mains have a valve where streets meet. Also returns the mains that a closed valve blocks."""
    at_junction = np.bincount(town.links.ravel())[town.links] > 2
    valved = (rng.random(town.links.shape) < np.where(at_junction, 0.55, 0.04)) | (town.links == source)
    link, side = np.nonzero(valved)
    closed = (rng.random(len(link)) < 0.01) & (town.road_class[link] == 3)
    # No closed valve may leave anyone without water.
    zones = components(len(town.xy), *np.delete(town.links, link[closed], axis=0).T)
    closed &= (zones[town.links[link]] == zones[source]).all(axis=1)
    hydrants = np.flatnonzero(rng.random(len(ends)) < 0.15)
    mains = np.r_[link, hydrants]
    along = np.r_[np.abs(side - rng.uniform(0.03, 0.06, len(link))), rng.uniform(0.3, 0.7, len(hydrants))]
    xy = _on_mains(ends[mains], along, rng.uniform(-0.15, 0.15, len(mains)))
    columns = {
        "valve_id": np.array([f"V{number}" for number in range(1, len(mains) + 1)], dtype=object),
        "function": np.array(["isolation"] * len(link) + ["hydrant"] * len(hydrants), dtype=object),
        "closed": np.r_[closed, np.zeros(len(hydrants))].astype(int),
    }
    return ResultTable(columns, shapely.points(xy)), link[closed]


def _customers(town: Town, ends: np.ndarray, rng: np.random.Generator) -> tuple[ResultTable, np.ndarray]:
    """Also returns the people who draw at each junction."""
    shares = (town.people / np.bincount(town.links.ravel()))[town.links].sum(axis=1)
    link = np.repeat(np.arange(len(ends)), rng.poisson(shares / _PEOPLE_PER_CUSTOMER))
    along, people = rng.uniform(0.2, 0.8, len(link)), 1 + rng.poisson(_PEOPLE_PER_CUSTOMER - 1, len(link))
    xy = _on_mains(ends[link], along, rng.choice([-1, 1], len(link)) * rng.uniform(6, 10, len(link)))
    table = ResultTable({"account": np.arange(1, len(link) + 1), "people": people}, shapely.points(xy))
    return table, np.bincount(town.links[link, along.round().astype(int)], people, len(town.xy))


def _on_mains(ends: np.ndarray, along: np.ndarray, aside_m: np.ndarray) -> np.ndarray:
    direction = ends[:, 1] - ends[:, 0]
    normal = direction[:, ::-1] * [1, -1] / np.linalg.norm(direction, axis=1, keepdims=True)
    return (ends[:, 0] + along[:, None] * direction + aside_m[:, None] * normal).round(2)


def _model(town: Town, xy: np.ndarray, people: np.ndarray, source: int, closed: np.ndarray) -> str:
    mains, nodes = town.layers["mains"].columns, [f"J{number}" for number in range(1, len(xy) + 1)]
    nodes[source] = "Reservoir"
    status = np.full(len(town.links), "Open", dtype=object)
    status[closed] = "Closed"
    demands = people * _LITRES_PER_PERSON / 86400
    pipes = zip(
        mains["main_id"], town.links.tolist(), mains["length_m"], mains["diameter"], mains["material"], status
    )
    sections = {
        "TITLE": ["A generated town. Nothing in it is real."],
        "JUNCTIONS": [
            f"{name} {ground:.2f} {demand:.4f}"
            for name, ground, demand in zip(nodes, town.ground.tolist(), demands.tolist())
            if name != "Reservoir"
        ],
        "RESERVOIRS": [f"Reservoir {town.ground.max() + _HEAD_AT_SOURCE:.2f}"],
        "PIPES": [
            f"{name} {nodes[a]} {nodes[b]} {length} {diameter} {_HAZEN_WILLIAMS[material]} 0 {state}"
            for name, (a, b), length, diameter, material, state in pipes
        ],
        "PATTERNS": [f"daily {_PATTERN}"],
        "TIMES": ["Duration 24:00", "Hydraulic Timestep 1:00", "Pattern Timestep 1:00"],
        "OPTIONS": ["Units LPS", "Headloss H-W", "Pattern daily"],
        "COORDINATES": [f"{name} {x:.2f} {y:.2f}" for name, (x, y) in zip(nodes, xy.tolist())],
        "END": [],
    }
    return "\n".join("\n".join([f"[{name}]", *rows, ""]) for name, rows in sections.items())

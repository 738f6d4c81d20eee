"""The ends of an EPANET model's links that have a valve, from a table or from points."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import shapely

from qanat_engine.errors import InputError
from qanat_engine.feedback import Feedback, examples
from qanat_engine.reading.table import Table
from qanat_engine.reading.text import id_text
from qanat_engine.supply.epanet.model import Model
from qanat_engine.supply.gis.drawing import TOUCHING, as_points
from qanat_engine.supply.gis.problems import Problems
from qanat_engine.supply.segments import firsts
from qanat_engine.translation import tr


def find_names(table: Table, field: str, names: Sequence[str]) -> np.ndarray:
    """The place in `names` of each cell, or -1. An exact match wins, since EPANET tells P1 from p1."""
    exact = {name: place for place, name in enumerate(names)}
    spelt = {id_text(name): place for name, place in exact.items()}
    cells = zip(table.raw(field), table.ids(field, like=list(spelt)))
    return np.array([exact.get(str(raw), spelt.get(text, -1)) for raw, text in cells], dtype=int)


def valves_of_table(model: Model, table: Table, problems: Problems) -> np.ndarray:
    links = find_names(table, table.require("link", "link_id", "pipe", "pipe_id"), model.link_ids)
    nodes = find_names(table, table.require("node", "node_id", "junction"), model.node_ids)
    at_end = (model.ends[links] == nodes[:, None]) & (links >= 0)[:, None]
    if not at_end.any():
        raise InputError(
            tr(
                "No row of “{layer}” names a link of the model with the node at one of its ends, such as "
                "{link} with {node}.",
                layer=table.name,
                link=model.link_ids[0],
                node=model.node_ids[model.ends[0, 0]],
            )
        )
    words = tr("The link is not in the model, or the node is not at its end, so the valve was left out.")
    lost = np.flatnonzero(~at_end.any(axis=1))
    problems.add_unplaced("valve", words, table, lost, [None] * len(lost), len(table))
    valved = np.zeros(model.ends.shape, dtype=bool)
    rows, sides = np.nonzero(at_end)
    valved[links[rows], sides] = True
    return valved


def valves_of_points(
    model: Model, table: Table, used: np.ndarray, tolerance: float, problems: Problems
) -> np.ndarray:
    """The points are in the model's coordinates, whatever their unit."""
    points, scale = np.where(used, as_points(table.geometries), np.array(None)), model.metres_drawn
    valve, link = shapely.STRtree(model.lines).query(points, "dwithin", max(tolerance, TOUCHING) / scale)
    if not len(valve):
        raise InputError(
            tr(
                "No valve of layer “{layer}” is within {reach:g} m of a link. Give the model's coordinate "
                "system, and check that the model has coordinates.",
                layer=table.name,
                reach=tolerance,
            )
        )
    problems.add_beyond_reach("valve", table, used, valve, tolerance)
    steps = np.ceil(shapely.distance(points[valve], model.lines[link]) * scale / TOUCHING).clip(1)
    best = firsts(valve, steps, model.is_pipe[link], link)
    valve, link = valve[best], link[best]
    share = shapely.line_locate_point(model.lines[link], points[valve], normalized=True)
    side = (share > 0.5).astype(int)
    valved, node = np.zeros(model.ends.shape, dtype=bool), model.ends[link, side]
    valved[link, side] = True

    on_node = shapely.distance(points[valve], shapely.points(model.xy[node])) * scale <= TOUCHING
    on_junction = on_node & model.is_pipe[link] & (np.bincount(model.ends.ravel())[node] > 2)
    valved |= np.isin(model.ends, node[on_junction])
    words = tr("The valve stands where three or more mains meet, and is taken to shut them all.")
    rows = valve[on_junction]
    problems.add("valve on junction", words, table, rows, points[rows], table.feedback.warn)
    table.feedback.assume(tr("A model has no place along a pipe, so each valve stands at the nearer end."))
    return valved


def throttles_to_open(model: Model, valved: np.ndarray | None, which: str, feedback: Feedback) -> np.ndarray:
    """Those that the model closes or operates stay as they are."""
    opened = model.free_throttles & (which == "all")
    if which == "isolating" and valved is not None:
        # A valve at the end of the pipe that leads to a throttle valve is that same valve.
        in_line = np.bincount(model.ends.ravel())[model.ends] == 2
        beside = in_line & np.isin(model.ends, model.ends[valved])
        opened = model.free_throttles & (valved | beside).any(axis=1)
    if opened.any():
        feedback.assume(tr("{count} throttle valves were opened fully.", count=opened.sum()))
    if (choked := np.flatnonzero(model.free_throttles & ~opened & (model.settings > 1e6))).size:
        feedback.doubt(
            tr(
                "The settings of {count} throttle valves all but close them ({names}). If they are isolation "
                "valves, open them under “Throttle valves to open fully”.",
                count=len(choked),
                names=examples((model.link_ids[link] for link in choked), 2),
            )
        )
    return opened

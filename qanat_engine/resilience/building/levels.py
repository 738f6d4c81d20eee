"""Filling in the levels and diameters that the layers lack."""

from __future__ import annotations

import numpy as np
import shapely
from scipy.sparse import coo_array, diags_array
from scipy.sparse.csgraph import laplacian
from scipy.sparse.linalg import spsolve

from qanat_engine.errors import InputError
from qanat_engine.resilience.building.sewers import Problems, Sewers
from qanat_engine.translation import tr

USUAL_DEPTH = 2.5


def fill_levels(sewers: Sewers, discarded: tuple[np.ndarray, np.ndarray], problems: Problems) -> None:
    """A pipe end takes its own invert, else its manhole's, else ground less depth, else its neighbours'.

    `discarded` tells, per node and per pipe, whether an invert was found false.
    """
    pipes, nodes = np.flatnonzero(sewers.kept), sewers.used_nodes
    ends, given = sewers.ends[pipes], sewers.inverts[pipes]
    inverts = np.where(np.isnan(given), sewers.node_inverts[ends], given)
    unmeasured = np.isnan(inverts).any(axis=1) | discarded[1][pipes]
    floors = _lowest(sewers.node_inverts, ends, inverts)
    by_depth = _lowest(np.full(len(floors), np.nan), ends, sewers.ground[ends] - sewers.depths[pipes, None])
    floors = np.where(np.isnan(floors), by_depth, floors)
    if np.isnan(floors[nodes]).all() and np.isnan(sewers.ground[nodes]).all():
        raise InputError(tr("The layers give no levels. Choose a field with inverts or ground levels."))
    depths = spread(sewers, sewers.ground - floors, USUAL_DEPTH)
    guessed = np.isnan(floors)
    floors = np.where(guessed, sewers.ground - depths, floors)
    floors = spread(sewers, floors, float(np.nanmedian(floors[nodes])))
    floors = _without_dams(floors, guessed, ends, inverts)
    for node in nodes[sewers.node_inverts[nodes] - floors[nodes] > 0.0005]:
        note = tr(
            "The manhole's invert of {given:.3f} m lies above a pipe's. It was lowered to {level:.3f} m.",
            given=sewers.node_inverts[node],
            level=floors[node],
        )
        problems.at_node(sewers, node, "high_invert", note)
    for node in np.setdiff1d(nodes[discarded[0][nodes]], ends[unmeasured]):
        note = tr("The manhole's invert is impossible. That of its lowest pipe was used.")
        problems.at_node(sewers, node, "no_invert", note)
    sewers.node_inverts, sewers.inverts[pipes] = floors, np.where(np.isnan(inverts), floors[ends], inverts)
    for pipe in pipes[unmeasured]:
        note = tr("An invert is missing or impossible. It was estimated from the depth or from neighbours.")
        problems.at_pipe(sewers, pipe, "no_invert", note)
    for pipe in pipes[sewers.inverts[pipes, 1] - sewers.inverts[pipes, 0] > 0.005]:
        problems.at_pipe(sewers, pipe, "uphill", tr("The pipe rises towards its end. It was kept as it is."))
    _fill_ground(sewers, depths, problems)


def fill_diameters(sewers: Sewers, problems: Problems) -> None:
    """The widest pipe that feeds it, else the widest that it feeds, else the median."""
    pipes = np.flatnonzero(sewers.kept)
    diameters, (start, end) = sewers.diameters[pipes], sewers.ends[pipes].T
    missing = np.isnan(diameters)
    if missing.all():
        raise InputError(tr("No pipe has a diameter. Choose the field that holds it."))
    for gives, takes in ((end, start), (start, end)):
        left = len(pipes) + 1
        while 0 < np.isnan(diameters).sum() < left:
            left, widest = np.isnan(diameters).sum(), np.full(len(sewers.node_ids), np.nan)
            np.fmax.at(widest, gives, diameters)
            diameters = np.where(np.isnan(diameters), widest[takes], diameters)
    sewers.diameters[pipes] = np.nan_to_num(diameters, nan=float(np.nanmedian(diameters)))
    for pipe in pipes[missing]:
        note = tr("The diameter is missing. {size:.0f} mm was assumed.", size=1000 * sewers.diameters[pipe])
        problems.at_pipe(sewers, pipe, "no_diameter", note)


def _without_dams(
    floors: np.ndarray, guessed: np.ndarray, ends: np.ndarray, inverts: np.ndarray
) -> np.ndarray:
    """A guessed floor is no higher than a known level upstream: under a hill, a sewer runs deep."""
    ceilings = np.where(guessed, np.inf, floors)
    into_guess = guessed[ends[:, 1]]
    while True:
        above = np.where(np.isnan(inverts[:, 0]), ceilings[ends[:, 0]], inverts[:, 0])
        lowered = _lowest(ceilings, ends[into_guess, 1], above[into_guess])
        if np.array_equal(lowered, ceilings):
            return np.asarray(np.minimum(floors, ceilings))
        ceilings = lowered


def _fill_ground(sewers: Sewers, depths: np.ndarray, problems: Problems) -> None:
    pipes, size = np.flatnonzero(sewers.kept), len(sewers.node_ids)
    ends, unknown = sewers.ends[pipes], np.full(size, np.nan)
    crowns = -_lowest(unknown, ends, -(sewers.inverts[pipes] + sewers.diameters[pipes, None]))
    by_depth = _lowest(unknown, ends, sewers.inverts[pipes] + sewers.depths[pipes, None])
    estimate = np.fmax(np.where(np.isnan(by_depth), sewers.node_inverts + depths, by_depth), crowns)
    for node in sewers.used_nodes:
        given = sewers.ground[node]
        if np.isnan(given):
            sewers.ground[node] = estimate[node]
            if not sewers.outfalls[node]:
                note = tr("The ground level is missing. {level:.2f} m was assumed.", level=estimate[node])
                problems.at_node(sewers, node, "no_ground", note)
        elif given < crowns[node] - 0.005:
            sewers.ground[node] = crowns[node]
            note = tr(
                "The ground level of {given:.2f} m is below the top of a pipe. It was raised to {level:.2f} "
                "m.",
                given=given,
                level=crowns[node],
            )
            problems.at_node(sewers, node, "low_ground", note)


def _lowest(start: np.ndarray, nodes: np.ndarray, levels: np.ndarray) -> np.ndarray:
    lowest = start.copy()
    np.fmin.at(lowest, nodes.ravel(), levels.ravel())
    return lowest


def spread(sewers: Sewers, values: np.ndarray, default: float) -> np.ndarray:
    """Fill gaps along the pipes, linearly between known nodes. A part with none gets `default`."""
    missing, size = np.flatnonzero(np.isnan(values)), len(values)
    if not len(missing):
        return values
    closeness = 1 / np.maximum(shapely.length(sewers.lines[sewers.kept]), 1)
    graph = coo_array((closeness, tuple(sewers.ends[sewers.kept].T.astype(np.int32))), shape=(size, size))
    rows = laplacian((graph + graph.T).tocsr()).tocsr()[missing]
    offsets = np.nan_to_num(values - default)
    system = rows[:, missing] + diags_array(np.full(len(missing), 1e-12))
    filled = values.copy()
    filled[missing] = default + spsolve(system.tocsc(), -(rows @ offsets))
    return filled

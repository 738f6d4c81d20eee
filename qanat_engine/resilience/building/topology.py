"""Joining pipes to manholes."""

from __future__ import annotations

import numpy as np
import shapely
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from qanat_engine.errors import InputError
from qanat_engine.resilience.building.sewers import Problems, Sewers, graph
from qanat_engine.translation import tr

_FAR_FROM_NAMED, _TOO_FAR_FROM_NAMED = 10.0, 50.0  # m
_STRAY_SHARE = 0.2
_LEVEL_SLACK = 0.5


def connect(sewers: Sewers, named: list[np.ndarray], tolerance: float, problems: Problems) -> None:
    """Give each pipe its two nodes: by name, else the manhole at its end, else a new node."""
    _join_by_name(sewers, named, problems)
    drawn = ~shapely.is_missing(sewers.lines)
    tips = np.full((len(drawn), 2, 2), np.nan)
    for end, index in enumerate((0, -1)):
        tips[drawn, end] = shapely.get_coordinates(shapely.get_point(sewers.lines[drawn], index))
    _align_with_names(sewers, tips, tolerance, problems)
    placed, free = np.flatnonzero(np.isfinite(sewers.xy[:, 0])), (sewers.ends < 0) & drawn[:, None]
    if len(placed) and free.any():
        # Of manholes drawn twice on one spot, every pipe must get the same one.
        placed = placed[np.unique(sewers.xy[placed], axis=0, return_index=True)[1]]
        distance, nearest = KDTree(sewers.xy[placed]).query(tips[free])
        sewers.ends[free] = np.where(distance <= tolerance + 1e-6, placed[nearest], -1)
    _join_loose_ends(sewers, tips, (sewers.ends < 0) & drawn[:, None], tolerance, problems)
    for pipe in np.flatnonzero(~drawn & (sewers.ends >= 0).all(axis=1)):
        if np.isfinite(sewers.xy[sewers.ends[pipe]]).all():
            sewers.lines[pipe] = shapely.linestrings(sewers.xy[sewers.ends[pipe]])
    for pipe in np.flatnonzero(shapely.is_missing(sewers.lines)):
        sewers.kept[pipe] = False
        problems.at_pipe(sewers, pipe, "no_geometry", tr("The pipe has no line. It was left out."))
    for pipe in np.flatnonzero(sewers.kept & (sewers.ends[:, 0] == sewers.ends[:, 1])):
        sewers.kept[pipe] = False
        problems.at_pipe(
            sewers, pipe, "same_node", tr("Both ends are at one manhole. The pipe was left out.")
        )
    unplaced = np.isnan(sewers.xy[sewers.ends, 0]) & (sewers.kept & drawn)[:, None]
    sewers.xy[sewers.ends[unplaced]] = tips[unplaced]
    if not sewers.kept.any():
        raise InputError(
            tr("No pipe joins two different manholes. Check the layers and the snapping distance.")
        )
    _join_dead_ends(sewers, tolerance, problems)
    for node in np.setdiff1d(np.arange(len(sewers.node_ids)), sewers.used_nodes):
        problems.at_node(sewers, node, "no_pipe", tr("No pipe reaches this manhole. It was left out."))


def _join_by_name(sewers: Sewers, named: list[np.ndarray], problems: Problems) -> None:
    numbers = {name: node for node, name in enumerate(sewers.node_ids)}
    for end, names in enumerate(named):
        for pipe, name in enumerate(names):
            sewers.ends[pipe, end] = numbers.get(name, -1)
            if name is not None and name not in numbers:
                note = tr("No manhole has the id “{id}”. This end was joined by its position.", id=name)
                problems.at_pipe(sewers, pipe, "unknown_node", note, along=end)


def _align_with_names(sewers: Sewers, tips: np.ndarray, tolerance: float, problems: Problems) -> None:
    """Names outrank the direction of drawing, but not a pipe that is drawn in quite another place."""
    xy = np.where(sewers.ends[:, :, None] >= 0, sewers.xy[sewers.ends], np.nan)
    as_drawn, backwards = (np.nan_to_num(np.linalg.norm(ends - xy, axis=2)) for ends in (tips, tips[:, ::-1]))
    flipped = backwards.sum(axis=1) < as_drawn.sum(axis=1)
    gaps = np.where(flipped[:, None], backwards, as_drawn)
    stray = (gaps > max(tolerance, _TOO_FAR_FROM_NAMED)).all(axis=1)
    stray &= stray.mean() < _STRAY_SHARE  # with more, it is the drawing that is out
    sewers.ends[stray] = -1
    flipped &= ~stray
    tips[flipped], sewers.lines[flipped] = tips[flipped, ::-1], shapely.reverse(sewers.lines[flipped])
    for pipe, end in np.argwhere(gaps > max(tolerance, _FAR_FROM_NAMED)):
        note = tr("The pipe ends {distance:.0f} m from the manhole that it names.", distance=gaps[pipe, end])
        if stray[pipe]:
            note += " " + tr("It was joined by its position.")
        problems.at_pipe(sewers, pipe, "gap", note, along=end)


def _join_loose_ends(
    sewers: Sewers, tips: np.ndarray, loose: np.ndarray, tolerance: float, problems: Problems
) -> None:
    """Ends that meet share a new node. A lone end on the side of another pipe joins that pipe's end."""
    if not loose.any():
        return
    places, points = np.argwhere(loose), tips[loose]
    pairs = KDTree(points).query_pairs(tolerance + 1e-6, output_type="ndarray")
    _, groups = connected_components(graph(pairs[:, 0], pairs[:, 1], len(points)), directed=False)
    _, firsts, sizes = np.unique(groups, return_index=True, return_counts=True)
    mains, tree = {}, shapely.STRtree(sewers.lines)
    for group in np.flatnonzero((sizes == 1) & (places[firsts, 1] == 1)).tolist():
        pipe, point = places[firsts[group], 0], shapely.points(points[firsts[group]])
        touched = [k for k in tree.query(point, "dwithin", tolerance + 1e-6).tolist() if k != pipe]
        if touched and not loose[min(touched), 1]:
            mains[group] = min(touched)
    nodes, new = np.zeros(len(firsts), dtype=int), [g for g in range(len(firsts)) if g not in mains]
    nodes[new] = sewers.add_nodes([f"added{number + 1}" for number in range(len(new))], points[firsts[new]])
    nodes[list(mains)] = sewers.ends[list(mains.values()), 1]
    sewers.ends[loose] = nodes[groups]
    for group, (pipe, end) in enumerate(places[firsts]):
        if group in mains:
            note = tr(
                "The pipe ends on the side of pipe “{id}”. It was joined to that pipe's end.",
                id=sewers.pipe_ids[mains[group]],
            )
            problems.at_pipe(sewers, pipe, "side_join", note, along=end)
        elif sizes[group] > 1:
            note = tr("Pipes meet here with no manhole. A node was added.")
            problems.at_pipe(sewers, pipe, "no_manhole", note, along=end)
        else:
            note = tr(
                "No manhole or pipe lies within {distance:g} m of this end. A node was added.",
                distance=tolerance,
            )
            problems.at_pipe(sewers, pipe, "gap", note, along=end)


def _join_dead_ends(sewers: Sewers, tolerance: float, problems: Problems) -> None:
    """Pipes that stop at a node with no way on, right on another pipe, run into that pipe."""
    leads_on = np.bincount(sewers.ends[sewers.kept, 0], minlength=len(sewers.node_ids)) > 0
    tree = shapely.STRtree([line if kept else None for line, kept in zip(sewers.lines, sewers.kept)])
    for node in sewers.used_nodes[~(leads_on | sewers.outfalls)[sewers.used_nodes]]:
        arriving = np.flatnonzero(sewers.kept & (sewers.ends[:, 1] == node))
        for main in sorted(tree.query(shapely.points(sewers.xy[node]), "dwithin", tolerance + 1e-6)):
            at_start, at_end = np.hypot(*(sewers.xy[sewers.ends[main]] - sewers.xy[node]).T) <= tolerance
            target, levels = sewers.ends[main, 0 if at_start else 1], sewers.inverts[arriving, 1]
            passes_over = ((levels != 0) & (levels < sewers.inverts[main, 1] - _LEVEL_SLACK)).any()
            if passes_over or target in sewers.ends[arriving] or (at_end and not leads_on[target]):
                continue
            sewers.ends[arriving, 1] = target
            for pipe in arriving:
                note = tr(
                    "The pipe stopped on pipe “{id}” with no way on. It was joined to it.",
                    id=sewers.pipe_ids[main],
                )
                problems.at_pipe(sewers, pipe, "side_join", note, along=1)
            break

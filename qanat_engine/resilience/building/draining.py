"""Finding the outfalls, and turning pipes so that everything drains to one."""

from __future__ import annotations

import heapq
from collections import defaultdict

import numpy as np
import shapely
from scipy.sparse import coo_array, csr_array
from scipy.sparse.csgraph import connected_components, dijkstra
from scipy.spatial import KDTree

from qanat_engine.errors import InputError
from qanat_engine.resilience.building.sewers import Problems, Sewers, graph
from qanat_engine.translation import tr

_LEVEL_NOISE = 0.005  # m
_ALMOST_LOWEST = 0.5
_LIKELY_GAP = 10.0
_COST_OF_UPHILL = 1000


def drain(sewers: Sewers, problems: Problems, find_outfalls: bool = True) -> None:
    """Turn the fewest pipes that let everything drain, and leave out the parts that have no outfall."""
    pipes, size = np.flatnonzero(sewers.kept), len(sewers.node_ids)
    start, end = sewers.ends[pipes].T
    crossed = _levels_are_crossed(sewers, pipes)
    rises = _rises(sewers, pipes, crossed) > _LEVEL_NOISE
    _add_outfalls(sewers, _low_points(sewers, pipes, rises), problems, find_outfalls)
    # The search runs up from the outfalls. Following a pipe as drawn is nearly free; turning it is not.
    origins, targets = np.append(end, start), np.append(start, end)
    costs = np.append(np.full(len(pipes), 1e-6), np.where(rises, 1, _COST_OF_UPHILL))
    distance, onward, _ = dijkstra(
        _cheapest(origins, targets, costs, size),
        indices=np.flatnonzero(sewers.outfalls),
        min_only=True,
        return_predecessors=True,
    )
    if not np.isfinite(distance[start]).any():
        raise InputError(
            tr("No pipe reaches a manhole that is marked as an outfall. Check the outfall field.")
        )
    turned = (onward[end] == start) & (distance[end] > distance[start] + 0.5)
    for pipe, swap in zip(pipes[turned], crossed[turned]):
        _turn(sewers, pipe, swap, problems)
    for pipe in pipes[np.isinf(distance[start])]:
        sewers.kept[pipe] = False
        problems.at_pipe(
            sewers, pipe, "no_outfall", tr("This part has no way to an outfall. It was left out.")
        )


def _cheapest(origins: np.ndarray, targets: np.ndarray, costs: np.ndarray, size: int) -> csr_array:
    order = np.argsort(costs, kind="stable")
    pairs, first = np.unique(np.column_stack([origins, targets])[order], axis=0, return_index=True)
    return coo_array((costs[order][first], tuple(pairs.astype(np.int32).T)), shape=(size, size)).tocsr()


def _levels_are_crossed(sewers: Sewers, pipes: np.ndarray) -> np.ndarray:
    """Per pipe, whether each of its inverts clearly fits the other levels at its other end.

    That is so where the fields follow the flow but the line was drawn against it.
    """
    nodes, inverts = sewers.ends[pipes].ravel(), sewers.inverts[pipes].ravel()
    order = np.lexsort((inverts, nodes))
    first = np.searchsorted(nodes[order], nodes)
    # The lowest pipe end at the same node, or the next lowest for that end itself.
    other = np.minimum(first + (order[first] == np.arange(len(nodes))), len(nodes) - 1)
    found = (nodes[order][other] == nodes) & (order[other] != np.arange(len(nodes)))
    others = np.where(found, inverts[order][other], np.nan)
    around = np.where(np.isnan(sewers.node_inverts[nodes]), others, sewers.node_inverts[nodes]).reshape(-1, 2)
    own = inverts.reshape(-1, 2)
    as_given, crossed = (np.abs(levels - around).sum(axis=1) for levels in (own, own[:, ::-1]))
    return np.asarray(crossed < 0.25 * as_given)


def _rises(sewers: Sewers, pipes: np.ndarray, crossed: np.ndarray) -> np.ndarray:
    """How far each pipe climbs as it is drawn, by the best levels that both its ends have."""
    ends = sewers.ends[pipes]
    rise = np.diff(sewers.inverts[pipes])[:, 0] * np.where(crossed, -1, 1)
    for levels in (sewers.lowest_levels(), sewers.ground):
        rise = np.where(np.isnan(rise), np.diff(levels[ends])[:, 0], rise)
    return rise


def _low_points(sewers: Sewers, pipes: np.ndarray, rises: np.ndarray) -> list[int]:
    """A node in each place that water cannot leave, along a pipe as it is drawn or downhill against it."""
    size, (start, end) = len(sewers.node_ids), sewers.ends[pipes].T
    origins, targets = np.append(start, end[rises]), np.append(end, start[rises])
    _, pools = connected_components(graph(origins, targets, size), connection="strong")
    drained = np.append(pools[origins[pools[origins] != pools[targets]]], pools[sewers.outfalls])
    levels = sewers.lowest_levels()
    levels = np.nan_to_num(np.where(np.isnan(levels), sewers.ground, levels), nan=np.inf)
    # Of levels that are much alike, the node where the drawn pipes end needs none of them turned.
    ranking = levels - _ALMOST_LOWEST * (np.bincount(start, minlength=size) == 0)
    nodes = sewers.used_nodes[~np.isin(pools[sewers.used_nodes], drained)]
    nodes = nodes[np.argsort(ranking[nodes], kind="stable")]
    return sorted(nodes[np.unique(pools[nodes], return_index=True)[1]].tolist())


def _add_outfalls(sewers: Sewers, low_points: list[int], problems: Problems, find_outfalls: bool) -> None:
    """In a part with a marked outfall the marks are trusted, and other low points are only pointed out."""
    used, (start, end) = sewers.used_nodes, sewers.ends[sewers.kept].T
    _, parts = connected_components(graph(start, end, len(sewers.node_ids)), directed=False)
    marked, tree = set(parts[used[sewers.outfalls[used]]].tolist()), KDTree(sewers.xy[used])
    none_marked = not sewers.outfalls.any()
    for node in low_points:
        if parts[node] in marked:
            note = tr(
                "Water collects here and must run uphill to a marked outfall. Mark an outfall here, or add a "
                "pump in SWMM."
            )
            problems.at_node(sewers, node, "low_point", note)
            continue
        near = used[tree.query_ball_point(sewers.xy[node], _LIKELY_GAP)]
        falls_short = node in sewers.added_nodes and not marked.isdisjoint(parts[near].tolist())
        if none_marked or (find_outfalls and not falls_short):
            sewers.outfalls[node] = True
            note = tr("No pipe leads on from this low point and it is not marked, so it became an outfall.")
            problems.at_node(sewers, node, "guessed_outfall", note)


def _turn(sewers: Sewers, pipe: int, swap_levels: bool, problems: Problems) -> None:
    sewers.ends[pipe], sewers.lines[pipe] = (
        sewers.ends[pipe, ::-1].copy(),
        shapely.reverse(sewers.lines[pipe]),
    )
    if swap_levels:
        note = tr(
            "The pipe pointed away from the outfall. It was turned, and its inverts of {first:.3f} and "
            "{second:.3f} m changed ends, as the levels around it require.",
            first=sewers.inverts[pipe, 0],
            second=sewers.inverts[pipe, 1],
        )
    else:
        sewers.inverts[pipe] = sewers.inverts[pipe, ::-1].copy()
        note = tr("The pipe pointed away from the outfall. It was turned, and each end kept its level.")
    problems.at_pipe(sewers, pipe, "reversed", note)


def flag_trapped_water(sewers: Sewers, problems: Problems) -> None:
    """The manholes that flood with nothing blocked, because every way out climbs above their ground."""
    onward: dict[int, list[tuple[int, float]]] = defaultdict(list)
    for (start, end), sill in zip(sewers.ends[sewers.kept].tolist(), sewers.inverts[sewers.kept].max(axis=1)):
        onward[start].append((end, sill))
        onward[end].append((start, sill))
    waiting = [(-np.inf, int(node)) for node in np.flatnonzero(sewers.outfalls)]
    seen: set[int] = set()
    while waiting:
        level, node = heapq.heappop(waiting)
        if node in seen:
            continue
        seen.add(node)
        if level > sewers.ground[node]:
            note = tr(
                "Water must rise to {level:.2f} m to get away from here, which is above the ground. Check "
                "the levels further down, or add a pump in SWMM.",
                level=level,
            )
            problems.at_node(sewers, node, "trapped", note)
        for other, sill in onward[node]:
            heapq.heappush(waiting, (max(level, sill), other))

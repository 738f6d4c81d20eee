"""Cutting a project that costs more than a year's budget into the fewest joined-up parts, of like cost."""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order, connected_components

from qanat_engine.renewal.joining.network import graph_of
from qanat_engine.renewal.rankings import by_value

_HALVINGS = 8


def split(risk: np.ndarray, cost: np.ndarray, graph: sparse.csr_matrix, most: float) -> np.ndarray:
    """A part's number for each pipe. A pipe that alone costs more than `most` is a part by itself.

    Where the graph joins nothing, the pipes are cut in order of value for money, so the best can go first.
    """
    fits = cost <= most
    if graph.nnz:
        first, second = graph.nonzero()
    else:
        chain = np.flatnonzero(fits)[np.argsort(-by_value(risk[fits], cost[fits]), kind="stable")]
        first, second = chain[:-1], chain[1:]
    linked = fits[first] & fits[second]
    graph = graph_of(first[linked], second[linked], len(cost))
    count, parts = connected_components(graph, directed=False)
    for run in np.flatnonzero((np.bincount(parts, cost) > most) & (np.bincount(parts) > 1)):
        pipes = np.flatnonzero(parts == run)
        parts[pipes] = count + _even_parts(cost[pipes], graph[pipes][:, pipes], most)
        count += len(pipes)
    return parts


def _even_parts(cost: np.ndarray, graph: sparse.csr_matrix, most: float) -> np.ndarray:
    far_end = breadth_first_order(graph, 0, return_predecessors=False)[-1]
    order, parents = breadth_first_order(graph, far_end)
    best = _cut(cost, order, parents, most)
    # The lowest limit that needs no more parts leaves no scrap at the end.
    low, count = max(cost.max(), cost.sum() / len(set(best))), len(set(best))
    for _ in range(_HALVINGS):
        parts = _cut(cost, order, parents, limit := (low + most) / 2)
        if len(set(parts)) <= count:
            best, most = parts, limit
        else:
            low = limit
    return np.array(best)


def _cut(cost: np.ndarray, order: np.ndarray, parents: np.ndarray, most: float) -> list[int]:
    """From the leaves up, each pipe keeps its cheapest branches that fit (Kundu and Misra's rule)."""
    loads, heads = cost.tolist(), list(range(len(cost)))
    branches: dict[int, list[int]] = {}
    for pipe in order[::-1].tolist():
        for branch in sorted(branches.get(pipe, ()), key=loads.__getitem__):
            if loads[pipe] + loads[branch] <= most:
                loads[pipe], heads[branch] = loads[pipe] + loads[branch], pipe
        branches.setdefault(int(parents[pipe]), []).append(pipe)
    for pipe in order.tolist():
        heads[pipe] = heads[heads[pipe]]
    return heads

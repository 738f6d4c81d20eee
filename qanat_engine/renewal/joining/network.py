"""Which pipes adjoin, and the planning problem on that graph."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from qanat_engine.renewal.program import ROUNDING


def adjoining(geometries: np.ndarray, tolerance: float) -> sparse.csr_matrix:
    """Pairs of lines of which one ends on the other. Lines that only cross do not adjoin."""
    lines = np.flatnonzero(shapely.get_dimensions(geometries) == 1)
    parts, owner = shapely.get_parts(geometries[lines], return_index=True)
    ends = np.concatenate([shapely.get_point(parts, 0), shapely.get_point(parts, -1)])
    end, part = shapely.STRtree(parts).query(ends, "dwithin", tolerance)
    return graph_of(lines[np.tile(owner, 2)[end]], lines[owner[part]], len(geometries))


def graph_of(first: np.ndarray, second: np.ndarray, count: int) -> sparse.csr_matrix:
    apart = first != second
    pairs = np.append(first[apart], second[apart]), np.append(second[apart], first[apart])
    graph = sparse.csr_matrix((np.ones(len(pairs[0]), dtype=bool), pairs), (count, count))
    graph.sum_duplicates()
    return graph


def runs(graph: sparse.csr_matrix, labels: np.ndarray) -> np.ndarray:
    """A number for each joined-up run of pipes that have the same label."""
    first, second = graph.nonzero()
    alike = labels[first] == labels[second]
    return connected_components(graph_of(first[alike], second[alike], len(labels)), directed=False)[1]


@dataclass(frozen=True)
class Network:
    """Pipes that may be renewed. A run of them in one year is a project: it pays `setup` once, and is at
    least as long as the `least` of its pipes. Risk removed in year y counts `weights[y-1]`."""

    risk: np.ndarray
    cost: np.ndarray
    length: np.ndarray
    least: np.ndarray
    graph: sparse.csr_matrix
    setup: float
    budget: float
    weights: np.ndarray

    def __len__(self) -> int:
        return len(self.risk)

    @property
    def years(self) -> int:
        return len(self.weights)

    @property
    def money(self) -> float:
        """A year's budget, with room for the rounding of sums."""
        return self.budget * (1 + ROUNDING)

    @property
    def joins(self) -> bool:
        """Whether a pipe's place in a plan depends on its neighbours."""
        return bool(self.graph.nnz and (self.setup or self.least.max() > 0))

    @cached_property
    def neighbours(self) -> list[list[int]]:
        others, starts = self.graph.indices.tolist(), self.graph.indptr.tolist()
        return [others[start:end] for start, end in zip(starts[:-1], starts[1:], strict=True)]

    @cached_property
    def lists(self) -> tuple[list[float], ...]:
        """Risk, cost, length and least length, for loops, in which lists are several times faster."""
        return tuple(part.tolist() for part in (self.risk, self.cost, self.length, self.least))

    def part(self, pipes: np.ndarray) -> Network:
        graph = self.graph[pipes][:, pipes]
        graph.sort_indices()
        arrays = {name: getattr(self, name)[pipes] for name in ("risk", "cost", "length", "least")}
        return replace(self, graph=graph, **arrays)

    def value(self, years: np.ndarray) -> float:
        return float(self.risk @ np.append(0, self.weights)[years])

    def projects(self, years: np.ndarray) -> list[list[int]]:
        run = runs(self.graph, years)
        members: dict[int, list[int]] = {}
        for pipe in np.flatnonzero(years).tolist():
            members.setdefault(run[pipe], []).append(pipe)
        return list(members.values())

    def spent(self, years: np.ndarray) -> np.ndarray:
        firsts = np.unique(runs(self.graph, years), return_index=True)[1]
        setups = np.bincount(years[firsts], minlength=self.years + 1) * self.setup
        return (np.bincount(years, self.cost, self.years + 1) + setups)[1:]

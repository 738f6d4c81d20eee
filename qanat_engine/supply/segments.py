"""Segments: what stays joined when every valve cuts its link from its node."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components


@dataclass(frozen=True)
class Segments:
    """Numbered from 0 in the order of their first links. Those of a lone node come last."""

    of_link: np.ndarray
    of_node: np.ndarray
    count: int

    @property
    def with_links(self) -> int:
        return int(self.of_link.max(initial=-1)) + 1


def find_segments(ends: np.ndarray, node_count: int, valved: np.ndarray) -> Segments:
    """`ends` holds each link's two nodes. `valved` has the same shape, and marks the ends with a valve."""
    links, sides = np.nonzero(~valved)
    labels = components(len(ends) + node_count, links, len(ends) + ends[links, sides])
    return Segments(labels[: len(ends)], labels[len(ends) :], int(labels.max(initial=-1)) + 1)


def components(count: int, first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """A label for each of `count` things, shared by those that the pairs join, in order of appearance."""
    pairs = (np.asarray(first, dtype=np.int32), np.asarray(second, dtype=np.int32))
    graph = coo_array((np.ones(len(first), dtype=bool), pairs), shape=(count, count))
    return connected_components(graph, directed=False)[1].astype(np.int64)


def spans(starts: np.ndarray, stops: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Every number in each range from a start up to its stop, after the index of that range."""
    sizes = stops - starts
    owners = np.repeat(np.arange(len(sizes)), sizes)
    return owners, np.arange(sizes.sum()) + (starts - np.cumsum(sizes) + sizes)[owners]


def firsts(groups: np.ndarray, *keys: np.ndarray) -> np.ndarray:
    """The index of each group's least member, by `keys` in turn. Groups come in rising order."""
    order = np.lexsort((*keys[::-1], groups))
    return order[np.diff(groups[order], prepend=-1) != 0]

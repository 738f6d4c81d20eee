"""What loses its last path to a source when a segment is shut, or two neighbours together.

One depth-first search from the sources answers for all of them. Segments are renumbered in the order of that
search, so that a subtree is a range of numbers and every valve joins a segment to one of its ancestors.
"""

from __future__ import annotations

import numpy as np

from qanat_engine.supply.segments import spans

_DIGITS = 6  # sums are differences of running totals, whose rounding must not order twins


class CutOff:
    def __init__(self, count: int, neighbours: np.ndarray, sources: np.ndarray) -> None:
        """`neighbours` are the pairs of segments that open valves join. `sources` are those that hold one."""
        to_root = np.column_stack([sources, np.full(len(sources), count)])
        pairs = np.concatenate([neighbours.reshape(-1, 2), to_root]).astype(np.int64)
        self._order, self._parent, self._stop = _search(count + 1, pairs, root=count)
        self._number = np.full(count + 1, -1)
        self._number[self._order] = np.arange(len(self._order))
        self.fed = self._number[:count] >= 0
        self._edges = np.sort(self._number[pairs[self._number[pairs[:, 0]] >= 0]], axis=1)
        reached = np.arange(len(self._order))
        np.minimum.at(reached, self._edges[:, 1], self._edges[:, 0])
        self._highest = _RangeMinimum(reached)
        self._low = self._highest(np.arange(len(reached)), self._stop)
        self._hangs = self._low >= self._parent  # the subtree has no way past its parent

    def fed_through(self) -> np.ndarray:
        """For each segment, the nearest other one that all its water passes through, or -1."""
        above = [0] * len(self._order)
        for number, (parent, hangs) in enumerate(zip(self._parent.tolist(), self._hangs.tolist())):
            above[number] = parent if hangs else above[parent]
        through = np.full(len(self.fed), -1)
        through[self._order[1:]] = np.where(np.array(above) > 0, self._order[above], -1)[1:]
        return through

    def dry(self, weights: np.ndarray) -> np.ndarray:
        """The weight that loses water with each segment shut. One that no source feeds counts only itself."""
        dry = weights.astype(float)
        dry[self._order[1:]] += self._hanging(self._subtrees(weights))[1:]
        return dry.round(_DIGITS)

    def dry_together(self, pairs: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """The same for each pair of neighbours, both shut."""
        dry = weights[pairs].sum(axis=1).astype(float)
        fed = self.fed[pairs[:, 0]]
        upper, lower = np.sort(self._number[pairs[fed]], axis=1).T
        subtree, stop, low = self._subtrees(weights), self._stop, self._low
        hanging = self._hanging(subtree)

        # The middle is what lies between the two in the tree: the subtree of `top`, less that of `lower`.
        top = self._child_towards(upper, lower)
        middle_low = np.minimum(self._highest(top, lower), self._highest(stop[lower], stop[top]))
        pair, child = self._looped_children(lower)
        past_both, to_middle = low[child] < upper[pair], self._nearest_bypass()[child] > upper[pair]
        middle_fed = middle_low < upper
        middle_fed[pair[past_both & to_middle]] = True
        lost = ~past_both & ~(to_middle & middle_fed[pair])

        dry[fed] += hanging[upper] - subtree[top] * self._hangs[top] + hanging[lower]
        dry[fed] += (subtree[top] - subtree[lower]) * ~middle_fed
        dry[fed] += np.bincount(pair[lost], subtree[child[lost]], len(upper))
        return dry.round(_DIGITS)

    def _subtrees(self, weights: np.ndarray) -> np.ndarray:
        totals = np.concatenate([[0, 0], np.cumsum(weights[self._order[1:]], dtype=float)])
        return totals[self._stop] - totals[:-1]

    def _hanging(self, subtree: np.ndarray) -> np.ndarray:
        return np.bincount(self._parent, subtree * self._hangs, len(subtree))

    def _child_towards(self, ancestors: np.ndarray, descendants: np.ndarray) -> np.ndarray:
        size = len(self._order)
        children = np.sort(self._parent * size + np.arange(size))
        return children[np.searchsorted(children, ancestors * size + descendants, "right") - 1] % size

    def _looped_children(self, parents: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The children that have a way past their parent, after that parent's index in `parents`."""
        children = np.flatnonzero(~self._hangs)
        children = children[np.argsort(self._parent[children], kind="stable")]
        keys = self._parent[children]
        index, place = spans(np.searchsorted(keys, parents), np.searchsorted(keys, parents, "right"))
        return index, children[place]

    def _nearest_bypass(self) -> np.ndarray:
        """For each subtree, the nearest ancestor above its parent that it is joined to, or -1."""
        parent, size = self._parent.tolist(), len(self._order)
        nearest, unsettled = [-1] * size, list(range(size))
        for ancestor, number in self._edges[np.argsort(-self._edges[:, 0])].tolist():
            while True:
                while unsettled[number] != number:
                    unsettled[number] = unsettled[unsettled[number]]
                    number = unsettled[number]
                if parent[number] <= ancestor:
                    break
                nearest[number], unsettled[number] = ancestor, parent[number]
        return np.array(nearest)


class _RangeMinimum:
    """The least value in any range, from the minima of all ranges whose length is a power of two."""

    def __init__(self, values: np.ndarray) -> None:
        self._table = np.full((len(values).bit_length(), len(values) + 1), len(values), dtype=np.int32)
        self._table[0, :-1] = values
        for level in range(1, len(self._table)):
            shorter, half = self._table[level - 1], 1 << (level - 1)
            self._table[level, :-half] = np.minimum(shorter[:-half], shorter[half:])

    def __call__(self, starts: np.ndarray, stops: np.ndarray) -> np.ndarray:
        """An empty range gives a number above every value."""
        level = np.frexp(np.maximum(stops - starts, 1))[1] - 1
        least = np.minimum(self._table[level, starts], self._table[level, stops - (1 << level)])
        return np.where(stops > starts, least, self._table.shape[1])


def _search(count: int, pairs: np.ndarray, root: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """What is reached, in order; and by that order each one's parent, and where its subtree stops."""
    both_ways = np.concatenate([pairs, pairs[:, ::-1]])
    both_ways = both_ways[np.argsort(both_ways[:, 0], kind="stable")]
    bounds = np.searchsorted(both_ways[:, 0], np.arange(count + 1)).tolist()
    targets, following = both_ways[:, 1].tolist(), bounds[:-1]
    order, parents, stops, path = [root], [0], [0], [0]
    seen = bytearray(count)
    seen[root] = True
    while path:
        vertex = order[path[-1]]
        place, end = following[vertex], bounds[vertex + 1]
        while place < end and seen[targets[place]]:
            place += 1
        following[vertex] = place
        if place == end:
            stops[path.pop()] = len(order)
            continue
        seen[targets[place]] = True
        parents.append(path[-1])
        path.append(len(order))
        order.append(targets[place])
        stops.append(0)
    return np.array(order), np.array(parents), np.array(stops)

"""The most probable minimal cut sets, found without listing the rest (there may be billions).

A cut set is a set of events whose occurrence, with no other, makes the gate occur. Each minimal one is
the set of true variables on a path through the diagram, so paths are taken cheapest first, at a cost
of -log(p) per true variable, and dropped if they contain a set already found.
"""

from __future__ import annotations

import heapq
import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from oxidd.bdd import BDDFunction
from oxidd.util import DDMemoryError

from qanat_engine.fault_tree.fuzzy import Floats
from qanat_engine.fault_tree.laws.chances import Chances
from qanat_engine.fault_tree.model import FaultTree
from qanat_engine.fault_tree.solver.compiler import CompiledTree
from qanat_engine.fault_tree.solver.diagram import Diagram
from qanat_engine.fault_tree.time_grid import TimeGrid

# Added to every cost, so that a set comes before its supersets even when an event is certain.
TIE_BREAK = 1e-9
# After this many paths that are not minimal, it is quicker to cut the known sets out of the diagram.
MAX_WASTED_PATHS = 2000

Ranked = list[tuple[float, tuple[int, ...]]]


@dataclass(frozen=True)
class CutSet:
    """`probability` is the product of the events' probabilities."""

    events: tuple[str, ...]
    probability: float


def most_probable(compiled: CompiledTree, gate: str, p: Floats, count: int) -> tuple[list[CutSet], bool]:
    """Up to `count` minimal cut sets of non-zero probability, and False if the node limit cut that short."""
    if count < 1:
        return [], True
    search = _Search(compiled, gate, p, count)
    names = list(compiled.tree.events)
    sets = [sorted(events) for _, events in search.expanded()]
    found = [CutSet(tuple(names[e] for e in events), math.prod(p[events].tolist())) for events in sets]
    return sorted(found, key=lambda cut: (-float(f"{cut.probability:.9e}"), len(cut.events))), search.complete


def averaged_cut_sets(sets: list[CutSet], tree: FaultTree, chances: Chances, grid: TimeGrid) -> list[CutSet]:
    """The sets by their mean over time, which is above the product of means for events tested together."""
    rows = {name: row for row, name in enumerate(tree.events)}
    means = np.zeros(len(sets))
    for part in grid.parts(len(rows)):
        p = chances.crisp(grid.times[part])[:, 0, 0]
        means += [p[[rows[name] for name in cut.events]].prod(axis=0) @ grid.weights[part] for cut in sets]
    return [CutSet(sets[index].events, means.item(index)) for index in np.argsort(-means, kind="stable")]


class _Paths:
    """The paths of a diagram, cheapest first."""

    def __init__(self, diagram: Diagram, event_costs: Floats) -> None:
        self.diagram = diagram
        self._best = best = np.concatenate([[np.inf, 0.0], np.empty(diagram.node_count - 2), event_costs])
        self._variables, self._sources = np.zeros((2, diagram.node_count), dtype=np.intp)
        for variable, source, start, stop, _, _ in diagram.layers:
            rows = slice(start, stop)
            best[rows] = np.minimum(best[source] + best[diagram.high[rows]], best[diagram.low[rows]])
            self._variables[rows], self._sources[rows] = variable, source

    def from_row(self, root: int) -> Iterator[tuple[float, tuple[int, ...]]]:
        best, high, low = self._best.item, self.diagram.high.item, self.diagram.low.item
        waiting: list[tuple[float, int, float, tuple[int, ...]]] = [(best(root), root, 0.0, ())]
        while waiting and waiting[0][0] < math.inf:
            _, row, spent, chosen = heapq.heappop(waiting)
            while row > 1:
                cost = spent + best(self._sources.item(row))
                with_it = (cost + best(high(row)), high(row), cost, (*chosen, self._variables.item(row)))
                without = (spent + best(low(row)), low(row), spent, chosen)
                (_, row, spent, chosen), other = sorted([with_it, without])
                if other[0] < math.inf:
                    heapq.heappush(waiting, other)
            yield spent, chosen


class _Search:
    def __init__(self, compiled: CompiledTree, gate: str, p: Floats, count: int) -> None:
        self._compiled, self._gate, self._count = compiled, gate, count
        with np.errstate(divide="ignore"):
            self._costs = TIE_BREAK - np.log(p)
        self._paths = _Paths(compiled.diagram([gate]), self._costs)
        self._trusted_up_to = math.inf

    @property
    def complete(self) -> bool:
        return self._trusted_up_to == math.inf

    def expanded(self) -> Ranked:
        """The gate's sets, with each module replaced by its own."""
        compiled, diagram = self._compiled, self._paths.diagram
        top = compiled.logic.numbers[self._gate]
        sets = {top: self._minimal(top, compiled.gate_function(self._gate), int(diagram.outputs[0]))}
        order = [top]
        for node in order:
            for module in sorted({v for _, each in sets[node] for v in each if v >= diagram.event_count}):
                sets[module] = self._minimal(
                    module, compiled.module_function(module), diagram.module_rows[module]
                )
                order.append(module)
        for node in reversed(order):
            modules = {v for _, each in sets[node] for v in each if v >= diagram.event_count}
            sets[node] = self._substitute(sets[node], {module: sets.pop(module) for module in modules})
        return [each for each in sets[top] if each[0] <= self._trusted_up_to]

    def _minimal(self, node: int, function: BDDFunction, row: int) -> Ranked:
        """The cheapest minimal sets of one module, in terms of its own variables."""
        found: Ranked = []
        known: list[frozenset[int]] = []
        paths = self._paths
        while True:
            wasted = 0
            for cost, chosen in paths.from_row(row):
                if any(map(frozenset(chosen).issuperset, known)):
                    wasted += 1
                    if wasted > MAX_WASTED_PATHS:
                        break
                    continue
                found.append((cost, chosen))
                known.append(frozenset(chosen))
                if len(found) == self._count or not chosen:
                    return found
            else:
                return found
            try:
                rest = self._compiled.without_supersets(function, known)
            except DDMemoryError:
                # Whatever was missed costs at least as much as the last path seen.
                self._trusted_up_to = min(self._trusted_up_to, cost)
                return found
            paths = _Paths(self._compiled.export([rest], [node]), self._costs)
            row = int(paths.diagram.outputs[0])

    def _substitute(self, sets: Ranked, modules: dict[int, Ranked]) -> Ranked:
        best: Ranked = []
        for least, variables in sets:
            ceiling = best[-1][0] if len(best) == self._count else math.inf
            if least >= ceiling:
                break
            events = tuple(v for v in variables if v not in modules)
            options: Ranked = [(sum(self._costs.item(event) for event in events), events)]
            for module in (v for v in variables if v in modules):
                # The pair of the i-th and j-th cheapest has i * j - 1 pairs ahead of it.
                pairs = (
                    (cost + extra, chosen + more)
                    for rank, (cost, chosen) in enumerate(options, start=1)
                    for extra, more in modules[module][: self._count // rank]
                    if cost + extra <= ceiling
                )
                options = heapq.nsmallest(self._count, pairs)
            best = list(itertools.islice(heapq.merge(best, options), self._count))
        return best

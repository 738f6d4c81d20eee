"""The order of a module's variables, which decides the size of its decision diagram."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from qanat_engine.fault_tree.solver.modules import Logic, Module
from qanat_engine.fault_tree.traversal import inputs_first

# Re-ranking the inputs after each choice is quadratic, and so is interleaving. Past these, they are left out.
MAX_RERANKED_INPUTS = 64
MAX_INTERLEAVED_VARIABLES = 2000


class Ordering:
    """Depth-first variable orders. Each rule picks which input of a gate to descend into next.

    No rule suits every tree: on the same tree one may need a thousand nodes and another millions.
    "Interleaved" walks as "most shared" does, but puts a new variable beside its gate's other ones.
    """

    RULES = ("interleaved", "fewest new", "most shared", "own events, then largest")

    def __init__(self, logic: Logic, module: Module, rule: str) -> None:
        self._logic, self._module, self._rule = logic, module, rule
        self._support = {variable: 1 << bit for bit, variable in enumerate(module.variables)}
        self._uses: dict[int, int] = defaultdict(int)
        self._gates = set(module.gates)
        self._placed = 0
        for gate in module.gates:
            support = 0
            for child in logic.varying_inputs(gate):
                support |= self._support[child]
                self._uses[child] += 1
            self._support[gate] = support

    def variables(self) -> list[int]:
        if self._rule == "interleaved" and len(self._module.variables) <= MAX_INTERLEAVED_VARIABLES:
            return self._interleaved()
        return [node for node in inputs_first([self._module.root], self._descend) if node not in self._gates]

    def _interleaved(self) -> list[int]:
        """Each variable follows the last placed one of the nearest gate above it that has any."""
        support, root = self._support, self._module.root
        order: list[int] = []
        neighbours = {root: support[root]}

        def descend(node: int) -> Iterator[int]:
            if node not in self._gates:
                place = len(order)
                while place and not support[order[place - 1]] & neighbours[node]:
                    place -= 1
                order.insert(place, node)
            for child in self._descend(node):
                neighbours[child] = support[node] if support[node] & self._placed else neighbours[node]
                yield child

        inputs_first([root], descend)
        return order

    def _descend(self, node: int) -> Iterator[int]:
        if node not in self._gates:
            self._placed |= self._support[node]
            return
        waiting = sorted(self._logic.varying_inputs(node), key=self._priority)
        if self._rule != "fewest new" or len(waiting) > MAX_RERANKED_INPUTS:
            yield from waiting
            return
        while waiting:
            waiting.sort(key=self._priority)
            yield waiting.pop(0)

    def _priority(self, node: int) -> tuple[int, int]:
        support = self._support[node]
        if self._rule in ("most shared", "interleaved"):
            return -self._uses[node], -support.bit_count()
        if self._rule == "fewest new":
            return (support & ~self._placed).bit_count(), 0
        return node in self._gates or self._uses[node] > 1, -support.bit_count()

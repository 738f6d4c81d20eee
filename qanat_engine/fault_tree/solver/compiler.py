"""Build a tree's binary decision diagrams with OxiDD, and bring them out as arrays."""

from __future__ import annotations

import math
import operator
import os
import threading
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import numpy as np
from oxidd.bdd import BDDFunction, BDDManager
from oxidd.util import DDMemoryError

from qanat_engine.errors import LimitError
from qanat_engine.fault_tree.defaults import MAX_NODES
from qanat_engine.fault_tree.model import FaultTree, Kind
from qanat_engine.fault_tree.solver.diagram import Diagram, Layer
from qanat_engine.fault_tree.solver.dump import dump_nodes
from qanat_engine.fault_tree.solver.modules import Logic, Module, split, two_way_variables
from qanat_engine.fault_tree.solver.ordering import Ordering
from qanat_engine.fault_tree.traversal import inputs_first
from qanat_engine.translation import tr

# An ordering that passes these node counts is set aside until the others have had their turn.
TRIAL_NODES = (30_000, 60_000, 150_000, 450_000, 1_000_000)
LEADERS_FACTOR = 3
# OxiDD recurses once per variable on the calling thread, whose stack may be as small as 1 MB.
STACK_BYTES = 64 * 2**20

Value = TypeVar("Value")


def on_deep_stack(work: Callable[[], Value]) -> Value:
    previous = threading.stack_size(STACK_BYTES)
    try:
        with ThreadPoolExecutor(max_workers=1) as executor:
            return executor.submit(work).result()
    finally:
        threading.stack_size(previous)


class CompiledTree:
    """The top and any other `gates` as decision diagrams. The fewer are asked for, the smaller they are.

    Each module's variable means "this module differs from its state when nothing has failed". So its
    probability is small where failures are rare, even under a NOT, and its cut sets are never empty.
    """

    def __init__(self, tree: FaultTree, gates: Iterable[str] = (), max_nodes: int = MAX_NODES) -> None:
        if tree.groups:
            raise ValueError("with_common_causes must come first")
        self.tree, self._max_nodes = tree, max_nodes
        self.logic = Logic.of(tree)
        numbers = self.logic.numbers
        self.modules = split(self.logic, numbers[tree.top], {numbers[gate] for gate in gates})
        self._two_way = set().union(*(two_way_variables(self.logic, module) for module in self.modules))
        self._owner = {variable: module.root for module in self.modules for variable in module.variables}
        try:
            self._build = on_deep_stack(self._best_build)
        except DDMemoryError:
            raise self._too_large() from None

    def gate_function(self, gate: str) -> BDDFunction:
        return self._build.gates[self.logic.numbers[gate]]

    def module_function(self, root: int) -> BDDFunction:
        return self._build.modules[root]

    def diagram(self, gates: Sequence[str] = ()) -> Diagram:
        """The diagram whose outputs are these gates, by default the top."""
        gates = gates or [self.tree.top]
        return self.export(
            [self.gate_function(gate) for gate in gates], [self.logic.numbers[g] for g in gates]
        )

    def without_supersets(self, function: BDDFunction, sets: Iterable[Iterable[int]]) -> BDDFunction:
        """The function, made false wherever all the variables of one of the sets are true."""
        manager = function.manager
        levels = {variable: level for level, variable in enumerate(self._build.order)}

        def exclude() -> BDDFunction:
            cubes = [_combine(Kind.AND, 0, [manager.var(levels[v]) for v in each], manager) for each in sets]
            return function & ~_combine(Kind.OR, 0, cubes, manager)

        return on_deep_stack(exclude)

    def export(self, functions: Sequence[BDDFunction], nodes: Sequence[int]) -> Diagram:
        """The diagram of functions over the variables that lie below these nodes of the logic."""
        below = inputs_first(nodes, self.logic.varying_inputs)
        used = {child for node in below for child in self.logic.inputs[node]}
        modules = [node for node in below if node in used and node in self._build.modules]
        roots = [*functions, *(self._build.modules[root] for root in modules)]
        levels, high, low, root_rows = on_deep_stack(lambda: dump_nodes(self._build.manager, roots))
        module_rows = dict(zip(modules, root_rows[len(functions) :].tolist(), strict=True))
        starts = [2, *(np.flatnonzero(np.diff(levels)) + 3).tolist(), len(high)] if len(levels) else []
        layers = []
        for start, stop in zip(starts, starts[1:], strict=False):
            variable = self._build.order[levels[start - 2]]
            source = module_rows.get(variable, len(high) + variable)
            layers.append(
                Layer(variable, source, start, stop, self._owner[variable], variable in self._two_way)
            )
        return Diagram(self.logic.event_count, layers, high, low, root_rows[: len(functions)], module_rows)

    def _best_build(self) -> _Build:
        """Give each ordering rule a small budget, then larger ones. The furthest goes first and gets more."""
        builds: list[_Build] = []
        for rule in Ordering.RULES:
            builds.append(_Build(self.logic, self.modules, rule, self._max_nodes))
            if builds[-1].advance(TRIAL_NODES[0]):
                return builds[-1]
        for budget in TRIAL_NODES[1:]:
            builds.sort(key=lambda build: -build.steps_done)
            for build in builds:
                if build.advance(budget * (LEADERS_FACTOR if build is builds[0] else 1)):
                    return build
        furthest = max(builds, key=lambda build: build.steps_done)
        del builds[:], build
        if furthest.advance(self._max_nodes):
            return furthest
        raise self._too_large()

    def _too_large(self) -> LimitError:
        return LimitError(
            tr(
                "The exact solution of this tree needs a decision diagram of more than {limit} nodes. "
                "Name a lower gate as the top event, repeat fewer events, or raise the node limit.",
                limit=self._max_nodes,
            )
        )


class _Build:
    """The diagrams under one ordering rule, built step by step so that the work can be set aside."""

    def __init__(self, logic: Logic, modules: list[Module], rule: str, capacity: int) -> None:
        self._logic = logic
        # A module's variables lie below the variable that stands for it, so one upward pass solves all.
        self.order: list[int] = []
        for module in reversed(modules):
            simple = len(module.gates) == 1
            self.order += module.variables if simple else Ordering(logic, module, rule).variables()
        largest = max(len(module.gates) for module in modules)
        # OxiDD otherwise reserves 1 GB of address space for its worker's stack.
        os.environ.setdefault("OXIDD_STACK_SIZE", str(STACK_BYTES))
        self.manager = manager = BDDManager(capacity, min(2**20, 2**10 * largest), 1)
        manager.add_vars(len(self.order))
        self._seen_as = {variable: manager.var(level) for level, variable in enumerate(self.order)}
        for node, state in logic.constants.items():
            self._seen_as[node] = manager.true() if state else manager.false()
        self.gates: dict[int, BDDFunction] = {}
        self.modules: dict[int, BDDFunction] = {}
        self.steps_done = 0
        self._steps = [(gate, gate == module.root) for module in modules for gate in module.gates]
        self._exhausted = False

    def advance(self, budget: int) -> bool:
        """Build gates until all are done (True) or there are more than `budget` nodes."""
        try:
            while self.steps_done < len(self._steps):
                if self._exhausted or self.manager.approx_num_inner_nodes() > budget:
                    return False
                self._build(*self._steps[self.steps_done], budget)
                self.steps_done += 1
        except _OverBudget:
            return False
        except DDMemoryError:
            self._exhausted = True
            return False
        return True

    def _build(self, gate: int, is_root: bool, budget: float) -> None:
        logic, seen_as = self._logic, self._seen_as
        inputs = [seen_as[child] for child in logic.inputs[gate]]
        function = _combine(logic.kinds[gate], logic.thresholds.get(gate, 0), inputs, self.manager, budget)
        self.gates[gate] = function
        if is_root:
            flipped = _true_at_rest(function)
            self.modules[gate] = ~function if flipped else function
            if flipped and gate in seen_as:
                seen_as[gate] = ~seen_as[gate]
        seen_as.setdefault(gate, function)


class _OverBudget(Exception):
    pass


def _true_at_rest(function: BDDFunction) -> bool:
    while (rest := function.cofactor_false()) is not None:
        function = rest
    return function.valid()


def _combine(
    kind: Kind, k: int, inputs: list[BDDFunction], manager: BDDManager, budget: float = math.inf
) -> BDDFunction:
    if kind is Kind.NOT:
        return ~inputs[0]
    # Deepest first: each step then adds nodes above the result instead of copying it.
    inputs = sorted(inputs, key=lambda function: function.node_level() or 0, reverse=True)
    if kind is not Kind.AT_LEAST:
        join = {Kind.AND: operator.and_, Kind.OR: operator.or_, Kind.XOR: operator.xor}[kind]
        result = inputs[0]
        for function in inputs[1:]:
            if manager.approx_num_inner_nodes() > budget:
                raise _OverBudget
            result = join(result, function)
        return result
    at_least = [manager.true()] + [manager.false()] * k
    for done, function in enumerate(inputs, start=1):
        for count in range(min(k, done), max(0, k - (len(inputs) - done) - 1), -1):
            at_least[count] = function.ite(at_least[count - 1], at_least[count])
    return at_least[k]

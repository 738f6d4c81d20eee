"""Split a tree into independent modules.

A module is a gate whose events occur nowhere else. It gets a decision diagram of its own and enters
its parent's as one variable, which keeps both small.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass

from qanat_engine.fault_tree.model import FaultTree, Kind, input_sign
from qanat_engine.fault_tree.traversal import inputs_first


@dataclass
class Logic:
    """The tree as numbered nodes: basic events first, in the tree's order, then house events and gates."""

    event_count: int
    numbers: dict[str, int]
    kinds: dict[int, Kind]
    thresholds: dict[int, int]
    inputs: list[list[int]]
    constants: dict[int, bool]

    @classmethod
    def of(cls, tree: FaultTree) -> Logic:
        numbers = {name: n for n, name in enumerate([*tree.events, *tree.houses, *tree.gates])}
        return cls(
            event_count=len(tree.events),
            numbers=numbers,
            kinds={numbers[name]: gate.kind for name, gate in tree.gates.items()},
            thresholds={numbers[name]: gate.k for name, gate in tree.gates.items()},
            inputs=[[numbers[child] for child in tree.inputs_of(name)] for name in numbers],
            constants={numbers[name]: house.state for name, house in tree.houses.items()},
        )

    def varying_inputs(self, node: int) -> list[int]:
        inputs = self.inputs[node]
        return [child for child in inputs if child not in self.constants] if self.constants else inputs


@dataclass
class Module:
    """`gates` run inputs first and end with `root`. `variables` are basic events and other modules' roots."""

    root: int
    gates: list[int]
    variables: list[int]


def split(logic: Logic, top: int, keep: set[int]) -> list[Module]:
    """The modules, each after those that it uses. Simplifies `logic`, but spares the gates in `keep`."""
    roots = _module_roots(logic, top)
    _flatten(logic, roots | keep)
    roots |= _group_siblings(logic, roots)
    modules = []
    for root in inputs_first([top], logic.varying_inputs):
        if root in roots:
            nodes = inputs_first([root], _inside(logic, root, roots))
            gates = [n for n in nodes if n == root or (n in logic.kinds and n not in roots)]
            variables = [n for n in nodes[:-1] if n < logic.event_count or n in roots]
            modules.append(Module(root, gates, variables))
    return modules


def _inside(logic: Logic, root: int, roots: set[int]) -> Callable[[int], list[int]]:
    return lambda node: logic.varying_inputs(node) if node == root or node not in roots else []


def _module_roots(logic: Logic, top: int) -> set[int]:
    """Dutuit and Rauzy's test: a depth-first walk meets a module's descendants only while inside it."""
    entered, last_met, left = {top: 0}, {top: 0}, {}
    stack = [(top, iter(logic.varying_inputs(top)))]
    clock = 0
    while stack:
        clock += 1
        child = next(stack[-1][1], None)
        if child is None:
            left[stack.pop()[0]] = clock
            continue
        last_met[child] = clock
        if child not in entered:
            entered[child] = clock
            stack.append((child, iter(logic.varying_inputs(child))))
    roots = set()
    earliest, latest = dict(entered), dict(last_met)
    for node in left:
        if node in logic.kinds:
            inputs = logic.varying_inputs(node)
            first = min((earliest[child] for child in inputs), default=left[node])
            last = max((latest[child] for child in inputs), default=entered[node])
            if entered[node] < first and last < left[node]:
                roots.add(node)
            earliest[node], latest[node] = min(first, earliest[node]), max(last, latest[node])
    return roots


def _group_siblings(logic: Logic, roots: set[int]) -> set[int]:
    """Put independent inputs that always appear together, under one kind of gate, in a new module."""
    parents = defaultdict(list)
    for gate in logic.kinds:
        for child in logic.inputs[gate]:
            if child < logic.event_count or child in roots:
                parents[child].append(gate)
    groups = defaultdict(list)
    for child, gates in parents.items():
        groups[tuple(gates)].append(child)
    added = set()
    for shared, members in groups.items():
        kinds = {logic.kinds[gate] for gate in shared}
        whole_gate = len(shared) == 1 and len(members) == len(logic.inputs[shared[0]])
        if len(members) < 2 or whole_gate or kinds not in ({Kind.AND}, {Kind.OR}):
            continue
        node, replaced = len(logic.inputs), set(members)
        logic.inputs.append(members)
        logic.kinds[node] = kinds.pop()
        added.add(node)
        for gate in shared:
            logic.inputs[gate] = [node, *(child for child in logic.inputs[gate] if child not in replaced)]
    return added


def _flatten(logic: Logic, keep: set[int]) -> None:
    """Let an OR take over the inputs of an OR that only it uses, and likewise an AND."""
    uses = Counter(child for inputs in logic.inputs for child in inputs)
    inner = {
        child
        for gate, kind in logic.kinds.items()
        for child in logic.inputs[gate]
        if kind in (Kind.AND, Kind.OR) and logic.kinds.get(child) is kind and uses[child] == 1
    } - keep
    for gate in logic.kinds.keys() - inner:
        inputs = inputs_first(logic.inputs[gate], lambda node: logic.inputs[node] if node in inner else ())
        logic.inputs[gate] = [child for child in inputs if child not in inner]
    for gate in inner:
        del logic.kinds[gate]
        logic.inputs[gate] = []


def two_way_variables(logic: Logic, module: Module) -> set[int]:
    """The variables that may either raise or lower the module's probability."""
    signs = {module.root: 1}
    for gate in reversed(module.gates):
        sign = signs[gate] * input_sign(logic.kinds[gate])
        for child in logic.inputs[gate]:
            signs[child] = sign if signs.get(child, sign) == sign else 0
    return {variable for variable in module.variables if signs[variable] == 0}

"""A fault tree as the user wrote it, and the checks that make it one tree."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum

from qanat_engine.errors import InputError, LimitError
from qanat_engine.fault_tree.defaults import MISSION_HOURS
from qanat_engine.fault_tree.fuzzy import Estimate
from qanat_engine.fault_tree.laws.expressions import Expression
from qanat_engine.fault_tree.names import Names
from qanat_engine.fault_tree.traversal import inputs_first
from qanat_engine.feedback import examples
from qanat_engine.translation import tr

MAX_ELEMENTS = 50_000


class Kind(Enum):
    """The logic of a gate. The values are Open-PSA's element names."""

    AND = "and"
    OR = "or"
    AT_LEAST = "atleast"
    NOT = "not"
    XOR = "xor"


@dataclass(frozen=True)
class Gate:
    """`k` counts for AT_LEAST only. A `nested` gate stands for an unnamed formula inside another gate."""

    name: str
    kind: Kind
    inputs: tuple[str, ...]
    k: int = 0
    label: str = ""
    where: str = ""
    nested: bool = False

    @property
    def type_name(self) -> str:
        """The gate's logic as a tree table spells it."""
        return f"{self.k} of {len(self.inputs)}" if self.kind is Kind.AT_LEAST else self.kind.name


@dataclass(frozen=True)
class BasicEvent:
    """`estimate` is None until opinions or a field supply it.

    With a `law`, the estimate is the law's value at the end of the mission time. `parts` are the rates and
    times that it was made of, in hours, and `units` the units that they were typed in.
    """

    name: str
    estimate: Estimate | None = None
    label: str = ""
    where: str = ""
    law: Expression | None = None
    parts: Mapping[str, Expression] = field(default_factory=dict)
    units: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class HouseEvent:
    """A condition that is switched on or off."""

    name: str
    state: bool
    label: str = ""
    where: str = ""


@dataclass(frozen=True)
class CommonCause:
    """Basic events that can fail together. `model` is Open-PSA's name, and `factors` rise by level."""

    name: str
    model: str
    members: tuple[str, ...]
    factors: tuple[Expression, ...]
    label: str = ""
    where: str = ""


Element = Gate | BasicEvent | HouseEvent


@dataclass(frozen=True)
class FaultTree:
    """A checked tree; make one with `build_tree`. Every gate comes after the gates that feed it.

    `groups` must be turned into events, by `with_common_causes`, before the tree is solved.
    """

    top: str
    gates: dict[str, Gate]
    events: dict[str, BasicEvent]
    houses: dict[str, HouseEvent] = field(default_factory=dict)
    unused: tuple[str, ...] = ()
    groups: tuple[CommonCause, ...] = ()
    mission_time: float = MISSION_HOURS

    @property
    def is_coherent(self) -> bool:
        """Whether no failure can make a gate less likely: there is no NOT or XOR."""
        return all(input_sign(gate.kind) == 1 for gate in self.gates.values())

    def element(self, name: str) -> Element:
        return self.gates.get(name) or self.events.get(name) or self.houses[name]

    def inputs_of(self, name: str) -> tuple[str, ...]:
        return self.gates[name].inputs if name in self.gates else ()

    def below(self, gate: str) -> list[str]:
        """The gate and all that feeds it, inputs first."""
        return inputs_first([gate], self.inputs_of)

    def named_gates(self) -> list[Gate]:
        """The gates that the user named, level by level from the top."""
        queue, seen = [self.top], {self.top}
        for name in queue:
            fresh = [child for child in self.inputs_of(name) if child in self.gates and child not in seen]
            seen.update(fresh)
            queue += fresh
        return [self.gates[name] for name in queue if not self.gates[name].nested]

    def directions(self, gate: str) -> dict[str, int]:
        """Per element below a gate: 1 if it can only raise the gate's chance, -1 only lower it, else 0."""
        found = {gate: 1}
        for name in reversed(self.below(gate)):
            for child in self.inputs_of(name):
                sign = found[name] * input_sign(self.gates[name].kind)
                found[child] = sign if found.get(child, sign) == sign else 0
        return found


def input_sign(kind: Kind) -> int:
    """How a gate follows an input: with it (1), against it (-1) or either way (0)."""
    return {Kind.NOT: -1, Kind.XOR: 0}.get(kind, 1)


def check_size(count: int) -> None:
    if count > MAX_ELEMENTS:
        raise LimitError(
            tr("The tree has more than {limit} gates and events. Analyse it in parts.", limit=MAX_ELEMENTS)
        )


def build_tree(
    elements: Sequence[Element],
    top: str = "",
    groups: Sequence[CommonCause] = (),
    mission_time: float = MISSION_HOURS,
) -> FaultTree:
    """Check the elements and keep those below `top` (by default the one gate that feeds no other)."""
    check_size(len(elements))
    by_name = _index(elements)
    gates = {name: item for name, item in by_name.items() if isinstance(item, Gate)}
    if not gates:
        raise InputError(tr("The tree has no gate. Add at least one, such as an OR gate for the top event."))
    for gate in gates.values():
        _check_gate(gate, by_name)

    def inputs_of(name: str) -> tuple[str, ...]:
        return gates[name].inputs if name in gates else ()

    _check_cycles(gates, inputs_first(gates, inputs_of))
    top = find_gate(gates, top) if top else _only_top(gates)
    order = inputs_first([top], inputs_of)
    used = set(order)
    groups = [group for group in groups if used.intersection(group.members)]
    used.update(name for group in groups for name in group.members)
    return FaultTree(
        top=top,
        gates={name: gates[name] for name in order if name in gates},
        events={n: e for n, e in by_name.items() if n in used and isinstance(e, BasicEvent)},
        houses={n: e for n, e in by_name.items() if n in used and isinstance(e, HouseEvent)},
        unused=tuple(name for name in by_name if name not in used),
        groups=tuple(groups),
        mission_time=mission_time,
    )


def find_gate(gates: dict[str, Gate], typed: str) -> str:
    """The gate that a typed name means, whatever its case and spaces."""
    name = Names(gates).find(typed)
    if name is None:
        raise InputError(
            tr(
                "The tree has no gate named “{name}”. Its gates include: {gates}.",
                name=typed,
                gates=examples([gate.name for gate in reversed(gates.values()) if not gate.nested], 12),
            )
        )
    return name


def defined_twice(name: str, first: str, second: str) -> InputError:
    return InputError(
        tr(
            "“{name}” is defined twice ({first}; {second}). Rename or remove one of them.",
            name=name,
            first=first,
            second=second,
        )
    )


def _index(elements: Sequence[Element]) -> dict[str, Element]:
    by_name: dict[str, Element] = {}
    for item in elements:
        first = by_name.setdefault(item.name, item)
        if first is not item:
            raise defined_twice(item.name, first.where, item.where)
    return by_name


def _check_gate(gate: Gate, by_name: dict[str, Element]) -> None:
    place = {"gate": gate.name, "where": gate.where}
    seen: set[str] = set()
    for name in gate.inputs:
        if name not in by_name:
            raise InputError(
                tr(
                    "Gate “{gate}” ({where}) uses “{name}”, which is not defined. "
                    "Define it or correct the name.",
                    name=name,
                    **place,
                )
            )
        if name in seen:
            raise InputError(
                tr("Gate “{gate}” ({where}) lists “{name}” twice. Remove one.", name=name, **place)
            )
        seen.add(name)
    count = len(gate.inputs)
    if count == 0:
        raise InputError(tr("Gate “{gate}” ({where}) has no inputs. Give it some or remove it.", **place))
    if gate.kind is Kind.NOT and count != 1:
        raise InputError(tr("NOT gate “{gate}” ({where}) must have exactly one input.", **place))
    if gate.kind is Kind.XOR and count != 2:
        # With more, programs disagree on whether it means "exactly one" or "an odd number".
        raise InputError(tr("XOR gate “{gate}” ({where}) must have exactly two inputs.", **place))
    if gate.kind is Kind.AT_LEAST and not 1 <= gate.k <= count:
        raise InputError(
            tr(
                "Gate “{gate}” ({where}) needs {k} of its {count} inputs. Set k between 1 and {count}.",
                k=gate.k,
                count=count,
                **place,
            )
        )


def _check_cycles(gates: dict[str, Gate], order: list[str]) -> None:
    position = {name: index for index, name in enumerate(order)}
    for gate in gates.values():
        # In a depth-first order only an edge that closes a cycle points at a later item.
        for child in gate.inputs:
            if position[child] >= position[gate.name]:
                raise InputError(
                    tr(
                        "Gate “{gate}” ({where}) closes a cycle: {cycle}. Remove one of these links.",
                        gate=gate.name,
                        where=gate.where,
                        cycle=_describe_cycle(gates, child, gate.name),
                    )
                )


def _describe_cycle(gates: dict[str, Gate], first: str, last: str) -> str:
    came_from = {first: first}
    queue = [first]
    for name in queue:
        for child in gates[name].inputs:
            if child in gates and child not in came_from:
                came_from[child] = name
                queue.append(child)
    path = [last]
    while path[-1] != first:
        path.append(came_from[path[-1]])
    names = [last, *reversed(path)]
    return " → ".join(names if len(names) <= 12 else [*names[:6], "…", *names[-5:]])


def _only_top(gates: dict[str, Gate]) -> str:
    fed = {name for gate in gates.values() for name in gate.inputs}
    tops = [gate for gate in gates.values() if gate.name not in fed]
    if len(tops) > 1:
        raise InputError(
            tr(
                "The tree has several tops: {tops}. Join them under one gate, or name the top event to use.",
                tops=examples([f"“{gate.name}” ({gate.where})" for gate in tops]),
            )
        )
    return tops[0].name

"""Open-PSA's gates and substitutions, in terms of the five kinds of gate that the solver knows."""

from __future__ import annotations

from dataclasses import replace

from qanat_engine.errors import InputError
from qanat_engine.fault_tree.model import Element, Gate, HouseEvent, Kind
from qanat_engine.fault_tree.open_psa.definitions import EVENT_KINDS, Definition, Definitions
from qanat_engine.fault_tree.open_psa.nodes import METADATA, Node
from qanat_engine.translation import tr

REFERENCES = ("event", *EVENT_KINDS)
CONNECTIVES = ("and", "or", "not", "xor", "nand", "nor", "iff", "imply", "atleast", "cardinality")
_PLAIN = {"and": Kind.AND, "or": Kind.OR, "not": Kind.NOT}

# A gate's kind, inputs and k.
Logic = tuple[Kind, tuple[str, ...], int]


class Formulas:
    """`unnamed` gathers the gates and constants that stand for formulas nested in others."""

    def __init__(self, definitions: Definitions) -> None:
        self._definitions = definitions
        self._taken = {each.name for each in definitions.all}
        self._count = 0
        self.unnamed: list[Element] = []

    def gate(self, owner: Definition) -> Gate:
        formula = owner.node.content()
        kind, inputs, k = (Kind.OR, (), 0) if formula is None else self._logic(formula, owner)
        return Gate(owner.name, kind, inputs, k, owner.node.label(), owner.node.where)

    def substituted(self, top: Gate, substitutions: list[Definition]) -> Gate:
        """The top event, counted only where each substitution's hypothesis brings its target with it."""
        rules = []
        for owner in substitutions:
            parts = {child.tag: child for child in owner.node.children if child.tag not in METADATA}
            for tag in parts.keys() - {"hypothesis", "target"}:
                raise parts[tag].unsupported()
            sides = [side for tag in ("hypothesis", "target") if tag in parts for side in parts[tag].children]
            if len(sides) != 2:
                raise owner.node.wrong_count()
            rules.append(self._input(replace(owner.node, tag="imply", children=sides), owner))
        body = self._nested(substitutions[0], top.kind, top.inputs, top.k)
        return replace(top, kind=Kind.AND, inputs=(body, *rules), k=0)

    def _logic(self, node: Node, owner: Definition) -> Logic:
        tag = node.tag
        if tag not in CONNECTIVES:
            return Kind.OR, (self._input(node, owner),), 0
        inputs = tuple([self._input(child, owner) for child in node.children])
        if tag in _PLAIN:
            return _PLAIN[tag], inputs, 0
        if tag in ("nand", "nor"):
            return Kind.NOT, (self._nested(owner, _PLAIN[tag[1:]], inputs),), 0
        if tag in ("atleast", "cardinality"):
            return self._count_between(node, inputs, owner)
        if not inputs or (tag == "imply" and len(inputs) != 2):
            raise node.wrong_count()
        if tag == "imply":
            return Kind.OR, (self._nested(owner, Kind.NOT, inputs[:1]), inputs[1]), 0
        # The format defines longer ones as chains of pairs: XOR is "an odd number". Each IFF adds a NOT.
        chain = inputs[0]
        for item in inputs[1:-1]:
            chain = self._nested(owner, Kind.XOR, (chain, item))
        odd: Logic = (Kind.XOR, (chain, inputs[-1]), 0) if len(inputs) > 1 else (Kind.OR, inputs, 0)
        return (Kind.NOT, (self._nested(owner, *odd),), 0) if tag == "iff" and len(inputs) % 2 == 0 else odd

    def _count_between(self, node: Node, inputs: tuple[str, ...], owner: Definition) -> Logic:
        least = node.number(node.require("min"))
        most = node.number(node.require("max")) if node.tag == "cardinality" else max(least, len(inputs))
        whole = float(least).is_integer() and float(most).is_integer() and 0 <= least <= most
        if not whole or (node.tag == "atleast" and "max" in node.attributes):
            raise node.unsupported(" ".join(f"{key}={value}" for key, value in node.attributes.items()))
        if least > 0 and most >= len(inputs):
            return Kind.AT_LEAST, inputs, int(least)
        if most >= len(inputs):
            return Kind.OR, (self._constant(owner, True), *inputs), 0
        too_many = self._nested(owner, Kind.AT_LEAST, inputs, int(most) + 1)
        enough = [self._nested(owner, Kind.AT_LEAST, inputs, int(least))] if least else []
        return Kind.AND, (*enough, self._nested(owner, Kind.NOT, (too_many,))), 0

    def _input(self, node: Node, owner: Definition) -> str:
        if node.tag in REFERENCES:
            return self._reference(node, owner.scope)
        if node.tag in CONNECTIVES:
            return self._nested(owner, *self._logic(node, owner))
        return self._constant(owner, node.state())

    def _reference(self, node: Node, scope: str) -> str:
        if node.children:
            raise node.children[0].unsupported()
        name = node.require("name")
        definition = self._definitions.find("event", name, scope)
        wanted = node.attributes.get("type", node.tag)
        if definition is None or wanted not in ("event", definition.kind):
            raise InputError(
                tr(
                    "{place}: the {kind} “{name}” is not defined. Define it, correct the name, "
                    "or add the file that defines it.",
                    place=node.where,
                    kind=wanted,
                    name=name,
                )
            )
        return definition.name

    def _nested(self, owner: Definition, kind: Kind, inputs: tuple[str, ...], k: int = 0) -> str:
        self.unnamed.append(Gate(self._new_name(owner), kind, inputs, k, where=owner.node.where, nested=True))
        return self.unnamed[-1].name

    def _constant(self, owner: Definition, state: bool) -> str:
        self.unnamed.append(HouseEvent(self._new_name(owner), state, where=owner.node.where))
        return self.unnamed[-1].name

    def _new_name(self, owner: Definition) -> str:
        self._count += 1
        while (name := f"{owner.name}-{self._count}") in self._taken:
            self._count += 1
        return name

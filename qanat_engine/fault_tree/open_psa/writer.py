"""Write a fault tree as Open-PSA, in the strict form that SCRAM accepts."""

from __future__ import annotations

import re
from collections import Counter
from xml.etree import ElementTree  # nosec B405 # Used to write, never to parse.

from qanat_engine.fault_tree.defaults import MISSION_HOURS
from qanat_engine.fault_tree.laws.common_causes import with_common_causes
from qanat_engine.fault_tree.laws.expressions import TIME, Expression, Formula, Given, arguments_of, nodes
from qanat_engine.fault_tree.laws.operations import MANY, OPERATIONS
from qanat_engine.fault_tree.markup import xml_text
from qanat_engine.fault_tree.model import BasicEvent, Element, FaultTree, Gate, Kind
from qanat_engine.fault_tree.open_psa import FORMAT_ATTRIBUTE, NAME_ATTRIBUTE, TIME_ATTRIBUTE, VIEWS_ATTRIBUTE
from qanat_engine.fault_tree.open_psa.fuzzy_attributes import fuzzy_attributes

MAX_NESTING = 20
_ADDED_IN_VERSION_2 = ("define-parameter/attributes", f".//attribute[@name='{VIEWS_ATTRIBUTE}']")
_RATE_PLACES = {"GLM": 1, "periodic-test": 0}


def write_open_psa(tree: FaultTree) -> str:
    """The XML text. Other programs see crisp values; Qanat also reads back names and fuzzy numbers.

    Common causes are written out as events. Open-PSA's groups cannot hold members that differ, and SCRAM
    passes over them unless asked.
    """
    tree = with_common_causes(tree)
    ids, laws = _identifiers([*tree.gates, *tree.events, *tree.houses]), _Laws(tree)
    root = ElementTree.Element("opsa-mef")
    _add_attributes(root, {FORMAT_ATTRIBUTE: "1"})
    gates = ElementTree.SubElement(root, "define-fault-tree", name=f"{ids[tree.top]}-tree")
    for gate in reversed(tree.gates.values()):
        _add_formula(_define(gates, "define-gate", gate, ids), gate, tree, ids)
    data = ElementTree.SubElement(root, "model-data")
    for event in tree.events.values():
        definition = _define(data, "define-basic-event", event, ids)
        if event.estimate:
            laws.add(definition, event.estimate.crisp if event.law is None else event.law)
    for house in tree.houses.values():
        definition = _define(data, "define-house-event", house, ids)
        ElementTree.SubElement(definition, "constant", value=str(house.state).lower())
    laws.define_parameters(data)
    if any(data.find(path) is not None for path in _ADDED_IN_VERSION_2):
        root[0][0].set("value", "2")
    ElementTree.indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{ElementTree.tostring(root, encoding="unicode")}\n'


def _identifiers(names: list[str]) -> dict[str, str]:
    """Open-PSA names allow no spaces, dots or leading digits."""
    ids = {name: name for name in names if re.fullmatch(r"[A-Za-z_]\w*(-\w+)*", name, re.ASCII)}
    taken = set(ids)
    for index, name in enumerate(names, start=1):
        if name not in ids:
            stem = "_".join(re.findall(r"[A-Za-z0-9]+", name))
            identifier = stem if stem[:1].isalpha() else f"e{index}_{stem}".rstrip("_")
            while identifier in taken:
                identifier += f"_{index}"
            ids[name] = identifier
            taken.add(identifier)
    return ids


def _define(parent: ElementTree.Element, tag: str, item: Element, ids: dict[str, str]) -> ElementTree.Element:
    definition = ElementTree.SubElement(parent, tag, name=ids[item.name])
    if label := xml_text(item.label):
        ElementTree.SubElement(definition, "label").text = label
    attributes = {} if ids[item.name] == item.name else {NAME_ATTRIBUTE: xml_text(item.name)}
    if isinstance(item, BasicEvent) and item.estimate and item.law is None:
        attributes |= fuzzy_attributes(item.estimate)
    _add_attributes(definition, attributes)
    return definition


def _add_attributes(parent: ElementTree.Element, attributes: dict[str, str]) -> None:
    if attributes:
        holder = ElementTree.SubElement(parent, "attributes")
        for name, value in attributes.items():
            ElementTree.SubElement(holder, "attribute", name=name, value=value)


def _add_formula(parent: ElementTree.Element, gate: Gate, tree: FaultTree, ids: dict[str, str]) -> None:
    # SCRAM refuses gates with one input, and k-of-n gates that are really AND or OR.
    kind = gate.kind
    if kind is Kind.AT_LEAST:
        kind = {1: Kind.OR, len(gate.inputs): Kind.AND}.get(gate.k, kind)
    if len(gate.inputs) > 1 or kind is Kind.NOT:
        parent = ElementTree.SubElement(
            parent, kind.value, {"min": str(gate.k)} if kind is Kind.AT_LEAST else {}
        )
    for name in gate.inputs:
        tag = "gate" if name in tree.gates else "basic-event" if name in tree.events else "house-event"
        ElementTree.SubElement(parent, tag, name=ids[name])


class _Laws:
    """Writes expressions. Those that are fuzzy, shared or deeply nested become parameters."""

    def __init__(self, tree: FaultTree) -> None:
        self._mission_time = tree.mission_time
        laws = [event.law for event in tree.events.values() if event.law is not None]
        parts = [part for part in nodes(laws) if not isinstance(part, float)]
        uses = Counter([*laws, *(argument for part in parts for argument in arguments_of(part))])
        self._names: dict[Expression, str] = {}
        depths: dict[Expression, int] = {}
        for part in parts:
            depths[part] = 1 + max((depths.get(argument, 0) for argument in arguments_of(part)), default=0)
            if part is TIME:
                # Another program would take its own mission time, which by default is a year.
                if tree.mission_time != MISSION_HOURS:
                    self._names[part] = "mission-hours"
            elif isinstance(part, Given) or uses[part] > 1 or depths[part] > MAX_NESTING:
                self._names[part], depths[part] = f"value-{len(self._names) + 1}", 0

    def define_parameters(self, data: ElementTree.Element) -> None:
        for part, name in self._names.items():
            definition = ElementTree.SubElement(data, "define-parameter", name=name)
            if part is TIME:
                _add_attributes(definition, {TIME_ATTRIBUTE: "true"})
                self.add(definition, float(self._mission_time))
            elif isinstance(part, Formula):
                self._add_formula(definition, part)
            elif isinstance(part, Given) and part.estimate:
                _add_attributes(definition, fuzzy_attributes(part.estimate))
                self.add(definition, part.estimate.crisp)

    def add(self, parent: ElementTree.Element, expression: Expression) -> None:
        if expression in self._names:
            ElementTree.SubElement(parent, "parameter", name=self._names[expression])
        elif isinstance(expression, Formula):
            self._add_formula(parent, expression)
        elif not isinstance(expression, Given):
            ElementTree.SubElement(parent, "float", value=repr(float(expression)))

    def _add_formula(self, parent: ElementTree.Element, formula: Formula) -> None:
        name, arguments = formula.operation, list(formula.arguments)
        # SCRAM refuses these laws at a rate of 0, and sums and the like of a single number.
        if name in _RATE_PLACES and arguments[_RATE_PLACES[name]] == 0:
            arguments[_RATE_PLACES[name]] = 1e-300
        if len(arguments) == 1 and OPERATIONS[name].counts == MANY:
            arguments = [*arguments, {"add": 0.0, "sub": 0.0, "mul": 1.0, "div": 1.0}.get(name, arguments[0])]
        element = ElementTree.SubElement(parent, name)
        # All but a switch's last argument, and all but a histogram's first, go in pairs.
        paired = {"switch": range(len(arguments) - 1), "histogram": range(1, len(arguments))}.get(
            name, range(0)
        )
        for place, argument in enumerate(arguments):
            if place in paired[::2]:
                ElementTree.SubElement(element, "case" if name == "switch" else "bin")
            self.add(element[-1] if place in paired else element, argument)

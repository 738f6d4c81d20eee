"""Read a fault tree from Open-PSA files. Whatever could change a result and is not supported is refused."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from qanat_engine.errors import InputError
from qanat_engine.fault_tree.defaults import MISSION_HOURS
from qanat_engine.fault_tree.estimates import checked_estimate, note_mission_time
from qanat_engine.fault_tree.laws.common_causes import MODELS, check_groups, first_level
from qanat_engine.fault_tree.laws.components import parts_of, with_law
from qanat_engine.fault_tree.laws.expressions import TIME, is_deviate, nodes
from qanat_engine.fault_tree.model import BasicEvent, CommonCause, Element, FaultTree, HouseEvent, build_tree
from qanat_engine.fault_tree.open_psa import FORMAT_ATTRIBUTE, FORMAT_VERSIONS, OWN_ATTRIBUTES
from qanat_engine.fault_tree.open_psa.definitions import Definition, Definitions
from qanat_engine.fault_tree.open_psa.expressions import DIMENSIONS, Expressions
from qanat_engine.fault_tree.open_psa.formulas import Formulas
from qanat_engine.fault_tree.open_psa.fuzzy_attributes import read_estimate
from qanat_engine.fault_tree.open_psa.includes import read_documents
from qanat_engine.fault_tree.open_psa.nodes import METADATA, Node
from qanat_engine.feedback import Feedback, examples
from qanat_engine.translation import tr


def read_open_psa(
    paths: Sequence[str | Path],
    *,
    top: str = "",
    mission_time: float = MISSION_HOURS,
    feedback: Feedback | None = None,
) -> FaultTree:
    """One tree from one or more files. `mission_time` is in hours."""
    feedback = feedback or Feedback()
    definitions = Definitions()
    for root in read_documents(paths):
        if root.remarks().get(FORMAT_ATTRIBUTE, "1") not in FORMAT_VERSIONS:
            raise InputError(
                tr("File “{file}” was written by a newer Qanat. Update the plugin.", file=root.file)
            )
        definitions.collect(root)
    tree = _Reader(definitions, Expressions(definitions, mission_time, feedback), feedback).tree(top)
    _note(tree, definitions, feedback)
    return tree


class _Reader:
    def __init__(self, definitions: Definitions, expressions: Expressions, feedback: Feedback) -> None:
        self._definitions, self._expressions, self._feedback = definitions, expressions, feedback
        self._members: dict[Definition, BasicEvent] = {}

    def tree(self, top: str) -> FaultTree:
        definitions, hours = self._definitions, self._expressions.mission_time
        formulas = Formulas(definitions)
        groups = [self._group(each) for each in definitions.members]
        check_groups(groups, hours)
        readers: dict[str, Callable[[Definition], Element]] = {
            "gate": formulas.gate,
            "basic-event": self._basic_event,
            "house-event": self._house_event,
        }
        named: list[Element] = [readers[each.kind](each) for each in definitions.all if each.kind in readers]
        tree = build_tree([*named, *formulas.unnamed], top, groups, hours)
        if substitutions := definitions.of_kind("substitution"):
            plain = tree.gates[tree.top]
            named[named.index(plain)] = formulas.substituted(plain, substitutions)
            tree = build_tree([*named, *formulas.unnamed], tree.top, groups, hours)
            names = examples(each.name for each in substitutions)
            self._feedback.assume(
                tr("These substitutions apply to the top event alone: {names}.", names=names)
            )
        return tree

    def _house_event(self, definition: Definition) -> HouseEvent:
        node = definition.node
        state = node.content()
        if state is None:
            self._feedback.warn(
                tr("House event “{name}” has no value and is taken as false.", name=definition.name)
            )
        return HouseEvent(definition.name, bool(state and state.state()), node.label(), node.where)

    def _basic_event(self, definition: Definition) -> BasicEvent:
        return self._members.get(definition) or self._event(definition, definition.node.content())

    def _event(self, definition: Definition, content: Node | None) -> BasicEvent:
        node = definition.node
        if content is None:
            return BasicEvent(definition.name, None, node.label(), node.where)
        place = tr("{place}, event “{name}”", place=content.where, name=definition.name)
        law = self._expressions.read(content, definition.scope)
        if not isinstance(law, float):
            event = BasicEvent(definition.name, None, node.label(), node.where, parts=parts_of(law))
            return with_law(event, law, self._expressions.mission_time, place)
        estimate = read_estimate(node, law, place, self._feedback)
        if not 0 <= law <= 1 or (estimate.is_uncertain and max(estimate.row) > 1):
            checked_estimate([law if law < 0 else max(estimate.row)], place)
        return BasicEvent(definition.name, estimate, node.label(), node.where)

    def _group(self, definition: Definition) -> CommonCause:
        node, members = definition.node, self._definitions.members[definition]
        if node.require("model") not in MODELS:
            raise node.unsupported(f"model={node.require('model')}")
        parts = [
            part
            for child in node.children
            if child.tag not in (*METADATA, "members")
            for part in (child.children if child.tag == "factors" else [child])
        ]
        for part in parts:
            if part.tag not in ("distribution", "factor"):
                raise part.unsupported()
            if len(part.children) != 1:
                raise part.wrong_count()
        distributions = [part.children[0] for part in parts if part.tag == "distribution"]
        if len(distributions) > 1:
            raise distributions[1].unsupported("distribution")
        if members:
            # Read once, so that the members share its random draws.
            shared = self._event(members[0], next(iter(distributions), None))
            self._members |= {
                each: replace(shared, name=each.name, where=each.node.where) for each in members
            }
        names = tuple(each.name for each in members)
        group = CommonCause(definition.name, node.require("model"), names, (), node.label(), node.where)
        factors = _by_level([part for part in parts if part.tag == "factor"], first_level(group))
        return replace(
            group, factors=tuple(self._expressions.read(each, definition.scope) for each in factors)
        )


def _by_level(factors: list[Node], first: int) -> list[Node]:
    """The factors' expressions, from the lowest level. One with no level follows the one before it."""
    levels: dict[float, Node] = {}
    level = first - 1.0
    for factor in factors:
        level = factor.number(factor.attributes.get("level", str(level + 1)))
        if level in levels or level not in range(first, first + len(factors)):
            raise InputError(
                tr(
                    "{place}: this model's factors need levels that run from {first} without gaps or "
                    "repeats.",
                    place=factor.where,
                    first=first,
                )
            )
        levels[level] = factor.children[0]
    return [levels[level] for level in sorted(levels)]


def _note(tree: FaultTree, definitions: Definitions, feedback: Feedback) -> None:
    laws = [event.law for event in tree.events.values() if event.law is not None]
    parts = nodes([*laws, *(factor for group in tree.groups for factor in group.factors)])
    if TIME in parts:
        note_mission_time(tree.mission_time, feedback)
    if any(getattr(part, "operation", "") in DIMENSIONS for part in parts):
        feedback.assume(
            tr("In Open-PSA, times are in hours and rates per hour unless a parameter says otherwise.")
        )
    if deviates := sum(map(is_deviate, parts)):
        feedback.assume(
            tr(
                "{count} random deviates stand at their means, and are drawn for the percentiles.",
                count=deviates,
            )
        )
    if remarks := definitions.remarks - set(OWN_ATTRIBUTES):
        feedback.assume(
            tr(
                "These attributes in the tree's file are taken as remarks only: {names}.",
                names=examples(sorted(remarks)),
            )
        )

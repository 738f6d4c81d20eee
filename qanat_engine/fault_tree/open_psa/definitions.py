"""What a model defines, and which definition a name means within fault trees and components."""

from __future__ import annotations

from dataclasses import dataclass

from qanat_engine.fault_tree.model import defined_twice
from qanat_engine.fault_tree.open_psa import NAME_ATTRIBUTE
from qanat_engine.fault_tree.open_psa.nodes import METADATA, Node

EVENT_KINDS = ("gate", "basic-event", "house-event")
_KINDS = {f"define-{kind}": kind for kind in (*EVENT_KINDS, "parameter", "CCF-group", "substitution")}


@dataclass(slots=True, eq=False)
class Definition:
    """`scope` is the path of containers around it. A private one is named by its whole path."""

    kind: str
    node: Node
    scope: str
    name: str


class Definitions:
    def __init__(self) -> None:
        self.all: list[Definition] = []
        self.members: dict[Definition, list[Definition]] = {}
        self.remarks: set[str] = set()
        # By family and name: events of all kinds are one family.
        self._by_path: dict[tuple[str, str], Definition] = {}
        self._public: dict[tuple[str, str], Definition] = {}

    def collect(self, container: Node, scope: str = "", private: bool = False) -> None:
        for node in container.children:
            role = node.attributes.get("role", "private" if private else "public")
            if role not in ("private", "public"):
                raise node.unsupported(f"role={role}")
            if node.tag in _KINDS:
                self._define(_KINDS[node.tag], node, scope, role == "private")
            elif node.tag == "model-data" and not scope:
                self.collect(node)
            elif node.tag == ("define-component" if scope else "define-fault-tree"):
                self.collect(node, _path(scope, node.require("name")), role == "private")
            elif node.tag not in (*METADATA, "include"):
                raise node.unsupported()

    def of_kind(self, kind: str) -> list[Definition]:
        return [each for each in self.all if each.kind == kind]

    def find(self, family: str, name: str, scope: str) -> Definition | None:
        """A name means its own container's, then a public one or a whole path, then an outer container's."""
        found = (
            self._by_path.get((family, _path(scope, name)))
            or self._public.get((family, name))
            or self._by_path.get((family, name))
        )
        while found is None and (scope := scope.rpartition(".")[0]):
            found = self._by_path.get((family, _path(scope, name)))
        return found

    def _define(self, kind: str, node: Node, scope: str, private: bool) -> Definition:
        name = node.require("name")
        path, family = _path(scope, name), "event" if kind in EVENT_KINDS else kind
        remarks = node.remarks()
        self.remarks.update(remarks)
        shown = remarks.get(NAME_ATTRIBUTE) or (path if private else name)
        definition = Definition(kind, node, scope, shown)
        for index, key in [(self._by_path, path), *([] if private else [(self._public, name)])]:
            first = index.setdefault((family, key), definition)
            if first is not definition:
                raise defined_twice(name, first.node.where, node.where)
        self.all.append(definition)
        if kind == "CCF-group":
            # A group defines its members.
            listed = [
                member for child in node.children if child.tag == "members" for member in child.children
            ]
            for member in listed:
                if member.tag != "basic-event" or member.children:
                    raise member.unsupported()
            self.members[definition] = [self._define("basic-event", each, scope, private) for each in listed]
        return definition


def _path(scope: str, name: str) -> str:
    return f"{scope}.{name}" if scope else name

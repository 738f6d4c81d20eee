"""An XML element with its line number, and the readings that Open-PSA's elements share."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

from qanat_engine.errors import InputError
from qanat_engine.translation import tr

METADATA = ("label", "attributes")


@dataclass(slots=True, eq=False)
class Node:
    tag: str
    attributes: dict[str, str]
    file: str
    line: int
    children: list[Node] = field(default_factory=list)
    text: str = ""

    @property
    def where(self) -> str:
        return tr("File “{file}”, line {line}", file=self.file, line=self.line)

    def require(self, attribute: str) -> str:
        value = self.attributes.get(attribute, "").strip()
        if not value:
            raise InputError(
                tr(
                    "{place}: the element “{element}” lacks its “{attribute}”. Add it.",
                    place=self.where,
                    element=self.tag,
                    attribute=attribute,
                )
            )
        return value

    def content(self) -> Node | None:
        """The one formula or expression inside a definition."""
        parts = [child for child in self.children if child.tag not in METADATA]
        if len(parts) > 1:
            raise parts[1].unsupported()
        return parts[0] if parts else None

    def label(self) -> str:
        return next((child.text for child in self.children if child.tag == "label"), "")

    def remarks(self) -> dict[str, str]:
        """Open-PSA's attributes, which are elements and not XML's."""
        found = {}
        for child in self.children:
            if child.tag == "attributes":
                for item in child.children:
                    if item.tag != "attribute":
                        raise item.unsupported()
                    found[item.require("name")] = item.attributes.get("value", "")
        return found

    def number(self, text: str) -> float:
        try:
            value = float(text)
        except ValueError:
            value = math.nan
        if not math.isfinite(value):
            raise InputError(
                tr("{place}: “{text}” is not a number. Write it like 0.01.", place=self.where, text=text)
            )
        return value

    def state(self) -> bool:
        if self.tag not in ("constant", "bool"):
            raise self.unsupported()
        value = self.require("value")
        if value not in ("true", "false", "1", "0"):
            raise self.unsupported(f"{self.tag} value={value}")
        return value in ("true", "1")

    def wrong_count(self) -> InputError:
        return InputError(
            tr(
                "{place}: “{element}” cannot take {count} arguments. Add or remove some.",
                place=self.where,
                element=self.tag,
                count=len(self.children),
            )
        )

    def unsupported(self, construct: str = "") -> InputError:
        return InputError(
            tr(
                "{place}: “{construct}” is not supported here. Qanat reads fault trees and their data, "
                "but no event trees, phases, external functions or substitutions with a source. Remove it.",
                place=self.where,
                construct=construct or self.tag,
            )
        )

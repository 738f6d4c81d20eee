"""XML files as small element trees with line numbers, read within stated limits and without entities."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from xml.sax import ContentHandler, SAXParseException  # nosec B406 # Types only; defusedxml does the parsing.

from defusedxml import DefusedXmlException
from defusedxml.expatreader import DefusedExpatParser

from qanat_engine.errors import InputError, LimitError
from qanat_engine.translation import tr

# These count over the files of one tree together.
MAX_MEGABYTES = 20
MAX_XML_ELEMENTS = 400_000
MAX_DEPTH = 100
MAX_FILES = 1000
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


class _Parser(DefusedExpatParser):
    def defused_start_doctype_decl(self, name: str, sysid: Any, pubid: Any, has_internal_subset: Any) -> None:
        # A bare <!DOCTYPE opsa-mef> is common and declares nothing.
        if sysid or pubid or has_internal_subset:
            super().defused_start_doctype_decl(name, sysid, pubid, has_internal_subset)


class _Collector(ContentHandler):
    def __init__(self, file: str, parser: _Parser, elements_left: int, depth: int) -> None:
        super().__init__()
        self.open = [Node("", {}, file, 0)]
        self.elements_left = elements_left
        self._file, self._parser, self._deepest = file, parser, MAX_DEPTH - depth
        self._text: list[str] = []

    def startElement(self, name: str, attrs: Any) -> None:
        node = Node(name, dict(attrs.items()), self._file, self._parser.getLineNumber())
        self.elements_left -= 1
        if len(self.open) > self._deepest:
            raise LimitError(
                tr(
                    "{place}: elements are nested more than {limit} deep. Define the inner gates by name.",
                    place=node.where,
                    limit=MAX_DEPTH,
                )
            )
        if self.elements_left < 0:
            raise LimitError(
                tr(
                    "The tree's files hold more than {limit} XML elements. Analyse it in parts.",
                    limit=MAX_XML_ELEMENTS,
                )
            )
        self._keep_text()
        self.open[-1].children.append(node)
        self.open.append(node)

    def characters(self, content: str) -> None:
        if self._text or not content.isspace():
            self._text.append(content)

    def endElement(self, name: str) -> None:
        self._keep_text()
        self.open.pop()

    def _keep_text(self) -> None:
        if self._text:
            node = self.open[-1]
            node.text = " ".join("".join(self._text).split())
            self._text.clear()
            if (
                node.text
                and node.tag != "label"
                and (self.open[1].tag == "opsa-mef" or self._deepest < MAX_DEPTH)
            ):
                raise node.unsupported(node.text[:40])


class Budget:
    """What the files of one tree may still take."""

    def __init__(self) -> None:
        self._bytes, self._elements, self._files = MAX_MEGABYTES * 2**20, MAX_XML_ELEMENTS, MAX_FILES

    def read(self, path: Path, depth: int = 0) -> Node:
        """A file's root element, which will stand `depth` levels deep."""
        self._files -= 1
        if self._files < 0:
            raise LimitError(
                tr("The tree includes files more than {limit} times. Merge them.", limit=MAX_FILES)
            )
        content = _read(path, self._bytes)
        self._bytes -= len(content)
        root, self._elements = _parse(path.name, content, self._elements, depth)
        return root


def _read(path: Path, bytes_left: int) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(bytes_left + 1)
    except OSError as error:
        raise InputError(
            tr("Cannot read the tree file “{file}”: {reason}.", file=path, reason=error.strerror)
        ) from None
    if len(content) > bytes_left:
        raise LimitError(
            tr(
                "With “{file}”, the tree's files are larger than {limit} MB. Analyse it in parts.",
                file=path.name,
                limit=MAX_MEGABYTES,
            )
        )
    return content


def _parse(file: str, content: bytes, elements_left: int, depth: int) -> tuple[Node, int]:
    parser = _Parser(forbid_dtd=True)
    collector = _Collector(file, parser, elements_left, depth)
    parser.setContentHandler(collector)
    try:
        parser.feed(content)
        parser.close()
    except DefusedXmlException:
        raise InputError(
            tr(
                "File “{file}” declares XML entities or a DTD, which Qanat does not expand. "
                "Remove its DOCTYPE and write the values out.",
                file=file,
            )
        ) from None
    except SAXParseException as error:
        raise InputError(
            tr(
                "File “{file}”, line {line}: this is not valid XML ({reason}). "
                "A tree typed in a spreadsheet belongs in the table parameter.",
                file=file,
                line=error.getLineNumber(),
                reason=error.getMessage(),
            )
        ) from None
    except (LookupError, ValueError):
        raise InputError(
            tr("File “{file}” has an encoding that cannot be read. Save it as UTF-8.", file=file)
        ) from None
    return collector.open[0].children[0], collector.elements_left

"""XML files as small element trees with line numbers, read within stated limits and without entities."""

from __future__ import annotations

from pathlib import Path
from typing import Any
from xml.sax import SAXParseException  # nosec B406 # Types only; defusedxml does the parsing.

from defusedxml import DefusedXmlException
from defusedxml.expatreader import DefusedExpatParser

from qanat_engine.errors import InputError, LimitError
from qanat_engine.fault_tree.open_psa.nodes import Node
from qanat_engine.translation import tr

# These count over the files of one tree together.
MAX_MEGABYTES = 20
MAX_XML_ELEMENTS = 400_000
MAX_DEPTH = 100
MAX_FILES = 1000


class _Parser(DefusedExpatParser):
    """Builds the nodes in expat's own callbacks, which is twice as quick as going through SAX's handler."""

    def __init__(self, file: str, elements_left: int, depth: int) -> None:
        super().__init__(forbid_dtd=True)
        self.open = [Node("", {}, file, 0)]
        self.elements_left = elements_left
        self._file, self._deepest = file, MAX_DEPTH - depth
        self._text: list[str] = []

    def reset(self) -> None:
        super().reset()
        self._parser.CharacterDataHandler = self._characters
        self._parser.buffer_text = True

    def defused_start_doctype_decl(self, name: str, sysid: Any, pubid: Any, has_internal_subset: Any) -> None:
        # A bare <!DOCTYPE opsa-mef> is common and declares nothing.
        if sysid or pubid or has_internal_subset:
            super().defused_start_doctype_decl(name, sysid, pubid, has_internal_subset)

    def start_element(self, name: str, attrs: Any) -> None:
        node = Node(name, attrs, self._file, self._parser.CurrentLineNumber, [])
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
        if self._text:
            self._keep_text()
        self.open[-1].children.append(node)
        self.open.append(node)

    def end_element(self, name: str) -> None:
        if self._text:
            self._keep_text()
        self.open.pop()

    def _characters(self, content: str) -> None:
        if self._text or not content.isspace():
            self._text.append(content)

    def _keep_text(self) -> None:
        node = self.open[-1]
        node.text = " ".join("".join(self._text).split())
        self._text.clear()
        in_a_model = self.open[1].tag == "opsa-mef" or self._deepest < MAX_DEPTH
        if node.text and node.tag != "label" and in_a_model:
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
    parser = _Parser(file, elements_left, depth)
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
    return parser.open[0].children[0], parser.elements_left

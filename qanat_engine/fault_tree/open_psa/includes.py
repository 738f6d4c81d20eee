"""A model's files, with those that they pull in by Open-PSA's `include` or by XInclude."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from pathlib import Path
from urllib.parse import unquote

from qanat_engine.errors import InputError
from qanat_engine.fault_tree.open_psa.document import Budget
from qanat_engine.fault_tree.open_psa.nodes import Node
from qanat_engine.translation import tr

XINCLUDE = "http://www.w3.org/2001/XInclude"
_STEP = re.compile(r"""(//?)([\w-]+|\*|node\(\))(?:\[(?:(\d{1,6})|@([\w-]+) ?= ?['"]([^'"]*)['"])\])?""")


def read_documents(paths: Sequence[str | Path]) -> list[Node]:
    """The root of each file, with XIncludes in place. A file that is named twice is read once."""
    budget = Budget()
    roots: dict[Path, Node] = {}
    spliced: set[Path] = set()
    queue = list(dict.fromkeys(Path(path).resolve() for path in paths))
    for path in queue:
        if path in spliced:
            continue
        roots[path] = root = budget.read(path)
        if root.tag != "opsa-mef":
            raise InputError(
                tr(
                    "File “{file}” is not an Open-PSA model: it starts with “{element}”, not “opsa-mef”.",
                    file=path.name,
                    element=root.tag,
                )
            )
        splicer = _Splicer(budget, path.parent)
        splicer.fill(root, (path,), 1, ())
        spliced |= splicer.whole
        queue += [each for each in dict.fromkeys(splicer.listed) if each not in queue]
    return [root for path, root in roots.items() if path not in spliced]


class _Splicer:
    """Replaces XIncludes. `whole` are the files taken in entire, and `listed` those named by `include`."""

    def __init__(self, budget: Budget, folder: Path) -> None:
        self._budget, self._folder = budget, folder
        self.whole: set[Path] = set()
        self.listed: list[Path] = []

    def fill(self, node: Node, files: tuple[Path, ...], depth: int, above: tuple[Node, ...]) -> None:
        """`files` lead to this node, its own last. `above` are the elements around it in that file."""
        children: list[Node] = []
        for child in node.children:
            if child.tag.endswith("include"):
                if _is_xinclude((*above, node, child)):
                    children += self._included(child, files, depth)
                    continue
                if child.tag == "include":
                    self.listed.append(self._path(child, child.require("file"), files[-1]))
            elif child.children:
                self.fill(child, files, depth + 1, (*above, node))
            children.append(child)
        node.children = children

    def _included(self, node: Node, files: tuple[Path, ...], depth: int) -> list[Node]:
        if node.attributes.get("parse", "xml") != "xml":
            raise node.unsupported(f"parse={node.attributes['parse']}")
        path = self._path(node, unquote(node.require("href")), files[-1])
        if path in files:
            raise InputError(
                tr("{place}: “{file}” includes itself. Remove the link.", place=node.where, file=path.name)
            )
        document = Node("", {}, path.name, 0, [self._budget.read(path, depth)])
        self.fill(document, (*files, path), depth, ())
        chosen = _select(document, node)
        # A whole model stands for its parts.
        parts = [part for each in chosen for part in (each.children if each.tag == "opsa-mef" else [each])]
        if any(parts == root.children for root in document.children):
            self.whole.add(path)
        return parts

    def _path(self, node: Node, link: str, source: Path) -> Path:
        # Checked as text first, because merely resolving a network path makes Windows connect to it.
        path = Path(os.path.normpath(source.parent / link.replace("\\", "/")))
        inside = "://" not in link and "\0" not in link and path.is_relative_to(self._folder)
        if not (inside and path.resolve().is_relative_to(self._folder)):
            raise InputError(
                tr(
                    "{place}: the included file is outside the model's folder. Move it there.",
                    place=node.where,
                )
            )
        return path.resolve()


def _is_xinclude(path: tuple[Node, ...]) -> bool:
    """Whether the last of these nested elements is XInclude's, by the nearest declaration of its prefix."""
    prefix, _, name = path[-1].tag.rpartition(":")
    key = f"xmlns:{prefix}" if prefix else "xmlns"
    spaces = [node.attributes[key] for node in path if key in node.attributes]
    return name == "include" and spaces[-1:] == [XINCLUDE]


def _select(document: Node, include: Node) -> list[Node]:
    """The elements that a pointer such as xpointer(/opsa-mef/*) or element(/1/2) means."""
    pointer = include.attributes.get("xpointer", "xpointer(/*)").strip()
    scheme, _, path = pointer.removesuffix(")").partition("(")
    if scheme == "element":
        path = re.sub(r"\d+", r"*[\g<0>]", path)
    if scheme not in ("xpointer", "element") or not path or _STEP.sub("", path):
        raise include.unsupported(f"xpointer={pointer}")
    found = [document]
    for slashes, tag, position, key, value in _STEP.findall(path):
        parents, found = found, []
        for parent in parents if slashes == "/" else _with_descendants(parents):
            fitting = [child for child in parent.children if tag in ("*", "node()", child.tag)]
            fitting = [child for child in fitting if not key or child.attributes.get(key) == value]
            found += fitting[int(position) - 1 : int(position)] if position else fitting
    if not found:
        raise InputError(
            tr(
                "{place}: “{pointer}” finds nothing in the included file. Correct it.",
                place=include.where,
                pointer=pointer,
            )
        )
    return found


def _with_descendants(nodes: list[Node]) -> list[Node]:
    found, seen = list(nodes), set(nodes)
    for node in found:
        found += [child for child in node.children if child not in seen]
        seen.update(node.children)
    return found

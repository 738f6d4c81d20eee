"""Keeps i18n/*.po in step with the code: adds new messages, drops unused ones, reports what is missing."""

from __future__ import annotations

import argparse
import ast
import csv
import html
import re
import string
import sys
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from i18n import po

ROOT = Path(__file__).resolve().parents[2]
_SOURCES = (
    "plugin.py",
    "algorithms/**/*.py",
    "processing_provider/**/*.py",
    "ui/**/*.py",
    "qanat_engine/**/*.py",
)
_MODEL_OPTION = re.compile(r"<Option [^>]*>")
_MODEL_TEXTS = ("model_name", "ALG_DESC", "description", "help", "component_description")


def source_files(root: Path = ROOT) -> list[Path]:
    return [path for pattern in _SOURCES for path in sorted(root.glob(pattern))]


def slots(template: str) -> set[tuple[str, str, str]]:
    """The name, format and conversion of each {slot}. Raises ValueError for an unmatched brace."""
    parts = string.Formatter().parse(template)
    return {(name, spec or "", kind or "") for _, name, spec, kind in parts if name is not None}


def _calls(node: ast.AST, in_function: bool = False) -> Iterator[tuple[ast.Call, bool]]:
    if isinstance(node, ast.Call) and isinstance(node.func, ast.Name) and node.func.id in ("tr", "msg"):
        yield node, in_function or node.func.id == "msg"
    body = (
        node.body
        if isinstance(node, ast.FunctionDef)
        else [node.body]
        if isinstance(node, ast.Lambda)
        else []
    )
    for child in ast.iter_child_nodes(node):
        yield from _calls(child, in_function or child in body)


def _literal(call: ast.Call) -> str | None:
    first = call.args[0] if len(call.args) == 1 else None
    return first.value if isinstance(first, ast.Constant) and isinstance(first.value, str) else None


def _misuse(call: ast.Call, in_function: bool) -> str:
    text, given = _literal(call), {keyword.arg for keyword in call.keywords}
    if text is None:
        return "the only positional argument of tr() must be a string literal"
    if not in_function:
        return "tr() runs on import, before the language is known"
    try:
        needed = {re.split(r"[.\[]", name)[0] for name, _, _ in slots(text)}
    except ValueError as error:
        return str(error)
    return "" if None in given or needed <= given else f"no value for {sorted(needed - given)}"


def extract(root: Path = ROOT) -> tuple[dict[str, list[str]], list[str]]:
    """The files that use each message, and a line for each wrong use of tr()."""
    places, misuses = defaultdict(list), []
    for path in source_files(root):
        name = path.relative_to(root).as_posix()
        calls = _calls(ast.parse(path.read_bytes(), name))
        for call, in_function in sorted(calls, key=lambda found: (found[0].lineno, found[0].col_offset)):
            if fault := _misuse(call, in_function):
                misuses.append(f"{name}:{call.lineno}: {fault}")
            if text := _literal(call):
                places[text].append(name)
    for path in sorted(root.glob("resources/models/*.model3")):
        for option in _MODEL_OPTION.findall(path.read_text(encoding="utf-8")):
            attributes = dict(re.findall(r'(\w+)="([^"]*)"', option))
            if attributes.get("name") in _MODEL_TEXTS and attributes.get("value"):
                places[html.unescape(attributes["value"])].append(path.relative_to(root).as_posix())
    for path in sorted(root.glob("qanat_engine/fault_tree/data/*.csv")):
        for row in csv.DictReader(path.read_text(encoding="utf-8").splitlines()):
            if row.get("label"):
                places[row["label"]].append(path.relative_to(root).as_posix())
    return {text: list(dict.fromkeys(names)) for text, names in places.items()}, misuses


def mismatched(messages: dict[str, str]) -> list[str]:
    """The sources whose translation has other slots than they do."""

    def fits(source: str, translation: str) -> bool:
        try:
            return slots(source) == slots(translation)
        except ValueError:
            return False

    return [source for source, translation in messages.items() if not fits(source, translation)]


def update(path: Path, places: dict[str, list[str]]) -> int:
    """Rewrite the catalogue with today's messages. Returns how many translations were no longer needed."""
    header, *entries = po.read(path)
    known = {entry.source: entry for entry in entries}
    po.write(path, [header, *(known.get(source) or po.Entry(source) for source in places)], places)
    return sum(bool(entry.translation) for entry in entries if entry.source not in places)


def main() -> int:
    parser = argparse.ArgumentParser(prog="scripts/translations", description=__doc__)
    parser.add_argument("--list", action="store_true", help="print every missing message")
    listing = parser.parse_args().list
    places, faults = extract()
    complete = True
    for path in sorted(po.FOLDER.glob("*.po")):
        dropped = update(path, places)
        messages = po.messages(path)
        missing = [source for source in places if source not in messages]
        complete &= not missing
        faults += [f"{path.name}: the slots differ in: {source}" for source in mismatched(messages)]
        for source in missing if listing else missing[:5]:
            print(f"{path.name}: missing: {source}")
        print(f"{path.name}: {len(places)} messages, {len(missing)} missing, {dropped} dropped as unused")
    for fault in faults:
        print(fault)
    return 0 if complete and not faults else 1


if __name__ == "__main__":
    sys.exit(main())

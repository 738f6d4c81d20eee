"""The part of gettext's .po format that Qanat uses: single messages, without contexts or plurals."""

from __future__ import annotations

import json
from dataclasses import dataclass
from pathlib import Path

FOLDER = Path(__file__).resolve().parent
_DECODER = json.JSONDecoder(strict=False)


@dataclass
class Entry:
    """A `fuzzy` translation is one that a translator marked as doubtful. It is kept but not shown."""

    source: str = ""
    translation: str = ""
    fuzzy: bool = False
    notes: str = ""


def read(path: Path) -> list[Entry]:
    """Every entry, the header first. Raises ValueError, naming the line, if the file is damaged."""
    entries: list[Entry] = []
    upcoming, part = Entry(), ""
    for number, line in enumerate(path.read_text(encoding="utf-8-sig").split("\n"), 1):
        line = line.strip()
        if not line or line.startswith("#:"):
            continue
        if line.startswith("#"):
            upcoming.fuzzy |= line.startswith("#,") and "fuzzy" in line
            upcoming.notes += f"{line}\n" if line.startswith("# ") else ""
            continue
        if line.startswith("msgid "):
            entries.append(upcoming)
            upcoming, part, line = Entry(), "source", line[6:]
        elif line.startswith("msgstr "):
            part, line = "translation", line[7:]
        try:
            setattr(entries[-1], part, getattr(entries[-1], part) + _DECODER.decode(line))
        except (ValueError, IndexError, TypeError):
            raise ValueError(f"{path}, line {number}: expected msgid, msgstr or quoted text") from None
    return entries


def messages(path: Path) -> dict[str, str]:
    """The finished translations, by their English source."""
    finished = (entry for entry in read(path) if entry.source and entry.translation and not entry.fuzzy)
    return {entry.source: entry.translation for entry in finished}


def write(path: Path, entries: list[Entry], places: dict[str, list[str]]) -> None:
    """`places` lists the files that use each source."""
    blocks = []
    for entry in entries:
        lines = entry.notes.splitlines() + [f"#: {place}" for place in places.get(entry.source, [])]
        flags = ["fuzzy"] * entry.fuzzy + ["python-brace-format"] * ("{" in entry.source)
        lines += [f"#, {', '.join(flags)}"] if flags else []
        blocks.append(
            "\n".join([*lines, _quoted("msgid", entry.source), _quoted("msgstr", entry.translation)])
        )
    path.write_bytes(("\n\n".join(blocks) + "\n").encode("utf-8"))


def _quoted(keyword: str, text: str) -> str:
    parts = ["", *text.splitlines(keepends=True)] if "\n" in text else [text]
    return f"{keyword} " + "\n".join(json.dumps(part, ensure_ascii=False) for part in parts)

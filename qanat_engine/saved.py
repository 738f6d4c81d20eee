"""Versioned JSON files that users keep, such as trained models."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from . import __version__
from .errors import InputError, LimitError
from .translation import tr

MAX_BYTES = 200_000_000
T = TypeVar("T")


def dump(format_name: str, version: int, content: dict[str, Any]) -> str:
    """The text of a file that holds `content`, which must be plain JSON values without NaN."""
    content = json.loads(json.dumps(content, allow_nan=False))
    head = {"format": format_name, "version": version, "written_by": f"Qanat {__version__}"}
    return json.dumps({**head, "checksum": _checksum(content), "content": content}, ensure_ascii=False) + "\n"


def load(path: str | Path, format_name: str, newest: int, build: Callable[[dict[str, Any], int], T]) -> T:
    """Read a file and return `build(content, version)`, which migrates older versions.

    A file of another kind, from a newer Qanat or with a changed content is refused. So is one on which
    `build` raises a LookupError, TypeError or ValueError.
    """
    damaged = InputError(tr("The file {path} is damaged. Restore it, or make it again.", path=path))
    try:
        if Path(path).stat().st_size > MAX_BYTES:
            raise LimitError(
                tr("The file {path} is over the limit of {size} MB.", path=path, size=MAX_BYTES // 10**6)
            )
        document = json.loads(Path(path).read_bytes())
    except OSError as error:
        raise InputError(tr("Cannot read {path}: {reason}", path=path, reason=error.strerror)) from error
    except (ValueError, RecursionError) as error:
        raise damaged from error
    if not isinstance(document, dict) or document.get("format") != format_name:
        raise InputError(
            tr("The file {path} is not a “{kind}” file. Choose one that is.", path=path, kind=format_name)
        )
    version = document.get("version")
    if type(version) is not int or version < 1:
        raise damaged
    if version > newest:
        raise InputError(
            tr(
                "The file {path} was saved by a newer Qanat (format version {version}; this one reads up to "
                "{newest}). Update the plugin.",
                path=path,
                version=version,
                newest=newest,
            )
        )
    if document.get("checksum") != _checksum(document.get("content")):
        raise damaged
    try:
        return build(document["content"], version)
    except (LookupError, TypeError, ValueError) as error:
        raise damaged from error


def format_of(path: str | Path) -> str:
    """The format that a file names, or "" when it names none. `load` then says what is wrong with it."""
    try:
        document = json.loads(Path(path).read_bytes()) if Path(path).stat().st_size <= MAX_BYTES else None
    except (OSError, ValueError, RecursionError):
        return ""
    return str(document.get("format")) if isinstance(document, dict) else ""


def _checksum(content: Any) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()

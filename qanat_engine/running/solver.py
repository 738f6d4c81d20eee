"""What the workers and the store need to know about a simulator."""

from __future__ import annotations

import hashlib
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Generic, TypeVar

Task = TypeVar("Task")
_ENGINE = Path(__file__).parent.parent


@dataclass(frozen=True)
class Solver(Generic[Task]):
    """The functions stand at the top of their modules, so that a worker can import them."""

    name: str
    version: Callable[[], str]
    run: Callable[[Task], dict[str, Any]]  # returns plain JSON values
    folders: tuple[str, ...]  # of the engine, with the code that shapes a run
    leaked_bytes: Callable[[Task], int] | None = None  # what the library never frees after a run


def code_version(solver: Solver[Any]) -> str:
    """Changes with the simulator and with any code that shapes a run: a plugin can be updated from git."""
    digest = hashlib.sha256(solver.version().encode())
    for folder in ("running", *solver.folders):
        for file in sorted((_ENGINE / folder).glob("*.py")):
            digest.update(file.read_text("utf-8").encode())
    return digest.hexdigest()

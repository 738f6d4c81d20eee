"""Progress and messages from a running analysis."""

from __future__ import annotations

import copy
from collections.abc import Callable, Iterable
from typing import Any

Listener = Callable[[dict[str, Any]], None]


class Feedback:
    """Passes progress and messages to a listener, and remembers warnings and assumptions for the report."""

    def __init__(self, listener: Listener | None = None) -> None:
        self.warnings: list[str] = []
        self.assumptions: list[str] = []
        self.doubts: list[str] = []
        # What every report of this run carries: the utility's name, and a `Table` of streets for its maps.
        self.utility = ""
        self.streets: Any = None
        self._listener = listener
        self._start, self._span = 0.0, 1.0

    def progress(self, fraction: float, stage: str = "") -> None:
        self._send(kind="progress", fraction=self._start + self._span * min(max(fraction, 0), 1), text=stage)

    def info(self, text: str) -> None:
        """A line for the log only."""
        self._send(kind="info", text=text)

    def assume(self, text: str) -> None:
        """An ordinary assumption or count: logged, and listed in the report."""
        if text not in self.assumptions:
            self.assumptions.append(text)
            self.info(text)

    def warn(self, text: str) -> None:
        """Something that the user should check: shown as a warning once, and listed in the report."""
        if text not in self.warnings:
            self.warnings.append(text)
            self._send(kind="warning", text=text)

    def doubt(self, text: str) -> None:
        """A warning that changes the answer: it also stands first in the report."""
        if text not in self.doubts:
            self.doubts.append(text)
        self.warn(text)

    def part(self, start: float, end: float) -> Feedback:
        """Feedback for a step that fills this range of the progress bar."""
        step = copy.copy(self)
        step._start, step._span = self._start + self._span * start, self._span * (end - start)
        return step

    def _send(self, **message: Any) -> None:
        if self._listener:
            self._listener(message)


def examples(values: Iterable[object], most: int = 5) -> str:
    """The first few values, for a message."""
    shown = [str(value) for value in values]
    return ", ".join(shown[:most]) + (", …" if len(shown) > most else "")

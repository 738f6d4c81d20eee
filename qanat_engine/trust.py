"""How far a result can be trusted, carried in two fields so that it survives every file format and step."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from qanat_engine.feedback import Feedback
from qanat_engine.reading.table import Table
from qanat_engine.results import Column
from qanat_engine.translation import tr

# From best to worst. Stored in result fields, so never translated.
LEVELS = ("good", "untested", "weak", "none")
_BETWEEN_DOUBTS = " | "


@dataclass(frozen=True)
class Trust:
    """A level, and the short sentences that say why it is not good."""

    level: str = "good"
    doubts: tuple[str, ...] = ()

    def __and__(self, other: Trust) -> Trust:
        """The trust in a result that rests on both."""
        level = max(self.level, other.level, key=LEVELS.index)
        return Trust(level, tuple(dict.fromkeys(self.doubts + other.doubts)))

    def sentence(self) -> str:
        return {
            "good": tr("The model behind these figures passed its test on data that it had not seen."),
            "untested": tr("The figures rest on a model that could not be tested. Take them as a guide."),
            "weak": tr("The figures rest on a weak model or doubtful data. Check them before you spend."),
            "none": tr("The figures rest on a model that is no better than chance. Do not spend on them."),
        }[self.level]

    def announce(self, feedback: Feedback) -> None:
        """Put what is wrong first, in the log and in the report."""
        for text in (*([self.sentence()] if self.level != "good" else []), *self.doubts):
            feedback.doubt(text)

    def fields(self, count: int) -> dict[str, Column]:
        doubts = _BETWEEN_DOUBTS.join(self.doubts) or None
        return {
            "trust": Column(np.full(count, self.level, dtype=object), tr("How far to trust it"), "text"),
            "doubts": Column(np.full(count, doubts, dtype=object), tr("Reasons for doubt"), "text"),
        }


def read_trust(table: Table) -> Trust | None:
    """The worst that earlier steps wrote into the table, or None when none of them gave a verdict."""
    levels = {text.lower() for text in _texts(table, "trust")} & set(LEVELS)
    doubts = (part for text in _texts(table, "doubts") for part in text.split(_BETWEEN_DOUBTS))
    return Trust(max(levels, key=LEVELS.index), tuple(dict.fromkeys(doubts))) if levels else None


def _texts(table: Table, field: str) -> list[str]:
    name = table.find(field)
    cells = dict.fromkeys(table.raw(name)) if name else {}
    return [cell.strip() for cell in cells if isinstance(cell, str) and cell.strip()]

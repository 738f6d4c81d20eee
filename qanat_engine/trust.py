"""How far a result can be trusted, carried in fields so that it survives every file format and step."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from qanat_engine.feedback import Feedback
from qanat_engine.reading.table import Table
from qanat_engine.results import Column
from qanat_engine.translation import tr

# From best to worst. Stored in result fields, so never translated.
LEVELS = ("good", "untested", "weak", "none")
DOUBT_FIELDS = ("doubts", *(f"doubts{number}" for number in range(2, 21)))
_BETWEEN_DOUBTS = " | "
# A shapefile cuts text at 254 bytes, so longer doubts run on in `doubts2` and so on, marked at each break.
_PIECE_BYTES, _RUNS_ON = 240, "…"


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
        if self.level != "good":
            feedback.doubts.sort(key=self.sentence().__ne__)

    def fields(self, count: int) -> dict[str, Column]:
        fields = {
            "trust": Column(np.full(count, self.level, dtype=object), tr("How far to trust it"), "text")
        }
        for name, piece in zip(DOUBT_FIELDS, _pieces(_BETWEEN_DOUBTS.join(self.doubts)), strict=False):
            fields[name] = Column(
                np.full(count, piece or None, dtype=object), tr("Reasons for doubt"), "text"
            )
        return fields


def read_trust(table: Table) -> Trust | None:
    """The worst that earlier steps wrote into the table, or None when none of them gave a verdict."""
    if not (field := table.find("trust")):
        return None
    levels = {_text(cell).lower() for cell in set(table.raw(field))} & set(LEVELS)
    columns = [table.raw(name) for wanted in DOUBT_FIELDS if (name := table.find(wanted))]
    # Sorted, so that a layer merged from several results reads alike in any row order.
    texts = sorted(_joined(row) for row in set(zip(*columns, strict=True)))
    doubts = (part for text in texts for part in text.split(_BETWEEN_DOUBTS) if part)
    return Trust(max(levels, key=LEVELS.index), tuple(dict.fromkeys(doubts))) if levels else None


def carry_trust(table: Table, feedback: Feedback, own: Trust | None = None) -> Trust | None:
    """What earlier steps and this one say together, announced. None when neither gives a verdict."""
    earlier = read_trust(table)
    trust = earlier & own if earlier and own else earlier or own
    if trust:
        trust.announce(feedback)
    return trust


def trust_sentence(trust: Trust | None) -> str:
    """For the summary of a step that fits no model of its own."""
    return (
        trust.sentence() if trust else tr("The input came with no verdict, so it is as good as its figures.")
    )


def _pieces(text: str) -> list[str]:
    if len(text.encode()) <= _PIECE_BYTES:
        return [text]
    head = text.encode()[:_PIECE_BYTES].decode(errors="ignore")
    head = head[: head.rfind(" ", len(head) // 2) + 1] or head
    return [head + _RUNS_ON, *_pieces(_RUNS_ON + text[len(head) :])]


def _joined(cells: tuple[object, ...]) -> str:
    text, *rest = map(_text, cells)
    for piece in rest:
        # Without both marks, the field was left by an older run.
        if not (text.endswith(_RUNS_ON) and piece.startswith(_RUNS_ON)):
            break
        text = text[:-1] + piece[1:]
    return text


def _text(cell: object) -> str:
    return cell.strip() if isinstance(cell, str) else ""

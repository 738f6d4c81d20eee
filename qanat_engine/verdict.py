"""How far a result can be trusted, as its fields store it. QGIS imports this, so it needs no library."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Protocol, TypeVar

from .translation import tr

# From best to worst. Stored in result fields, so never translated.
LEVELS = ("good", "untested", "weak", "none")
# A shapefile cuts text at 254 bytes, so longer doubts run on in `doubts2` and so on, marked at each break.
DOUBT_FIELDS = ("doubts", *(f"doubts{number}" for number in range(2, 21)))
_PIECE_BYTES, _RUNS_ON, _BETWEEN_DOUBTS = 240, "…", " | "

V = TypeVar("V", bound="Verdict")


class Fields(Protocol):
    def find(self, *names: str) -> str | None: ...
    def raw(self, field: str) -> Sequence[Any]: ...


@dataclass(frozen=True)
class Verdict:
    """A level, and the short sentences that say why it is not good."""

    level: str = "good"
    doubts: tuple[str, ...] = ()

    def __and__(self: V, other: Verdict) -> V:
        """The trust in a result that rests on both."""
        level = max(self.level, other.level, key=LEVELS.index)
        return replace(self, level=level, doubts=tuple(dict.fromkeys(self.doubts + other.doubts)))

    def sentence(self) -> str:
        return {
            "good": tr("The model behind these figures passed its test on data that it had not seen."),
            "untested": tr("The figures rest on a model that could not be tested. Take them as a guide."),
            "weak": tr("The figures rest on a weak model or doubtful data. Check them before you spend."),
            "none": tr("The figures rest on a model that is no better than chance. Do not spend on them."),
        }[self.level]

    def doubt_cells(self) -> dict[str, str]:
        """The doubts by field, in pieces that every file format holds."""
        return dict(zip(DOUBT_FIELDS, _pieces(_BETWEEN_DOUBTS.join(self.doubts))))


def read_verdict(table: Fields) -> Verdict | None:
    """The worst that earlier steps wrote into the table, or None when none of them gave a verdict."""
    field = table.find("trust")
    levels = {_text(cell).lower() for cell in (table.raw(field) if field else ())} & set(LEVELS)
    if not levels:
        return None
    columns = [map(_text, table.raw(name)) for name in map(table.find, DOUBT_FIELDS) if name]
    # Sorted, so that a layer merged from several results reads alike in any row order.
    texts = sorted(map(_joined, set(zip(*columns))))
    doubts = (part for text in texts for part in text.split(_BETWEEN_DOUBTS) if part)
    return Verdict(max(levels, key=LEVELS.index), tuple(dict.fromkeys(doubts)))


def _pieces(text: str) -> list[str]:
    if len(text.encode()) <= _PIECE_BYTES:
        return [text]
    head = text.encode()[:_PIECE_BYTES].decode(errors="ignore")
    head = head[: head.rfind(" ", len(head) // 2) + 1] or head
    return [head + _RUNS_ON, *_pieces(_RUNS_ON + text[len(head) :])]


def _joined(pieces: tuple[str, ...]) -> str:
    text = pieces[0]
    for piece in pieces[1:]:
        # Without both marks, the field was left by an older run.
        if not (text.endswith(_RUNS_ON) and piece.startswith(_RUNS_ON)):
            break
        text = text[:-1] + piece[1:]
    return text


def _text(cell: object) -> str:
    return cell.strip() if isinstance(cell, str) else ""

"""One field's cells, reduced to their distinct values so that each is parsed once."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from qanat_engine.errors import InputError
from qanat_engine.feedback import Feedback, examples
from qanat_engine.reading.stand_ins import SHEET_ERRORS, is_unknown
from qanat_engine.reading.text import BLANKS, clean
from qanat_engine.translation import tr

_LONGEST_SHOWN = 60


class Cells:
    """Parsers work on `values`, by index, and `spread` their answer over the rows.

    A value is None (missing), a number, or cleaned text. A `lenient` column notes the values that it would
    otherwise refuse in `refused`.
    """

    def __init__(
        self,
        raw: Sequence[Any],
        layer: str,
        field: str,
        where: Callable[[int, str], str],
        feedback: Feedback,
        lenient: bool = False,
    ) -> None:
        self.field, self.feedback, self._where, self._lenient = field, feedback, where, lenient
        self.heading = tr("Layer “{layer}”, field “{field}”", layer=layer, field=field)
        self._distinct = list(dict.fromkeys(raw))
        positions = dict(zip(self._distinct, range(len(self._distinct)), strict=True))
        self.codes = np.fromiter(map(positions.__getitem__, raw), np.intp, len(raw))
        self.values = [_value(cell) for cell in self._distinct]
        self.refused: set[int] = set()

    @cached_property
    def counts(self) -> np.ndarray:
        """Rows per value."""
        return np.bincount(self.codes, minlength=len(self.values))

    def count(self, indices: Iterable[int]) -> int:
        return int(self.counts[list(indices)].sum())

    def spread(self, per_value: Any, dtype: Any = float) -> np.ndarray:
        return np.array(per_value, dtype=dtype)[self.codes]

    def text(self, index: int) -> str | None:
        value = self.values[index]
        if value is None or isinstance(value, str):
            return value
        return str(int(value) if isinstance(value, float) and value.is_integer() else value)

    def shown(self, index: int) -> str:
        text = self.text(index) or ""
        return text if len(text) <= _LONGEST_SHOWN else text[:_LONGEST_SHOWN] + "…"

    def details(self, indices: Iterable[int]) -> dict[str, Any]:
        """The slots `place`, `count` and `values` of a message about these values."""
        indices = list(indices)
        return {
            "place": self.heading,
            "count": self.count(indices),
            "values": examples(self.shown(index) for index in indices[:6]),
        }

    def refuse(self, indices: Iterable[int], message: Callable[..., str]) -> None:
        """Stop at the first of these values, if any, with `message(place=, value=)`."""
        indices = list(indices)
        if self._lenient:
            self.refused.update(indices)
        elif indices:
            first = min(indices)
            place = self._where(int(np.argmax(self.codes == first)), self.field)
            text = message(place=place, value=self.shown(first))
            if len(indices) > 1:
                text += " " + tr("{count} cells have this fault: {values}.", **self.details(sorted(indices)))
            raise InputError(text)

    def without_unknowns(self, texts: dict[int, str]) -> dict[int, str]:
        """Texts that a parser could not read, less those that only say that the value is not known."""
        broken = [index for index, text in texts.items() if text in SHEET_ERRORS]
        if broken:
            self.feedback.warn(
                tr(
                    "{place}: {count} cells hold spreadsheet errors and count as missing: {values}.",
                    **self.details(broken),
                )
            )
        return {index: text for index, text in texts.items() if not is_unknown(text)}

    def note_text_faults(self) -> None:
        """Report what a reading as text loses: words taken as missing, and characters that were lost."""
        blanks = {
            index: cell.strip()
            for index, cell in enumerate(self._distinct)
            if self.values[index] is None and isinstance(cell, str) and cell.strip().isalpha()
        }
        if blanks:
            self.feedback.assume(
                tr(
                    "{place}: {count} cells count as missing: {values}.",
                    place=self.heading,
                    count=self.count(blanks),
                    values=examples(blanks.values()),
                )
            )
        garbled = [i for i, value in enumerate(self.values) if isinstance(value, str) and "\ufffd" in value]
        if garbled:
            self.feedback.warn(
                tr(
                    "{place}: {count} cells have lost characters, so different names may look alike: "
                    "{values}. Set the right encoding in the layer's properties.",
                    **self.details(garbled),
                )
            )


def _value(cell: Any) -> Any:
    if isinstance(cell, float):
        return None if math.isnan(cell) else cell
    if cell is None or isinstance(cell, int):
        return cell
    text = clean(str(cell))
    return None if len(text) < 7 and text.lower() in BLANKS else text

"""A field's cells as ids, categories or yes and no."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Iterable

import numpy as np

from qanat_engine.feedback import examples
from qanat_engine.reading.cells import Cells
from qanat_engine.reading.stand_ins import is_stand_in
from qanat_engine.reading.text import fold, id_text, plain
from qanat_engine.translation import tr

_YES = "1 true t yes y x ✓ ✔ on ja j wahr waar oui vrai بله بلی آری دارد درست صحیح"
_NO = "0 false f no n off nein nee falsch onwaar non faux خیر نه ندارد نادرست غلط"
_FLAGS = {fold(word): float(words is _YES) for words in (_YES, _NO) for word in words.split()}
_GROUPED = re.compile(r"\d{1,3}(?:[.,]\d{3})+")
_ROUNDED_BY_SHEET = re.compile(r"\d[.,]\d+E\+\d\d")
_LEADING_ZEROS = re.compile(r"(?<![\d.,])0+(?=\d)")


def read_ids(cells: Cells) -> list[str | None]:
    texts = [cells.text(index) for index in range(len(cells.values))]
    marked = {index: text for index, text in enumerate(texts) if text and ("." in text or "," in text)}
    grouped = {text for text in marked.values() if _GROUPED.fullmatch(text)}
    # Beside 1.001, the id 1.000 is not 1.
    kept = grouped if any(not text.endswith("000") for text in grouped) else set()
    rounded = [index for index, text in marked.items() if _ROUNDED_BY_SHEET.fullmatch(text)]
    if rounded:
        cells.feedback.warn(
            tr(
                "{place}: a spreadsheet seems to have rounded {count} ids: {values}. Export them as text.",
                **cells.details(rounded),
            )
        )
    return [text if text is None or text in kept else id_text(text) for text in texts]


def respell_ids(cells: Cells, ids: list[str | None], known_ids: Iterable[str | None]) -> list[str | None]:
    """The ids, each spelt like the one known id that it can mean, if it is not known as it stands."""
    known, own = set(known_ids), set(ids)
    strangers = [text for text in dict.fromkeys(ids) if text and text not in known]
    if not strangers:
        return ids
    alike = defaultdict(list)
    for text in filter(None, known):
        alike[_loose_key(text)].append(text)
    respelt = {}
    for text in strangers:
        candidates = alike.get(_loose_key(text), [])
        # A field that holds both 7 and 007 may well mean two things by them.
        if len(candidates) == 1 and (candidates[0] not in own or fold(candidates[0]) == fold(text)):
            respelt[text] = candidates[0]
    if respelt:
        cells.feedback.warn(
            tr(
                "{place}: {count} ids were matched by ignoring case, spacing and leading zeros: {values}.",
                place=cells.heading,
                count=len(respelt),
                values=examples(f"{text} = {other}" for text, other in respelt.items()),
            )
        )
    return [respelt.get(text, text) if text else None for text in ids]


def _loose_key(text: str) -> str:
    return _LEADING_ZEROS.sub("", fold(text))


def read_categories(cells: Cells) -> list[str | None]:
    """Each category in capitals, in its commonest spelling."""
    texts = (cells.text(index) for index in range(len(cells.values)))
    spellings = [text and " ".join(plain(id_text(text)).upper().split()) for text in texts]
    uses: dict[str, Counter[str]] = defaultdict(Counter)
    for spelling, count in zip(spellings, cells.counts.tolist(), strict=True):
        if spelling:
            uses[fold(spelling)][spelling] += count
    chosen = {key: min(used, key=lambda text: (-used[text], text)) for key, used in uses.items()}
    if merged := [" = ".join(sorted(used)) for used in uses.values() if len(used) > 1]:
        cells.feedback.assume(
            tr(
                "{place}: these spellings count as one: {values}.",
                place=cells.heading,
                values=examples(merged),
            )
        )
    return [chosen[fold(spelling)] if spelling else None for spelling in spellings]


def without_stand_ins(
    cells: Cells, names: list[str | None], of_materials: bool, keep: Iterable[str]
) -> list[str | None]:
    """The categories, with None for those that only say that nobody knows."""
    kept = set(map(fold, keep))
    found = [
        i
        for i, name in enumerate(names)
        if name and is_stand_in(name, of_materials) and fold(name) not in kept
    ]
    if found:
        cells.feedback.warn(
            tr(
                "{place}: {count} cells hold placeholders and count as missing: {values}.",
                **cells.details(found),
            )
        )
    return [None if index in found else name for index, name in enumerate(names)]


def read_flags(cells: Cells) -> np.ndarray:
    texts = {index: id_text(text) for index in range(len(cells.values)) if (text := cells.text(index))}
    # Access stores true as -1. Beside a 1 it would more likely mean “not known”.
    meanings = {**_FLAGS, "-1": 1.0} if set(texts.values()) == {"0", "-1"} else _FLAGS
    flags = np.full(len(cells.values), np.nan)
    flags[list(texts)] = [meanings.get(fold(text), np.nan) for text in texts.values()]
    if "-1" in meanings:
        cells.feedback.warn(tr("{place}: -1 is read as yes.", place=cells.heading))
    cells.refuse(
        cells.without_unknowns({index: text for index, text in texts.items() if np.isnan(flags[index])}),
        lambda **slots: tr(
            "{place}: “{value}” is neither yes nor no. Write 1 or 0, or leave it empty.", **slots
        ),
    )
    return flags

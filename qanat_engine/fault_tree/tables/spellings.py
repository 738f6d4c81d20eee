"""How one cell can spell a probability or a fuzzy number."""

from __future__ import annotations

import re

from qanat_engine.reading.cells import is_unknown
from qanat_engine.reading.text import fold, plain

_PLAIN_NUMBER = re.compile(r"\d+\.\d+(?:[eE][-+]?\d+)?|\d+[eE][-+]?\d+")
_NUMBER = re.compile(r"[-+−]?[\d.,٫٬/]*\d[\d.,٫٬/]*(?:[eE][-+−]?\d+)?")
_PERCENT = "%٪"
_PERCENT_HEADER = re.compile(
    r"[(\[] ?(?:in )?(?:%|٪|percent|pct|درصد) ?[)\]]|[ _](?:%|٪|percent|pct|درصد)$", re.I
)
_ODDS = re.compile(r"(\d{1,9}|one) (?:in|out of|در|از) ([1-9]\d{0,2}(?:[ ,.]\d{3}){1,4}|[1-9]\d{0,14})", re.I)
_GROUPED = re.compile(r"[1-9]\d{0,2}([ ,.'])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
_BETWEEN = re.compile(r"(?<=[\d%٪]) ?(?:[-–—]|to|تا) ?(?=[\d.])")
_NO_OPINION = frozenset(
    map(
        fold,
        [
            "dont know",
            "do not know",
            "i dont know",
            "dk",
            "not sure",
            "unsure",
            "no idea",
            "no opinion",
            "cant say",
            "cannot say",
            "not known",
            "not applicable",
            "نمی\u200cدانم",
            "نظری ندارم",
            "بدون نظر",
        ],
    )
)


def in_percent(header: str) -> bool:
    return _PERCENT_HEADER.search(header) is not None


def says_nothing(text: str) -> bool:
    return is_unknown(text) or fold(plain(text).replace("'", "")) in _NO_OPINION


def is_plain(cell: object) -> bool:
    if isinstance(cell, str):
        return cell in ("", "0", "1") or _PLAIN_NUMBER.fullmatch(cell) is not None
    return cell is None or type(cell) in (int, float)


def odds_in(text: str) -> float | None:
    """The chance that “1 in 20” means."""
    odds = _ODDS.fullmatch(plain(text))
    return int(odds[1].lower().replace("one", "1")) / int(re.sub(r"\D", "", odds[2])) if odds else None


def is_odds(text: str) -> bool:
    """“1 in 20” and “1/20” are no percentages, whatever the header says."""
    return odds_in(text) is not None or re.match(r"1 ?/", text) is not None


def has_percent(text: str) -> bool:
    return any(sign in text for sign in _PERCENT)


def numerals_in(text: str) -> list[tuple[str, bool]] | None:
    """Each numeral, and whether it is a percentage; None for words. One sign serves all of “10-20%”."""
    pieces, is_range = _split(text), _BETWEEN.search(text)
    if not all(_NUMBER.fullmatch(piece.strip(_PERCENT)) for piece in pieces):
        return None
    return [(piece.strip(_PERCENT), has_percent(text if is_range else piece)) for piece in pieces]


def _split(text: str) -> list[str]:
    """The numerals of “0,05”, “10-20%”, “(0.1, 0.2, 0.4)” or “0,1; 0,2; 0,4”."""
    if _GROUPED.fullmatch(text):
        return [text.replace(" ", "").replace("'", "")]
    if len(ends := _BETWEEN.split(text.strip("()[]{} "))) > 1:
        return [
            end.replace(" ", "") if _GROUPED.fullmatch(end) else re.sub(r" (?=\D*$)", "", end) for end in ends
        ]
    inner = re.sub(r"\s*/\s*", "/", re.sub(rf"\s+(?=[{_PERCENT}])", "", text.strip("()[]{} ")))
    # A comma with no space after it separates only where it cannot be a decimal or thousands mark.
    bare_list = inner.count(",") > 1 and not re.search(r"[;؛،|\s]", inner)
    commas_separate = "/" not in inner and ("." in inner or bare_list)
    return re.split(r"\s*[;؛،|,]\s*|\s+" if commas_separate else r"\s*[;؛،|]\s*|,?\s+", inner)

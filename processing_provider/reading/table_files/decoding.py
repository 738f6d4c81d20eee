"""The encoding of a text file, from its marks or else from its bytes."""

from __future__ import annotations

import codecs
import re

from ....qanat_engine.errors import InputError
from ....qanat_engine.translation import tr

WESTERN, ARABIC = "windows-1252", "windows-1256"

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_HIGH_RUN = re.compile(rb"[\x80-\xff]+")
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_FOREIGN_WORD = re.compile(r"\w*[^\x00-\x7f]+\w*")
_ARABIC_WORD = re.compile("[\u0600-\u06ff\u200c-\u200f\xa0«»–]+")
_SAMPLE_RUNS = 2000


def decode(data: bytes, file: str, chosen: str = "") -> tuple[str, list[str]]:
    """The text, and a warning if its encoding was guessed."""
    encoding = _marked(data) or guess_encoding(data)
    guessed = not (encoding or "").startswith("utf")
    if guessed and is_legacy(chosen):
        encoding, guessed = chosen, False
    try:
        text = data.decode(encoding or "ascii", "surrogateescape" if encoding == "utf-8" else "strict")
    except UnicodeError:
        raise InputError(
            tr(
                "The encoding of {file} cannot be told. Save it as “CSV UTF-8”, or add it to the project and "
                "set the encoding in the layer's properties.",
                file=file,
            )
        ) from None
    text = text.lstrip("\ufeff")
    if not text.isascii() and (stray := _STRAY_BYTE.search(text)):
        text = _STRAY_BYTE.sub(lambda byte: bytes([ord(byte[0]) - 0xDC00]).decode(WESTERN, "replace"), text)
        return text, [guess_warning(file, f"UTF-8 + {WESTERN}", text[max(stray.start() - 20, 0) :])]
    return text, [guess_warning(file, encoding or "", text)] if guessed else []


def guess_encoding(data: bytes) -> str | None:
    """UTF-8 (perhaps with a few stray bytes), Windows-1252 or Windows-1256; None for anything else."""
    if data.isascii():
        return "utf-8"
    runs = [match[0] for match, _ in zip(_HIGH_RUN.finditer(data), range(_SAMPLE_RUNS))]
    unicode_runs = sum("\ufffd" not in run.decode("utf-8", "replace") for run in runs)
    if 2 * unicode_runs >= len(runs):
        return "utf-8"
    # Western text has an accent here and there; other scripts have whole words of high bytes.
    words = [run for run in runs if len(run) > 2]
    if sum(map(len, words)) < sum(map(len, runs)) / 3:
        return WESTERN
    arabic = sum(_ARABIC_WORD.fullmatch(word.decode(ARABIC)) is not None for word in words)
    return ARABIC if arabic >= 0.9 * len(words) else None


def is_legacy(encoding: str) -> bool:
    """Whether it names a code page, as opposed to Unicode, “System” or nothing."""
    try:
        return not codecs.lookup(encoding).name.startswith(("utf", "ascii"))
    except LookupError:
        return False


def guess_warning(file: str, encoding: str, text: str) -> str:
    word = _FOREIGN_WORD.search(text)
    return tr(
        "{file} does not state its encoding and was read as {encoding}. If “{word}” looks wrong, save it as "
        "UTF-8.",
        file=file,
        encoding=encoding,
        word=word[0][:40] if word else "",
    )


def _marked(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:2000:2].count(0), data[1:2000:2].count(0)
    if max(even, odd) > len(data[:2000]) / 10 and min(even, odd) < max(even, odd) / 10:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None

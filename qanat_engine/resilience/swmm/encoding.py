"""The text of a model file. SWMM passes bytes through, so nothing in a file states its encoding."""

from __future__ import annotations

import codecs
import re

from qanat_engine.reading.encodings import codec_name, is_legacy, is_utf8, wrong_encoding

_HIGH_RUN = re.compile(rb"[\x80-\xff]+")
# Two bytes of GB2312: its punctuation, or one of its 3,755 common characters.
_COMMON_CHINESE = re.compile(rb"[\xa1-\xa3\xb0-\xd7][\xa1-\xfe]")


def decode_model(data: bytes, file: str, chosen: str = "") -> tuple[str, str]:
    """The text, and the code page if one had to be guessed. `chosen` counts unless the file is Unicode."""
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16", "replace"), ""
    if is_legacy(chosen) and not is_utf8(data):
        try:
            return data.decode(codec_name(chosen) or chosen), ""
        except UnicodeError:
            raise wrong_encoding(file, chosen) from None
    for name in ("utf-8-sig", _likely_code_page(data), "cp1252"):
        try:
            return data.decode(name), "" if name == "utf-8-sig" else name
        except UnicodeDecodeError:
            continue
    return data.decode("latin-1"), "latin-1"


def _likely_code_page(data: bytes) -> str:
    """Western accents stand among ASCII letters, while words of other scripts are runs of high bytes."""
    runs = set(_HIGH_RUN.findall(data))
    total = sum(map(len, runs))
    pairs = [run[i : i + 2] for run in runs if len(run) % 2 == 0 for i in range(0, len(run), 2)]
    among_letters = len(re.findall(rb"[A-Za-z][\x80-\xff]{2}[A-Za-z]", data)) > data.count(b"\n") / 1000
    words = sum(len(run) for run in runs if len(run) >= 3) > total / 2
    if 2 * sum(bool(_COMMON_CHINESE.fullmatch(pair)) for pair in pairs) > 0.85 * total:
        return "gb18030" if words or not among_letters else "cp1252"
    return "cp1256" if words else "cp1252"

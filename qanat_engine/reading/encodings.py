"""The encoding of a text file, from its marks or else from its bytes. QGIS imports this too."""

from __future__ import annotations

import codecs
import re

from ..errors import InputError
from ..translation import tr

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
_CODE_PAGE = re.compile(r"(?:windows|win|ansi|oem|ibm|dos|cp)?[-_ ]?(\d{3,5})")
_ALIASES = {"apple roman": "mac-roman", "gb2312": "gbk", "shift-jis": "cp932", "shift_jis": "cp932"}
_ASCII = b"id,Pipe 1;\\x41+2-\n"


def decode(data: bytes, file: str, chosen: str = "") -> tuple[str, list[str]]:
    """The text, and a warning if its encoding was guessed. `chosen` counts unless the file is Unicode."""
    marked = marked_encoding(data)
    obeys = not marked and is_legacy(chosen) and not is_utf8(data)
    encoding = codec_name(chosen) if obeys else marked or guess_encoding(data)
    try:
        text = data.decode(encoding or "ascii", "surrogateescape" if encoding == "utf-8" else "strict")
    except UnicodeError:
        if obeys or marked:
            raise wrong_encoding(file, encoding or "") from None
        raise InputError(
            tr(
                "The encoding of {file} cannot be told. Type its code page, such as windows-1251 or GBK, "
                "under “Encoding of text files” in the advanced parameters, or save it as “CSV UTF-8”.",
                file=file,
            )
        ) from None
    text, stray = mend_stray_bytes(text.lstrip("\ufeff"), WESTERN)
    if stray is not None:
        return text, [guess_warning(file, f"UTF-8 + {WESTERN}", text[max(stray - 20, 0) :])]
    guessed = not obeys and not (encoding or "").startswith("utf")
    return text, [guess_warning(file, encoding or "", text)] if guessed else []


def mend_stray_bytes(text: str, encoding: str) -> tuple[str, int | None]:
    """UTF-8 text with its escaped bytes read in `encoding`, and the place of the first, if any."""
    first = None if text.isascii() else _STRAY_BYTE.search(text)
    if first is None:
        return text, None
    mended = _STRAY_BYTE.sub(lambda byte: bytes([ord(byte[0]) - 0xDC00]).decode(encoding, "replace"), text)
    return mended, first.start()


def is_utf8(data: bytes) -> bool:
    """The data may stop inside a letter."""
    try:
        codecs.getincrementaldecoder("utf-8")().decode(data)
    except UnicodeError:
        return False
    return True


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


def codec_name(encoding: str) -> str | None:
    """Python's name for an encoding as QGIS, Windows or a user names it; None if there is none."""
    name = encoding.strip().lower()
    numbered = _CODE_PAGE.fullmatch(name)
    try:
        codec = codecs.lookup(f"cp{numbered[1]}" if numbered else _ALIASES.get(name, name))
        # Python also lists codecs, such as hex and idna, in which no table is ever written.
        plain = _ASCII.decode(codec.name, "replace") == _ASCII.decode()
    except (LookupError, ValueError):
        return None
    return codec.name if plain or codec.name.startswith(("utf-8", "utf-16", "utf-32")) else None


def is_legacy(encoding: str) -> bool:
    """Whether it names a code page, as opposed to Unicode, “System” or nothing."""
    return not (codec_name(encoding) or "utf").startswith(("utf", "ascii"))


def checked_encoding(typed: str | None) -> str:
    """What the user typed as the encoding, which may be nothing."""
    if typed and typed.strip() and not codec_name(typed):
        raise InputError(
            tr("“{name}” is not a known encoding. Type one like windows-1251, ISO-8859-2 or GBK.", name=typed)
        )
    return (typed or "").strip()


def wrong_encoding(file: str, encoding: str) -> InputError:
    return InputError(
        tr(
            "{file} is not in the encoding {name}. Choose its own, or save it as UTF-8.",
            file=file,
            name=encoding,
        )
    )


def guess_warning(file: str, encoding: str, text: str) -> str:
    word = _FOREIGN_WORD.search(text)
    return tr(
        "{file} does not state its encoding and was read as {encoding}. If “{word}” looks wrong, type its "
        "code page under “Encoding of text files” in the advanced parameters, or save it as UTF-8.",
        file=file,
        encoding=encoding,
        word=word[0][:40] if word else "",
    )


def marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:2000:2].count(0), data[1:2000:2].count(0)
    if max(even, odd) > len(data[:2000]) / 10 and min(even, odd) < max(even, odd) / 10:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None

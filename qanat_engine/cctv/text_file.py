"""An exchange file as a stream of text, whatever its encoding."""

from __future__ import annotations

import codecs
import io
import re
from collections.abc import Iterator
from pathlib import Path

from qanat_engine.errors import InputError, LimitError
from qanat_engine.feedback import Feedback
from qanat_engine.reading.encodings import (
    WESTERN,
    codec_name,
    is_legacy,
    is_utf8,
    marked_encoding,
    mend_stray_bytes,
    wrong_encoding,
)
from qanat_engine.translation import tr

MAX_BYTES = 2_000_000_000
MAX_PIECE = 10_000_000  # characters in a line of text, or between two tags
_HEAD_BYTES = _CHUNK_BYTES = 1 << 18
_DECLARED = re.compile(rb"""(?:<\?xml[^>]{0,80}encoding\s*=\s*["']|#A1\s*=[ \t]*)([\w-]+)""", re.IGNORECASE)
_WESTERN_CODECS = ("iso8859-1", "cp1252")


class TextFile:
    """`head` is the start of the text. `guessed` holds a piece whose encoding was guessed, once read."""

    def __init__(self, path: Path, chosen_encoding: str = "") -> None:
        self.path, self.name = path, path.name
        self.guessed = ""
        self.feedback = Feedback()
        try:
            self.size = path.stat().st_size
            with path.open("rb") as stream:
                start = stream.read(_HEAD_BYTES)
        except OSError as error:
            raise self._unreadable(error) from error
        declared = match[1].decode() if (match := _DECLARED.search(start[:1000])) else ""
        self._declares_western = codec_name(declared) in _WESTERN_CODECS
        # Producers often write UTF-8 under a Western declaration, or mix the two. Reading as UTF-8 and
        # mending the other bytes gets all of these right.
        if not start.isascii() and is_utf8(start):
            chosen_encoding = declared = ""
        legacy = next(
            filter(is_legacy, [chosen_encoding, "" if self._declares_western else declared]), "utf-8"
        )
        self._encoding = marked_encoding(start) or codec_name(legacy) or "utf-8"
        self.head = start.decode(self._encoding, "replace").lstrip("\ufeff")

    def chunks(self) -> Iterator[str]:
        """The text in pieces, with every kind of line end as a line feed."""
        if self.size > MAX_BYTES:
            raise LimitError(
                tr("The file {path} is over the limit of {size} MB.", path=self.path, size=MAX_BYTES // 10**6)
            )
        mends = self._encoding == "utf-8"
        letters = codecs.getincrementaldecoder(self._encoding)("surrogateescape" if mends else "replace")
        decoder = io.IncrementalNewlineDecoder(letters, translate=True)
        try:
            with self.path.open("rb") as stream:
                while data := stream.read(_CHUNK_BYTES):
                    yield self._mended(decoder.decode(data))
                    self.feedback.progress(
                        stream.tell() / max(self.size, 1), tr("Reading {file}", file=self.name)
                    )
            yield self._mended(decoder.decode(b"", final=True))
        except OSError as error:
            raise self._unreadable(error) from error
        except UnicodeError:
            raise wrong_encoding(self.name, self._encoding) from None

    def lines(self) -> Iterator[tuple[int, str, bool]]:
        """Each line that is not blank, with its number, and whether the file stops inside it."""
        rest, number = "", 0
        for chunk in self.chunks():
            *whole, rest = (rest + chunk).split("\n")
            for line in whole:
                number += 1
                if line.strip(" \t\0\x1a"):
                    yield number, line, False
            self.check_piece(len(rest), number + 1)
        if rest.strip(" \t\0\x1a"):
            yield number + 1, rest.rstrip("\0\x1a"), True

    def check_piece(self, length: int, line: int) -> None:
        if length > MAX_PIECE:
            raise LimitError(
                tr(
                    "{file}, line {line}: one value or line is over the limit of {limit:,} characters. Ask "
                    "for the file again.",
                    file=self.name,
                    line=line,
                    limit=MAX_PIECE,
                )
            )

    def cut_off(self, line: int) -> InputError:
        return InputError(
            tr(
                "{file}, line {line}: the file stops in the middle of a record, so it is truncated. Copy it "
                "again, or ask the contractor for the whole file.",
                file=self.name,
                line=line,
            )
        )

    def _mended(self, text: str) -> str:
        if text.isascii():
            return text
        text, first = mend_stray_bytes(text.replace("\ufeff", ""), WESTERN)
        if first is not None and not self._declares_western and not self.guessed:
            self.guessed = text[max(first - 20, 0) : first + 40]
        return text

    def _unreadable(self, error: OSError) -> InputError:
        return InputError(tr("Cannot read {path}: {reason}", path=self.path, reason=error.strerror))

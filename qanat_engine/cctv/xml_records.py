"""The records of an XML file, one at a time, so that a file of any size fits in memory."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from html.entities import html5
from xml.parsers import expat

from qanat_engine.cctv.tally import Tally
from qanat_engine.cctv.text_file import TextFile
from qanat_engine.errors import InputError, LimitError
from qanat_engine.translation import tr

MAX_DEPTH = 64
MAX_RECORD_ELEMENTS = 1_000_000
_CDATA, _CDATA_END = "<![CDATA[", "]]>"
# Tags with no name, a “<” that opens nothing, every “&”, and characters that XML forbids.
_SUSPECT = re.compile(r"</?>|<(?![^\W\d]|[/!?])|&(?:(#?\w{1,32});)?|[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_SOUND_REFERENCES = frozenset(("amp", "lt", "gt", "quot", "apos"))
_CHARACTER_NUMBER = re.compile(r"#(?:x([0-9a-fA-F]{1,6})|([0-9]{1,7}))")


class Element:
    """Tags are in lower case and have no prefix. Children that hold only text are `values`."""

    __slots__ = ("tag", "line", "values", "children")

    def __init__(self, tag: str, line: int = 0) -> None:
        self.tag, self.line = tag, line
        self.values: dict[str, str] = {}
        self.children: list[Element] = []

    def all(self, tag: str) -> list[Element]:
        return [child for child in self.children if child.tag == tag]

    def first(self, *path: str) -> Element:
        """The element at the end of this path of tags, or an empty one."""
        element = self
        for tag in path:
            element = next((child for child in element.children if child.tag == tag), _NOTHING)
        return element

    def below(self, tag: str) -> Iterator[Element]:
        """Elements with this tag, at any depth."""
        for child in self.children:
            if child.tag == tag:
                yield child
            else:
                yield from child.below(tag)

    def __bool__(self) -> bool:
        return bool(self.values or self.children)


_NOTHING = Element("")


def records(file: TextFile, is_record: Callable[[str], bool], tally: Tally) -> Iterator[Element]:
    """The outermost elements whose tags are records. A record that holds only text has it under its tag."""
    builder = _Builder(file, is_record)
    try:
        for text in _mended(file, tally):
            builder.parser.Parse(text, False)
            yield from builder.take()
            builder.check_text()
    except expat.ExpatError as error:
        raise InputError(
            tr(
                "{file}, line {line}: the XML is damaged here, so the rest cannot be trusted. Correct the "
                "line, or ask the contractor for the file again.",
                file=file.name,
                line=error.lineno,
            )
        ) from None
    try:
        builder.parser.Parse("", True)
    except expat.ExpatError as error:
        raise file.cut_off(error.lineno) from None
    yield from builder.take()


class _Builder:
    def __init__(self, file: TextFile, is_record: Callable[[str], bool]) -> None:
        self._file, self._is_record = file, is_record
        self._tags: dict[str, str] = {}
        self._open: list[Element] = []
        self._text: list[str] = []
        self._done: list[Element] = []
        self._childless = ""
        self._depth = self._elements = 0
        self.parser = expat.ParserCreate("utf-8")
        self.parser.buffer_text = True
        self.parser.StartElementHandler, self.parser.EndElementHandler = self._start, self._end
        self.parser.CharacterDataHandler = self._text.append
        self.parser.EntityDeclHandler = self.parser.AttlistDeclHandler = self._refuse_entity

    def take(self) -> list[Element]:
        done, self._done = self._done, []
        return done

    def check_text(self) -> None:
        self._file.check_piece(sum(map(len, self._text)), self.parser.CurrentLineNumber)

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        self._text.clear()
        self._depth += 1
        self._elements += 1
        if self._depth > MAX_DEPTH or self._elements > MAX_RECORD_ELEMENTS:
            raise self._too_large()
        tag = self._tags.get(name) or self._tags.setdefault(name, name.rpartition(":")[2].lower() or name)
        if self._open:
            # Most tags hold only text, so one becomes an element only when a child shows that it must.
            if self._childless:
                self._open.append(Element(self._childless, self.parser.CurrentLineNumber))
            self._childless = tag
            if attributes and "srsName" in attributes:
                self._open[0].values.setdefault("srsname", attributes["srsName"])
        else:
            self._elements = 0
            if self._is_record(tag):
                self._open.append(Element(tag, self.parser.CurrentLineNumber))

    def _end(self, name: str) -> None:
        self._depth -= 1
        if self._childless:
            if text := "".join(self._text).strip():
                self._open[-1].values.setdefault(self._childless, text)
            self._childless = ""
        elif len(self._open) > 1:
            if element := self._open.pop():
                self._open[-1].children.append(element)
        elif self._open:
            record = self._open.pop()
            if not record and (text := "".join(self._text).strip()):
                record.values[record.tag] = text
            self._done.append(record)
        self._text.clear()

    def _refuse_entity(self, *_: object) -> None:
        raise InputError(
            tr(
                "{file}, line {line}: the file declares XML entities or attributes of its own. Surveys need "
                "none, and they can do harm, so it is refused. Ask for a file without a DOCTYPE.",
                file=self._file.name,
                line=self.parser.CurrentLineNumber,
            )
        )

    def _too_large(self) -> LimitError:
        return LimitError(
            tr(
                "{file}, line {line}: the XML is past the limits of {depth} levels, or {count:,} elements in "
                "one record. Ask for the file again.",
                file=self._file.name,
                line=self.parser.CurrentLineNumber,
                depth=MAX_DEPTH,
                count=MAX_RECORD_ELEMENTS,
            )
        )


def _mended(file: TextFile, tally: Tally) -> Iterator[str]:
    """The text without harmless blemishes, and with its line numbers unchanged."""

    def mend(match: re.Match[str]) -> str:
        mended = _mend(match[0], match[1])
        tally.add("blemish", file.name, mended != match[0])
        return mended

    rest, line, started = "", 1, False
    for chunk in file.chunks():
        text = rest + chunk
        if not started and text.strip():
            text, started = _without_declaration(text), True
        # The last tag and its text wait for the next chunk, so that no blemish is cut in two.
        opened = text.rfind(_CDATA)
        in_cdata = opened >= 0 and text.find(_CDATA_END, opened, text.rfind("<")) < 0
        cut = opened if in_cdata else max(text.rfind("<"), 0)
        text, rest = text[:cut], text[cut:]
        line += text.count("\n")
        file.check_piece(len(rest), line)
        yield _outside_cdata(text, mend)
    # Whatever follows the last closing tag, such as padding, is no data.
    last_tag = re.match(r"</[^>]+>", rest)
    yield last_tag[0] if last_tag else _outside_cdata(rest.removesuffix("<"), mend)


def _without_declaration(text: str) -> str:
    """It has served to find the encoding, and parsers refuse one that follows a blank line."""
    declaration = re.match(r"\s*<\?xml\s[^<>]*>", text)
    return "\n" * declaration[0].count("\n") + text[declaration.end() :] if declaration else text


def _outside_cdata(text: str, mend: Callable[[re.Match[str]], str]) -> str:
    outside, *sections = text.split(_CDATA)
    pieces = [_SUSPECT.sub(mend, outside)]
    for section in sections:
        inside, end, after = section.partition(_CDATA_END)
        pieces += [_CDATA, inside, end, _SUSPECT.sub(mend, after)]
    return "".join(pieces)


def _mend(suspect: str, reference: str | None) -> str:
    if suspect[0] != "&":
        return "&lt;" if suspect == "<" else ""
    if reference in _SOUND_REFERENCES:
        return suspect
    if number := _CHARACTER_NUMBER.fullmatch(reference or ""):
        code = int(number[1], 16) if number[1] else int(number[2])
        allowed = code in (9, 10, 13) or 32 <= code < 0xD800 or 0xE000 <= code <= 0xFFFD
        return suspect if allowed or 0x10000 <= code <= 0x10FFFF else ""
    if letters := html5.get(f"{reference};"):
        return "".join(f"&#{ord(letter)};" for letter in letters)
    return "&amp;" + suspect[1:]

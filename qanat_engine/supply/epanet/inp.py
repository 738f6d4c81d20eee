"""An EPANET input file: its names and drawing, and the text that is simulated."""

from __future__ import annotations

import codecs
import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from qanat_engine.errors import InputError, LimitError
from qanat_engine.feedback import Feedback
from qanat_engine.reading.encodings import codec_name, guess_encoding, is_legacy, is_utf8, marked_encoding
from qanat_engine.supply.epanet.project import EpanetFailure
from qanat_engine.translation import tr

MAX_BYTES = 500_000_000
LINK_SECTIONS = ("PIPES", "PUMPS", "VALVES")
# These have no effect on flows, and some name files that EPANET would write.
_NOT_HYDRAULIC = {"", "TITLE", "COORDINATES", "VERTICES", "LABELS", "BACKDROP", "TAGS", "REPORT"}
_NOT_HYDRAULIC |= {"QUALITY", "SOURCES", "MIXING", "REACTIONS", "ENERGY"}
_UNUSED_OPTIONS = (b"HYDR", b"MAP", b"QUAL")
_TOKEN = re.compile(rb'"[^"]*"?|[^ \t]+')
_ERRORS_SHOWN = 5


class Row(NamedTuple):
    """Tokens stay bytes, because EPANET limits a name by its bytes."""

    section: str
    line: int
    tokens: list[bytes]


class InpFile:
    def __init__(self, data: bytes, path: Path, encoding: str = "") -> None:
        self.path = path
        if marked := marked_encoding(data):
            data = data.decode(marked, "replace").encode()
        data = data.removeprefix(codecs.BOM_UTF8)
        self.encoding = (
            codec_name(encoding) if is_legacy(encoding) and not is_utf8(data) else guess_encoding(data)
        )
        self._lines = data.rstrip(b"\x1a\x00").splitlines()
        self._rows: list[Row] = []
        self._by_section: dict[str, list[Row]] = defaultdict(list)
        section = ""
        for number, line in enumerate(self._lines, 1):
            tokens = _TOKEN.findall(line.partition(b";")[0])
            if tokens and tokens[0].startswith(b"["):
                section = tokens[0].decode("latin-1").upper().strip("[]")
                if section == "END":
                    break
            elif tokens:
                self._by_section[section].append(Row(section, number, tokens))
            if tokens and _shapes_flows(section, tokens):
                self._rows.append(Row(section, number, tokens))

    def rows(self, *sections: str) -> list[Row]:
        """In the order of the file."""
        return sorted((row for name in sections for row in self._by_section[name]), key=lambda row: row.line)

    def node_rows(self) -> list[Row]:
        """In EPANET's order."""
        return self.rows("JUNCTIONS") + self.rows("RESERVOIRS", "TANKS")

    def name(self, row: Row) -> str:
        return self._decoded(row.tokens[0].strip(b'"'))

    def option(self, keyword: bytes, default: float) -> float:
        """A number of a model that EPANET has accepted. The toolkit would cut it to a whole one."""
        rows = [row for row in self.rows("OPTIONS") if row.tokens[0].upper().startswith(keyword)]
        try:
            return float(rows[-1].tokens[-1])
        except (IndexError, ValueError):
            return default

    def points(self, section: str) -> Iterator[tuple[str, float, float]]:
        """The coordinates or vertices. As in EPANET's own map, those that cannot be read are left out."""
        for row in self.rows(section):
            try:
                yield self.name(row), float(row.tokens[1]), float(row.tokens[2])
            except (IndexError, ValueError):
                continue

    def text(
        self,
        without_nodes: Collection[str] = (),
        without_links: Collection[str] = (),
        changed: Iterable[Row] = (),
    ) -> bytes:
        """What EPANET is given. Each line ends with its number in the user's file, for errors to quote."""
        dropped = dict.fromkeys(("JUNCTIONS", "DEMANDS", "EMITTERS"), without_nodes)
        dropped |= dict.fromkeys((*LINK_SECTIONS, "STATUS", "LEAKAGE"), without_links)
        by_line = {row.line: row for row in changed}
        kept = (
            by_line.get(row.line, row)
            for row in self._rows
            if self.name(row) not in dropped.get(row.section, ())
        )
        return b"".join(b"%s ;%d\n" % (b" ".join(row.tokens), row.line) for row in kept)

    def explain(self, failure: EpanetFailure) -> InputError:
        """EPANET's errors in its own words, each with its line of the user's file."""
        details = [pair for pair in failure.details if not re.match(rb"Error (200|233|110)\b", pair[0])]
        found = [self._described(*pair) for pair in details[:_ERRORS_SHOWN]] or [str(failure)]
        if len(details) > _ERRORS_SHOWN:
            found.append(tr("There are {count} more errors.", count=len(details) - _ERRORS_SHOWN))
        opening = tr("EPANET cannot run {path}. Correct it in EPANET or a text editor.", path=self.path)
        return InputError("\n".join([opening, *found]))

    def _described(self, error: bytes, quoted: bytes) -> str:
        line, message = self._line_of(error, quoted), self._decoded(error)
        if line is None:
            return message
        text = " ".join(self._decoded(self._lines[line - 1]).split())
        return tr("Line {line}: {error}: “{text}”", line=line, error=message, text=text[:200])

    def _line_of(self, error: bytes, quoted: bytes) -> int | None:
        if numbered := re.search(rb";(\d+)$", quoted):
            return int(numbered[1])
        if quoted:  # a rule's line is quoted without its comment
            return next((row.line for row in self._rows if row.tokens == quoted.split()), None)
        # Faults that are found after reading end with the kind and the name of their object.
        kinds = {b"curve": ("CURVES",), b"pump": ("PUMPS",), b"pattern": ("PATTERNS",), b"tank": ("TANKS",)}
        last = max(kinds, key=error.lower().rfind)
        rows = self.rows(*kinds[last]) if last in error.lower() else self.node_rows()
        return next((row.line for row in rows if row.tokens[0] == error.split()[-1]), None)

    def _decoded(self, data: bytes) -> str:
        return data.decode(self.encoding or "latin-1", "backslashreplace")


def read_inp(path: str | Path, feedback: Feedback, encoding: str = "") -> InpFile:
    path = Path(path).absolute()
    try:
        if path.stat().st_size > MAX_BYTES:
            raise LimitError(
                tr("The file {path} is over the limit of {size} MB.", path=path, size=MAX_BYTES // 10**6)
            )
        file = InpFile(path.read_bytes(), path, encoding)
    except OSError as error:
        raise InputError(tr("Cannot read {path}: {reason}", path=path, reason=error.strerror)) from error
    if not file.rows("PIPES"):
        raise InputError(
            tr(
                "The file {path} holds no EPANET pipes. Choose a water network's .inp file: EPANET writes "
                "one with File, Export, Network.",
                path=path,
            )
        )
    foreign = [name for row in file.rows(*LINK_SECTIONS) if not (name := file.name(row)).isascii()]
    if foreign and file.encoding != "utf-8" and not encoding:
        feedback.warn(
            tr(
                "The model is not in UTF-8, so names such as “{name}” are a guess. If they look wrong, type "
                "its code page under “Encoding of text files”.",
                name=foreign[0],
            )
        )
    return file


def _shapes_flows(section: str, tokens: list[bytes]) -> bool:
    unused_option = section == "OPTIONS" and tokens[0].upper().startswith(_UNUSED_OPTIONS)
    return section not in _NOT_HYDRAULIC and not unused_option

"""A SWMM 5 input file, read the way SWMM reads it."""

from __future__ import annotations

import re
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

from qanat_engine.errors import InputError, LimitError
from qanat_engine.resilience.swmm.encoding import decode_model
from qanat_engine.resilience.swmm.names import MODEL_FORMAT, MODEL_VERSION, decode_name, name_key
from qanat_engine.translation import tr

MAX_BYTES = 500_000_000
NODE_SECTIONS = ("JUNCTIONS", "OUTFALLS", "STORAGE", "DIVIDERS")
LINK_SECTIONS = ("CONDUITS", "PUMPS", "ORIFICES", "WEIRS", "OUTLETS")
FOOT = 0.3048
# SWMM's own factors from its internal cubic feet per second.
FLOW_PER_CFS = {"CFS": 1.0, "GPM": 448.831, "MGD": 0.64632, "CMS": 0.02832, "LPS": 28.317, "MLD": 2.4466}
CUBIC_FOOT = FLOW_PER_CFS["CMS"]

# SWMM knows a section by the start of its header, so [JUNCTION] and [Junctions] are one section.
_SECTION_STARTS = {
    "OPTION": "OPTIONS", "FILE": "FILES", "RAINGAGE": "RAINGAGES", "EVAP": "EVAPORATION", "JUNC": "JUNCTIONS",
    "OUTFALL": "OUTFALLS", "STORAGE": "STORAGE", "DIVIDER": "DIVIDERS", "CONDUIT": "CONDUITS",
    "ORIFICE": "ORIFICES", "WEIR": "WEIRS", "OUTLET": "OUTLETS", "XSECT": "XSECTIONS", "LOSS": "LOSSES",
    "TRANSECT": "TRANSECTS", "CONTROL": "CONTROLS", "INFLOW": "INFLOWS", "PATTERN": "PATTERNS",
    "CURVE": "CURVES", "COORDINATE": "COORDINATES", "POLYGON": "POLYGONS", "LABEL": "LABELS", "TAG": "TAGS",
    "SYMBOL": "SYMBOLS", "PROFILE": "PROFILES", "EVENT": "EVENTS", "STREET": "STREETS", "PUMP": "PUMPS",
    "SUBCATCHMENT": "SUBCATCHMENTS", "HYDROGRAPH": "HYDROGRAPHS", "SNOWPACK": "SNOWPACKS",
    "ADJUST": "ADJUSTMENTS",
}  # fmt: skip
_TOKEN = re.compile(r'"([^"]*)"?|([^ \t]+)')


@dataclass(frozen=True)
class Row:
    """One data line. `line` counts from 1."""

    section: str
    line: int
    tokens: tuple[str, ...]

    @property
    def name(self) -> str:
        return self.tokens[0]

    def word(self, position: int) -> str:
        """A keyword in capitals; empty past the end of the line."""
        return name_key(self.tokens[position]) if position < len(self.tokens) else ""


@dataclass(frozen=True)
class Units:
    """Metres, cubic metres and cubic metres per second in one unit of the model."""

    flow_name: str

    @property
    def metric(self) -> bool:
        return self.flow_name in ("CMS", "LPS", "MLD")

    @property
    def length(self) -> float:
        return 1.0 if self.metric else FOOT

    @property
    def volume(self) -> float:
        return 1.0 if self.metric else CUBIC_FOOT

    @property
    def flow(self) -> float:
        return CUBIC_FOOT / FLOW_PER_CFS[self.flow_name]


class Model:
    """The text of a model and its rows by section. `path` locates the files that it names."""

    def __init__(self, text: str, path: Path, guessed_encoding: str = "") -> None:
        self.path, self.guessed_encoding = path, guessed_encoding
        self.lines = re.split(r"\r\n|\r|\n", text.rstrip("\x1a\x00"))
        self._rows: dict[str, list[Row]] = defaultdict(list)
        section = ""
        for number, line in enumerate(self.lines, 1):
            tokens = split_tokens(line)
            if tokens and tokens[0].startswith("["):
                header = tokens[0].upper().strip("[]")
                section = next((full for s, full in _SECTION_STARTS.items() if header.startswith(s)), header)
            elif tokens:
                self._rows[section].append(Row(section, number, tokens))
        self._options = {row.word(0): row for row in self.rows("OPTIONS") if row.word(1)}
        marker = re.search(rf"^;{MODEL_FORMAT} (\d{{1,9}})\s*$", text[:500], re.MULTILINE)
        self._encoded_names = marker is not None
        if marker and int(marker[1]) > MODEL_VERSION:
            raise InputError(tr("The model {path} was built by a newer Qanat. Update the plugin.", path=path))

    def rows(self, *sections: str) -> list[Row]:
        """The rows of these sections, in the order of the file."""
        return sorted(
            (row for name in sections for row in self._rows.get(name, ())), key=lambda row: row.line
        )

    def option_row(self, name: str) -> Row | None:
        return self._options.get(name)

    def option(self, name: str, default: str = "") -> str:
        return self._options[name].word(1) if name in self._options else default

    @property
    def offsets_are_levels(self) -> bool:
        return self.option("LINK_OFFSETS").startswith("ELEV")

    @property
    def units(self) -> Units:
        name = self.option("FLOW_UNITS", "CFS")
        if name not in FLOW_PER_CFS:
            raise self.unreadable(self._options["FLOW_UNITS"])
        return Units(name)

    def asset_id(self, name: str) -> str:
        """The id that the user knows an object by."""
        return decode_name(name) if self._encoded_names else name

    def number(self, row: Row, position: int, default: float | None = None) -> float:
        """The number at `position`; `default` stands in for an absent value or an asterisk."""
        if default is not None and row.word(position) in ("", "*"):
            return default
        try:
            return float(row.tokens[position])
        except (IndexError, ValueError):
            raise self.unreadable(row) from None

    def unreadable(self, row: Row) -> InputError:
        return InputError(
            tr(
                "Line {line} of {path} cannot be read: “{text}”. Correct it in SWMM or a text editor.",
                line=row.line,
                path=self.path,
                text=" ".join(row.tokens),
            )
        )


def read_model(path: str | Path, encoding: str = "") -> Model:
    """Read an .inp file in `encoding`, else in UTF-8, UTF-16 or the likeliest Windows code page."""
    path = Path(path).absolute()
    try:
        if path.stat().st_size > MAX_BYTES:
            raise LimitError(
                tr("The file {path} is over the limit of {size} MB.", path=path, size=MAX_BYTES // 10**6)
            )
        text, guess = decode_model(path.read_bytes(), str(path), encoding)
    except OSError as error:
        raise InputError(tr("Cannot read {path}: {reason}", path=path, reason=error.strerror)) from error
    model = Model(text, path, guess)
    if not model.rows(*NODE_SECTIONS):
        raise InputError(tr("The file {path} holds no SWMM nodes. Choose a SWMM 5 .inp file.", path=path))
    _check_objects(model, NODE_SECTIONS, 2)
    _check_objects(model, LINK_SECTIONS, 3)
    return model


def divider_settings(row: Row) -> int:
    """How many values stand between a divider's type and its depth."""
    return {"OVERFLOW": 0, "WEIR": 3}.get(row.word(3), 1)


def split_tokens(line: str) -> tuple[str, ...]:
    return tuple(quoted or bare for quoted, bare in _TOKEN.findall(line.partition(";")[0]))


def duration_seconds(text: str, unit: int) -> float:
    """A time written as hours:minutes:seconds, or as a number of `unit` seconds. Else a ValueError."""
    parts = [float(part) for part in text.split(":")]
    return parts[0] * unit if len(parts) == 1 else sum(p * s for p, s in zip(parts, (3600, 60, 1)))


def join_tokens(*tokens: object) -> str:
    texts = (f"{token:.12g}" if isinstance(token, float) else str(token) for token in tokens)
    return " ".join(f'"{text}"' if not text or " " in text else text for text in texts)


def _check_objects(model: Model, sections: tuple[str, ...], least_tokens: int) -> None:
    seen: dict[str, int] = {}
    for row in model.rows(*sections):
        if len(row.tokens) < least_tokens:
            raise model.unreadable(row)
        first = seen.setdefault(row.word(0), row.line)
        if first != row.line:
            raise InputError(
                tr(
                    "The name “{name}” stands on both line {first} and line {second} of {path}. Rename one.",
                    name=row.name,
                    first=first,
                    second=row.line,
                    path=model.path,
                )
            )

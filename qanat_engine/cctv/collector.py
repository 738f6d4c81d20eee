"""Turns one file's text values into records, noting each value that cannot be used."""

from __future__ import annotations

import datetime
import math
import re
from collections.abc import Iterable, Mapping
from sys import intern

from qanat_engine.cctv.records import Drawing, Inspection, Node, Observation, Pipe, Point, Source
from qanat_engine.cctv.tally import Tally
from qanat_engine.errors import LimitError
from qanat_engine.reading.date_text import parse_date
from qanat_engine.reading.numerals import parse_numeral
from qanat_engine.reading.stand_ins import is_unknown
from qanat_engine.reading.text import BLANKS, clean
from qanat_engine.translation import tr

MAX_OBSERVATIONS = 3_000_000
_FIRST_SURVEY_YEAR = 1950
_NO_DATA = (-999, -999.9, -999.99, -9999, 999, 999.99, 9999)
_COMPACT_DATE = re.compile(r"([0-9]{4})([0-9]{2})([0-9]{2})")
_JOINED_CODE = re.compile(r"[A-D][A-Z]{2}[A-Z]{1,3}")
_MOST_SHARED = 200_000

Values = Mapping[str, str]


class Collector:
    """Readers keep `line` current, so that a note can name the place."""

    def __init__(self, name: str, tally: Tally, observations_before: int = 0) -> None:
        self.source, self.tally, self.line = Source(name), tally, 0
        self.observation_count = observations_before
        # Most observations recur word for word. Sharing them keeps a large survey small.
        self._shared: dict[Observation, Observation] = {}

    @property
    def place(self) -> str:
        return f"{self.source.name}:{self.line}"

    def note(self, kind: str, count: int = 1) -> None:
        self.tally.add(kind, self.source.name, count)

    def unreadable(self, values: Values, key: str) -> None:
        text = values[key]
        if text.lower() not in BLANKS and not is_unknown(text):
            self.tally.add("unreadable", f"{self.place} {key.upper()} = {text}")

    def number(self, values: Values, key: str, low: float = -1e9, high: float = 1e9) -> float | None:
        """A decimal comma and a decimal point are the same: no format groups digits."""
        if not (text := values.get(key)):
            return None
        number = parse_number(text)
        if low <= number <= high:
            return number
        self.unreadable(values, key)
        return None

    def length(self, values: Values, key: str) -> float | None:
        return self.number(values, key, 0, 20_000) or None

    def depth(self, values: Values, key: str) -> float | None:
        return abs(self.number(values, key, -98, 98) or 0) or None

    def level(self, values: Values, key: str) -> float | None:
        level = self.number(values, key, -9999, 9999)
        self.note("zero level", level == 0)
        return None if not level or level in _NO_DATA else level

    def size(self, values: Values, key: str) -> float | None:
        size = self.number(values, key, 0, 20_000)
        if size and size < 10:
            self.tally.add("size in metres", f"{self.place} {key.upper()} = {values[key]}")
            return round(size * 1000, 3)
        return size or None

    def condition_class(self, values: Values, key: str) -> int | None:
        number = self.number(values, key, 0, 5)
        return None if number is None else round(number)

    def year(self, values: Values, key: str) -> int | None:
        text = values.get(key, "")
        if not text.strip("0") or text == "9999":
            return None
        year = int(text) if text.isdecimal() and len(text) == 4 else (day := _day(text)) and day.year
        if year and 1700 <= year <= datetime.date.today().year + 10:
            return year
        self.unreadable(values, key)
        return None

    def date(self, values: Values, key: str) -> str | None:
        if not values.get(key):
            return None
        day = _day(values[key])
        if day and _FIRST_SURVEY_YEAR <= day.year <= datetime.date.today().year + 1:
            return intern(day.isoformat())
        self.unreadable(values, key)
        return None

    def point(self, values: Values, east: str, north: str) -> Point | None:
        x, y = self.number(values, east, -1e8, 1e8), self.number(values, north, -1e8, 1e8)
        return (x, y) if x and y else None

    def observe(self, inspection: Inspection, values: Values, distance_key: str, seen: Observation) -> None:
        seen = self._shared.get(seen) or self._share(seen)
        if not seen.code:
            self.tally.add("no code", self.place)
        elif seen.code == "BXA":
            self.note("slope")
        else:
            distance = self.number(values, distance_key, -100, 20_000)
            if distance is None:
                self.tally.add("no distance", self.place)
            inspection.observations.append(seen)
            inspection.distances.append(math.nan if distance is None else distance)
            self.observation_count += 1
            if self.observation_count > MAX_OBSERVATIONS:
                raise LimitError(
                    tr(
                        "The files hold more than the limit of {count:,} observations. Import one district "
                        "at a time.",
                        count=MAX_OBSERVATIONS,
                    )
                )

    def add_pipe(self, pipe: Pipe) -> None:
        pipe.id, pipe.from_node, pipe.to_node = map(name_of, (pipe.id, pipe.from_node, pipe.to_node))
        if pipe.id or (pipe.from_node and pipe.to_node):
            self.source.pipes.append(pipe)
        else:
            self.tally.add("no id", self.place)

    def add_node(self, node: Node) -> None:
        if name := name_of(node.id):
            node.id = name
            self.source.nodes.append(node)
        else:
            self.tally.add("no id", self.place)

    def _share(self, written: Observation) -> Observation:
        code, char1, char2 = ("".join((text or "").upper().split()) or None for text in written[:3])
        if code and not char1 and _JOINED_CODE.fullmatch(code):
            # XP is the one characterisation of two letters, in the German lists.
            width = 2 if code[3:5] == "XP" else 1
            code, char1, char2 = code[:3], code[3 : 3 + width], code[3 + width :] or char2
        seen = written._replace(code=code or "", char1=char1, char2=char2)
        seen = seen._replace(extent=seen.extent or None)
        if len(self._shared) < _MOST_SHARED:
            self._shared[written] = seen
        return seen


def name_of(text: str | None) -> str | None:
    """One copy serves every record that names it."""
    return intern(clean(text or "")) or None


def parse_number(text: str) -> float:
    """NaN where the text is no number."""
    try:
        return math.nan if "_" in text else float(text.replace(",", "."))
    except ValueError:
        numeral = parse_numeral(text)
        if numeral is None or numeral.unit:
            return math.nan
        return numeral.by_comma if math.isnan(numeral.by_point) else numeral.by_point


def line_through(points: Iterable[Point | None], stated_crs: str | None) -> Drawing | None:
    """None unless two different points are known."""
    known: list[Point] = []
    for point in points:
        if point and (not known or point != known[-1]):
            known.append(point)
    return Drawing(tuple(known), stated_crs) if len(known) > 1 else None


def _day(text: str) -> datetime.date | None:
    """Every one of these formats writes the year or the day first."""
    if compact := _COMPACT_DATE.fullmatch(text):
        year, month, day = map(int, compact.groups())
    elif spelt := parse_date(text):
        year, month, day = (spelt.year, spelt.day, spelt.month) if spelt.mark else spelt[:3]
        if spelt.short_year:
            year += 2000 if year + 2000 <= datetime.date.today().year else 1900
    else:
        return None
    try:
        return datetime.date(year, month, day)
    except ValueError:
        return None

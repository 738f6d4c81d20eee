"""The coordinate system of each drawing: as its file states it, as the user gives it, or guessed."""

from __future__ import annotations

import re
from collections import defaultdict
from statistics import median_low

from qanat_engine.cctv.formats import GERMAN_FORMATS
from qanat_engine.cctv.records import Drawing, Node, Pipe, Point, Source
from qanat_engine.cctv.tally import Tally
from qanat_engine.errors import InputError
from qanat_engine.feedback import Feedback, examples
from qanat_engine.translation import tr

_UTM = {32: "EPSG:25832", 33: "EPSG:25833"}
_UTM_WITH_ZONE = {32: "EPSG:4647", 33: "EPSG:5650"}
_GAUSS_KRUEGER = {zone: f"EPSG:{31464 + zone}" for zone in (2, 3, 4, 5)}
_DUTCH, _FRENCH = "EPSG:28992", "EPSG:2154"
_DEGREES = ("EPSG:4326", "EPSG:4258")
_STRAY_METRES = 400_000
_EPSG = re.compile(r"EPSG(?:/0/|\.XML#|:[\d.]*:|[\s:_-]*)(\d{4,5})\b")
_UTM_NAME = re.compile(r"UTM\D{0,7}(3[23])")
_GAUSS_KRUEGER_NAME = re.compile(r"DHDN.{0,4}GK[\s_-]?([2-5])")


class CrsFinder:
    """`given` is the user's choice, for files that state no system."""

    def __init__(self, given: str | None, feedback: Feedback) -> None:
        self._given, self._feedback = given or None, feedback
        self._guesses: dict[str, list[str]] = defaultdict(list)

    def settle(self, source: Source) -> None:
        """Give each of the file's drawings its system. One that names none takes that of its fellows."""
        records: list[Pipe | Node] = [*source.pipes, *source.nodes]
        usual = next((item.drawing.crs for item in records if item.drawing and item.drawing.crs), "")
        known: dict[tuple[str, float], str] = {}
        for record in records:
            if drawing := record.drawing:
                # A file may write some eastings with their zone and some without.
                key = (drawing.crs or usual, drawing.points[0][0] // 1e6)
                if key not in known:
                    known[key] = self._find(key[0], drawing.points[0], source)
                record.drawing = Drawing(drawing.points, known[key])

    def tell_guesses(self) -> None:
        for crs, files in self._guesses.items():
            self._feedback.doubt(
                tr(
                    "No usable coordinate system is stated in {files}. {crs} is a guess from the "
                    "coordinates: check the result on a map, and choose the system if it is wrong.",
                    files=examples(dict.fromkeys(files)),
                    crs=crs,
                )
            )

    def _find(self, name: str, point: Point, source: Source) -> str:
        stated = _stated(name.upper())
        if stated and (fitted := _fitted(stated, point)):
            if self._given and self._given not in (stated, fitted):
                self._feedback.warn(
                    tr(
                        "{file} states the coordinate system {crs}, which counts before the one you chose.",
                        file=source.name,
                        crs=fitted,
                    )
                )
            return fitted
        if stated:
            self._feedback.warn(
                tr("{file} states {crs}, but its coordinates cannot be in it.", file=source.name, crs=name)
            )
        return self._chosen(self._given, point, source) if self._given else self._guess(point, source)

    def _chosen(self, given: str, point: Point, source: Source) -> str:
        fitted = _fitted(given, point)
        slots = {"file": source.name, "crs": fitted or given, "x": point[0], "y": point[1]}
        if fitted:
            self._feedback.assume(
                tr("{file} states no usable coordinate system, and is read in {crs}.", **slots)
            )
        else:
            self._feedback.doubt(
                tr(
                    "{file} is read in {crs}, as you chose, but coordinates such as {x:.0f}, {y:.0f} do not "
                    "fit it. Check the result on a map.",
                    **slots,
                )
            )
        return fitted or given

    def _guess(self, point: Point, source: Source) -> str:
        guess = _likely(point, source)
        if guess is None:
            raise InputError(
                tr(
                    "{file} states no usable coordinate system, and none can be told from coordinates such "
                    "as {x:.0f}, {y:.0f}. Ask the contractor, and choose it under “Coordinate system, where "
                    "the files state none”.",
                    file=source.name,
                    x=point[0],
                    y=point[1],
                )
            )
        self._guesses[guess].append(source.name)
        return guess


def drop_stray_drawings(source: Source, tally: Tally) -> None:
    """Coordinates such as 1, 1 stand for “not surveyed”, and would draw a pipe across the continent."""
    records: list[Pipe | Node] = [*source.pipes, *source.nodes]
    places = [record.drawing.points[0] for record in records if record.drawing]
    if not places:
        return
    east, north = (median_low(axis) for axis in zip(*places))
    for record in records:
        points = record.drawing.points if record.drawing else ()
        # The millions of an easting may be a zone number.
        far = (max(abs((x - east + 5e5) % 1e6 - 5e5), abs(y - north)) > _STRAY_METRES for x, y in points)
        if any(far) or (points and abs(points[0][0] - points[-1][0]) > _STRAY_METRES):
            record.drawing = None
            tally.add("stray coordinates", record.id)


def _stated(name: str) -> str | None:
    """“GK” and “UTM” alone name a projection but no datum, so they state nothing."""
    if code := _EPSG.search(name) or re.fullmatch(r"(\d{4,5})", name):
        return f"EPSG:{code[1]}"
    if zone := _UTM_NAME.search(name):
        return f"EPSG:326{zone[1]}" if "WGS" in name else _UTM[int(zone[1])]
    if zone := _GAUSS_KRUEGER_NAME.search(name):
        return _GAUSS_KRUEGER[int(zone[1])]
    return _DUTCH if re.search(r"NETHERLANDS.?RD|^RD(.?NEW)?$|AMERSFOORT", name) else None


def _fitted(crs: str, point: Point) -> str | None:
    """The system, or its twin with or without the zone before the easting. None if the point fits neither."""
    prefix = int(point[0] // 1e6)
    for zone in _UTM:
        if crs in (_UTM[zone], _UTM_WITH_ZONE[zone]):
            return {0: _UTM[zone], zone: _UTM_WITH_ZONE[zone]}.get(prefix) if point[1] > 4e6 else None
    if crs in _GAUSS_KRUEGER.values():
        return crs if _GAUSS_KRUEGER.get(prefix) == crs else None
    if crs in _DEGREES:
        return crs if max(map(abs, point)) <= 180 else None
    return None if crs == _DUTCH and not _in_dutch_grid(point) else crs


def _likely(point: Point, source: Source) -> str | None:
    x, y = point
    prefix, german = int(x // 1e6), source.format in GERMAN_FORMATS or source.language == "de"
    if 5.2e6 < y < 6.15e6 and 2e5 < x % 1e6 < 8.5e5:
        if prefix in _UTM_WITH_ZONE:
            return _UTM_WITH_ZONE[prefix]
        if german:
            return _UTM[32] if prefix == 0 else _GAUSS_KRUEGER.get(prefix)
    if source.language == "nl" and _in_dutch_grid(point):
        return _DUTCH
    return _FRENCH if source.language == "fr" and 1e5 < x < 1.25e6 and 6.04e6 < y < 7.12e6 else None


def _in_dutch_grid(point: Point) -> bool:
    return -7e3 < point[0] < 3e5 and 2.89e5 < point[1] < 6.29e5

"""What an exchange file says, in one shape for every format. Lengths are in metres and sizes in mm."""

from __future__ import annotations

from array import array
from dataclasses import dataclass, field
from typing import NamedTuple

Point = tuple[float, float]


class Drawing(NamedTuple):
    """A point or a line, with its coordinate system: the file's name for it, until that is settled."""

    points: tuple[Point, ...]
    crs: str | None = None


class Observation(NamedTuple):
    """What was seen, apart from where. `source_class` is on the scale of its inspection."""

    code: str
    char1: str | None = None
    char2: str | None = None
    quant1: str | None = None
    quant2: str | None = None
    clock_from: str | None = None
    clock_to: str | None = None
    extent: str | None = None
    remark: str | None = None
    photo: str | None = None
    source_class: int | None = None

    @property
    def full_code(self) -> str:
        return self.code + (self.char1 + (self.char2 or "") if self.char1 else "")


@dataclass(slots=True)
class Inspection:
    """`distances` count from where the camera started, and are NaN where unknown.

    The last `from_other_end` observations are those of a second run, which set out from the far end.
    """

    date: str | None
    against_flow: bool = False
    source_class: int | None = None
    observations: list[Observation] = field(default_factory=list)
    distances: array[float] = field(default_factory=lambda: array("d"))
    from_other_end: int = 0
    cut_short: bool = False
    source: Source = field(default_factory=lambda: _UNSIGNED)

    @property
    def complete(self) -> bool:
        codes = {observation.code for observation in self.observations}
        return not self.cut_short and ("BDC" not in codes or "BCE" in codes)

    @property
    def is_graded(self) -> bool:
        return self.source_class is not None or any(
            seen.source_class is not None for seen in self.observations
        )

    @property
    def filmed(self) -> float:
        turn = len(self.distances) - self.from_other_end
        runs = (self.distances[:turn], self.distances[turn:])
        return sum(max((distance for distance in run if distance >= 0), default=0.0) for run in runs)


@dataclass(slots=True)
class Source:
    """A file, and the records that it held."""

    name: str
    format: str = ""
    made: str = ""
    language: str = ""
    worst_class_is_zero: bool = False
    pipes: list[Pipe] = field(default_factory=list)
    nodes: list[Node] = field(default_factory=list)


@dataclass(slots=True)
class Pipe:
    """Ends, levels and drawing run with the flow. `registered` marks an asset record, not a surveyor's."""

    id: str | None
    from_node: str | None = None
    to_node: str | None = None
    kind: str | None = None
    use: str | None = None
    material: str | None = None
    material_name: str | None = None
    lining: str | None = None
    diameter: float | None = None
    width: float | None = None
    length: float | None = None
    laid: int | None = None
    invert_up: float | None = None
    invert_dn: float | None = None
    depth_up: float | None = None
    depth_dn: float | None = None
    in_use: bool | None = None
    drawing: Drawing | None = None
    levels_follow_drawing: bool = False
    registered: bool = False
    inspections: list[Inspection] = field(default_factory=list)

    def turn(self) -> None:
        """Describe the same pipe from its other end."""
        self.from_node, self.to_node = self.to_node, self.from_node
        self.invert_up, self.invert_dn = self.invert_dn, self.invert_up
        self.depth_up, self.depth_dn = self.depth_dn, self.depth_up
        if self.drawing:
            self.drawing = self.drawing._replace(points=self.drawing.points[::-1])
        for inspection in self.inspections:
            inspection.against_flow = not inspection.against_flow


@dataclass(slots=True)
class Node:
    """A manhole, or any other place where pipes end."""

    id: str
    kind: str | None = None
    ground: float | None = None
    invert: float | None = None
    depth: float | None = None
    drawing: Drawing | None = None
    registered: bool = False
    inspections: list[Inspection] = field(default_factory=list)


_UNSIGNED: Source = Source("")

"""Where on Earth a layer lies, and the refusal of a coordinate system that is plainly wrong.

QGIS and the Python API both judge by these rules, so they need no library.
"""

from __future__ import annotations

import math
import statistics
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar

from ..errors import InputError
from ..translation import tr

T = TypeVar("T")
Box = Sequence[float]  # West, south, east, north.

_SAMPLE = 200
_FAR_METRES, _ELSEWHERE_METRES = 10_000, 100_000
_AREA_OF_USE_MARGIN_DEGREES = 5


@dataclass(frozen=True)
class Placed:
    """A layer's name and coordinate system. `to_degrees` gives infinities for an impossible point."""

    layer: str
    crs: str
    in_degrees: bool
    area_of_use: Box | None
    to_degrees: Callable[[float, float], Sequence[float]]

    def local_projection(self, boxes: Sequence[Box], warn: Callable[[str], None]) -> str:
        """A transverse Mercator projection centred on the boxes of a `sample` of the features."""
        # The median ignores a few features digitised far away.
        x, y = (statistics.median_low((box[axis] + box[axis + 2]) / 2 for box in boxes) for axis in (0, 1))
        east, north = self.to_degrees(x, y)
        slots = {"layer": self.layer, "crs": self.crs, "x": x, "y": y}
        if not (abs(east) <= 360 and abs(north) < 89) or (not self.in_degrees and _are_degrees(boxes)):
            raise InputError(
                tr(
                    "The coordinates of layer “{layer}”, such as {x:.8g}, {y:.8g}, do not fit its coordinate "
                    "system, {crs}. Assign the right one in the layer's properties.",
                    **slots,
                )
            )
        as_large_as_countries = self.in_degrees and statistics.median(map(_size, boxes)) > 3
        if self._is_outside(east, north) or as_large_as_countries:
            warn(
                tr(
                    "The coordinates of layer “{layer}”, such as {x:.8g}, {y:.8g}, are unusual for its "
                    "coordinate system, {crs}. If that is the wrong one, all distances are wrong.",
                    **slots,
                )
            )
        return f"+proj=tmerc +lat_0={north:.2f} +lon_0={east:.2f} +k=1 +datum=WGS84 +units=m"

    def check_nearness(
        self,
        own: Sequence[T],
        other: str,
        others: Sequence[T],
        box: Callable[[T], Box],
        warn: Callable[[str], None],
    ) -> None:
        """Of this layer's shapes to those of the `other`, both in the local projection."""
        gap = _gap([*map(box, sample(others))], [*map(box, sample(own))])
        if gap > _FAR_METRES:
            gap = _gap([*map(box, others)], [*map(box, own)])
        slots = {"layer": self.layer, "crs": self.crs, "other": other, "km": min(gap / 1000, 20_000)}
        if gap > _ELSEWHERE_METRES:
            raise InputError(
                tr(
                    "Layer “{layer}” ({crs}) lies nowhere near “{other}”: about {km:,.0f} km away. One of "
                    "the two has the wrong coordinate system or swapped coordinates. Assign the right one.",
                    **slots,
                )
            )
        if gap > _FAR_METRES:
            warn(
                tr(
                    "No feature of layer “{layer}” ({crs}) is within {km:,.0f} km of “{other}”. Check that "
                    "it is the right layer, in the right coordinate system.",
                    **slots,
                )
            )

    def _is_outside(self, x: float, y: float) -> bool:
        west, south, east, north = self.area_of_use or (0, 0, 0, 0)
        # An area that crosses the 180th meridian has its sides swapped, and says nothing about longitude.
        tells = 0 < east - west <= 180 and south < north
        return tells and max(west - x, x - east, south - y, y - north) > _AREA_OF_USE_MARGIN_DEGREES


def sample(shapes: Sequence[T]) -> Sequence[T]:
    return shapes[:: len(shapes) // _SAMPLE + 1]


def no_crs(layer: str) -> InputError:
    return InputError(
        tr(
            "Layer “{layer}” has no coordinate system, so distances cannot be measured. "
            "Assign the right one in the layer's properties.",
            layer=layer,
        )
    )


def _size(box: Box) -> float:
    return max(box[2] - box[0], box[3] - box[1])


def _around(boxes: Sequence[Box]) -> Box:
    west, south, east, north = zip(*boxes)
    return min(west), min(south), max(east), max(north)


def _are_degrees(boxes: Sequence[Box]) -> bool:
    """Whether features that claim to be in metres all lie on a spot too small for a network."""
    whole = _around(boxes)
    on_the_globe = all(abs(edge) <= most for edge, most in zip(whole, (180, 90, 180, 90)))
    return on_the_globe and 0 < _size(whole) < 10 and statistics.median(map(_size, boxes)) < 0.1


def _gap(first: Sequence[Box], second: Sequence[Box]) -> float:
    """Metres from the box around the first shapes to the nearest box of the second."""
    if not first or not second:
        return math.inf
    west, south, east, north = _around(first)
    return min(
        math.hypot(max(west - box[2], box[0] - east, 0), max(south - box[3], box[1] - north, 0))
        for box in second
    )

"""Points from a table's X and Y fields. QGIS imports this, so it needs no library."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Sequence
from typing import Any, Optional

from ..errors import InputError
from ..translation import tr
from .text import BLANKS, clean, fold, plain

Point = Optional[tuple[float, float]]

DEGREES = "EPSG:4326"
_PAIRS = (
    *(("x", "y"), ("longitude", "latitude"), ("lon", "lat"), ("long", "lat"), ("lng", "lat")),
    *(("easting", "northing"), ("east", "north"), ("rechtswert", "hochwert")),
    *(("point_x", "point_y"), ("x_coord", "y_coord"), ("coord_x", "coord_y"), ("utm_x", "utm_y")),
    *(("x_coordinate", "y_coordinate"), ("طول جغرافیایی", "عرض جغرافیایی")),
)


def coordinate_fields(present: Sequence[str]) -> tuple[str, str] | None:
    names = {fold(name): name for name in reversed(present)}
    return next(
        ((names[fold(x)], names[fold(y)]) for x, y in _PAIRS if {fold(x), fold(y)} <= set(names)), None
    )


def read_points(
    layer: str, fields: tuple[str, str], xs: Sequence[Any], ys: Sequence[Any], warn: Callable[[str], None]
) -> list[Point]:
    """None where a coordinate is missing or unreadable, and at 0, 0, which stands for “not known”."""
    pairs = [(_number(x), _number(y)) for x, y in zip(xs, ys)]
    spoilt = [
        row
        for row, pair in enumerate(pairs)
        if None not in pair and not math.isfinite(sum(filter(None, pair)))
    ]
    if spoilt:
        warn(
            tr(
                "Layer “{layer}”: {count} rows have no readable point in “{x}” and “{y}”, such as “{value}”. "
                "Write each coordinate as a decimal number.",
                layer=layer,
                count=len(spoilt),
                x=fields[0],
                y=fields[1],
                value=f"{xs[spoilt[0]]}; {ys[spoilt[0]]}",
            )
        )
    return [
        (x, y) if x is not None and y is not None and (x or y) and math.isfinite(x + y) else None
        for x, y in pairs
    ]


def fit_beside(layer: str, points: Sequence[Point], beside_in_degrees: bool | None) -> bool:
    """Whether points of no stated system are in that of the other layer, if any. If not, it is DEGREES."""
    known = [point for point in points if point]
    degrees = 2 * sum(abs(x) <= 180 and abs(y) <= 180 for x, y in known) >= len(known)
    if degrees or beside_in_degrees is False:
        return degrees == beside_in_degrees
    raise InputError(
        tr("The coordinates of layer “{layer}” are not degrees. Choose their coordinate system.", layer=layer)
    )


def _number(cell: Any) -> float | None:
    """None if blank, NaN if unreadable. A lone comma is a decimal mark; of two kinds of mark, the last is."""
    if not isinstance(cell, str):
        return None if cell is None else float(cell)
    text = plain(clean(cell))
    if text.lower() in BLANKS:
        return None
    text = re.sub(r"[ '°]", "", text) if "°" not in text[:-1] else text
    marks = re.findall("[.,]", text)
    if marks and marks.count(marks[-1]) == 1:
        whole, _, part = text.rpartition(marks[-1])
        text = re.sub("[.,]", "", whole) + "." + part
    elif marks:
        text = re.sub("[.,]", "", text)
    try:
        return float(text)
    except ValueError:
        return math.nan

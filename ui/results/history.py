"""What is known of an asset for a fact, in words: what the camera saw, or its past breaks."""

from __future__ import annotations

import math
from typing import Any

from qgis.core import QgsFeature

from ...processing_provider.fields import is_null
from ...qanat_engine.inspections.words import filmed_words
from ...qanat_engine.translation import tr


def cell(feature: QgsFeature, name: str) -> Any:
    """None for NULL, and for a field that is absent."""
    index = feature.fields().lookupField(name)
    return None if index < 0 or is_null(feature.attribute(index)) else feature.attribute(index)


def history(feature: QgsFeature) -> list[str]:
    def has(name: str) -> bool:
        return feature.fields().lookupField(name) >= 0

    filmed = has("cctv_seen")
    return [*([_camera(feature)] if filmed else []), *([_breaks(feature)] if has("past_brks") else [])]


def _camera(feature: QgsFeature) -> str:
    year, seen = cell(feature, "cctv_year"), cell(feature, "cctv_seen")
    if seen:
        return tr("Camera: {survey}.", survey=filmed_words(seen, math.nan if year is None else year))
    if year is None:
        return tr("Camera: no survey counts, so the pipe is judged by others like it.")
    return tr("Camera: filmed in {year}.", year=int(year))


def _breaks(feature: QgsFeature) -> str:
    count, last = cell(feature, "past_brks"), cell(feature, "last_brk")
    if not count:
        return tr("No break is on record.")
    if last is None:
        return tr("Breaks on record: {count:.3g}.", count=count)
    return tr("Breaks on record: {count:.3g}, the last in {year}.", count=count, year=int(last))

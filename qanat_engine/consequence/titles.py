"""Criteria in the user's words. QGIS imports this, so it needs no library."""

from __future__ import annotations

from collections.abc import Iterable

from ..translation import language, tr


def standard_titles() -> dict[str, str]:
    """The study's nine criteria."""
    return {
        "road": tr("Road above"),
        "diameter": tr("Diameter"),
        "depth": tr("Depth"),
        "health": tr("Health centres"),
        "school": tr("Schools"),
        "housing": tr("Dense housing"),
        "stream": tr("Streams"),
        "park": tr("Parks"),
        "water": tr("Water installations"),
    }


def title(criterion: str) -> str:
    return standard_titles().get(criterion.lower(), criterion)


def listed(names: Iterable[str]) -> str:
    """For a message. The standard names are English words, so other languages get their titles."""
    return tr(", ").join(names if language() == "en" else map(title, names))

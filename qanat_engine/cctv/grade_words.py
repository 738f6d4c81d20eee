"""The words for grades and severities, which maps in QGIS and in the report share."""

from __future__ import annotations

from ..translation import tr


def grade_words() -> dict[int, str]:
    return _numbered(tr("Good"), tr("Slight defects"), tr("Fair"), tr("Poor"), tr("Very poor"))


def severity_words() -> dict[int, str]:
    return _numbered(tr("Very slight"), tr("Slight"), tr("Moderate"), tr("Severe"), tr("Very severe"))


def _numbered(*words: str) -> dict[int, str]:
    return {number: f"{number} {word}" for number, word in enumerate(words, 1)}

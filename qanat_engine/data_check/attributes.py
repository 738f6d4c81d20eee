"""Doubts about the pipes' fields."""

from __future__ import annotations

import datetime
import difflib
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from qanat_engine.data_check.findings import Finding, Level, finding, role_words
from qanat_engine.reading.quantities import DEPTH_RANGE_M, DIAMETER_RANGE_MM
from qanat_engine.reading.table import Table, fold
from qanat_engine.translation import tr

LONGEST_PIPE_M = 5000
# Each year is safely before the material's first use in pipes.
_NOT_BEFORE = {
    fold(name): year
    for year, names in (
        (1930, "PVC UPVC PVCU پیویسی"),
        (1940, "PE HDPE MDPE PE80 PE100 POLYETHYLENE پلیاتیلن GRP GFK"),
        (1945, "DI DIP DUCTILEIRON GGG داکتیل چدنداکتیل"),
    )
    for name in names.split()
}
_MOST_MATERIALS = 300


@dataclass(frozen=True)
class Attributes:
    """By role: the values in SI units or as text, and which features have one that can be used."""

    values: dict[str, np.ndarray]
    usable: dict[str, np.ndarray]
    findings: list[Finding]


def check_attributes(pipes: Table, fields: Mapping[str, str], units: Mapping[str, str]) -> Attributes:
    """`fields` and `units` are by role. `pipes` is lenient."""
    values = {role: _read(pipes, role, field, units) for role, field in fields.items()}
    usable, findings = {}, []
    for role, field in fields.items():
        cells = pipes.texts(field)
        found = [
            *_gaps(role, values[role], cells, pipes.refused(field)),
            *_implausible(role, values[role], cells),
        ]
        usable[role] = np.ones(len(pipes), dtype=bool)
        for item in found:
            usable[role][item.rows] = False
        findings += found
    if "material" in values:
        findings.append(_misspelt(values["material"]))
    if "material" in values and "laid" in values:
        findings.append(_before_their_time(values["material"], values["laid"]))
    return Attributes(values, usable, findings)


def _read(pipes: Table, role: str, field: str, units: Mapping[str, str]) -> np.ndarray:
    measures = {"diameter": pipes.diameters_mm, "length": pipes.lengths_m, "depth": pipes.depths_m}
    if role in measures:
        return measures[role](field, units[role])
    if role == "material":
        return pipes.categories(field, of_materials=True)
    return pipes.years(field, of_laying=True) if role == "laid" else pipes.ids(field)


def _gaps(role: str, values: np.ndarray, cells: np.ndarray, refused: np.ndarray) -> Iterator[Finding]:
    empty = np.equal(cells, np.array(None))
    absent = np.equal(values, np.array(None)) if values.dtype == object else np.isnan(values)
    name = role_words()[role]
    yield finding(f"no_{role}", Level.MISSING, tr("{field} is empty", field=name), empty)
    text = tr("{field} is a placeholder", field=name)
    yield finding(f"placeholder_{role}", Level.MISSING, text, absent & ~empty & ~refused, cells)
    text = tr("{field} cannot be read", field=name)
    yield finding(f"unreadable_{role}", Level.UNUSABLE, text, refused, cells)


def _implausible(role: str, values: np.ndarray, cells: np.ndarray) -> Iterator[Finding]:
    if role == "id":
        counts = Counter(values)
        repeated = np.array([key is not None and counts[key] > 1 for key in values], dtype=bool)
        yield finding("duplicate_id", Level.DOUBTFUL, tr("Id is on several pipes"), repeated, cells)
    elif role == "laid":
        future = values >= datetime.date.today().year + 1
        yield finding("future_laid", Level.DOUBTFUL, tr("Laid in the future"), future, cells)
    elif role != "material":
        (low, high), unit = {
            "diameter": (DIAMETER_RANGE_MM, "mm"),
            "depth": (DEPTH_RANGE_M, "m"),
            "length": ((0.01, LONGEST_PIPE_M), "m"),
        }[role]
        text = tr(
            "{field} is outside {low:g} to {high:g} {unit}",
            field=role_words()[role],
            low=low,
            high=high,
            unit=unit,
        )
        yield finding(f"implausible_{role}", Level.DOUBTFUL, text, (values < low) | (values > high), cells)


def _misspelt(materials: np.ndarray) -> Finding:
    """Rare words that are nearly a common one. Short codes and grades such as PE80 differ on purpose."""
    counts = Counter(filter(None, materials))
    words = [
        name for name, _ in counts.most_common(_MOST_MATERIALS) if len(name) > 4 and not name[-1].isdigit()
    ]
    meant = {}
    for name in words:
        common = [other for other in words if counts[other] >= 10 * counts[name]]
        if close := difflib.get_close_matches(name, common, n=1, cutoff=0.82):
            meant[name] = f"{name} → {close[0]}"
    notes = np.array([meant.get(name) for name in materials], dtype=object)
    return finding(
        "misspelt_material", Level.DOUBTFUL, tr("Material may be misspelt"), notes.astype(bool), notes
    )


def _before_their_time(materials: np.ndarray, laid: np.ndarray) -> Finding:
    first_year = {name: _NOT_BEFORE.get(fold(name or ""), 0) for name in set(materials)}
    early = laid < np.array([first_year[name] for name in materials])
    notes = np.full(len(laid), None)
    notes[early] = [f"{name}, {int(year)}" for name, year in zip(materials[early], laid[early], strict=True)]
    return finding("early_material", Level.DOUBTFUL, tr("Laid before this material was in use"), early, notes)

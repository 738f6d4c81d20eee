"""Criteria's names, and the fields that hold their grades."""

from __future__ import annotations

import re

import numpy as np

from qanat_engine.consequence.grades import POINTS
from qanat_engine.consequence.titles import title
from qanat_engine.errors import InputError
from qanat_engine.reading.table import Table
from qanat_engine.results import Column
from qanat_engine.translation import tr

SUFFIXES = ("_h", "_m", "_l", "_n")
_ROUNDING = 0.05


def checked_name(name: str) -> str:
    if not re.fullmatch(r"[^\W\d]\w*", name.strip()):
        raise InputError(
            tr(
                "“{name}” cannot name a criterion, because it starts the names of fields. Use letters and "
                "digits, such as school; at most 8 if you write shapefiles.",
                name=name,
            )
        )
    return name.strip()


def grade_fields(name: str, points: np.ndarray) -> dict[str, Column]:
    aliases = (
        tr("{criterion}: high (points of 10)", criterion=title(name)),
        tr("{criterion}: medium (points of 10)", criterion=title(name)),
        tr("{criterion}: low (points of 10)", criterion=title(name)),
        tr("{criterion}: none (points of 10)", criterion=title(name)),
    )
    return {name + end: Column(values, alias) for end, values, alias in zip(SUFFIXES, points.T, aliases)}


def read_grades(pipes: Table) -> dict[str, np.ndarray]:
    """The points of every criterion that has all four fields, by name."""
    names = [field[:-2] for field in pipes.field_names if field.lower().endswith(SUFFIXES[0])]
    complete = [name for name in names if all(pipes.find(name + end) for end in SUFFIXES)]
    return {name: np.column_stack([pipes.numbers(name + end) for end in SUFFIXES]) for name in complete}


def check_points(pipes: Table, name: str, points: np.ndarray) -> None:
    valid = (np.abs(points.sum(axis=1) - POINTS) <= _ROUNDING) & (points >= 0).all(axis=1)
    wrong = np.flatnonzero(~valid & ~np.isnan(points).all(axis=1))
    if len(wrong):
        raise InputError(
            tr(
                "{place}: the four grades of “{name}” must be zero or more and add up to 10, but are "
                "{points}. Grade this criterion again.",
                place=pipes.where(wrong[0], name + SUFFIXES[0]),
                name=name,
                points=", ".join(f"{value:g}" for value in points[wrong[0]]),
            )
        )

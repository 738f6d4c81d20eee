"""A fuzzy number spread over fields: a to d, or lowest, likeliest and highest."""

from __future__ import annotations

from collections.abc import Sequence

from qanat_engine.errors import InputError
from qanat_engine.fault_tree.estimates import Scale, checked_estimate, read_estimates
from qanat_engine.fault_tree.fuzzy import Estimate
from qanat_engine.reading.table import Table
from qanat_engine.translation import tr

LOWEST = (
    "low",
    "lower",
    "min",
    "minimum",
    "lowest",
    "lower bound",
    "optimistic",
    "best case",
    "حداقل",
    "کمینه",
)
LIKELIEST = (
    "mode",
    "likely",
    "mid",
    "most likely",
    "best estimate",
    "best guess",
    "best",
    "ml",
    "محتمل",
    "محتمل‌ترین",
)
HIGHEST = (
    "high",
    "upper",
    "max",
    "maximum",
    "highest",
    "upper bound",
    "pessimistic",
    "worst case",
    "حداکثر",
    "بیشینه",
)
_CORNER_COLUMNS = (
    (("a",), ("b",), ("c",), ("d",)),
    (LOWEST, LIKELIEST, HIGHEST),
    (("a",), ("b",), ("c",)),
    (LOWEST, HIGHEST),
)


def corner_fields(table: Table) -> list[str]:
    """The fields that spell a fuzzy number across a row: a to d, or low, mode and high."""
    for layout in _CORNER_COLUMNS:
        found = [name for names in layout if (name := table.find(*names, *(f"{each} (%)" for each in names)))]
        if len(found) == len(layout):
            return found
    return []


def read_corner_estimates(table: Table, names: Sequence[str] = ()) -> list[Estimate | None]:
    """The fuzzy number in each row's `corner_fields`, or in those named; None where they are empty."""
    names = names or corner_fields(table)
    columns = [read_estimates(table, name, Scale()) for name in names]
    estimates: list[Estimate | None] = []
    for row in range(len(table)):
        cells = [column[row] for column in columns]
        points = [cell.crisp for cell in cells if cell and not cell.is_fuzzy]
        triangle = len(points) == 3 and cells[3:] == [None]
        if any(cells) and len(points) < len(cells) and not triangle:
            raise InputError(
                tr(
                    "{place}: the fuzzy number is incomplete. Put one number in each of {fields}.",
                    place=table.where(row),
                    fields=", ".join(names),
                )
            )
        estimates.append(checked_estimate(points, table.where(row)) if points else None)
    return estimates

"""Reading pairwise judgements from a user's table."""

from __future__ import annotations

from collections import Counter
from itertools import combinations

import numpy as np

from qanat_engine.consequence import judgement_sheets as sheets
from qanat_engine.consequence.ahp import MOST_CRITERIA, as_fraction
from qanat_engine.errors import InputError
from qanat_engine.reading.table import Table, fold
from qanat_engine.translation import tr

_LARGEST_JUDGEMENT = 100
_RECIPROCAL_SLACK = 1.12  # Lets 0.3 stand for 1/3, and 0.1 for 1/9.


def read_matrices(table: Table) -> tuple[list[str], dict[str, np.ndarray]]:
    """The criteria, and each expert's full matrix. Experts are blocks of rows, named in `expert` or not."""
    label_field = sheets.label_field(table)
    table = sheets.without_result_rows(table, label_field, is_matrix=True)
    labels = table.texts(label_field)
    spellings: dict[str, str] = {}
    for label in filter(None, labels):
        spellings.setdefault(fold(label), label)
    names = list(spellings.values())
    if not 2 <= len(names) <= MOST_CRITERIA:
        raise InputError(
            tr(
                "Layer “{layer}” has {count} criteria. Compare from 2 to {most}.",
                layer=table.name,
                count=len(names),
                most=MOST_CRITERIA,
            )
        )
    sheets.check_other_columns(table, label_field, names)
    sheets.refuse_dates(table, names)
    cells = np.column_stack([table.numbers(name) for name in names])
    matrices = {}
    for expert, rows in _rows_by_expert(table, label_field, cells).items():
        matrix = np.full((len(names), len(names)), np.nan)
        for key, row in rows.items():
            position = list(spellings).index(key)
            _check_row(table, row, position, names, cells[row])
            matrix[position] = cells[row]
        matrices[expert] = _complete(matrix, names, table.name, expert)
    return names, matrices


def _rows_by_expert(table: Table, label_field: str, cells: np.ndarray) -> dict[str, dict[str, int]]:
    expert_field = table.find("expert")
    named = table.labels(expert_field) if expert_field else [None] * len(table)
    seen: Counter[str] = Counter()
    blocks: dict[str, dict[str, int]] = {}
    expert = None
    for row, label in enumerate(table.texts(label_field)):
        # A name may stand only on the first row of its block.
        expert = named[row] or expert
        if label is None and np.isnan(cells[row]).all():
            continue
        seen[fold(label or "")] += 1
        block = blocks.setdefault(expert or str(seen[fold(label or "")]), {})
        if label is None or block.setdefault(fold(label), row) != row:
            raise InputError(
                tr(
                    "{place}: the criterion is empty or repeated. Give each expert one row per criterion.",
                    place=table.where(row, label_field),
                )
            )
    return blocks


def _check_row(table: Table, row: int, position: int, names: list[str], cells: np.ndarray) -> None:
    for column, value in enumerate(cells):
        if np.isnan(value):
            continue
        place = table.where(row, names[column])
        if column == position and value != 1:
            raise InputError(
                tr(
                    "{place}: a criterion compared with itself must be 1, not {value:g}.",
                    place=place,
                    value=value,
                )
            )
        if not 1 / _LARGEST_JUDGEMENT <= value <= _LARGEST_JUDGEMENT:
            raise InputError(
                tr(
                    "{place}: {value:g} is not a judgement from 1/9 to 9. If a spreadsheet turned a fraction "
                    "into a date, format the cells as text.",
                    place=place,
                    value=value,
                )
            )
        if value > 9:
            table.feedback.warn(
                tr("{place}: {value:g} is beyond the usual scale of 1/9 to 9.", place=place, value=value)
            )


def _complete(matrix: np.ndarray, names: list[str], layer: str, expert: str) -> np.ndarray:
    full = np.ones_like(matrix)
    for i, j in combinations(range(len(names)), 2):
        above, below = matrix[i, j], matrix[j, i]
        where = tr("Layer “{layer}”, expert {expert}", layer=layer, expert=expert)
        if np.isnan(above) and np.isnan(below):
            raise InputError(
                tr(
                    "{place}: “{first}” is never compared with “{second}”. Fill in one of the two cells.",
                    place=where,
                    first=names[i],
                    second=names[j],
                )
            )
        if abs(np.log(above * below)) > np.log(_RECIPROCAL_SLACK):
            raise InputError(
                tr(
                    "{place}: “{first}” against “{second}” is {above}, but the reverse is {below}. Make one "
                    "the reciprocal of the other, or leave one empty.",
                    place=where,
                    first=names[i],
                    second=names[j],
                    above=as_fraction(above),
                    below=as_fraction(below),
                )
            )
        # Of 3 and 0.33, the larger is the exact one.
        full[i, j] = above if np.isnan(below) or above >= below else 1 / below
        full[j, i] = 1 / full[i, j]
    return full

"""Finding the judgements or weights in a table as people lay it out, among its sums and results."""

from __future__ import annotations

import re

import numpy as np

from qanat_engine.errors import InputError
from qanat_engine.feedback import examples
from qanat_engine.reading.date_text import parse_date
from qanat_engine.reading.field_names import is_row_id
from qanat_engine.reading.table import Table, fold
from qanat_engine.translation import tr

_LABEL_NAMES = ("criterion", "criteria", "Kriterium", "Kriterien", "critère", "critères", "معیار", "معیارها")
_WEIGHT = "weight|priorit|eigen|gewicht|poids|pondération|وزن|اولویت|بردارویژه"
_RESULT = re.compile(
    rf".*({_WEIGHT}|geomean|geometric|normali[sz]|consisten|konsisten|lambda|λ|ناسازگاری|میانگین).*"
    r"|(column|col|row|grand|spalten|zeilen)?(sum|total|totaal|summe|somme|gesamt|mean|average|product|rank)s?:?"
    r"|(جمع|مجموع)(کل|ستون|سطر)?(ها)?|رتبه|[σ∑%w]|c[ri]|ri|gm|nthroot"
)
_OTHER_COLUMNS = ("expert", "id", "no", "nr", "#", "ردیف", "note")


def label_field(table: Table) -> str:
    """The column that names the criteria, whatever the corner cell above it says."""
    if field := table.find(*_LABEL_NAMES):
        return field
    headers = set(map(fold, table.field_names))

    def rows_named_like_columns(field: str) -> int:
        return len({fold(cell) for cell in table.raw(field) if isinstance(cell, str)} & headers)

    texts = [field for field in table.field_names if not table.is_numeric(field) and fold(field) != "expert"]
    return max(texts, key=rows_named_like_columns) if texts else table.require("criterion")


def weight_field(table: Table, labels: str) -> str:
    """The column of weights: by its name, or as the only one of numbers."""
    numeric = [field for field in table.field_names if _may_hold_judgements(table, field) and field != labels]
    named = [field for field in numeric if re.search(_WEIGHT, fold(field))]
    only = named if named else numeric
    return table.find("weight") or (only[0] if len(only) == 1 else table.require("weight"))


def without_result_rows(table: Table, labels: str, is_matrix: bool) -> Table:
    """The table less its rows of sums, weights and consistency."""
    names = table.texts(labels)
    skipped = [row for row, name in enumerate(names) if name and _is_result_row(table, name, row, is_matrix)]
    if len(names) and names[-1] is None and _adds_up_the_rest(table, labels):
        skipped.append(len(names) - 1)
    if not skipped:
        return table
    table.feedback.assume(
        tr(
            "Layer “{layer}”: these rows are sums or results, and were not read: {rows}.",
            layer=table.name,
            rows=examples(names[row] or table.feature_ids[row] for row in skipped),
        )
    )
    kept = [row for row in range(len(table)) if row not in skipped]
    return Table(
        table.name,
        {field: [table.raw(field)[row] for row in kept] for field in table.field_names},
        feature_ids=[table.feature_ids[row] for row in kept],
        feedback=table.feedback,
        decimal_mark=table.decimal_mark,
    )


def check_other_columns(table: Table, labels: str, names: list[str]) -> None:
    """A column of numbers with no row is a result, or else a criterion whose row was forgotten."""
    criteria = {table.find(name) for name in names}
    for field in table.field_names:
        if field in criteria or field == labels or not _may_hold_judgements(table, field):
            continue
        if not (_RESULT.fullmatch(fold(field)) or _holds_shares(table, field, len(names))):
            raise InputError(
                tr(
                    "Layer “{layer}” has a column “{field}” but no row for that criterion. Add the row, or "
                    "remove the column.",
                    layer=table.name,
                    field=field,
                )
            )
        table.feedback.assume(
            tr(
                "Layer “{layer}”: column “{field}” holds results and was not read. The weights are worked "
                "out from the judgements.",
                layer=table.name,
                field=field,
            )
        )


def refuse_dates(table: Table, names: list[str]) -> None:
    """A spreadsheet takes 1/3 for the first of March, or the third of January."""
    for name in names:
        for row, text in enumerate(table.texts(name)):
            if text and (
                parse_date(text) or (re.search(r"[^\W\d_]{3}", text) and parse_date(f"{text} 2000"))
            ):
                raise InputError(
                    tr(
                        "{place}: “{value}” is a date. A spreadsheet has turned fractions such as 1/3 into "
                        "dates. Format the cells as text and type them again, or write 0.333.",
                        place=table.where(row, name),
                        value=text,
                    )
                )


def _may_hold_judgements(table: Table, field: str) -> bool:
    return fold(field) not in map(fold, _OTHER_COLUMNS) and not is_row_id(field) and table.is_numeric(field)


def _is_result_row(table: Table, name: str, row: int, is_matrix: bool) -> bool:
    if not _RESULT.fullmatch(fold(name)):
        return False
    if not is_matrix:
        return _adds_up_the_rest(table, "", row)
    # A criterion may be called “Priority”. It then has a column, and its row holds no sums.
    column = table.find(name)
    return column is None or _adds_up_the_rest(table, column, row)


def _adds_up_the_rest(table: Table, ignored: str, row: int = -1) -> bool:
    """Whether most numbers of this row are the sums of those above them."""
    lenient = table.lenient()
    columns = [
        lenient.numbers(f) for f in table.field_names if f != ignored and _may_hold_judgements(table, f)
    ]
    sums = [np.isclose(np.nansum(cells[:row]), cells[row], rtol=0.03) for cells in columns if cells[row] > 0]
    return len(table) > 2 and 2 * sum(sums) > len(sums)


def _holds_shares(table: Table, field: str, count: int) -> bool:
    """Weights under any name add up to 1 or 100 for each expert. So may judgements such as 1/2 and 1/4."""
    cells = table.lenient().numbers(field)
    cells = cells[~np.isnan(cells)]
    if not len(cells) or len(cells) % count:
        return False
    total = cells.sum() * count / len(cells)
    with np.errstate(divide="ignore"):
        are_judgements = np.allclose(1 / cells, np.round(1 / cells), rtol=0.03)
    return (abs(total - 1) < 0.025 and not are_judgements) or abs(total - 100) < 2.5

"""Common-cause groups in a tree table: named beside their members, or in rows of their own."""

from __future__ import annotations

import re
from collections import defaultdict

from qanat_engine.errors import InputError
from qanat_engine.fault_tree.estimates import Scale, read_estimates, some_cells
from qanat_engine.fault_tree.fuzzy import Estimate
from qanat_engine.fault_tree.laws.common_causes import ALPHA, BETA, MGL, PHI
from qanat_engine.fault_tree.laws.expressions import expression_of
from qanat_engine.fault_tree.model import CommonCause
from qanat_engine.fault_tree.tables.headers import BETA_NAMES
from qanat_engine.fault_tree.tables.quantities import SCALE, SHAPE, named_quantity
from qanat_engine.fault_tree.tables.spellings import in_percent
from qanat_engine.fault_tree.tables.tree_rows import BASIC, GROUP, Row
from qanat_engine.reading.table import Table, fold
from qanat_engine.translation import tr

_GROUP = ("common cause", "common_cau", "common cause group", "ccf", "ccf group", "ccg", "علت مشترک")
_MODEL = ("ccf model", "common cause model", "مدل علت مشترک")
_FACTORS = ("factors", "factor", "ccf factors", "ضرایب")
_MODELS = {
    **dict.fromkeys(("beta", "betafactor", "بتا"), BETA),
    **dict.fromkeys(("mgl", "multiplegreekletter", "multiplegreekletters"), MGL),
    **dict.fromkeys(("alpha", "alphafactor", "الفا"), ALPHA),
    **dict.fromkeys(("phi", "phifactor", "فی"), PHI),
}


class GroupFields:
    def __init__(self, table: Table, has_group_rows: bool) -> None:
        self._table = table
        self._beta = table.find(*BETA_NAMES, *(f"{name} (%)" for name in BETA_NAMES))
        self._factors = table.find(*_FACTORS)
        self._group = table.find(*_GROUP)
        if not (self._group or has_group_rows) and _beta_is_a_shape(table):
            self._beta = None
        if self._beta or self._factors:
            self._group = self._group or table.find("group", "گروه")
        if not (self._group or has_group_rows):
            self._factors = None
        self._model = table.find(*_MODEL) or (table.find("model", "مدل") if self._factors else None)
        self.fields = [self._group, self._model, self._beta, self._factors]

    def groups(self, rows: list[Row], defined: dict[str, Row]) -> list[CommonCause]:
        table = self._table
        names: list = table.ids(self._group).tolist() if self._group else [None] * len(table)
        models: list = table.texts(self._model).tolist() if self._model else [None] * len(table)
        factors = self._read_factors()
        by_group: dict[str, list[Row]] = defaultdict(list)
        for row in rows:
            if name := row.name if row.kind == GROUP else names[row.index]:
                by_group[fold(name)].append(row)
            elif any(factor.crisp for factor in factors[row.index]):
                raise InputError(
                    tr(
                        "{place}: “{name}” has a common-cause factor but no group. Name one in a field "
                        "common_cause, or rename the field to shape if it is a Weibull shape.",
                        place=table.where(row.index),
                        name=row.name,
                    )
                )
        groups = []
        for key, listed in by_group.items():
            head = next((row for row in listed if row.kind == GROUP), None)
            name = head.name if head else names[listed[0].index]
            where = table.where((head or listed[0]).index)
            place = tr("Common-cause group “{name}” ({where})", name=name, where=where)
            members = [*(head.inputs if head else ()), *(row.name for row in listed if row is not head)]
            typed = {_model(models[row.index], place) for row in listed if models[row.index]}
            values = {factors[row.index] for row in listed if factors[row.index]}
            if len(typed) > 1 or len(values) != 1:
                raise InputError(
                    tr(
                        "{place} needs one beta factor, or one model with its factors. Give it once.",
                        place=place,
                    )
                )
            label = defined[key].label if head else ""
            expressions = tuple(map(expression_of, values.pop()))
            model = next(iter(typed), BETA)
            if model == BETA and len(expressions) > 1:
                raise _unknown_model(place, "")
            groups.append(
                CommonCause(name, model, _members(members, defined, place), expressions, label, where)
            )
        return groups

    def _read_factors(self) -> list[tuple[Estimate, ...]]:
        """Per row, its beta and then the factors in its list. Brackets hold a fuzzy one together."""
        table = self._table
        found: list[tuple[Estimate, ...]] = [()] * len(table)
        if self._beta:
            found = [(each,) if each else () for each in read_estimates(table, self._beta, Scale())]
        if self._factors:
            listed = [
                (row, item) for row, text in enumerate(table.texts(self._factors)) for item in _items(text)
            ]
            cells = some_cells(table, self._factors, [item for _, item in listed], (row for row, _ in listed))
            estimates = read_estimates(cells, self._factors, Scale(), in_percent(self._factors))
            for (row, _), estimate in zip(listed, estimates, strict=True):
                found[row] += (estimate,) if estimate else ()
        return found


def _items(text: str | None) -> list[str]:
    marks = ";؛،|," if text and ("." in text or ", " in text) and ";" not in text else ";؛،|"
    return [item.strip() for item in re.findall(rf"\s*\([^)]*\)|[^{marks}]+", text or "") if item.strip()]


def _beta_is_a_shape(table: Table) -> bool:
    quantities = set(map(named_quantity, table.field_names))
    return SCALE in quantities and SHAPE not in quantities


def _model(text: str, place: str) -> str:
    if fold(text) not in _MODELS:
        raise _unknown_model(place, text)
    return _MODELS[fold(text)]


def _unknown_model(place: str, text: str) -> InputError:
    return InputError(
        tr(
            "{place}: the model “{model}” does not fit. In a field ccf_model, write beta (one factor), MGL, "
            "alpha or phi.",
            place=place,
            model=text or "beta",
        )
    )


def _members(names: list[str], defined: dict[str, Row], place: str) -> tuple[str, ...]:
    for name in names:
        if fold(name) not in defined or defined[fold(name)].kind not in (None, BASIC):
            raise InputError(
                tr(
                    "{place}: “{name}” is not a basic event of the tree. Correct or remove it.",
                    place=place,
                    name=name,
                )
            )
    return tuple(dict.fromkeys(defined[fold(name)].name for name in names))

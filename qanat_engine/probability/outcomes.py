"""Reading which pipes have failed."""

from __future__ import annotations

import numpy as np

from qanat_engine.errors import InputError
from qanat_engine.feedback import examples
from qanat_engine.inspections.codes import DEFECTS
from qanat_engine.inspections.grades import choose_scale, grade_cells, grade_key, read_grades
from qanat_engine.probability.factors import Values
from qanat_engine.probability.structure import FAILED
from qanat_engine.probability.training import Settings
from qanat_engine.reading.table import Table, fold
from qanat_engine.reading.typed import typed_list
from qanat_engine.translation import tr


def read_outcomes(
    pipes: Table, given: dict[str, str | None], settings: Settings, failed_values: str = ""
) -> Values:
    """The chosen failed and defect fields; without any, those that `qanat:inspections` writes."""
    fields = {node: field for node, field in given.items() if field}
    fields = fields or {node: field for node in DEFECTS if (field := pipes.find(node))}
    if set(fields) not in ({FAILED}, set(DEFECTS), {FAILED, *DEFECTS}):
        raise InputError(
            tr(
                "Layer “{layer}”: say what the inspections found. Choose the field that marks failed pipes, "
                "or all four defect fields; or derive those from CCTV observations.",
                layer=pipes.name,
            )
        )
    if failed_values.strip() and FAILED not in fields:
        raise InputError(tr("The values that count as failed need the field that holds them. Choose it."))
    factors = {fold(field) for field in (*settings.factors, *settings.roles.values()) if field}
    for field in fields.values():
        if fold(field) in factors:
            raise InputError(
                tr("“{field}” is what is to be predicted, so it cannot also be a factor.", field=field)
            )
    return {
        node: _failed(pipes, field, failed_values) if node == FAILED else pipes.flags(field)
        for node, field in fields.items()
    }


def _failed(pipes: Table, field: str, failed_values: str) -> np.ndarray:
    if failed_values.strip():
        return _listed(pipes, field, failed_values)
    try:
        return pipes.flags(field)
    except InputError as not_flags:
        try:
            scale = choose_scale(pipes, field, "", "", "", pipes.feedback)
        except InputError:
            cure = tr("For grades, list the “Values that count as failed”.")
            raise InputError(f"{not_flags} {cure}") from None
        grades = read_grades(pipes, field, scale, pipes.feedback)
        # A stray 2 among ones and zeros is a slip, and 1 and 2 may be yes and no in either order.
        if len(scale) < 3 or (scale.labels == ("0", "1", "2") and np.sum(grades == 2) < 3):
            raise
    pipes.feedback.doubt(
        tr(
            "“{field}” holds grades, of which these are taken as failed: {poor}. If that is wrong, list the "
            "“Values that count as failed”.",
            field=field,
            poor=", ".join(scale.labels[scale.poor_from :]),
        )
    )
    return np.where(np.isnan(grades), np.nan, grades >= scale.poor_from)


def _listed(pipes: Table, field: str, failed_values: str) -> np.ndarray:
    cells, wanted = grade_cells(pipes, field), {grade_key(text): text for text in typed_list(failed_values)}
    keys = {text: grade_key(text) for text in sorted(set(cells) - {""})}
    sound = examples([text for text, key in keys.items() if key not in wanted], 12) or "–"
    absent = [text for key, text in wanted.items() if key not in keys.values()]
    if absent:
        message = tr(
            "Layer “{layer}”, field “{field}”: no pipe has the failed values {absent}. Its other values "
            "are: {others}.",
            layer=pipes.name,
            field=field,
            absent=", ".join(absent),
            others=sound,
        )
        if len(absent) == len(wanted):
            raise InputError(message)
        pipes.feedback.warn(message)
    pipes.feedback.assume(
        tr("These values of “{field}” count as sound: {values}.", field=field, values=sound)
    )
    return np.array([keys[text] in wanted if text else np.nan for text in cells], dtype=float)

"""Observations' severities on one scale, from 1 (slight) to 5 (worst)."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from qanat_engine.errors import InputError
from qanat_engine.feedback import Feedback, examples
from qanat_engine.inspections.codes import WORST_SEVERITY
from qanat_engine.reading.table import fold
from qanat_engine.reading.text import id_text
from qanat_engine.reading.typed import typed_list
from qanat_engine.translation import tr

if TYPE_CHECKING:
    from qanat_engine.inspections.observations import Survey


def read_severities(
    survey: Survey, row: np.ndarray, usual: np.ndarray, unknown: np.ndarray, feedback: Feedback
) -> tuple[np.ndarray, np.ndarray]:
    """Each code's severity, and whether it reaches the user's minimum.

    `usual` is the code table's severity, 0 for what is no defect. `row` is the code's row of the survey.
    """
    is_defect = usual > 0
    if not survey.severity_field:
        if survey.min_severity is not None:
            raise InputError(tr("A minimum severity needs the field that holds the severity. Choose it."))
        feedback.assume(
            tr("No severity field was chosen, so each defect has the usual severity of its code.")
        )
        return usual, is_defect
    if survey.severities.strip():
        given = _by_list(survey, survey.severity_field)[row]
    else:
        given = _by_number(
            survey, survey.observations.numbers(survey.severity_field)[row], is_defect, feedback
        )
    _check_direction(given, usual, survey.severity_field, feedback)
    if ungraded := (np.isnan(given) & is_defect).sum():
        feedback.warn(
            tr("{count} defects have no severity and were given the usual one of their code.", count=ungraded)
        )
    # The inspector's severity stands even where the code is not known.
    severity = np.where(~np.isnan(given) & (is_defect | (unknown & (given > 1))), given, usual)
    return severity, (severity > 0) & ~_too_mild(survey, survey.severity_field, row, is_defect, feedback)


def _check_direction(given: np.ndarray, usual: np.ndarray, field: str, feedback: Feedback) -> None:
    grave, slight = (given[rows & ~np.isnan(given)] for rows in (usual >= 4, usual == 2))
    if min(len(grave), len(slight)) >= 5 and grave.mean() < slight.mean() - 0.5:
        feedback.doubt(
            tr(
                "By “{field}”, breaks and holes are milder than small defects. Check whether low numbers are "
                "the worse ones.",
                field=field,
            )
        )


def _by_list(survey: Survey, field: str) -> np.ndarray:
    listed = [fold(id_text(word)) for word in typed_list(survey.severities)]
    if len(set(listed)) < max(len(listed), 2):
        raise InputError(tr("List two or more different severities, mildest first, such as low,medium,high."))
    steps = dict(zip(listed, np.floor(np.linspace(1, WORST_SEVERITY, len(listed)) + 0.5)))
    cells = survey.observations.ids(field)
    if strangers := [cell for cell in dict.fromkeys(cells) if cell and fold(cell) not in steps]:
        survey.observations.feedback.warn(
            tr(
                "These severities are not in your list and count as missing: {values}.",
                values=examples(strangers),
            )
        )
    return np.array([steps.get(fold(cell or ""), np.nan) for cell in cells])


def _by_number(survey: Survey, values: np.ndarray, is_defect: np.ndarray, feedback: Feedback) -> np.ndarray:
    values = np.where(values < 0, np.nan, values)
    rated = values[is_defect & ~np.isnan(values)]
    if not len(rated):
        return np.full(len(values), np.nan)
    # A stray 9 or 99 for “not rated” must not stretch a scale of five.
    top = WORST_SEVERITY if np.mean(rated > WORST_SEVERITY) < 0.05 else rated.max()
    bottom = 0 if survey.low_is_severe and rated.min() == 0 else 1
    if top == WORST_SEVERITY:
        values, top = np.where(values > top, np.nan, values), bottom + WORST_SEVERITY - 1
    mildest, worst = (top, bottom) if survey.low_is_severe else (bottom, top)
    scale = {"field": survey.severity_field, "mildest": mildest, "worst": worst}
    if top > WORST_SEVERITY:
        feedback.doubt(
            tr(
                "Severities in “{field}” are spread evenly from {mildest:g} (slight) to {worst:g} (worst). "
                "If that is wrong, list them under “Severities, mildest first”.",
                **scale,
            )
        )
    else:
        feedback.assume(
            tr("Severities in “{field}” run from {mildest:g} (slight) to {worst:g} (worst).", **scale)
        )
    share = ((values - mildest) / (worst - mildest)).clip(0, 1)
    return np.floor(1.5 + (WORST_SEVERITY - 1) * share)


def _too_mild(
    survey: Survey, field: str, row: np.ndarray, is_defect: np.ndarray, feedback: Feedback
) -> np.ndarray:
    if survey.min_severity is None:
        return np.zeros(len(row), dtype=bool)
    severity = survey.observations.numbers(field)[row]
    mild = severity > survey.min_severity if survey.low_is_severe else severity < survey.min_severity
    feedback.assume(
        tr(
            "{count} defects milder than severity {limit:g} were ignored.",
            count=(mild & is_defect).sum(),
            limit=survey.min_severity,
        )
    )
    return mild

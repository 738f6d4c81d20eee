"""The job behind `qanat:risk`."""

from __future__ import annotations

import numpy as np

from qanat_engine.errors import InputError
from qanat_engine.feedback import Feedback
from qanat_engine.reading.table import Table
from qanat_engine.results import Result
from qanat_engine.risk.assessment import assess, read_method, with_bands_for
from qanat_engine.risk.requests import Risk
from qanat_engine.translation import tr
from qanat_engine.trust import carry_trust


def run(request: Risk, feedback: Feedback) -> Result:
    pipes, method = request.input, read_method(request)
    pof, cof = _within(pipes, request.pof_field, 1), _within(pipes, request.cof_field, np.inf)
    if method.kind != "product" and method.cof_bands[-1] <= 1 and np.any(cof > 1):
        if np.sum(cof > 1) == 1:
            _within(pipes, request.cof_field, 1)  # A lone value over 1 is a slip, not another scale.
        method = with_bands_for(cof, method, feedback)
    trust = carry_trust(pipes, feedback)
    knows_cctv = request.pof_field.lower() in ("pof_now", "pof_wtd") and pipes.find("pof_now")
    assessment = assess(pof, cof, method, feedback, pipes.numbers("pof_now") if knows_cctv else None)
    result = Result(fields=assessment.fields() | (trust.fields(len(pipes)) if trust else {}))
    if request.report:
        from qanat_engine.risk.reports.risk import write_report

        result.files["REPORT"] = write_report(pipes, request.id_field, assessment, trust, feedback)
    return result


def _within(pipes: Table, field: str, top: float) -> np.ndarray:
    values = pipes.numbers(field)
    wrong = np.flatnonzero((values < 0) | (values > top))
    if len(wrong):
        raise InputError(
            tr(
                "{place}: {value:g} is outside 0 to {top}. Correct it, or rescale the field (divide "
                "percentages by 100).",
                place=pipes.where(wrong[0], field),
                value=values[wrong[0]],
                top="1" if top == 1 else "∞",
            )
        )
    return values

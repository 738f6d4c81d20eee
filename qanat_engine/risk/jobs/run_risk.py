"""The job behind `qanat:risk`."""

from __future__ import annotations

import numpy as np

from qanat_engine.errors import InputError
from qanat_engine.feedback import Feedback
from qanat_engine.reading.table import Table
from qanat_engine.results import Result
from qanat_engine.risk.assessment import Assessment, assess, read_method
from qanat_engine.risk.requests import Risk
from qanat_engine.translation import tr


def run(request: Risk, feedback: Feedback) -> Result:
    pipes, chosen = request.input, read_method(request)
    any_scale = chosen.kind == "product" or (chosen.kind == "matrix" and chosen.cof_bands[-1] > 1)
    pof, cof = (
        _within(pipes, request.pof_field, 1),
        _within(pipes, request.cof_field, np.inf if any_scale else 1),
    )
    assessment = assess(pof, cof, chosen, feedback)
    result = Result(fields=assessment.fields())
    if request.report:
        result.files["REPORT"] = _report(pipes, request.id_field, assessment, feedback)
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


def _report(pipes: Table, id_field: str | None, assessment: Assessment, feedback: Feedback) -> str:
    from qanat_engine.reporting import Report
    from qanat_engine.risk.reports import sections

    report = Report(tr("Risk: {layer}", layer=pipes.name))
    sections.add_map(report, pipes, assessment)
    sections.add_worst(report, pipes, id_field, assessment, {})
    if not (assessment.cof > 1).any() or assessment.method.cof_bands[-1] > 1:
        sections.add_matrix(report, assessment)
    return report.render(feedback)

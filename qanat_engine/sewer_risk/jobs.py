"""The job behind `qanat:sewerrisk`."""

from __future__ import annotations

from typing import Any

import numpy as np

from qanat_engine.consequence import criteria, scoring
from qanat_engine.consequence.weights import choose_weights
from qanat_engine.errors import InputError
from qanat_engine.feedback import Feedback
from qanat_engine.inspections.codes import DEFECTS
from qanat_engine.inspections.findings import Survey, find_defects
from qanat_engine.probability.factors import Reading, Values
from qanat_engine.probability.jobs import model_result, read_outcomes
from qanat_engine.probability.training import Settings, train
from qanat_engine.reading.table import Table
from qanat_engine.results import Column, Result
from qanat_engine.risk.assessment import assess, read_method
from qanat_engine.sewer_risk.reasons import main_reasons
from qanat_engine.sewer_risk.surroundings import Context, grade_all, own_grades
from qanat_engine.sewer_risk.uncertainty import rank_ranges
from qanat_engine.translation import tr


def sewerrisk(
    *,
    pipes: Table,
    id_field: str | None,
    survey: dict[str, Any] | None,
    outcome_fields: dict[str, str | None],
    settings: dict[str, Any],
    reading: dict[str, Any],
    context: dict[str, Any],
    matrix: Table | None,
    weight_table: Table | None,
    absolute: bool,
    method: dict[str, str],
    draws: int,
    weight_spread: float,
    wanted: list[str],
    feedback: Feedback,
) -> Result:
    chosen, units, risk_method = Settings(**settings), Reading(**reading), read_method(**method)
    weighting = choose_weights(matrix, weight_table, feedback)
    fields, outcomes, inspection_year = _inspect(pipes, survey, outcome_fields, chosen, feedback)

    grades = grade_all(pipes, Context(**context), chosen.roles, units, feedback.part(0.05, 0.25))
    consequence = scoring.score(len(pipes), grades | own_grades(pipes), weighting.weights, absolute, feedback)

    training = train(pipes, outcomes, chosen, units, feedback.part(0.25, 0.7), inspection_year)
    result = model_result(training, wanted, feedback)
    fields |= result.fields
    for name, points in grades.items():
        fields |= criteria.grade_fields(name, points)
    fields |= consequence.fields([*grades, *criteria.read_grades(pipes)])

    assessment = assess(fields["pof"].values, consequence.cof, risk_method, feedback)
    fields |= assessment.fields()
    rng = np.random.default_rng(chosen.seed)
    best, worst = rank_ranges(
        training, consequence, assessment, draws, weight_spread, rng, feedback.part(0.7, 0.9)
    )
    fields["rank_lo"] = Column(best, tr("Rank range: most urgent"), "integer")
    fields["rank_hi"] = Column(worst, tr("Rank range: least urgent"), "integer")
    fields["reason"] = Column(
        main_reasons(training.network, training.values, consequence), tr("Main reason"), "text"
    )

    result.fields = fields
    result.values["CR"] = weighting.consistency_ratio
    result.tables["GRADE_WEIGHTS"] = consequence.table()
    if "REPORT" in wanted:
        from qanat_engine.sewer_risk.reports.ranking import write_report

        feedback.progress(0.9, tr("Writing the report"))
        result.files["REPORT"] = write_report(
            pipes, id_field, outcomes, training, weighting, consequence, assessment, fields, feedback
        )
    return result


def _inspect(
    pipes: Table,
    survey: dict[str, Any] | None,
    outcome_fields: dict[str, str | None],
    settings: Settings,
    feedback: Feedback,
) -> tuple[dict[str, Column], Values, np.ndarray | None]:
    """The defect fields to add, the outcomes to learn from, and the years of inspection if known."""
    if survey is None:
        return {}, read_outcomes(pipes, outcome_fields, settings), None
    if any(outcome_fields.values()):
        raise InputError(tr("Give either CCTV observations or fields that mark failed pipes, not both."))
    findings = find_defects(pipes, Survey(**survey), feedback)
    return findings.fields(), dict(zip(DEFECTS, findings.defects.T)), findings.inspection_year

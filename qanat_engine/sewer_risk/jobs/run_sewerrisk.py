"""The job behind `qanat:sewerrisk`."""

from __future__ import annotations

import numpy as np

from qanat_engine.consequence import criteria, scoring
from qanat_engine.consequence.weights import choose_weights
from qanat_engine.errors import InputError
from qanat_engine.feedback import Feedback
from qanat_engine.inspections.codes import DEFECTS
from qanat_engine.inspections.jobs.run_inspections import observe
from qanat_engine.probability.factors import Reading, Values
from qanat_engine.probability.jobs.run_pof import model_result, read_outcomes, read_settings
from qanat_engine.probability.training import Settings, train
from qanat_engine.results import Column, Result
from qanat_engine.risk.assessment import assess, read_method
from qanat_engine.sewer_risk.reasons import main_reasons
from qanat_engine.sewer_risk.requests import SewerRisk
from qanat_engine.sewer_risk.surroundings import grade_all, own_grades
from qanat_engine.sewer_risk.uncertainty import rank_ranges
from qanat_engine.translation import tr


def run(request: SewerRisk, feedback: Feedback) -> Result:
    pipes, chosen, risk_method = request.input, read_settings(request), read_method(request)
    weighting = choose_weights(request.matrix, request.weights, feedback)
    fields, outcomes, inspection_year = _inspect(request, chosen, feedback)

    grades = grade_all(request, feedback.part(0.05, 0.25))
    consequence = scoring.score(
        len(pipes), grades | own_grades(pipes), weighting.weights, request.absolute, feedback
    )

    training = train(pipes, outcomes, chosen, Reading.of(request), feedback.part(0.25, 0.7), inspection_year)
    result = model_result(training, request, feedback)
    fields |= result.fields
    for name, points in grades.items():
        fields |= criteria.grade_fields(name, points)
    fields |= consequence.fields([*grades, *criteria.read_grades(pipes)])

    assessment = assess(fields["pof"].values, consequence.cof, risk_method, feedback)
    fields |= assessment.fields()
    rng = np.random.default_rng(chosen.seed)
    best, worst = rank_ranges(
        training, consequence, assessment, request.draws, request.weight_spread, rng, feedback.part(0.7, 0.9)
    )
    fields["rank_lo"] = Column(best, tr("Rank range: most urgent"), "integer")
    fields["rank_hi"] = Column(worst, tr("Rank range: least urgent"), "integer")
    fields["reason"] = Column(
        main_reasons(training.network, training.values, consequence), tr("Main reason"), "text"
    )

    result.fields = fields
    result.values["CR"] = weighting.consistency_ratio
    result.tables["GRADE_WEIGHTS"] = consequence.table()
    if request.report:
        from qanat_engine.sewer_risk.reports.ranking import write_report

        feedback.progress(0.9, tr("Writing the report"))
        result.files["REPORT"] = write_report(
            pipes,
            request.id_field or None,
            outcomes,
            training,
            weighting,
            consequence,
            assessment,
            fields,
            feedback,
        )
    return result


def _inspect(
    request: SewerRisk, settings: Settings, feedback: Feedback
) -> tuple[dict[str, Column], Values, np.ndarray | None]:
    """The defect fields to add, the outcomes to learn from, and the years of inspection if known."""
    if request.observations is None:
        return {}, read_outcomes(request.input, request.outcome_fields, settings), None
    if any(request.outcome_fields.values()):
        raise InputError(tr("Give either CCTV observations or fields that mark failed pipes, not both."))
    findings = observe(request.input, request, feedback)
    return findings.fields(), dict(zip(DEFECTS, findings.defects.T)), findings.inspection_year

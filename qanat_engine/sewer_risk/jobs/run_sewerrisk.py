"""The job behind `qanat:sewerrisk`."""

from __future__ import annotations

import numpy as np

from qanat_engine.consequence import criteria, scoring
from qanat_engine.consequence.doubts import still_standing, trust_in_weights
from qanat_engine.consequence.weights import choose_weights
from qanat_engine.feedback import Feedback
from qanat_engine.results import Column, Result
from qanat_engine.risk.assessment import assess, read_method
from qanat_engine.sewer_risk.in_service import tell_out_of_service
from qanat_engine.sewer_risk.likelihood import estimate
from qanat_engine.sewer_risk.reasons import explain
from qanat_engine.sewer_risk.requests import SewerRisk
from qanat_engine.sewer_risk.surroundings import grade_all, own_grades
from qanat_engine.sewer_risk.uncertainty import possible_ranks
from qanat_engine.translation import tr


def run(request: SewerRisk, feedback: Feedback) -> Result:
    pipes, method = request.input, read_method(request)
    weighting = choose_weights(request.matrix, request.weights, feedback)
    tell_out_of_service(pipes, feedback)
    likelihood = estimate(request, feedback.part(0, 0.55))
    grades = grade_all(request, feedback.part(0.55, 0.75))
    # A pipe that was filmed broken must not drop out of the ranking for want of a diameter.
    consequence = scoring.score(
        len(pipes),
        grades | own_grades(pipes),
        weighting.weights,
        request.absolute,
        feedback,
        fill_all=request.own_cctv,
    )
    poor = likelihood.poor if request.own_cctv else None
    assessment = assess(likelihood.ranked, consequence.cof, method, feedback, poor)
    rng = np.random.default_rng(request.seed)
    best, worst = possible_ranks(
        likelihood,
        consequence,
        assessment,
        request.draws,
        request.weight_spread,
        rng,
        feedback.part(0.75, 0.9),
    )
    trust = likelihood.trust & trust_in_weights(weighting.consistency_ratio, request.weights)
    # An earlier probability's verdict is replaced with it. Other doubts about the layer stay.
    if not pipes.find("pof_now"):
        trust &= still_standing(pipes)
    trust.announce(feedback)

    result = likelihood.result
    for name, points in grades.items():
        result.fields |= criteria.grade_fields(name, points)
    result.fields |= consequence.fields([*grades, *criteria.read_grades(pipes)]) | assessment.fields()
    result.fields["rank_lo"] = Column(best, tr("Rank range: most urgent"), "integer")
    result.fields["rank_hi"] = Column(worst, tr("Rank range: least urgent"), "integer")
    result.fields["reason"] = Column(explain(likelihood, consequence), tr("Main reason"), "text")
    result.fields |= trust.fields(len(pipes))
    result.values["CR"] = weighting.consistency_ratio
    result.tables["GRADE_WEIGHTS"] = consequence.table()
    if request.report:
        from qanat_engine.sewer_risk.reports.ranking import write_report

        feedback.progress(0.9, tr("Writing the report"))
        result.files["REPORT"] = write_report(
            pipes, request.id_field or None, likelihood, weighting, consequence, assessment, trust, feedback
        )
    return result

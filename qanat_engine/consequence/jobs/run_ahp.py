"""The job behind `qanat:ahp`."""

from __future__ import annotations

from qanat_engine.consequence import weights
from qanat_engine.consequence.doubts import trust_in_weights
from qanat_engine.consequence.requests import Ahp
from qanat_engine.feedback import Feedback
from qanat_engine.results import Column, Result, ResultTable
from qanat_engine.translation import tr


def run(request: Ahp, feedback: Feedback) -> Result:
    weighting = weights.from_judgements(request.matrix, feedback)
    feedback.info(tr("The consistency ratio is {ratio:.3f}.", ratio=weighting.consistency_ratio))
    if weighting.worst_judgement:
        feedback.info(weighting.worst_judgement)
    columns = {
        "criterion": Column(list(weighting.weights), tr("Criterion")),
        "weight": Column(list(weighting.weights.values()), tr("Weight (0 to 1)")),
    }
    trust = trust_in_weights(weighting.consistency_ratio)
    if trust.doubts:
        columns |= trust.fields(len(weighting.weights))
    values = {"CR": weighting.consistency_ratio, "WORST_JUDGEMENT": weighting.worst_judgement}
    return Result(tables={"OUTPUT": ResultTable(columns)}, values=values)

"""The job behind the AHP editor's Load button."""

from __future__ import annotations

from qanat_engine.consequence.ahp import geometric_mean
from qanat_engine.consequence.judgements import read_matrices
from qanat_engine.consequence.requests import ReadJudgements
from qanat_engine.feedback import Feedback
from qanat_engine.results import Result
from qanat_engine.translation import tr


def run(request: ReadJudgements, feedback: Feedback) -> Result:
    """The criteria and one full matrix, read exactly as `qanat:ahp` reads them."""
    names, matrices = read_matrices(request.matrix)
    if len(matrices) > 1:
        feedback.warn(
            tr("The judgements of {count} experts were combined by geometric mean.", count=len(matrices))
        )
    combined = geometric_mean([each.tolist() for each in matrices.values()])
    return Result(values={"criteria": names, "matrix": combined})

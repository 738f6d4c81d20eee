"""The released job functions, as thin wrappers."""

from __future__ import annotations

from qanat_engine.feedback import Feedback
from qanat_engine.released import call
from qanat_engine.results import Result
from qanat_engine.town.requests import SampleData


def sampledata(*, pipes: int, seed: int, feedback: Feedback) -> Result:
    result = call(SampleData, feedback, pipes=pipes, seed=seed)
    result.values["texts"] = result.files
    return result

"""The released job functions, as thin wrappers."""

from __future__ import annotations

from qanat_engine.feedback import Feedback
from qanat_engine.released import call
from qanat_engine.resilience.requests import SwmmLayers
from qanat_engine.results import Result


def swmmlayers(*, model: str, feedback: Feedback) -> Result:
    return call(SwmmLayers, feedback, model=model)

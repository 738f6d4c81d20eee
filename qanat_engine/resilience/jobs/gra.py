"""The released job functions, as thin wrappers."""

from __future__ import annotations

from typing import Any

from qanat_engine.feedback import Feedback
from qanat_engine.released import call, renamed
from qanat_engine.resilience.jobs.criticality import blocking_arguments
from qanat_engine.resilience.requests import Gra
from qanat_engine.results import Result


def gra(*, sampling: dict[str, Any], feedback: Feedback, **arguments: Any) -> Result:
    plan = renamed(sampling, per_level="scenarios", top_level="max_level", converge="convergence")
    return call(Gra, feedback, **plan, **blocking_arguments(**arguments))

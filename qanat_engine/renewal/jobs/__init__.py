"""The released job functions, as thin wrappers."""

from __future__ import annotations

from typing import Any

from qanat_engine.feedback import Feedback
from qanat_engine.released import call, renamed
from qanat_engine.renewal.requests import RenewalPlan
from qanat_engine.results import Result


def renewalplan(*, feedback: Feedback, soonest: bool = False, gap: float = 0.01, **arguments: Any) -> Result:
    arguments = renamed(arguments, pipes="input", seconds="time_limit")
    # As released, it plans pipe by pipe unless it is given a least length.
    arguments.setdefault("min_length", 0)
    return call(RenewalPlan, feedback, goal=int(soonest), max_gap=100 * gap, **arguments)

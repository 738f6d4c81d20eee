"""The released job functions, as thin wrappers."""

from __future__ import annotations

from typing import Any

from qanat_engine.feedback import Feedback
from qanat_engine.released import call, renamed
from qanat_engine.resilience.requests import Criticality
from qanat_engine.results import Result


def criticality(*, feedback: Feedback, **arguments: Any) -> Result:
    return call(Criticality, feedback, **blocking_arguments(**arguments))


def blocking_arguments(blockage: dict[str, Any], computing: dict[str, Any], **others: Any) -> dict[str, Any]:
    arguments = renamed(blockage | computing | others, pipes="input", continuity_limit="continuity")
    shares: dict[str, float] = {
        name: 100 * arguments[name] for name in ("severity", "continuity") if name in arguments
    }
    weather = int(arguments.pop("rain", False))
    return {**arguments, **shares, "weather": weather}

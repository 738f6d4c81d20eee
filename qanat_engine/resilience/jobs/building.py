"""The released job functions, as thin wrappers."""

from __future__ import annotations

from typing import Any

from qanat_engine.feedback import Feedback
from qanat_engine.released import call, renamed
from qanat_engine.resilience.requests import BuildSwmm
from qanat_engine.results import Result


def buildswmm(
    *, fields: dict[str, Any], feedback: Feedback, per_hectare: bool = False, **given: Any
) -> Result:
    roles = renamed(fields, pipe_id="id", from_node="from", to_node="to")
    chosen = {role if role.endswith("_unit") else f"{role}_field": value for role, value in roles.items()}
    arguments = renamed(given, pipes="input", litres_per_person="flow", manning="roughness")
    return call(BuildSwmm, feedback, people_unit=int(per_hectare), **chosen, **arguments)

"""The released job functions, as thin wrappers."""

from __future__ import annotations

from typing import Any

from qanat_engine.consequence.jobs import road_arguments
from qanat_engine.feedback import Feedback
from qanat_engine.inspections.jobs import survey_arguments
from qanat_engine.probability.jobs import learning_arguments
from qanat_engine.released import call, renamed
from qanat_engine.results import Result
from qanat_engine.sewer_risk.requests import SewerRisk


def sewerrisk(
    *,
    survey: dict[str, Any] | None,
    context: dict[str, Any],
    method: dict[str, str],
    feedback: Feedback,
    **given: Any,
) -> Result:
    learning = {name: given.pop(name) for name in ("outcome_fields", "settings", "reading", "wanted")}
    around = {"diameter_breaks": "", "depth_breaks": "", **context}
    near = renamed(around.pop("near", None), school="schools", stream="streams", park="parks")
    roads = road_arguments(around.pop("roads", None))
    arguments = renamed(given | method, pipes="input", weight_table="weights", kind="method")
    arguments |= survey_arguments(survey) | learning_arguments(**learning) | around | near | roads
    return call(SewerRisk, feedback, **arguments)

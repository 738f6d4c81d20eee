"""The released job functions, as thin wrappers."""

from __future__ import annotations

from typing import Any

from qanat_engine.feedback import Feedback
from qanat_engine.mains.requests import ApplyBreakRate, BreakRate
from qanat_engine.released import call, renamed
from qanat_engine.results import Result


def breakrate(
    *,
    fields: dict[str, Any],
    log_fields: dict[str, Any],
    feedback: Feedback,
    evolution: dict[str, int] | None = None,
    **arguments: Any,
) -> Result:
    tuning = dict(evolution or {})
    sizes = {name: tuning.pop(name, None) for name in ("generations", "population")}
    arguments = renamed(arguments, pipes="input", save_model="model") | main_arguments(fields, log_fields)
    return call(BreakRate, feedback, tuning=tuning, **sizes, **arguments)


def applybreakrate(
    *,
    feedback: Feedback,
    fields: dict[str, Any] | None = None,
    log_fields: dict[str, Any] | None = None,
    **arguments: Any,
) -> Result:
    arguments = renamed(arguments, pipes="input", model_path="model") | main_arguments(fields, log_fields)
    return call(
        ApplyBreakRate,
        feedback,
        **{key: value for key, value in arguments.items() if key not in ("street_field", "factors")},
    )


def main_arguments(fields: dict[str, Any] | None, log_fields: dict[str, Any] | None) -> dict[str, Any]:
    roles = {role: f"{role}_field" for role in ("id", "length", "installed", "street")}
    return renamed(fields, **roles) | renamed(log_fields, id="break_id_field", date="date_field")

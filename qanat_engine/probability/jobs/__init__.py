"""The released job functions, as thin wrappers."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qanat_engine.feedback import Feedback
from qanat_engine.probability.outcomes import read_outcomes as read_outcomes
from qanat_engine.probability.requests import ApplyPof, Pof
from qanat_engine.reading.table import Table
from qanat_engine.released import call, outputs, renamed
from qanat_engine.results import Result


def pof(*, pipes: Table, feedback: Feedback, **arguments: Any) -> Result:
    return call(Pof, feedback, input=pipes, **learning_arguments(**arguments))


def applypof(*, pipes: Table, reading: dict[str, Any], feedback: Feedback, **arguments: Any) -> Result:
    return call(ApplyPof, feedback, input=pipes, **reading, **arguments)


def learning_arguments(
    outcome_fields: dict[str, Any], settings: dict[str, Any], reading: dict[str, Any], wanted: Sequence[str]
) -> dict[str, Any]:
    arguments = renamed(settings, imaginary_pipes="smoothing")
    fields = renamed(arguments.pop("roles", None), age="installed") | outcome_fields
    arguments["classes"] = "kulkarni" if arguments.get("kulkarni_classes") else "automatic"
    return {
        **arguments,
        **{f"{role}_field": field for role, field in fields.items()},
        **reading,
        **outputs(wanted),
    }

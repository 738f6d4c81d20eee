"""The released job functions, as thin wrappers."""

from __future__ import annotations

from typing import Any

from qanat_engine.feedback import Feedback
from qanat_engine.inspections.requests import Inspections
from qanat_engine.reading.table import Table
from qanat_engine.released import call, renamed
from qanat_engine.results import Result


def inspections(*, pipes: Table, survey: dict[str, Any], feedback: Feedback) -> Result:
    return call(Inspections, feedback, input=pipes, **survey_arguments(survey))


def survey_arguments(survey: dict[str, Any] | None) -> dict[str, Any]:
    fields = {"pipe_id_field": "id_field", "id_field": "obs_id_field", "date_field": "obs_date_field"}
    return renamed(survey, **fields, own_table="code_table", uninspected_are_sound="assume_sound")

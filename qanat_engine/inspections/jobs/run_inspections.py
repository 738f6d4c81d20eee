"""The job behind `qanat:inspections`."""

from __future__ import annotations

from typing import cast

from qanat_engine.feedback import Feedback
from qanat_engine.inspections.findings import Findings, Survey, find_defects
from qanat_engine.inspections.requests import Inspections, Observing
from qanat_engine.reading.table import Table
from qanat_engine.results import Result


def run(request: Inspections, feedback: Feedback) -> Result:
    findings = observe(request.input, request, feedback)
    values = {"UNKNOWN_CODES": findings.unknown_codes, "UNMATCHED": findings.unmatched}
    return Result(fields=findings.fields(), tables={"CODES_SEEN": findings.codes_seen}, values=values)


def observe(pipes: Table, request: Observing, feedback: Feedback) -> Findings:
    survey = Survey(
        cast(Table, request.observations),
        pipe_id_field=request.id_field,
        id_field=request.obs_id_field,
        code_field=request.code_field,
        standard=request.standard,
        own_table=request.code_table,
        severity_field=request.severity_field,
        min_severity=request.min_severity,
        low_is_severe=request.low_is_severe,
        date_field=request.obs_date_field,
        uninspected_are_sound=request.assume_sound,
        severities=request.severities,
    )
    return find_defects(pipes, survey, feedback)

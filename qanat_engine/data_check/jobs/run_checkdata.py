"""The job behind `qanat:checkdata`."""

from __future__ import annotations

from qanat_engine.data_check.inspection import inspect_pipes
from qanat_engine.data_check.requests import CheckData
from qanat_engine.feedback import Feedback
from qanat_engine.results import Column, Result
from qanat_engine.translation import tr


def run(request: CheckData, feedback: Feedback) -> Result:
    pipes = request.input
    fields = {"id": request.id_field, "material": request.material_field, "laid": request.installed_field}
    fields |= {
        "diameter": request.diameter_field,
        "length": request.length_field,
        "depth": request.depth_field,
    }
    units = {"diameter": request.diameter_unit, "length": request.length_unit, "depth": request.depth_unit}
    inspection = inspect_pipes(pipes, fields, units)
    feedback.progress(0.6)
    codes: list[list[str]] = [[] for _ in range(len(pipes))]
    notes: list[list[str]] = [[] for _ in range(len(pipes))]
    for item in inspection.findings:
        feedback.info(tr("{finding}: {count} features.", finding=item.text, count=len(item.rows)))
        for row in item.rows.tolist():
            codes[row].append(item.code)
            notes[row].append(item.note(row))
    result = Result(
        fields={
            "check_lvl": Column(inspection.levels, tr("Worst finding (0 none, 3 unusable)"), "integer"),
            "check_code": Column([",".join(own) or None for own in codes], tr("Finding codes"), "text"),
            "check_note": Column(["; ".join(own) or None for own in notes], tr("Findings"), "text"),
        },
        values={
            "DOUBTFUL": int((inspection.levels > 0).sum()),
            "SUPPORTED": ",".join(item.algorithm for item in inspection.supports if item.state != "no"),
        },
    )
    if request.report:
        from qanat_engine.data_check.reports.checkdata import write_report

        result.files["REPORT"] = write_report(pipes, inspection, result.fields["check_note"].values, feedback)
    return result

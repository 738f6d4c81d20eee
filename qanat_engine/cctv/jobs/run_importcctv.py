"""The job behind `importcctv`."""

from __future__ import annotations

from qanat_engine.cctv.requests import ImportCctv
from qanat_engine.cctv.survey import read_survey
from qanat_engine.errors import InputError
from qanat_engine.feedback import Feedback
from qanat_engine.inspections.codes import built_in, read_code_table
from qanat_engine.results import Result
from qanat_engine.translation import tr


def run(request: ImportCctv, feedback: Feedback) -> Result:
    paths = [*request.files, *filter(None, [request.folder])]
    if not paths:
        raise InputError(tr("Choose the survey files, or their folder."))
    survey = read_survey(
        paths,
        crs=request.crs,
        encoding=request.encoding,
        codes=built_in("en13508") if request.code_table is None else read_code_table(request.code_table),
        estimates=request.estimate,
        feedback=feedback,
    )
    tables = survey.tables
    runs = [run for pipe in survey.network.pipes for run in pipe.inspections]
    result = Result(
        tables={
            "OUTPUT": tables.pipes(),
            "MANHOLES": tables.manholes(),
            "INSPECTIONS": tables.inspections(),
            "OBSERVATIONS": tables.observations(),
        },
        values={
            "PIPE_COUNT": len(survey.network.pipes),
            "INSPECTION_COUNT": len(runs),
            "OBSERVATION_COUNT": sum(len(run.observations) for run in runs),
            "CRS_USED": tables.crs,
            "crs": tables.crs,
        },
    )
    survey.tally.tell(feedback)
    if request.report:
        from qanat_engine.cctv.reports.imported import write_report

        result.files["REPORT"] = write_report(survey, feedback)
    return result

"""The job behind `qanat:condition`."""

from __future__ import annotations

from qanat_engine.condition import storage
from qanat_engine.condition.applying import Assessed, assess_condition
from qanat_engine.condition.model import Sources
from qanat_engine.condition.requests import Condition, Grading
from qanat_engine.condition.training import train_condition
from qanat_engine.condition.validation import Validation
from qanat_engine.consequence.doubts import still_standing
from qanat_engine.errors import InputError
from qanat_engine.feedback import Feedback
from qanat_engine.inspections.grades import GradeScale, choose_scale
from qanat_engine.probability.factors import Reading, choose_factors
from qanat_engine.probability.requests import Describing
from qanat_engine.reading.table import Table
from qanat_engine.results import Result
from qanat_engine.translation import tr


def run(request: Condition, feedback: Feedback) -> Result:
    pipes = request.input
    field = request.grade_field or pipes.find("str_grade")
    if not field:
        raise InputError(
            tr(
                "Layer “{layer}”: choose the field that holds the condition grades, or derive one from CCTV "
                "observations.",
                layer=pipes.name,
            )
        )
    sources = Sources(field, request.inspected_field, request.lined_field)
    assessed, validation = learn(
        pipes, request, sources, read_scale(pipes, field, request, feedback), feedback.part(0, 0.8)
    )
    trust = assessed.trust & still_standing(pipes)
    trust.announce(feedback)
    result = Result(fields=assessed.fields() | trust.fields(len(pipes)), values={"RPS": assessed.model.rps})
    if request.model:
        result.files["MODEL"] = storage.dump_model(assessed.model)
    if request.report:
        from qanat_engine.condition.reports.condition import write_report

        feedback.progress(0.85, tr("Writing the report"))
        result.files["REPORT"] = write_report(pipes, assessed, validation, trust, feedback)
    return result


def read_scale(pipes: Table, field: str, request: Grading, feedback: Feedback) -> GradeScale:
    return choose_scale(pipes, field, request.grades, request.poor_from, request.grade_scores, feedback)


def learn(
    pipes: Table, request: Describing, sources: Sources, scale: GradeScale, feedback: Feedback
) -> tuple[Assessed, Validation | None]:
    factors, reading = choose_factors(pipes, request.roles, request.factors), Reading.of(request)
    trained = train_condition(
        pipes, sources, scale, factors, reading, feedback, request.group_field, request.seed
    )
    return assess_condition(
        trained.model, pipes, trained.records, reading.age_year, feedback
    ), trained.validation

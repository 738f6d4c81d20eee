"""The job behind `qanat:pof`."""

from __future__ import annotations

from qanat_engine.errors import InputError
from qanat_engine.feedback import Feedback
from qanat_engine.inspections.codes import DEFECTS
from qanat_engine.probability import storage
from qanat_engine.probability.factors import Reading, Values
from qanat_engine.probability.prediction import predict
from qanat_engine.probability.requests import Learning, Pof
from qanat_engine.probability.structure import FAILED
from qanat_engine.probability.training import Settings, Training, train
from qanat_engine.reading.table import Table, fold
from qanat_engine.results import Result
from qanat_engine.translation import tr


def run(request: Pof, feedback: Feedback) -> Result:
    pipes, settings = request.input, read_settings(request)
    outcomes = read_outcomes(pipes, request.outcome_fields, settings)
    training = train(pipes, outcomes, settings, Reading.of(request), feedback.part(0, 0.9))
    result = model_result(training, request, feedback)
    if request.report:
        result.files["REPORT"] = _report(pipes, training, feedback)
    return result


def read_settings(request: Learning) -> Settings:
    roles = {
        "age": request.installed_field,
        "material": request.material_field,
        "diameter": request.diameter_field,
        "depth": request.depth_field,
    }
    return Settings(
        roles,
        request.factors,
        request.group_field,
        request.inspected_field,
        request.cuts,
        kulkarni_classes=request.kulkarni_classes if request.classes == "kulkarni" else None,
        edges=request.edges,
        learn_edges=request.learn_edges,
        imaginary_pipes=request.smoothing,
        seed=request.seed,
    )


def read_outcomes(pipes: Table, given: dict[str, str | None], settings: Settings) -> Values:
    """The chosen failed and defect fields; without any, those that `qanat:inspections` writes."""
    fields = {node: field for node, field in given.items() if field}
    fields = fields or {node: field for node in DEFECTS if (field := pipes.find(node))}
    if set(fields) not in ({FAILED}, set(DEFECTS), {FAILED, *DEFECTS}):
        raise InputError(
            tr(
                "Layer “{layer}”: say what the inspections found. Choose the field that marks failed pipes, "
                "or all four defect fields; or derive those from CCTV observations.",
                layer=pipes.name,
            )
        )
    factors = {fold(field) for field in (*settings.factors, *settings.roles.values()) if field}
    for field in fields.values():
        if fold(field) in factors:
            raise InputError(
                tr("“{field}” is what is to be predicted, so it cannot also be a factor.", field=field)
            )
    return {node: pipes.flags(field) for node, field in fields.items()}


def model_result(training: Training, request: Learning, feedback: Feedback) -> Result:
    """The probability fields, the test's figures and the model's files."""
    validation = training.validation
    result = Result(fields=predict(training.network, training.values, feedback))
    for name, model in (("AUC", "network"), ("AUC_LOGISTIC", "logistic"), ("AUC_BOOSTING", "boosting")):
        result.values[name] = validation.auc(model) if validation else None
    if request.model:
        verdict = validation.verdict()[1] if validation else "untested"
        result.files["MODEL"] = storage.dump_model(training.network, result.values["AUC"], verdict)
    if request.bif:
        result.files["BIF"] = storage.to_bif(training.network)
    return result


def _report(pipes: Table, training: Training, feedback: Feedback) -> str:
    from qanat_engine.probability.reports import sections
    from qanat_engine.reporting import Report

    report = Report(tr("Probability of failure: {layer}", layer=pipes.name))
    sections.add_verdict(report, training.validation)
    sections.add_network(report, training.network)
    sections.add_validation(report, training.validation)
    return report.render(feedback)

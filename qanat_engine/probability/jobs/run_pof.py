"""The job behind `qanat:pof`."""

from __future__ import annotations

from qanat_engine.consequence.doubts import still_standing
from qanat_engine.feedback import Feedback
from qanat_engine.inspections.history import optional_years
from qanat_engine.probability import storage
from qanat_engine.probability.factors import Reading, Values
from qanat_engine.probability.outcomes import read_outcomes
from qanat_engine.probability.prediction import given_own_survey, predict, trust_in
from qanat_engine.probability.requests import Learning, Pof
from qanat_engine.probability.training import Settings, Training, train
from qanat_engine.reading.table import Table
from qanat_engine.results import Result


def run(request: Pof, feedback: Feedback) -> Result:
    pipes, year = request.input, Reading.of(request).age_year
    outcomes = read_outcomes(pipes, request.outcome_fields, read_settings(request), request.failed_values)
    training = learn_network(pipes, outcomes, request, feedback.part(0, 0.9))
    training.history.tell(year, feedback)
    result = model_result(training, request, feedback)
    trust = trust_in(training.network, training.verdict, year) & still_standing(pipes)
    trust.announce(feedback)
    result.fields |= trust.fields(len(pipes))
    if request.report:
        from qanat_engine.probability.reports.pof import write_report

        result.files["REPORT"] = write_report(
            pipes, training, result.fields["pof_now"].values, trust, feedback
        )
    return result


def learn_network(pipes: Table, outcomes: Values, request: Learning, feedback: Feedback) -> Training:
    observed = optional_years(pipes, pipes.find("cctv_year"))
    return train(pipes, outcomes, read_settings(request), Reading.of(request), feedback, observed)


def read_settings(request: Learning) -> Settings:
    return Settings(
        request.roles,
        request.factors,
        request.group_field,
        request.inspected_field,
        request.cuts,
        kulkarni_classes=request.kulkarni_classes if request.classes == "kulkarni" else None,
        edges=request.edges,
        learn_edges=request.learn_edges,
        imaginary_pipes=request.smoothing,
        seed=request.seed,
        lined_field=request.lined_field,
        study=request.study_network,
    )


def model_result(training: Training, request: Learning, feedback: Feedback) -> Result:
    """The probability fields, the test's figures and the model's files."""
    network, validation, year = training.network, training.validation, Reading.of(request).age_year
    fields = predict(network, training.values, feedback, year)
    result = Result(fields | given_own_survey(network, training.values, training.history, year))
    for name, model in (("AUC", "network"), ("AUC_LOGISTIC", "logistic"), ("AUC_BOOSTING", "boosting")):
        result.values[name] = validation.auc(model) if validation else None
    if request.model:
        result.files["MODEL"] = storage.dump_model(training.network, result.values["AUC"], training.verdict)
    if request.bif:
        result.files["BIF"] = storage.to_bif(training.network)
    return result

"""The probability side of a sewer's risk: from its record and its factors to what the ranking uses."""

from __future__ import annotations

from dataclasses import dataclass
from typing import cast

import numpy as np

from qanat_engine.condition import storage
from qanat_engine.condition.applying import Assessed
from qanat_engine.condition.jobs.run_condition import learn, read_scale
from qanat_engine.condition.model import Sources
from qanat_engine.condition.validation import Validation
from qanat_engine.errors import InputError
from qanat_engine.feedback import Feedback
from qanat_engine.inspections.codes import DEFECTS
from qanat_engine.inspections.history import History
from qanat_engine.inspections.jobs.run_inspections import observe
from qanat_engine.inspections.requests import CCTV_FIELDS
from qanat_engine.probability.factors import Reading, Values
from qanat_engine.probability.jobs.run_pof import learn_network, model_result, read_settings
from qanat_engine.probability.outcomes import read_outcomes
from qanat_engine.probability.prediction import trust_in
from qanat_engine.probability.structure import FAILED
from qanat_engine.probability.training import NothingToLearn, Training
from qanat_engine.reading.table import Table
from qanat_engine.results import Column, Result
from qanat_engine.sewer_risk.requests import SewerRisk
from qanat_engine.translation import tr
from qanat_engine.trust import Trust


@dataclass(frozen=True)
class Likelihood:
    """There is a `condition` where pipes have grades, and a `network` unless it had nothing to learn.

    `result` holds the fields, figures and files of both.
    """

    result: Result
    network: Training | None
    condition: Assessed | None
    condition_test: Validation | None
    own_cctv: bool
    year: int

    @property
    def by_grades(self) -> Assessed | None:
        """The condition, where the ranking rests on it."""
        return self.condition if self.own_cctv else None

    @property
    def training(self) -> Training:
        """The network, where the ranking rests on it."""
        return cast(Training, self.network)

    @property
    def ranked(self) -> np.ndarray:
        return self.result.fields[
            "pof_wtd" if self.by_grades else "pof_now" if self.own_cctv else "pof"
        ].values

    @property
    def poor(self) -> np.ndarray:
        return self.result.fields["pof_now"].values

    @property
    def seen(self) -> np.ndarray:
        return self.result.fields["cctv_seen"].values

    @property
    def history(self) -> History:
        return self.condition.records.history if self.condition else self.training.history

    @property
    def filmed(self) -> np.ndarray:
        """Whether the pipe that lies there now was filmed."""
        return ~np.isnan(self.history.evidence(self.year, 1).year)

    @property
    def filmed_poor(self) -> np.ndarray:
        return self.filmed & (
            self.history.grade >= (self.condition.model.scale.poor_from if self.condition else 1)
        )

    @property
    def trust(self) -> Trust:
        if self.by_grades:
            return self.by_grades.trust
        return trust_in(self.training.network, self.training.verdict, self.year)


def estimate(request: SewerRisk, feedback: Feedback) -> Likelihood:
    pipes, observed = _with_findings(request, feedback)
    condition, test = _condition(pipes, request, feedback.part(0, 0.4))
    try:
        network = learn_network(pipes, _outcomes(pipes, request, condition), request, feedback.part(0.4, 1))
        result = model_result(network, request, feedback)
    except NothingToLearn as error:
        if not (condition and request.own_cctv) or request.model or request.bif:
            raise
        feedback.warn(f"{error} " + tr("The field pof is left empty. The ranking does not need it."))
        network, empty = None, Column(np.full(len(pipes), np.nan), tr("Probability of failure"), "real")
        result = Result({"pof": empty}, values=dict.fromkeys(("AUC", "AUC_LOGISTIC", "AUC_BOOSTING")))
    if network and not condition:
        network.history.tell(network.year, feedback)
        words = np.array([tr("sound"), tr("with a defect"), None], dtype=object)
        seen = words[np.nan_to_num(network.history.grade, nan=-1).astype(int)]
        result.fields["cctv_seen"] = Column(seen, tr("What the camera saw"), "text")
    result.fields = observed | result.fields | (condition.fields() if condition else {})
    result.values["RPS"] = condition.model.rps if condition else None
    if condition and request.condition_model:
        result.files["CONDITION_MODEL"] = storage.dump_model(condition.model)
    return Likelihood(result, network, condition, test, request.own_cctv, Reading.of(request).age_year)


def _with_findings(request: SewerRisk, feedback: Feedback) -> tuple[Table, dict[str, Column]]:
    """The pipes as the step `inspections` would hand them on, and the fields that it adds."""
    pipes = request.input
    if request.observations is None:
        return pipes, {}
    if any(request.outcome_fields.values()):
        raise InputError(tr("Give either CCTV observations or fields that mark failed pipes, not both."))
    fields = observe(pipes, request, feedback).fields()
    columns = {name: pipes.raw(name) for name in pipes.field_names if name.lower() not in fields}
    columns |= {name: fields[name].values for name in (*DEFECTS, *CCTV_FIELDS)}
    ids, mark = pipes.feature_ids, pipes.decimal_mark
    return Table(pipes.name, columns, feature_ids=ids, feedback=pipes.feedback, decimal_mark=mark), fields


def _condition(
    pipes: Table, request: SewerRisk, feedback: Feedback
) -> tuple[Assessed | None, Validation | None]:
    field = request.grade_field or (None if request.failed_field else pipes.find("str_grade"))
    if not field:
        if request.condition_model:
            feedback.assume(tr("No condition model was saved. It needs CCTV observations or a grade field."))
        return None, None
    fill = request.observations is not None and field.lower() != "str_grade"
    # An importer may deliver an empty grade field beside its observations.
    if fill and not any(pipes.texts(field)):
        field, fill = "str_grade", False
    sources = Sources(field, request.inspected_field, request.lined_field, fill)
    return learn(pipes, request, sources, read_scale(pipes, field, request, feedback), feedback)


def _outcomes(pipes: Table, request: SewerRisk, condition: Assessed | None) -> Values:
    """The network learns the defects where they are known, and otherwise which pipes are poor."""
    if condition and not any(request.outcome_fields.values()) and not all(map(pipes.find, DEFECTS)):
        grade = condition.records.history.grade
        return {FAILED: np.where(np.isnan(grade), np.nan, grade >= condition.model.scale.poor_from)}
    return read_outcomes(pipes, request.outcome_fields, read_settings(request), request.failed_values)

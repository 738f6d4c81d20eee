"""Training and testing a network on a user's layer."""

from __future__ import annotations

import datetime
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from qanat_engine.errors import InputError
from qanat_engine.feedback import Feedback
from qanat_engine.inspections.codes import DEFECTS
from qanat_engine.inspections.history import History, mean_survey_year, optional_texts, optional_years
from qanat_engine.probability.ageing import fit_slopes
from qanat_engine.probability.design import Wishes, choose_design
from qanat_engine.probability.factors import (
    Factor,
    Reading,
    Values,
    age_factor,
    choose_factors,
    laying_years,
    read_groups,
    read_values,
    useful_factors,
)
from qanat_engine.probability.fitting import Fitter
from qanat_engine.probability.network import Network
from qanat_engine.probability.sample import Sample, either
from qanat_engine.probability.scales import parse_cuts
from qanat_engine.probability.structure import FAILED, UPPER_NODES, parse_edges, study_parents
from qanat_engine.probability.validation import FOLDS, Validation, cross_validate
from qanat_engine.reading.table import Table
from qanat_engine.translation import tr

_CALIBRATION_GAP = 0.05


class NothingToLearn(InputError):
    """The pipes do not differ in their outcome, or in any factor."""


@dataclass(frozen=True)
class Settings:
    """The user's choices, as typed. `roles` names the fields of "age", "material", "diameter" and so on.

    `study` asks for the study's edges, and for pipes that age by passing through the classes of age.
    """

    roles: dict[str, str | None] = field(default_factory=dict)
    factors: Sequence[str] = ()
    group_field: str | None = None
    inspected_field: str | None = None
    cuts: str = ""
    kulkarni_classes: int | None = None
    edges: str = ""
    learn_edges: bool = False
    imaginary_pipes: float | None = None
    seed: int = 1
    lined_field: str | None = None
    study: bool = False


@dataclass(frozen=True)
class Training:
    """`values` are the factors of every pipe in `year`, inspected or not."""

    network: Network
    fitter: Fitter
    values: Values
    validation: Validation | None
    history: History
    year: int

    @property
    def verdict(self) -> str:
        """The test's tone, or "untested"."""
        return self.validation.verdict()[1] if self.validation else "untested"


def train(
    pipes: Table,
    outcomes: Values,
    settings: Settings,
    reading: Reading,
    feedback: Feedback,
    inspection_year: np.ndarray | None = None,
) -> Training:
    """`outcomes` holds 1, 0 or NaN per pipe for `failed`, the four defects, or all five."""
    factors = choose_factors(pipes, settings.roles, settings.factors)
    if not factors:
        raise NothingToLearn(tr("Choose at least one factor, such as the laying year or the material."))
    _check_names(factors)
    values, history = _read(pipes, factors, outcomes, settings, reading, feedback, inspection_year)
    age = age_factor(factors)
    then = {**values, age.name: _age_when_filmed(history, feedback)} if age else values
    everything = Sample(factors, then, outcomes, read_groups(pipes, settings.group_field))
    sample = everything.take(np.flatnonzero(~np.isnan(list(outcomes.values())).all(axis=0)))
    _check_outcomes(pipes, sample, feedback)
    sample = _with_useful_factors(pipes, sample, feedback)

    wishes, rng = _wishes(settings, sample), np.random.default_rng(settings.seed)
    feedback.progress(0.05, tr("Training the Bayesian network"))
    fitter = Fitter(sample, choose_design(sample, wishes, rng))
    validation = cross_validate(sample, wishes, rng, feedback.part(0.2, 1))
    _tell_validation(validation, feedback)
    slopes, units = {} if settings.study else fit_slopes(sample), (reading.diameter_unit, reading.depth_unit)
    network = replace(fitter.fit(), year=history.survey_year, slopes=slopes, units=units)
    return Training(
        network, fitter, {name: values[name] for name in sample.values}, validation, history, reading.age_year
    )


def _read(
    pipes: Table,
    factors: list[Factor],
    outcomes: Values,
    settings: Settings,
    reading: Reading,
    feedback: Feedback,
    inspection_year: np.ndarray | None,
) -> tuple[Values, History]:
    """The factors, with ages counted to the year of the results, and each pipe's record."""
    inspected = optional_years(pipes, settings.inspected_field)
    if inspection_year is not None:
        # The observations' own year wins. Within it, the given date is the finer of the two.
        agrees = np.isnan(inspection_year) | (np.floor(inspected) == np.floor(inspection_year))
        inspected = np.where(agrees, inspected, inspection_year)
    failed = outcomes[FAILED] if FAILED in outcomes else either(*outcomes.values())
    year, this_year, age = reading.age_year, datetime.date.today().year, age_factor(factors)
    survey_year = mean_survey_year(inspected[~np.isnan(failed)], year, this_year, feedback)
    # Looking back to before a pipe was laid must not change what is learnt from it.
    values = read_values(pipes, factors, replace(reading, year=max(year, this_year)), feedback)
    laid = laying_years(age, values, max(year, this_year), inspected, survey_year, feedback)
    state = np.where(optional_texts(pipes, "cctv_state") == "assumed", "assumed", "complete")
    history = History(
        failed, state, inspected, laid, optional_years(pipes, settings.lined_field), survey_year
    )
    return {**values, age.name: year - laid} if age else values, history


def _age_when_filmed(history: History, feedback: Feedback) -> np.ndarray:
    ages = history.age_when_filmed
    if not np.isnan(history.inspected).all():
        feedback.assume(tr("The network learns from each pipe's age at its inspection."))
    return np.where(ages < 0, np.nan, ages)


def _check_names(factors: list[Factor]) -> None:
    uses = Counter([*DEFECTS, *UPPER_NODES, *(factor.name.lower() for factor in factors)])
    for factor in reversed(factors):
        if uses[factor.name.lower()] > 1:
            raise InputError(
                tr(
                    "Field “{field}” cannot be a factor, because the network already has a node “{name}”. "
                    "Leave it out, or rename it.",
                    field=factor.field,
                    name=factor.name,
                )
            )


def _check_outcomes(pipes: Table, sample: Sample, feedback: Feedback) -> None:
    counts = {"failed": (sample.failed == 1).sum(), "sound": (sample.failed == 0).sum()}
    if not all(counts.values()):
        raise NothingToLearn(
            tr(
                "Layer “{layer}” has {failed} failed and {sound} sound inspected pipes, and the network "
                "needs both. If all failed, set a minimum severity, or take uninspected pipes as sound.",
                layer=pipes.name,
                **counts,
            )
        )
    feedback.assume(
        tr(
            "The network learnt from {failed} failed and {sound} sound pipes. {others} uninspected pipes are "
            "predicted only.",
            others=len(pipes) - len(sample),
            **counts,
        )
    )


def _with_useful_factors(pipes: Table, sample: Sample, feedback: Feedback) -> Sample:
    useful = useful_factors(pipes, sample.factors, sample.values, feedback)
    if not useful:
        raise NothingToLearn(
            tr(
                "Layer “{layer}”: no factor differs between the inspected pipes. Choose others.",
                layer=pipes.name,
            )
        )
    kept = {factor.name: sample.values[factor.name] for factor in useful}
    return Sample(useful, kept, sample.outcomes, sample.groups)


def _wishes(settings: Settings, sample: Sample) -> Wishes:
    if settings.edges.strip() and settings.learn_edges:
        raise InputError(tr("Either type the edges or have them learnt, not both."))
    parents = study_parents(sample.factors, sample.targets) if settings.study else None
    if settings.edges.strip():
        parents = parse_edges(settings.edges, sample.factors, sample.targets)
    return Wishes(
        parse_cuts(settings.cuts, [factor.name for factor in sample.factors if factor.kind != "text"]),
        settings.kulkarni_classes,
        parents,
        settings.learn_edges,
        settings.imaginary_pipes,
    )


def _tell_validation(validation: Validation | None, feedback: Feedback) -> None:
    if validation is None:
        feedback.warn(
            tr(
                "The model is untested: testing needs at least {count} failed and {count} sound pipes, in "
                "different groups. Do not rely on its probabilities.",
                count=FOLDS,
            )
        )
        return
    text, tone = validation.verdict()
    (feedback.info if tone == "good" else feedback.warn)(text)
    feedback.info(
        tr(
            "On the same folds, logistic regression has an AUC of {logistic:.3f} and boosting "
            "{boosting:.3f}.",
            logistic=validation.auc("logistic"),
            boosting=validation.auc("boosting"),
        )
    )
    predicted, observed = validation.predictions["network"].mean(), validation.failed.mean()
    if abs(predicted - observed) > _CALIBRATION_GAP:
        feedback.warn(
            tr(
                "The network predicts {predicted:.0%} failures where {observed:.0%} were seen. Defects that "
                "occur together cause this: have the edges learnt.",
                predicted=predicted,
                observed=observed,
            )
        )

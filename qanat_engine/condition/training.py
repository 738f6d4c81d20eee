"""Training and testing a condition model on a user's layer."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from qanat_engine.condition.level import Graded, fit_level
from qanat_engine.condition.model import ConditionModel, Sources
from qanat_engine.condition.records import Records, read_records
from qanat_engine.condition.validation import Validation, cross_validate
from qanat_engine.errors import InputError
from qanat_engine.feedback import Feedback
from qanat_engine.inspections.grades import GradeScale
from qanat_engine.probability.factors import Factor, Reading, read_groups, useful_factors
from qanat_engine.reading.table import Table, fold
from qanat_engine.translation import tr

# More inspections than this no longer improve the model, so a random sample of them is used.
MOST_INSPECTIONS = 30_000


@dataclass(frozen=True)
class Trained:
    model: ConditionModel
    records: Records
    validation: Validation | None


def train_condition(
    pipes: Table,
    sources: Sources,
    scale: GradeScale,
    factors: list[Factor],
    reading: Reading,
    feedback: Feedback,
    group_field: str | None = None,
    seed: int = 1,
) -> Trained:
    if any(fold(factor.field) == fold(sources.grade) for factor in factors):
        raise InputError(
            tr("“{field}” is what is to be predicted, so it cannot also be a factor.", field=sources.grade)
        )
    records = read_records(pipes, sources, scale, factors, reading, feedback)
    history = records.history
    # An unfinished survey tells enough only when it already shows a poor pipe.
    known = np.where(history.state == "partial", history.grade >= scale.poor_from, ~np.isnan(history.grade))
    rows = np.flatnonzero(known & ~history.relaid_since)
    _tell_count(pipes, sources, len(rows), feedback)
    rows = np.sort(np.random.default_rng(seed).permutation(rows)[:MOST_INSPECTIONS])

    ages = np.where(history.age_when_filmed < 0, np.nan, history.age_when_filmed)
    values = {name: cells[rows] for name, cells in records.aged(ages).items()}
    factors = useful_factors(pipes, factors, values, feedback)
    sample = Graded(
        {factor.name: values[factor.name] for factor in factors},
        history.grade[rows].astype(int),
        history.filmed[rows] - history.survey_year,
        read_groups(pipes, group_field)[rows],
        len(scale),
        next((factor.name for factor in factors if factor.name == records.age), None),
        next((factor.name for factor in factors if factor.role == "material"), None),
    )
    validation = cross_validate(sample, seed, feedback.part(0.05, 0.8))
    feedback.progress(0.8, tr("Training the condition model"))
    level = fit_level(sample, seed)
    if validation:
        level = replace(level, blend=validation.blend)
        _tell_accuracy(validation, feedback)
    model = ConditionModel(
        scale,
        sources,
        [factor for factor in factors if factor.name in {one.name for one in level.coded}],
        level,
        history.survey_year,
        reading.diameter_unit,
        reading.depth_unit,
        validation.level if validation else "untested",
        validation.rps() if validation else None,
    )
    return Trained(model, records, validation)


def _tell_count(pipes: Table, sources: Sources, count: int, feedback: Feedback) -> None:
    if not count:
        raise InputError(
            tr(
                "Layer “{layer}”, field “{field}”: no pipe has a grade to learn from. Choose the field that "
                "holds the grades, and check that pipes were inspected after they were laid.",
                layer=pipes.name,
                field=sources.grade,
            )
        )
    feedback.assume(
        tr(
            "The condition model learnt from {count} of the {total} pipes. If only suspect pipes were "
            "filmed, it is too gloomy about the others.",
            count=min(count, MOST_INSPECTIONS),
            total=len(pipes),
        )
    )


def _tell_accuracy(validation: Validation, feedback: Feedback) -> None:
    feedback.info(
        tr(
            "On pipes that it has not seen, the condition model has a ranked probability score of {ours:.3f} "
            "(lower is better). A cumulative logit has {logit:.3f}, boosting {boosting:.3f} and the "
            "network's average {shares:.3f}.",
            ours=validation.rps(),
            **{model: validation.rps(model) for model in ("logit", "boosting", "shares")},
        )
    )

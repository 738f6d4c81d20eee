"""Criteria's weights: from judgements, from a table, or the study's."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from qanat_engine.consequence import ahp
from qanat_engine.consequence import judgement_sheets as sheets
from qanat_engine.consequence.judgements import read_matrices
from qanat_engine.consequence.titles import listed
from qanat_engine.errors import InputError
from qanat_engine.feedback import Feedback
from qanat_engine.reading.table import Table, fold
from qanat_engine.translation import tr


@dataclass(frozen=True)
class Weighting:
    """Weights by criterion, adding up to 1. Only pairwise judgements have a ratio and a worst one."""

    weights: dict[str, float]
    consistency_ratio: float | None = None
    worst_judgement: str = ""
    of_the_study: bool = False


def choose_weights(matrix: Table | None, weights: Table | None, feedback: Feedback) -> Weighting:
    if matrix is not None and weights is not None:
        raise InputError(tr("Give either pairwise judgements or a table of weights, not both."))
    return from_judgements(matrix, feedback) if weights is None else from_table(weights)


def from_judgements(table: Table | None, feedback: Feedback) -> Weighting:
    """AHP weights; the study's when there is no table."""
    if table is None:
        feedback.assume(tr("The weights are those of the Tehran study. Your utility may judge otherwise."))
        return replace(_weigh(*ahp.study_matrix()), of_the_study=True)
    names, matrices = read_matrices(table)
    by_expert = {expert: matrix.tolist() for expert, matrix in matrices.items()}
    combined = _weigh(names, ahp.geometric_mean(list(by_expert.values())))
    checked = {tr("The judgements"): combined}
    if len(matrices) > 1:
        feedback.assume(
            tr("The judgements of {count} experts were combined by geometric mean.", count=len(matrices))
        )
        for expert, matrix in by_expert.items():
            checked[tr("The judgements of expert {expert}", expert=expert)] = _weigh(names, matrix)
    for whose, weighting in checked.items():
        if (weighting.consistency_ratio or 0) >= ahp.ACCEPTABLE_RATIO:
            feedback.warn(
                tr(
                    "{whose} are inconsistent: the consistency ratio is {ratio:.3f} and should be under "
                    "0.1. {worst}",
                    whose=whose,
                    ratio=weighting.consistency_ratio,
                    worst=weighting.worst_judgement,
                )
            )
    return combined


def from_table(table: Table) -> Weighting:
    weights: dict[str, float] = {}
    labels = sheets.label_field(table)
    table = sheets.without_result_rows(table, labels, is_matrix=False)
    field = sheets.weight_field(table, labels)
    for row, (name, weight) in enumerate(zip(table.texts(labels), table.numbers(field))):
        if name is None and np.isnan(weight):
            continue
        if name is None or fold(name) in map(fold, weights):
            place = table.where(row, labels)
            raise InputError(tr("{place}: the criterion is empty or repeated. Name each once.", place=place))
        if not 0 <= weight < np.inf:
            raise InputError(tr("{place}: give a weight of zero or more.", place=table.where(row, field)))
        weights[name] = float(weight)
    total = sum(weights.values())
    if not total:
        raise InputError(tr("Layer “{layer}” has no weight above zero. Add one.", layer=table.name))
    if abs(total - 1) > 0.005:
        table.feedback.assume(tr("The weights add up to {total:g} and were scaled to 1.", total=total))
    return Weighting({name: weight / total for name, weight in weights.items()})


def _weigh(names: list[str], matrix: ahp.Matrix) -> Weighting:
    result, worst = ahp.priorities(matrix), ""
    if result.worst:
        i, j = result.worst
        worst = tr(
            "The most inconsistent judgement is “{first}” against “{second}”: it is {given}, while the "
            "weights imply about {implied}.",
            first=listed([names[i]]),
            second=listed([names[j]]),
            given=ahp.as_fraction(matrix[i][j]),
            implied=ahp.as_fraction(result.weights[i] / result.weights[j]),
        )
    return Weighting(dict(zip(names, result.weights)), result.consistency_ratio, worst)

"""How far each pipe's rank could move."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Literal

import numpy as np

from qanat_engine.consequence.scoring import Consequence
from qanat_engine.feedback import Feedback
from qanat_engine.probability.ageing import aged
from qanat_engine.probability.factors import age_factor
from qanat_engine.probability.prediction import at_survey
from qanat_engine.probability.training import Training
from qanat_engine.risk.assessment import Assessment
from qanat_engine.sewer_risk.likelihood import Likelihood
from qanat_engine.translation import tr

_COVERAGE = 0.9
_SIDES: tuple[Literal["left", "right"], ...] = ("left", "right")


def possible_ranks(
    likelihood: Likelihood,
    consequence: Consequence,
    assessment: Assessment,
    draws: int,
    weight_spread: float,
    rng: np.random.Generator,
    feedback: Feedback,
) -> tuple[np.ndarray, np.ndarray]:
    """The best and worst rank in the middle 90% of the draws, widened to hold the pipe's own rank.

    Each draw varies the weights, and asks where each pipe would rank if it alone were filmed today.
    """
    if not likelihood.own_cctv:
        return rank_ranges(likelihood.training, consequence, assessment, draws, weight_spread, rng, feedback)
    if condition := likelihood.by_grades:
        no_worse, scores = condition.chances.cumsum(axis=1)[:, :-1], np.array(condition.model.scale.scores)
    else:
        no_worse, scores = 1 - likelihood.poor[:, None], np.array([0.0, 1.0])

    def urgency(pof: np.ndarray, cof: np.ndarray) -> np.ndarray:
        # The product orders equal risks, as it does in the ranking.
        return np.round(assessment.method.risk(pof, cof) + 1e-4 * pof * cof, 12)

    def draw(index: int) -> tuple[np.ndarray, np.ndarray]:
        cof = _varied(consequence, weight_spread, rng)
        # All pipes share the draw's luck, so that twins get the same range.
        grade = (no_worse < (index + 0.5) / draws).sum(axis=1)
        expected, filmed = urgency(assessment.pof, cof), urgency(scores[grade], cof)
        falling, order = np.sort(-expected), np.argsort(-filmed)
        first, last = np.empty((2, len(cof)))
        first[order], last[order] = (np.searchsorted(falling, -filmed[order], side) for side in _SIDES)
        return 1 + first - (expected > filmed), 1 + last - (expected >= filmed)

    return _middle(draw, draws, assessment, feedback)


def rank_ranges(
    training: Training,
    consequence: Consequence,
    assessment: Assessment,
    draws: int,
    weight_spread: float,
    rng: np.random.Generator,
    feedback: Feedback,
) -> tuple[np.ndarray, np.ndarray]:
    """The same for a ranking by the network alone.

    Each draw refits the network on reweighted inspections (the Bayesian bootstrap, by group).
    """
    _, group = np.unique(training.fitter.sample.groups, return_inverse=True)
    trained = training.network
    values, years = at_survey(trained, training.values, training.year)
    # Pipes of one kind and, unless they age by a slope, of one age need asking about only once.
    age = age_factor(trained.factors)
    ages = np.nan_to_num(values[age.name]) if age and not trained.slopes else np.zeros(len(years))
    kinds = np.column_stack([trained.states(values), years, ages])
    _, first, kind = np.unique(kinds, axis=0, return_index=True, return_inverse=True)
    values = {name: cells[first] for name, cells in values.items()}

    def draw(index: int) -> tuple[np.ndarray, np.ndarray]:
        network = replace(
            training.fitter.fit(rng.exponential(size=group.max() + 1)[group]), slopes=trained.slopes
        )
        pof = aged(network, values, years[first])[kind.ravel()]
        ranks = assessment.method.ranks(pof, _varied(consequence, weight_spread, rng))
        return ranks, _last_of_ties(ranks)

    return _middle(draw, draws, assessment, feedback)


def _varied(consequence: Consequence, spread: float, rng: np.random.Generator) -> np.ndarray:
    """The consequence with each weight multiplied by a log-normal factor."""
    weights = consequence.weights * rng.lognormal(0, spread, len(consequence.weights))
    return consequence.weighted(weights / weights.sum())


def _middle(
    draw: Callable[[int], tuple[np.ndarray, np.ndarray]],
    draws: int,
    assessment: Assessment,
    feedback: Feedback,
) -> tuple[np.ndarray, np.ndarray]:
    # Only the tails matter, so the other ranks are not kept.
    tail = int(round(draws * (1 - _COVERAGE) / 2)) + 1
    best, worst = np.full((2, tail, len(assessment.rank)), np.inf, dtype=np.float32)
    for index in range(draws):
        feedback.progress(index / draws, tr("Testing how firm the ranks are"))
        first, last = draw(index)
        _keep_smallest(best, first)
        _keep_smallest(worst, -last)
    return np.minimum(best[-1], assessment.rank), np.maximum(-worst[-1], assessment.rank)


def _last_of_ties(ranks: np.ndarray) -> np.ndarray:
    """Three pipes that share rank 1 could each be third."""
    slots = np.nan_to_num(ranks).astype(int)
    return ranks + np.bincount(slots)[slots] - 1


def _keep_smallest(kept: np.ndarray, new: np.ndarray) -> None:
    """Insert `new` into each column of `kept`, which is sorted, and drop the largest."""
    for row in kept:
        row[:], new = np.minimum(row, new), np.maximum(row, new)

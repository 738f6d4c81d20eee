"""How well the model grades pipes that it has not seen, beside two standard models."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.special import expit

from qanat_engine.condition.coding import code_factors, columns
from qanat_engine.condition.level import USUAL_BLEND, Graded, fit_level
from qanat_engine.condition.ordinal import fit_ordinal
from qanat_engine.feedback import Feedback
from qanat_engine.translation import tr

FOLDS = 5
_FEWEST = 20
# These match an AUC of about 0.6 and 0.7, where the network's verdicts change.
_CHANCE_SKILL, _WEAK_SKILL = 0.025, 0.1
_BLENDS = np.array([shares for shares in product(range(11), repeat=3) if sum(shares) == 10]) / 10
_BLEND_RIDGE = 3.0  # A small survey keeps the usual blend, because its own best is mostly noise.


@dataclass(frozen=True)
class Validation:
    """Out-of-fold chances of each grade or a better one, and what was seen (`no_worse`).

    The models are "qanat", "logit", "boosting" and "shares". `blend` is the best on all folds together.
    """

    no_worse: np.ndarray
    groups: np.ndarray
    predictions: dict[str, np.ndarray]
    blend: tuple[float, ...]

    def rps(self, model: str = "qanat") -> float:
        """The ranked probability score: the mean squared error of those chances."""
        return float(self._errors(model).mean())

    @property
    def skill(self) -> float:
        """The share by which the error is less than that of giving every pipe the network's shares."""
        return 1 - self.rps() / self.rps("shares")

    @property
    def level(self) -> str:
        _, group = np.unique(self.groups, return_inverse=True)
        gains = np.bincount(group, self._errors("shares") - self._errors("qanat"))
        if self.skill < _CHANCE_SKILL or gains.mean() <= 1.96 * gains.std() / np.sqrt(len(gains)):
            return "none"
        return "weak" if self.skill < _WEAK_SKILL else "good"

    def _errors(self, model: str) -> np.ndarray:
        return ((self.predictions[model] - self.no_worse) ** 2).mean(axis=1)


def cross_validate(sample: Graded, seed: int, feedback: Feedback) -> Validation | None:
    """Five folds, each blended as the other four advise. None if there are too few pipes."""
    _, group = np.unique(sample.groups, return_inverse=True)
    commonest = np.bincount(sample.grades).max()
    if group.max() + 1 < _FEWEST or len(sample) - commonest < FOLDS:
        return None
    folds, seen = np.random.default_rng(seed).permutation(group.max() + 1)[group] % FOLDS, sample.no_worse
    opinions = np.empty((len(USUAL_BLEND), *seen.shape))
    predictions = {model: np.empty(seen.shape) for model in ("qanat", "logit", "shares")}
    for fold in range(FOLDS):
        feedback.progress(fold / FOLDS, tr("Testing the model on pipes that it has not seen"))
        held = folds == fold
        training, test = sample.take(~held), sample.take(held)
        opinions[:, held] = fit_level(training, seed).opinions(test.at_survey, len(test), test.later)
        predictions["logit"][held] = _plain_logit(training, test)
        predictions["shares"][held] = training.no_worse.mean(axis=0)
    for fold in range(FOLDS):
        held = folds == fold
        blend = _best_blend(opinions[:, ~held], seen[~held])
        predictions["qanat"][held] = np.tensordot(blend, opinions[:, held], axes=1)
    return Validation(
        seen, sample.groups, {**predictions, "boosting": opinions[2]}, _best_blend(opinions, seen)
    )


def _best_blend(opinions: np.ndarray, seen: np.ndarray) -> tuple[float, ...]:
    errors = (opinions - seen).reshape(len(opinions), -1)
    losses = ((_BLENDS @ (errors @ errors.T)) * _BLENDS).sum(axis=1) / seen.shape[1]
    return tuple(
        _BLENDS[np.argmin(losses + _BLEND_RIDGE * ((_BLENDS - USUAL_BLEND) ** 2).sum(axis=1))].tolist()
    )


def _plain_logit(training: Graded, test: Graded) -> np.ndarray:
    coded = code_factors(training.values, training.age)
    design = columns(coded, training.values, "straight", len(training))
    line, _ = fit_ordinal(design, training.grades, training.grade_count, np.ones(design.shape[1]))
    return expit(line.log_odds(columns(coded, test.values, "straight", len(test))))

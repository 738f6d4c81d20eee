"""Choosing a method by how well it foretells the last recorded years from the earlier ones."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from qanat_engine.feedback import Feedback
from qanat_engine.mains.ageing import fit_ageing
from qanat_engine.mains.forecast import MODELS, Forecaster, Options
from qanat_engine.mains.network import History, Mains
from qanat_engine.mains.new_main import NewMain
from qanat_engine.mains.projection import Projection
from qanat_engine.mains.scoring import capture, deviance
from qanat_engine.mains.training import Training, prepare
from qanat_engine.translation import tr

FEWEST_BREAKS = 10
_FEWEST_MAINS = 3


@dataclass(frozen=True)
class BackTest:
    """Forecasts for the `later` years, made from the `earlier` ones, for the mains watched in both.

    `rates` holds each method's forecast for those years, and `drift` each main's factor in each of them.
    """

    mains: Mains
    earlier: History
    later: History
    forecaster: Forecaster
    drift: np.ndarray
    rates: dict[str, np.ndarray]
    projection: Projection

    @property
    def observed(self) -> np.ndarray:
        return self.later.breaks.sum(axis=1)

    def expected(self, method: str) -> np.ndarray:
        return self.rates[method] * self.mains.km * (self.later.watched * self.drift).sum(axis=1)

    def expected_by_year(self, method: str) -> np.ndarray:
        return (self.rates[method] * self.mains.km) @ (self.later.watched * self.drift)

    def deviance(self, method: str) -> float:
        return deviance(self.observed, self.expected(method))

    def ranking(self) -> list[str]:
        """The single methods, best first."""
        return sorted(self.forecaster.members, key=self.deviance)

    def simple_scores(self) -> dict[str, np.ndarray]:
        """The rankings that need no model."""
        scores = {"past breaks": self.earlier.breaks.sum(axis=1) / self.mains.km}
        laid = self.mains.laid
        if not np.isnan(laid).all():
            scores["age"] = -np.where(np.isnan(laid), np.nanmedian(laid), laid)
        return scores

    def capture(self, scores: np.ndarray, length_shares: np.ndarray) -> np.ndarray:
        return capture(scores, self.mains.km, self.observed, length_shares)


@dataclass(frozen=True)
class Fit:
    """The final forecaster, the `method` that it follows, and what it was chosen and trained on."""

    forecaster: Forecaster
    method: str
    training: Training
    back_test: BackTest | None


def fit_forecaster(mains: Mains, history: History, options: Options, feedback: Feedback) -> Fit:
    """Back-test the candidates, then fit the chosen method on all the years."""
    training = prepare(mains, history)
    candidates = [options.method] if options.method in MODELS else list(MODELS)
    test = back_test(training.mains, training.history, candidates, options, feedback.part(0, 0.6))
    method = options.method
    if method == "best":
        method = min(test.rates, key=test.deviance) if test else "regression"
    members = [method]
    if method == "blend":
        members = test.ranking()[:2] if test else ["regression", "boosting"]
    if test is None:
        feedback.warn(
            tr(
                "The forecast is untested. A back-test needs at least 3 years of records, with {count} "
                "breaks or more in both the earlier and the later years.",
                count=FEWEST_BREAKS,
            )
        )
    forecaster = Forecaster.fit(training, members, options, feedback.part(0.6, 1))
    rates = np.mean(list(_member_rates(forecaster, training).values()), axis=0)
    projection = _course(training).levelled(training.mains, training.coded, training.history, rates)
    forecaster = replace(forecaster, projection=projection, new_main=NewMain.fit(training, projection))
    return Fit(forecaster, method, training, test)


def _member_rates(forecaster: Forecaster, training: Training) -> dict[str, np.ndarray]:
    return {
        name: model.rates(training.coded, model.remember(training.record))
        for name, model in forecaster.members.items()
    }


def _course(training: Training) -> Projection:
    return Projection.fit(
        fit_ageing(training), training.mains, training.coded, training.history, training.plain_rates
    )


def back_test(
    mains: Mains, history: History, methods: list[str], options: Options, feedback: Feedback
) -> BackTest | None:
    """Hold out the last `horizon` recorded years, at most a third. None if the records are too thin."""
    recorded = np.flatnonzero(history.watched.any(axis=0))
    held_out = min(options.horizon, len(recorded) // 3)
    if held_out == 0:
        return None
    split = int(recorded[-held_out])
    known = np.flatnonzero(history.watched[:, :split].any(axis=1))
    mains, history = mains.take(known), history.take(known)
    earlier, later = history.first(split), history.after(split)
    rows = np.flatnonzero(later.ever_watched)
    if len(rows) < _FEWEST_MAINS or min(earlier.breaks.sum(), later.breaks.sum()) < FEWEST_BREAKS:
        return None
    training = prepare(mains, earlier)
    forecaster, course = Forecaster.fit(training, methods, options, feedback), _course(training)
    classes = course.ageing.classes(training.coded[rows])
    growth = course.growth(mains.laid[rows], classes, np.arange(later.years) + 0.5).T
    mean_growth = growth.mean(axis=1)
    rates = {
        name: own[rows] * mean_growth * course.levelled(mains, training.coded, earlier, own).factor
        for name, own in _member_rates(forecaster, training).items()
    }
    drift = growth / mean_growth[:, None]
    test = BackTest(mains.take(rows), earlier.take(rows), later.take(rows), forecaster, drift, rates, course)
    if len(methods) > 1:
        rates["blend"] = np.mean([rates[name] for name in test.ranking()[:2]], axis=0)
    return test

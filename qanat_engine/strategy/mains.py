"""Water mains in a strategy. Their level is the breaks of one year."""

from __future__ import annotations

import datetime
from dataclasses import dataclass

import numpy as np

from qanat_engine.errors import InputError
from qanat_engine.feedback import Feedback
from qanat_engine.mains.applying import Applied
from qanat_engine.mains.future import Future
from qanat_engine.mains.inventory import MainFields
from qanat_engine.mains.new_main import tell_of_new_mains
from qanat_engine.mains.record_years import year_start
from qanat_engine.mains.saved_model import SavedModel
from qanat_engine.strategy.network import Network
from qanat_engine.strategy.requests import Strategy
from qanat_engine.strategy.simulation import Decay, Work
from qanat_engine.translation import tr

_LONGEST_WAIT_YEARS = 50
_STALE_YEARS = 2


@dataclass(frozen=True)
class MainsAgeing:
    """Spending starts `wait` years after the forecast does."""

    future: Future
    wait: int = 0

    def decay(self, years: int, pace: int) -> Decay:
        kept = self.future.kept(self.wait + np.arange(years + 1), pace)
        relaid = self.future.relaid(np.arange(years), pace)
        kept *= self.future.mains.km
        relaid *= self.future.mains.km
        return Decay(kept, relaid)

    def chance(self, decay: Decay, works: list[Work]) -> np.ndarray:
        """None to add: a count's own variance follows from its mean."""
        return np.zeros(decay.years)

    def limits(self, slow: np.ndarray, level: np.ndarray, fast: np.ndarray, chance: np.ndarray) -> np.ndarray:
        times = self.wait + np.arange(len(level)) + 0.5
        return np.array(self.future.projection.yearly_range(slow, level, fast, times))


def read_mains(request: Strategy, feedback: Feedback) -> Network:
    given = MainFields(length=request.length_field, length_unit=request.length_unit)
    applied = Applied.read(SavedModel.load(request.model), request.input, given)
    rows = np.flatnonzero(applied.mains.in_service)
    future = applied.future(feedback).take(rows)
    tell_of_new_mains(applied.model.forecaster.new_main, feedback)
    first = int(future.projection.start)
    wait = 0 if request.start_year is None else int(year_start(request.start_year)) - first
    if not 0 <= wait <= _LONGEST_WAIT_YEARS:
        raise InputError(
            tr(
                "The first year of spending must lie between {first} and {last}, since the forecast starts "
                "in {first}.",
                first=first,
                last=first + _LONGEST_WAIT_YEARS,
            )
        )
    if request.start_year is None and first + _STALE_YEARS <= datetime.date.today().year:
        feedback.warn(
            tr(
                "The forecast starts in {year}, and so does the spending. Add the newer breaks, or type a "
                "later first year of spending.",
                year=first,
            )
        )
    return Network(
        "mains", MainsAgeing(future, wait), rows, future.mains.km, request.start_year or first, applied.trust
    )

"""Each main's break rate in the years ahead, left as it is or laid again."""

from __future__ import annotations

from dataclasses import dataclass
from typing import cast

import numpy as np

from qanat_engine.mains.forecast import Forecaster
from qanat_engine.mains.network import Mains
from qanat_engine.mains.new_main import NewMain
from qanat_engine.mains.projection import MIDDLE, Projection


@dataclass(frozen=True)
class Future:
    """`now` and `new` are breaks per km in the first year, of each main and of a new one in its place.

    Both are NaN for retired mains. `classes` and `new_classes` say which ageing curve each follows.
    """

    mains: Mains
    projection: Projection
    now: np.ndarray
    new: np.ndarray
    classes: np.ndarray
    new_classes: np.ndarray

    @classmethod
    def of(cls, forecaster: Forecaster, mains: Mains, coded: np.ndarray, rates: np.ndarray) -> Future:
        """From the method's `rates`, which are not yet brought to the level of recent years."""
        projection, new_main = cast(Projection, forecaster.projection), cast(NewMain, forecaster.new_main)
        classes = projection.ageing.classes(coded)
        now = rates * projection.factor * projection.growth(mains.laid, classes, np.array([0.5]))[0]
        now, new = (
            np.where(mains.in_service, part, np.nan) for part in (now, new_main.rates(coded, projection))
        )
        return cls(mains, projection, now, new, classes, projection.ageing.classes(new_main.relaid(coded)))

    def take(self, rows: np.ndarray) -> Future:
        parts = (self.now, self.new, self.classes, self.new_classes)
        return Future(self.mains.take(rows), self.projection, *(part[rows] for part in parts))

    def kept(self, years: np.ndarray, side: int = MIDDLE) -> np.ndarray:
        """Breaks per km in each of these years, the first being 0. A row per year."""
        cohort = np.nan_to_num(self.mains.laid) + 1e4 * self.classes
        _, cohorts, member = np.unique(cohort, return_index=True, return_inverse=True)
        laid, classes = self.mains.laid[cohorts], self.classes[cohorts]
        growth = self.projection.growth(laid, classes, years + 0.5, side)
        rates = (growth / self.projection.growth(laid, classes, np.array([0.5]))).take(member, axis=1)
        rates *= self.now
        return rates

    def relaid(self, years: np.ndarray, side: int = MIDDLE) -> np.ndarray:
        """The same for a new main in each of these years of its life."""
        classes = np.arange(len(self.projection.ageing.slopes))
        worn = self.projection.worn(np.full(len(classes), 0.5), classes, years, side)
        rates = worn.take(self.new_classes, axis=1)
        rates *= self.new
        return rates

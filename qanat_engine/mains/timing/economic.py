"""Each main's economic year: the first in which keeping it costs more than replacing it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from qanat_engine.feedback import Feedback
from qanat_engine.mains.future import Future
from qanat_engine.translation import tr

REACH_YEARS = 100
NEVER = "not within 100 years"
_YEARS_AT_ONCE = 20
_SHORT_KM = 0.01


@dataclass(frozen=True)
class Economics:
    """The cost of a break, and the yearly rate (such as 0.03) and years over which a new main is paid for."""

    break_cost: float
    rate: float
    life: float

    @property
    def annuity(self) -> float:
        """The yearly payment for each unit of cost."""
        return self.rate / (1 - (1 + self.rate) ** -self.life) if self.rate else 1 / self.life


@dataclass(frozen=True)
class EconomicYears:
    """Per main: the `waits` in years from the forecast's first (NaN if retired, or not within reach), the
    `costs` of replacing it, and the money that replacing it `saves` on breaks in that first year."""

    future: Future
    economics: Economics
    costs: np.ndarray
    saves: np.ndarray
    waits: np.ndarray

    @classmethod
    def find(cls, future: Future, costs: np.ndarray, economics: Economics) -> EconomicYears:
        per_rate, waits = future.mains.km * economics.break_cost, np.full(len(costs), np.nan)
        for first in range(0, REACH_YEARS, _YEARS_AT_ONCE):
            saved = (future.kept(first + np.arange(_YEARS_AT_ONCE)) - future.new) * per_rate
            pays = saved > costs * economics.annuity
            waits = np.fmin(waits, np.where(pays.any(axis=0), first + pays.argmax(axis=0), np.nan))
        return cls(future, economics, costs, (future.now - future.new) * per_rate, waits)

    def tell(self, feedback: Feedback) -> None:
        economics, due = self.economics, self.waits == 0
        feedback.assume(
            tr(
                "A break costs {amount:,.0f} with its water and damage. A new main is paid for over "
                "{years:g} years at {rate:.1%}, which is {annuity:.2%} of its cost a year.",
                amount=economics.break_cost,
                years=economics.life,
                rate=economics.rate,
                annuity=economics.annuity,
            )
        )
        short = int((self.future.mains.km[due] < _SHORT_KM).sum())
        if short > 0.1 * due.sum():
            feedback.warn(
                tr(
                    "{count} of the {total} mains that are due are under 10 m long. Priced by the metre, "
                    "they look cheaper than a real job: let a renewal plan join them into projects.",
                    count=short,
                    total=int(due.sum()),
                )
            )

    @property
    def first_year(self) -> int:
        """Gregorian, like the other years that are written on mains."""
        return int(self.future.projection.start)

    @property
    def notes(self) -> np.ndarray:
        cases = {
            "retired": ~self.future.mains.in_service,
            NEVER: np.isnan(self.waits),
            "due": self.waits == 0,
        }
        return np.select(list(cases.values()), list(cases), "ok").astype(object)

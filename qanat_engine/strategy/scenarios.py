"""A network's course under each budget, with its range."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from qanat_engine.feedback import Feedback
from qanat_engine.strategy.simulation import Decay, Work, levels, schedule, steady_budget, yearly_amounts
from qanat_engine.translation import tr

_SLOW, _FAST = -1, 1
_AROUND_STEADY = (0.5, 1.0, 2.0)
# Shares of the cost of renewing everything, for when there is no steady budget to go by.
_OF_VALUE = (0.005, 0.01, 0.02)


class Ageing(Protocol):
    """How the pipes of one kind of network get worse."""

    def decay(self, years: int, pace: int) -> Decay:
        """`pace` is -1 for slow ageing, 0 for the likeliest and 1 for fast."""

    def chance(self, decay: Decay, works: list[Work]) -> np.ndarray:
        """The variance of each year's level that is left when the pipes' chances are known."""

    def limits(self, slow: np.ndarray, level: np.ndarray, fast: np.ndarray, chance: np.ndarray) -> np.ndarray:
        """Two rows, between which nine outcomes in ten lie."""


@dataclass(frozen=True)
class Scenario:
    """One entry per year. `first_km` is the length of each pipe renewed in the first ten of them."""

    budget: float
    spent: np.ndarray
    renewed_km: np.ndarray
    level: np.ndarray
    low: np.ndarray
    high: np.ndarray
    first_km: np.ndarray


@dataclass(frozen=True)
class Comparison:
    """`asked` starts with doing nothing. `steady_range` holds the budgets for slow and for fast ageing."""

    asked: list[Scenario]
    steady: Scenario | None
    steady_range: tuple[float | None, float | None]


def compare(
    ageing: Ageing,
    km: np.ndarray,
    costs: np.ndarray,
    budgets: Sequence[float],
    years: int,
    feedback: Feedback,
) -> Comparison:
    """With no `budgets`, some around the steady one. A range follows the same work under other ageing."""
    feedback.progress(0, tr("Finding the steady budget"))
    decay = ageing.decay(years, 0)
    steady = steady_budget(decay, costs)
    if not budgets:
        around = [steady * share for share in _AROUND_STEADY] if steady else []
        budgets = around or [float(f"{costs.sum() * share:.2g}") for share in _OF_VALUE]
    asked = sorted({0.0, *budgets})
    plans, middles, chances = {}, {}, {}
    for done, budget in enumerate(sorted({*asked, steady or 0.0})):
        feedback.progress(0.3 + 0.2 * done / len(asked), tr("Following each budget"))
        works = plans[budget] = schedule(decay, costs, budget)
        middles[budget], chances[budget] = levels(decay, works), ageing.chance(decay, works)
    sides, steadies = [], []
    for pace in (_SLOW, _FAST):
        feedback.progress(0.65 + 0.15 * pace, tr("Finding the ranges"))
        del decay  # A city's decay is large, so only one is held at a time.
        decay = ageing.decay(years, pace)
        sides.append({budget: levels(decay, works) for budget, works in plans.items()})
        steadies.append(steady_budget(decay, costs, steady))
    found = {}
    for budget, works in plans.items():
        low, high = ageing.limits(sides[0][budget], middles[budget], sides[1][budget], chances[budget])
        first_km = km[np.concatenate([work.finished for work in works[:10]])]
        amounts = yearly_amounts(works, costs), yearly_amounts(works, km)
        found[budget] = Scenario(budget, *amounts, middles[budget], low, high, first_km)
    return Comparison(
        [found[budget] for budget in asked],
        None if steady is None else found[steady],
        _around(steady, steadies),
    )


def _around(steady: float | None, others: list[float | None]) -> tuple[float | None, float | None]:
    """Faster ageing can also raise today's level, and so need less: the limits are put in order."""
    ordered = sorted([steady, *others], key=lambda budget: np.inf if budget is None else budget)
    return ordered[0], ordered[-1]

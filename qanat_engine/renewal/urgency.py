"""Putting the chosen projects in order: the same work, with more of the risk removed sooner."""

from __future__ import annotations

import numpy as np

from qanat_engine.renewal.program import ROUNDING
from qanat_engine.renewal.rankings import by_value, go_down
from qanat_engine.renewal.rounding import RISK_DIGITS, significant

_MOST_TO_SWAP = 400


def urgent_first(
    risk: np.ndarray, cost: np.ndarray, plan: np.ndarray, budget: float, years: int
) -> np.ndarray:
    """The planned projects dealt out again over the years, within the same budget."""
    chosen, plan = np.flatnonzero(plan), plan.copy()
    risk, cost, dealt = risk[chosen], cost[chosen], riskiest_years_first(risk, plan, years)[chosen]
    ranked = go_down(by_value(risk, cost), cost, budget, years)
    if ranked.all() and risk @ ranked <= risk @ dealt:
        dealt = ranked
    while len(chosen) <= _MOST_TO_SWAP and _move_one(risk, cost, dealt, budget, years):
        pass
    plan[chosen] = riskiest_years_first(risk, dealt, years)
    return plan


def riskiest_years_first(risk: np.ndarray, plan: np.ndarray, years: int) -> np.ndarray:
    """Every year has the same budget, so whole years can change places."""
    removed = significant(np.bincount(plan, risk, years + 1)[1:], RISK_DIGITS)
    return np.append(0, np.argsort(np.argsort(-removed, kind="stable")) + 1)[plan]


def _move_one(risk: np.ndarray, cost: np.ndarray, plan: np.ndarray, budget: float, years: int) -> bool:
    """Move a project to an earlier year with room, or swap it with a less risky one, if any can be."""
    room = budget * (1 + ROUNDING) - np.bincount(plan, cost, years + 1)
    # An empty place in each year stands for a move without a swap.
    all_risk, all_cost = (np.append(part, np.zeros(years)) for part in (risk, cost))
    year = np.append(plan, np.arange(1, years + 1))
    dearer = cost[:, None] - all_cost
    fits = (dearer <= room[year]) & (-dearer <= room[plan][:, None]) & (plan[:, None] > year)
    gains = np.where(fits, (risk[:, None] - all_risk) * (plan[:, None] - year), 0)
    if not gains.size or gains.max() <= 1e-9 * risk.max():
        return False
    late, early = np.unravel_index(np.argmax(gains), gains.shape)
    if early < len(plan):
        plan[early] = plan[late]
    plan[late] = year[early]
    return True

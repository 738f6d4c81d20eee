"""What sorting alone tells: a first plan, a bound on all plans, and which projects are in doubt."""

from __future__ import annotations

import heapq

import numpy as np

from qanat_engine.renewal.program import ROUNDING, Problem
from qanat_engine.renewal.rounding import RANKING_DIGITS, significant


def go_down(scores: np.ndarray, cost: np.ndarray, budget: float, years: int) -> np.ndarray:
    """The years from going down a ranking each year, passing over what no longer fits."""
    plan, waiting = np.zeros(len(cost), dtype=int), np.argsort(-scores, kind="stable")
    for year in range(1, years + 1):
        left, queue = budget * (1 + ROUNDING), waiting
        while len(queue := queue[cost[queue] <= left]):
            spent = np.cumsum(cost[queue])
            taken = int(np.searchsorted(spent, left, side="right"))
            plan[queue[:taken]] = year
            left, queue = left - spent[taken - 1], queue[taken:]
        waiting = waiting[plan[waiting] == 0]
    return plan


def value_for_money(risk: np.ndarray, cost: np.ndarray) -> np.ndarray:
    return np.divide(risk, cost, out=np.full(len(risk), np.inf), where=cost > 0)


def by_value(risk: np.ndarray, cost: np.ndarray) -> np.ndarray:
    """Value for money as a ranking, in which pipes of one kind tie although their lengths were rounded."""
    return significant(value_for_money(risk, cost), RANKING_DIGITS)


def relaxed_bound(problem: Problem) -> float:
    """The optimum if projects could be done in part: by every year, the best value for the money so far."""
    order = np.argsort(-value_for_money(problem.risk, problem.cost))
    spent, removed = (np.append(0, np.cumsum(part[order])) for part in (problem.cost, problem.risk))
    by_year = np.interp(problem.budget * np.arange(1, problem.years + 1), spent, removed)
    return float(by_year @ -np.diff(problem.weights, append=0))


def margins(problem: Problem) -> np.ndarray:
    """The value for money at which the money of the first year, the first two and so on runs out."""
    ratios = value_for_money(problem.risk, problem.cost)
    order = np.argsort(-ratios)
    ends = np.searchsorted(np.cumsum(problem.cost[order]), problem.budget * np.arange(1, problem.years + 1))
    return np.append(ratios[order], 0)[ends]


def nearest_the_margin(problem: Problem) -> np.ndarray:
    """Projects, by how few places of the value-for-money ranking part them from the end of a year's money."""
    order = np.argsort(-by_value(problem.risk, problem.cost), kind="stable")
    ends = np.searchsorted(np.cumsum(problem.cost[order]), problem.budget * np.arange(1, problem.years + 1))
    places, distance = np.arange(len(order)), np.full(len(order), len(order))
    for end in np.unique(ends):
        distance = np.minimum(distance, np.abs(places - end))
    return order[np.argsort(distance, kind="stable")]


def undominated(problem: Problem) -> np.ndarray:
    """False for projects that some best plan does without.

    If projects that are no dearer and no less risky cost more than all the budgets together, one of them is
    always left over to take this one's place.
    """
    needed = np.zeros(len(problem.risk), dtype=bool)
    money, held = problem.budget * problem.years * (1 + 1e-9), 0.0
    riskiest: list[tuple[float, float]] = []
    for project in np.lexsort((-problem.risk, problem.cost)).tolist():
        risk, cost = float(problem.risk[project]), float(problem.cost[project])
        if held <= money or risk > riskiest[0][0]:
            needed[project] = True
            heapq.heappush(riskiest, (risk, cost))
            held += cost
            while held - riskiest[0][1] > money:
                held -= heapq.heappop(riskiest)[1]
    return needed

"""Which projects to renew in which year: a multiple knapsack, solved as an integer program.

A variable per project and year is too many for a city. But far from the point where a year's money runs out,
the choice is plain. So the program decides a core of projects near those points, the rest follow their risk
per unit of cost, and the gap is measured against the bound of the whole problem. While the gap is too wide,
the core grows, in the end to every project.
"""

from __future__ import annotations

import time
from dataclasses import dataclass, replace

import numpy as np

from qanat_engine.feedback import Feedback
from qanat_engine.linear_programs import Search
from qanat_engine.renewal.program import ROUNDING, Problem, optimise
from qanat_engine.renewal.rankings import (
    by_value,
    go_down,
    nearest_the_margin,
    relaxed_bound,
    undominated,
)
from qanat_engine.renewal.urgency import riskiest_years_first, urgent_first
from qanat_engine.translation import tr

_FIRST_CORE_VARIABLES = 600
_EXACT_NODES, _FIRST_NODES = 20_000, 10
_WAITING_PROJECTS = 40


@dataclass(frozen=True)
class Plan:
    """Each project's year (0 if none), the goal's `value`, and a `bound` that no plan can exceed.

    A `loose` bound is that of an easier problem, so even the best plan may be far under it.
    """

    years: np.ndarray
    value: float
    bound: float
    loose: bool = False

    @property
    def gap(self) -> float:
        gap = 1 - self.value / self.bound if self.bound > 0 else 0.0
        return gap if gap > 1e-9 else 0.0


def year_weights(years: int, soonest: bool) -> np.ndarray:
    """1 for every year or, for the least risk carried over the plan, the years for which a renewal counts."""
    return np.arange(years, 0, -1.0) if soonest else np.ones(years)


def plan_renewal(
    risk: np.ndarray,
    cost: np.ndarray,
    budget: float,
    years: int,
    *,
    soonest: bool = False,
    gap: float = 0.01,
    seconds: float = 60.0,
    feedback: Feedback | None = None,
) -> Plan:
    """The plan that removes the most risk with `budget` in each year; unspent money is not carried over.

    By default the goal is the risk removed by the end, and of equal plans the one that removes it earliest.
    With `soonest` it is the risk removed in each year times the years that remain. The search ends when the
    plan is proven within `gap` of the best, or after `seconds`. Small cases are solved exactly.
    """
    usable = np.flatnonzero((risk > 0) & (cost <= budget * (1 + ROUNDING)))
    plan = np.zeros(len(risk), dtype=int)
    if len(usable) == 0:
        return Plan(plan, 0.0, 0.0)
    deadline = time.monotonic() + seconds
    problem = Problem(risk[usable], cost[usable], budget, year_weights(years, soonest))
    found = _search(problem, gap, deadline, feedback or Feedback())
    plan[usable] = urgent_first(problem.risk, problem.cost, found.years, budget, years)
    value = problem.value(plan[usable])
    return Plan(plan, value, max(found.bound, value))


def _search(problem: Problem, gap: float, deadline: float, feedback: Feedback) -> Plan:
    rankings = (by_value(problem.risk, problem.cost), problem.risk)
    plans = (go_down(scores, problem.cost, problem.budget, problem.years) for scores in rankings)
    years = max(plans, key=problem.value)
    plan = Plan(years, problem.value(years), relaxed_bound(problem))
    # The plain ranking is the easiest plan to explain, and the least moved by a small change in the data.
    if not problem.small and plan.gap <= gap:
        return plan
    nearest, size = nearest_the_margin(problem), _first_core_size(problem)
    slack, nodes = (0.0, _EXACT_NODES) if problem.small else (gap / 3, _FIRST_NODES)
    needed = np.ones(len(years), dtype=bool)
    if not problem.small:
        plan = _repack(problem, plan, gap, deadline)
        if plan.gap <= gap:
            return plan
    while True:
        free = nearest[needed[nearest] | (plan.years[nearest] > 0)]
        search = Search(slack * plan.value, max(deadline - time.monotonic(), 0.1), nodes)
        # Only a search of the whole problem, on its own weights, yields a bound.
        whole = size >= len(free) and (problem.small or plan.gap > gap)
        years, bound, finished = optimise(
            problem if whole else problem.tilted(), plan.years, free[:size], search
        )
        plan = Plan(years, problem.value(years), min(bound, plan.bound) if whole else plan.bound)
        feedback.progress(min(gap / max(plan.gap, 1e-9), 0.9), tr("Optimising the plan"))
        if plan.gap <= gap or (whole and finished) or time.monotonic() >= deadline:
            if whole and problem.timeless:
                return replace(plan, years=_bring_forward(problem, plan.years, gap, deadline))
            return plan
        if needed.all():
            needed = undominated(problem)
        size, nodes = size * 3, min(nodes * 5, 10**9)


def _repack(problem: Problem, plan: Plan, gap: float, deadline: float) -> Plan:
    """Where a year holds few projects, rankings leave money unspent. Re-plan two years at a time."""
    order = np.argsort(-by_value(problem.risk, problem.cost), kind="stable")
    for apart in range(1, problem.years):
        before = plan.value
        for year in range(1, problem.years - apart + 1):
            if plan.gap <= gap or time.monotonic() >= deadline:
                return plan
            planned = np.flatnonzero(np.isin(plan.years, (year, year + apart)))
            free = np.append(planned, order[plan.years[order] == 0][:_WAITING_PROJECTS])
            search = Search(gap / 50 * plan.value, max(deadline - time.monotonic(), 0.1), _FIRST_NODES)
            years = optimise(problem.tilted(), plan.years, free, search)[0]
            plan = Plan(years, problem.value(years), plan.bound)
        if plan.value <= before and apart > 2:
            break
    return plan


def _bring_forward(problem: Problem, years: np.ndarray, gap: float, deadline: float) -> np.ndarray:
    """Remove at least as much risk, but earlier."""
    early = replace(problem, weights=year_weights(problem.years, soonest=True), keep_total=True)
    years = riskiest_years_first(problem.risk, years, problem.years)
    seconds = max(deadline - time.monotonic(), 1.0)
    if problem.small:
        return optimise(early, years, np.arange(len(years)), Search(0.0, seconds, _EXACT_NODES))[0]
    search = Search(gap / 3 * early.value(years), seconds, _FIRST_NODES)
    return optimise(early, years, np.flatnonzero(years), search)[0]


def _first_core_size(problem: Problem) -> int:
    return max(_FIRST_CORE_VARIABLES // problem.years, 2 * problem.years)

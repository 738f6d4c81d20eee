"""The search for a plan of joined-up projects."""

from __future__ import annotations

import time

import numpy as np

from qanat_engine.feedback import Feedback
from qanat_engine.renewal.joining.by_rank import go_down_joined
from qanat_engine.renewal.joining.listing import choose
from qanat_engine.renewal.joining.network import Network, runs
from qanat_engine.renewal.joining.spending import Spending
from qanat_engine.renewal.plan import Plan
from qanat_engine.renewal.program import Problem
from qanat_engine.renewal.rankings import margins, relaxed_bound, value_for_money
from qanat_engine.renewal.rounding import significant
from qanat_engine.renewal.urgency import urgent_first
from qanat_engine.translation import tr

_MOST_PIPES_LISTED, _MOST_PLANNED_TO_LIST, _MOST_YEARS_TO_LIST = 300, 80, 10
_SOLVED_EXACTLY = 16
# Above this many planned pipes, further passes gain under a percent and would take most of the run.
_MANY_PLANNED = 5000
_TILT = 0.02


def plan_joined(network: Network, gap: float, seconds: float, feedback: Feedback) -> tuple[Plan, np.ndarray]:
    """A plan whose `bound` holds for every joined-up plan, and the years from going down the risk ranking."""
    years = np.zeros(len(network), dtype=int)
    usable = np.flatnonzero(can_be_planned(network))
    network = network.part(usable)
    if not (network.risk > 0).any():
        return Plan(years, 0.0, 0.0), years
    # A year with any work pays at least one set-up.
    pipe_by_pipe = Problem(network.risk, network.cost, network.money - network.setup, network.weights)
    bound, loose = relaxed_bound(pipe_by_pipe), True
    found, price = _best_pass(network, margins(pipe_by_pipe), feedback)
    ranked = years.copy()
    ranked[usable] = go_down_joined(network)
    found = max(found, ranked[usable], key=network.value)
    gap = 0.0 if len(network) <= _SOLVED_EXACTLY else gap
    small = np.count_nonzero(found) <= _MOST_PLANNED_TO_LIST and network.years <= _MOST_YEARS_TO_LIST
    if small and network.value(found) < (1 - gap) * bound:
        region, deadline = _region(network, found), time.monotonic() + seconds
        found[region], listed_bound = choose(network.part(region), found[region], price, gap, deadline)
        if time.monotonic() >= deadline:
            feedback.warn(tr("The search met its time limit, so a faster computer may find a better plan."))
        if len(region) == len(network) and listed_bound < bound:
            bound, loose = listed_bound, False
    years[usable] = _hurried(network, found)
    value = network.value(years[usable])
    return Plan(years, value, max(bound, value), loose and value < (1 - gap - 1e-9) * bound), ranked


def can_be_planned(network: Network) -> np.ndarray:
    """False for pipes that cost more than a year's budget, or whose run is under the least length."""
    affordable = network.cost + network.setup <= network.money
    run = runs(network.graph, affordable)
    return affordable & (np.bincount(run, network.length)[run] >= network.least)


def _best_pass(network: Network, prices: np.ndarray, feedback: Feedback) -> tuple[np.ndarray, float]:
    """Projects are grown at the value for money where the budget runs out, which only a pass can tell."""
    timeless = network.weights[0] == network.weights[-1]
    # Of plans that are nearly as good, the one that acts sooner is kept.
    worth = np.append(0, network.weights * np.linspace(1 + _TILT, 1, network.years))

    def attempt(prices: np.ndarray, level: bool) -> tuple[np.ndarray, np.ndarray]:
        feedback.progress(len(tried) / 8, tr("Forming projects"))
        prices = np.nan_to_num(np.full(len(prices), prices[-1]) if level else prices, posinf=0)
        years, reached = Spending(network).run(significant(prices, 2))
        tried.append(years)
        return years, reached

    tried: list[np.ndarray] = []
    years, prices = attempt(prices, timeless)
    trials = [
        (1.0, timeless),
        (1.0, not timeless),
        (0.8, timeless),
        (1.2, timeless),
        (0.6, True),
        (0.9, timeless),
        (1.1, timeless),
    ]
    for factor, level in trials[: 1 if np.count_nonzero(years) > _MANY_PLANNED else None]:
        attempt(prices * factor, level)
    scores = significant(np.array([network.risk @ worth[years] for years in tried]), 3)
    return tried[int(np.argmax(scores))], float(np.nan_to_num(prices[-1], posinf=0))


def _region(network: Network, years: np.ndarray) -> np.ndarray:
    """The planned pipes, those beside them, and the best of the others with their neighbours."""
    if len(network) <= _MOST_PIPES_LISTED:
        return np.arange(len(network))
    ratio, planned = value_for_money(network.risk, network.cost), years > 0
    promise = np.maximum(
        ratio, 0.8 * network.graph.multiply(np.nan_to_num(ratio)).max(axis=1).toarray().ravel()
    )
    promise = np.where(planned, np.inf, np.where(network.graph @ planned, 2, 1) * promise)
    return np.sort(np.argsort(-promise, kind="stable")[:_MOST_PIPES_LISTED])


def _hurried(network: Network, years: np.ndarray) -> np.ndarray:
    """The same projects, each as early as its urgency allows."""
    projects = network.projects(years)
    risk = np.array([network.risk[pipes].sum() for pipes in projects])
    cost = np.array([network.cost[pipes].sum() + network.setup for pipes in projects])
    before = np.array([years[pipes[0]] for pipes in projects], dtype=int)
    hurried = np.zeros_like(years)
    for pipes, year in zip(
        projects, urgent_first(risk, cost, before, network.budget, network.years), strict=True
    ):
        hurried[pipes] = year
    return hurried

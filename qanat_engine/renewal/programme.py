"""From lots to a programme: numbered projects in their years, and the figures that it is judged by."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qanat_engine.feedback import Feedback
from qanat_engine.renewal.joining.network import Network, runs
from qanat_engine.renewal.joining.planning import plan_joined
from qanat_engine.renewal.lots import Lots
from qanat_engine.renewal.plan import Plan, plan_renewal
from qanat_engine.renewal.rankings import by_value, go_down
from qanat_engine.renewal.stock import Stock


@dataclass(frozen=True)
class Project:
    """`rows` are the input's, the riskiest first. `cost` includes the set-up; `metres` is NaN if unknown."""

    number: int
    year: int
    rows: np.ndarray
    risk: float
    cost: float
    metres: float


@dataclass(frozen=True)
class Programme:
    """`years` and `ranked_years` give each input row its year, or 0: by the plan, and by the risk ranking.

    The gap is `loose` when it is measured to a plan that is free of the least length and set-up costs.
    """

    stock: Stock
    lots: Lots
    years: np.ndarray
    ranked_years: np.ndarray
    projects: list[Project]
    gap: float
    loose: bool

    @property
    def network(self) -> Network:
        return self.lots.network

    @property
    def risk_without(self) -> float:
        return float(self.stock.risk.sum())

    @cached_property
    def numbers(self) -> np.ndarray:
        """Each input row's project, or NaN."""
        numbers = np.full(len(self.years), np.nan)
        for project in self.projects:
            numbers[project.rows] = project.number
        return numbers

    @cached_property
    def counts(self) -> np.ndarray:
        """Projects per year."""
        return self.yearly(np.array([project.year for project in self.projects], dtype=int)).astype(int)

    @cached_property
    def spent(self) -> np.ndarray:
        return self.yearly(self.years, self.stock.cost) + self.network.setup * self.counts

    @cached_property
    def removed(self) -> np.ndarray:
        return self.yearly(self.years, self.stock.risk)

    @cached_property
    def km(self) -> np.ndarray:
        lengths = self.stock.pipes.lengths
        return self.yearly(self.years, lengths) / (np.nan if np.isnan(lengths).all() else 1000)

    @property
    def gain(self) -> float:
        """Over the ranking, in the terms of the goal."""
        planned, ranked = (
            self.yearly(years, self.stock.worth) @ self.network.weights
            for years in (self.years, self.ranked_years)
        )
        return float(planned / ranked - 1) if ranked else 0.0

    def risk_left(self, years: np.ndarray) -> np.ndarray:
        """From before the first year to the end."""
        return np.maximum(self.risk_without - np.append(0, np.cumsum(self.yearly(years, self.stock.risk))), 0)

    def yearly(self, years: np.ndarray, amounts: np.ndarray | None = None) -> np.ndarray:
        weights = None if amounts is None else np.nan_to_num(amounts)
        return np.bincount(years, weights, self.network.years + 1)[1:]


def make_programme(stock: Stock, lots: Lots, gap: float, seconds: float, feedback: Feedback) -> Programme:
    network = lots.network
    if network.joins:
        plan, ranked = plan_joined(network, gap, seconds, feedback)
    else:
        plan, ranked = _plan_apart(network, gap, seconds, feedback)
    years, ranked_years = (np.append(chosen, 0)[lots.of_pipe] for chosen in (plan.years, ranked))
    projects = _projects(stock, years, np.append(runs(network.graph, plan.years), -1)[lots.of_pipe], network)
    return Programme(stock, lots, years, ranked_years, projects, plan.gap, plan.loose)


def _plan_apart(network: Network, gap: float, seconds: float, feedback: Feedback) -> tuple[Plan, np.ndarray]:
    """Where no lot's place in the plan depends on its neighbours."""
    risk, budget, years = network.risk, network.budget, network.years
    cost = np.where((network.length >= network.least) & (risk > 0), network.cost + network.setup, np.inf)
    soonest = bool(network.weights[0] > 1)
    plan = plan_renewal(
        risk, cost, budget, years, soonest=soonest, gap=gap, seconds=seconds, feedback=feedback
    )
    return plan, go_down(risk, cost, budget, years)


def _projects(stock: Stock, years: np.ndarray, labels: np.ndarray, network: Network) -> list[Project]:
    """Numbered by year, and within a year by value for money."""
    members: dict[int, list[int]] = {}
    for row in stock.order[years[stock.order] > 0].tolist():
        members.setdefault(labels[row], []).append(row)
    rows, lengths = [np.array(part) for part in members.values()], stock.pipes.lengths
    risk, worth = (np.array([each[part].sum() for part in rows]) for each in (stock.risk, stock.worth))
    cost = np.array([stock.cost[part].sum() + network.setup for part in rows])
    year = np.array([years[part[0]] for part in rows], dtype=int)
    return [
        Project(number, int(year[at]), rows[at], risk[at], cost[at], _known_sum(lengths[rows[at]]))
        for number, at in enumerate(np.lexsort((-by_value(worth, cost), year)).tolist(), 1)
    ]


def _known_sum(lengths: np.ndarray) -> float:
    return np.nan if np.isnan(lengths).all() else float(np.nansum(lengths))

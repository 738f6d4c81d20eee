"""Spending each year's money on the projects that remove the most risk for it."""

from __future__ import annotations

from collections.abc import Iterable
from heapq import heapify, heappop, heappush

import numpy as np

from qanat_engine.renewal.joining.growing import Project, grow
from qanat_engine.renewal.joining.network import Network
from qanat_engine.renewal.rankings import by_value
from qanat_engine.renewal.rounding import RANKING_DIGITS

# A year ends when this many offers in a row do not fit what is left of it.
MOST_MISSES = 100
# Pipes inside a project of this size would only grow into the same project again.
_LARGE_PROJECT = 6
_LAST_SHARE = 0.1


class Year:
    """The work of one year so far, and the money `left`. Projects that come to touch share one set-up."""

    def __init__(self, network: Network, years: list[int], year: int) -> None:
        self.left = network.money
        self._network, self._years, self._year = network, years, year
        self._leader: dict[int, int] = {}

    def build(self, pipes: list[int]) -> set[int]:
        """Plan a joined-up set of pipes, and return the unplanned pipes beside it."""
        around = {other for pipe in pipes for other in self._network.neighbours[pipe]}
        self.left -= self.price(pipes, around)
        self._leader.update(dict.fromkeys([*pipes, *self._touched(around)], pipes[0]))
        for pipe in pipes:
            self._years[pipe] = self._year
        return {other for other in around if not self._years[other]}

    def price(self, pipes: list[int], around: Iterable[int]) -> float:
        """What they add to the year's cost. A link between two projects saves a set-up."""
        cost, setup = self._network.lists[1], self._network.setup
        return sum([cost[pipe] for pipe in pipes]) + (setup and setup * (1 - len(self._touched(around))))

    def _touched(self, around: Iterable[int]) -> set[int]:
        return {self._find(other) for other in around if other in self._leader}

    def _find(self, pipe: int) -> int:
        while (leader := self._leader[pipe]) != pipe:
            self._leader[pipe], pipe = self._leader[leader], leader
        return pipe


class Spending:
    """One pass over the years. Offers wait in a queue, the best value for money first.

    A pipe first waits with its own value, which no project whose best pipe it is can beat. In its turn it is
    grown into a project, which waits again with its true value. So most of a city is never looked at.
    """

    def __init__(self, network: Network) -> None:
        self._network, self._years = network, [0] * len(network)
        own = by_value(network.risk, network.cost)
        self._own: list[float] = np.where(network.risk > 0, own, 0).tolist()
        self._offered = list(self._own)
        self._queue = [(-value, pipe) for pipe, value in enumerate(self._own) if value > 0]
        heapify(self._queue)
        self._grown: dict[int, Project] = {}
        self._inside: dict[int, int] = {}
        self._behind: dict[int, list[int]] = {}
        self._cramped: set[int] = set()
        self._misses = 0

    def run(self, prices: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each pipe's year, and the value for money at which each year's budget ran out."""
        margins = [self._spend(year, price) for year, price in enumerate(prices.tolist(), 1)]
        return np.array(self._years), np.array(margins)

    def _spend(self, number: int, price: float) -> float:
        network, queue, neighbours = self._network, self._queue, self._network.neighbours
        year, margin, self._misses = Year(network, self._years, number), np.inf, 0
        beside: list[tuple[float, int]] = []
        while (offers := bool(queue) and self._misses < MOST_MISSES) or beside:
            if beside and not (offers and queue[0] < beside[0]):
                value, pipe = heappop(beside)
                pipes = (
                    [] if self._years[pipe] or year.price([pipe], neighbours[pipe]) > year.left else [pipe]
                )
            else:
                value, seed = heappop(queue)
                pipes = self._take(seed, price, year.left) if -value == self._offered[seed] else []
            if pipes:
                margin = min(margin, -value) if year.left > _LAST_SHARE * network.money else margin
                self._misses = 0
                for other in year.build(pipes):
                    if value := self._worth(other, year.price([other], neighbours[other])):
                        heappush(beside, (-value, other))
        for seed in sorted(self._cramped):
            self._grown.pop(seed, None)
            self._offer(seed, self._own[seed])
        self._cramped.clear()
        return margin if year.left < _LAST_SHARE * network.money else 0.0

    def _take(self, seed: int, price: float, left: float) -> list[int]:
        """The seed's project, if it can be built as it stands. Otherwise the seed is made to wait again."""
        years, project = self._years, self._grown.pop(seed, None)
        self._offered[seed] = 0
        for waiting in self._behind.pop(seed, ()):
            self._offer(waiting, self._own[waiting])
        if years[seed]:
            return []
        if project and project.cost <= left and not any(years[pipe] for pipe in project.pipes):
            return project.pipes
        if not project and (host := self._inside.get(seed, seed)) in self._grown:
            self._behind.setdefault(host, []).append(seed)
            return []
        project, money = grow(self._network, seed, years, price, left), self._network.money
        if left < money and (not project or project.cost > left / 4 or left < _LAST_SHARE * money):
            self._cramped.add(seed)
        if project is None:
            self._misses += left < money / 2
            return []
        self._grown[seed] = project
        if len(project.pipes) >= _LARGE_PROJECT:
            self._inside.update(dict.fromkeys(project.pipes, seed))
        self._offer(seed, _ratio(project.risk, project.cost))
        return []

    def _worth(self, pipe: int, price: float) -> float:
        risk, cost, *_ = self._network.lists
        return self._own[pipe] if price == cost[pipe] else _ratio(risk[pipe], price)

    def _offer(self, seed: int, value: float) -> None:
        self._offered[seed] = value
        heappush(self._queue, (-value, seed))


def _ratio(risk: float, cost: float) -> float:
    return float(f"{risk / cost:.{RANKING_DIGITS}g}") if cost > 0 else np.inf

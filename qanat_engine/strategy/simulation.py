"""Each year, renew the pipes with the most benefit per cost, and age the rest."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

# However much money is left, a pipe is not renewed twice within this time.
LEAST_LIFE_YEARS = 20
_HAIR = 1e-9


@dataclass(frozen=True)
class Decay:
    """What each pipe (a column) adds to the network's level in each year (a row).

    `kept` is for the pipe as it is, from the first year to one past the last. `relaid` is for a new pipe in
    its place, in each year of its life. Work done in one year counts from the next.
    """

    kept: np.ndarray
    relaid: np.ndarray

    @property
    def years(self) -> int:
        return len(self.kept) - 1


@dataclass(frozen=True)
class Work:
    """One year's work: the pipes `finished`, and the `share` done so far of one that is `begun`."""

    finished: np.ndarray
    begun: int = 0
    share: float = 0.0


class _Network:
    def __init__(self, decay: Decay) -> None:
        self._decay = decay
        self.renewed_in = np.full(decay.kept.shape[1], -LEAST_LIFE_YEARS)

    def parts(self, year: int) -> np.ndarray:
        """Each pipe's part of the level, after the work finished so far."""
        parts, rows = self._decay.kept[year].copy(), np.flatnonzero(self.renewed_in >= 0)
        parts[rows] = self._decay.relaid[year - 1 - self.renewed_in[rows], rows]
        return parts


def schedule(decay: Decay, costs: np.ndarray, budget: float) -> list[Work]:
    """Money left after whole pipes begins the next one, so no pipe is too dear and no money is lost."""
    network, works, last = _Network(decay), [], Work(np.zeros(0, dtype=int))
    if budget <= 0:
        return [last] * decay.years
    usual = int(min(budget / costs.mean(), len(costs)))
    for year in range(decay.years):
        worth = (network.parts(year + 1) - decay.relaid[0]) / costs
        worth[network.renewed_in > year - LEAST_LIFE_YEARS] = 0
        if last.share:
            worth[last.begun] = np.inf
        last = _spend(worth, costs, budget + last.share * costs[last.begun], 2 * max(usual, 32))
        network.renewed_in[last.finished] = year
        works.append(last)
        usual = len(last.finished)
    return works


def _spend(worth: np.ndarray, costs: np.ndarray, money: float, count: int) -> Work:
    """Only the best `count` or so are sorted: a year's money reaches few of a city's pipes."""
    while True:
        least = np.partition(worth, -count)[-count] if count < len(worth) else 0.0
        rows = np.flatnonzero(worth >= least if least > 0 else worth > 0)
        if least <= 0 or costs[rows].sum() > money:
            break
        count *= 4
    rows = rows[np.argsort(-worth[rows], kind="stable")]
    paid = np.append(0, np.cumsum(costs[rows]))
    whole = int(np.searchsorted(paid, money * (1 + _HAIR), side="right")) - 1
    if whole == len(rows) or money - paid[whole] <= _HAIR * money:
        return Work(rows[:whole])
    return Work(rows[:whole], int(rows[whole]), float((money - paid[whole]) / costs[rows[whole]]))


def yearly_parts(decay: Decay, works: list[Work]) -> Iterator[np.ndarray]:
    """Each pipe's part of the level in each year. A pipe that is begun counts as new in proportion."""
    network = _Network(decay)
    yield network.parts(0)
    for year, work in enumerate(works[:-1]):
        network.renewed_in[work.finished] = year
        parts = network.parts(year + 1)
        parts[work.begun] += work.share * (decay.relaid[0, work.begun] - parts[work.begun])
        yield parts


def levels(decay: Decay, works: list[Work]) -> np.ndarray:
    return np.array([parts.sum() for parts in yearly_parts(decay, works)])


def yearly_amounts(works: list[Work], amounts: np.ndarray) -> np.ndarray:
    """Each year's sum of a quantity, such as cost or length, over the work done in it."""
    under_way = [work.share * amounts[work.begun] for work in works]
    return np.array([amounts[work.finished].sum() for work in works]) + np.diff(under_way, prepend=0)


def steady_budget(decay: Decay, costs: np.ndarray, guess: float | None = None) -> float | None:
    """The least at which the last year's level is no worse than the first's, rounded up to three digits.

    None if no budget is enough, as when new pipes would be worse by then than today's are now.
    """
    from scipy import optimize

    rises: dict[float, float] = {}

    def rise(budget: float) -> float:
        if budget not in rises:
            course = levels(decay, schedule(decay, costs, budget))
            rises[budget] = course[-1] - course[0] * (1 + _HAIR)
        return rises[budget]

    if rise(0.0) <= 0:
        return 0.0
    value = float(costs.sum())
    low, high = 0.0, guess or value / 400
    while rise(high) > 0:
        if high >= value:
            return None
        low, high = high, 2 * high
    root = optimize.brentq(rise, low, high, xtol=1e-9 * high, rtol=5e-4)
    step = 10.0 ** (math.floor(math.log10(max(root, 1e-9 * high))) - 2)
    steps = math.ceil(root * (1 - 1e-3) / step)
    while steps * step < high and rise(steps * step) > 0:
        steps += 1
    return steps * step

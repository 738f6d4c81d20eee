"""The yearly costs of repair alone, active leak detection and renewal, per effective km.

The break rate is the line a + b T in the mean age T, so every cost is linear in a, b and T.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np


@dataclass(frozen=True)
class Costs:
    """Money in any one currency. The defaults are the Chalus study's, in rials.

    repair: one repair. repair_at_renewal: the same when weighing renewal, if it differs.
    water: the water that a break loses in a year. survey: leak detection, per km and year.
    unreported: years that a break goes unreported. loss_share: the part of its loss left under detection.
    renewal: the payment per km and year, made for `payback_years` on each part as the length is replaced
    evenly over `renewal_years`. discount: a yearly rate, such as 0.05.
    """

    repair: float = 5.12e6
    repair_at_renewal: float | None = None
    water: float = 6240 * 500
    survey: float = 1e6
    unreported: float = 1.0
    loss_share: float = 0.5
    renewal: float = 200e6 * (1 / 15 + 0.25)
    renewal_years: float = 6.0
    payback_years: float = 15.0
    discount: float = 0.0

    @property
    def saved_by_detection(self) -> float:
        """For each break: all the water of its unreported years, and part of the rest."""
        return self.water * (self.unreported + (1 - self.loss_share) / 2)

    def per_found_break(self, at_renewal: bool = False) -> float:
        repair = self.repair_at_renewal if at_renewal and self.repair_at_renewal is not None else self.repair
        return repair + self.loss_share * self.water / 2


@dataclass(frozen=True)
class Balance:
    """Two costs are equal at the age T where per_a a + (per_b + per_b_year T) b = amount."""

    per_a: float
    per_b: float
    per_b_year: float
    amount: float

    def age(self, a: float, b: float) -> float:
        """Negative when the change pays from the start; NaN when it never does."""
        if b * self.per_b_year <= 0:
            return np.nan
        return (self.amount - self.per_a * a - self.per_b * b) / (self.per_b_year * b)

    def interval(self, a: float, b: float, spread: np.ndarray) -> tuple[float, float]:
        """Fieller's interval. `spread` is the covariance of (a, b) times the squared t quantile."""
        fixed, per_year = np.array([self.per_a, self.per_b]), np.array([0, self.per_b_year])
        miss, slope = fixed @ (a, b) - self.amount, self.per_b_year * b
        square = slope**2 - per_year @ spread @ per_year
        half = miss * slope - fixed @ spread @ per_year
        if square <= 0:
            return np.nan, np.nan
        root = np.sqrt(max(half**2 - square * (miss**2 - fixed @ spread @ fixed), 0))
        return float((-half - root) / square), float((-half + root) / square)


def repair_only_cost(a: float, b: float, age: Any, costs: Costs) -> Any:
    repaired = a + b * age
    existing = a + b * costs.unreported + b * (1 + costs.unreported) * age
    return repaired * costs.repair + (existing - repaired / 2) * costs.water


def detection_cost(a: float, b: float, age: Any, costs: Costs, at_renewal: bool = False) -> Any:
    return costs.survey + (a + b * (age + costs.unreported)) * costs.per_found_break(at_renewal)


def renewal_cost(a: float, b: float, age: Any, costs: Costs) -> Any:
    """The cost under detection, plus the net cost of starting renewal at this age, spread over its years."""
    balance = renewal_balance(costs)
    net = balance.amount - (balance.per_b + balance.per_b_year * age) * b
    return detection_cost(a, b, age, costs) + net / _discounted_times(costs)[1].sum()


def detection_balance(costs: Costs) -> Balance:
    """Where repair alone costs as much as active detection. Within one year, nothing is discounted."""
    saved_water = costs.water * (1 - costs.loss_share) / 2
    per_b = costs.unreported * (costs.water - costs.per_found_break())
    return Balance(saved_water, per_b, costs.saved_by_detection, costs.survey)


def renewal_balance(costs: Costs) -> Balance:
    """Where the payments for renewal equal what younger mains save over the renewal and payback years."""
    times, weights = _discounted_times(costs)
    span = costs.renewal_years
    renewed = np.minimum(times / span, 1)
    paying = renewed - np.clip((times - costs.payback_years) / span, 0, 1)
    # The renewed share is younger by its age at the start, plus its mean wait for renewal.
    wait = np.minimum(times, span) / 2
    saving = costs.per_found_break(at_renewal=True)
    return Balance(
        0.0, saving * weights @ (renewed * wait), saving * weights @ renewed, costs.renewal * weights @ paying
    )


def _discounted_times(costs: Costs) -> tuple[np.ndarray, np.ndarray]:
    """Gauss points and discounted weights, laid between the kinks of the curves so that sums are exact."""
    edges = np.sort([0, costs.renewal_years, costs.payback_years, costs.renewal_years + costs.payback_years])
    points, weights = np.polynomial.legendre.leggauss(24)
    halves = np.diff(edges)[:, None] / 2
    times = (edges[:-1, None] + halves * (points + 1)).ravel()
    return times, (halves * weights).ravel() * (1 + costs.discount) ** -times

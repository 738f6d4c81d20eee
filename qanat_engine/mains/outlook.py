"""A forecast for some years ahead: each main's rate, and the network's totals with their range."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from qanat_engine.mains.forecast import Forecaster
from qanat_engine.mains.future import Future
from qanat_engine.mains.network import History, Mains
from qanat_engine.mains.projection import HIGH, LOW


@dataclass(frozen=True)
class Outlook:
    """`rates` are breaks per km and year over the years from `start`, NaN for retired mains.

    `yearly` holds the network's expected breaks, `yearly_limits` two rows around them, and `limits` those of
    their sum. A version 1 model gives no limits and no `future`.
    """

    mains: Mains
    history: History | None
    start: float
    rates: np.ndarray
    yearly: np.ndarray
    future: Future | None = None
    yearly_limits: np.ndarray | None = None
    limits: tuple[float, float] | None = None

    @property
    def horizon(self) -> int:
        return len(self.yearly)

    @property
    def expected(self) -> np.ndarray:
        return self.rates * self.mains.km * self.horizon

    @classmethod
    def of(cls, future: Future, history: History | None, horizon: int) -> Outlook:
        years, projection, mains = np.arange(horizon), future.projection, future.mains
        serving = future.take(np.flatnonzero(mains.in_service))
        low, high = (serving.kept(years, side) @ serving.mains.km for side in (LOW, HIGH))
        kept, rates = serving.kept(years), np.full(len(mains), np.nan)
        rates[mains.in_service], yearly = kept.mean(axis=0), kept @ serving.mains.km
        yearly_limits = np.array(projection.yearly_range(low, yearly, high, years + 0.5))
        limits = projection.total_range(low.sum(), yearly.sum(), high.sum(), horizon)
        return cls(mains, history, projection.start, rates, yearly, future, yearly_limits, limits)

    @classmethod
    def by_trend(
        cls, forecaster: Forecaster, mains: Mains, history: History | None, rates: np.ndarray, horizon: int
    ) -> Outlook:
        """As a version 1 model forecasts: along one trend, with no ageing."""
        start = history.end if history else forecaster.timeline.end
        drift, rates = forecaster.timeline.drift(start, horizon), np.where(mains.in_service, rates, np.nan)
        return cls(mains, history, start, rates * drift.mean(), np.nansum(rates * mains.km) * drift)

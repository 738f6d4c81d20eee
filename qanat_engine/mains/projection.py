"""Carrying each main's break rate through the years, and the range of the totals."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import special

from qanat_engine.mains.ageing import OFFSETS, Ageing, wear
from qanat_engine.mains.level import Level, Totals, drift, fit_level, settling
from qanat_engine.mains.network import History, Mains

# Ranges hold nine outcomes in ten.
TAIL = 0.05
LOW, MIDDLE, HIGH = -1, 0, 1
# Older mains also differ in how they were made and laid, which no count of breaks can tell from age.
_COHORT_DOUBT = 0.15
# On another break log, the model's own level counts for this many breaks.
_LEVEL_PRIOR_BREAKS = 10


@dataclass(frozen=True)
class Projection:
    """From the decimal year `start`. `factor` brings a method's rates to the level of recent years."""

    start: float
    ageing: Ageing
    level: Level
    factor: float = 1.0

    @classmethod
    def fit(
        cls, ageing: Ageing, mains: Mains, coded: np.ndarray, history: History, rates: np.ndarray
    ) -> Projection:
        """The course of the yearly totals. `levelled` then sets the factor for a method's own rates."""
        fully = cls(history.end, ageing, Level(0, 1.0, 0.0, 0.0, 0.0, 0.0))
        years = np.flatnonzero(history.watched.any(axis=0))
        times, watched, yearly = years + 0.5 - history.years, history.watched[:, years], rates * mains.km
        aged = yearly @ (watched * fully.growth(mains.laid, ageing.classes(coded), times).T)
        totals = Totals(times, history.breaks.sum(axis=0)[years], yearly @ watched, aged)
        return cls(history.end, ageing, fit_level(totals))

    @classmethod
    def restore(cls, content: dict[str, Any]) -> Projection:
        return cls(**{**content, "ageing": Ageing(**content["ageing"]), "level": Level(**content["level"])})

    def levelled(
        self, mains: Mains, coded: np.ndarray, history: History, rates: np.ndarray, usual: float | None = None
    ) -> Projection:
        """With the factor at which these rates give the window's breaks. A thin log leans on the `usual`."""
        years = self.level_years(history)
        growth = self.growth(mains.laid, self.ageing.classes(coded), years + 0.5 - history.years)
        due = float((rates * mains.km) @ (history.watched[:, years] * growth.T).sum(axis=1))
        seen = float(history.breaks[:, years].sum())
        if usual:
            seen, due = seen + _LEVEL_PRIOR_BREAKS, due + _LEVEL_PRIOR_BREAKS / usual
        return replace(self, factor=max(seen, 0.5) / due)

    def level_years(self, history: History) -> np.ndarray:
        return np.flatnonzero(history.watched.any(axis=0))[-self.level.window :]

    def growth(
        self, laid: np.ndarray, classes: np.ndarray, times: np.ndarray, side: int = MIDDLE
    ) -> np.ndarray:
        """Each main's rate at `times` years from the start, over its rate at the start. A row per time."""
        pace, settled = self.level.pace, settling(times)
        # At worst, mains age fully from now on. At best, whatever has held the totals back goes on doing so.
        passed = {LOW: pace * times, MIDDLE: times - (1 - pace) * settled, HIGH: times}[side]
        trend = self.level.trend
        rise = {LOW: min(trend, 0) * settled, MIDDLE: drift(trend, times), HIGH: 2 * max(trend, 0) * settled}[
            side
        ]
        ages = self.ageing.ages(laid, self.start)
        return self.worn(ages, classes, passed, side) * np.exp(rise)[:, None]

    def worn(
        self, ages: np.ndarray, classes: np.ndarray, years: np.ndarray, side: int = MIDDLE
    ) -> np.ndarray:
        """The factor on the rates of mains of these ages after each number of `years`. A row for each."""
        ageing = self.ageing
        slopes = np.array(ageing.slopes)
        doubt = -special.ndtri(TAIL) * np.hypot(ageing.errors, _COHORT_DOUBT * slopes)
        slopes = np.maximum(slopes + side * doubt, 0)[classes]
        # Records cannot show whether a curve goes on bending upwards, so the low side bends least.
        offset = OFFSETS[0] if side == LOW else ageing.offset
        gain = wear(ages + years[:, None], offset) - wear(ages, offset)
        if side == LOW:
            gain = np.minimum(gain, wear(ages + years[:, None], ageing.offset) - wear(ages, ageing.offset))
        return np.exp(gain * slopes)

    def yearly_range(self, low: Any, middle: Any, high: Any, times: np.ndarray) -> tuple[Any, Any]:
        """Limits for the breaks of single years, given those expected on each side."""
        level = self.level
        return count_range(low, middle, high, level.error + level.wander * times + level.weather)

    def total_range(self, low: float, middle: float, high: float, years: int) -> tuple[float, float]:
        """Limits for the sum of the breaks of the first `years`."""
        level = self.level
        limits = count_range(
            low, middle, high, level.error + level.wander * years / 3 + level.weather / years
        )
        return float(limits[0]), float(limits[1])


def count_range(low: Any, middle: Any, high: Any, log_variance: Any) -> tuple[Any, Any]:
    """Limits for a count whose mean is uncertain: negative binomial, widened for slower or faster ageing."""
    from scipy import stats

    mean, shape = np.maximum(middle, 1e-12), 1 / np.maximum(log_variance, 1e-9)
    least, most = (stats.nbinom.ppf(tail, shape, shape / (shape + mean)) for tail in (TAIL, 1 - TAIL))
    with np.errstate(divide="ignore"):
        down = np.hypot(np.log(np.minimum(least / mean, 1)), np.log(np.minimum(low / mean, 1)))
    up = np.hypot(np.log(np.maximum(most / mean, 1)), np.log(np.maximum(high / mean, 1)))
    return mean * np.exp(-down), mean * np.exp(up)

"""The network's present level of breaks, from as many recent years as foretold its past totals best."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

WINDOWS = (15, 10, 7, 5, 3)
_AHEAD = 5
_LAST_YEARS = 10
_FEWEST_BREAKS = 30
_FEWEST_TREND_YEARS = 5
_STEEPEST_TREND = 0.1
# In standard errors. A fall in breaks tends to last, while a rise is often a hard winter or two.
_TELLING_FALL, _TELLING_RISE = 0.5, 2.0
# An older trial of a window counts this much less for each year.
_FADING = 0.1
# The level itself wanders by a share between these each year, as pressure, upkeep and reporting change.
_LEAST_WANDER, _MOST_WANDER = 0.03, 0.1
_USUAL_WEATHER = 0.15
# Ageing that the totals do not show, and a rise that ageing does not explain, both fade over this time.
SETTLING_YEARS = 10.0


def settling(years: np.ndarray) -> np.ndarray:
    """The years from the end of the records, counting later ones less and less."""
    return np.where(years < 0, years, -SETTLING_YEARS * np.expm1(-np.maximum(years, 0) / SETTLING_YEARS))


def drift(trend: float, years: np.ndarray) -> np.ndarray:
    """The log of a trend's factor. A fall brings the level up to date, but is not counted on to go on."""
    return trend * (settling(years) if trend > 0 else np.minimum(years, 0))


@dataclass(frozen=True)
class Totals:
    """For each recorded year: its middle, its breaks, and those due if mains did not age, and if they did."""

    times: np.ndarray
    breaks: np.ndarray
    flat: np.ndarray
    aged: np.ndarray

    def __len__(self) -> int:
        return len(self.times)

    def __getitem__(self, years: slice) -> Totals:
        return Totals(self.times[years], self.breaks[years], self.flat[years], self.aged[years])


@dataclass(frozen=True)
class Level:
    """The level rests on the last `window` recorded years.

    `pace` (0 to 1) is the part of the mains' ageing that recent totals bear out, and `trend` any clear
    yearly fall in their logarithm, or rise beyond ageing. The rest are variances of that logarithm: the
    level's own `error`, its `wander` in a year, and one year's `weather`.
    """

    window: int
    pace: float
    trend: float
    error: float
    wander: float
    weather: float


def fit_level(totals: Totals) -> Level:
    """The longest window that is not clearly worse than the best, since a longer one evens out winters."""
    weather = _weather(totals)
    yearly_noise = weather + 1 / max(totals.breaks[-_LAST_YEARS:].mean(), 0.1)
    windows = [window for window in WINDOWS if totals.breaks[-window:].sum() >= _FEWEST_BREAKS]
    current = [window for window in windows if not _outdated(totals, window, yearly_noise)]
    windows = current or windows[-1:] or [len(totals)]
    origins = np.arange(WINDOWS[-1] + 1, len(totals) - 2)
    window, wander = windows[0], 0.0
    if len(origins):
        misses = (
            np.array([[_miss(totals, origin, size) for origin in origins.tolist()] for size in windows]) ** 2
        )
        weights = (1 - _FADING) ** (origins[-1] - origins)
        weights /= weights.sum()
        excess = misses - misses[(misses @ weights).argmin()]
        # Trials overlap, so several of them hold only one trial's worth of evidence.
        trials = max(1 / (weights @ weights) / (_AHEAD / 2), 1)
        margins = np.sqrt((excess - (excess @ weights)[:, None]) ** 2 @ weights / trials)
        chosen = int(np.argmax(excess @ weights <= margins + 1e-12))
        window = windows[chosen]
        chance = yearly_noise * (1 / min(window, len(totals)) + 1 / _AHEAD)
        wander = (misses[chosen] @ weights - chance) / ((window + _AHEAD) / 3)
    pace, trend = _course(totals, window)
    window, wander = min(window, len(totals)), float(np.clip(wander, _LEAST_WANDER**2, _MOST_WANDER**2))
    error = weather / window + 1 / max(totals.breaks[-window:].sum(), 0.5) + wander * window / 3
    return Level(window, pace, trend, float(error), wander, weather)


def _miss(totals: Totals, origin: int, window: int) -> float:
    """The log of forecast over observed breaks in the years from `origin`, knowing only those before."""
    after = slice(origin, origin + _AHEAD)
    return float(
        np.log((_fitted(totals, origin, window)[after].sum() + 1) / (totals.breaks[after].sum() + 1))
    )


def _fitted(totals: Totals, origin: int, window: int) -> np.ndarray:
    pace, trend = _course(totals[:origin], window)
    since = totals.times - totals.times[origin - 1] - 0.5
    due = totals.flat * (totals.aged / totals.flat) ** pace * np.exp(drift(trend, since))
    before = slice(max(origin - window, 0), origin)
    return due * totals.breaks[before].sum() / due[before].sum()


def _outdated(totals: Totals, window: int, yearly_noise: float) -> bool:
    """Whether the last years stray from what this window makes of them, as they do soon after a peak."""
    size = min(window, len(totals))
    if size <= _AHEAD:
        return False
    fitted = _fitted(totals, len(totals), window)[-_AHEAD:].sum()
    stray = np.log((fitted + 1) / (totals.breaks[-_AHEAD:].sum() + 1))
    return not -_TELLING_RISE < stray / np.sqrt(yearly_noise * (1 / _AHEAD - 1 / size)) < _TELLING_FALL


def _course(totals: Totals, window: int) -> tuple[float, float]:
    """The pace and trend. A rise must show both over twice the window and in the last years alone."""
    if len(totals) < _FEWEST_TREND_YEARS or totals.breaks[-_LAST_YEARS:].sum() == 0:
        return 0.5, 0.0
    (odds, trend), (late_odds, late_trend) = (
        _evidence(totals[-years:]) for years in (max(2 * window, _LAST_YEARS), _LAST_YEARS)
    )
    # The last years can veto the longer view, but need only lean its way to let it stand.
    pace = (1 + np.tanh(min(odds, max(late_odds, 3 * late_odds)) / 2)) / 2
    return float(pace), min(trend, max(late_trend, 0.0))


def _evidence(totals: Totals) -> tuple[float, float]:
    """The log odds that totals rise as mains age rather than stay level, and any clear trend outside both."""
    times = totals.times - totals.times.mean()
    ageing = float(times @ np.log(totals.aged / totals.flat) / (times @ times))
    slope, variance = _slope(times, totals.breaks, totals.flat)
    beyond = slope - max(min(slope, ageing), 0)
    doubt = 4 * variance
    trend = beyond - doubt / beyond if beyond**2 > doubt else 0.0
    return ageing * (slope - ageing / 2) / variance, min(max(trend, -_STEEPEST_TREND), _STEEPEST_TREND)


def _slope(times: np.ndarray, breaks: np.ndarray, due: np.ndarray) -> tuple[float, float]:
    """The Poisson slope of the log of breaks over due, and its variance from the totals' own scatter."""
    slope, total = 0.0, breaks.sum()
    for _ in range(8):
        fitted = due * np.exp(slope * times)
        fitted *= total / fitted.sum()
        centred = times - times @ fitted / total
        information = fitted @ centred**2
        step = float(breaks @ centred / information)
        slope = min(max(slope + step, -0.5), 0.5)
        if abs(step) < 1e-3:
            break
    scatter = max(1.0, ((breaks - fitted) ** 2 / fitted).sum() / (len(times) - 2))
    return slope, float(scatter / information)


def _weather(totals: Totals) -> float:
    """How far a year strays from the one before, beyond chance. A short log leans on a usual value."""
    recent = totals[-2 * _LAST_YEARS :]
    counts = recent.breaks + 0.5
    steps = np.diff(np.log(counts / recent.aged)) ** 2 - 1 / counts[1:] - 1 / counts[:-1]
    return float((max(steps.sum() / 2, 0) + 2 * _USUAL_WEATHER**2) / (len(steps) + 2))

"""Forecast totals on generated records: scripts/python engine benchmarks/mains_totals.py"""

from __future__ import annotations

import tempfile
from collections.abc import Callable

import numpy as np
from support.generated_mains import forecast_case

from qanat_engine import api
from qanat_engine.mains.ageing import Ageing
from qanat_engine.mains.future import Future
from qanat_engine.mains.network import History, Mains
from qanat_engine.mains.outlook import Outlook
from qanat_engine.mains.projection import Projection

CASES = {
    "hump_breaks": ("mains200", (100, 600, 1000)),
    "fell_breaks": ("mains200", (80, 480, 800)),
    "ageing_breaks": ("ageing_mains", (486, 5096, 14032)),
}
YEARS, AHEAD, DRAWS, AGEING, WEATHER = 40, 5, 100, 0.025, 0.15
# The log of the yearly total, by years from the end of the records.
COURSES: dict[str, Callable[[np.ndarray], np.ndarray]] = {
    "level": lambda years: 0 * years,
    "rising with age": lambda years: AGEING * years,
    "level since 15 years": lambda years: np.minimum(0.05 * (years + 15), 0),
    "peaked 25 years ago": lambda years: np.minimum(0.06 * (years + 25), -0.025 * (years + 25)),
    "peaked 15 years ago": lambda years: np.minimum(0.06 * (years + 15), -0.025 * (years + 15)),
    "peaked 6 years ago": lambda years: np.minimum(0.06 * (years + 6), -0.025 * (years + 6)),
}


def known_cases() -> None:
    for breaks, (mains, truths) in CASES.items():
        with tempfile.TemporaryDirectory() as folder:
            frame = forecast_case(mains, breaks, method="best", model=f"{folder}/model.json").frame
            for years, truth in zip((5, 30, 50), truths):
                values = api.applybreakrate(frame, model=f"{folder}/model.json", horizon=years).values
                middle, low, high = (values[f"EXPECTED_{name}"] for name in ("BREAKS", "LOW", "HIGH"))
                print(
                    f"{breaks}, {years} years: {middle:.0f} ({low:.0f} to {high:.0f}), truth {truth}",
                    flush=True,
                )


def forecast(breaks: np.ndarray) -> Outlook:
    """Of one network whose older mains break more by AGEING a year, whatever its totals do."""
    mains, coded, rates = Mains(np.ones(1), np.full(1, 1970.0)), np.zeros((1, 0)), np.ones(1)
    history = History(2025.0 - len(breaks), breaks[None], np.ones((1, len(breaks))))
    course = Projection.fit(Ageing(1e6, None, [AGEING], [0.003], 50), mains, coded, history, rates)
    level, classes = course.levelled(mains, coded, history, rates), np.zeros(1, dtype=int)
    now = level.factor * level.growth(mains.laid, classes, np.array([0.5]))[0]
    return Outlook.of(Future(mains, level, now, now, classes, classes), history, AHEAD)


def courses() -> None:
    print("Mean and mean absolute error of five years' total; the same for the last five repeated; in range")
    rng, years = np.random.default_rng(1), np.arange(-YEARS, AHEAD) + 0.5
    for name, course in COURSES.items():
        misses, held = [], []
        for _ in range(DRAWS):
            means = 150 * np.exp(course(years) - course(years)[YEARS] + rng.normal(0, WEATHER, len(years)))
            before, after = np.split(rng.poisson(means).astype(float), [YEARS])
            outlook = forecast(before)
            low, high = outlook.limits or (0, 0)
            misses.append(np.array([outlook.yearly.sum(), before[-AHEAD:].sum()]) / after.sum() - 1)
            held.append(low <= after.sum() <= high)
        errors = (f"{np.mean(own):+.0%} {np.mean(np.abs(own)):.0%}" for own in np.transpose(misses))
        print(f"{name}: {'; '.join(errors)}; {np.mean(held):.0%}", flush=True)


if __name__ == "__main__":
    courses()
    known_cases()

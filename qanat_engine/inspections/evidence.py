"""A pipe's own inspection as evidence of its grade in another year.

Pipes worsen in two ways. By wear, a pipe keeps its place among its kind: one that was in the worst tenth
stays there. By sudden damage, any pipe may be struck, whatever its state. Either way it starts from the grade
seen and never improves, and the average over all that the camera might have seen is the uninspected pipe.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

# One survey cannot tell the two ways apart, so this share is our judgement.
SUDDEN_SHARE = 1 / 3
_NO_CHANCE = 1e-12


@dataclass(frozen=True)
class Evidence:
    """Each pipe's grade (from 0) lay between these two in `year`, which is NaN where nothing is known."""

    year: np.ndarray
    at_least: np.ndarray
    at_most: np.ndarray

    @classmethod
    def none(cls, count: int, worst: int) -> Evidence:
        return cls(np.full(count, np.nan), np.zeros(count, dtype=int), np.full(count, worst))

    def take(self, rows: np.ndarray) -> Evidence:
        return Evidence(self.year[rows], self.at_least[rows], self.at_most[rows])

    def update(self, then: np.ndarray, now: np.ndarray, grades: slice = slice(None)) -> np.ndarray:
        """The chances of each grade or a better one, given the inspection.

        `then` and `now` hold those chances for an uninspected pipe, in the year filmed and the year wanted,
        with a column for each grade but the worst. `now` may hold only some `grades`.
        """
        padded = np.pad(then, ((0, 0), (1, 1)), constant_values=(0, 1))
        low = np.take_along_axis(padded, self.at_least[:, None], axis=1)
        width = np.take_along_axis(padded, self.at_most[:, None] + 1, axis=1) - low
        as_seen = np.arange(then.shape[1])[grades] >= self.at_least[:, None]

        def within(chances: np.ndarray) -> np.ndarray:
            share = ((chances - low) / np.maximum(width, _NO_CHANCE)).clip(0, 1)
            return np.where(width > _NO_CHANCE, share, as_seen)

        spared = now / np.maximum(then[:, grades], _NO_CHANCE)
        # Looking back from a later inspection, only the pipe's place among its kind is known.
        sudden = np.where(spared <= 1, within(then[:, grades]) * spared, within(now))
        worn = np.where(width > _NO_CHANCE, within(now), sudden)
        return np.where(np.isnan(self.year)[:, None], now, worn + SUDDEN_SHARE * (sudden - worn))

"""Each pipe's chances of each grade, in any year."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit, log_expit

from qanat_engine.inspections.evidence import Evidence

LONGEST_LIFE = 150
Years = float | np.ndarray


@dataclass(frozen=True)
class Outlook:
    """A row per pipe. Grades count from 0 (best), and those from `poor_from` on are poor.

    `level` holds the log-odds of each grade or a better one in the year `start`. They fall by the pipe's
    slope each year; `slopes` has a column for the slow, the central and the fast pace. `new_level` is the
    level of the pipe's kind at age 0. A pipe that `is_new` was in the best grade in the year `start`. The
    survey shows how such a pipe does up to `surveyed_age`, so its paces part only from there.
    """

    level: np.ndarray
    start: np.ndarray
    slopes: np.ndarray
    new_level: np.ndarray
    is_new: np.ndarray
    evidence: Evidence
    poor_from: int
    surveyed_age: float = 0.0

    def __len__(self) -> int:
        return len(self.start)

    def chances(self, year: Years, pace: int = 0) -> np.ndarray:
        """Shape (pipes, grades). `pace` is -1 for slow ageing, 0 for the central estimate, or 1 for fast."""
        return np.diff(self._no_worse(year, pace, slice(None)), axis=1, prepend=0, append=1).clip(0, 1)

    def poor(self, year: Years, pace: int = 0) -> np.ndarray:
        """The chance of being poor or worse."""
        return 1 - self._no_worse(year, pace, slice(self.poor_from - 1, self.poor_from))[:, 0]

    def life_left(self, year: int) -> np.ndarray:
        """Years, to a tenth, until the chance of being poor reaches a half; at most `LONGEST_LIFE`."""
        early, late = np.full(len(self), -1), np.full(len(self), 10 * LONGEST_LIFE)
        while (late - early > 1).any():
            middle = (early + late + 1) // 2
            reached = self.poor(year + middle / 10) >= 0.5
            early, late = np.where(reached, early, middle), np.where(reached, middle, late)
        return late / 10

    def renewed(self, year: Years) -> Outlook:
        """New pipes of the same kinds, laid in these pipes' places in this year."""
        return replace(
            self,
            level=self.new_level,
            start=np.zeros(len(self)) + year,
            is_new=np.ones(len(self), dtype=bool),
            evidence=Evidence.none(len(self), self.level.shape[1]),
        )

    def take(self, rows: np.ndarray) -> Outlook:
        parts = {
            name: getattr(self, name)[rows] for name in ("level", "start", "slopes", "new_level", "is_new")
        }
        return replace(self, **parts, evidence=self.evidence.take(rows))

    def _no_worse(self, year: Years, pace: int, grades: slice) -> np.ndarray:
        # The paces part from the last year in which the pipe's state is known.
        known = np.where(np.isnan(self.evidence.year), self.start, self.evidence.year)
        fall_then = self.slopes[:, 1] * (known - self.start)
        parting = np.where(self.is_new, np.maximum(known, self.start + self.surveyed_age), known)
        beyond = (self.slopes[:, 1 + pace] - self.slopes[:, 1]) * np.maximum(year - parting, 0)
        now = self._unfilmed(fall_then + self.slopes[:, 1] * (year - known) + beyond, grades)
        if np.isnan(self.evidence.year).all():
            return now
        return self.evidence.update(self._unfilmed(fall_then, slice(None)), now, grades)

    def _unfilmed(self, fall: np.ndarray, grades: slice) -> np.ndarray:
        level, new = self.level[:, grades], self.is_new
        fallen = level - fall[:, None]
        chances = expit(fallen)
        chances[new] = np.exp(np.minimum(log_expit(fallen[new]) - log_expit(level[new]), 0))
        return chances

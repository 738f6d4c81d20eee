"""The pipes' factors as the columns that the models are fitted on."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from qanat_engine.probability.factors import Values
from qanat_engine.probability.scales import MISSING, Scale, text_scale

AGE_UNIT = 20.0  # Years. A fixed unit makes the penalty on ageing a statement about pipes.
_KNOTS = np.linspace(0, 1, 9)


@dataclass(frozen=True)
class Coded:
    """One factor. Text has `levels` and their `shares`; a number has `knots`, a `mean` and a `spread`."""

    name: str
    levels: tuple[str, ...] = ()
    shares: tuple[float, ...] = ()
    knots: tuple[float, ...] = ()
    mean: float = 0.0
    spread: float = 1.0

    @property
    def scale(self) -> Scale:
        return Scale(levels=self.levels, span=(self.knots[0], self.knots[-1]) if self.knots else ())

    def straight(self, values: np.ndarray) -> np.ndarray:
        """Centred columns. A missing or unseen text is the average; a missing number has its own column."""
        if self.levels:
            return np.nan_to_num(self.plain(values) - self.shares)
        scaled = (values.clip(self.knots[0], self.knots[-1]) - self.mean) / self.spread
        return np.column_stack([np.nan_to_num(scaled), np.isnan(values)])

    def bends(self, values: np.ndarray) -> np.ndarray:
        """A ramp from each knot to the next: together, a linear spline."""
        if self.levels:
            return np.empty((len(values), 0))
        filled = np.nan_to_num(values, nan=self.mean)[:, None]
        return ((filled - self.knots[:-1]) / np.diff(self.knots)).clip(0, 1) - 0.5

    def plain(self, values: np.ndarray) -> np.ndarray:
        """The number as it is, or a 1/0 column per text; NaN where missing."""
        if not self.levels:
            return values[:, None]
        states = self.scale.states(values)[:, None]
        return np.where(states == MISSING, np.nan, states == np.arange(len(self.levels)))


def code_factors(values: Values, age: str | None) -> list[Coded]:
    """The factors that differ between these pipes."""
    coded = []
    for name, cells in values.items():
        if cells.dtype == object:
            scale = text_scale(cells)
            counts = np.bincount(scale.states(cells) + 1)[1:]
            if len(scale.levels) > 1:
                coded.append(Coded(name, scale.levels, tuple((counts / counts.sum()).tolist())))
        elif len(np.unique(known := cells[~np.isnan(cells)])) > 1:
            knots = tuple(np.unique(np.quantile(known, _KNOTS, method="lower")).tolist())
            spread = AGE_UNIT if name == age else float(known.std())
            coded.append(Coded(name, knots=knots, mean=float(known.mean()), spread=spread))
    return coded


def columns(coded: list[Coded], values: Values, form: str, count: int) -> np.ndarray:
    """All factors side by side, in the form "straight", "bends" or "plain"."""
    return np.hstack([np.empty((count, 0)), *(getattr(one, form)(values[one.name]) for one in coded)])

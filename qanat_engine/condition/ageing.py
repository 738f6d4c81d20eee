"""How fast pipes move towards worse grades: a slope on the log-odds that cannot be negative."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from qanat_engine.condition.coding import AGE_UNIT, Coded, columns
from qanat_engine.condition.ordinal import Ordinal, fit_ordinal
from qanat_engine.probability.ageing import rising_slope
from qanat_engine.probability.factors import Values
from qanat_engine.probability.scales import MISSING

# A material's own slope is expected within 0.01 a year of the network's, until its pipes say otherwise.
_MATERIAL_RIDGE = 1 / (0.01 * AGE_UNIT) ** 2
# The slow and fast paces: the ends of the slope's 90% range, moved by a further quarter because one survey
# cannot tell ageing from the workmanship of each decade.
_ERRORS, _FURTHER = np.array([-1.645, 0, 1.645]), np.array([0.75, 1, 1.25])
CLEAR = 2.0  # Standard errors.
# Where the data show no clear ageing, pipes would last for ever. They then get at least these yearly slopes.
_ASSUMED = (0.0, 0.02, 0.06)


@dataclass(frozen=True)
class Ageing:
    """`line` is a cumulative logit in the straight factors. `age` and `material` name two of them, or none.

    `slopes` has the slow, central and fast slope per year: a row per material, then one for any other.
    `clearness` is the network's fitted slope in standard errors, negative if older pipes look better.
    """

    line: Ordinal
    age: str | None
    material: str | None
    slopes: np.ndarray
    clearness: float = 0.0

    def slopes_of(self, coded: list[Coded], values: Values, count: int) -> np.ndarray:
        material = _named(coded, self.material)
        rows = material.scale.states(values[material.name]) if material else np.full(count, MISSING)
        return self.slopes[rows]

    def level_at(self, ages: np.ndarray, coded: list[Coded], values: Values) -> np.ndarray:
        """The log-odds of each grade or a better one along the line, at these ages."""
        age, count = _named(coded, self.age), len(ages)
        typical = {**values, age.name: np.full(count, age.mean)} if age else values
        fall = self.slopes_of(coded, values, count)[:, 1] * (ages - (age.mean if age else 0))
        return self.line.log_odds(columns(coded, typical, "straight", count)) - fall[:, None]


def fit_ageing(
    coded: list[Coded], values: Values, grades: np.ndarray, count: int, age: str | None, material: str | None
) -> Ageing:
    by_age, by_material = _named(coded, age), _named(coded, material)
    design = columns(coded, values, "straight", len(grades))
    width = design.shape[1]
    if by_age is None:
        return Ageing(fit_ordinal(design, grades, count, np.ones(width))[0], None, None, np.zeros((1, 3)))
    column = columns(coded[: coded.index(by_age)], values, "straight", len(grades)).shape[1]
    design[:, column] = np.nan_to_num(values[by_age.name] - by_age.mean) / AGE_UNIT
    kinds = np.nan_to_num(by_material.plain(values[by_material.name])) if by_material else design[:, :0]
    ridge = np.append(np.ones(width), np.full(kinds.shape[1], _MATERIAL_RIDGE))
    ridge[column] = 0.25
    fitted, covariance = fit_ordinal(np.hstack([design, kinds * design[:, [column]]]), grades, count, ridge)

    # Each material's slope, any other's, and the average pipe's, as sums of effects.
    sums = np.zeros((kinds.shape[1] + 2, len(ridge)))
    sums[:, column], sums[:-2, width:], sums[-1, width:] = 1, np.eye(kinds.shape[1]), kinds.mean(axis=0)
    slope, error = sums @ fitted.effects, np.sqrt(np.diag(sums @ covariance @ sums.T))
    slopes = (rising_slope(slope, error)[:, None] + error[:, None] * _ERRORS).clip(0) * _FURTHER / AGE_UNIT
    line, clearness = Ordinal(fitted.thresholds, fitted.effects[:width]), float(slope[-1] / error[-1])
    slopes = slopes if clearness >= CLEAR else np.maximum(slopes, _ASSUMED)
    return Ageing(line, age, by_material.name if by_material else None, slopes[:-1], clearness)


def _named(coded: list[Coded], name: str | None) -> Coded | None:
    return next((one for one in coded if one.name == name), None)

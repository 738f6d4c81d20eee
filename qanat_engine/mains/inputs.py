"""The models' inputs: length, age and the user's factors, coded as numbers."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

from qanat_engine.mains.network import Mains
from qanat_engine.reading.field_names import has_role
from qanat_engine.reading.text import fold

MOST_CATEGORIES = 30
_TAIL = 0.002
_MATERIAL_WORD = re.compile(r"^(u?pvc|[hm]?d?pe\d*$|di$|ci$|ac$|ggg?$)|iron|ductil|asbest|steel|polyeth")


@dataclass(frozen=True)
class Input:
    """`source` is "length" (metres), "age" (years at the end of the records) or "factor".

    A text factor lists its `categories`, and is coded by position in that list. A number is held between
    `low` and `high`, so that no model extrapolates, and is coded by its logarithm if `logarithmic`.
    """

    source: str
    name: str = ""
    categories: list[str] | None = None
    low: float = 0.0
    high: float = 0.0
    logarithmic: bool = False

    def values(self, mains: Mains, end: float) -> np.ndarray:
        if self.source == "length":
            return mains.km * 1000
        return end - mains.laid if self.source == "age" else mains.factors[self.name]

    def code(self, values: np.ndarray) -> np.ndarray:
        """NaN stands for a missing value or an unlisted category."""
        if self.categories is not None:
            position = {category: float(index) for index, category in enumerate(self.categories)}
            return np.array([position.get(value, np.nan) for value in values], dtype=float)
        held = np.clip(values, self.low, self.high)
        return np.log(held) if self.logarithmic else held


def choose_inputs(mains: Mains, end: float, exposure: np.ndarray) -> list[Input]:
    """The inputs that vary among these mains."""
    candidates = [Input("length"), Input("age"), *(Input("factor", name) for name in mains.factors)]
    described = [_describe(item, item.values(mains, end), exposure) for item in candidates]
    return [item for item in described if item is not None]


def code_inputs(inputs: list[Input], mains: Mains, end: float) -> np.ndarray:
    """A row per main and a column per input."""
    coded = np.empty((len(mains), len(inputs)))
    for column, item in enumerate(inputs):
        coded[:, column] = item.code(item.values(mains, end))
    return coded


def material_column(inputs: list[Input]) -> int | None:
    """The input that names the mains' material, told by its name or by its classes."""
    for column, item in enumerate(inputs):
        named = sum(bool(_MATERIAL_WORD.search(fold(word))) for word in item.categories or [])
        if item.categories and (named >= 2 or has_role("material", item.name)):
            return column
    return None


def weighted_quantiles(values: np.ndarray, weights: np.ndarray, shares: np.ndarray) -> np.ndarray:
    """Quantiles of the values that are not NaN."""
    known = ~np.isnan(values)
    return np.quantile(values[known], shares, weights=weights[known], method="inverted_cdf")


def _describe(item: Input, values: np.ndarray, exposure: np.ndarray) -> Input | None:
    if values.dtype == object:
        totals: dict[str | None, float] = {}
        for value, amount in zip(values, exposure.tolist(), strict=True):
            totals[value] = totals.get(value, 0.0) + amount
        names = sorted((name for name in totals if name is not None), key=lambda name: (-totals[name], name))
        return Input(item.source, item.name, names[:MOST_CATEGORIES]) if len(totals) > 1 else None
    known = values[~np.isnan(values)]
    if len(known) == 0 or np.ptp(known) <= 1e-6 * np.abs(known).max():
        return None
    low, middle, high = np.quantile(known, [_TAIL, 0.5, 1 - _TAIL])
    if low == high:
        low, high = known.min(), known.max()
    skewed = item.source != "age" and low > 0 and high - middle > 2 * (middle - low)
    return Input(item.source, item.name, None, float(low), float(high), bool(skewed))

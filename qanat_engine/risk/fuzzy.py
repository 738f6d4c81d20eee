"""Mamdani inference with the risk matrix as its 25 rules."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache

import numpy as np
import skfuzzy
from scipy.interpolate import RegularGridInterpolator

from qanat_engine.risk.matrix import FIFTHS, MATRIX

TRIANGLES = [(peak - 0.25, peak, peak + 0.25) for peak in np.linspace(0, 1, 5)]
# The output's end sets keep their whole shape, so that the centroid can reach 0 and 1.
OUTPUT_AXIS = np.linspace(-0.25, 1.25, 121)
_GRID = np.linspace(0, 1, 41)


def fuzzy_risk(
    pof: np.ndarray, cof: np.ndarray, pof_bands: Sequence[float] = FIFTHS, cof_bands: Sequence[float] = FIFTHS
) -> np.ndarray:
    """Risk from 0 to 1. Other bands stretch an axis so that its cuts fall where the fifths do."""
    axes = [
        np.interp(values, [0, *bands, _top(values, bands)], [0, *FIFTHS, 1])
        for values, bands in ((pof, pof_bands), (cof, cof_bands))
    ]
    surface = RegularGridInterpolator((_GRID, _GRID), _rising_surface(), bounds_error=False)
    return surface(np.column_stack(axes))


def _top(values: np.ndarray, bands: Sequence[float]) -> float:
    """An axis ends at 1, unless its values are on another scale."""
    return 1.0 if bands[-1] < 1 and not np.any(values > 1) else np.nanmax(np.append(values, 1.25 * bands[-1]))


def mamdani_surface(grid: np.ndarray) -> np.ndarray:
    """Minimum for AND and implication, maximum to aggregate, then the centroid, at every pair of `grid`."""
    membership = np.array([skfuzzy.trimf(grid, triangle) for triangle in TRIANGLES])
    firing = np.minimum(membership[:, None, :, None], membership[None, :, None, :])
    aggregate = np.zeros((len(grid), len(grid), len(OUTPUT_AXIS)))
    for level, triangle in enumerate(TRIANGLES):
        strength = firing[level == MATRIX].max(axis=0)
        aggregate = np.maximum(
            aggregate, np.minimum(strength[..., None], skfuzzy.trimf(OUTPUT_AXIS, triangle))
        )
    return np.array([[skfuzzy.defuzz(OUTPUT_AXIS, shape, "centroid") for shape in row] for row in aggregate])


@cache
def _rising_surface() -> np.ndarray:
    # Mamdani's surface dips between rules, which would rank a likelier failure as less risky.
    surface = mamdani_surface(_GRID).clip(0, 1)
    return np.maximum.accumulate(np.maximum.accumulate(surface, axis=0), axis=1)

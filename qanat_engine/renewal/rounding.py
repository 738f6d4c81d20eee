"""Numbers cut to the digits that mean something, so that a file format's last digits cannot move a plan."""

from __future__ import annotations

import numpy as np

RISK_DIGITS, COST_DIGITS, RANKING_DIGITS = 6, 9, 4
# Not a half: typed numbers often end in 5, and noise would tip those either way.
_TIPPING_POINT = 0.500137


def significant(values: np.ndarray, digits: int) -> np.ndarray:
    """Positive values to `digits` significant digits. The others stay as they are."""
    rounded = np.array(values, dtype=float)
    positive = (rounded > 1e-250) & np.isfinite(rounded)
    shift = digits - 1 - np.floor(np.log10(rounded[positive]))
    # Whole powers of ten are exact, and their inverses are not.
    up, down = 10 ** np.maximum(shift, 0), 10 ** np.maximum(-shift, 0)
    rounded[positive] = np.floor(rounded[positive] * up / down + _TIPPING_POINT) * down / up
    return rounded

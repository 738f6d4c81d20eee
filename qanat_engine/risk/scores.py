"""Risk from probability and consequence: a product, a 5 by 5 matrix, or fuzzy inference."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from qanat_engine.ranking import competition_ranks
from qanat_engine.risk.matrix import FIFTHS, MATRIX

# Relative classes: the worst 5% of pipes are very high, the next 10% high, and so on.
_WORST_SHARES = (0.6, 0.3, 0.15, 0.05)


@dataclass(frozen=True)
class RiskMethod:
    """`kind` is "product", "matrix" or "fuzzy". Bands and breaks are four rising cuts each."""

    kind: str = "product"
    pof_bands: Sequence[float] = FIFTHS
    cof_bands: Sequence[float] = FIFTHS
    class_breaks: Sequence[float] = ()

    @property
    def has_relative_classes(self) -> bool:
        """Whether the classes are shares of the network, and not fixed levels."""
        return self.kind == "product" and not self.class_breaks

    def cells(self, pof: np.ndarray, cof: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each pipe's row and column in the matrix, from 0 to 4."""
        return np.digitize(pof, self.pof_bands), np.digitize(cof, self.cof_bands)

    def risk(self, pof: np.ndarray, cof: np.ndarray) -> np.ndarray:
        """NaN where either input is."""
        if self.kind == "product":
            return pof * cof
        if self.kind == "matrix":
            row, column = self.cells(pof, cof)
            return np.where(np.isnan(pof * cof), np.nan, (row + 1) * (column + 1) / 25)
        from qanat_engine.risk.fuzzy import fuzzy_risk

        return fuzzy_risk(pof, cof, self.pof_bands, self.cof_bands)

    def ranks(self, pof: np.ndarray, cof: np.ndarray) -> np.ndarray:
        """1 is the worst. Equal risks are ordered by the product; pipes equal in both share a rank."""
        product = pof * cof
        return competition_ranks(*([] if self.kind == "product" else [self.risk(pof, cof)]), product)

    def classes(self, pof: np.ndarray, cof: np.ndarray) -> np.ndarray:
        """Indices into CLASS_NAMES; NaN without a risk."""
        risk = self.risk(pof, cof)
        if len(self.class_breaks):
            level = np.digitize(risk, self.class_breaks)
        elif self.kind == "matrix":
            level = MATRIX[self.cells(pof, cof)]
        elif self.kind == "fuzzy":
            level = np.digitize(risk, [0.125, 0.375, 0.625, 0.875])
        else:
            level = _relative_classes(risk)
        return np.where(np.isnan(risk), np.nan, level)


def _relative_classes(risk: np.ndarray) -> np.ndarray:
    count = max(np.count_nonzero(~np.isnan(risk)), 1)
    worse, better = competition_ranks(risk) - 1, competition_ranks(-risk) - 1
    # Tied pipes take the middle of their group, so a large tie is never promoted as a whole.
    position = (worse + count - 1 - better) / 2 / count
    return np.where(risk > 0, np.digitize(position, _WORST_SHARES), 0)

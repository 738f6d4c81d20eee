"""Ranks, with the one rule for ties that every analysis follows."""

from __future__ import annotations

import numpy as np

# Values that agree to about ten digits tie, so that rounding never orders twins.
_TIE = 1e-10


def competition_ranks(*keys: np.ndarray) -> np.ndarray:
    """Ranks 1, 2, 2, 4 by falling keys, the first key deciding. NaN where the first key is."""
    known = np.flatnonzero(~np.isnan(keys[0]))
    places = _places(keys[0][known])
    for key in keys[1:]:
        places = _places(-(places * (len(known) + 1) + _places(key[known])), tie=0)
    ranks = np.full(len(keys[0]), np.nan)
    ranks[known] = places
    return ranks


def _places(values: np.ndarray, tie: float = _TIE) -> np.ndarray:
    order = np.argsort(-values)
    falling = values[order]
    starts_group = np.ones(len(values), dtype=bool)
    starts_group[1:] = ~np.isclose(falling[1:], falling[:-1], rtol=tie, atol=0, equal_nan=True)
    places = np.empty(len(values))
    places[order] = np.maximum.accumulate(np.where(starts_group, np.arange(1, len(values) + 1), 0))
    return places

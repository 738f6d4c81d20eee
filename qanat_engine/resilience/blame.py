"""Each candidate's share of the harm, by Shapley's rule.

Imagine the candidates failing one after another. A candidate's value is the harm that it adds when its turn
comes, averaged over every order. The values add up to the harm of all failing together.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from threadpoolctl import threadpool_limits

from qanat_engine.ranking import competition_ranks
from qanat_engine.resilience.sampling.estimates import Values
from qanat_engine.resilience.sampling.features import Features
from qanat_engine.resilience.sampling.surrogate import Surrogate, as_bits

_MOST_LISTED = 20_000
_MOST_TRAINING = 800
_BATCH = 2000
_MARGINS = 60_000  # how many single additions are priced when the scenarios cannot be listed
_NO_HARM = 1e-9
_LEAST_NET = 0.75


@dataclass(frozen=True)
class Blame:
    """A value is negative where a blockage holds back water that would do more harm further down."""

    values: np.ndarray
    error: float = 0.0  # of an estimated scenario, as a share of the worst harm; 0 when none was estimated

    @property
    def is_offset(self) -> bool:
        """Whether negative values cancel so much that shares of the net harm would run to over 100%."""
        harmful = self.values[self.values > 0]
        return bool(self.values.sum() < max(_LEAST_NET * harmful.sum(), harmful.max(initial=0)) - _NO_HARM)

    @property
    def shares(self) -> np.ndarray:
        """Of the net harm, or else of the harm that the harmful candidates do."""
        total = np.maximum(self.values, 0).sum() if self.is_offset else self.values.sum()
        return self.values / total if total > _NO_HARM else np.zeros(len(self.values))

    @property
    def ranks(self) -> np.ndarray:
        return competition_ranks(self.shares.round(9))


def shapley(harms: Values, size: int, top: int, features: Features | None) -> Blame:
    """Over the orders in which up to `top` of `size` candidates fail.

    Scenarios that `harms` lacks are estimated from `features`.
    """
    count = sum(math.comb(size, level) for level in range(1, top + 1))
    if len(harms) == count or features is None or not any(harms.values()):
        listed = count <= max(len(harms), _MOST_LISTED)
        return Blame(_by_listing(_lookup(harms, None), size, top) if listed else np.zeros(size))
    # Few blockages count for most, so the lowest levels are all kept.
    order = sorted(harms, key=len)
    low = min(_MOST_TRAINING // 4, len(order))
    known = order[:low] + order[low :: math.ceil(len(order) / _MOST_TRAINING)]
    values = np.array([harms[found] for found in known])
    with threadpool_limits(1):
        surrogate = Surrogate(features, as_bits(known, size), values)
        harm_of = _lookup(harms, surrogate)
        found = _by_listing(harm_of, size, top) if count <= _MOST_LISTED else _by_drawing(harm_of, size, top)
        error = np.sqrt(np.mean(surrogate.held_out_errors() ** 2)) / max(map(abs, harms.values()))
    return Blame(found, float(error))


def _lookup(harms: Values, surrogate: Surrogate | None) -> Callable[[np.ndarray], np.ndarray]:
    least = min([0.0, *harms.values()])

    def harm_of(bits: np.ndarray) -> np.ndarray:
        scenarios = (tuple(np.flatnonzero(row).tolist()) for row in bits)
        values = np.array([harms.get(found, np.nan) if found else 0.0 for found in scenarios])
        if surrogate is not None and (unknown := np.isnan(values)).any():
            values[unknown] = np.maximum(surrogate.predict(bits[unknown]), least)
        return np.nan_to_num(values)

    return harm_of


def _by_listing(harm_of: Callable[[np.ndarray], np.ndarray], size: int, top: int) -> np.ndarray:
    total = np.zeros(size)
    for level in range(1, top + 1):
        bits = as_bits(list(itertools.combinations(range(size), level)), size)
        harms = harm_of(bits)
        total += harms @ bits / bits.sum(axis=0)
        if level < top:
            total -= harms @ ~bits / (~bits).sum(axis=0)
    return total / size


def _by_drawing(harm_of: Callable[[np.ndarray], np.ndarray], size: int, top: int) -> np.ndarray:
    """Each draw adds every candidate to the same few others, so that noise cancels between candidates."""
    rng, single, margins = np.random.default_rng(0), np.eye(size, dtype=bool), []
    draws = max(_MARGINS // size, 50)
    sizes = ((np.arange(draws) + 0.5) * top / draws).astype(int)
    for before in np.array_split(sizes[:, None], min(math.ceil(draws * size / _BATCH), draws)):
        turns = rng.permuted(np.tile(np.arange(size), (len(before), 1)), axis=1)
        first, one_more = turns < before, turns <= before
        # A candidate that is itself among the first gives up its place to the next in the order.
        flipped = np.where(first[:, :, None], one_more[:, None], first[:, None]) ^ single
        harms = harm_of(flipped.reshape(-1, size)).reshape(-1, size)
        margins.append(np.where(first, harm_of(one_more)[:, None] - harms, harms - harm_of(first)[:, None]))
    return np.asarray(np.concatenate(margins).mean(axis=0) * top / size)

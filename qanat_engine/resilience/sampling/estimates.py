"""What a surrogate says of all the scenarios, from the values of those that were simulated."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from threadpoolctl import threadpool_limits

from qanat_engine.resilience.sampling.features import Features
from qanat_engine.resilience.sampling.levels import Combination, draw
from qanat_engine.resilience.sampling.surrogate import Surrogate, as_bits

Values = Mapping[Combination, float]
_MOST_TRAINING = 500
_MEAN_DRAWS = 1000


def surrogates(
    known: Values, size: int, levels: Sequence[int], features: Features, per_level: int
) -> Iterator[tuple[Sequence[int], Surrogate, list[Combination]]]:
    """Bands of levels, each with a surrogate and the scenarios nearest to it, on which that was fitted."""
    width = len(levels) if len(known) <= _MOST_TRAINING else max(_MOST_TRAINING // (2 * per_level), 1)
    # With one thread the rounding, and so the choice, does not depend on the number of cores.
    with threadpool_limits(1):
        for start in range(0, len(levels) if known else 0, max(width, 1)):
            band = levels[start : start + width]
            middle = (band[0] + band[-1]) / 2
            near = sorted(known, key=lambda found: abs(len(found) - middle))[: max(_MOST_TRAINING, per_level)]
            yield (
                band,
                Surrogate(features, as_bits(near, size), np.array([known[found] for found in near])),
                near,
            )


def level_mean(
    known: Values,
    size: int,
    level: int,
    surrogate: Surrogate,
    rng: np.random.Generator,
    limits: tuple[float, float],
) -> float:
    """The surrogate's mean over the level. Where it can be listed, simulated scenarios count as they are."""
    if math.comb(size, level) <= _MEAN_DRAWS:
        here = {found: value for found, value in known.items() if len(found) == level}
        others = surrogate.predict(as_bits(draw(size, level, _MEAN_DRAWS, rng, here), size)).clip(*limits)
        return float(np.mean([*others, *here.values()]))
    # In every rotation of a shuffled list each candidate is blocked equally often, which cancels most noise.
    rotations = [
        (rng.permutation(size) + np.arange(size)[:, None]) % size for _ in range(-(-_MEAN_DRAWS // size))
    ]
    return float(surrogate.predict(np.concatenate(rotations) < level).clip(*limits).mean())

"""The guided sampler: half of each level at random, the rest where a surrogate expects the extremes."""

from __future__ import annotations

import itertools

import numpy as np

from qanat_engine.resilience.sampling.estimates import level_mean, surrogates
from qanat_engine.resilience.sampling.features import Features, Routes
from qanat_engine.resilience.sampling.levels import Combination, Sample, draw
from qanat_engine.resilience.sampling.surrogate import Surrogate, as_bits

ROUNDS = 3
_TELLING_DRAWS = 300
_NEGLIGIBLE = 5e-4
_CLIMBS = 5
_BEST_FLIPS = 5


def sample_guided(sample: Sample, per_level: int, rng: np.random.Generator, routes: Routes) -> float:
    """Fill `sample`, and return the surrogate's root mean square error on held-out random scenarios.

    Each round covers all levels, so the workers get few, large batches.
    """
    features = Features(routes)
    open_levels = [level for level in sample.levels if sample.possible(level) > per_level]
    first = {level: -(-per_level // 2) if level in open_levels else per_level for level in sample.levels}
    at_random = [
        found for level, count in first.items() for found in draw(sample.candidates, level, count, rng)
    ]
    sample.add(at_random)
    for rounds_left in range(ROUNDS, 0, -1):
        chosen: list[Combination] = []
        for levels, surrogate, _ in surrogates(
            _known_res(sample), sample.candidates, open_levels, features, per_level
        ):
            for level in levels:
                count = -(-(per_level - len(sample.levels[level])) // rounds_left)
                chosen += _choose(sample, level, surrogate, count, rng)
        sample.add(chosen)
    errors, fair, known = [], set(at_random), _known_res(sample)
    for levels, surrogate, trained_on in surrogates(
        known, sample.candidates, open_levels, features, per_level
    ):
        held_out = zip(trained_on, surrogate.held_out_errors())
        errors += [error for found, error in held_out if len(found) in levels and found in fair]
        for level in levels:
            sample.means[level] = level_mean(known, sample.candidates, level, surrogate, rng, (0, 1))
    return float(np.sqrt(np.mean(np.square(errors)))) if errors else np.nan


def _known_res(sample: Sample) -> dict[Combination, float]:
    return {found: outcome.res for level in sample.levels for found, outcome in sample.stable(level).items()}


def _choose(
    sample: Sample, level: int, surrogate: Surrogate, count: int, rng: np.random.Generator
) -> list[Combination]:
    """`count` new combinations, those predicted lowest and highest, or else most telling of the mean."""
    taken, chosen = set(sample.levels[level]), []
    starts = _starts(sample, level, rng)
    # Once a scenario floods next to nothing, there is no higher Res to find: that half goes to the mean.
    topped = any(outcome.res > 1 - _NEGLIGIBLE for outcome in sample.stable(level).values())
    half = count // 2
    for sign, wanted in ((1, count - half), (-1, 0 if topped else half)):
        seen = _search(surrogate, starts, sign) if wanted else ()
        fresh = (found for bits in seen if (found := tuple(np.flatnonzero(bits).tolist())) not in taken)
        for found in itertools.islice(fresh, wanted):
            taken.add(found)
            chosen.append(found)
    if len(chosen) < count and (
        pool := draw(sample.candidates, level, max(_TELLING_DRAWS, count), rng, taken)
    ):
        rows = surrogate.most_telling(as_bits(pool, sample.candidates), count - len(chosen))
        chosen += [pool[row] for row in rows]
    return chosen


def _starts(sample: Sample, level: int, rng: np.random.Generator) -> np.ndarray:
    """The level's simulations, random draws, and the next levels' extremes with a pipe more or less."""
    size = sample.candidates
    starts = [as_bits([*sample.levels[level], *draw(size, level, 20, rng)], size)]
    for near in (level - 1, level + 1):
        known = sample.stable(near) if near in sample.levels else {}
        ranked = sorted(known, key=lambda found: known[found].res)
        for bits in as_bits(ranked[:1] + ranked[-1:], size):
            flips = rng.permutation(np.flatnonzero(bits == (near > level)))[:20]
            starts.append(bits ^ np.eye(size, dtype=bool)[flips])
    return np.concatenate(starts)


def _search(surrogate: Surrogate, starts: np.ndarray, sign: int) -> np.ndarray:
    """Everything met while climbing from the best starts by swaps, lowest `sign` times Res first."""
    seen, scores = [starts], [sign * surrogate.predict(starts)]
    for start in np.argsort(scores[0], kind="stable")[: 3 if starts.shape[1] <= 50 else 1]:
        bits, score = starts[start], scores[0][start]
        for _ in range(_CLIMBS):
            seen.append(_promising_swaps(surrogate, bits, sign))
            scores.append(sign * surrogate.predict(seen[-1]))
            if scores[-1].min() > score - 1e-4:
                break
            bits, score = seen[-1][scores[-1].argmin()], scores[-1].min()
    return np.concatenate(seen)[np.argsort(np.concatenate(scores), kind="stable")]


def _promising_swaps(surrogate: Surrogate, bits: np.ndarray, sign: int) -> np.ndarray:
    """Pair the best pipes to open with the best to block: singly, and several at a time."""
    single = np.eye(len(bits), dtype=bool)
    order = np.argsort(sign * surrogate.predict(bits ^ single), kind="stable")
    opened, blocked = single[order[bits[order]]], single[order[~bits[order]]]
    pairs = (opened[:_BEST_FLIPS, None] | blocked[None, :_BEST_FLIPS]).reshape(-1, len(bits))
    most = min(len(opened), len(blocked))
    several = np.logical_or.accumulate(opened[:most] | blocked[:most])[
        [n for n in (1, 3, 7, 15, 31) if n < most]
    ]
    return bits ^ np.concatenate([pairs, several])

"""Open-PSA's operations, laws and random deviates, by element name. Arguments broadcast."""

from __future__ import annotations

import operator
from collections.abc import Callable, Container
from dataclasses import dataclass
from functools import reduce
from statistics import NormalDist
from typing import Any

import numpy as np

from qanat_engine.fault_tree.fuzzy import Floats
from qanat_engine.fault_tree.laws import unavailability

Function = Callable[..., Any]
MANY = range(1, 2**31)


@dataclass(frozen=True)
class Operation:
    """`value` is a deviate's mean, and `draw` takes a generator and a shape before the arguments."""

    counts: Container[int]
    value: Function
    accepts: Function = lambda *_: True
    draw: Function | None = None


def _folded(step: Function) -> Operation:
    return Operation(MANY, lambda *values: reduce(step, values))


def _test(counts: Container[int], holds: Function) -> Operation:
    return Operation(counts, lambda *values: holds(*values) * 1.0)


def _switch(*values: Floats) -> Floats:
    """Conditions and their values in turn, then the default."""
    result = values[-1]
    for index in range(len(values) - 3, -1, -2):
        result = np.where(values[index] != 0, values[index + 1], result)
    return result


def _valid_test(*values: float) -> bool:
    if len(values) < 11:
        return min(values) >= 0 and values[-3] > 0
    _, _, _, interval, _, harm, duration, _, found, botched, _ = values
    return min(values) >= 0 and interval > 0 and duration <= interval and max(harm, found, botched) <= 1


def _lognormal_mean(*values: Floats) -> Floats:
    return values[0] if len(values) == 3 else np.exp(values[0] + values[1] ** 2 / 2)


def _valid_lognormal(*values: float) -> bool:
    return values[1] >= 0 if len(values) == 2 else values[0] > 0 and values[1] >= 1 and 0.5 < values[2] < 1


def _draw_lognormal(rng: np.random.Generator, shape: tuple[int, ...], *values: Floats) -> Floats:
    """From the logarithm's mean and deviation, or from the mean, an error factor and its percentile."""
    if len(values) == 2:
        return rng.lognormal(values[0], values[1], shape)
    mean, factor, level = values
    deviation = np.log(factor) / np.vectorize(NormalDist().inv_cdf)(level)
    return rng.lognormal(np.log(mean) - deviation**2 / 2, deviation, shape)


def _bins(values: tuple[Any, ...]) -> list[tuple[Any, Any, Any]]:
    """From a histogram's lowest value, then each bin's upper end and weight: start, end and weight."""
    ends = (values[0], *values[1::2])
    return list(zip(ends, ends[1:], values[2::2], strict=False))


def _histogram_mean(*values: Floats) -> Any:
    return sum((start + end) / 2 * weight for start, end, weight in _bins(values)) / sum(values[2::2])


def _draw_histogram(rng: np.random.Generator, shape: tuple[int, ...], *values: Floats) -> Floats:
    left, result = rng.random(shape) * sum(values[2::2]), values[0]
    for start, end, weight in _bins(values):
        result = result + (end - start) * np.clip(np.where(left > 0, left / weight, 0.0), 0.0, 1.0)
        left = left - weight
    return result


def _positive(*values: float) -> bool:
    return min(values) > 0


_OF_ONE: dict[str, Function] = {
    **{"neg": np.negative, "acos": np.arccos, "asin": np.arcsin, "atan": np.arctan},
    **{name: getattr(np, name) for name in ("abs", "cos", "cosh", "sin", "sinh", "tan", "tanh")},
    **{name: getattr(np, name) for name in ("exp", "log", "log10", "sqrt", "ceil", "floor")},
}
_COMPARISONS = {"eq": "eq", "df": "ne", "lt": "lt", "gt": "gt", "leq": "le", "geq": "ge"}

OPERATIONS: dict[str, Operation] = {
    **{name: Operation((1,), function) for name, function in _OF_ONE.items()},
    **{name: _test((2,), getattr(operator, key)) for name, key in _COMPARISONS.items()},
    "pi": Operation((0,), lambda: np.float64(np.pi)),
    "add": _folded(np.add),
    "sub": _folded(np.subtract),
    "mul": _folded(np.multiply),
    "div": _folded(np.divide),
    "min": _folded(np.minimum),
    "max": _folded(np.maximum),
    "mean": Operation(MANY, lambda *values: sum(values) / len(values)),
    "pow": Operation((2,), np.power),
    "mod": Operation((2,), lambda above, below: np.fmod(np.trunc(above), np.trunc(below))),
    "not": _test((1,), np.logical_not),
    "and": _test(MANY, lambda *values: reduce(np.logical_and, values, True)),
    "or": _test(MANY, lambda *values: reduce(np.logical_or, values, False)),
    "ite": Operation((3,), _switch),
    "switch": Operation(MANY[::2], _switch),
    "exponential": Operation((2,), unavailability.exponential, lambda *values: min(values) >= 0),
    "GLM": Operation((4,), unavailability.repaired, lambda *values: min(values) >= 0 and values[0] <= 1),
    "Weibull": Operation(
        (4,), unavailability.weibull, lambda *values: min(values) >= 0 and _positive(*values[:2])
    ),
    "periodic-test": Operation((4, 5, 11), unavailability.tested, _valid_test),
    "uniform-deviate": Operation(
        (2,), lambda low, high: (low + high) / 2, operator.le, lambda rng, n, a, b: rng.uniform(a, b, n)
    ),
    "normal-deviate": Operation(
        (2,), lambda mean, _: mean, lambda _, sigma: sigma >= 0, lambda rng, n, a, b: rng.normal(a, b, n)
    ),
    "lognormal-deviate": Operation((2, 3), _lognormal_mean, _valid_lognormal, _draw_lognormal),
    "gamma-deviate": Operation((2,), np.multiply, _positive, lambda rng, n, a, b: rng.gamma(a, b, n)),
    "beta-deviate": Operation(
        (2,), lambda a, b: a / (a + b), _positive, lambda rng, n, a, b: rng.beta(a, b, n)
    ),
    "histogram": Operation(
        MANY[2::2],
        _histogram_mean,
        lambda *values: all(start < end and weight >= 0 for start, end, weight in _bins(values)),
        _draw_histogram,
    ),
}

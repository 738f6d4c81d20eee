"""The chance that a component is out at a given time, by Open-PSA's laws. Arguments broadcast."""

from __future__ import annotations

import numpy as np

from qanat_engine.fault_tree.fuzzy import Floats


def exponential(rate: Floats, time: Floats) -> Floats:
    """Never repaired."""
    return -np.expm1(-rate * time)


def weibull(scale: Floats, shape: Floats, delay: Floats, time: Floats) -> Floats:
    """Never repaired, and ageing once `delay` has passed."""
    return -np.expm1(-((np.maximum(time - delay, 0.0) / scale) ** shape))


def repaired(at_start: Floats, rate: Floats, repair_rate: Floats, time: Floats) -> Floats:
    """Failures show at once and are repaired. Open-PSA calls this GLM."""
    pace = (rate + repair_rate) * time
    return at_start * np.exp(-pace) + rate * time * _mean_decay(pace)


def tested(*arguments: Floats) -> Floats:
    """Failures stay hidden until a periodic test. The three forms differ in their number of arguments."""
    if len(arguments) == 4:
        return _mended_at_once(*arguments)
    return _mended_in_time(*arguments) if len(arguments) == 5 else _imperfectly_tested(*arguments)


def _mended_at_once(rate: Floats, interval: Floats, first: Floats, time: Floats) -> Floats:
    _, since = _cycles(interval, first, time)
    # At the very instant of a test, the failure is still there.
    return exponential(rate, np.where(time <= first, time, np.where(since > 0, since, interval)))


def _mended_in_time(
    rate: Floats, repair_rate: Floats, interval: Floats, first: Floats, time: Floats
) -> Floats:
    cycles, since = _cycles(interval, first, time)
    lost, regained = exponential(rate, interval), _back_at_work(rate, repair_rate, interval)
    # From test to test, the chance of being out closes in geometrically on a steady value.
    steady = lost / np.maximum(lost + regained, np.finfo(float).tiny)
    at_test = steady + (exponential(rate, first) - steady) * (1 - lost - regained) ** cycles
    out = at_test * (1 - _back_at_work(rate, repair_rate, since)) + (1 - at_test) * exponential(rate, since)
    return np.where(time <= first, exponential(rate, time), out)


def _imperfectly_tested(*arguments: Floats) -> Floats:
    """A chain of three states (working, failed unseen, in repair) through tests that take time."""
    rate, test_rate, repair_rate, interval, first, harm, duration, usable, found, botched, time = arguments

    def step(hours: Floats, fails: Floats, seen: Floats | float) -> Floats:
        waiting = np.exp(-repair_rate * hours)
        back = (1 - botched) * _back_at_work(rate, repair_rate, hours)
        cells = np.broadcast_arrays(
            *(1 - fails, fails * (1 - seen), fails * seen),
            *(0.0, 1 - seen, seen),
            *(back, 1 - waiting - back, waiting),
        )
        return np.stack(cells, axis=-1).reshape(*cells[0].shape, 3, 3)

    def in_test(hours: Floats) -> Floats:
        return step(hours, harm + (1 - harm) * exponential(test_rate, hours), found)

    def in_service(hours: Floats) -> Floats:
        return step(hours, exponential(rate, hours), 0.0)

    cycles, since = _cycles(interval, first, time)
    state = in_service(first)[..., :1, :]
    cycle = in_test(duration) @ in_service(interval - duration)
    for bit in range(int(np.max(cycles)).bit_length()):
        state = np.where((cycles // 2**bit % 2 == 1)[..., None, None], state @ cycle, state)
        cycle = cycle @ cycle
    test = in_test(np.minimum(since, duration))
    now = state @ test @ in_service(np.maximum(since - duration, 0.0))
    on_the_bench = np.where((since <= duration) & (usable == 0), state[..., 0, 0] * test[..., 0, 0], 0.0)
    return np.where(time <= first, exponential(rate, time), now[..., 0, 1:].sum(axis=-1) + on_the_bench)


def _cycles(interval: Floats, first: Floats, time: Floats) -> tuple[Floats, Floats]:
    """The whole intervals since the first test, and the hours since the last."""
    elapsed = np.maximum(time - first, 0.0)
    cycles = np.floor(elapsed / interval)
    return np.asarray(cycles), np.maximum(elapsed - cycles * interval, 0.0)


def _back_at_work(rate: Floats, repair_rate: Floats, hours: Floats) -> Floats:
    """The chance that a repair begun `hours` ago is done, and that no new failure has followed."""
    slower, gap = np.minimum(rate, repair_rate), np.abs(repair_rate - rate)
    return repair_rate * hours * np.exp(-slower * hours) * _mean_decay(gap * hours)


def _mean_decay(x: Floats) -> Floats:
    """(1 - exp(-x)) / x, which is 1 at 0."""
    x = np.where(x == 0, np.finfo(float).tiny, x)
    return -np.expm1(-x) / x

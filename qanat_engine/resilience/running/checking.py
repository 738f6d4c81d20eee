"""Comparing shortcuts with full runs, and a routing step with a shorter one."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from qanat_engine.resilience.outcome import Outcome
from qanat_engine.resilience.running.assumptions import Method
from qanat_engine.resilience.running.places import ANYWHERE, Places
from qanat_engine.resilience.running.runner import Request, Scenario

RES_TOLERANCE = 0.002
VOLUME_TOLERANCE = 0.01  # of the network's inflow
_STEP_EFFECT_NOTICED = 0.01
_LARGEST_NOISE = 0.015
_OTHER_STRIDES = (2500, 1100, 700, 310)

Simulate = Callable[[list[Request]], list[Outcome]]


@dataclass(frozen=True)
class Check:
    """One scenario simulated both by a shortcut and in full."""

    scenario: Scenario
    method: Method
    shortcut: Outcome
    full: Outcome
    agrees: bool
    scatter: float = 0.0  # the range of Res over repeated full runs, of which `full` is the nearest


def choose_checks(
    outcomes: Mapping[Scenario, Outcome], checked: Sequence[Scenario], places: Places, least: int
) -> list[Scenario]:
    """The worst scenario of each kind of place that has had no check, and others up to `least`."""
    fresh = [
        scenario for scenario, outcome in outcomes.items() if outcome.shortcut and scenario not in checked
    ]
    fresh.sort(key=lambda scenario: (-outcomes[scenario].harm("lost"), outcomes[scenario].res))
    covered, chosen = set[str]().union(*map(places.kinds, checked)), list[Scenario]()
    while fresh:
        best = max(fresh, key=lambda scenario: len(places.kinds(scenario) - covered))
        if places.kinds(best) <= covered:
            break
        covered |= places.kinds(best)
        chosen.append(best)
    # Every scenario meets gravity pipes, so they need a check on their own.
    if all(places.kinds(scenario) != {ANYWHERE} for scenario in (*checked, *chosen)):
        chosen += [scenario for scenario in fresh if places.kinds(scenario) == {ANYWHERE}][:1]
    rest = [scenario for scenario in fresh if scenario not in chosen]
    rest[1:] = [rest[i + 1] for i in np.random.default_rng(len(rest)).permutation(max(len(rest) - 1, 0))]
    return chosen + rest[: max(least - len(chosen), 0)]


def compare(request: Request, short: Outcome, full: Outcome, inflow_m3: float, simulate: Simulate) -> Check:
    def alike(full: Outcome) -> bool:
        volumes = max(abs(short.flood_m3 - full.flood_m3), abs(short.spill_m3 - full.spill_m3))
        close = abs(short.res - full.res) <= RES_TOLERANCE and volumes <= VOLUME_TOLERANCE * inflow_m3
        return short.stable == full.stable and (close or not full.stable)

    # Surcharged flow can be chaotic: full runs that pause at other times differ too.
    repeats = [full]
    for stride in _OTHER_STRIDES:
        if alike(repeats[-1]) or abs(short.res - full.res) >= _LARGEST_NOISE:
            break
        repeats += simulate([request._replace(method=Method.FULL, stride=stride)])
    nearest = min(repeats, key=lambda other: (not alike(other), abs(other.res - short.res)))
    scatter = float(np.ptp([other.res for other in repeats]))
    return Check(request.blocked, request.method, short, nearest, alike(nearest), scatter)


def step_effect(
    outcomes: Mapping[Request, Outcome], count: int, simulate: Simulate
) -> tuple[Outcome, Outcome] | None:
    """Errors of too long a step can cancel in the water balance, so try suspects at a shorter one.

    Returns both outcomes of the scenario whose Res moves most, if any moves noticeably.
    """
    worst = sorted(outcomes, key=lambda request: outcomes[request].res)[:1]
    leakiest = sorted(outcomes, key=lambda request: -abs(outcomes[request].continuity))
    suspects = list(dict.fromkeys([*worst, *leakiest]))[:count]
    finer = simulate([request._replace(retries=request.retries + 1) for request in suspects])
    pairs = [(outcomes[request], fine) for request, fine in zip(suspects, finer) if fine.stable]
    moved = [pair for pair in pairs if abs(pair[0].res - pair[1].res) > _STEP_EFFECT_NOTICED]
    return max(moved, key=lambda pair: abs(pair[0].res - pair[1].res), default=None)

"""Criticality: what happens when each pipe, pump or pump station fails alone."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from qanat_engine.ranking import competition_ranks
from qanat_engine.resilience.outcome import Outcome
from qanat_engine.resilience.running.simulator import Simulator


def block_each(simulator: Simulator, assets: Sequence[int]) -> dict[int, Outcome]:
    outcomes = simulator.analyse(lambda: simulator.simulate([(asset,) for asset in assets]), len(assets))
    return dict(zip(assets, outcomes))


def ranks(outcomes: dict[int, Outcome], measure: str = "res") -> dict[int, int]:
    """1 does most harm by `measure`, and then by the water lost.

    Equal assets, such as all that do no harm, share a rank; unstable ones have none.
    """
    stable = {asset: outcome for asset, outcome in outcomes.items() if outcome.stable}
    # Beyond four digits, results differ only by SWMM's noise.
    keys = (np.array([float(f"{o.harm(name):.4g}") for o in stable.values()]) for name in (measure, "lost"))
    return dict(zip(stable, map(int, competition_ranks(*keys))))


def flood_places(simulator: Simulator, asset: int) -> list[tuple[int, float, float]]:
    """Node, m³ and hours wherever a failure of `asset` floods more than none does, most added first."""
    usual = {node: volume for node, (volume, _) in simulator.usual_floods.items()}
    floods = [(node, *flood) for node, flood in simulator.floods[simulator.network.links_of([asset])].items()]
    added = [flood for flood in floods if flood[1] > 1.01 * usual.get(flood[0], 0)]
    return sorted(added, key=lambda flood: usual.get(flood[0], 0) - flood[1])

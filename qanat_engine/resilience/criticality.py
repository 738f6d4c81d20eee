"""Criticality: what happens when each pipe blocks alone."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from qanat_engine.ranking import competition_ranks
from qanat_engine.resilience.outcome import Outcome
from qanat_engine.resilience.running.simulator import Simulator


def block_each(simulator: Simulator, links: Sequence[int]) -> dict[int, Outcome]:
    outcomes = simulator.analyse(lambda: simulator.simulate([(link,) for link in links]), len(links))
    return dict(zip(links, outcomes))


def ranks(outcomes: dict[int, Outcome]) -> dict[int, int]:
    """1 is the lowest Res.

    Equal pipes, such as all that flood nothing, share a rank; unstable ones have none.
    """
    res = {link: outcome.res for link, outcome in outcomes.items() if outcome.stable}
    return dict(zip(res, map(int, competition_ranks(-np.array(list(res.values()))))))


def flood_places(simulator: Simulator, link: int) -> list[tuple[int, float, float]]:
    """Node, m³ and hours wherever blocking `link` floods more than nothing does, largest first."""
    usual = simulator.usual_floods
    floods = [(node, *flood) for node, flood in simulator.floods[(link,)].items()]
    added = [flood for flood in floods if flood[1] > 1.01 * usual.get(flood[0], (0, 0))[0]]
    return sorted(added, key=lambda flood: -flood[1])

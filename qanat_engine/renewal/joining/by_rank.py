"""The plan to compare with: the riskiest pipe first, under the same least length and set-up cost."""

from __future__ import annotations

import numpy as np

from qanat_engine.renewal.joining.growing import grow
from qanat_engine.renewal.joining.network import Network
from qanat_engine.renewal.joining.spending import MOST_MISSES, Year


def go_down_joined(network: Network) -> np.ndarray:
    """A pipe joins work beside it, or else is made up into a project with its best neighbours."""
    (risk, cost, *_), years = network.lists, [0] * len(network)
    waiting = np.argsort(-network.risk, kind="stable")[: np.count_nonzero(network.risk)].tolist()
    for number in range(1, network.years + 1):
        year, misses = Year(network, years, number), 0
        for pipe in waiting:
            if misses >= MOST_MISSES:
                break
            if years[pipe] or cost[pipe] > year.left:
                continue
            if any(years[other] == number for other in network.neighbours[pipe]):
                year.build([pipe])
            elif project := grow(network, pipe, years, risk[pipe] / (cost[pipe] or 1), year.left):
                year.build(project.pipes)
            else:
                misses += year.left < network.money / 2
        waiting = [pipe for pipe in waiting if not years[pipe]]
    return np.array(years, dtype=int)

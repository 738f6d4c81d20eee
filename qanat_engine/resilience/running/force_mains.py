"""Pumps that a blocked force main stops.

SWMM lets a pump run on against a closed pipe, and that water vanishes or floods from a sealed joint. A real
pump delivers nothing there, so the sewage backs up from its wet well.
"""

from __future__ import annotations

from collections.abc import Collection

from qanat_engine.resilience.swmm.baseline import Baseline
from qanat_engine.resilience.swmm.network import Network


def dead_headed_pumps(
    network: Network, baseline: Baseline, blocked: Collection[int], any_manhole: bool = False
) -> set[int]:
    """The pumps whose water can only reach sealed joints and blocked pipes.

    With `any_manhole`, a junction counts as sealed although the model does not say so.
    """

    def sealed(node: int) -> bool:
        shapes = {network.shape(link) for link in network.links_at[node]} - {""}
        stated = baseline.surcharge_depths[node] > 0 or shapes == {"FORCE_MAIN"}
        return network.nodes[node].section == "JUNCTIONS" and (stated or any_manhole)

    def shut_in(start: int) -> bool:
        seen, waiting, meets_blockage = {start}, [start], False
        while waiting:
            if not sealed(node := waiting.pop()):
                return False
            for link in network.links_at[node]:
                pumped_in = network.links[link].section == "PUMPS" and network.ends[link][1] == node
                meets_blockage |= link in blocked and not pumped_in
                if (
                    link not in blocked
                    and not pumped_in
                    and (beyond := network.other_end(link, node)) not in seen
                ):
                    seen.add(beyond)
                    waiting.append(beyond)
        return meets_blockage

    return {pump for pump in network.pumps if pump not in blocked and shut_in(network.ends[pump][1])}

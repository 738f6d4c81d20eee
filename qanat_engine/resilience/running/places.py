"""The kinds of place in which a scenario happens. A shortcut is checked, and dropped, kind by kind."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache

from qanat_engine.resilience.running.assumptions import runs_freely
from qanat_engine.resilience.running.parts import Planner
from qanat_engine.resilience.swmm.baseline import Baseline
from qanat_engine.resilience.swmm.excerpt import is_exit
from qanat_engine.resilience.swmm.network import Network
from qanat_engine.resilience.swmm.rules import read_rules
from qanat_engine.translation import tr

ANYWHERE = "pipe"


def place_name(kind: str) -> str:
    return {
        ANYWHERE: tr("gravity pipes"),
        "pump": tr("pumps"),
        "pressure": tr("force mains and drowned pipes"),
        "regulator": tr("weirs and orifices"),
        "storage": tr("tanks and wet wells"),
        "fork": tr("loops and flow splits"),
        "tide": tr("outfalls under water"),
        "rule": tr("control rules"),
    }[kind]


class Places:
    def __init__(self, network: Network, baseline: Baseline, planner: Planner) -> None:
        self._network, self._baseline, self._planner = network, baseline, planner
        self._free = runs_freely(network, baseline)
        self._ruled = set().union(*(rule.links for rule in read_rules(network.model)))
        self._at, self._around = cache(self._at_node), cache(self._around_link)

    def kinds(self, blocked: Sequence[int]) -> frozenset[str]:
        """What the water that backs up behind these links can meet."""
        return frozenset([ANYWHERE]).union(*map(self._around, blocked))

    def _around_link(self, link: int) -> frozenset[str]:
        return frozenset[str]().union(*map(self._at, self._planner.region([link], ())))

    def _at_node(self, node: int) -> set[str]:
        network = self._network
        row, links = network.nodes[node], network.links_at[node]
        sections = {network.links[link].section for link in links}
        conduits = [link for link in links if network.links[link].section == "CONDUITS"]
        found = {
            "pump": "PUMPS" in sections,
            "pressure": not self._free[conduits].all(),
            "regulator": bool(sections - {"CONDUITS", "PUMPS"}),
            "storage": row.section == "STORAGE",
            "fork": sum(is_exit(network, self._baseline, link, node) for link in conduits) > 1,
            "tide": row.section == "OUTFALLS" and row.word(2) not in ("FREE", "NORMAL"),
            "rule": any(network.links[link].word(0) in self._ruled for link in links),
        }
        return {kind for kind, present in found.items() if present}

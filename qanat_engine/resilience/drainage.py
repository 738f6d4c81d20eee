"""Which way the water runs when nothing is blocked, and the zones that follow from it."""

from __future__ import annotations

from collections.abc import Collection, Sequence

import networkx as nx
import numpy as np

from qanat_engine.resilience.sampling.features import Routes
from qanat_engine.resilience.swmm.baseline import Baseline
from qanat_engine.resilience.swmm.excerpt import is_exit
from qanat_engine.resilience.swmm.network import Network


class Drainage:
    """The network as a forest, in which each node drains by the link that carries most of its water."""

    def __init__(self, network: Network, baseline: Baseline) -> None:
        self._network, self._baseline = network, baseline
        volumes = np.abs(baseline.link_volumes)
        self._wet = nx.DiGraph()
        self._wet.add_nodes_from(range(len(network.nodes)))
        self._outlet: dict[int, int] = {}
        self._from: dict[int, int] = {}
        joined = nx.utils.UnionFind()
        for link in np.argsort(-volumes, kind="stable").tolist():
            start, end = network.ends[link]
            if not is_exit(network, baseline, link, start):
                start, end = end, start
            self._from[link] = start
            if baseline.wet[link]:
                self._wet.add_edge(start, end)
            if start not in self._outlet and joined[start] != joined[end]:
                joined.union(start, end)
                self._outlet[start] = link
        self._next = {node: network.other_end(link, node) for node, link in self._outlet.items()}
        forest = nx.DiGraph(list(self._next.items()))
        self._downhill = list(nx.topological_sort(forest))

    def downstream(self, links: Sequence[int]) -> np.ndarray:
        """[i, j] is true when water from links[i] goes on to links[j], and does not come back."""
        starts, matrix = [self._from[link] for link in links], []
        for link, start in zip(links, starts):
            end = self._network.other_end(link, start)
            reached = nx.descendants(self._wet, end) | {end} if self._baseline.wet[link] else set()
            matrix.append([node in reached for node in starts])
        reaches = np.array(matrix, dtype=bool)
        return reaches & ~reaches.T

    def routes(self, assets: Sequence[int]) -> Routes:
        """A pump station takes the route of its busiest pump."""
        network, baseline, volumes = self._network, self._baseline, np.abs(self._baseline.link_volumes)
        members = [list(network.links_of([asset])) for asset in assets]
        links = [max(group, key=volumes.__getitem__) for group in members]
        uphill = nx.DiGraph()
        uphill.add_nodes_from(range(len(network.nodes)))
        chosen = set(network.links_of(assets))
        uphill.add_edges_from((network.other_end(k, n), n) for k, n in self._from.items() if k not in chosen)
        uphill.add_edges_from(
            (-1, node) for node, row in enumerate(network.nodes) if row.section == "OUTFALLS"
        )
        starts = [self._from[link] for link in links]
        reaches = np.zeros((len(network.nodes) + 1, len(links) + 1), dtype=bool)
        for column, node in enumerate([*starts, -1]):
            reaches[[node, *nx.descendants(uphill, node)], column] = True
        drains_by, group_of = np.unique(reaches[:-1], axis=0, return_inverse=True)
        return Routes(
            downstream=self.downstream(links),
            shares=np.array([volumes[group].sum() for group in members]) / baseline.inflow_m3,
            onward=reaches[[network.other_end(link, start) for link, start in zip(links, starts)]],
            drains_by=drains_by,
            loads=np.bincount(group_of.ravel(), baseline.node_loads) / baseline.inflow_m3,
            groups=group_of.ravel()[starts],
        )

    def zone_outlets(self, count: int, allowed: Collection[int] | None = None) -> list[int]:
        """The conduits that cut the network into up to `count` zones of like inflow.

        Each cut is the one that most evens out the zones. A tree's first cut is its last conduit.
        """
        conduits = set(self._network.conduits) - self._network.added_outlets if allowed is None else allowed
        outlets = list[int]()
        loads = np.maximum(self._baseline.node_loads, 0)
        for _ in range(count):
            zone, carried = self._node_zones(outlets), loads.copy()
            for node in self._downhill:
                if node in self._outlet and self._outlet[node] not in outlets:
                    carried[self._next[node]] += carried[node]
            best, choice = 0.0, None
            for node in self._downhill:
                link = self._outlet.get(node, -1)
                if link in conduits and link not in outlets and self._baseline.wet[link]:
                    rest = carried[self._from[zone[node]]] - carried[node] if node in zone else carried[node]
                    # Among equals the one furthest downstream wins.
                    if carried[node] * rest > 0 and carried[node] * rest >= best * (1 - 1e-9):
                        best, choice = carried[node] * rest, link
            if choice is None:
                break
            outlets.append(choice)
        return sorted(outlets)

    def zones(self, outlets: Sequence[int]) -> dict[int, int]:
        """For each link that drains through one of `outlets`, the first that it meets."""
        zone = self._node_zones(outlets)
        ends = {link: self._network.other_end(link, start) for link, start in self._from.items()}
        return {**{link: zone[end] for link, end in ends.items() if end in zone}, **{k: k for k in outlets}}

    def _node_zones(self, outlets: Sequence[int]) -> dict[int, int]:
        cut, zone = set(outlets), {}
        for node in reversed(self._downhill):
            if self._outlet.get(node) in cut:
                zone[node] = self._outlet[node]
            elif self._next.get(node) in zone:
                zone[node] = zone[self._next[node]]
        return zone

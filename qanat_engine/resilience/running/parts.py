"""Which parts of the network a scenario can affect.

Water backs up into a pond behind each blocked pipe, may spill from it along other links, and is missed
downstream. Missing water only matters where it would have reached another pond or a sensor. So the region
to simulate is the ponds, their spill routes and the pipes between them. A fully blocked pipe cuts that region
into parts that do not depend on each other, and the same part turns up in many scenarios.

The region is a guess. `Planner.escapes` reads from a finished run whether water pressed against its edge.
"""

from __future__ import annotations

import heapq
import math
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from qanat_engine.resilience.running.ties import avoiding, find_sensors, find_ties, reach, rule_groups
from qanat_engine.resilience.swmm.baseline import Baseline
from qanat_engine.resilience.swmm.excerpt import is_exit
from qanat_engine.resilience.swmm.network import Network

_HEADROOM = 0.25  # m above the expected pond level, for the slope of the water and its surges
_SPARE_VOLUME = 1.5
_RISE_NOTICED = 0.05  # m
_EXTRA_VOLUME_NOTICED = 0.001  # of the network's inflow
_HELD_VOLUME_NOTICED = 0.005


@dataclass(frozen=True)
class Part:
    nodes: frozenset[int]
    blocked: tuple[int, ...]


class Planner:
    def __init__(self, network: Network, baseline: Baseline, severs: bool) -> None:
        self._network, self._baseline, self._severs = network, baseline, severs
        nodes, links = range(len(network.nodes)), range(len(network.links))
        self._sills = (baseline.inverts[np.array(network.ends)] + baseline.offsets).max(axis=1).tolist()
        self._rims = (baseline.inverts + baseline.full_depths + baseline.surcharge_depths).tolist()
        self._exits = [{k for k in network.links_at[n] if is_exit(network, baseline, k, n)} for n in nodes]
        self._heights = np.nan_to_num([network.height_m(link) for link in links]).tolist()
        self._areas = np.nan_to_num([network.width_m(k) * network.length_m(k) for k in links]).tolist()
        self._volumes = [0.7 * area * height for area, height in zip(self._areas, self._heights)]
        self._below: list[set[int]] = [set() for _ in nodes]
        self._above: list[set[int]] = [set() for _ in nodes]
        for node in nodes:
            for link in self._exits[node]:
                if baseline.wet[link]:
                    self._below[node].add(network.other_end(link, node))
                    self._above[network.other_end(link, node)].add(node)
        self._tied, self._sensors = find_ties(network, baseline), find_sensors(network, baseline)
        self._ruled = set[int]().union(*rule_groups(network))
        self._pond = lru_cache(maxsize=20_000)(self._pond_behind)
        self._tail = lru_cache(maxsize=None)(self._tail_below)
        self._links_near = lru_cache(maxsize=None)(self._links_around_pond)

    def region(
        self,
        blocked: Collection[int],
        extra: Collection[int],
        contained: Mapping[int, frozenset[int]] | None = None,
    ) -> set[int]:
        """The nodes to simulate, around the ponds and the `extra` nodes that earlier tries found wanting.

        A pond that was `contained` alone stays so with less water, unless something else reaches into it.
        """
        ends, severed = self._network.ends, frozenset(blocked if self._severs else ())
        quiet = {
            link: pond
            for link, pond in (contained or {}).items()
            if all(pond.isdisjoint(ends[other]) for other in blocked if other != link)
        }
        core, region = set(extra), set[int]()
        waking = [link for link in blocked if link not in quiet]
        while waking or not core <= region:
            for link in waking:
                core |= self._pond(link, severed & self._links_near(link)) | self._tail(link)
                quiet.pop(link, None)
            held = set[int]().union(*quiet.values())
            sources = {node for link in blocked if self._baseline.wet[link] for node in ends[link]} - held
            changed = reach(core | sources, self._below.__getitem__)
            core |= changed & self._sensors
            region = core | (changed & reach(core, avoiding(self._above, held)))
            core = reach(region, self._tied.__getitem__)
            waking = [link for link, pond in quiet.items() if not pond.isdisjoint(core)]
        return region

    def contained_pond(self, part: Part, run: dict[str, Any]) -> frozenset[int] | None:
        """The nodes that rose behind one blocked pipe, if they held all its water with room to spare."""
        network, baseline, (link,) = self._network, self._baseline, part.blocked
        heads, pond = self._levels(run)
        dams = {node for node in network.ends[link] if link in self._exits[node]}
        pond = (pond & part.nodes) | dams
        if run["floods"] or not pond <= part.nodes or not pond.isdisjoint(self._ruled):
            return None
        for node in pond:
            in_use = [
                k
                for k in self._exits[node] - {link}
                if baseline.wet[k] or heads[node] + _RISE_NOTICED > self._sills[k]
            ]
            leaks = len(in_use) > (node not in dams) or any(
                network.other_end(k, node) not in pond for k in in_use
            )
            if leaks or heads[node] + _HEADROOM > baseline.inverts[node] + baseline.full_depths[node]:
                return None
        return frozenset(pond)

    def split(self, region: Collection[int], blocked: Collection[int], uncut: Collection[int]) -> list[Part]:
        """The pieces of `region` that neither water nor a control rule connects."""
        network, left, chosen, parts = self._network, set(region), set(blocked), []
        severed = {link for link in blocked if self._severs and link not in uncut and not self._tail(link)}

        def neighbours(node: int) -> Iterable[int]:
            joined = {network.other_end(link, node) for link in network.links_at[node] if link not in severed}
            return (joined | self._tied[node]) & left

        for first in sorted(region):
            if first not in left:
                continue
            nodes = reach({first}, neighbours)
            left -= nodes
            touching = {link for node in nodes for link in network.links_at[node]} & chosen
            parts.append(Part(frozenset(nodes), tuple(sorted(touching))))
        return parts

    def edge_nodes(self, part: Part) -> set[int]:
        """The nodes whose highest water level tells whether a run of `part` stands."""
        if len(part.blocked) == 1 and len(part.nodes) < len(self._network.nodes):
            return set(part.nodes)  # to find out how far its pond reaches
        ends = {node for link in part.blocked for node in self._network.ends[link]}
        return {node for node, _ in self._entries(part)} | (ends & part.nodes)

    def bad_cuts(self, runs: dict[Part, dict[str, Any]]) -> set[int]:
        """The large blocked pipes that fill from both ends. Cut in two, they store the wrong volume."""
        network, baseline, bad = self._network, self._baseline, set()
        for part, run in runs.items():
            peaks = {node: peak for node, peak, _ in run["heights"]}
            for link in part.blocked:
                inside = [node for node in network.ends[link] if node in part.nodes]
                if len(inside) == 2 or link in self._exits[inside[0]]:
                    continue
                rose = (
                    baseline.inverts[inside[0]] + peaks[inside[0]]
                    > baseline.peak_heads[inside[0]] + _RISE_NOTICED
                )
                large = self._volumes[link] > _EXTRA_VOLUME_NOTICED * baseline.inflow_m3
                if rose and large and (baseline.wet[link] or sum(link in p.blocked for p in runs) > 1):
                    bad.add(link)
        return bad

    def escapes(self, part: Part, run: dict[str, Any]) -> set[int]:
        """The nodes outside `part` that its run would have affected. Empty when the run stands."""
        network, baseline, wanted = self._network, self._baseline, set()
        heads, risen = self._levels(run)
        for node, link in self._entries(part):
            above = network.other_end(link, node)
            # Backwater can raise the level above a pipe before it reaches that far itself.
            if node in risen and (heads[node] > self._sills[link] or above in risen):
                wanted |= {above} | self._fill(node, part.blocked if self._severs else (), level=heads[node])
        held = np.abs(baseline.link_volumes[list(part.blocked)]).sum()
        spare = min(_EXTRA_VOLUME_NOTICED * baseline.inflow_m3, 0.02 * held) + 1e-5 * baseline.inflow_m3
        for link, volume, peak in run["exits"]:
            surge = peak > 1.5 * baseline.peak_flows[link] and volume > spare
            if surge or volume > 1.01 * abs(baseline.link_volumes[link]) + spare:
                wanted |= self._route(next(node for node in network.ends[link] if node not in part.nodes))
        return wanted - part.nodes

    def _levels(self, run: dict[str, Any]) -> tuple[dict[int, float], set[int]]:
        """The highest head of each watched node, and those that stood higher than they do unblocked."""
        baseline = self._baseline
        heads = {node: baseline.inverts[node] + peak for node, peak, _ in run["heights"]}
        rises = {
            node: max(heads[node] - baseline.peak_heads[node], mean - baseline.mean_depths[node])
            for node, _, mean in run["heights"]
        }
        return heads, {node for node, rise in rises.items() if rise > _RISE_NOTICED}

    def _tail_below(self, link: int) -> frozenset[int]:
        """What must drain below a blocked pipe, where a guess at the level there would misstate its water.

        SWMM takes a pipe's surface from the depths at both its ends. Empty where a guess will do.
        """
        network, baseline = self._network, self._baseline
        end = next((node for node in network.ends[link] if link not in self._exits[node]), None)
        if end is None or not self._severs or not baseline.wet[link]:
            return frozenset()
        floor = baseline.inverts[end] + baseline.offsets[link, network.ends[link].index(end)]
        if (
            self._areas[link] * (baseline.peak_heads[end] - floor) / 4
            <= _HELD_VOLUME_NOTICED * baseline.inflow_m3
        ):
            return frozenset()
        return frozenset(
            reach({end}, lambda n: (k for k in self._below[n] if baseline.peak_heads[k] > floor))
        )

    def _entries(self, part: Part) -> list[tuple[int, int]]:
        """Each open link that leads into the part, with the node where it arrives."""
        network, severed = self._network, set(part.blocked if self._severs else ())
        return [
            (node, link)
            for node in sorted(part.nodes)
            for link in network.links_at[node]
            if link not in self._exits[node] | severed and network.other_end(link, node) not in part.nodes
        ]

    def _links_around_pond(self, link: int) -> frozenset[int]:
        """Only blockages among these can change the pond behind `link`."""
        alone = self._pond(link, frozenset([link] if self._severs else ()))
        return frozenset(near for node in alone for near in self._network.links_at[node])

    def _pond_behind(self, link: int, severed: frozenset[int]) -> frozenset[int]:
        baseline, pond = self._baseline, set()
        if not baseline.wet[link]:
            return frozenset()
        usual_way = reach(self._network.ends[link], self._below.__getitem__)
        for node, sign in zip(self._network.ends[link], (1, -1)):
            held = float(np.trapezoid(np.maximum(sign * baseline.flows[:, link], 0), baseline.times))
            if held > 1e-7 * baseline.inflow_m3:
                pond |= self._fill(node, severed, volume=_SPARE_VOLUME * held, rejoin=usual_way)
        return frozenset(pond)

    def _fill(
        self,
        start: int,
        severed: Collection[int],
        volume: float = math.inf,
        level: float = math.inf,
        rejoin: Collection[int] = (),
    ) -> set[int]:
        """The nodes that water rising at `start` reaches, up to `volume`, `level` or the lowest rim."""
        network, pond, routes, stored = self._network, {start}, set(), 0.0
        level = min(level, self._rims[start])
        # An entry is a link that the water enters at its sill, or (with no node) fills at its crown.
        waiting = [(self._sills[link], link, start) for link in network.links_at[start]]
        heapq.heapify(waiting)
        while waiting and waiting[0][0] < level + _HEADROOM:
            height, link, node = heapq.heappop(waiting)
            if node < 0:
                stored += self._volumes[link]
                level = min(level, height) if stored > volume else level
                continue
            beyond = network.other_end(link, node)
            if link in severed or beyond in pond:
                continue
            if link in self._exits[node]:
                routes |= self._route(beyond, rejoin)
                continue
            if network.links[link].section == "PUMPS":  # water cannot run back through it
                continue
            pond.add(beyond)
            level = min(level, max(self._rims[beyond], height))
            heapq.heappush(waiting, (height + self._heights[link], link, -1))
            for onward in network.links_at[beyond]:
                heapq.heappush(waiting, (max(height, self._sills[onward]), onward, beyond))
        return pond | routes

    def _route(self, start: int, rejoin: Collection[int] = ()) -> set[int]:
        """Where spilled water runs, until it leaves the network or is back on its usual way."""

        def onward(node: int) -> Iterable[int]:
            if node in rejoin:
                return ()
            return self._below[node] or [self._network.other_end(link, node) for link in self._exits[node]]

        return reach({start}, onward)

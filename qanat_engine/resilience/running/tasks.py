"""Writes the SWMM task for one run of a part of the network."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass

import numpy as np

from qanat_engine.resilience.running.assumptions import takes_backflow
from qanat_engine.resilience.running.parts import Part, Planner
from qanat_engine.resilience.settings import Blockage
from qanat_engine.resilience.swmm.baseline import Baseline
from qanat_engine.resilience.swmm.capacity import barrel_capacities, manhole_shafts, phantom_surfaces
from qanat_engine.resilience.swmm.excerpt import ExcerptWriter
from qanat_engine.resilience.swmm.network import Network
from qanat_engine.resilience.swmm.rules import closing_rule, read_rules, starts_by_level
from qanat_engine.resilience.swmm.runnable import Runnable, with_step
from qanat_engine.resilience.swmm.task import Task


@dataclass(frozen=True)
class Run:
    part: Part
    from_start: bool
    step: float
    stride: int

    def key(self) -> str:
        identity = (sorted(self.part.nodes), self.part.blocked, self.from_start, self.step, self.stride)
        return hashlib.sha256(repr(identity).encode()).hexdigest()[:32]


class TaskWriter:
    def __init__(
        self, network: Network, runnable: Runnable, baseline: Baseline, blockage: Blockage, planner: Planner
    ) -> None:
        self._network, self._runnable, self._blockage, self._planner = network, runnable, blockage, planner
        self._excerpts = ExcerptWriter(network, runnable, baseline, blockage.rain)
        self._controlled = set().union(*(rule.links for rule in read_rules(network.model)))
        self._shafts, self._shaft_area = manhole_shafts(network, baseline)
        self._phantoms = phantom_surfaces(network, baseline)
        self._tidal = {node for node in network.outfalls if takes_backflow(network, node)}
        self._flow_limits = np.zeros(len(network.links))
        if blockage.severity < 1:
            capacities = barrel_capacities(network, runnable, baseline.peak_flows)
            self._flow_limits[network.conduits] = (1 - blockage.severity) * capacities[network.conduits]

    def task(self, run: Run) -> Task:
        network, blockage, blocked = self._network, self._blockage, run.part.blocked
        if run.from_start:
            text, files, lead = self._runnable.text, self._runnable.files, self._runnable.lead_seconds
            nodes, links = {node: node for node in run.part.nodes}, {link: link for link in blocked}
            watched, exits = {}, {}
        else:
            excerpt = self._excerpts.write(run.part.nodes, blocked if blockage.severs else ())
            text, files, lead = "\n".join(excerpt.lines), {"start.hsf": excerpt.hot_start}, 0
            nodes = {place: node for node, place in excerpt.nodes.items()}
            links, exits = excerpt.links, excerpt.exits
            watched = {excerpt.nodes[node]: node for node in sorted(self._planner.edge_nodes(run.part))}
            watched |= excerpt.feeders
        return Task(
            text=with_step(text + self._holding(blocked, lead), run.step),
            files=files,
            units=network.model.units,
            lead_seconds=lead,
            blocked_seconds=blockage.blocked_seconds,
            measured_seconds=blockage.measured_seconds,
            flow_limits={links[link]: float(self._flow_limits[link]) for link in blocked},
            nodes=nodes,
            watched_nodes=watched,
            exits=exits,
            shafts={place: self._shafts[node] for place, node in nodes.items() if node in self._shafts},
            shaft_area=self._shaft_area,
            phantoms={p: self._phantoms[node] for p, node in nodes.items() if node in self._phantoms},
            stride=run.stride,
            outfalls={p: node for p, node in nodes.items() if network.nodes[node].section == "OUTFALLS"},
            backflow=not self._tidal.isdisjoint(run.part.nodes),
        )

    def _holding(self, blocked: tuple[int, ...], lead: int) -> str:
        """What keeps the failed links shut against the model's own controls."""
        rows = [self._network.links[link] for link in blocked if self._flow_limits[link] == 0]
        held = [row for row in rows if row.section == "PUMPS" or row.word(0) in self._controlled]
        text = closing_rule(held, lead, lead + self._blockage.blocked_seconds)
        if any(starts_by_level(self._network.model, row) for row in held):
            text += "[OPTIONS]\nRULE_STEP 0:00:00\n"
        return text

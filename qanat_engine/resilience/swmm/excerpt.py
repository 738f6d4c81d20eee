"""A model of some of the nodes, over the blockage only, that starts from the unblocked run's state.

Each conduit that crosses its edge ends at a stub: one that feeds it the recorded flow, an outfall at the
recorded level, or a dead end. Runoff and other timed inputs are replayed from the record too, because a
later start would shift undated time series and tides, and the excerpt then needs no external file.
"""

from __future__ import annotations

import datetime
import struct
from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field

import numpy as np

from qanat_engine.resilience.swmm.baseline import Baseline
from qanat_engine.resilience.swmm.clock import period_options
from qanat_engine.resilience.swmm.inp import (
    CUBIC_FOOT,
    FLOW_PER_CFS,
    FOOT,
    Row,
    divider_settings,
    join_tokens,
)
from qanat_engine.resilience.swmm.network import Network
from qanat_engine.resilience.swmm.rules import read_rules
from qanat_engine.resilience.swmm.runnable import Runnable

_SHARED_SECTIONS = ("CURVES", "PATTERNS", "TRANSECTS", "STREETS")
_LINK_DETAILS = ("XSECTIONS", "LOSSES")
_STUB_HEIGHT = 30.0


@dataclass
class Excerpt:
    """`nodes` and `links` give the place in the text of each of the whole model's numbers."""

    nodes: dict[int, int] = field(default_factory=dict)
    links: dict[int, int] = field(default_factory=dict)
    exits: dict[tuple[int, int], int] = field(default_factory=dict)
    feeders: dict[int, int] = field(default_factory=dict)  # a stub's place, to the node that it stands for
    lines: list[str] = field(default_factory=list)
    node_states: list[list[float]] = field(default_factory=list)
    hot_start: bytes = b""
    section: str = ""

    def add(self, section: str, *lines: str) -> None:
        self.lines += lines if section == self.section else (f"[{section}]", *lines)
        self.section = section


def is_exit(network: Network, baseline: Baseline, link: int, node: int) -> bool:
    """Whether water in `link` runs away from `node`: as it did unblocked, else downhill, else as drawn."""
    sign = 1 if network.ends[link][0] == node else -1
    return sign * (baseline.link_volumes[link] if baseline.wet[link] else baseline.directions[link]) > 0


class ExcerptWriter:
    def __init__(self, network: Network, runnable: Runnable, baseline: Baseline, rain: bool) -> None:
        model = network.model
        self._network, self._baseline, self._units = network, baseline, model.units
        start = runnable.weather.window_start
        stop = start + datetime.timedelta(seconds=int(baseline.times[-1]))
        head = ["[OPTIONS]", runnable.options, period_options(start, stop)]
        head += ["[FILES]", "USE HOTSTART start.hsf", "[EVAPORATION]"]
        head += [_text(row) for row in model.rows("EVAPORATION") if row.word(0) in ("CONSTANT", "MONTHLY")]
        for section in _SHARED_SECTIONS:
            head += [f"[{section}]", *map(_text, model.rows(section))]
        self._head = "\n".join(head)
        self._details: dict[str, list[Row]] = defaultdict(list)
        for row in model.rows(*_LINK_DETAILS):
            self._details[row.word(0)].append(row)
        self._dry_flows = {row.word(0): row for row in model.rows("DWF") if row.word(1) == "FLOW"}
        replay_all = rain or bool(model.rows("GROUNDWATER", "FILES", "LID_USAGE"))
        timed = [row for row in model.rows("OUTFALLS") if row.word(2) in ("TIDAL", "TIMESERIES")]
        self._timed_outfalls = {row.word(0) for row in timed}
        self._replayed = (
            set(network.node_number) if replay_all else {r.word(0) for r in model.rows("INFLOWS")}
        )
        self._rules = [(rule.links & set(network.link_number), rule.text) for rule in read_rules(model)]

    def write(self, nodes: Collection[int], severed: Collection[int]) -> Excerpt:
        """The model of `nodes` and every link that touches one. No water crosses a `severed` link."""
        network, excerpt = self._network, Excerpt(lines=[self._head])
        for node in sorted(nodes):
            excerpt.nodes[node] = len(excerpt.node_states)
            self._add_node(excerpt, node)
        links = sorted({link for node in nodes for link in network.links_at[node]})
        excerpt.links = {link: place for place, link in enumerate(links)}
        ends = [
            [
                network.nodes[node].name
                if node in excerpt.nodes
                else self._add_stub(excerpt, link, node, severed)
                for node in network.ends[link]
            ]
            for link in links
        ]
        excerpt.add("OUTFALLS", "qanat_spare 0 FREE")  # SWMM refuses a model with no outfall
        excerpt.node_states.append([0.0, 0.0])
        for link, names in zip(links, ends):
            row = network.links[link]
            excerpt.add(row.section, join_tokens(row.name, *names, *row.tokens[3:]))
        present = {network.links[link].word(0) for link in links}
        for link in links:
            for row in self._details[network.links[link].word(0)]:
                excerpt.add(row.section, _text(row))
        excerpt.add("CONTROLS", *(text for moved, text in self._rules if moved & present))
        excerpt.hot_start = self._hot_start(excerpt)
        return excerpt

    def _add_node(self, excerpt: Excerpt, node: int) -> None:
        row, baseline = self._network.nodes[node], self._baseline
        state = [baseline.depths[0, node] / FOOT, baseline.laterals[0, node] / CUBIC_FOOT]
        excerpt.node_states.append(state + [0.0] * (row.section == "STORAGE"))
        if row.section == "OUTFALLS":
            staged = row.word(2) not in ("FREE", "NORMAL")
            gate = row.word(3 + staged) or "NO"
            kind = (
                self._stage(excerpt, node)
                if row.word(0) in self._timed_outfalls
                else row.tokens[2 : 3 + staged]
            )
            excerpt.add("OUTFALLS", join_tokens(*row.tokens[:2], *kind, gate))
        elif row.section == "DIVIDERS":  # a plain junction under dynamic wave routing
            excerpt.add("JUNCTIONS", join_tokens(*row.tokens[:2], *row.tokens[4 + divider_settings(row) :]))
        else:
            excerpt.add(row.section, _text(row))
        if row.word(0) in self._replayed:
            self._add_inflow(excerpt, row.name, baseline.laterals[:, node])
        elif row.word(0) in self._dry_flows:
            excerpt.add("DWF", _text(self._dry_flows[row.word(0)]))

    def _add_stub(self, excerpt: Excerpt, link: int, node: int, severed: Collection[int]) -> str:
        """Stand in for `node`, the outer end of `link`."""
        network, baseline = self._network, self._baseline
        name, invert, depth = f"qanat_stub_{link}", network.nodes[node].tokens[1], baseline.depths[0, node]
        leaves = is_exit(network, baseline, link, network.other_end(link, node))
        if leaves and link not in severed:
            excerpt.exits[excerpt.links[link], len(excerpt.node_states)] = link
            excerpt.add("OUTFALLS", join_tokens(name, invert, *self._stage(excerpt, node, every=10), "YES"))
        else:
            if link in severed and baseline.wet[link]:
                # SWMM's storage in a blocked pipe depends on the depth at both its ends.
                depth = self._depth_when_cut_off(link, node) if leaves else baseline.full_depths[node]
            height = max(_STUB_HEIGHT, 2 * depth) / self._units.length
            excerpt.add("JUNCTIONS", join_tokens(name, invert, height))
            if link not in severed and baseline.wet[link]:
                excerpt.feeders[len(excerpt.node_states)] = node
                sign = 1 if network.ends[link][0] == node else -1
                self._add_inflow(excerpt, name, sign * baseline.flows[:, link])
        excerpt.node_states.append([depth / FOOT, 0.0])
        return name

    def _depth_when_cut_off(self, link: int, node: int) -> float:
        """The depth left at `node` once `link` stops feeding it."""
        network, baseline = self._network, self._baseline
        depth, volumes = float(baseline.depths[:, node].mean()), np.abs(baseline.link_volumes)
        exits = [k for k in network.links_at[node] if is_exit(network, baseline, k, node)]
        if any(network.links[k].section == "PUMPS" for k in exits):
            return depth
        sills = [baseline.offsets[k, network.ends[k].index(node)] for k in exits]
        standing = min(*sills, depth) if sills else 0.0
        share_left = max(1 - volumes[link] / (volumes[exits].sum() or volumes[link] or 1), 0)
        # In a part-full pipe, depth grows about as the square root of the flow.
        return standing + (depth - standing) * share_left**0.5

    def _stage(self, excerpt: Excerpt, node: int, every: int = 1) -> tuple[str, str]:
        heads = (self._baseline.inverts[node] + self._baseline.depths[:, node]) / self._units.length
        return "TIMESERIES", self._add_series(excerpt, heads, every)

    def _add_inflow(self, excerpt: Excerpt, name: str, flows: np.ndarray) -> None:
        if flows.any():
            series = self._add_series(excerpt, flows / self._units.flow)
            excerpt.add("INFLOWS", join_tokens(name, "FLOW", series, "FLOW", 1, 1))

    def _add_series(self, excerpt: Excerpt, values: np.ndarray, every: int = 1) -> str:
        name, hours = f"qanat_series_{len(excerpt.lines)}", self._baseline.times / 3600
        hours, values = np.append(hours[:-1:every], hours[-1]), np.append(values[:-1:every], values[-1])
        # A point on the line between its neighbours adds nothing, and most dry-weather series are smooth.
        points = [f"{hours[i]:.6f} {values[i]:.8g}" for i in _turning_points(hours, values)]
        points.append(f"{hours[-1] + 2:.6f} {values[-1]:.8g}")
        excerpt.add("TIMESERIES", *(" ".join([name, *points[i : i + 16]]) for i in range(0, len(points), 16)))
        return name

    def _hot_start(self, excerpt: Excerpt) -> bytes:
        """SWMM's hot start file, version 4: counts, then each node's and link's state in feet."""
        baseline, links = self._baseline, list(excerpt.links)
        unit = list(FLOW_PER_CFS).index(self._units.flow_name)
        counts = struct.pack("6i", 0, 0, len(excerpt.node_states), len(links), 0, unit)
        flows = baseline.link_flows[links] * baseline.directions[links] / CUBIC_FOOT
        link_states = np.column_stack(
            [flows, baseline.link_depths[links] / FOOT, baseline.link_settings[links]]
        )
        states = np.concatenate([*excerpt.node_states, link_states.ravel()])
        return b"SWMM5-HOTSTART4" + counts + states.astype(np.float32).tobytes()


def _turning_points(times: np.ndarray, values: np.ndarray) -> list[int]:
    """The points that keep a series within 0.1% of its range, by Douglas and Peucker's method."""
    import shapely

    scaled = np.column_stack([times * 1e4, values / (np.ptp(values) or 1)])
    kept = shapely.get_coordinates(
        shapely.simplify(shapely.linestrings(scaled), 1e-3, preserve_topology=False)
    )
    return np.searchsorted(scaled[:, 0], kept[:, 0]).tolist()


def _text(row: Row) -> str:
    return join_tokens(*row.tokens)

"""Which nodes must be simulated together."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from qanat_engine.resilience.running.assumptions import runs_freely
from qanat_engine.resilience.swmm.baseline import Baseline
from qanat_engine.resilience.swmm.network import Network
from qanat_engine.resilience.swmm.rules import read_rules


def find_ties(network: Network, baseline: Baseline) -> list[set[int]]:
    """Per node, the nodes that must be simulated with it: only a freely running inner conduit can be cut."""
    free = runs_freely(network, baseline)
    groups = [
        set(ends)
        for link, ends in enumerate(network.ends)
        if not free[link] or any(network.nodes[node].section == "OUTFALLS" for node in ends)
    ]
    groups += rule_groups(network)
    tied: list[set[int]] = [set() for _ in network.nodes]
    for group in groups:
        for node in group:
            tied[node] |= group
    return tied


def rule_groups(network: Network) -> list[set[int]]:
    groups = []
    for rule in read_rules(network.model):
        links = [network.link_number[name] for name in rule.links if name in network.link_number]
        nodes = {network.node_number[name] for name in rule.nodes if name in network.node_number}
        groups.append(nodes.union(*(network.ends[link] for link in links)))
    return groups


def find_sensors(network: Network, baseline: Baseline) -> set[int]:
    """The nodes at which missing water could set off a control rule."""
    peaks = baseline.depths.max(axis=0) / network.model.units.length
    depths, sensors = dict(zip(network.node_number, peaks.tolist())), set()
    for rule in read_rules(network.model):
        nodes, links = rule.sensors(depths)
        sensors |= {network.node_number[name] for name in nodes if name in network.node_number}
        numbers = [network.link_number[name] for name in links if name in network.link_number]
        sensors |= {node for link in numbers if baseline.wet[link] for node in network.ends[link]}
    return sensors


def avoiding(neighbours: list[set[int]], nodes: set[int]) -> Callable[[int], set[int]]:
    return lambda node: neighbours[node] - nodes


def reach(start: Iterable[int], neighbours: Callable[[int], Iterable[int]]) -> set[int]:
    found = set(start)
    waiting = list(found)
    while waiting:
        for node in neighbours(waiting.pop()):
            if node not in found:
                found.add(node)
                waiting.append(node)
    return found

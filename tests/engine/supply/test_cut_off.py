"""Segments and cut-off zones, against a plain search for each."""

import networkx as nx
import numpy as np
import pytest

from qanat_engine.supply.cut_off import CutOff
from qanat_engine.supply.segments import find_segments


def random_network(seed):
    """From scattered trees to dense meshes, with doubled valves and any number of sources."""
    rng = np.random.default_rng(seed)
    count = int(rng.integers(2, 28))
    pairs = rng.integers(count, size=(int(count * rng.uniform(0.6, 2.2)), 2))
    return count, pairs[pairs[:, 0] != pairs[:, 1]], rng.integers(count, size=rng.integers(4))


def fed_without(shut, pairs, sources):
    graph = nx.Graph([*pairs.tolist(), *(("source", s) for s in sources.tolist())])
    graph.add_node("source")
    graph.remove_nodes_from(shut)
    return nx.node_connected_component(graph, "source") - {"source"}


def searched_zone(shut, pairs, sources):
    return set(shut) | (fed_without([], pairs, sources) - fed_without(shut, pairs, sources))


def members(total):
    return {bit for bit in range(30) if int(total) >> bit & 1}


@pytest.mark.parametrize("first_seed", [0, 60, 120])
def test_zones_of_one_segment_and_of_two_equal_a_search_for_each(first_seed):
    for seed in range(first_seed, first_seed + 60):
        count, pairs, sources = random_network(seed)
        cut_off, bits = CutOff(count, pairs, sources), 2.0 ** np.arange(count)  # a sum then names its members
        assert set(np.flatnonzero(cut_off.fed)) == fed_without([], pairs, sources)
        zones = [searched_zone([segment], pairs, sources) for segment in range(count)]
        assert [members(total) for total in cut_off.dry(bits)] == zones
        together = [searched_zone(pair, pairs, sources) for pair in pairs.tolist()]
        assert [members(total) for total in cut_off.dry_together(pairs, bits)] == together
        for segment, through in enumerate(cut_off.fed_through()):
            above = [other for other in range(count) if other != segment and segment in zones[other]]
            assert through == min(above, key=lambda other: len(zones[other]), default=-1)


def test_a_ring_of_any_length_needs_no_recursion_and_no_search_for_each_valve():
    count = 30_000
    ring = np.column_stack([np.arange(count), (np.arange(count) + 1) % count])
    cut_off, ones = CutOff(count, ring, np.array([0])), np.ones(count)
    assert cut_off.dry(ones).tolist() == [count] + [1] * (count - 1)
    assert cut_off.dry_together(ring, ones).tolist() == [count] + [2] * (count - 2) + [count]


def test_a_valve_cuts_one_link_from_one_node():
    tee = np.array([[0, 1], [1, 2], [1, 3]])
    segments = find_segments(tee, 4, np.array([[False, False], [False, False], [True, True]]))
    assert segments.of_link.tolist() == [0, 0, 1] and segments.of_node.tolist() == [0, 0, 0, 2]
    assert (segments.count, segments.with_links) == (3, 2)

import networkx as nx
import numpy as np
import pytest

from qanat_engine.town.jobs.run_sampledata import generate


@pytest.mark.parametrize(("pipes", "seed"), [(10, 0), (37, 5), (400, 2)])
def test_the_sewers_are_a_tree_that_drains_to_the_outfall(pipes, seed):
    town = generate(pipes, seed)
    sewers, manholes = town["sewers"].columns, town["manholes"].columns
    network = nx.DiGraph(zip(sewers["to_node"], sewers["from_node"]))
    assert nx.is_arborescence(network) and network.number_of_edges() == pipes
    assert [node for node, degree in network.in_degree if not degree] == manholes["node_id"][
        manholes["outfall"]
    ].tolist()
    assert (sewers["invert_up"] > sewers["invert_dn"]).all()
    assert (manholes["ground"] - manholes["invert"] > 1).all()
    leaving = dict(zip(sewers["from_node"], sewers["diameter"]))
    assert all(leaving.get(node, size) >= size for node, size in zip(sewers["to_node"], sewers["diameter"]))
    for name in ("roads", "health", "schools", "housing", "streams", "parks", "water", "population"):
        assert len(town[name].geometries) > 0


def test_the_seed_fixes_the_town():
    first, again, other = (generate(50, seed)["sewers"].columns["depth"] for seed in (1, 1, 2))
    assert np.array_equal(first, again) and not np.array_equal(first, other)

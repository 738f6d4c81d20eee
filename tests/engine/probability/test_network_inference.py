import itertools
import json
from pathlib import Path

import numpy as np
import pytest
from pgmpy.inference import VariableElimination
from pgmpy.readwrite import BIFReader

from qanat_engine import saved
from qanat_engine.errors import InputError
from qanat_engine.probability import storage
from qanat_engine.probability.factors import Factor
from qanat_engine.probability.network import Network
from qanat_engine.probability.scales import MISSING, Scale
from qanat_engine.probability.structure import UPPER_NODES
from qanat_engine.probability.tables import either_table


def random_network(seed):
    rng = np.random.default_rng(seed)
    scales = {
        "age": Scale((10.0, 30.5)),
        "جنس لوله": Scale(levels=("A; {b}", "بتن")),
        "table": Scale((-2.0,)),
    }
    parents = {}
    for node in (*scales, "blockage", "leakage", "erosion", "deform"):
        parents[node] = tuple(str(cause) for cause in rng.permutation(list(parents)) if rng.random() < 0.5)
    sizes = {node: len(scales[node]) if node in scales else 2 for node in parents}
    tables = {
        node: np.moveaxis(rng.dirichlet(np.ones(sizes[node]), [sizes[cause] for cause in causes]), -1, 0)
        for node, causes in parents.items()
    }
    tables |= {node: either_table() for node in UPPER_NODES}
    factors = [Factor(name, name, "text" if scale.levels else "number") for name, scale in scales.items()]
    return Network(factors, scales, parents | UPPER_NODES, tables)


def all_evidence(network):
    return np.array(
        list(itertools.product(*(range(MISSING, len(scale)) for scale in network.scales.values())))
    )


@pytest.mark.parametrize("seed", range(5))
def test_posteriors_equal_enumeration(seed):
    network = random_network(seed)
    nodes = list(network.tables)
    worlds = np.array(list(itertools.product(*(range(len(network.tables[node])) for node in nodes))))
    chances = np.ones(len(worlds))
    for node in nodes:
        chances *= network.tables[node][
            tuple(worlds[:, nodes.index(n)] for n in (node, *network.parents[node]))
        ]
    evidence = all_evidence(network)
    agrees = ((worlds[None, :, :3] == evidence[:, None]) | (evidence[:, None] == MISSING)).all(axis=2)
    for node in network.failure_nodes:
        expected = agrees @ (chances * worlds[:, nodes.index(node)]) / (agrees @ chances)
        np.testing.assert_allclose(network.posterior(evidence, node), expected, atol=1e-12)


def test_a_saved_model_predicts_the_same(tmp_path):
    network, path = random_network(1), tmp_path / "model.json"
    path.write_text(storage.dump_model(network, 0.8, "good"), encoding="utf-8")
    loaded, auc, verdict = storage.load_model(path)
    assert (loaded.scales, loaded.factors, auc, verdict) == (network.scales, network.factors, 0.8, "good")
    np.testing.assert_allclose(
        loaded.posterior(all_evidence(network)), network.posterior(all_evidence(network))
    )


def test_a_version_1_model_still_opens():
    network, _, _ = storage.load_model(Path(__file__).with_name("model_version_1.json"))
    ages = np.array([5, 40, np.nan])
    assert network.posterior(network.states({"age": ages})) == pytest.approx([0.1, 0.5, 0.2])


def test_bif_reads_back_with_the_same_posterior():
    network = random_network(2)
    model = BIFReader(string=storage.to_bif(network)).get_model()
    answer = VariableElimination(model).query(["failed"], {"age": "over_30_5"}, show_progress=False)
    assert answer.get_value(failed="yes") == pytest.approx(
        network.posterior(np.array([[2, MISSING, MISSING]]))[0]
    )
    assert len(model.nodes) == len(network.tables)


def reshaped(text):
    content = json.loads(text)["content"]
    content["nodes"][0]["table"] = [0.5, 0.5]
    return saved.dump(storage.FORMAT, 1, content)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda text: text[:200], "damaged"),
        (lambda text: text.replace("30.5", "35.0"), "damaged"),
        (reshaped, "damaged"),
        (lambda text: text.replace('"version": 2', '"version": 3'), "newer Qanat"),
        (lambda text: "[]", "is not a"),
    ],
)
def test_spoilt_models_are_refused(tmp_path, spoil, message):
    path = tmp_path / "model.json"
    path.write_text(spoil(storage.dump_model(random_network(0), None, "untested")), encoding="utf-8")
    with pytest.raises(InputError, match=message):
        storage.load_model(path)

import re
from pathlib import Path

import numpy as np
import pytest
from random_models import RandomModel, tag
from support.real_data import real_data
from tree_cases import needs_scram, scram, scram_probability, six_digits

from qanat_engine.errors import InputError
from qanat_engine.fault_tree.analysis import analyse, event_arrays
from qanat_engine.fault_tree.laws.common_causes import MODELS, with_common_causes
from qanat_engine.fault_tree.laws.operations import OPERATIONS
from qanat_engine.fault_tree.open_psa.reader import read_open_psa
from qanat_engine.fault_tree.open_psa.writer import write_open_psa
from qanat_engine.fault_tree.solver.compiler import CompiledTree

SEEDS = range(20)
EXAMPLES = Path("/usr/share/scram/input")


def top_probability(tree):
    tree = with_common_causes(tree)
    return CompiledTree(tree).diagram().probability(event_arrays(tree)[0][:, None])[0, 0]


@pytest.mark.parametrize(
    ("name", "expected"),
    [("BSCU", 0.112409), ("SmallTree", 0.0267768), ("common_cause", 0.0622587), ("trans_one", 2.4e-05)],
)
def test_the_four_published_models(name, expected):
    tree = read_open_psa([real_data(f"fault_trees/open_psa/{name}.xml")])
    assert analyse(tree, draws=100).gates[tree.top].probability == six_digits(expected)


def test_the_random_models_use_every_construct():
    text = "".join("".join(RandomModel(seed).files.values()) for seed in SEEDS)
    assert set(re.findall(r"<([\w-]+)", text)) >= {*OPERATIONS, "nand", "nor", "xor", "atleast"}
    assert all(f'model="{model}"' in text for model in MODELS)


@needs_scram
def test_random_models_and_their_exports_agree(tmp_path):
    found = []
    for seed in SEEDS:
        path, hours = RandomModel(seed).write(tmp_path), 8760 if seed % 2 else 500 + 333 * seed
        expected = scram_probability([path], "--ccf", "true", "--mission-time", hours, top="top")
        tree = read_open_psa([path], mission_time=hours)
        found.append(top_probability(tree))
        assert found[-1] == six_digits(expected), seed
        (tmp_path / "export.xml").write_text(write_open_psa(tree))
        assert found[-1] == six_digits(scram_probability([tmp_path / "export.xml"])), seed
        assert top_probability(read_open_psa([tmp_path / "export.xml"])) == pytest.approx(found[-1]), seed
    assert sum(1e-6 < each < 0.999 for each in found) >= 16


@needs_scram
@pytest.mark.parametrize("seed", [1, 3])
def test_the_course_and_the_mean_over_time_agree(tmp_path, seed):
    path = RandomModel(seed).write(tmp_path)
    points = scram([path], "-l", "1", "--ccf", "true", "--time-step", 0.5).iter("point")
    times, values = np.array([(float(each.get("X")), float(each.get("Y"))) for each in points]).T
    result = analyse(read_open_psa([path]), draws=100)
    assert result.timeline.at_ends == pytest.approx(
        np.interp(result.timeline.edges[1:], times, values), rel=1e-5
    )
    assert result.averaged.gates["top"].probability == pytest.approx(
        np.trapezoid(values, times) / 8760, rel=3e-4
    )


@needs_scram
@pytest.mark.parametrize(
    "deviate",
    [
        tag("uniform-deviate", 0.1, 0.5),
        tag("normal-deviate", 0.3, 0.04),
        tag("lognormal-deviate", 0.1, 3.0, 0.95),
        tag("lognormal-deviate", -2.0, 0.5),
        tag("gamma-deviate", 4.0, 0.05),
        tag("beta-deviate", 2.0, 9.0),
        tag("histogram", 0.1, tag("bin", 0.2, 3.0), tag("bin", 0.6, 1.0)),
    ],
    ids=lambda text: text[1:9],
)
def test_draws_of_a_shared_deviate_agree(tmp_path, deviate):
    law = tag("exponential", tag("parameter", name="x"), 1.0)
    gate = tag("define-gate", tag("and", tag("event", name="a"), tag("event", name="b")), name="top")
    events = [tag("define-basic-event", law, name=name) for name in "ab"]
    tree = tag("define-fault-tree", gate, *events, tag("define-parameter", deviate, name="x"), name="t")
    (tmp_path / "tree.xml").write_text(tag("opsa-mef", tree))
    report = scram([tmp_path / "tree.xml"], "--uncertainty", "true", "--num-trials", 40_000, "--seed", 1)
    theirs = [float(each.get("upper-bound")) for each in report.iter("quantile")]
    ours = analyse(read_open_psa([tmp_path / "tree.xml"]), draws=40_000).gates["top"].percentiles
    assert ours == pytest.approx([theirs[0], theirs[9], theirs[18]], rel=0.06)


@needs_scram
@pytest.mark.skipif(not EXAMPLES.exists(), reason="SCRAM's example inputs are not installed")
@pytest.mark.parametrize(
    "names",
    [
        "Baobab/baobab2 Baobab/baobab2-basic-events",
        "Lift/lift",
        "ne574/ne574",
        "HIPPS/HIPPS",
        "Theatre/theatre",
        "ThreeMotor/three_motor",
        "TwoTrain/substitutions",
    ],
)
def test_scrams_own_examples(names):
    paths = [EXAMPLES / f"{name}.xml" for name in names.split()]
    assert top_probability(read_open_psa(paths)) == six_digits(scram_probability(paths))


@pytest.mark.skipif(not EXAMPLES.exists(), reason="SCRAM's example inputs are not installed")
def test_an_event_tree_stays_refused():
    with pytest.raises(InputError, match="is not supported here.*no event trees"):
        read_open_psa([EXAMPLES / "EventTrees/bcd.xml"])

import itertools

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit
from sklearn.linear_model import LogisticRegression
from support.real_data import real_data

from qanat_engine.errors import InputError, LimitError
from qanat_engine.feedback import Feedback
from qanat_engine.inspections.codes import DEFECTS
from qanat_engine.probability import scales, tables
from qanat_engine.probability.factors import Reading
from qanat_engine.probability.jobs.run_pof import read_outcomes
from qanat_engine.probability.prediction import predict
from qanat_engine.probability.training import Settings, train
from qanat_engine.reading.table import Table


def fit(columns, outcomes, **settings):
    feedback = Feedback()
    pipes = Table("pipes", {name: np.asarray(cells).tolist() for name, cells in columns.items()})
    settings.setdefault("factors", list(columns))
    outcomes = {node: np.array(flags, dtype=float) for node, flags in outcomes.items()}
    training = train(pipes, outcomes, Settings(**settings), Reading(2025), feedback)
    fields = {
        name: column.values for name, column in predict(training.network, training.values, feedback).items()
    }
    return training, fields, " ".join(feedback.warnings)


def town(count=700):
    rng = np.random.default_rng(0)
    laid, material = rng.integers(1945, 2020, count), rng.choice(["clay", "PVC"], count)
    columns = {
        "laid": laid,
        "material": material,
        "diameter": rng.choice([200, 400], count),
        "depth": rng.uniform(1, 4, count),
    }
    chances = [0.1 + 0.6 * (material == "clay"), 0.2, expit((1970 - laid) / 8), 0.1]
    return columns, {defect: rng.random(count) < chance for defect, chance in zip(DEFECTS, chances)}


def test_counts_by_hand_with_uninspected_missing_and_unseen_pipes():
    material = ["a"] * 30 + ["b"] * 10 + ["a", "new", None]
    failed = [1] * 3 + [0] * 27 + [1] * 8 + [0] * 2 + [np.nan] * 3
    _, fields, warnings = fit({"material": material}, {"failed": failed}, imaginary_pipes=0)
    assert fields["pof"][[0, 30, 40, 41, 42]] == pytest.approx([0.1, 0.8, 0.1, 11 / 40, 11 / 40])
    assert "no inspected pipe had" in warnings and "1 of 43 pipes have no" in warnings


def test_the_studys_edges_and_or_nodes():
    training, p, _ = fit(*town(), study=True)
    parents = {node: set(training.network.parents[node]) for node in DEFECTS}
    assert parents["blockage"] == parents["leakage"] == {"age", "material"}
    assert parents["erosion"] == {"age"}
    assert parents["deform"] == {"age", "material", "diameter", "depth"}
    assert p["p_hydr"] == pytest.approx(1 - (1 - p["p_block"]) * (1 - p["p_leak"]))
    assert p["pof"] == pytest.approx(1 - (1 - p["p_hydr"]) * (1 - p["p_erosion"]) * (1 - p["p_deform"]))
    assert np.abs(p["p_erosion"] - expit((1970 - town()[0]["laid"]) / 8)).mean() < 0.05


def test_an_observed_failure_node_is_learnt_instead_of_or():
    columns, defects = town(300)
    _, p, _ = fit(columns, {**defects, "failed": defects["erosion"] | defects["deform"]})
    assert p["pof"] == pytest.approx(p["p_struct"], abs=0.02)


def test_learnt_edges_find_the_causes_and_defects_that_occur_together():
    columns, defects = town()
    training, _, _ = fit(columns, {**defects, "deform": defects["leakage"]}, learn_edges=True)
    parents = training.network.parents
    assert [parents[node][0] for node in ("blockage", "erosion", "deform")] == ["material", "age", "leakage"]


def test_own_edges_and_cuts():
    columns, defects = town(200)
    edges, cuts = "laid -> material -> failed", "age: 20,5"
    training, _, _ = fit(columns, {"failed": defects["blockage"]}, edges=edges, cuts=cuts)
    assert training.network.parents == {
        "age": (),
        "material": ("age",),
        "diameter": (),
        "depth": (),
        "failed": ("material",),
    }
    assert training.network.scales["age"].cuts == (5, 20)


def test_an_interaction_that_logistic_regression_misses():
    rng = np.random.default_rng(1)
    x, soil = rng.random(1200), rng.choice(["sand", "peat"], 1200)
    failed = rng.random(1200) < np.where((x > 0.5) == (soil == "peat"), 0.85, 0.15)
    validation = fit({"x": x, "soil": soil}, {"failed": failed})[0].validation
    assert validation.auc() > 0.8 > 0.6 > validation.auc("logistic")


def test_noise_is_called_chance_even_when_every_pipe_is_repeated():
    rng = np.random.default_rng(2)
    columns = {name: np.repeat(rng.random(80), 6) for name in ("x", "y", "pipe")}
    outcomes = {"failed": np.repeat(rng.random(80) < 0.4, 6)}
    assert "no better than chance" in fit(columns, outcomes, factors=["x", "y"], group_field="pipe")[2]
    assert fit(columns, outcomes, factors=["x", "y"])[0].validation.auc() > 0.8


def test_age_is_learnt_at_inspection_and_predicted_today():
    laid = np.tile([1950, 1990], 20)
    columns = {"laid": laid, "filmed": [2000] * 40}
    training, fields, _ = fit(columns, {"failed": laid == 1950}, factors=["laid"], inspected_field="filmed")
    assert training.network.scales["age"].span == (10, 50)
    assert training.values["age"][:2].tolist() == [75, 35]
    assert fields["pof"].min() > 0.8


def test_too_few_pipes_are_called_untested():
    training, _, warnings = fit({"x": [1, 2, 3, 4]}, {"failed": [0, 0, 1, 1]})
    assert training.validation is None and "untested" in warnings


def test_kulkarni_cuts_have_the_largest_mean_index():
    rng = np.random.default_rng(3)
    values = rng.integers(0, 12, 400).astype(float)
    failed = (rng.random(400) < values / 15).astype(float)

    def mean_index(cuts):
        classes = np.searchsorted(cuts, values)
        return np.mean([failed[classes == c].mean() / failed.mean() - 1 for c in range(3)])

    assert tuple(scales.kulkarni_cuts(values, failed, 3)) == max(
        itertools.combinations(range(11), 2), key=mean_index
    )


def test_the_ridge_fit_equals_scikit_learns():
    rng = np.random.default_rng(4)
    design, failed = rng.normal(size=(300, 4)), rng.integers(0, 2, 300).astype(float)
    ours = tables.ridge_logistic(np.column_stack([np.ones(300), design]), failed, np.ones(300), 3.0)
    theirs = LogisticRegression(C=1 / 3, tol=1e-9).fit(design, failed)
    assert ours == pytest.approx([*theirs.intercept_, *theirs.coef_[0]], abs=1e-4)


@pytest.mark.parametrize(
    ("columns", "settings", "error", "message"),
    [
        ({"x": [1] * 300}, {}, InputError, "no factor differs"),
        ({"x": [f"id {i}x" for i in range(300)]}, {}, LimitError, "300 different texts"),
        ({f"x{k}": np.arange(300) for k in range(20)}, {}, LimitError, "the limit is 250,000"),
        ({"x": np.arange(300)}, {"edges": "x -> failed -> x"}, InputError, "cycle"),
        ({"x": np.arange(300)}, {"edges": "y -> failed"}, InputError, "The nodes are: x, failed"),
        ({"x": np.arange(300)}, {"cuts": "y: 1"}, InputError, "numeric factors are: x"),
        ({"leakage": np.arange(300)}, {}, InputError, "cannot be a factor"),
    ],
)
def test_refusals(columns, settings, error, message):
    with pytest.raises(error, match=message):
        fit(columns, {"failed": [0, 1] * 150}, **settings)


def test_the_outcome_cannot_be_its_own_factor():
    with pytest.raises(InputError, match="what is to be predicted"):
        read_outcomes(Table("pipes", {"poor": [1]}), {"failed": "poor"}, Settings(factors=["poor"]))


def test_real_inspections_reach_the_target_auc():
    data = pd.read_csv(real_data("sewer_condition/inspections.csv"), sep=";")
    factors = ["pipe_age", "pipe_height", "depth_avg", "material"]
    training, _, _ = fit(
        data[[*factors, "pipe_id"]], {"failed": data.poor}, factors=factors, group_field="pipe_id"
    )
    assert training.validation.auc() >= 0.84
    assert training.validation.auc("logistic") == pytest.approx(0.832, abs=0.005)

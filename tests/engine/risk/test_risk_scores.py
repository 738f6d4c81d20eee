import numpy as np
import pandas as pd
import pytest
import skfuzzy
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import rankdata
from skfuzzy import control

from qanat_engine import api
from qanat_engine.errors import InputError
from qanat_engine.feedback import Feedback
from qanat_engine.ranking import competition_ranks
from qanat_engine.reading.table import Table
from qanat_engine.risk import fuzzy, jobs
from qanat_engine.risk.matrix import MATRIX
from qanat_engine.risk.scores import RiskMethod


def run_risk(pof, cof, kind="product", **cuts):
    method = {"kind": kind, "pof_bands": "", "cof_bands": "", "class_breaks": "", **cuts}
    pipes = Table("pipes", {"p": pof, "c": cof})
    fields = {"pof_field": "p", "cof_field": "c", "id_field": None}
    result = jobs.risk(pipes=pipes, **fields, method=method, want_report=False, feedback=Feedback())
    return [list(column.values) for column in result.fields.values()]


def test_product_with_ties_and_gaps():
    risk, rank, classes = run_risk([0.1, 0.3, 0.5, None], [0.9, 0.3, 0.8, 1])
    assert risk == pytest.approx([0.09, 0.09, 0.4, np.nan], nan_ok=True)
    assert rank == pytest.approx([2, 2, 1, np.nan], nan_ok=True)
    assert classes[2:] == ["very high", None]


def test_relative_classes_have_the_stated_shares():
    classes = run_risk(list(np.arange(1, 101) / 100), [1] * 100)[2]
    assert [classes.count(name) for name in ("very high", "high", "moderate", "low")] == [5, 10, 15, 30]
    assert "very high" not in run_risk([0.2] * 100, [1] * 100)[2]


def test_matrix_cells_and_order_inside_a_cell():
    risk, rank, classes = run_risk([0.9, 0.45, 0.55, 0.1], [0.7, 0.5, 0.5, 0.1], "matrix")
    assert risk == pytest.approx([20 / 25, 9 / 25, 9 / 25, 1 / 25])
    assert rank == [1, 3, 2, 4]
    assert classes == ["very high", "moderate", "moderate", "very low"]


def test_own_class_breaks_on_money():
    assert run_risk([0.5, 0.5], [100, 9000], class_breaks="10,100,1000,4000")[2] == ["low", "very high"]


def test_the_surface_equals_scikit_fuzzys_control_system():
    inputs = [control.Antecedent(np.linspace(0, 1, 101), name) for name in ("pof", "cof")]
    output = control.Consequent(fuzzy.OUTPUT_AXIS, "risk")
    for variable in (*inputs, output):
        for level, triangle in enumerate(fuzzy.TRIANGLES):
            variable[str(level)] = skfuzzy.trimf(variable.universe, triangle)
    rules = [
        control.Rule(inputs[0][str(i)] & inputs[1][str(j)], output[str(level)])
        for (i, j), level in np.ndenumerate(MATRIX)
    ]
    system = control.ControlSystemSimulation(control.ControlSystem(rules))
    pof, cof = np.random.default_rng(0).random((2, 40))
    system.inputs({"pof": pof, "cof": cof})
    system.compute()
    lift = fuzzy.fuzzy_risk(pof, cof) - system.output["risk"]
    assert np.median(np.abs(lift)) < 0.002
    assert -0.01 < lift.min() <= lift.max() < 0.06


@pytest.mark.parametrize("kind", ["product", "matrix", "fuzzy"])
@given(st.lists(st.floats(0, 1), min_size=4, max_size=4))
def test_risk_never_falls_as_its_inputs_rise(kind, numbers):
    lower, higher = RiskMethod(kind).risk(np.sort(numbers[:2]), np.sort(numbers[2:]))
    assert 0 <= lower <= higher + 1e-12 <= 1 + 1e-9


@given(st.lists(st.integers(0, 5), min_size=1))
def test_ranks_equal_scipys(values):
    values = np.array(values, dtype=float)
    assert competition_ranks(values).tolist() == rankdata(-values, method="min").tolist()


@pytest.mark.parametrize(("pof", "cof", "kind", "field"), [(35, 1, "product", "p"), (0.3, 4, "fuzzy", "c")])
def test_values_out_of_range_are_named(pof, cof, kind, field):
    with pytest.raises(InputError, match=f"field “{field}”, feature 2"):
        run_risk([0.1, pof], [0.1, cof], kind)


@pytest.mark.parametrize("kind", ["product", "matrix", "fuzzy"])
def test_a_consequence_on_any_scale(kind):
    customers = [0, 3, 20, 150, 900, 12_000]
    risk, rank, classes = run_risk([0.9] * 6, customers, kind)
    assert rank == [6, 5, 4, 3, 2, 1] and classes[-1] == "very high" != classes[0]
    assert run_risk([0.9] * 6, [1000 * count for count in customers], kind)[2] == classes


def test_classes_stay_true_to_what_the_camera_saw():
    def classes(poor, field):
        pipes = pd.DataFrame({field: poor, "cof": np.arange(100, 0, -1)})
        return set(api.risk(pipes, pof_field=field, cof_field="cof").frame.risk_class)

    assert classes(1.0, "pof_now") == {"very high", "high", "moderate"}
    assert classes(0.02, "pof_now") == {"moderate", "low", "very low"}
    assert len(classes(1.0, "pof")) == 5

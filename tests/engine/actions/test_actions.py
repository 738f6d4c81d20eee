import numpy as np
import pytest
from support.plans import run_job
from support.reports import without_own_script

from qanat_engine.actions.requests import Actions
from qanat_engine.errors import InputError
from qanat_engine.results import column_values
from qanat_engine.trust import Trust

COSTS = {"action": ["inspect", "clean", "repair", "line", "replace"], "cost": [5, 10, 50, 200, 600]}


def act(rows, **options):
    """Pipes of 100 m, from a dictionary of fields for each."""
    names = dict.fromkeys(name for row in rows for name in row)
    columns = {"length": [100] * len(rows), **{name: [row.get(name) for row in rows] for name in names}}
    options = {name: value for name, value in {"costs": COSTS, "year": 2026, **options}.items() if value}
    return run_job(Actions, columns, **options)


def graded(fair, poor, worst, **more):
    return {
        "p_g1": 1 - fair - poor - worst,
        "p_g2": fair,
        "p_g3": poor,
        "p_g4": worst,
        "pof_now": poor + worst,
        **more,
    }


def test_each_kind_of_sewer_gets_its_action_cost_and_reason():
    seen = {"cctv_year": 2026}
    cases = [
        (graded(0, 0, 1, **seen), "replace", 60_000, "cannot wait"),
        (graded(0, 0.4, 0.6, cctv_year=2010), "replace", 60_000, "worst grade (60%)"),
        (graded(0, 1, 0, deform=1, **seen), "replace", 60_000, "deformed"),
        (graded(0, 1, 0, str_count=2, **seen), "repair", 5000, "few places (2)"),
        (graded(0, 0.7, 0.3, str_count=9, cctv_year=2015), "line", 20_000, "liner"),
        (graded(0, 0, 0, blockage=1, srv_grade=4, **seen), "clean", 1000, "roots"),
        (graded(0, 0, 0, blockage=1, srv_grade=2, **seen), "nothing", 0, "0%"),
        (graded(0, 0, 0, blockage=1, cctv_year=2010, lined_year=2012), "nothing", 0, "0%"),
        (graded(1, 0, 0, leakage=1, **seen), "repair", 5000, "leak"),
        (graded(1, 0, 0, cctv_state="partial", **seen), "inspect", 500, "not complete"),
        (graded(0.2, 0.4, 0), "inspect", 500, "poor is 40%. A survey is worth 16 times"),
        (graded(0.8, 0.2, 0, cctv_year=2025), "nothing", 0, "20%"),
        (graded(0.02, 0.97, 0), "line", 20_000, "Film it before"),
        (graded(0.1, 0.01, 0), "nothing", 0, "1%"),
        ({}, "inspect", 500, "Nothing is known"),
        (graded(0, 0, 1, in_use=0), "nothing", 0, "retired"),
    ]
    rows, actions, costs, reasons = zip(*cases)
    result = act(rows)
    assert (result.columns["action"], result.columns["act_cost"]) == (list(actions), list(costs))
    assert [part for part, why in zip(reasons, result.columns["act_why"]) if part not in why] == []
    assert result.columns["act_urgent"] == [1] + [0] * (len(rows) - 1)
    assert result.values == {
        "WORK_COST": 230_000,
        "SURVEY_COST": 1500,
        "CLEAN_COST": 1000,
        "TRUST": "untested",
    }


def test_the_worth_of_a_survey_by_hand():
    rows = [graded(0, 0.3, 0.1, cof=2), graded(0, 0.3, 0.1, cof=1), graded(0, 0.6, 0.2, cof=0.5)]
    result = act([*rows, graded(0, 1, 0, cof=0.5, cctv_year=2026)])
    # Unfilmed, the first two get nothing, and may need 200 or 600. The third is lined, and may need 0 or 600.
    stakes = [0.3 * 200 + 0.1 * 600] * 2 + [0.2 * 200 + 0.2 * 400, 0]
    assert result.columns["film_gain"] == pytest.approx(np.array(stakes) * [2, 1, 0.5, 0.5] / 5)
    assert result.columns["film_rank"] == [1, 2, 3, None]


def test_a_survey_is_worth_most_where_the_users_rules_are_on_a_knife_edge():
    rows = [{"pof": chance} for chance in (0.02, 0.19, 0.49, 0.9, 0.98)]
    assert act(rows).columns["film_rank"] == [None, 2, 1, 3, None]
    rules = {"action": ["inspect", "line"], "when": ["survey_gain >= 3", "poor > 20%"]}
    assert act(rows, rules=rules).columns["film_gain"] == pytest.approx([0.8, 7.6, 20.4, 4, 0.8])


def test_roots_are_not_taken_for_a_broken_pipe():
    rows = [
        {"pof": 0.9, "p_struct": 0.01},
        {"pof": 0.1, "p_struct": 0.01, "erosion": 1, "deform": 0},
        {"pof": 0.9, "p_struct": 0.9, "erosion": 0, "deform": 0, "blockage": 1},
    ]
    assert act(rows).columns["action"] == ["nothing", "line", "clean"]


def test_mains_go_by_economic_year_rate_and_consequence():
    rates = [(0.1, 2031, 1), (0.1, 2032, 1), (0.6, None, 1), (0.3, None, 9), (0.45, None, 1), (None, None, 1)]
    rows = [
        {"exp_breaks": 1, "rate": rate, "econ_year": year, "supply_cof": cof} for rate, year, cof in rates
    ]
    result = act(rows)
    assert result.columns["action"] == ["replace", "nothing", "replace", "replace", "inspect", "nothing"]
    assert result.columns["act_why"][0] == "From 2031, its breaks cost more than a new main."
    # A gamma factor of shape 2 exceeds x with chance (1 + 2x) exp(-2x).
    chance = (1 + 2 / 0.9) * np.exp(-2 / 0.9)
    assert result.columns["film_gain"][4] == pytest.approx(chance * 600 / 5 * 6 / 14, rel=0.1)


def test_users_rules_read_any_field_and_their_text_stays_text():
    rules = {
        "Action": ["Relining", "replace", None],
        "When": ["Material = 'cast and spun' AND laid < 1950 and pof >= 0,5", "diameter > 300", None],
        "Why": ["<script>{laid} {material} {0.__class__} {poor}", None, None],
    }
    old = {"pof": 0.5, "material": "Cast and spun", "laid": "1931-02-01", "diameter": "DN400"}
    result = act([old, {**old, "laid": "1960-01-01"}, {"pof": 1}], rules=rules, report=True)
    assert result.columns["action"] == ["line", "replace", "nothing"]
    assert result.columns["act_why"] == [
        "<script>1931 Cast and spun {0.__class__} 50%",
        "diameter > 300",
        "No rule fits it.",
    ]
    assert "<script>" not in without_own_script(result.files["REPORT"])


def test_the_built_in_tables_given_back_change_nothing_but_the_warning():
    rows = [graded(0, poor, 0.1, diameter=size, depth=4) for poor in (0, 0.4, 0.9) for size in (200, 2000)]
    first = act(rows, costs=None)
    tables = {
        name: {
            field: column_values(cells)
            for field, cells in first.tables[f"{name.upper()}_USED"].columns.items()
        }
        for name in ("rules", "costs")
    }
    second = act(rows, **tables)
    assert "examples" in first.columns.pop("doubts")[0] and first.columns.pop("trust")[0] == "untested"
    assert second.columns == first.columns and second.columns["act_cost"][-2:] == [18_000, 160_000]
    assert not second.feedback.warnings


def test_a_verdict_is_said_first_and_passed_on_with_a_missing_cost():
    verdict = {name: column.values[0] for name, column in Trust("weak", ("Few pipes.",)).fields(1).items()}
    result = act([{"pof": 1, **verdict}], costs={"action": ["replace"], "cost": [5]})
    assert (result.columns["act_cost"], result.columns["trust"]) == ([None], ["weak"])
    assert result.columns["doubts"][0].startswith("Few pipes. | 1 pipes have an action but no cost")
    assert "weak model" in result.feedback.doubts[0]


@pytest.mark.parametrize(
    ("action", "when", "message"),
    [
        ("burst", "", "feature 1: “burst” is not an action"),
        ("line", "poor >> 1", "is not a condition"),
        ("line", "material = clay or poor", "write two rules"),
        ("line", "length > 1,200", "is not a condition"),
        ("line", "age > 3", "“age” is no field of layer “pipes”"),
        ("line", "poor = high", "compared with both"),
    ],
)
def test_a_bad_rule_is_named(action, when, message):
    with pytest.raises(InputError, match=message):
        act([{"pof": 0.5}], rules={"action": [action], "when": [when]})


@pytest.mark.parametrize(
    ("row", "message"), [({"age": 4}, "has no condition"), ({"pof": 40}, "not a chance")]
)
def test_a_layer_that_is_no_result_is_refused(row, message):
    with pytest.raises(InputError, match=message):
        act([row])

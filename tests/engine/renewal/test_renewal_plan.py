import itertools

import numpy as np
import pytest
import shapely

from qanat_engine.errors import InputError
from qanat_engine.feedback import Feedback
from qanat_engine.reading.table import Table
from qanat_engine.renewal import plan as planning
from qanat_engine.renewal import program
from qanat_engine.renewal.jobs import renewalplan
from qanat_engine.renewal.plan import plan_renewal
from qanat_engine.renewal.rankings import go_down


def brute_force(risk, cost, budget, years):
    """The total risk and the risk-years removed by every affordable plan."""
    plans = np.array(list(itertools.product(range(years + 1), repeat=len(risk))))
    spent = np.array([(plans == year) @ cost for year in range(1, years + 1)])
    plans = plans[(spent <= budget).all(axis=0)]
    return (plans > 0) @ risk, risk_years(plans, risk, years)


def risk_years(plans, risk, years):
    return np.where(plans > 0, years + 1 - plans, 0) @ risk


def small_case(seed):
    rng = np.random.default_rng(seed)
    cost = rng.integers(1, 13, 8).astype(float)
    return rng.integers(0, 6, 8) + cost * (seed % 2), cost, 11.0, 1 + seed % 3


def assert_affordable(plan, cost, budget):
    assert np.bincount(plan.years, cost)[1:].max() <= budget


@pytest.mark.parametrize("seed", range(18))
def test_matches_brute_force(seed):
    risk, cost, budget, years = small_case(seed)
    totals, earliness = brute_force(risk, cost, budget, years)
    plan = plan_renewal(risk, cost, budget, years)
    assert_affordable(plan, cost, budget)
    assert risk[plan.years > 0].sum() == plan.value == totals.max()
    assert risk_years(plan.years, risk, years) == earliness[totals == totals.max()].max()
    assert plan.gap == 0
    soonest = plan_renewal(risk, cost, budget, years, soonest=True)
    assert_affordable(soonest, cost, budget)
    assert risk_years(soonest.years, risk, years) == earliness.max()


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("gap", [0, 0.2])
def test_the_large_case_path_reports_a_true_bound(seed, gap, monkeypatch):
    monkeypatch.setattr(program, "_EXACT_VARIABLES", 0)
    monkeypatch.setattr(planning, "_first_core_size", lambda problem: 2)
    risk, cost, budget, years = small_case(seed)
    best = brute_force(risk, cost, budget, years)[0].max()
    plan = plan_renewal(risk, cost, budget, years, gap=gap)
    assert_affordable(plan, cost, budget)
    assert plan.value <= best <= plan.bound + 1e-6
    assert plan.gap <= gap


@pytest.mark.parametrize(("risk_unit", "money"), [(1e-12, 1e12), (1e12, 1e-6)])
def test_units_do_not_matter(risk_unit, money):
    plan = plan_renewal(np.array([60, 100, 120]) * risk_unit, np.array([10, 20, 30]) * money, 50 * money, 1)
    assert plan.years.tolist() == [0, 1, 1]


def test_the_budget_is_met_to_the_last_unit():
    assert plan_renewal(np.array([2.0, 1]), np.array([0.1, 0.2]), 0.3, 1).years.tolist() == [1, 1]
    assert plan_renewal(np.array([2.0, 1]), np.array([5e8, 5e8 + 1]), 1e9, 1).years.tolist() == [1, 0]


def test_a_city_is_planned_within_the_gap_and_worst_first():
    rng = np.random.default_rng(0)
    cost = rng.lognormal(0, 0.6, 20_000)
    risk = cost * rng.lognormal(0, 1, len(cost))
    plan = plan_renewal(risk, cost, 200, 10)
    assert_affordable(plan, cost, 200 + 1e-9)
    assert plan.gap < 0.001
    assert (np.diff(np.bincount(plan.years, risk)[1:]) < 0).all()


def test_when_one_project_fits_a_year_the_riskiest_are_proven_best():
    rng = np.random.default_rng(0)
    risk, cost = rng.random(3000), rng.uniform(0.55, 0.7, 3000)
    plan = plan_renewal(risk, cost, 1, 3, gap=0)
    assert plan.years[np.argsort(-risk)[:4]].tolist() == [1, 2, 3, 0]
    assert plan.gap == 0


def test_going_down_passes_over_what_does_not_fit():
    assert go_down(np.array([9, 8, 7, 6.0]), np.array([6, 5, 11, 4.0]), 10, 2).tolist() == [1, 2, 0, 1]


def run(columns, geometries=None, **options):
    feedback = Feedback()
    pipes = Table("pipes", columns, geometries=geometries, feedback=feedback)
    options = {"cost_field": "cost", "budget": 10, "years": 1, **options}
    result = renewalplan(pipes=pipes, risk_field="risk", feedback=feedback, **options)
    return np.nan_to_num(result.fields["plan_year"].values).tolist(), result, " ".join(feedback.warnings)


def test_figures_by_hand():
    years, result, _ = run({"risk": [10, 7, 6], "cost": [10, 5, 5]}, report=True)
    assert years == [0, 1, 1]
    assert result.values == pytest.approx(
        {"GAP": 0, "RISK_WITHOUT": 23, "RISK_WITH": 10, "GAIN": 0.3, "SPENT": 10, "TRUST": "untested"}
    )
    assert "30.0% better" in result.files["REPORT"]


def test_a_street_is_renewed_whole_and_blank_streets_stay_apart():
    street = ["<b>Elm", "<B>ELM ", None, "", "Oak", "Oak"]
    columns = {"risk": [9, 0, 3, 1, 9, 9], "cost": [3, 3, 4, 4, 6, 6], "street": street}
    years, result, warnings = run(columns, group_field="street", report=True)
    assert years == [1, 1, 1, 0, 0, 0]
    assert "more than a year's budget" in warnings
    assert "<b>elm" not in result.files["REPORT"].lower()


def test_a_missing_cost_is_not_free():
    columns = {"risk": [9, 9, None, 1], "cost": [None, 1, 1, 1], "street": ["a", "a", "b", "c"]}
    years, _, warnings = run(columns, group_field="street")
    assert years == [0, 0, 0, 1]
    assert "1 pipes have no cost" in warnings
    assert "1 pipes have no risk" in warnings


def test_lines_are_priced_per_metre():
    lines = [shapely.LineString([(0, 0), (length, 0)]) for length in (3, 4, 5)]
    years, result, _ = run({"risk": [1, 1, 1], "cost": [None, None, 4]}, lines, cost_per_metre=2)
    assert (years, result.values["SPENT"]) == ([1, 0, 1], 10)


def test_nothing_affordable_gives_an_empty_plan():
    years, result, _ = run({"risk": [1], "cost": [11]}, report=True)
    assert years == [0]
    assert "Nothing was planned" in result.files["REPORT"]


@pytest.mark.parametrize(
    ("columns", "options", "message"),
    [
        ({"risk": [1, 1], "cost": [1, -2]}, {}, "field “cost”, feature 2"),
        ({"risk": [None], "cost": [1]}, {}, "no pipe with both"),
        ({"risk": [], "cost": []}, {}, "no pipe with both"),
        ({"risk": [1], "cost": [1]}, {"budget": 0}, "more than 0"),
        ({"risk": [1]}, {"cost_field": None}, "cost per metre"),
    ],
)
def test_bad_input_is_named(columns, options, message):
    with pytest.raises(InputError, match=message):
        run(columns, **options)

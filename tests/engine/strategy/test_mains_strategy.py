import numpy as np
import pandas as pd
import pytest
from support.generated_mains import forecast_case

from qanat_engine import api
from qanat_engine.errors import InputError
from qanat_engine.feedback import Feedback
from qanat_engine.mains.ageing import Ageing
from qanat_engine.mains.future import Future
from qanat_engine.mains.level import Level
from qanat_engine.mains.network import Mains
from qanat_engine.mains.projection import Projection
from qanat_engine.strategy.mains import MainsAgeing
from qanat_engine.strategy.scenarios import compare

COSTS = pd.DataFrame({"action": ["replace"], "diameter": [None], "cost": [400]})


def monte_carlo(laid, km, costs, budget, years, rng, draws=4000):
    """Breaks per draw and year, with r = 0.02 exp(0.04 age) and whole pipes renewed at the end of a year."""
    laid, breaks, purse = list(laid), np.zeros((draws, years)), 0.0
    for year in range(2025, 2025 + years):
        worth = []
        for pipe, length in enumerate(km):
            rate = 0.02 * np.exp(0.04 * (year + 0.5 - laid[pipe]))
            breaks[:, year - 2025] += rng.poisson(rate * length, draws)
            worth.append(((rate * np.exp(0.04) - 0.02 * np.exp(0.02)) * length / costs[pipe], pipe))
        purse += budget
        for _, pipe in sorted(worth, reverse=True):
            if costs[pipe] > purse:
                break
            laid[pipe], purse = year + 1, purse - costs[pipe]
    return breaks


@pytest.fixture(scope="module")
def forecast(tmp_path_factory):
    path = tmp_path_factory.mktemp("strategy") / "model.json"
    return forecast_case("ageing_mains", "ageing_breaks", model=path, horizon=30).frame.assign(
        cost=200_000
    ), path


def run(forecast, frame=None, **options):
    return api.strategy(forecast[0] if frame is None else frame, model=forecast[1], **options)


def test_levels_and_ranges_agree_with_a_monte_carlo(monkeypatch):
    monkeypatch.setattr("qanat_engine.mains.projection._COHORT_DOUBT", 0)
    rng = np.random.default_rng(0)
    laid, km = rng.integers(1925, 2000, 250).astype(float), rng.uniform(0.5, 2, 250)
    costs, classes = km * rng.uniform(300, 600, 250), np.zeros(250, dtype=int)
    known = Projection(2025, Ageing(1e6, None, [0.04], [0.0], 50), Level(5, 1, 0, 0, 0, 0))
    now, new = 0.02 * np.exp(0.04 * (2025.5 - laid)), np.full(250, 0.02 * np.exp(0.02))
    future = Future(Mains(km, laid), known, now, new, classes, classes)
    for scenario in compare(MainsAgeing(future), km, costs, [2000], 20, Feedback()).asked:
        breaks = monte_carlo(laid, km, costs, scenario.budget, 20, rng, 2000)
        assert scenario.level == pytest.approx(breaks.mean(axis=0), rel=0.02)
        low, high = np.quantile(breaks, [0.05, 0.95], axis=0)
        assert scenario.high == pytest.approx(high, rel=0.03)
        # The lower limit also allows for a curve that flattens, so it parts from the known law with time.
        assert scenario.low[:2] == pytest.approx(low[:2], rel=0.04) and (scenario.low < low + 2).all()


def test_from_records_to_budgets_against_the_true_law(forecast):
    frame = forecast[0]
    table = run(forecast, cost_field="cost", budgets="2000000").frame
    assert table.year.tolist() == [*range(2025, 2055)] * 2 and table.budget.unique().tolist() == [0, 2e6]
    assert table.level[table.budget == 0].sum() == pytest.approx(frame.exp_breaks.sum())
    funded = table[table.budget > 0]
    assert funded.spent.tolist() == pytest.approx([2e6] * 30) and funded.renewed_km.tolist() == pytest.approx(
        [5] * 30
    )
    truth = monte_carlo(
        frame.laid, frame.length / 1000, frame.cost.tolist(), 2e6, 30, np.random.default_rng(0), 100
    )
    assert funded.level.tolist() == pytest.approx(truth.mean(axis=0), rel=0.15)
    assert np.mean((truth >= funded.level_lo.to_numpy()) & (truth <= funded.level_hi.to_numpy())) > 0.88


def test_the_steady_budget_fed_back_holds_the_level_and_less_does_not(forecast):
    first = run(forecast, costs=COSTS, currency="<b>€", report=True)
    steady = first.values["STEADY_BUDGET"]
    assert first.frame.budget.unique().tolist() == [0, steady / 2, steady, 2 * steady]
    assert first.values["STEADY_LOW"] < steady < first.values["STEADY_HIGH"]
    levels = run(forecast, cost_field="cost", budgets=[steady, round(0.95 * steady)]).frame.groupby("budget")[
        "level"
    ]
    _, short, held = levels.last() / levels.first()
    assert 0.98 < held <= 1 < short
    report = first.files["REPORT"]
    assert (
        report.index(f"takes {steady:,.0f}\u00a0&lt;b&gt;€ a year") < report.index("<svg")
        and "<b>€" not in report
    )


def test_retired_mains_take_no_part_and_doubts_come_first(forecast):
    frame = forecast[0].assign(is_retired=(forecast[0].laid < 1960).astype(int), trust="none", doubts="Why.")
    outcome = run(forecast, frame, budgets="1e12", years=3, report=True)
    serving = frame[frame.is_retired == 0]
    assert outcome.frame.level[0] == pytest.approx(serving.rate_now.sum() / 2)
    assert outcome.frame.renewed_km.sum() == pytest.approx(len(serving) / 2)
    assert set(outcome.frame.trust) == {"none"} and "Qanat's examples" in outcome.frame.doubts[0]
    report = outcome.files["REPORT"]
    assert report.index("no better than chance") < report.index("Why.") < report.index("Do not set a budget")


def test_a_later_start_begins_from_older_mains(forecast):
    now, later = (run(forecast, cost_field="cost", years=8, start_year=year).frame for year in (None, 2030))
    assert (later.year[0], later.level[0]) == (2030, pytest.approx(now.level[5]))


def test_a_pipe_with_no_cost_is_not_free(forecast):
    frame = forecast[0].assign(cost=np.where(forecast[0].index % 2, 200_000, 0))
    whole, usual = (run(forecast, part, cost_field="cost", years=5) for part in (None, frame))
    assert usual.values["STEADY_BUDGET"] == whole.values["STEADY_BUDGET"]
    assert "300 pipes have no cost above 0, and were priced at 400" in usual.frame.doubts[0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"budgets": "1,000,000"}, "not a list of numbers"),
        ({"budgets": "-5"}, "cannot be negative"),
        ({"start_year": 2020}, "between 2025 and 2075"),
        ({"cost_field": "is_retired"}, "no cost above 0"),
        ({"costs": COSTS, "action": "line"}, "no cost for the action"),
    ],
)
def test_bad_input_is_refused(forecast, options, message):
    with pytest.raises(InputError, match=message):
        run(forecast, **options)

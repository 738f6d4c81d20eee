import numpy as np
import pandas as pd
import pytest
from scipy.special import expit
from support.checkout import ROOT

from qanat_engine import api
from qanat_engine.errors import InputError

COUNT = 1500
# A pipe is poor once its age passes a life of its own, which is logistic about 70 years.
MEAN_LIFE, SPREAD = 70, 15


@pytest.fixture(scope="module")
def graded(tmp_path_factory):
    rng, path = np.random.default_rng(0), tmp_path_factory.mktemp("sewers") / "model.json"
    laid, lengths = rng.integers(1930, 2020, COUNT), rng.uniform(30, 70, COUNT)
    worn = 2024 - laid - rng.logistic(MEAN_LIFE, SPREAD, COUNT)
    sewers = pd.DataFrame({"laid": laid, "length": lengths, "cost": 500 * lengths, "filmed": 2024})
    sewers["grade"] = 1 + (worn > -25) + (worn > 0)
    fields = {"grade_field": "grade", "inspected_field": "filmed", "installed_field": "laid"}
    return api.condition(sewers, **fields, grades="1,2,3", poor_from="3", year=2024, model=path).frame, path


def run(graded, **options):
    return api.strategy(graded[0], model=graded[1], cost_field="cost", **options)


def monte_carlo(sewers, budget, years, rng, draws=300):
    """The poor share per draw and year. Each pipe draws its life, given its grade. The worst go first."""
    laid, lengths = sewers.laid.to_numpy(float), sewers.length.to_numpy()
    edges = expit((2024 - laid[:, None] + np.array([np.inf, 25, 0, -np.inf]) - MEAN_LIFE) / SPREAD)
    most, least = (edges[np.arange(COUNT), sewers.grade - step] for step in (1, 0))
    luck, shares = rng.uniform(least, most, (draws, COUNT)), []
    for year in range(2024, 2024 + years):
        shares.append((luck <= expit((year - laid - MEAN_LIFE) / SPREAD)) @ lengths / lengths.sum())
        chances = np.clip((expit((year + 1 - laid - MEAN_LIFE) / SPREAD) - least) / (most - least), 0, 1)
        order = np.argsort(-chances)
        chosen = order[np.cumsum(500 * lengths[order]) - 250 * lengths[order] <= budget]
        laid[chosen], least[chosen], most[chosen] = year + 0.5, expit(-MEAN_LIFE / SPREAD), 1
        luck[:, chosen] = rng.uniform(least[chosen], 1, (draws, len(chosen)))
    return np.transpose(shares)


def test_levels_agree_with_a_monte_carlo_of_the_true_law(graded):
    sewers, table = graded[0], run(graded, budgets="400000").frame
    assert table.year[0] == 2024
    assert table.level[0] == pytest.approx(np.average(sewers.grade == 3, weights=sewers.length))
    for budget, rows in table.groupby("budget"):
        truth = monte_carlo(sewers, budget, 30, np.random.default_rng(0))
        assert rows.level.tolist() == pytest.approx(truth.mean(axis=0), abs=0.03)
        inside = (truth >= rows.level_lo.to_numpy() - 1e-9) & (truth <= rows.level_hi.to_numpy() + 1e-9)
        assert inside.mean() > 0.85 and (rows.level_hi - rows.level_lo).max() < 0.35


def test_the_steady_budget_fed_back_holds_the_poor_share(graded):
    first = run(graded, report=True)
    steady = first.values["STEADY_BUDGET"]
    levels = run(graded, budgets=[steady, round(0.9 * steady)]).frame.groupby("budget")["level"]
    _, short, held = levels.last() / levels.first()
    assert 0.98 < held <= 1 < short
    assert f"About {first.frame.level[0]:.1%} of the sewers" in first.files["REPORT"]


def test_a_model_of_another_kind_is_refused(graded):
    with pytest.raises(InputError, match="not a model of break rates or of condition"):
        api.strategy(graded[0], model=ROOT / "tests" / "support" / "saved_by_f03c844" / "pof.json")

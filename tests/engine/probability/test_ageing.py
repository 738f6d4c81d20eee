from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.stats import truncnorm

from qanat_engine import api, saved
from qanat_engine.errors import InputError
from qanat_engine.inspections.codes import DEFECTS
from qanat_engine.probability.ageing import rising_slope

COHORTS = pd.read_csv(Path(__file__).parents[1] / "sewer_risk" / "cases" / "cohorts.csv")


def in_years(pipes, model, years, fields="pof"):
    return np.array([api.applypof(pipes, model=model, year=year).frame[fields] for year in years])


@pytest.mark.parametrize("factor", ["laid", "age"])
def test_every_cohort_ages_and_none_improves(tmp_path, factor):
    model = tmp_path / "model.json"
    today = api.pof(COHORTS, failed_field="failed", factors=[factor], year=2026, model=model).frame
    assert today.pof[COHORTS.laid == 1976].mean() > 0.7 > 0.4 > today.pof[COHORTS.laid == 1966].mean()
    years = in_years(COHORTS, model, (2026, 2027, 2036, 2076))
    assert years[0] == pytest.approx(today.pof) and np.diff(years, axis=0).min() > 0
    assert today.pof_now.tolist() == pytest.approx(COHORTS.failed)


def test_a_version_1_model_keeps_its_numbers_but_for_improving(tmp_path):
    factor = {"name": "age", "field": "laid", "kind": "age", "role": "age"}
    nodes = [
        {"name": "age", "parents": [], "table": [0.25] * 4},
        {"name": "failed", "parents": ["age"], "table": [[0.9, 0.3, 0.7, 0.1], [0.1, 0.7, 0.3, 0.9]]},
    ]
    factors = [{**factor, "scale": {"cuts": [20, 40, 60], "levels": [], "span": [0, 80]}}]
    content = {"factors": factors, "nodes": nodes, "auc": 0.65, "verdict": "caution"}
    model, pipes = tmp_path / "old.json", pd.DataFrame({"laid": [2016, 1996, 1976]})
    model.write_text(saved.dump("qanat-pof-model", 1, content), encoding="utf-8")
    expected = [[0.1, 0.1, 0.3], [0.1, 0.7, 0.3], [0.7, 0.7, 0.9], [0.7, 0.9, 0.9]]
    assert in_years(pipes, model, (2016, 2026, 2046, 2066)) == pytest.approx(np.array(expected))
    assert api.applypof(pipes, model=model).frame.trust[0] == "weak"


def test_dated_defects_age_together_and_a_pipes_own_survey_counts(tmp_path):
    rng = np.random.default_rng(0)
    pipes = pd.DataFrame({"laid": rng.integers(1940, 2000, 200), "on": rng.integers(2000, 2020, 200)})
    for defect in DEFECTS:
        pipes[defect] = (rng.random(200) < 0.05 + 0.3 * (pipes.laid // 10 % 2)).astype(float)
    pipes.loc[:3, ["laid", "on"]] = [[1960, 2010]] * 4
    pipes.loc[:3, list(DEFECTS)] = [[0] * 4, [1] * 4, [np.nan] * 4, [1] * 4]
    pipes["lined"] = [None] * 3 + [2010] + [None] * 196
    options = {
        "installed_field": "laid",
        "inspected_field": "on",
        "lined_field": "lined",
        "cuts": "age: 20,35,50",
    }
    model = tmp_path / "model.json"
    then, now = (api.pof(pipes, **options, year=year, model=model).frame for year in (2010, 2026))
    assert (now.pof > then.pof).all() and (now.pof_now >= then.pof_now - 1e-12).all()
    assert now.p_hydr.tolist() == pytest.approx(1 - (1 - now.p_block) * (1 - now.p_leak))
    assert then.pof_now[:4].tolist() == pytest.approx([0, 1, then.pof[2], 0])
    assert then.pof[2] + (1 - then.pof[2]) * now.pof_now[0] == pytest.approx(now.pof_now[2])
    years = in_years(pipes, model, range(2000, 2100, 20), ["pof", "p_block", "p_struct"])
    assert np.diff(years, axis=0).min() >= 0


def test_a_slope_is_the_mean_of_its_positive_part():
    slopes = np.array([-5, -0.5, 0, 0.5, 50])
    assert rising_slope(slopes, np.full(5, 0.5)) == pytest.approx(
        truncnorm.mean(-2 * slopes, np.inf, slopes, 0.5)
    )


GRADES = pd.DataFrame({"laid": range(2020, 1945, -3), "grade": np.repeat(range(1, 6), 5)})


@pytest.mark.parametrize(("values", "failed"), [("", (4, 5)), ("3, 4.0,5", (3, 4, 5)), ("1", (1,))])
def test_grades_are_taken(values, failed):
    result = api.pof(GRADES, failed_field="grade", failed_values=values, installed_field="laid")
    assert result.frame.pof_now.tolist() == pytest.approx(GRADES.grade.isin(failed).astype(float))
    assert ("taken as failed: 4, 5" in " ".join(result.warnings)) == (not values)


@pytest.mark.parametrize(
    ("cells", "values", "message"),
    [
        ([0, 1, 2], "", "neither yes nor no"),
        (["a", "b", "c"], "", "For grades"),
        ([1, 2, 3], "9", "no pipe has"),
    ],
)
def test_values_that_say_nothing_are_refused(cells, values, message):
    with pytest.raises(InputError, match=message):
        api.pof(
            pd.DataFrame({"f": cells, "x": [1, 2, 3]}), failed_field="f", failed_values=values, factors=["x"]
        )


def test_a_saved_model_remembers_its_units(tmp_path):
    pipes, model = pd.DataFrame({"size": [8, 24] * 10, "failed": [1, 0] * 10}), tmp_path / "model.json"
    trained = api.pof(
        pipes, failed_field="failed", diameter_field="size", diameter_unit="in", model=model
    ).frame
    assert api.applypof(pipes, model=model).frame.pof.tolist() == trained.pof.tolist()
    metric = api.applypof(pd.DataFrame({"size": [200, 600]}), model=model, diameter_unit="mm").frame
    assert metric.pof.tolist() == trained.pof[:2].tolist() and metric.pof[0] > 0.8

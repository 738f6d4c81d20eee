import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support.real_data import real_data

from qanat_engine import saved
from qanat_engine.condition import storage
from qanat_engine.condition.requests import Condition
from qanat_engine.errors import InputError
from qanat_engine.feedback import Feedback
from qanat_engine.probability.requests import ApplyPof
from qanat_engine.reading.table import Table

FIELDS = {"grade_field": "grade", "inspected_field": "on", "installed_field": "laid", "lined_field": "lined"}
# Like pipes of 1960: unfilmed, sound now, sound long ago, poor, poor then lined, lined then poor, relaid.
PROBES = {
    "grade": [None, 1, 1, 4, 5, 4, 5],
    "on": [None, 2026, 1990, 2020, 2020, 2026, 2010],
    "lined": [None, None, None, None, 2020, 2015, None],
    "laid": [1960] * 6 + [2024],
    "material": ["clay"] * 7,
    "size": [12] * 7,
}


def network(count=300, slope=0.06):
    """The log-odds of a worse grade rise by `slope` a year, and pipes of the 1970s were badly laid."""
    rng = np.random.default_rng(0)
    laid, on = rng.integers(1940, 2006, count), rng.integers(2006, 2026, count)
    material = rng.choice(["clay", "PVC"], count)
    wear = slope * (on - laid) + (slope > 0) * ((material == "clay") + 1.5 * (laid // 10 == 197))
    grade = 1 + np.digitize(wear + rng.logistic(size=count), [1.5, 3, 4.5, 6])
    rest = [grade, on, np.full(count, None), laid, material, rng.choice([8, 12, 24], count)]
    return {name: probes + cells.tolist() for (name, probes), cells in zip(PROBES.items(), rest)}


def run(request, columns, **arguments):
    feedback = Feedback()
    result = request(input=Table("pipes", columns, feedback=feedback), **{"year": 2026} | arguments).run(
        feedback
    )
    return pd.DataFrame({name: column.values for name, column in result.fields.items()}), result, feedback


@pytest.fixture(scope="module")
def trained(tmp_path_factory):
    options = {"factors": ["material"], "diameter_field": "size", "diameter_unit": "in"}
    pipes, result, _ = run(Condition, network(), **FIELDS, **options, model=True, report=True)
    path = tmp_path_factory.mktemp("condition") / "model.json"
    path.write_text(result.files["MODEL"], encoding="utf-8")
    return pipes, result, path


def test_each_pipes_own_record_decides(trained):
    unfilmed, sound, sound_long_ago, poor, lined, failed_lining, relaid = trained[0][:7].itertuples()
    assert (sound.p_g1, sound.pof_now, poor.pof_now, poor.life_left, failed_lining.p_g4) == (1, 0, 1, 0, 1)
    assert 0.05 < sound_long_ago.pof_now < unfilmed.pof_now
    assert max(lined.pof_now, relaid.pof_now) < 0.1 and lined.life_left > unfilmed.life_left + 30
    assert np.isnan([lined.cctv_grade, relaid.cctv_grade]).all() and lined.lined_year == 2020
    assert (poor.cctv_seen, poor.cctv_year, poor.trust) == ("in poor condition (grade 4)", 2020, "good")


def test_the_slope_is_found_and_lies_in_its_range(trained):
    slow, central, fast = storage.load_model(trained[2]).level.ageing.slopes[-1]
    assert slow < 0.06 < fast and central == pytest.approx(0.06, abs=0.015)


def test_the_saved_model_repeats_the_result_in_its_own_units_and_no_pipe_improves(trained):
    renamed = {"MAT" if name == "material" else name: cells for name, cells in network().items()}
    years = [
        run(ApplyPof, renamed, model=trained[2], renamed="material=MAT", year=y)[0]
        for y in (2026, 2036, 2076)
    ]
    pd.testing.assert_frame_equal(years[0], trained[0])
    no_worse = np.array([pipes.filter(like="p_g").cumsum(axis=1) for pipes in years])
    assert np.diff(no_worse, axis=0).max() < 1e-9
    assert years[1].pof_now.mean() > years[0].pof_now.mean() + 0.05


def test_a_version_1_model_still_gives_its_numbers():
    pipes = run(ApplyPof, PROBES, model=Path(__file__).with_name("model_version_1.json"))[0]
    assert pipes.pof_now.tolist() == pytest.approx(
        [0.755716, 0.0, 0.209758, 1.0, 0.03485, 1.0, 0.16755], abs=1e-6
    )


def test_a_model_that_would_make_pipes_improve_is_refused(trained, tmp_path):
    content = json.loads(trained[1].files["MODEL"])["content"]
    content["level"]["ageing"]["slopes"][0][1] = -0.1
    (tmp_path / "bad.json").write_text(saved.dump(storage.FORMAT, 1, content), encoding="utf-8")
    with pytest.raises(InputError, match="damaged"):
        storage.load_model(tmp_path / "bad.json")


def test_grades_without_their_dates_are_refused(trained):
    with pytest.raises(InputError, match="lacks the dates that go with them: on"):
        run(ApplyPof, {name: cells for name, cells in PROBES.items() if name != "on"}, model=trained[2])


def test_the_report_has_the_curves_the_future_and_the_baselines(trained):
    pipes, html = trained[0], trained[1].files["REPORT"]
    assert f"about {pipes.pof_now.sum():.0f} ({pipes.pof_now.mean():.0%})" in html
    assert f"{trained[1].values['RPS']:.4f}" in html
    assert all(text in html for text in ("CLAY (", "PVC (", "over 50 years", "Cumulative logit", "Boosting"))


def test_without_years_of_laying_it_says_that_it_cannot_forecast():
    pipes, result, feedback = run(
        Condition, network(120), grade_field="grade", inspected_field="on", year=2050, report=True
    )
    assert "cannot forecast" in " ".join(feedback.doubts) and "Nothing can be said" in result.files["REPORT"]
    assert pipes.life_left.isna().all() and pipes.p_g1[2] == 1
    assert pipes.pof_now[0] == pytest.approx(np.mean(np.array(network(120)["grade"][1:]) > 3), abs=0.01)


def test_noise_is_not_trusted_and_neither_is_a_reversed_scale():
    assert run(Condition, network(120, slope=0), **FIELDS, grades="1,2,3,4,5")[0].trust[0] == "none"
    feedback = run(Condition, network(120), **FIELDS, grades="5,4,3,2,1")[2]
    assert "Older pipes have better grades" in " ".join(feedback.doubts)


def test_a_handful_of_pipes_gives_an_untested_result():
    pipes = run(Condition, PROBES, **FIELDS)[0]
    assert pipes.trust[0] != "good" and pipes.filter(like="p_g").sum(axis=1).tolist() == pytest.approx(
        [1] * 7
    )


def test_real_inspections_reach_the_target_score():
    data = pd.read_csv(real_data("sewer_condition/inspections.csv"), sep=";").groupby("pipe_id").tail(1)
    factors = ["pipe_age", "pipe_height", "depth_avg", "material"]
    options = {"grade_field": "substanzklasse", "grades": "6,5,4,3,2,1", "factors": factors}
    assert run(Condition, data.to_dict("list"), **options)[1].values["RPS"] <= 0.114


def test_pipes_never_last_for_ever_just_because_the_data_show_no_ageing():
    pipes, _, feedback = run(Condition, network(60, slope=-0.05), **FIELDS, grades="1,2,3,4,5")
    assert pipes.p_g1[2] < 0.99 and pipes.trust[0] != "good"
    assert "Half of the inspections are at least" in " ".join(feedback.doubts)


def test_grades_loaded_under_one_date_are_doubted():
    days = ["2018-06-28"] * 120 + [f"2025-03-{day:02}" for day in range(1, 21)]
    feedback = run(Condition, {"grade": [1, 2] * 70, "on": days}, grade_field="grade", inspected_field="on")[
        2
    ]
    assert "120 grades bear one date" in " ".join(feedback.doubts)

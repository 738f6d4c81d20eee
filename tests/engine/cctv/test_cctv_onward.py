"""The imported layers in the next analyses, from Python and with no field chosen."""

import numpy as np
import pandas as pd
import pytest
import shapely
from scipy.stats import spearmanr
from support import survey_files
from support.real_data import real_data
from support.sewer_town import FACTORS

from qanat_engine import api
from qanat_engine.errors import InputError
from qanat_engine.town.jobs.run_sampledata import generate


@pytest.fixture(scope="module")
def town():
    return generate(400, 1)


@pytest.fixture(scope="module")
def survey(town, tmp_path_factory):
    path = tmp_path_factory.mktemp("survey") / "cctv_survey.xml"
    path.write_text(town[path.name], "utf-8")
    return api.importcctv(path)


def test_the_towns_file_holds_the_town(town, survey):
    sewers, pipes = town["sewers"], survey.frame
    for field in ("pipe_id", "from_node", "laid", "diameter", "invert_dn", "length"):
        assert pipes[field].tolist() == list(sewers.columns[field]), field
    assert pipes.depth.to_numpy() == pytest.approx(sewers.columns["depth"], abs=0.011)
    assert shapely.equals_exact(pipes.geometry.to_numpy(), sewers.geometries, 0.001).all()
    grades = np.array(sewers.columns["grade"], dtype=float)
    plain = pipes.lining.isna().to_numpy() & ~np.isnan(grades)
    assert np.mean(pipes.grade[plain].to_numpy(float) == grades[plain]) > 0.98


def test_the_towns_file_is_ranked_by_its_true_condition(town, survey):
    ranked = api.sewerrisk(survey.frame, observations=survey.tables["observations"], draws=10)
    assert any("gave these fields" in text for text in ranked.assumptions)
    # The town's own layers give the same ranking, but for lined pipes: the format has no year of lining.
    own = {f"{name}_field": name for name in ("code", "severity", "lined", "length")} | FACTORS
    own |= {"id_field": "pipe_id", "obs_id_field": "pipe_id", "obs_date_field": "date"}
    frames = {name: pd.DataFrame(town[name].columns) for name in ("sewers", "observations")}
    direct = api.sewerrisk(frames["sewers"], observations=frames["observations"], draws=10, **own).frame
    unlined = survey.frame.lining.isna()
    assert spearmanr(ranked.frame.risk[unlined], direct.risk[unlined]).statistic > 0.95
    assert np.mean(town["true_grade"][ranked.frame.risk_rank <= 20] >= 4) >= 0.9


def test_a_chosen_field_counts_first_and_filling_can_be_turned_off(survey):
    observations = survey.tables["observations"]
    told = " ".join(api.inspections(survey.frame, observations=observations, code_field="code").assumptions)
    assert "severity" in told and "full_code" not in told
    with pytest.raises(InputError, match="also needs"):
        api.inspections(survey.frame, observations=observations, fill_fields=False)


def test_the_isybau_sample_goes_into_condition():
    survey = api.importcctv(
        [real_data(f"cctv/isybau/2013_{part}.xml") for part in ("assets", "condition_graded")]
    )
    pipes = api.condition(survey.frame, year=2013).frame
    assert pipes.pof_now[pipes.grade.fillna(0) >= 4].min() > 0.99
    assert pipes.pof_now[pipes.grade.fillna(9) == 1].max() < 0.05


def test_files_in_two_systems_meet_in_one_frame(tmp_path):
    prefixed = (
        survey_files.isybau_assets(origin=(32_500_000, 5_700_100)).replace(">P", ">Q").replace(">M", ">N")
    )
    for number, text in enumerate([survey_files.isybau(), survey_files.isybau_document(prefixed)]):
        (tmp_path / f"{number}.xml").write_text(text, "utf-8")
    pipes = api.importcctv(tmp_path).frame
    assert pipes.total_bounds == pytest.approx([500_000, 5_700_000, 500_040, 5_700_130], abs=0.01)


def test_the_towns_file_builds_a_model_with_nothing_to_repair(survey):
    built = api.buildswmm(survey.frame, manholes=survey.tables["manholes"])
    assert (built.values["CONDUITS"], built.values["PROBLEM_COUNT"]) == (400, 0)

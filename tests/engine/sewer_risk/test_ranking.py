import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support.sewer_town import town_arguments

from qanat_engine import api
from qanat_engine.classes import CLASS_NAMES
from qanat_engine.errors import InputError
from qanat_engine.feedback import Feedback
from qanat_engine.sewer_risk.requests import SewerRisk
from qanat_engine.translation import use_language

SURVEY = {"id_field": "id", "obs_id_field": "id", "code_field": "code"}
# Few classes keep the network's search short.
QUICK = {"cuts": "age: 20,40,60; diameter: 250; depth: 2; length: 70", "smoothing": 2, "draws": 40}


def case(name):
    return pd.read_csv(Path(__file__).with_name("cases") / f"{name}.csv")


@pytest.fixture(scope="module")
def town():
    arguments, true_grade = town_arguments(700, 1)
    result = SewerRisk(**arguments, **QUICK, report=True).run(Feedback())
    pipes = pd.DataFrame({name: column.values for name, column in result.fields.items()})
    return pipes.assign(true_grade=true_grade), result.files["REPORT"]


def test_what_the_camera_saw_decides_the_top(town):
    pipes = town[0]
    assert not (pipes.cctv_grade[pipes.risk_rank <= 25] == 1).any()
    assert (pipes.sort_values("risk_rank").risk_class.map(CLASS_NAMES.index).diff()[1:] <= 0).all()
    broken = pipes[pipes.cctv_grade >= 4]
    assert len(broken) > 20 and not broken.risk_class.isin(["low", "very low"]).any()
    assert broken.reason.str.match(r"filmed [a-z ]+ in 20\d\d($|;)").all()
    assert pipes.reason[pipes.cctv_state.isna()].str.startswith("not filmed").all()
    lined = pipes[pipes.lined_year.notna() & pipes.cctv_grade.isna()]
    assert len(lined) > 5 and lined.reason.str.startswith("lined in").all() and lined.pof_now.max() < 0.1


def test_it_finds_more_of_the_true_risk_than_the_studys_ranking(town):
    pipes = town[0]
    true_risk = (pipes.true_grade >= 4) * pipes.cof
    ours, studys = (true_risk[risk.nlargest(70).index].sum() for risk in (pipes.risk, pipes.pof * pipes.cof))
    assert ours > 1.3 * studys


def test_filming_narrows_the_rank_range(town):
    pipes = town[0]
    assert ((pipes.rank_lo <= pipes.risk_rank) & (pipes.risk_rank <= pipes.rank_hi)).all()
    width = (pipes.rank_hi - pipes.rank_lo)[pipes.risk_rank <= 70]
    assert 10 * width[pipes.cctv_grade >= 4].median() < width[pipes.cctv_grade.isna()].median()


def test_the_reports_words_and_pictures_have_the_same_counts(town):
    pipes, html = town
    count = (pipes.risk_class == "very high").sum()
    assert f"{count} carry very high risk" in html and f"Start with the {count} of" in html
    assert set(re.findall(r"Very high \((\d+)\)", html)) == {str(count)}
    assert "Risk matrix" not in html


def graded(count=60):
    """The last five pipes differ only in the grade that was seen."""
    rng = np.random.default_rng(0)
    laid = np.append(rng.integers(1940, 2010, count), [1970] * 5)
    grade = np.append(np.clip((2025 - laid[:count]) // 18 + rng.integers(0, 2, count), 1, 5), range(1, 6))
    return pd.DataFrame({"id": range(count + 5), "laid": laid, "grade": grade, "on": 2012})


def test_of_like_pipes_the_one_filmed_worse_ranks_higher_unless_switched_off():
    options = {"grade_field": "grade", "inspected_field": "on", "installed_field": "laid", "draws": 10}
    own, study = (api.sewerrisk(graded(), **options, own_cctv=on).frame for on in (True, False))
    assert np.diff(own.risk_rank[-5:]).max() < 0
    assert own.reason.iloc[-1] == "filmed in poor condition (grade 5) in 2012"
    assert study.risk_rank[-5:].nunique() == 1 and study.risk.tolist() == pytest.approx(study.pof * study.cof)
    assert own.pof.tolist() == study.pof.tolist()


def test_observations_fill_in_for_missing_grades_and_a_fine_root_is_no_collapse():
    pipes = graded(12).assign(grade=lambda pipes: pipes.grade.where(pipes.id < 14))
    observations = pd.DataFrame({"id": [14, 15, 16], "code": ["BBAB", "BACC", "BABC"]})
    options = {"grade_field": "grade", "grades": "1,2,3,4,5", "installed_field": "laid", "draws": 10}
    ranked = api.sewerrisk(pipes, observations=observations, **SURVEY, **options)
    assert ranked.frame.cctv_grade[-5:].tolist() == [1, 2, 1, 5, 4]
    assert ranked.frame.reason[-3:].tolist() == [
        "filmed with fine roots",
        "filmed collapsed",
        "filmed fractured",
    ]
    # Every observed pipe has a defect, so the network has nothing to learn.
    assert ranked.frame.pof.isna().all() and "pof is left empty" in " ".join(ranked.warnings)
    with pytest.raises(InputError, match="needs both"):
        api.sewerrisk(pipes, observations=observations, **SURVEY, **options, own_cctv=False)


@pytest.mark.parametrize(("study", "expected"), [(False, [0.8, 0.1]), (True, [0.45, 0.45])])
def test_cracks_can_depend_on_material(study, expected):
    options = {"installed_field": "laid", "material_field": "material", "draws": 10, "study_network": study}
    pipes = api.sewerrisk(case("crack_pipes"), observations=case("crack_obs"), **SURVEY, **options).frame
    assert pipes.groupby("material").pof.mean()[["clay", "PVC"]].tolist() == pytest.approx(expected, abs=0.05)


def test_no_english_is_left_in_translated_reasons():
    class Marked(dict):
        def get(self, template, default=None):
            return re.sub(r"(\{.*?\})|[A-Za-z]", lambda match: match[1] or "ف", template)

    arguments = town_arguments(120, 2)[0]
    del arguments["parks"]
    use_language("fa", Marked())
    try:
        feedback = Feedback()
        fields = SewerRisk(**arguments, **QUICK).run(feedback).fields
    finally:
        use_language("en", {})
    texts = [*fields["reason"].values, *filter(None, fields["cctv_seen"].values), *feedback.warnings]
    # Capitals are the user's own materials and road classes, and `age` is a name that users type.
    assert set(re.findall("[a-z]+", " ".join(texts))) <= {"age"}


def test_a_broken_pipe_without_a_size_is_ranked_and_removed_pipes_are_named():
    pipes = graded(10).assign(size=[200, 600] * 7 + [None], status=["REM", "Abandoned"] + ["ACT"] * 13)
    pipes = pipes.assign(trust="none", doubts="Earlier.")
    ranked = api.sewerrisk(pipes, grade_field="grade", diameter_field="size", draws=10)
    assert ranked.frame.trust[0] == "none" and "Earlier." in ranked.warnings
    assert ranked.frame.cof.iloc[-1] == pytest.approx((0.25 + 1) / 2)
    assert "2 pipes seem to be out of service (Abandoned, REM)" in " ".join(ranked.warnings)


@pytest.mark.parametrize(
    ("name", "field", "value", "stand_in"),
    [
        ("unknown_material", "material_field", "material", "UNK"),
        ("year1900", "installed_field", "laid", "1900"),
    ],
)
def test_a_stand_in_is_not_learnt_as_a_kind_of_pipe(name, field, value, stand_in):
    ranked = api.sewerrisk(case(name), failed_field="failed", **{field: value}, own_cctv=False, draws=10)
    assert not ranked.frame.reason.str.contains("UNK|126 years").any()
    assert stand_in in " ".join(ranked.warnings)

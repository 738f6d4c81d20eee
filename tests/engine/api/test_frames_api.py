"""Analyses on DataFrames and GeoDataFrames."""

import inspect
import re

import geopandas as gpd
import pandas as pd
import pytest
import shapely
from support.analyses import CASES
from support.checkout import ROOT

from qanat_engine import api
from qanat_engine.errors import InputError

X, Y = 500_000, 4_000_000
SCORES = pd.DataFrame({"p": [0.5, None, 0.1], "c": ["0,4", "1", "1"], "RISK": 0}, index=[7, 8, 9])


def pipes_and_school():
    """The first pipe runs straight away from the school, for 200 m. The second is 500 m off."""
    lines = [shapely.LineString([(X, Y + north), (X + 200, Y + north)]) for north in (0, 500)]
    pipes = gpd.GeoDataFrame({"id": ["A", "B"]}, geometry=lines, crs=32639)
    return pipes, gpd.GeoDataFrame(geometry=[shapely.Point(X, Y)], crs=32639)


@pytest.mark.parametrize(
    ("pipe_crs", "school_crs"), [(32639, 32639), (4326, 4326), (3857, 4326), (4326, 32640)]
)
def test_distances_are_true_metres_in_any_crs(pipe_crs, school_crs):
    pipes, school = pipes_and_school()
    pipes = pipes.to_crs(pipe_crs)
    before = pipes.copy()
    frame = api.proximity(pipes, near=school.to_crs(school_crs), name="school").frame
    points = frame[["school_h", "school_m", "school_l", "school_n"]].to_numpy().ravel()
    assert points == pytest.approx([2.5, 2.5, 2.5, 2.5, 0, 0, 0, 10], abs=0.02)
    assert pipes.equals(before) and frame.crs == pipes.crs and frame.geometry.equals(pipes.geometry)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda pipes: pipes.set_crs(None, allow_override=True), "has no coordinate system"),
        (
            lambda pipes: pd.DataFrame({"shape": list(pipes.to_crs(4326).geometry)}),
            "has no coordinate system",
        ),
        (lambda pipes: pipes.to_crs(4326).set_crs(32639, allow_override=True), "do not fit"),
        (lambda pipes: pipes.set_crs(4326, allow_override=True), "do not fit"),
        (lambda pipes: pipes.set_crs(32630, allow_override=True), "nowhere near"),
    ],
)
def test_degrees_are_never_taken_for_metres(spoil, message):
    pipes, school = pipes_and_school()
    with pytest.raises(InputError, match=message):
        api.proximity(spoil(pipes), near=school)


def test_a_plain_frame_keeps_its_index_and_gaps_and_loses_a_stale_result():
    outcome = api.risk(SCORES, pof_field="P", cof_field="c")
    assert list(outcome.frame.columns[:5]) == ["p", "c", "risk", "risk_rank", "risk_class"]
    assert outcome.frame.risk.fillna(-1).to_dict() == {7: 0.2, 8: -1, 9: 0.1}
    assert outcome.frame.risk_rank.tolist() == [1, pd.NA, 2]
    assert any("1 pipes lack a probability" in text for text in outcome.warnings)


def test_dates_and_categories_are_read():
    laid = pd.to_datetime(["1980-06-01", None, "1995-01-31"])
    frame = pd.DataFrame({"laid": laid, "material": pd.Categorical(["PVC", "PVC", None])})
    codes = api.checkdata(frame).frame.check_lvl
    assert codes.tolist() == [0, 1, 1]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"pof_field": "nope"}, "has no field “nope”"),
        ({"pof_field": "c", "cof_field": "p", "method": 3}, "0 product, 1 matrix, 2 fuzzy"),
        ({"method": -1}, "not a valid value"),
        ({"pof_field": ""}, "also needs “Probability"),
    ],
)
def test_bad_parameters_are_named(given, message):
    with pytest.raises(InputError, match=message):
        api.risk(SCORES, **{"pof_field": "p", "cof_field": "c", **given})


@pytest.mark.parametrize("pipes", [9, 10.5, float("nan"), "many", SCORES])
def test_numbers_keep_the_dialogs_limits(pipes):
    with pytest.raises(InputError, match="Number of sewer pipes.*Give pipes as"):
        api.sampledata(pipes=pipes)


def test_an_error_names_the_frames_own_index():
    with pytest.raises(InputError, match="field “p”, feature 9"):
        api.risk(SCORES.assign(p=[0, 0, 2]), pof_field="p", cof_field="c")


def test_a_choice_is_its_number_or_its_word_and_outputs_go_where_asked(tmp_path):
    paths = {"report": tmp_path / "risk.html", "output": tmp_path / "risk.csv"}
    by_word = api.risk(SCORES, pof_field="p", cof_field="c", method="matrix", **paths)
    assert by_word.frame.equals(api.risk(SCORES, pof_field="p", cof_field="c", method=1).frame)
    assert paths["report"].read_text(encoding="utf-8") == by_word.files["report"]
    assert pd.read_csv(paths["output"]).risk[0] == 9 / 25
    assert sorted(tmp_path.iterdir()) == sorted(paths.values())


@pytest.mark.parametrize("name", CASES)
def test_every_function_documents_its_parameters(name):
    function = getattr(api, name)
    parameters = inspect.signature(function).parameters
    assert function.__name__ == name and all(f"\n{key} : " in function.__doc__ for key in parameters)
    assert "input" not in parameters or next(iter(parameters)) == "input"


def test_progress_is_drawn_only_for_a_terminal_or_when_asked(capsys):
    pipes, school = pipes_and_school()
    api.proximity(pipes, near=school)
    assert capsys.readouterr().err == ""
    api.show_progress(True)
    try:
        api.proximity(pipes, near=school)
    finally:
        api.show_progress(None)
    assert "Measuring distances" in capsys.readouterr().err


def test_the_documented_example_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    exec(
        re.search(r"```py\n(.*?)```", (ROOT / "docs" / "python.md").read_text(encoding="utf-8"), re.DOTALL)[
            1
        ],
        names,
    )
    assert gpd.read_file("consequence.gpkg").cof.tolist() == names["scored"].frame.cof.tolist()

import numpy as np
import pandas as pd
import pytest
import shapely

from qanat_engine import api
from qanat_engine.consequence.requests import Proximity, RoadGrade
from qanat_engine.feedback import Feedback
from qanat_engine.reading.table import Table

ROADS = {"road_h": [10, 0, 0], "road_m": 0, "road_l": 0, "road_n": [0, 10, 10]}


def grades(request, lines, **arguments):
    result = request(input=Table("pipes", {}, geometries=np.array(lines)), **arguments).run(Feedback())
    return pd.DataFrame({name: column.values for name, column in result.fields.items()})


def test_a_pipe_that_grazes_a_band_leaves_the_others_alone():
    streams = {"stream_h": 0, "stream_m": 0, "stream_l": [0, 0, 0.1], "stream_n": [10, 10, 9.9]}
    assert api.cof(pd.DataFrame(ROADS | streams)).frame.cof[1] == pytest.approx(0.25)
    assert api.cof(pd.DataFrame(ROADS | streams), absolute=False).frame.cof[1] == pytest.approx(
        0.63, abs=0.01
    )


@pytest.mark.parametrize("seed", range(6))
def test_moving_one_feature_changes_no_untouched_pipe(seed):
    rng = np.random.default_rng(seed)
    starts = rng.uniform(0, 1500, (30, 2))
    lines = shapely.linestrings(np.stack([starts, starts + rng.normal(0, 50, (30, 2))], axis=1))
    places = np.array([starts[0] + [rng.uniform(0, 160), 0], rng.uniform(-500, 2000, 2)])
    roads = pd.DataFrame(ROADS).sample(30, replace=True, random_state=seed, ignore_index=True)
    schools = [Table("schools", {}, geometries=shapely.points([place])) for place in places]
    before, after = (
        api.cof(grades(Proximity, lines, near=near, name="school", by=seed % 2).join(roads)).frame
        for near in schools
    )
    untouched = (before.school_n == 10) & (after.school_n == 10)
    assert 15 < untouched.sum() < 30
    assert np.abs(before.cof - after.cof)[untouched].max() < 1e-6


def test_by_its_worst_point_crossing_a_motorway_counts():
    line = shapely.LineString
    roads = [line([(0, -500), (0, 500)]), line([(900, 0), (1100, 0)])]
    options = {"roads": Table("roads", {"c": ["motorway", "residential"]}, geometries=np.array(roads))}
    pipes = [line([(-100, 0), (100, 0)]), line([(1000, 0), (1050, 0)]), line([(2000, 0), (2050, 0)]), None]
    by_share, by_worst = (
        api.cof(grades(RoadGrade, pipes, **options, class_field="c", by=by)).frame for by in (0, 1)
    )
    assert by_share.cof[:3].tolist() == pytest.approx([0.325, 1 / 3, 0.25])
    assert by_worst.cof[:3].tolist() == pytest.approx([1, 1 / 3, 0.25]) and pd.isna(by_worst.cof[3])


def test_inconsistent_judgements_are_doubted_by_every_later_step():
    circle = {"criterion": ["road", "a", "b"], "road": [1, None, None], "a": [9, 1, None], "b": ["1/9", 9, 1]}
    weights = api.ahp(matrix=pd.DataFrame(circle)).frame
    pipes = api.cof(pd.DataFrame(ROADS).assign(p=0.5, trust="none", doubts="Earlier."), weights=weights).frame
    ranked = api.risk(pipes, pof_field="p", cof_field="cof")
    assert set(weights.trust) == {"weak"} and set(ranked.frame.trust) == {"none"}
    assert "inconsistent judgements" in ranked.frame.doubts[0] and "Earlier." in ranked.warnings
    assert "trust" not in api.cof(pd.DataFrame(ROADS), weights=api.ahp().frame).frame

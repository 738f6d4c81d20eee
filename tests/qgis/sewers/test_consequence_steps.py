import numpy as np
import pytest
from qgis.core import QgsCoordinateReferenceSystem, QgsProcessingException
from support.qgis_app import Log, column, memory_layer, open_layer, run
from support.real_data import real_data


def points(layer, name):
    return np.array([column(layer, f"{name}_{end}") for end in "hmln"], dtype=float).T


def stored_in(source, crs):
    return run("native:reprojectlayer", INPUT=source, TARGET_CRS=QgsCoordinateReferenceSystem(crs))["OUTPUT"]


def test_one_network_grades_alike_in_any_crs(town):
    feet = "PROJ:+proj=utm +zone=39 +datum=WGS84 +units=us-ft"
    expected = points(
        run("proximity", INPUT=town("sewers"), NEAR=town("parks"), NAME="park")["OUTPUT"], "park"
    )
    assert ((expected > 0) & (expected < 10)).any(axis=0).all()
    for pipes, parks in (("EPSG:4326", "EPSG:3857"), ("EPSG:3857", feet), (feet, "EPSG:4326")):
        result = run(
            "proximity",
            INPUT=stored_in(town("sewers"), pipes),
            NEAR=stored_in(town("parks"), parks),
            NAME="park",
        )
        np.testing.assert_allclose(points(result["OUTPUT"], "park"), expected, atol=0.001)


def test_web_mercator_metres_are_not_taken_as_metres():
    # At 60 degrees north, 400 map units are 200.5 m on the ellipsoid.
    pipe = memory_layer({"id": [1]}, ["LineString(1000 8399738, 1400 8399738)"], crs="EPSG:3857")
    school = memory_layer({"id": [1]}, ["Point(1000 8399738)"], "Point", "EPSG:3857")
    result = run("proximity", INPUT=pipe, NEAR=school, NAME="school")["OUTPUT"]
    np.testing.assert_allclose(points(result, "school"), [[2.494, 2.494, 2.494, 2.519]], atol=0.002)


def test_features_are_kept_and_a_second_run_replaces_the_fields(town):
    pipes = open_layer(town("sewers"))
    first = run("attributegrade", INPUT=pipes, FIELD="depth", BREAKS="1,2,3", NAME="depth")["OUTPUT"]
    second = run("attributegrade", INPUT=first, FIELD="depth", BREAKS="0.1,0.2,0.3", NAME="depth")["OUTPUT"]
    assert second.fields().names() == [*pipes.fields().names(), "depth_h", "depth_m", "depth_l", "depth_n"]
    assert set(column(second, "depth_h")) == {10} != set(column(first, "depth_h"))
    for before, after in zip(pipes.getFeatures(), second.getFeatures(), strict=True):
        assert after.attributes()[:-4] == before.attributes()
        assert after.geometry().asWkb() == before.geometry().asWkb()


def test_diameters_in_inches_and_zero_as_missing():
    pipes = memory_layer({"size": [8, 12, 24, 0]})
    result = run("attributegrade", INPUT=pipes, FIELD="size", BREAKS="250,400,600", NAME="d", QUANTITY=4)[
        "OUTPUT"
    ]
    assert column(result, "d_h") == [0, 0, 10, None]
    assert column(result, "d_l") == [0, 10, 0, None]


def test_road_classes(town):
    log, roads = Log(), {"INPUT": town("sewers"), "ROADS": town("roads"), "CLASS_FIELD": "class"}
    usual = points(run("roadgrade", log, **roads)["OUTPUT"], "road")
    assert not log.warnings
    promoted = points(run("roadgrade", log, HIGH="Arterial, Collector", **roads)["OUTPUT"], "road")
    assert "graded none: LOCAL" in log.warnings[0] and "LANE" in log.warnings[0]
    np.testing.assert_allclose(promoted[:, 0], usual[:, 0] + usual[:, 1], atol=1e-5)
    with pytest.raises(QgsProcessingException, match="(?i)its own classes, which are: local"):
        run("roadgrade", HIGH="1", MEDIUM="2", LOW="3", **roads)


def test_a_field_without_differences_is_not_graded_high():
    result = run("attributegrade", INPUT=memory_layer({"flood": [0, 0]}), FIELD="flood", NAME="f")["OUTPUT"]
    assert column(result, "f_n") == [10, 10]


def test_ahp_weights_feed_cof_and_risk():
    matrix = memory_layer({"criterion": ["a", "b"], "a": ["1", None], "b": ["1/3", "1"]})
    weights = run("ahp", MATRIX=matrix)
    assert (column(weights["OUTPUT"], "weight"), weights["CR"]) == (pytest.approx([0.25, 0.75]), 0)
    pipes = memory_layer({"x": [9, 0], "y": [0, 9], "pof": [0.8, 0.4]})
    for field, name in ("xa", "yb"):
        pipes = run("attributegrade", INPUT=pipes, FIELD=field, BREAKS="1,2,3", NAME=name)["OUTPUT"]
    scored = run("cof", INPUT=pipes, WEIGHTS=weights["OUTPUT"], GRADE_WEIGHTS="TEMPORARY_OUTPUT")
    assert column(scored["GRADE_WEIGHTS"], "s_none") == pytest.approx([0.025, 0.025])
    ranked = run("risk", INPUT=scored["OUTPUT"], POF_FIELD="pof", COF_FIELD="cof")["OUTPUT"]
    assert column(ranked, "risk") == pytest.approx([0.8 * 0.4375, 0.4 * 0.8125])
    assert column(ranked, "risk_rank") == [1, 2]


def test_kitcheners_mains_without_geometry_are_counted():
    city, log = real_data("kitchener/city.gpkg"), Log()
    result = run(
        "proximity", log, INPUT=f"{city}|layername=mains", NEAR=f"{city}|layername=schools", NAME="school"
    )
    totals = points(result["OUTPUT"], "school").sum(axis=1)
    assert np.isnan(totals).sum() == 182 and np.nanmax(np.abs(totals - 10)) < 1e-5
    assert any("182 pipes have no geometry" in text for text in log.warnings)

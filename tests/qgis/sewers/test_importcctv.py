from pathlib import Path

import pytest
from qgis.core import QgsApplication, QgsProcessingException, QgsProject
from support import survey_files
from support.qgis_app import Log, column, memory_layer, open_layer, run
from support.real_data import real_data


def import_files(folder, *paths, **parameters):
    outputs = {name: folder / f"{name.lower()}.gpkg" for name in ("OUTPUT", "MANHOLES", "OBSERVATIONS")}
    return run("importcctv", FILES=list(map(str, paths)), **{**outputs, **parameters})


def test_the_isybau_sample_becomes_a_ranked_map_in_two_steps(tmp_path):
    paths = [real_data(f"cctv/isybau/2013_{part}.xml") for part in ("assets", "condition_graded")]
    survey, log = import_files(tmp_path, *paths), Log()
    ranked = run("sewerrisk", log, INPUT=survey["OUTPUT"], OBSERVATIONS=survey["OBSERVATIONS"], DRAWS=10)[
        "OUTPUT"
    ]
    assert ranked.crs().authid() == "EPSG:4647" and None not in column(ranked, "risk_rank")
    grades = [
        grade
        for _, grade in sorted(
            zip(column(ranked, "risk_rank"), column(ranked, "grade")), key=lambda pair: pair[0]
        )
    ]
    assert all(grade >= 4 for grade in grades[:5]) and 5 not in grades[60:]
    assert any("gave these fields" in text and "full_code" in text for text in log.infos)


def test_files_in_two_systems_meet_on_one_map(tmp_path):
    # 9° east is easting 500,000 in UTM zone 32, and the same behind a 32 where the zone is written.
    prefixed = survey_files.isybau_assets(origin=(32_500_000, 5_700_100))
    contents = [
        survey_files.isybau(),
        survey_files.isybau_document(prefixed.replace(">P", ">Q").replace(">M", ">N")),
    ]
    for number, text in enumerate(contents):
        (tmp_path / f"{number}.xml").write_text(text, "utf-8")
    survey = import_files(tmp_path, tmp_path / "0.xml", tmp_path / "1.xml")
    pipes, observations = open_layer(survey["OUTPUT"]), open_layer(survey["OBSERVATIONS"])
    assert pipes.crs().authid() == survey["CRS_USED"] == "EPSG:25832"
    assert pipes.extent().toString(1) == "500000.0,5700000.0 : 500040.0,5700130.0"
    collapse = next(feature for feature in observations.getFeatures() if feature["code"] == "BAC")
    assert collapse.geometry().asWkt(1) == "Point (500040 5700025)"
    labels = [rule.label() for rule in observations.renderer().rootRule().children()]
    assert labels[0] == "5 Very severe"


def test_the_towns_survey_needs_no_field_in_any_analysis(town, tmp_path):
    folder = Path(town("sewers").split("|")[0]).parent
    survey = import_files(tmp_path, folder / "cctv_survey.xml")
    pipes = survey["OUTPUT"]
    seen = run("inspections", INPUT=pipes, OBSERVATIONS=survey["OBSERVATIONS"])["OUTPUT"]
    assert sum(flag is not None for flag in column(seen, "failed")) > 100
    layers = [open_layer(survey[name]) for name in ("OUTPUT", "MANHOLES", "OBSERVATIONS")]
    QgsProject.instance().addMapLayers(layers)
    try:
        dialog = QgsApplication.processingRegistry().algorithmById("qanat:sewerrisk")
        wrappers = dialog.createCustomParametersWidget(None).mainWidget().wrappers
        assert [wrappers[name].parameterValue() for name in ("INPUT", "OBSERVATIONS")] == [
            layers[0].id(),
            layers[2].id(),
        ]
    finally:
        QgsProject.instance().removeMapLayers([layer.id() for layer in layers])


def test_other_layers_get_no_field_by_their_names():
    pipes, observations = (
        memory_layer({"pipe_id": ["A"]}),
        memory_layer({"pipe_id": ["A"], "full_code": ["BAB"]}),
    )
    with pytest.raises(QgsProcessingException, match="also needs"):
        run("inspections", INPUT=pipes, OBSERVATIONS=observations)


def test_a_long_table_arrives_whole_and_in_order(tmp_path):
    count = 50_010  # Just past one part of those in which the engine sends a column.
    rows = "".join(f"{number % 40},BAB,{number}\n" for number in range(count))
    path = tmp_path / "long.txt"
    path.write_text(f"#A2=de\n#B01=AAA,AAE,AAG,AAK\nP,500000 5700000,500040 5700000,A\n#C=I,A,D\n{rows}#Z\n")
    layer = open_layer(import_files(tmp_path, path)["OBSERVATIONS"])
    last = layer.getFeature(count)
    assert (layer.featureCount(), last["quant1"]) == (count, "50009")
    assert last.geometry().asWkt(1) == "Point (500009 5700000)"

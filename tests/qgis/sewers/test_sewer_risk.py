import re

import numpy as np
import pytest
from support.qgis_app import Log, column, memory_layer, open_layer, render, run
from support.real_data import real_data
from support.reports import map_of, without_own_script

FACTORS = {
    "INSTALLED_FIELD": "laid",
    "MATERIAL_FIELD": "material",
    "DIAMETER_FIELD": "diameter",
    "DEPTH_FIELD": "depth",
}


def survey(town):
    return {
        "ID_FIELD": "pipe_id",
        "OBSERVATIONS": town("observations"),
        "OBS_ID_FIELD": "pipe_id",
        "CODE_FIELD": "code",
        "SEVERITY_FIELD": "severity",
        "OBS_DATE_FIELD": "date",
    }


@pytest.fixture(scope="module")
def whole(town, tmp_path_factory):
    folder = tmp_path_factory.mktemp("risk")
    context = {"ROADS": town("roads"), "CLASS_FIELD": "class", "SCHOOLS": town("schools")}
    files = {"OUTPUT": folder / "risk.gpkg", "REPORT": folder / "risk.html", "MODEL": folder / "model.json"}
    return run(
        "sewerrisk",
        INPUT=town("sewers"),
        **survey(town),
        **FACTORS,
        **context,
        **files,
        LINED_FIELD="lined",
        DRAWS=20,
    )


def test_the_whole_equals_its_steps(town, whole):
    steps = [
        ("inspections", survey(town)),
        ("pof", {"FACTORS": ["laid", "material", "diameter", "depth"], "LINED_FIELD": "lined"}),
        ("condition", {"GRADE_FIELD": "str_grade", **FACTORS, "LINED_FIELD": "lined"}),
        ("roadgrade", {"ROADS": town("roads"), "CLASS_FIELD": "class"}),
        ("proximity", {"NEAR": town("schools"), "NAME": "school"}),
        ("attributegrade", {"FIELD": "diameter", "BREAKS": "250,400,600", "NAME": "diameter"}),
        ("attributegrade", {"FIELD": "depth", "BREAKS": "1.7,2.5,3.5", "NAME": "depth"}),
        ("cof", {}),
        ("risk", {"POF_FIELD": "pof_wtd", "COF_FIELD": "cof"}),
    ]
    pipes = town("sewers")
    for algorithm, parameters in steps:
        pipes = run(algorithm, INPUT=pipes, **parameters)["OUTPUT"]
    added = open_layer(whole["OUTPUT"]).fields().names()
    assert set(added) - set(pipes.fields().names()) == {"rank_lo", "rank_hi", "reason"}
    assert max(map(len, added)) <= 10
    for field in pipes.fields().names():
        assert column(whole["OUTPUT"], field) == pytest.approx(column(pipes, field)), field


def test_each_rank_lies_in_its_range(whole):
    best, rank, worst = (
        np.array(column(whole["OUTPUT"], name)) for name in ("rank_lo", "risk_rank", "rank_hi")
    )
    assert (best <= rank).all() and (rank <= worst).all() and (best < worst).mean() > 0.9
    assert all(column(whole["OUTPUT"], "reason"))


def test_the_saved_layer_opens_as_a_risk_map(whole):
    layer = open_layer(whole["OUTPUT"])
    assert [item.label() for item in layer.renderer().legendSymbolItems()][:2] == ["Very high", "High"]
    image = render([layer], size=(400, 400))
    assert "#420a68" in {image.pixelColor(x, y).name() for x in range(400) for y in range(400)}


def test_the_report_is_whole_and_offline(whole):
    with open(whole["REPORT"], encoding="utf-8") as file:
        html = file.read()
    assert html.count("<figure") == 5 and "Street 1" in map_of(html)["streetNames"]["values"]
    assert not re.search(r'(src|href)="(?!#|data:)', html)
    assert "no grades for health, housing, stream, park, water" in html
    assert column(whole["OUTPUT"], "pipe_id")[column(whole["OUTPUT"], "risk_rank").index(1)] in html


def test_the_saved_model_applies_to_renamed_fields(whole):
    cells = {name: column(whole["OUTPUT"], name) for name in FACTORS.values()}
    cells["MAT"] = [material.lower() for material in cells.pop("material")]
    result = run("applypof", INPUT=memory_layer(cells), MODEL=whole["MODEL"], RENAMED="material=MAT")[
        "OUTPUT"
    ]
    for field in ("pof", "p_block", "p_struct"):
        assert column(result, field) == pytest.approx(column(whole["OUTPUT"], field))


def test_a_plain_table_with_hostile_text_and_no_context(tmp_path):
    hostile = "<script>alert(1)</script> $x^$"
    pipes = memory_layer(
        {"id": [hostile] * 40, "material": [hostile, "pvc"] * 20, "bad": [1, 0] * 20}, name=hostile
    )
    log, report = Log(), tmp_path / "report.html"
    result = run(
        "sewerrisk",
        log,
        INPUT=pipes,
        ID_FIELD="id",
        MATERIAL_FIELD="material",
        FAILED_FIELD="bad",
        REPORT=report,
    )
    assert column(result["OUTPUT"], "risk_rank")[:2] == [1, 21]
    assert any("no consequence criterion" in text for text in log.warnings)
    html = without_own_script(report.read_text("utf-8"))
    assert "<script" not in html.lower() and "&lt;script&gt;" in html


def test_almere_is_reported_as_little_better_than_chance(tmp_path):
    result = run(
        "sewerrisk",
        INPUT=real_data("almere/pipes.gpkg"),
        ID_FIELD="insp_id",
        OBSERVATIONS=real_data("almere/observations.csv"),
        OBS_ID_FIELD="insp_id",
        CODE_FIELD="code",
        INSTALLED_FIELD="year",
        MATERIAL_FIELD="material",
        DIAMETER_FIELD="height_mm",
        DEPTH_FIELD="depth1_m",
        GROUP_FIELD="pipe_id",
        DRAWS=10,
        REPORT=tmp_path / "report.html",
    )
    assert None not in column(result["OUTPUT"], "risk_rank")
    assert 0.5 < result["AUC"] < 0.7
    assert "better than chance" in (tmp_path / "report.html").read_text("utf-8")

import time
from pathlib import Path

import psutil
import pytest
from qgis.core import QgsProcessingException, QgsRuleBasedRenderer
from support.qgis_app import Log, column, memory_layer, open_layer, run
from support.real_data import real_data

TREE = """Event,Type,Inputs,Probability
top,OR,"pump, power",
power,AND,"grid, generator",
pump,basic,,0.1
grid,basic,,0.5
generator,basic,,
"""


@pytest.fixture
def tree(tmp_path):
    (tmp_path / "tree.csv").write_text(TREE)
    return tmp_path / "tree.csv"


def opinions():
    return memory_layer({"event": ["generator"], "Ali": ["very low"], "Sara": ["متوسط"]})


def test_table_and_opinions_by_hand_then_back_from_the_export(tree, tmp_path):
    files = {"REPORT": tmp_path / "report.html", "EXPORT": tmp_path / "tree.xml"}
    tables = dict.fromkeys(("GATES", "CUT_SETS", "OVER_TIME", "DISAGREEMENTS"), "TEMPORARY_OUTPUT")
    result = run("faulttree", EVENTS=tree, OPINIONS=opinions(), **files, **tables)
    generator = (0.2 / 3 + 0.5) / 2
    top = 0.1 + 0.9 * 0.5 * generator
    assert result["PROBABILITY"] == pytest.approx(top)
    # Tyagi's triangle is (0.15, 0.25, 0.45), and the top is linear in it.
    fuzzy = [result[name] for name in ("POOLED_LOW", "FUZZY_PROBABILITY", "POOLED_HIGH")]
    assert fuzzy == pytest.approx([0.1 + 0.45 * p for p in (0.15, 0.85 / 3, 0.45)])
    # Between them, the two experts allow 0 to 0.7.
    assert (result["FUZZY_LOW"], result["FUZZY_HIGH"]) == pytest.approx((0.1, 0.1 + 0.45 * 0.7))
    assert column(result["DISAGREEMENTS"], "highest_by") == ["Sara"]
    assert result["HOURS_OUT"] is None and result["OVER_TIME"].featureCount() == 0
    ranked = result["OUTPUT"]
    assert (column(ranked, "event"), column(ranked, "rank")) == (["grid", "generator", "pump"], [1, 1, 3])
    assert column(ranked, "prob") == pytest.approx([0.5, generator, 0.1])
    assert column(ranked, "birnbaum") == pytest.approx([0.9 * generator, 0.45, 1 - 0.5 * generator])
    assert column(ranked, "fv")[0] == pytest.approx(1 - 0.1 / top)
    assert column(ranked, "fim")[1] == pytest.approx(0.45 * 141.42136)
    assert column(result["GATES"], "prob") == pytest.approx([top, 0.5 * generator])
    assert column(result["CUT_SETS"], "events") == ["grid, generator", "pump"]
    assert files["REPORT"].read_text(encoding="utf-8").count("<svg") == 5

    again = run("faulttree", TREE=files["EXPORT"], GATE="Power", RANK_BY=1)
    assert (again["PROBABILITY"], again["FUZZY_PROBABILITY"]) == pytest.approx((top, fuzzy[1]))
    assert again["GATE_PROBABILITY"] == pytest.approx(0.5 * generator)
    assert column(again["OUTPUT"], "event") == ["generator", "grid"]
    assert column(again["OUTPUT"], "rrw") == [None, None]


def test_a_model_in_two_files_with_a_mission_time(tmp_path):
    gate = '<define-gate name="top"><not><event name="a"/></not></define-gate>'
    event = '<define-basic-event name="a"><exponential><float value="0.01"/><system-mission-time/>'
    (tmp_path / "a.xml").write_text(
        f'<opsa-mef><define-fault-tree name="t">{gate}</define-fault-tree></opsa-mef>'
    )
    second = tmp_path / "données 2.xml"
    second.write_text(
        f"<opsa-mef><model-data>{event}</exponential></define-basic-event></model-data></opsa-mef>"
    )
    result = run("faulttree", TREE=tmp_path / "a.xml", MORE_FILES=[str(second)], MISSION_TIME=100)
    assert result["PROBABILITY"] == pytest.approx(0.36787944)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "windows-1256"])
def test_persian_spreadsheets_with_semicolons_and_decimal_commas(tmp_path, encoding):
    sheets = {
        "EVENTS": "رويداد;نوع;ورودي;احتمال\r\nقطع;يا;پمپ، برق;\r\n;;;\r\nپمپ;پايه;;0,001\r\nبرق;پايه;;\r\n",
        "OPINIONS": "رويداد;علي;سارا\r\nبرق;كم;زياد\r\n",
    }
    for name, text in sheets.items():
        (tmp_path / f"{name}.csv").write_bytes(text.encode(encoding))
    result = run("faulttree", **{name: tmp_path / f"{name}.csv" for name in sheets})
    assert result["PROBABILITY"] == pytest.approx(1 - 0.999 * 0.5)
    assert column(result["OUTPUT"], "event") == ["برق", "پمپ"]


def test_errors_name_the_row_and_leave_no_file(tree, tmp_path):
    with pytest.raises(QgsProcessingException, match="no probability.*“generator”.*5"):
        run("faulttree", EVENTS=tree, OUTPUT=tmp_path / "out.gpkg", REPORT=tmp_path / "out.html")
    assert [path.name for path in tmp_path.iterdir()] == ["tree.csv"]
    with pytest.raises(QgsProcessingException, match="one of the two"):
        run("faulttree")


def test_assets_keep_their_features_and_a_rerun_replaces_the_fields(tree, tmp_path):
    cells = {"name": ["a", "b", "c"], "pump": [0.3, None, 0.0], "Generator": ["0.2", "very high", None]}
    stations = memory_layer(cells, ["POINT(1 2)", None, "POINT(3 4)"], "Point")
    first = run("assetfaulttree", INPUT=stations, EVENTS=tree, OPINIONS=opinions(), OUTPUT=tmp_path / "a.shp")
    layer = run("assetfaulttree", INPUT=first["OUTPUT"], EVENTS=tree, OPINIONS=opinions())["OUTPUT"]
    assert layer.fields().names() == open_layer(first["OUTPUT"]).fields().names()
    assert column(layer, "name") == cells["name"]
    assert next(layer.getFeatures()).geometry().asWkt() == "Point (1 2)"
    assert column(layer, "ft_prob") == pytest.approx([0.37, 0.1 + 0.45 * 2.8 / 3, 0.5 * 0.85 / 3])
    assert column(layer, "ft_low") == pytest.approx([0.37, 0.46, 0])
    assert column(layer, "ft_high") == pytest.approx([0.37, 0.55, 0.35])
    assert column(layer, "ft_fuzzy") == pytest.approx(column(layer, "ft_prob"))
    assert column(layer, "ft_cause") == ["pump", "generator", "grid"]


def test_the_towns_plants(town, tmp_path):
    log = Log()
    inputs = {"EVENTS": town("fault_tree"), "OPINIONS": town("opinions"), "SCALE": town("opinion_scale")}
    files = {"OUTPUT": tmp_path / "plants.gpkg", "REPORT": tmp_path / "plants.html"}
    layer = open_layer(run("assetfaulttree", log, INPUT=town("plants"), **inputs, **files)["OUTPUT"])
    assert not log.warnings and isinstance(layer.renderer(), QgsRuleBasedRenderer)
    assert len(set(column(layer, "ft_prob"))) == layer.featureCount() == 8
    assert all(plant["ft_low"] < plant["ft_fuzzy"] < plant["ft_high"] for plant in layer.getFeatures())
    assert "WTP-001" in files["REPORT"].read_text(encoding="utf-8")


def test_the_towns_pump_stations(town, tmp_path):
    log, report = Log(), tmp_path / "stations.html"
    inputs = {"EVENTS": town("station_tree"), "HOUR_COST": 1000, "REPORT": report}
    result = run("assetfaulttree", log, INPUT=town("stations"), OUTPUT=tmp_path / "stations.gpkg", **inputs)
    layer = open_layer(result["OUTPUT"])
    assert not log.warnings and result["HOURS_OUT"] == pytest.approx(sum(column(layer, "ft_hours")))
    assert all(0 < each["ft_h_low"] < each["ft_hours"] < each["ft_h_high"] for each in layer.getFeatures())
    assert "ft_hours" in layer.renderer().rootRule().children()[0].filterExpression()
    worst = max(layer.getFeatures(), key=lambda station: station["ft_hours"])
    assert f"Start at {worst['name']}" in report.read_text(encoding="utf-8")

    one = run("faulttree", log, OVER_TIME=tmp_path / "years.gpkg", MISSION_TIME=87_600, **inputs)
    years = column(open_layer(one["OVER_TIME"]), "hours_out")
    assert not log.warnings and len(years) == 10 and years == sorted(years)
    assert one["HOURS_OUT"] == pytest.approx(sum(years) / 10)


def test_a_workbook_with_merged_cells_and_a_severity(tmp_path):
    cases = Path(__file__).with_name("cases")
    for name in ("o_long_merged", "o_severity"):
        result = run("faulttree", EVENTS=cases / "tree.csv", OPINIONS=cases / f"{name}.xlsx")
        assert result["PROBABILITY"] == pytest.approx(0.182695, rel=1e-5)


def test_an_industrial_tree():
    result = run("faulttree", TREE=real_data("fault_trees/das9601.xml"))
    assert f"{result['PROBABILITY']:.6g}" == "0.0042344"
    assert result["FUZZY_PROBABILITY"] == result["PROBABILITY"] and result["OUTPUT"].featureCount() == 122


def test_cancel_while_the_diagram_is_built(tmp_path):
    class CancelSoon(Log):
        def setProgressText(self, text):
            if "decision diagram" in text:
                time.sleep(0.3)
                self.cancel()

    before = set(psutil.Process().children(recursive=True))
    with pytest.raises(QgsProcessingException, match="Cancelled"):
        run("faulttree", CancelSoon(), TREE=real_data("fault_trees/das9701.xml"), OUTPUT=tmp_path / "out.csv")
    assert not list(tmp_path.iterdir()) and set(psutil.Process().children(recursive=True)) <= before


@pytest.mark.parametrize("form", ["titled tabs", "xlsx"])
def test_other_forms_of_both_tables(tmp_path, form):
    sheets = {
        "EVENTS": {
            " Event ": ["top", "=1+1", "b"],
            "TYPE": ["or", "-", "NA"],
            "Parent": [None, "top", "TOP"],
        },
        "OPINIONS": {
            "Event": ["=1+1", "b", "b"],
            "Expert": ["A", "A", "B"],
            "Opinion": ["0,1", "Low ", "NA"],
        },
    }
    paths = {name: tmp_path / f"{name}.{'xlsx' if form == 'xlsx' else 'csv'}" for name in sheets}
    for name, columns in sheets.items():
        if form == "xlsx":
            run("native:savefeatures", INPUT=memory_layer(columns), OUTPUT=paths[name])
        else:
            rows = [["Plant survey"], [], list(columns), *zip(*columns.values())]
            paths[name].write_bytes("\r".join("\t".join(cell or "" for cell in row) for row in rows).encode())
    result = run("faulttree", **paths, OUTPUT=tmp_path / "ranking.csv")
    assert result["PROBABILITY"] == pytest.approx(1 - 0.9 * 0.75)
    lines = (tmp_path / "ranking.csv").read_text(encoding="utf-8-sig").splitlines()
    assert "1+1" in lines[2] and not lines[2].lstrip('"').startswith("=")

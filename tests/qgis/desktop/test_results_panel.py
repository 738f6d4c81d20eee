import re
import zipfile

import pytest
from qanat.ui.results.panel import ResultsPanel
from qgis.core import QgsApplication, QgsCoordinateReferenceSystem
from qgis.gui import QgsHighlight, QgsMapCanvas
from qgis.PyQt.QtCore import QEvent, Qt
from qgis.PyQt.QtGui import QDesktopServices, QFocusEvent
from support import qgis_app
from support.desktop import wait_until
from support.qgis_app import memory_layer, open_layer


@pytest.fixture
def canvas():
    canvas = QgsMapCanvas()
    canvas.setDestinationCrs(QgsCoordinateReferenceSystem("EPSG:4326"))
    canvas.resize(600, 600)
    canvas.show()
    return canvas


@pytest.fixture
def panel(project, canvas):
    panel = ResultsPanel(canvas)
    yield panel
    panel.release()
    panel.close()


@pytest.fixture
def mains(project, panel):
    columns = {
        "main_id": ["W1", "<b>W2</b>", "W3", "W4", "W5"],
        "rate": [0.1, 0.9, None, 0.5, 0.5],
        "exp_breaks": [0.2, 0.4, None, 0.1, 0.1],
        "pof": [0.18, 0.33, None, 0.1, 0.1],
    }
    lines = [f"LINESTRING(500000 {y}, 500100 {y})" for y in (0, 10_000, 20_000, 30_000)]
    layer = project.addMapLayer(memory_layer(columns, [*lines, None], name="mains"))
    panel.show_layer(layer)
    return layer


def listed(panel):
    return [(row.rank, row.name) for row in panel.model.rows]


def highlights(canvas):
    return [item for item in canvas.scene().items() if isinstance(item, QgsHighlight)]


def test_assets_are_listed_worst_first_with_ties_and_gaps(panel, mains):
    assert listed(panel) == [(1, "<b>W2</b>"), (2, "W4"), (2, "W5"), (4, "W1")]
    assert panel.summary.text() == "4 of 5 assets are ranked."
    panel.search.setText("w4")
    assert listed(panel) == [(2, "W4")]
    panel.search.clear()
    panel.ranking.setCurrentIndex(panel.ranking.findText("Probability of failure"))
    panel.ranking.activated.emit(1)
    assert listed(panel) == [(1, "<b>W2</b>"), (2, "W1"), (3, "W4"), (3, "W5")]


def test_a_click_zooms_in_the_maps_crs_and_selects_nothing(panel, mains, canvas):
    panel.table.selectRow(0)
    # UTM zone 39 is centred on 51° east, and a degree of latitude is 110.57 km at the equator.
    assert (canvas.center().x(), canvas.center().y()) == pytest.approx((51.00045, 10 / 110.53), abs=1e-4)
    assert canvas.extent().width() < 0.02
    assert panel.why.toPlainText().startswith("<b>W2</b>: rank 1 of 4")
    assert len(highlights(canvas)) == 1 and mains.selectedFeatureCount() == 0

    centre = canvas.center()
    panel.table.selectRow(2)  # It has no geometry.
    assert panel.why.toPlainText().startswith("W5") and canvas.center() == centre and not highlights(canvas)


def test_it_follows_the_maps_selection_without_moving_the_map(panel, mains, canvas):
    extent = canvas.extent()
    mains.selectByIds([1])
    assert panel.why.toPlainText().startswith("W1: rank 4") and canvas.extent() == extent
    mains.selectByIds([3])
    assert panel.why.toPlainText() == "The selected asset is not ranked."


def test_it_follows_filters_and_removal(project, panel, mains, canvas):
    mains.setSubsetString("rate < 0.3")
    wait_until(lambda: listed(panel) == [(1, "W1")], 10)
    panel.table.selectRow(0)
    project.removeMapLayer(mains)
    assert listed(panel) == [] and not highlights(canvas)
    wait_until(lambda: panel.summary.text().startswith("No layer"), 10)


def test_a_layer_that_merely_has_a_rate_is_not_listed(project, panel, mains):
    project.addMapLayer(memory_layer({"rate": [1.0], "rank": [1], "pof": ["high"]}, name="tariffs"))
    panel.show_layer(mains)
    assert panel.layers.count() == 1


def test_a_sewer_is_explained_by_its_reason_factors_and_parts(project, panel, sewer_risk):
    layer = project.addMapLayer(open_layer(sewer_risk))
    panel.show_layer(layer)
    panel.table.selectRow(0)
    worst = layer.getFeature(panel.model.rows[0].feature_id)
    lines = [line for line in panel.why.toPlainText().splitlines() if line.strip()]

    assert worst["risk"] == max(feature["risk"] for feature in layer.getFeatures())
    assert lines[:2] == [f"{worst['pipe_id']}: rank 1 of 300", f"Camera: filmed {worst['cctv_seen']}."]
    assert lines[2] == f"Main reason: {worst['reason']}"
    assert worst["rank_lo"] == worst["rank_hi"] and lines[3] == "Its factors"
    mean_year = sum(feature["laid"] for feature in layer.getFeatures()) / 300
    assert lines[lines.index("Year laid") :][1:3] == [str(worst["laid"]), f"{mean_year:.0f}"]
    parts = lines[lines.index("Parts of its consequence") + 3 : lines.index("Results")]
    assert {"Schools", "Depth", "Road above"} <= set(parts[::3])
    values = [float(text) for text in parts[1::3]]
    assert values == sorted(values, reverse=True) and sum(values) == pytest.approx(worst["cof"], abs=0.003)
    panel.table.selectRow(100)
    unsure = layer.getFeature(panel.model.rows[100].feature_id)
    assert f"rank from {unsure['rank_lo']} to {unsure['rank_hi']}." in panel.why.toPlainText()


def test_focus_from_a_closing_dialog_does_not_move_the_map(panel, mains, canvas):
    extent = canvas.extent()
    QgsApplication.sendEvent(panel.table, QFocusEvent(QEvent.Type.FocusIn, Qt.FocusReason.OtherFocusReason))
    assert panel.table.currentIndex().row() == 0
    assert canvas.extent() == extent and not highlights(canvas)


@pytest.fixture
def doubtful(project, panel):
    columns = {"main_id": ["W1", "=1+1"], "rate": [0.1, 0.9], "exp_breaks": [0.2, 0.4], "pof": [0.2, 0.3]}
    columns |= {"past_brks": [0.0, 3.0], "last_brk": [None, 2021]}
    columns |= {"trust": ["weak"] * 2, "doubts": ["A third of the breaks were dropped."] * 2}
    layer = project.addMapLayer(memory_layer(columns, name="mains"))
    panel.show_layer(layer)
    return layer


def test_it_leads_with_the_verdict_and_the_past_breaks(panel, doubtful):
    assert panel.heading.text().startswith("The figures rest on a weak model")
    assert panel.heading.text().endswith("A third of the breaks were dropped.")
    said = []
    for row in (0, 1):
        panel.table.selectRow(row)
        said.append(panel.why.toPlainText().splitlines()[1])
    assert said == ["Breaks on record: 3, the last in 2021.", "No break is on record."]


def test_the_excel_button_saves_the_list_in_order_under_its_verdict(panel, doubtful, tmp_path, monkeypatch):
    opened = []
    monkeypatch.setattr(QDesktopServices, "openUrl", lambda url: opened.append(url.toLocalFile()))
    run = panel.heading.save_workbook(tmp_path / "list.xlsx")
    wait_until(lambda: run not in run.running)
    assert opened == [str(tmp_path / "list.xlsx")], run.error()
    with zipfile.ZipFile(opened[0]) as book:
        texts = re.findall("<t[^>]*>(.*?)</t>", book.read("xl/sharedStrings.xml").decode())
        assert "<f>" not in book.read("xl/worksheets/sheet1.xml").decode()
    assert texts.index("A third of the breaks were dropped.") < texts.index("=1+1") < texts.index("W1")


def test_the_report_button_opens_the_runs_own_report(project, panel, tmp_path, monkeypatch):
    opened = []
    monkeypatch.setattr(QDesktopServices, "openUrl", lambda url: opened.append(url.toLocalFile()))
    pipes, report = memory_layer({"p": [0.5], "c": [0.2]}), tmp_path / "risk.html"
    result = qgis_app.run("risk", INPUT=pipes, POF_FIELD="p", COF_FIELD="c", REPORT=report)
    panel.show_layer(project.addMapLayer(result["OUTPUT"]))
    panel.heading.buttons[0].click()
    report.unlink()
    panel.heading.buttons[0].click()
    assert opened == [str(report)] and "no longer" in panel.heading.text()


@pytest.mark.parametrize(
    ("columns", "value", "reason"),
    [
        ({"risk_rank": [1], "action": ["line"], "act_why": ["Poor."], "film_gain": [0.0]}, "Lining", "Poor."),
        ({"plan_year": [2], "cal_year": [2028]}, "2028", ""),
        ({"plan_year": [2]}, "2", ""),
        ({"ft_prob": [0.1], "ft_cause": ["p1"], "ft_label": ["Pump 1 fails"]}, "0.1", "Pump 1 fails"),
        ({"ft_prob": [0.1], "ft_cause": ["p1"]}, "0.1", "p1"),
        ({"blame": [0.6], "blame_rank": [1], "worst_frac": [0.25]}, "0.6", ""),
    ],
)
def test_the_list_shows_what_the_report_leads_with_in_words(project, panel, columns, value, reason):
    panel.show_layer(project.addMapLayer(memory_layer({"pipe_id": [123456.0], **columns})))
    assert [panel.model.data(panel.model.createIndex(0, place)) for place in (1, 2, 3)] == [
        "123456",
        value,
        reason,
    ]

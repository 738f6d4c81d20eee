"""The machinery of translation, with a small catalogue of its own."""

import re

import pytest
from qanat.i18n import po
from qanat.processing_provider import language
from qanat.processing_provider.paths import MODELS
from qanat.qanat_engine import translation
from qanat.qanat_engine.translation import use_language
from qanat.ui.ahp.editor import AhpEditor
from qanat.ui.models import load_model
from qanat.ui.setup_dialog import SetupDialog
from qgis.core import QgsApplication, QgsSettings
from qgis.PyQt.QtWidgets import QLabel
from support.checkout import ROOT
from support.qgis_app import column, memory_layer, run

MESSAGES = {"Pipes": "لوله‌ها", "Risk": "ریسک", "Sewer risk": "ریسک فاضلاب", "Risk: {layer}": "ریسک: {layer}"}


@pytest.fixture
def catalogue(project, tmp_path, monkeypatch):
    po.write(tmp_path / "fa.po", [po.Entry(*pair) for pair in MESSAGES.items()], {})
    monkeypatch.setattr(po, "FOLDER", tmp_path)
    monkeypatch.setenv("QANAT_LANGUAGE", "fa")
    language.load_language()
    yield tmp_path / "fa.po"
    translation.use_language("en", {})
    QgsSettings().remove("locale")


@pytest.mark.parametrize(
    ("variable", "in_qgis", "expected"),
    [("", "fa", "fa"), ("", "de", "en"), ("en", "fa", "en"), ("fa_IR.UTF-8", "en_US", "fa")],
)
def test_the_language_is_qgiss_unless_the_variable_says_otherwise(
    catalogue, monkeypatch, variable, in_qgis, expected
):
    monkeypatch.setenv("QANAT_LANGUAGE", variable)
    QgsSettings().setValue("locale/overrideFlag", True)
    QgsSettings().setValue("locale/userLocale", in_qgis)
    language.load_language()
    assert translation.language() == expected


def test_a_damaged_catalogue_leaves_english(catalogue):
    catalogue.write_text("msgid Pipes")
    language.load_language()
    assert translation.tr("Pipes") == "Pipes"


def test_dialogs_and_models_are_persian_and_right_to_left(catalogue):
    dialog = (
        QgsApplication.processingRegistry().algorithmById("qanat:risk").createCustomParametersWidget(None)
    )
    assert dialog.mainWidget().wrappers["INPUT"].wrappedLabel().text() == MESSAGES["Pipes"]
    assert all(window.isRightToLeft() for window in (dialog, SetupDialog(), AhpEditor()))
    model = load_model(MODELS / "sewer_risk.model3")
    assert model.parameterDefinition("INPUT").description() == MESSAGES["Pipes"]
    assert model.childAlgorithm("risk").description() == MESSAGES["Risk"]
    assert MESSAGES["Sewer risk"] in [item.description() for item in model.destinationParameterDefinitions()]


def test_the_engine_answers_in_persian_but_stored_classes_stay_english(catalogue, tmp_path):
    pipes, report = memory_layer({"p": [0.9], "c": [0.9]}), tmp_path / "report.html"
    layer = run("risk", INPUT=pipes, POF_FIELD="p", COF_FIELD="c", METHOD=1, REPORT=report)["OUTPUT"]
    assert layer.attributeAliases()["risk"] == MESSAGES["Risk"] and column(layer, "risk_class") == [
        "very high"
    ]
    assert 'dir="rtl"' in report.read_text(encoding="utf-8") and "ریسک: layer" in report.read_text(
        encoding="utf-8"
    )


def test_no_english_is_left_in_the_criteria_or_in_the_towns_trees(catalogue, tmp_path):
    use_language("fa", po.messages(ROOT / "i18n" / "fa.po"))
    editor = AhpEditor()
    texts = [label.text() for label in editor.findChildren(QLabel)]
    texts += [editor.grid.verticalHeaderItem(row).text() for row in range(9)]
    town = run("sampledata", PIPES=12, OUTPUT=tmp_path)["TOWN"]
    texts += [
        run("ahp")["WORST_JUDGEMENT"],
        *column(f"{town}|layername=fault_tree", "label"),
        *column(f"{town}|layername=station_tree", "label"),
    ]
    assert len(texts) > 80 and [text for text in texts if re.search("[a-z]{3}", text)] == []

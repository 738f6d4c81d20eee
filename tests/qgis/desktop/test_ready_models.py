import re

import pytest
from processing.modeler.ModelerDialog import ModelerDialog
from qanat.processing_provider.paths import MODELS
from qanat.ui.algorithm_dialog import QanatAlgorithmDialog
from qanat.ui.models import load_model, model_files, open_in_modeler
from qgis.gui import QgsModelChildAlgorithmGraphicItem
from support.desktop import qgis_process
from support.qgis_app import column, open_layer


@pytest.mark.parametrize("path", model_files(), ids=lambda path: path.stem)
def test_a_model_opens_valid_in_the_modeler_and_as_a_dialog(path, project):
    designer = open_in_modeler(path)
    model = designer.model()
    boxes = [
        item
        for item in designer.view().scene().items()
        if isinstance(item, QgsModelChildAlgorithmGraphicItem)
    ]
    assert model.validate() == (True, [])
    assert len(boxes) == len(model.childAlgorithms()) >= 5
    assert model.sourceFilePath() == ""
    designer.close()
    ModelerDialog.dlgs.remove(designer)
    assert model.name().lower() in QanatAlgorithmDialog(load_model(path).create()).windowTitle().lower()


def test_the_sewer_model_agrees_with_the_one_step_algorithm(sewer_inputs, sewer_risk, tmp_path):
    path = tmp_path / "risk.gpkg"
    qgis_process(MODELS / "sewer_risk.model3", {**sewer_inputs, "risk:Sewer risk": path})
    assert column(path, "cof") == pytest.approx(column(sewer_risk, "cof"))
    assert column(path, "risk") == pytest.approx(column(sewer_risk, "risk"))
    metadata = open_layer(path).metadata()
    assert len(metadata.history()) == 12
    assert {"laid", "material"} <= set(metadata.keywords("qanat:fields_used"))


def test_the_mains_model_plans_within_the_budget_and_with_its_weights(town, tmp_path):
    path = tmp_path / "plan.gpkg"
    parameters = {
        "INPUT": town("mains"),
        **{name: town(name.lower()) for name in ("BREAKS", "ROADS", "HEALTH")},
    }
    parameters |= {f"{name.upper()}_FIELD": name for name in ("diameter", "cost", "date", "class")}
    parameters |= {"ID_FIELD": "main_id", "INSTALLED_FIELD": "laid", "FACTORS": ["diameter", "material"]}
    parameters |= {"BUDGET": 150_000, "YEARS": 2, "DIAMETER_WEIGHT": 0.3, "HEALTH_WEIGHT": 0}
    qgis_process(MODELS / "mains_renewal.model3", {**parameters, "plan:Pipes with renewal years": path})

    years, costs = column(path, "plan_year"), column(path, "cost")
    assert set(years) == {1, 2, None}
    for year in (1, 2):
        assert 100_000 < sum(cost for cost, planned in zip(costs, years) if planned == year) <= 150_000
    # The worst main on a criterion gets its whole weight. The road's was left at 0.3.
    tops = [max(column(path, f"{name}_v")) for name in ("diameter", "road", "health")]
    assert tops == pytest.approx([0.5, 0.5, 0], abs=1e-4)


def test_the_resilience_model_turns_floods_into_consequence(village, tmp_path):
    path, town = tmp_path / "cof.gpkg", f"{village}/town.gpkg|layername="
    # So small a network would store a whole blockage, so every manhole gets a litre per second.
    text = re.sub(r"(?m)^(\S+ +FLOW +)\S+", r"\g<1>1", (village / "town.inp").read_text(encoding="utf-8"))
    (tmp_path / "busy.inp").write_text(text, encoding="utf-8")
    parameters = {"MODEL": tmp_path / "busy.inp", "INPUT": f"{town}sewers", "STREAMS": f"{town}streams"}
    parameters |= {"ID_FIELD": "pipe_id", "DIAMETER_FIELD": "diameter", "cof:Pipes with consequence": path}
    qgis_process(MODELS / "resilience_consequence.model3", parameters)

    floods, parts = column(path, "flood_m3"), column(path, "spill_v")
    by_flood = [part for _, part in sorted(pair for pair in zip(floods, parts) if pair[0] is not None)]
    assert by_flood == sorted(by_flood) and by_flood[0] < by_flood[-1] and by_flood[-1] >= 0.5
    assert open_layer(path).attributeAliases()["flood_h"] == "Flood duration (h)"

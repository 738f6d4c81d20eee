from pathlib import Path

import pytest
from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog
from qanat.ui import guessing
from qanat.ui.algorithm_dialog import QanatAlgorithmDialog
from qanat.ui.models import load_model, model_files
from qanat.ui.results.explanation import Explainer
from qanat.ui.results.rankings import ranked_rows, rankings_of
from qanat.ui.town import fill_project
from qgis.core import QgsApplication, QgsProcessingException, QgsProject, QgsVectorLayer
from support.desktop import wait_until
from support.qgis_app import column, memory_layer, open_layer, run

REGISTRY = QgsApplication.processingRegistry()
LINE = ["LINESTRING(500000 3700000, 500050 3700000)"]


def dialog_of(name):
    return REGISTRY.algorithmById(f"qanat:{name}").createCustomParametersWidget(None)


def chosen(dialog):
    """The layers, fields and files that the dialog shows, with layers by name."""
    kinds = ("source", "field", "file")
    names = [item.name() for item in dialog.algorithm().parameterDefinitions() if item.type() in kinds]
    values = {name: dialog.mainWidget().wrappers[name].parameterValue() for name in names}
    layers = QgsProject.instance().mapLayers()
    return {name: layers[str(v)].name() if str(v) in layers else v for name, v in values.items() if v}


def add(name, **columns):
    layer = memory_layer({field: [cell] for field, cell in columns.items()}, LINE, name=name)
    return QgsProject.instance().addMapLayer(layer)


def test_the_town_needs_no_choices_for_sewer_risk(town_project):
    assert len(town_project.mapLayers()) == 22
    assert chosen(dialog_of("sewerrisk")) == {
        "INPUT": "Sewers",
        "ID_FIELD": "pipe_id",
        "OBSERVATIONS": "CCTV observations",
        "OBS_ID_FIELD": "pipe_id",
        "CODE_FIELD": "code",
        "SEVERITY_FIELD": "severity",
        "OBS_DATE_FIELD": "date",
        "GRADE_FIELD": "grade",
        "INSPECTED_FIELD": "inspected",
        "LINED_FIELD": "lined",
        "INSTALLED_FIELD": "laid",
        "MATERIAL_FIELD": "material",
        "DIAMETER_FIELD": "diameter",
        "DEPTH_FIELD": "depth",
        "ROADS": "Roads",
        "CLASS_FIELD": "class",
        "HEALTH": "Health centres",
        "SCHOOLS": "Schools",
        "HOUSING": "Dense housing",
        "STREAMS": "Streams",
        "PARKS": "Parks",
        "WATER": "Water installations",
    }


@pytest.mark.parametrize(
    ("algorithm", "active", "expected"),
    [
        ("sewerrisk", "Parks", "Sewers"),
        ("sewerrisk", "Roads", "Sewers"),
        ("checkdata", "Sewers", "Sewers"),
        ("proximity", "Mains", "Mains"),
        ("breakrate", "Sewers", "Mains"),
        ("mains_renewal", "Sewers", "Mains"),
        ("linkbreaks", "Mains", "Break log"),
        ("assetfaulttree", "Sewers", "Plants or pump stations"),
    ],
)
def test_the_active_layer_is_taken_only_where_it_fits(town_project, algorithm, active, expected):
    models = {path.stem: load_model(path) for path in model_files()}
    algorithm = models.get(algorithm) or REGISTRY.algorithmById(f"qanat:{algorithm}")
    (active,) = town_project.mapLayersByName(active)
    assert guessing.likely_layer(algorithm, algorithm.parameterDefinition("INPUT"), active).name() == expected


def test_guesses_follow_the_layer_but_never_undo_a_choice(project):
    add("north", fid=1, POF=0.1, Cof=0.2, other=0.3)
    south = add("south", fid=1, chance=0.1, cof=0.2)
    dialog = dialog_of("risk")
    assert chosen(dialog) == {"INPUT": "north", "POF_FIELD": "POF", "COF_FIELD": "Cof"}

    wrappers, context = dialog.mainWidget().wrappers, dialog.mainWidget().processing_context
    wrappers["POF_FIELD"].setParameterValue("other", context)
    add("a result", pof=0.1)
    assert chosen(dialog)["POF_FIELD"] == "other"

    wrappers["INPUT"].setParameterValue(south.id(), context)
    assert chosen(dialog) == {"INPUT": "south", "COF_FIELD": "cof"}, (
        "QGIS alone would take fid as the probability"
    )


def test_a_run_from_the_history_gets_no_guess(town_project):
    dialog = dialog_of("sewerrisk")
    dialog.setParameters({"INPUT": town_project.mapLayersByName("Mains")[0].id(), "DEPTH_FIELD": "pressure"})
    assert chosen(dialog) == {"INPUT": "Mains", "DEPTH_FIELD": "pressure"}


def test_a_script_gets_no_guess():
    with pytest.raises(QgsProcessingException, match="POF_FIELD"):
        run("risk", INPUT=memory_layer({"pof": [0.1], "cof": [0.2]}), COF_FIELD="cof")
    algorithms = [*REGISTRY.providerById("qanat").algorithms(), *map(load_model, model_files())]
    fields = [item for each in algorithms for item in each.parameterDefinitions() if item.type() == "field"]
    assert len(fields) > 50 and not [item.name() for item in fields if item.defaultValue()]


def test_run_loads_a_styled_layer(project):
    add("pipes", pof=0.5, cof=0.4)
    dialog = dialog_of("risk")
    dialog.setParameters({"REPORT": None})
    dialog.runAlgorithm()
    wait_until(dialog.wasExecuted)
    (layer,) = project.mapLayersByName("Pipes with risk")
    assert column(layer, "risk") == [pytest.approx(0.2)]
    assert layer.renderer().rootRule().children()[0].label() == "Very high"
    assert layer.metadata().keywords("qanat:algorithm") == ["qanat:risk"]


def test_batch_mode_runs_each_row(project, tmp_path):
    layers = [add("north", pof=0.5, cof=0.4), add("south", pof=0.1, cof=0.3)]
    dialog = BatchAlgorithmDialog(REGISTRY.createAlgorithmById("qanat:risk"))
    panel = dialog.mainWidget()
    while panel.batchRowCount() < 2:
        panel.addRow()
    for row, layer in enumerate(layers):
        cells = {item.parameterDefinition().name(): item for item in panel.wrappers[row] if item}
        for name, value in {"INPUT": layer.id(), "POF_FIELD": "pof", "COF_FIELD": "cof"}.items():
            cells[name].setParameterValue(value, panel.processing_context)
        output = panel.tblParameters.cellWidget(row + 1, panel.parameter_to_column["OUTPUT"])
        output.setValue(str(tmp_path / f"{layer.name()}.gpkg"))
    dialog.runAlgorithm()
    wait_until(dialog.runButton().isEnabled)
    assert [column(tmp_path / f"{name}.gpkg", "risk")[0] for name in ("north", "south")] == pytest.approx(
        [0.2, 0.03]
    )
    assert sorted(path.name for path in tmp_path.iterdir()) == ["north.gpkg", "south.gpkg"]


# What a user would still type, or what makes the run quick; and the ranking that the panel then shows.
TOUR = {
    "checkdata": ({}, None),
    "inspections": ({}, None),
    "condition": ({}, None),
    "pof": ({"FAILED_FIELD": "failed"}, "pof"),
    "cof": ({}, "cof"),
    "risk": ({}, "risk_rank"),
    "renewalplan": ({"BUDGET": 200_000}, "plan_year"),
    "linkbreaks": ({}, None),
    "breakrate": ({"METHOD": 2}, "rate"),
    "timing": ({"BREAKS": None, "A": 0.2, "B": 0.05, "INSTALLED_FIELD": "laid"}, "renew_year"),
    "faulttree": ({}, "rank"),
    "assetfaulttree": ({}, "ft_prob"),
    "swmmlayers": ({}, None),
    "buildswmm": ({}, None),
    "criticality": ({"WORKERS": 1}, "crit_rank"),
    "gra": ({"WORKERS": 1, "ZONES": 2, "SAMPLER": 3}, "worst_frac"),
}


@pytest.mark.parametrize("name", TOUR)
def test_the_town_runs_as_preselected_with_every_optional_output_skipped(name, request, project, tmp_path):
    typed, ranking_key = TOUR[name]
    algorithm = REGISTRY.createAlgorithmById(f"qanat:{name}")
    if algorithm.groupId() == "resilience":
        fill_project(project, request.getfixturevalue("village") / "town.gpkg")
    elif name in ("pof", "cof", "risk", "renewalplan"):
        project.addMapLayer(open_layer(request.getfixturevalue("sewer_risk")))
    else:
        request.getfixturevalue("town_project")
    outputs = algorithm.destinationParameterDefinitions()
    skipped = [item.name() for item in outputs if guessing.is_optional(item)]
    parameters = QanatAlgorithmDialog(algorithm.create()).createProcessingParameters()
    parameters |= {item.name(): None if item.name() in skipped else "TEMPORARY_OUTPUT" for item in outputs}
    if name == "pof":
        parameters |= {f"{defect}_FIELD": None for defect in ("BLOCKAGE", "LEAKAGE", "EROSION", "DEFORM")}

    results = run(name, **{**parameters, **typed, "STORE": tmp_path})

    assert skipped or name == "inspections"
    assert not [output for output in skipped if results.get(output)]
    if name == "buildswmm":
        assert "[CONDUITS]" in Path(results["MODEL"]).read_text(encoding="utf-8")
        return
    layer = results["OUTPUT"]
    assert isinstance(layer, QgsVectorLayer) and layer.featureCount() > 0
    assert layer.metadata().keywords("qanat:algorithm") == [f"qanat:{name}"]
    if ranking_key:
        (ranking,) = (item for item in rankings_of(layer) if item.key == ranking_key)
        rows = ranked_rows(layer, ranking)
        assert f"{rows[0].name}: rank 1 of {len(rows)}" in Explainer(layer, ranking).html(rows[0], len(rows))
        assert not rows[0].name.startswith("#")

"""The Python API and QGIS give the same results for every algorithm."""

import json
import subprocess
from pathlib import Path

import pytest
from qgis.core import QgsApplication
from support.analyses import CASES, arguments
from support.checkout import ROOT
from support.qgis_app import Log, column, open_layer, run

PROVIDER = QgsApplication.processingRegistry().providerById("qanat")
# These tell of what an earlier analysis left in the store, which the API has none of.
_UNCOMPARED = ("SWMM_RUNS", "TOWN")


def run_in_qgis(folder):
    results, main = {}, {}
    for case in CASES:
        given = arguments(case, folder, lambda name: f"{folder / 'town.gpkg'}|layername={name}", main)
        sinks = [
            item.name() for item in PROVIDER.algorithm(case).parameterDefinitions() if item.type() == "sink"
        ]
        given |= {"OUTPUT": folder} if case == "sampledata" else dict.fromkeys(sinks, "TEMPORARY_OUTPUT")
        log = Log()
        outputs = run(case, log, **given)
        layers = {name: outputs[name] for name in sinks if name in outputs}
        results[case], main[case] = (layers, outputs, log.warnings), outputs.get("OUTPUT")
    return results


@pytest.fixture(scope="module")
def both(tmp_path_factory):
    ours, theirs = tmp_path_factory.mktemp("qgis"), tmp_path_factory.mktemp("api")
    command = [ROOT / "scripts" / "python", "engine", Path(__file__).with_name("api_side.py"), theirs]
    with subprocess.Popen(command) as api:
        in_qgis = run_in_qgis(ours)
    assert api.returncode == 0
    return in_qgis, json.loads((theirs / "api.json").read_text()), ours, theirs


def near(cells):
    return [pytest.approx(cell, rel=1e-6, abs=1e-9) if isinstance(cell, float) else cell for cell in cells]


def test_every_algorithm_has_a_case():
    assert {algorithm.name() for algorithm in PROVIDER.algorithms()} == {"setup", *CASES}


@pytest.mark.parametrize("case", CASES)
def test_fields_tables_values_and_warnings_agree(case, both):
    (layers, outputs, warnings), api, folder = both[0][case], both[1][case], both[2]
    if case == "sampledata":
        layers = {
            name: f"{folder / 'town.gpkg'}|layername={name}" for name in api["tables"] if name != "OUTPUT"
        }
    assert layers
    for name, source in layers.items():
        layer, table = open_layer(source), api["tables"][name]
        assert [field for field in layer.fields().names() if field != "fid"] == list(table["columns"])
        for field, cells in table["columns"].items():
            assert column(layer, field) == near(cells), (name, field)
        for feature, bounds in zip(layer.getFeatures(), table["bounds"] or []):
            box = feature.geometry().boundingBox()
            assert bounds is None or [box.xMinimum(), box.yMinimum()] == pytest.approx(bounds[:2], abs=0.001)
    values = {name: value for name, value in api["values"].items() if name not in _UNCOMPARED}
    assert [outputs.get(name) for name in values] == near(values.values())
    assert len(warnings) == len(api["warnings"]), (warnings, api["warnings"])


def test_a_built_model_has_the_same_coordinates(both):
    in_qgis, by_api = ((folder / "built.inp").read_text().split() for folder in both[2:])
    numbers = [
        [float(word) if word.replace(".", "", 1).isdigit() else word for word in words]
        for words in (in_qgis, by_api)
    ]
    assert numbers[0] == [
        pytest.approx(word, abs=0.002) if isinstance(word, float) else word for word in numbers[1]
    ]
    assert "[COORDINATES]" in by_api

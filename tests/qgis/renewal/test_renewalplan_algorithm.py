import re
from collections import defaultdict

import pytest
from qgis.core import (
    QgsApplication,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
)
from qgis.PyQt.QtCore import QEventLoop
from support.qgis_app import column, memory_layer, run


def test_a_table_without_geometry_by_hand(tmp_path):
    pipes = memory_layer({"risk": [10, 7, 6, 1], "cost": ["10", "5", "5", "99"]})
    result = run(
        "renewalplan",
        INPUT=pipes,
        RISK_FIELD="risk",
        COST_FIELD="cost",
        BUDGET=10,
        YEARS=2,
        SUMMARY="TEMPORARY_OUTPUT",
        REPORT=tmp_path / "plan.html",
    )
    assert column(result["OUTPUT"], "plan_year") == [2, 1, 1, None]
    assert column(result["SUMMARY"], "risk_left") == [11, 1]
    assert (result["RISK_WITHOUT"], result["RISK_WITH"], result["GAP"]) == (24, 1, 0)


def test_streets_priced_per_metre_are_renewed_whole_within_the_budget(town):
    result = run(
        "renewalplan",
        INPUT=town("mains"),
        RISK_FIELD="pressure",
        COST_PER_METRE=300,
        GROUP_FIELD="street",
        BUDGET=400_000,
        YEARS=3,
    )
    years, spent = defaultdict(set), defaultdict(float)
    for street, year, length in zip(
        *(column(result["OUTPUT"], name) for name in ("street", "plan_year", "length_m"))
    ):
        years[street].add(year)
        spent[year] += 300 * length
    assert {len(planned) for planned in years.values()} == {1}
    assert all(380_000 < spent[year] < 400_400 for year in (1, 2, 3))
    assert result["GAP"] <= 0.01
    assert result["GAIN"] > 0


def test_a_negative_cost_is_named():
    pipes = memory_layer({"risk": [1, 1], "cost": [1, -1]}, name="sewers")
    with pytest.raises(QgsProcessingException, match="“sewers”, field “cost”, feature 2"):
        run("renewalplan", INPUT=pipes, RISK_FIELD="risk", COST_FIELD="cost", BUDGET=1)


def test_an_atlas_has_a_sheet_for_each_project_also_from_a_background_thread(town, tmp_path):
    parameters = {
        "INPUT": town("mains"),
        "STREETS": town("roads"),
        "RISK_FIELD": "pressure",
        "COST_FIELD": "cost",
    }
    parameters |= {
        "BUDGET": 60_000,
        "YEARS": 2,
        "OUTPUT": str(tmp_path / "plan.gpkg"),
        "ATLAS": str(tmp_path / "atlas.pdf"),
    }
    algorithm = QgsApplication.processingRegistry().createAlgorithmById("qanat:renewalplan")
    context, feedback, loop = QgsProcessingContext(), QgsProcessingFeedback(), QEventLoop()
    task = QgsProcessingAlgRunnerTask(algorithm, parameters, context, feedback)
    task.executed.connect(loop.quit)
    QgsApplication.taskManager().addTask(task)
    loop.exec()

    projects = set(column(tmp_path / "plan.gpkg", "project")) - {None}
    assert len(re.findall(rb"/Type /Page\b", (tmp_path / "atlas.pdf").read_bytes())) == len(projects) > 1

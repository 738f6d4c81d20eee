"""Follows docs/walkthrough.md as it is written, through the dialogs."""

import re
import zipfile
from pathlib import Path

from qanat.processing_provider.paths import DOCS
from qanat.ui.algorithm_dialog import QanatAlgorithmDialog
from qanat.ui.town import fill_project
from qgis.core import QgsApplication
from qgis.PyQt.QtWidgets import QTextEdit
from support.desktop import wait_until
from support.qgis_app import column, run

PAGE = (DOCS / "walkthrough.md").read_text(encoding="utf-8")


def follow(step, project, folder):
    """Opens the dialog that the step names, gives what its table gives, and presses Run."""
    menu = re.search(r"Choose \*\*(.+?) > (.+?)\*\*", step).groups()
    algorithms = QgsApplication.processingRegistry().providerById("qanat").algorithms()
    (algorithm,) = (item for item in algorithms if (item.group(), item.displayName()) == menu)
    dialog = QanatAlgorithmDialog(algorithm.create())
    dialog.show()
    for label, layer, typed in re.findall(r"^\| (.+?) \| (?:\*\*(.+?)\*\*|`(.+?)`) \|$", step, re.MULTILINE):
        (box,) = (item for item in dialog.algorithm().parameterDefinitions() if item.description() == label)
        assert dialog.wrapper(box.name()).wrappedWidget().isVisible(), label
        value = str(folder / typed) if box.isDestination() else typed
        dialog.set_value(box.name(), project.mapLayersByName(layer)[0].id() if layer else value)
    ended, given = [], dialog.createProcessingParameters()
    dialog.algorithmFinished.connect(lambda succeeded, results: ended.append((succeeded, results)))
    dialog.runAlgorithm()
    wait_until(lambda: ended, 600)
    assert ended[0][0], "\n".join(box.toPlainText()[-1500:] for box in dialog.findChildren(QTextEdit))
    dialog.close()
    return algorithm.name(), (given, ended[0][1])


def test_from_a_cctv_file_to_a_work_list_and_from_a_break_log_to_a_budget(project, tmp_path):
    fill_project(project, Path(run("sampledata", PIPES=500, OUTPUT=tmp_path)["TOWN"]))
    steps = re.findall(r"^### \d+\..*?(?=^##)", PAGE, re.MULTILINE | re.DOTALL)
    done = dict(follow(step, project, tmp_path) for step in steps)

    def layer(name):
        return project.mapLayersByName(name)[0]

    assert " ".join(done) == "importcctv sewerrisk actions renewalplan linkbreaks breakrate strategy"
    for _, results in done.values():
        opening = Path(results["REPORT"]).read_text(encoding="utf-8").split("</section>")[0]
        assert all(text in opening for text in ("Sample Town Water", "What to do", "How far to trust it"))

    assert done["sewerrisk"][0]["OBSERVATIONS"] == layer("CCTV observations (2)").id()
    planned = layer("Pipes with renewal years")
    work = [
        row for row in zip(*(column(planned, name) for name in ("pipe_id", "action", "plan_year"))) if row[2]
    ]
    assert len(work) > 10 and 0 < done["renewalplan"][1]["SPENT"] <= 5 * 250_000
    cells = zipfile.ZipFile(tmp_path / "work_list.xlsx").read("xl/sharedStrings.xml").decode()
    assert all(f">{pipe}<" in cells for pipe, _, _ in work)
    assert ">Street 1" in cells
    root = project.layerTreeRoot()
    assert root.findLayer(planned).isVisible() and not root.findLayer(layer("Sewer risk")).isVisible()

    unnamed = [main for main in column(layer("Break log"), "main_id") if not main]
    assert 0.05 < len(unnamed) / layer("Break log").featureCount() < 0.15
    counted = sum(count or 0 for count in column(layer("Mains with break rates"), "past_brks"))
    assert counted > 0.97 * layer("Break log").featureCount()
    assert done["strategy"][1]["STEADY_BUDGET"] > 0

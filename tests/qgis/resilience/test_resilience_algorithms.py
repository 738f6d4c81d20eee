"""The four SWMM algorithms through QGIS, on a generated town of 25 pipes."""

import tempfile
import time
from pathlib import Path

import pytest
from qgis.core import (
    QgsFeatureRequest,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProject,
)
from support.qgis_app import Log, column, run
from support.reports import without_own_script

MEMORY = "TEMPORARY_OUTPUT"
ODD_ID = "<script>S 1; =1+1"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("égout 1")
    run("sampledata", PIPES=25, SEED=1, OUTPUT=folder)
    return folder


def layer(folder, name):
    return f"{folder / 'town.gpkg'}|layername={name}"


@pytest.fixture(scope="module")
def pipes(folder):
    """In degrees, and with one awkward id."""
    pipes = run("native:reprojectlayer", INPUT=layer(folder, "sewers"), TARGET_CRS="EPSG:4326")["OUTPUT"]
    outfall = dict(zip(*(column(layer(folder, "manholes"), name) for name in ("outfall", "node_id"))))[1]
    last = next(feature for feature in pipes.getFeatures() if feature["to_node"] == outfall)
    pipes.dataProvider().changeAttributeValues({last.id(): {pipes.fields().indexOf("pipe_id"): ODD_ID}})
    return pipes


@pytest.fixture(scope="module")
def built(folder, pipes):
    fields = {"ID": "pipe_id", "DIAMETER": "diameter", "INVERT_UP": "invert_up", "INVERT_DN": "invert_dn"}
    fields |= {"NODE_ID": "node_id", "GROUND": "ground", "OUTFALL": "outfall", "PEOPLE": "people"}
    return run(
        "buildswmm",
        INPUT=pipes,
        MANHOLES=layer(folder, "manholes"),
        POPULATION=layer(folder, "population"),
        FLOW=1000,
        MODEL=folder / "built model.inp",
        PROBLEMS=MEMORY,
        **{f"{name}_FIELD": field for name, field in fields.items()},
    )


@pytest.fixture
def common(built, tmp_path):
    return {"MODEL": built["MODEL"], "START": 8, "END": 10, "WORKERS": 1, "STORE": tmp_path}


def test_the_town_goes_into_a_model_and_comes_back(folder, pipes, built):
    assert built["PROBLEMS"].featureCount() == 0
    assert built["PEOPLE"] == pytest.approx(sum(column(layer(folder, "population"), "people")))
    drawn = run("swmmlayers", MODEL=built["MODEL"], CRS="EPSG:4326", NODES=MEMORY)
    assert column(drawn["OUTPUT"], "swmm_id")[:25] == column(pipes, "pipe_id")
    assert column(drawn["OUTPUT"], "to_node")[:25] == column(pipes, "to_node")
    for before, after in zip(pipes.getFeatures(), drawn["OUTPUT"].getFeatures()):
        assert before.geometry().hausdorffDistance(after.geometry()) < 1e-6
    assert sum(column(drawn["NODES"], "dwf_lps")) == pytest.approx(built["PEOPLE"] / 86.4, rel=1e-3)


def test_criticality_ranks_the_outlet_first_and_feeds_a_grade(pipes, common, tmp_path):
    log, report = Log(), tmp_path / "report.html"
    result = run("criticality", log, INPUT=pipes, ID_FIELD="pipe_id", FLOODS=MEMORY, REPORT=report, **common)
    rank = dict(zip(column(result["OUTPUT"], "pipe_id"), column(result["OUTPUT"], "crit_rank")))
    assert list(rank) == column(pipes, "pipe_id") and rank[ODD_ID] == 1
    floods = result["FLOODS"]
    assert sum(column(floods, "flood_m3")) == pytest.approx(sum(column(result["OUTPUT"], "flood_m3")))
    assert floods.crs() == pipes.crs() and pipes.extent().buffered(1e-6).contains(floods.extent())
    assert "&lt;script&gt;S 1; =1+1" in report.read_text() and "<script" not in without_own_script(
        report.read_text()
    )
    assert any("Run time" in text for text in log.infos)
    graded = run("attributegrade", INPUT=result["OUTPUT"], FIELD="flood_m3", BREAKS="1,5,10", NAME="spill")
    assert column(graded["OUTPUT"], "spill_h")[list(rank).index(ODD_ID)] == 10


def test_gra_on_zone_outlets_resumes_from_its_store(folder, common, tmp_path):
    settings = {**common, "MODEL": folder / "town.inp", "START": 8, "END": 20, "ZONES": 4, "SCENARIOS": 4}
    result = run("gra", CURVE=MEMORY, SCENARIO_TABLE=MEMORY, REPORT=tmp_path / "gra.html", **settings)
    curve = [column(result["CURVE"], name) for name in ("level", "res_min", "res_mean", "res_max")]
    assert curve[0] == [0, 1, 2, 3, 4]
    assert all(0 <= low <= mean <= high <= 1 for _, low, mean, high in zip(*curve))
    assert result["AUC"] == pytest.approx((sum(curve[2]) - (curve[2][0] + curve[2][-1]) / 2) / 4)
    assert result["AUC"] < 1
    assert result["SIMULATIONS"] == result["SCENARIO_TABLE"].featureCount() == 1 + 4 + 4 + 4 + 1
    assert sum(column(result["OUTPUT"], "candidate")) == 4
    assert "Worst combinations" in (tmp_path / "gra.html").read_text()
    again = run("gra", **settings)
    assert (again["SWMM_RUNS"], again["AUC"]) == (0, result["AUC"])


def candidates(result):
    rows = zip(column(result["OUTPUT"], "pipe_id"), column(result["OUTPUT"], "candidate"))
    return {name for name, chosen in rows if chosen}


def test_candidates_are_typed_else_selected(pipes, common):
    QgsProject.instance().addMapLayer(copy := pipes.materialize(QgsFeatureRequest()))
    copy.selectByExpression("pipe_id IN ('S2', 'S3')")
    settings = {**common, "ID_FIELD": "pipe_id", "SAMPLER": 3}
    try:
        assert candidates(run("gra", INPUT=copy, CANDIDATES=f"s4, {ODD_ID}", **settings)) == {"S4", ODD_ID}
        assert candidates(run("gra", INPUT=copy, **settings)) == {"S2", "S3"}
        only = QgsProcessingFeatureSourceDefinition(copy.id(), selectedFeaturesOnly=True)
        assert run("gra", INPUT=only, **settings)["SIMULATIONS"] == 4
    finally:
        QgsProject.instance().removeMapLayer(copy)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"CANDIDATES": "S2,nothing"}, "not conduits of the model: nothing"),
        ({"SAMPLER": 3}, "limit of 200,000"),
    ],
)
def test_bad_requests_are_refused_with_no_output(common, tmp_path, settings, message):
    with pytest.raises(QgsProcessingException, match=message):
        run("gra", OUTPUT=tmp_path / "out.gpkg", **common, **settings)
    assert not list(tmp_path.iterdir())


def processes_using(folder):
    """Those whose working folder lies in `folder`: the engine and its workers."""
    found = []
    for entry in Path("/proc").glob("[0-9]*"):
        try:
            found += [entry.name] if str((entry / "cwd").readlink()).startswith(str(folder)) else []
        except OSError:
            continue
    return found


@pytest.mark.skipif(not Path("/proc").is_dir(), reason="looks for processes in /proc")
def test_cancel_leaves_no_process_or_file_and_keeps_finished_runs(common, tmp_path, monkeypatch):
    scratch, log, seen = tmp_path / "scratch", Log(), []
    scratch.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))

    def cancel(percent):
        if percent > 15 and not seen:
            seen.extend(processes_using(scratch))
            log.cancel()

    log.progressChanged.connect(cancel)
    settings = {**common, "WORKERS": 2, "SHORTCUTS": False, "ZONES": 4, "SAMPLER": 3}
    with pytest.raises(QgsProcessingException, match="Cancelled"):
        run("gra", log, OUTPUT=tmp_path / "out.gpkg", **settings)
    deadline = time.monotonic() + 10
    while processes_using(scratch) and time.monotonic() < deadline:
        time.sleep(0.05)
    assert len(seen) >= 3 and not processes_using(scratch)
    assert not list(scratch.iterdir()) and not (tmp_path / "out.gpkg").exists()
    assert not [path for pid in seen for path in Path("/dev/shm").glob(f"*[-_]{pid}[-_]*")]
    resumed = run("gra", **{**settings, "WORKERS": 1})
    (tmp_path / "empty store").mkdir()
    afresh = run("gra", **{**settings, "WORKERS": 1, "STORE": tmp_path / "empty store"})
    assert 0 < resumed["SWMM_RUNS"] < afresh["SWMM_RUNS"] and resumed["AUC"] == afresh["AUC"]


def test_pumps_spills_and_a_second_model_reach_their_layers(tmp_path):
    cases = Path(__file__).parents[2] / "engine" / "resilience" / "cases"
    settings = {"START": 1, "END": 3, "WORKERS": 1, "STORE": tmp_path, "CRS": "EPSG:32639"}
    result = run("criticality", MODEL=cases / "pump.inp", RANK_BY=3, PUMP_RESULTS=MEMORY, **settings)
    assert column(result["OUTPUT"], "kind") == ["conduit"] * 3 + ["pump"]
    assert column(result["PUMP_RESULTS"], "crit_rank") == column(result["OUTPUT"], "crit_rank")[3:]
    (tmp_path / "no weir.inp").write_text((cases / "overflow.inp").read_text().replace("0.8 1.84", "9 1.84"))
    models = {"MODEL": tmp_path / "no weir.inp", "COMPARE": cases / "overflow.inp"}
    result = run("gra", CANDIDATES="C2", CURVE=MEMORY, **models, **settings)
    assert column(result["OUTPUT"], "blame")[1] == 1 and result["GAIN"] > 0
    assert column(result["CURVE"], "cmp_spill")[1] > 50 > column(result["CURVE"], "spill_m3")[1]

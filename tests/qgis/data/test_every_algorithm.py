"""Every algorithm gives the same result on messy tables, in a foreign locale, as on clean ones."""

import contextlib
import functools
import locale
import subprocess
from pathlib import Path

import pytest
from data_support import Copy
from messy_town import write_messy
from qgis.core import (
    QgsApplication,
    QgsFeatureRequest,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsProcessingModelOutput,
    QgsProcessingModelParameter,
    QgsProcessingParameterFeatureSource,
)
from qgis.PyQt.QtCore import QEventLoop, QLocale, QTimer
from support.qgis_app import Log, column, memory_layer, open_layer, run
from support.reports import without_own_script

FACTORS = {"INSTALLED_FIELD": "laid", "MATERIAL_FIELD": "material", "DIAMETER_FIELD": "diameter"}
SURVEY = {"ID_FIELD": "pipe_id", "OBS_ID_FIELD": "pipe_id", "CODE_FIELD": "code"}
LOG = {"ID_FIELD": "main_id", "BREAK_ID_FIELD": "main_id", "DATE_FIELD": "date", "LENGTH_FIELD": "length_m"}
TREE = {"EVENTS": "fault_tree", "OPINIONS": "opinions", "SCALE": "opinion_scale"}
MANHOLES = {"NODE_ID_FIELD": "node_id", "GROUND_FIELD": "ground", "INVERT_FIELD": "invert"}
# Each algorithm's layers, other parameters, and the result field to compare.
CASES = {
    "checkdata": ({"INPUT": "mains"}, {}, "check_code"),
    "inspections": ({"INPUT": "sewers", "OBSERVATIONS": "observations"}, SURVEY, "failed"),
    "proximity": ({"INPUT": "sewers", "NEAR": "schools"}, {"NAME": "a", "DISTANCES": "50.5,100,150"}, "a_m"),
    "roadgrade": ({"INPUT": "sewers", "ROADS": "roads"}, {"CLASS_FIELD": "class", "NAME": "a"}, "a_h"),
    "attributegrade": (
        {"INPUT": "sewers"},
        {"FIELD": "diameter", "BREAKS": "210,310,500", "NAME": "a"},
        "a_l",
    ),
    "ahp": ({"MATRIX": "matrix"}, {}, "weight"),
    "cof": ({"INPUT": "scored", "WEIGHTS": "weights"}, {}, "cof"),
    "risk": ({"INPUT": "scored"}, {"POF_FIELD": "p", "COF_FIELD": "c"}, "risk"),
    "renewalplan": (
        {"INPUT": "scored"},
        {"RISK_FIELD": "p", "COST_FIELD": "cost", "BUDGET": 2500.5, "YEARS": 2},
        "plan_year",
    ),
    "sewerrisk": (
        {"INPUT": "sewers", "OBSERVATIONS": "observations", "PARKS": "parks"},
        {**SURVEY, **FACTORS, "DEPTH_FIELD": "depth", "DRAWS": 20},
        "risk",
    ),
    "condition": (
        {"INPUT": "sewers"},
        {**FACTORS, "GRADE_FIELD": "grade", "INSPECTED_FIELD": "inspected", "LINED_FIELD": "lined"},
        "pof_now",
    ),
    "faulttree": (TREE, {}, "fim"),
    "assetfaulttree": ({"INPUT": "plants", **TREE}, {}, "ft_fuzzy"),
    "linkbreaks": (
        {"INPUT": "breaks", "PIPES": "mains"},
        {"ID_FIELD": "main_id", "BREAK_ID_FIELD": "main_id"},
        "pipe_id",
    ),
    "breakrate": (
        {"INPUT": "mains", "BREAKS": "breaks"},
        {**LOG, "INSTALLED_FIELD": "laid", "FACTORS": ["material", "diameter", "pressure"], "METHOD": 2},
        "rate",
    ),
    "timing": ({"INPUT": "mains", "BREAKS": "breaks"}, {**LOG, **FACTORS}, "renew_year"),
    "shutoff": (
        {"INPUT": "mains", "VALVES": "valves", "SOURCES": "sources", "CUSTOMERS": "customers"},
        {"TYPE_FIELD": "function", "CLOSED_FIELD": "closed", "WEIGHT_FIELD": "people"},
        "customers",
    ),
    "actions": ({"INPUT": "graded"}, {"LENGTH_FIELD": "length", "YEAR": 2026}, "act_cost"),
}
SMALL_TABLES = {
    "graded": {
        **{"length": [40.5, 62.25, 18.5], "diameter": [300, 450, 250], "cof": [0.75, 0.5, 0.25]},
        **{"pof": [0.875, 0.5, 0.125], "pof_now": [0.875, 0.5, 0.125]},
    },
    "matrix": {"criterion": ["a", "b", "c"], "a": [1, None, None], "b": [0.25, 1, None], "c": [2.5, 7, 1]},
    "weights": {"criterion": ["a", "b"], "weight": [0.625, 0.375]},
    "scored": {
        **{"p": [0.5, 0.125, 0.75], "c": [0.25, 1.0, 0.5], "cost": [1200.0, 2400.5, 1250.0]},
        **{"a_h": [2.5, 10, 0], "a_m": [7.5, 0, 1.125], "a_l": [0, 0, 8.875], "a_n": [0, 0, 0]},
        **{"b_h": [0, 0, 10], "b_m": [10, 0, 0], "b_l": [0, 5.5, 0], "b_n": [0, 4.5, 0]},
    },
}


@pytest.fixture(scope="module")
def tables(tmp_path_factory):
    """`tables(layers, messy)` gives the parameters for the named layers."""
    folder = tmp_path_factory.mktemp("messy")
    town = run("sampledata", PIPES=1000, OUTPUT=folder)["TOWN"]  # Enough breaks for timing's fit.

    def source(name, messy):
        clean = memory_layer(SMALL_TABLES[name]) if name in SMALL_TABLES else f"{town}|layername={name}"
        return write_messy(clean, folder / f"{name}.csv") if messy else clean

    return lambda layers, messy: {parameter: source(name, messy) for parameter, name in layers.items()}


@pytest.fixture(scope="module")
def abroad(tmp_path_factory):
    """`with abroad("de_DE")` sets that locale for Qt and, where it is installed, for C and the engine."""
    folder, installed = tmp_path_factory.mktemp("locales"), Path("/usr/share/i18n/locales/de_DE").exists()
    for name in ("de_DE", "fa_IR") if installed else ():
        subprocess.run(["localedef", "-i", name, "-f", "UTF-8", folder / f"{name}.UTF-8"], check=True)

    @contextlib.contextmanager
    def use(name):
        before = locale.setlocale(locale.LC_ALL), QLocale()
        with pytest.MonkeyPatch.context() as patch:
            patch.setenv("LOCPATH", str(folder))
            patch.setenv("LC_ALL", f"{name}.UTF-8" if installed else "C.UTF-8")
            locale.setlocale(locale.LC_ALL, "")
            QLocale.setDefault(QLocale(name))
            try:
                yield
            finally:
                patch.undo()
                locale.setlocale(locale.LC_ALL, before[0])
                QLocale.setDefault(before[1])

    return use


@pytest.mark.parametrize("algorithm", CASES)
def test_messy_tables_abroad_give_the_clean_result(algorithm, tables, abroad, tmp_path):
    layers, options, field = CASES[algorithm]
    expected = column(run(algorithm, **tables(layers, False), **options)["OUTPUT"], field)
    messy = tables(layers, True)
    with abroad("de_DE" if list(CASES).index(algorithm) % 2 else "fa_IR"):
        output = run(algorithm, **messy, **options, OUTPUT=tmp_path / "out.shp")["OUTPUT"]
    assert column(output, field) == [
        pytest.approx(cell) if type(cell) is float else cell for cell in expected
    ]
    assert algorithm == "checkdata" or len(set(expected)) > 1


def build_model(layers, path):
    fields = {"ID_FIELD": "pipe_id", "DIAMETER_FIELD": "diameter", "PEOPLE_FIELD": "people"}
    run("buildswmm", **layers, **fields, **MANHOLES, MODEL=path)
    return path


@pytest.mark.parametrize("name", ["de_DE", "fa_IR"])
def test_a_swmm_model_is_built_alike_from_messy_tables(tables, abroad, tmp_path, name):
    layers = {"INPUT": "sewers", "MANHOLES": "manholes", "POPULATION": "population"}
    clean, messy = build_model(tables(layers, False), tmp_path / "clean.inp"), tables(layers, True)
    with abroad(name):
        assert build_model(messy, tmp_path / "messy.inp").read_text() == clean.read_text()


def test_odd_ids_survive_swmm_and_stay_text(abroad, tmp_path):
    ids, x, y = ["a b;c", "<script>", '=1+1 "چدن"'], 500_000, 4_000_000
    lines = [f"LineString ({x + 50 * n} {y}, {x + 50 * n + 50} {y})" for n in range(3)]
    levels = {
        "node_id": ["n 1", "n;2", "n3", "[out]"],
        "ground": [13.0] * 4,
        "invert": [11.0, 10.5, 10.0, 9.5],
    }
    district = f"Polygon (({x} {y - 50}, {x + 150} {y - 50}, {x + 150} {y + 50}, {x} {y + 50}, {x} {y - 50}))"
    layers = {
        "INPUT": memory_layer({"pipe_id": ids, "diameter": [200] * 3}, lines),
        "MANHOLES": memory_layer(levels, [f"Point ({x + 50 * n} {y})" for n in range(4)], "Point"),
        "POPULATION": memory_layer({"people": [3000]}, [district], "Polygon"),
    }
    model = build_model(layers, tmp_path / "odd.inp")
    assert column(run("swmmlayers", MODEL=model)["OUTPUT"], "swmm_id") == ids
    options = {"MODEL": model, "INPUT": layers["INPUT"], "ID_FIELD": "pipe_id", "WORKERS": 1}
    floods = column(
        run("criticality", **options, STORE=tmp_path, REPORT=tmp_path / "r.html")["OUTPUT"], "flood_m3"
    )
    report = (tmp_path / "r.html").read_text("utf-8")
    assert all(floods) and "&lt;script&gt;" in report and "<script" not in without_own_script(report)
    (tmp_path / "abroad").mkdir()
    with abroad("de_DE"):
        assert (
            column(run("criticality", **options, STORE=tmp_path / "abroad")["OUTPUT"], "flood_m3") == floods
        )


@pytest.mark.parametrize("algorithm", ["pof", "breakrate"])
def test_saved_models_apply_to_messy_tables_and_refuse_damage(tables, tmp_path, algorithm):
    model, apply = tmp_path / "model.json", f"apply{algorithm}"
    if algorithm == "pof":
        pipes = run("inspections", **tables(CASES["inspections"][0], False), **SURVEY)["OUTPUT"]
        run("pof", INPUT=pipes, **FACTORS, FAILED_FIELD="failed", MODEL=model)
    else:
        run(algorithm, **tables(CASES[algorithm][0], False), **CASES[algorithm][1], MODEL=model)
    layer = {"INPUT": "sewers" if algorithm == "pof" else "mains"}
    clean, messy = (
        column(run(apply, **tables(layer, form), MODEL=model)["OUTPUT"], "pof") for form in (0, 1)
    )
    assert messy == pytest.approx(clean) and len(set(clean)) > 1
    text = model.read_text("utf-8")
    for changed, cause in (
        (text[:-40], "is damaged"),
        (text.replace('"version": ', '"version": 9', 1), "newer Qanat"),
    ):
        model.write_text(changed, "utf-8")
        with pytest.raises(QgsProcessingException, match=cause):
            run(apply, **tables(layer, False), MODEL=model)


def test_a_chain_through_shapefiles_keeps_its_fields_apart(tmp_path):
    sizes = {"diameter_h_old": [1.0, 2.0], "size": [150, 900], "deep": [6.0, 1.0]}
    lines = ["LineString (500000 4000000, 500050 4000000)"] * 2
    results = []
    for suffix in ("gpkg", "shp"):
        layer = memory_layer(sizes, lines)
        for step, (field, name, breaks) in enumerate(
            [("size", "diameter", "200,400,800"), ("deep", "depth", "2,3,5")] * 2
        ):
            output = tmp_path / f"{step}.{suffix}"
            layer = run("attributegrade", INPUT=layer, FIELD=field, NAME=name, BREAKS=breaks, OUTPUT=output)[
                "OUTPUT"
            ]
        cells = Copy().go(INPUT=layer).source.columns(None)
        results.append([values for name, values in cells.items() if name != "fid"])
    assert results[0] == results[1] and cells["diameter_h"] == [0, 10] and cells["depth_h"] == [10, 0]


def test_steps_pass_their_layers_on_in_the_modeler(town, tmp_path):
    model, source = QgsProcessingModelAlgorithm(), QgsProcessingModelChildParameterSource
    model.addModelParameter(
        QgsProcessingParameterFeatureSource("PIPES"), QgsProcessingModelParameter("PIPES")
    )
    steps = {
        "qanat:checkdata": {},
        "native:extractbyexpression": {"EXPRESSION": "diameter > 200"},
        "qanat:attributegrade": {"FIELD": "depth", "NAME": "depth", "BREAKS": "2,3,4"},
    }
    feed = source.fromModelParameter("PIPES")
    for name, options in steps.items():
        child = QgsProcessingModelChildAlgorithm(name)
        child.setChildId(name.split(":")[1])
        child.addParameterSources("INPUT", [feed])
        for parameter, value in options.items():
            child.addParameterSources(parameter, [source.fromStaticValue(value)])
        if name == "qanat:attributegrade":
            output = QgsProcessingModelOutput("graded")
            output.setChildOutputName("OUTPUT")
            child.setModelOutputs({"graded": output})
        feed = source.fromChildOutput(model.addChildAlgorithm(child), "OUTPUT")
    model.updateDestinationParameters()
    import processing

    (result,) = (definition.name() for definition in model.destinationParameterDefinitions())
    graded = processing.run(model, {"PIPES": town("sewers"), result: str(tmp_path / "graded.gpkg")})[result]
    assert column(graded, "pipe_id") == [
        f["pipe_id"] for f in open_layer(town("sewers")).getFeatures("diameter > 200")
    ]
    assert {"check_lvl", "depth_h"} <= set(open_layer(graded).fields().names())


@pytest.mark.parametrize("algorithm", CASES)
def test_an_empty_selection_gives_an_empty_result_or_a_clear_refusal(algorithm, tables):
    layers, options, field = CASES[algorithm]
    parameters, first = tables(layers, False), next(iter(layers))
    parameters[first] = open_layer(parameters[first]).materialize(QgsFeatureRequest().setLimit(0))
    try:
        assert column(run(algorithm, **parameters, **options)["OUTPUT"], field) == []
    except QgsProcessingException as refusal:
        assert "unexpectedly" not in str(refusal) and "Traceback" not in str(refusal)


def test_two_analyses_run_at_once_in_the_background(tables, tmp_path):
    names, results, running, loop = ["proximity", "inspections"], {}, [], QEventLoop()

    def finished(name, succeeded, outputs):
        results[name] = succeeded and outputs["OUTPUT"]
        if len(results) == len(names):
            loop.quit()

    for name in names:
        layers, options, _ = CASES[name]
        output = f"ogr:dbname='{tmp_path / 'both.gpkg'}' table=\"{name}\" (geom)"
        algorithm = QgsApplication.processingRegistry().algorithmById(f"qanat:{name}")
        context, log = QgsProcessingContext(), Log()
        parameters = {**tables(layers, False), **options, "OUTPUT": output}
        task = QgsProcessingAlgRunnerTask(algorithm, parameters, context, log)
        task.executed.connect(functools.partial(finished, name))
        running.append((task, context, log))
        QgsApplication.taskManager().addTask(task)
    QTimer.singleShot(120_000, loop.quit)
    loop.exec()
    assert all(results.values()), [log.textLog() for _, _, log in running]
    for name in names:
        layers, options, field = CASES[name]
        alone = run(name, **tables(layers, False), **options)["OUTPUT"]
        assert column(results[name], field) == column(alone, field)


def test_every_algorithm_that_reads_a_table_is_tried_here():
    algorithms = QgsApplication.processingRegistry().providerById("qanat").algorithms()
    readers = {a.name() for a in algorithms if any(p.type() == "source" for p in a.parameterDefinitions())}
    # gra matches its pipes with the code of criticality. importcctv and outage read files of their own.
    assert readers - set(CASES) == {
        "pof",
        "applypof",
        "applybreakrate",
        "strategy",
        "buildswmm",
        "criticality",
        "gra",
        "importcctv",
        "outage",
    }

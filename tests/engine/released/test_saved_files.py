"""Files that release f03c844 saved still open whole. The expected numbers are that release's own."""

import json
import shutil
import sqlite3
from contextlib import closing

import geopandas as gpd
import pytest
from support.checkout import ROOT

from qanat_engine import api
from qanat_engine.feedback import Feedback
from qanat_engine.running.store import RunStore

SAVED = ROOT / "tests" / "support" / "saved_by_f03c844"
EXPECTED = json.loads((SAVED / "results.json").read_text())


def test_the_probability_model():
    sewers = gpd.read_file(SAVED / "town.gpkg", layer="sewers")
    frame = api.applypof(sewers, model=SAVED / "pof.json", year=2026).frame
    assert frame.pof.tolist() == pytest.approx(EXPECTED["pof.json"], rel=1e-6)


def test_the_break_rate_model():
    frame = api.applybreakrate(
        gpd.read_file(SAVED / "town.gpkg", layer="mains"), model=SAVED / "breaks.json"
    ).frame
    assert frame.rate.tolist() == pytest.approx(EXPECTED["breaks.json"], rel=1e-6)


def test_the_exported_fault_tree():
    values = api.faulttree(tree=SAVED / "tree.xml", draws=100).values
    assert [values["PROBABILITY"], values["FUZZY_PROBABILITY"]] == pytest.approx(
        EXPECTED["tree.xml"], rel=1e-6
    )


def test_the_built_swmm_model():
    outcome = api.swmmlayers(SAVED / "town.inp", crs="EPSG:32639")
    assert len(outcome.frame) == EXPECTED["town.inp"][0] - 1  # It counted a header too.
    assert outcome.frame.is_valid.all() and not outcome.warnings


def test_the_store_of_runs(tmp_path):
    path, feedback = shutil.copy(SAVED / "runs-saved.sqlite", tmp_path), Feedback()
    with closing(sqlite3.connect(path)) as database:
        runs = dict(database.execute("SELECT key, value FROM runs"))
    with closing(RunStore(tmp_path, "saved", feedback)) as store:
        assert len(runs) >= 4 and {key: store.get(key) for key in runs} == runs
    assert not feedback.warnings

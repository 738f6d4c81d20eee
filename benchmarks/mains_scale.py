"""`breakrate` on a city, and the steps after it: scripts/python engine benchmarks/mains_scale.py [sewers]

With `sewers`, it times `strategy` on as many sewers instead: a town's, graded and then repeated.
"""

from __future__ import annotations

import sqlite3
import sys
import tempfile
from contextlib import closing

from measure import child_seconds, run_qgis_process

PIPES, MAINS_PER_SEWER = 200_000, 1.39
_REPEATS = 100
BUDGET_SHARES = (0.0025, 0.005, 0.01, 0.015, 0.02)


def timed(algorithm: str, folder: str, **parameters: object) -> float:
    outputs = {"OUTPUT": f"{folder}/{algorithm}.gpkg", "REPORT": f"{folder}/{algorithm}.html"}
    before = child_seconds()
    seconds, megabytes = run_qgis_process(algorithm, **parameters, **outputs)
    used = child_seconds() - before
    print(
        f"{algorithm}: {seconds:.1f} s, {used:.1f} s of processor, {megabytes:.0f} MB with QGIS", flush=True
    )
    return used


def strategy(folder: str, layer: str, forecast: str, source: str = "town") -> float:
    with closing(sqlite3.connect(f"{folder}/{source}.gpkg")) as town:
        count, value = town.execute(f"SELECT count(*), sum(cost) FROM {layer}").fetchone()
    print(f"{count:,} {layer}")
    return timed(
        "strategy",
        folder,
        INPUT=f"{folder}/{forecast}.gpkg",
        MODEL=f"{folder}/model.json",
        COST_FIELD="cost",
        BUDGETS=",".join(str(round(value * share)) for share in BUDGET_SHARES),
        YEARS=50,
    )


def forecast_city(folder: str) -> float:
    run_qgis_process("sampledata", PIPES=round(PIPES / MAINS_PER_SEWER), OUTPUT=folder)
    town, model = f"{folder}/town.gpkg|layername=", f"{folder}/model.json"
    return timed(
        "breakrate",
        folder,
        INPUT=town + "mains",
        ID_FIELD="main_id",
        INSTALLED_FIELD="laid",
        FACTORS=["diameter", "material", "pressure", "depth"],
        BREAKS=town + "breaks",
        BREAK_ID_FIELD="main_id",
        DATE_FIELD="date",
        MODEL=model,
    )


def mains(folder: str) -> None:
    forecast, model = forecast_city(folder), f"{folder}/model.json"
    print(f"strategy takes {strategy(folder, 'mains', 'breakrate') / forecast:.2f} of breakrate's time")
    timed("timing", folder, INPUT=f"{folder}/breakrate.gpkg", MODEL=model)


def sewers(folder: str) -> None:
    import geopandas

    from qanat_engine import api

    api.sampledata(pipes=PIPES // _REPEATS, output=folder)
    graded = api.condition(
        geopandas.read_file(f"{folder}/town.gpkg", layer="sewers"),
        grade_field="grade",
        inspected_field="inspected",
        installed_field="laid",
        factors=["material", "diameter", "depth"],
        model=f"{folder}/model.json",
    ).frame
    city = graded.loc[graded.index.repeat(_REPEATS)].reset_index(drop=True)
    city.to_file(f"{folder}/condition.gpkg", layer="sewers")
    strategy(folder, "sewers", "condition", "condition")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        (sewers if "sewers" in sys.argv[1:] else mains)(scratch)

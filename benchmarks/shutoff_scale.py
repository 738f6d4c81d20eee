"""`shutoff` on generated towns of two sizes: scripts/python engine benchmarks/shutoff_scale.py [engine]

With `engine`, the job is timed without QGIS, whose start would flatter the ratio.
"""

from __future__ import annotations

import sys
import tempfile
from pathlib import Path

import geopandas
import numpy as np
from measure import best_seconds, child_seconds, run_qgis_process

from qanat_engine.feedback import Feedback
from qanat_engine.reading.table import Table
from qanat_engine.results import ResultTable
from qanat_engine.supply.requests import ShutOff
from qanat_engine.town import layout, mains, supply

SIZES, MAINS_PER_JUNCTION = (20_000, 200_000), 1.39
LAYERS = {"input": "mains", "valves": "valves", "sources": "sources", "customers": "customers"}
FIELDS = {"type_field": "function", "closed_field": "closed", "weight_field": "people"}


def town_layers(size: int) -> dict[str, ResultTable]:
    rng = np.random.default_rng(1)
    town = layout.lay_out(round(size / MAINS_PER_JUNCTION), rng)
    for part in (mains, supply):
        town.layers.update(part.layers(town, rng))
    return {parameter: town.layers[name] for parameter, name in LAYERS.items()}


def in_engine(layers: dict[str, ResultTable]) -> float:
    def work() -> None:
        tables = {name: Table(name, t.columns, geometries=t.geometries) for name, t in layers.items()}
        ShutOff(**tables, **FIELDS).run(Feedback())  # type: ignore[arg-type]

    return best_seconds(work, 1)


def in_qgis(layers: dict[str, ResultTable]) -> float:
    with tempfile.TemporaryDirectory() as folder:
        paths = {name.upper(): Path(folder, f"{name}.gpkg") for name in layers}
        for path, table in zip(paths.values(), layers.values()):
            geopandas.GeoDataFrame(table.columns, geometry=table.geometries, crs=layout.CRS).to_file(path)
        paths |= {
            name: Path(folder, f"{name}.gpkg") for name in ("OUTPUT", "SEGMENTS", "RANKED_VALVES", "PROBLEMS")
        }
        fields = {name.upper(): field for name, field in FIELDS.items()}
        before = child_seconds()
        seconds, megabytes = run_qgis_process(
            "shutoff", **paths, **fields, REPORT=Path(folder, "report.html")
        )
    print(f"{megabytes:.0f} MB and {child_seconds() - before:.1f} processor seconds in QGIS and the engine")
    return seconds


if __name__ == "__main__":
    times = []
    for size in SIZES:
        layers = town_layers(size)
        times.append((in_engine if "engine" in sys.argv else in_qgis)(layers))
        counts = ", ".join(f"{len(table.geometries):,} {LAYERS[name]}" for name, table in layers.items())
        print(f"{counts}: {times[-1]:.1f} s", flush=True)
    print(f"The larger takes {times[1] / times[0]:.1f} times as long")

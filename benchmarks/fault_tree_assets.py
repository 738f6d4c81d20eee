"""`qanat:assetfaulttree` through qgis_process on one asset and on many.

scripts/python engine benchmarks/fault_tree_assets.py
"""

from __future__ import annotations

import json
import resource
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from measure import run_qgis_process

from qanat_engine.fault_tree import example
from qanat_engine.results import column_values
from qanat_engine.town.plants import plants, stations

MANY = 10_000
STATIONS = "pump stations, with their hours out"


def write_points(path: Path, columns: Mapping[str, Any], count: int | None = None) -> Path:
    rows = list(zip(*(column_values(column).tolist() for column in columns.values()), strict=True))[:count]
    features = [
        {
            "type": "Feature",
            "geometry": {"type": "Point", "coordinates": [51 + index / 1e5, 35]},
            "properties": {name: cell for name, cell in zip(columns, row, strict=True) if cell == cell},
        }
        for index, row in enumerate(rows)
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}), encoding="utf-8")
    return path


def cost(**parameters: object) -> tuple[float, float]:
    """The CPU seconds and peak MB of one run."""
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    _, peak = run_qgis_process("assetfaulttree", **parameters)
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before, peak


def main(folder: Path) -> None:
    rng = np.random.default_rng(1)
    tables = {
        "EVENTS": example.example_tree(),
        "OPINIONS": example.example_opinions(rng),
        "STATION": example.station_tree(),
    }
    inputs = {
        name: write_points(
            folder / f"{name}.geojson", {field: table.raw(field) for field in table.field_names}
        )
        for name, table in tables.items()
    }
    station = {"EVENTS": inputs.pop("STATION")}
    usual = example.usual_levels()
    layers: dict[str, Mapping[str, Any]] = {
        "the town's 11 fields": plants(np.zeros((MANY, 2)), rng.integers(1950, 2020, MANY), rng).columns,
        "33 fields of numbers": {name: rng.random(MANY) / 3 for name in usual},
        "33 fields of words": {name: example.words_near(rng.uniform(0, 2, MANY), rng) for name in usual},
        STATIONS: stations(np.zeros((MANY, 2)), rng).columns,
    }
    for title, columns in layers.items():
        tree, many = (station, MANY // 10) if title == STATIONS else (inputs, MANY)
        best = {}
        for count in (1, many):
            assets = write_points(folder / f"assets{count}.geojson", columns, count)
            best[count] = min(cost(INPUT=assets, OUTPUT=folder / "result.gpkg", **tree) for _ in range(2))
        (one, _), (all_of_them, peak) = best[1], best[many]
        print(f"{title}: 1 asset {one:.2f} s, {many:,} assets {all_of_them:.2f} s", end=" ")
        print(f"({peak:.0f} MB), ratio {all_of_them / one:.2f}", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))

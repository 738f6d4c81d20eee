"""The job behind `qanat:sampledata`."""

from __future__ import annotations

import importlib
import zlib
from typing import Any

import numpy as np

from qanat_engine.feedback import Feedback
from qanat_engine.results import Result, ResultTable
from qanat_engine.town import layout
from qanat_engine.town.requests import SampleData
from qanat_engine.translation import tr

# Modules of `town`, in order: a part may read the layers of those before it.
PARTS = (
    "sewers",
    "inspections",
    "exchange",
    "surroundings",
    "plants",
    "mains",
    "supply",
    "swmm",
)


def generate(pipes: int, seed: int, feedback: Feedback | None = None) -> dict[str, Any]:
    """Every layer and file of a town with this many sewers, by name."""
    town = layout.lay_out(pipes + 1, np.random.default_rng(seed))
    for done, part in enumerate(PARTS):
        (feedback or Feedback()).progress(done / len(PARTS), tr("Generating the town"))
        # Each part has its own random stream, so adding one leaves the others as they were.
        rng = np.random.default_rng([seed, zlib.crc32(part.encode())])
        town.layers.update(importlib.import_module(f"qanat_engine.town.{part}").layers(town, rng))
    return town.layers


def run(request: SampleData, feedback: Feedback) -> Result:
    parts = generate(request.pipes, request.seed, feedback)
    tables = {name: part for name, part in parts.items() if isinstance(part, ResultTable)}
    geometry = {
        name: next((shape.geom_type for shape in table.geometries if shape is not None), "Polygon")
        for name, table in tables.items()
        if table.geometries is not None
    }
    texts: dict[str, str | bytes] = {name: part for name, part in parts.items() if isinstance(part, str)}
    return Result(tables=tables, values={"crs": layout.CRS, "geometry": geometry}, files=texts)

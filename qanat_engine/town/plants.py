"""The town's treatment plants and pump stations, with their fault trees, generated opinions and scale."""

from __future__ import annotations

import numpy as np
import shapely

from qanat_engine.fault_tree import example
from qanat_engine.fault_tree.tables.scale import shipped_table
from qanat_engine.reading.table import Table
from qanat_engine.results import ResultTable
from qanat_engine.town.layout import Town
from qanat_engine.translation import translated

JUNCTIONS_PER_PLANT = 250
FEWEST_PLANTS = 8


def layers(town: Town, rng: np.random.Generator) -> dict[str, ResultTable | str]:
    count = min(len(town.xy), max(FEWEST_PLANTS, len(town.xy) // JUNCTIONS_PER_PLANT))
    sites = np.sort(rng.choice(len(town.xy), count, replace=False))
    tables: dict[str, ResultTable | str] = {
        "plants": plants(town.xy[sites] + (14.0, 18.0), town.built[sites], rng),
        "fault_tree": _copy(example.example_tree()),
        "opinions": _copy(example.example_opinions(rng)),
        "opinion_scale": _copy(shipped_table("scale")),
    }
    sites = np.sort(rng.choice(len(town.xy), min(len(town.xy), 2 * count), replace=False))
    tables["stations"] = stations(town.xy[sites] - (14.0, 18.0), rng)
    tables["station_tree"] = _copy(example.station_tree())
    return tables


def plants(xy: np.ndarray, built: np.ndarray, rng: np.random.Generator) -> ResultTable:
    """Plants with their own values for some events: numbers, words, a switch and a few gaps."""
    count, usual = len(xy), example.usual_levels()
    wear = np.clip((2010 - built) / 50, 0, 1)
    columns = {"plant_id": [f"WTP-{number:03}" for number in range(1, count + 1)], "built": built}
    for name in ("pump_1", "pump_2", "pump_3", "main_burst", "grid"):
        chance = np.minimum((0.05 + 0.2 * wear) * rng.lognormal(0, 0.5, count), 0.9).round(3)
        columns[name] = np.where(rng.random(count) < 0.1, np.nan, chance)
    for name in ("res_small", "operator", "upkeep", "nozzles", "cl_spare"):
        columns[name] = example.words_near(usual[name] - 0.5 + wear + rng.normal(0, 0.5, count), rng)
    columns["no_genset"] = (rng.random(count) < 0.2).astype(int)
    return ResultTable(columns, shapely.points(xy))


def stations(xy: np.ndarray, rng: np.random.Generator) -> ResultTable:
    """Pump stations that differ in age, in how they are looked after and in their power, with a few gaps."""
    count = len(xy)
    repair = rng.choice([1.0, 2.0, 3.0, 7.0], count)
    columns = {
        "name": [f"PS-{number:03}" for number in range(1, count + 1)],
        "duty_age_years": rng.integers(1, 20, count),
        "duty_repair_days": np.where(rng.random(count) < 0.15, np.nan, repair),
        "standby_test_days": rng.choice([7, 30, 91, 182], count),
        "grid_rate_year": rng.lognormal(np.log(2), 0.5, count).round(1),
        "no_genset": (rng.random(count) < 0.3).astype(int),
    }
    return ResultTable(columns, shapely.points(xy))


def _copy(table: Table) -> ResultTable:
    columns = {name: table.raw(name) for name in table.field_names}
    if "label" in columns:
        columns["label"] = list(map(translated, columns["label"]))
    return ResultTable(columns)

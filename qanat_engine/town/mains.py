"""The town's water mains, and a break log drawn from a known law."""

from __future__ import annotations

import numpy as np
import shapely

from qanat_engine.results import ResultTable
from qanat_engine.town.layout import LAST_YEAR, Town, waves

FIRST_YEAR = LAST_YEAR - 19
# Per material: breaks per km and year of a new 150 mm main at 45 m of head, and their rise per year of age.
MATERIALS = {
    "cast iron": (0.03, 0.017),
    "asbestos cement": (0.03, 0.02),
    "ductile iron": (0.02, 0.012),
    "PE": (0.05, 0.014),
}
_OFFSET_M = np.array([3.0, 3.0])
_DIAMETERS_BY_ROAD = np.array([[250, 300, 300], [150, 200, 200], [100, 150, 150], [80, 100, 100]])


def layers(town: Town, rng: np.random.Generator) -> dict[str, ResultTable | str]:
    mains = _mains(town, rng)
    return {"mains": mains, "breaks": _breaks(mains, rng)}


def _mains(town: Town, rng: np.random.Generator) -> ResultTable:
    links, count = town.links, len(town.links)
    streets = town.streets()
    street_count = streets.max() + 1
    built = np.bincount(streets, town.built[links].max(axis=1)) / np.bincount(streets)
    relaid = rng.random(street_count) < 0.08
    laid = np.where(relaid, rng.uniform(built, LAST_YEAR), built).astype(int)
    era = np.searchsorted([1978, 1990, 2003], laid + rng.normal(0, 3, street_count))
    diameters = _DIAMETERS_BY_ROAD[town.road_class, rng.integers(3, size=street_count)[streets]]
    height = town.ground[links].mean(axis=1)
    lengths = town.lengths(links).round(1)
    columns = {
        "main_id": np.array([f"W{number}" for number in range(1, count + 1)], dtype=object),
        "street": town.street_names(),
        "material": np.array(list(MATERIALS), dtype=object)[era[streets]],
        "diameter": diameters,
        "laid": laid[streets],
        "length_m": lengths,
        # Pressure zones start afresh with every 40 m of height.
        "pressure": (28 + (height.max() - height) % 40 + rng.normal(0, 2, count)).round(),
        "depth": rng.uniform(0.9, 1.7, count).round(1),
        "cost": (lengths * (150 + 1.1 * diameters) * np.where(town.road_class < 2, 1.4, 1)).round(-1),
    }
    return ResultTable(columns, shapely.linestrings(town.xy[links] + _OFFSET_M))


def _breaks(mains: ResultTable, rng: np.random.Generator) -> ResultTable:
    """Age, material, diameter, pressure, hidden soil and each main's own luck matter. Depth does not."""
    columns, years = mains.columns, np.arange(FIRST_YEAR, LAST_YEAR + 1)
    base, ageing = np.array([MATERIALS[name] for name in columns["material"]]).T
    soil = np.exp(0.4 * waves(shapely.get_coordinates(shapely.centroid(mains.geometries)), 350, rng))
    rates = (150 / columns["diameter"]) ** 0.8 * np.exp(0.02 * (columns["pressure"] - 45))
    yearly = rates * soil * rng.gamma(2.0, 0.5, len(base)) * columns["length_m"] / 1000
    ages = years - columns["laid"][:, None]
    expected = (
        (ages > 0)
        * yearly[:, None]
        * (base[:, None] + ageing[:, None] * ages)
        * rng.lognormal(0, 0.06, len(years))
    )
    rows, year = np.divmod(
        np.repeat(np.arange(expected.size), rng.poisson(expected.clip(0, 0.5)).ravel()), len(years)
    )
    count = len(rows)
    days = np.where(rng.random(count) < 0.3, rng.normal(20, 25, count), rng.uniform(0, 365, count)) % 365
    dates = (years[year] - 1970).astype("datetime64[Y]") + days.astype("timedelta64[D]")
    order = np.argsort(dates, kind="stable")
    rows, dates = rows[order], dates[order]
    on_main = shapely.line_interpolate_point(mains.geometries[rows], rng.random(count), normalized=True)
    # As in real logs, points are a little off, and crews do not always note the main or its material.
    log = {
        "break_id": np.arange(1, count + 1),
        "date": dates.astype(str).astype(object),
        "main_id": np.where(rng.random(count) < 0.1, None, columns["main_id"][rows]),
        "material": np.where(rng.random(count) < 0.2, None, columns["material"][rows]),
        "diameter": columns["diameter"][rows],
    }
    return ResultTable(
        log, shapely.points((shapely.get_coordinates(on_main) + rng.normal(0, 2, (count, 2))).round(2))
    )

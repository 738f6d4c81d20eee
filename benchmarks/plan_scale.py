"""The plan and actions for a city, beside `breakrate`: scripts/python engine benchmarks/plan_scale.py"""

from __future__ import annotations

import sqlite3
import tempfile
from contextlib import closing

from mains_scale import forecast_city, timed

YEARS, SETUP_COST = 10, 10_000


def main(folder: str) -> None:
    forecast = forecast_city(folder)
    with closing(sqlite3.connect(f"{folder}/town.gpkg")) as town:
        (value,) = town.execute("SELECT sum(cost) FROM mains").fetchone()
    rates = f"{folder}/breakrate.gpkg"
    seconds = timed(
        "renewalplan",
        folder,
        INPUT=rates,
        RISK_FIELD="exp_breaks",
        COST_FIELD="cost",
        BUDGET=value / 100,
        YEARS=YEARS,
        MIN_LENGTH=100,
        SETUP_COST=SETUP_COST,
        WORK_LIST=f"{folder}/plan.xlsx",
    )
    print(f"renewalplan takes {seconds / forecast:.2f} of breakrate's time")
    print(f"actions takes {timed('actions', folder, INPUT=rates) / forecast:.2f} of breakrate's time")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(scratch)

"""Every method's back-test on Kitchener's mains: scripts/python engine benchmarks/mains_kitchener.py

Each period is trained on the breaks from 1997 up to it, and judged on its five years.
"""

from __future__ import annotations

import sqlite3
from typing import Any

import numpy as np
import pandas as pd
import shapely
from support.real_data import real_data

from qanat_engine.feedback import Feedback
from qanat_engine.mains.jobs.breakrate import breakrate
from qanat_engine.mains.scoring import capture
from qanat_engine.reading.table import Table

PERIODS = (2009, 2014, 2019)
SHARES = (0.05, 0.1, 0.2)
METHODS = ("best", "regression", "boosting", "neural")
# Only what was known at laying. Today's condition score and criticality would leak later breaks.
FIELDS = {
    "id": "WATMAINID",
    "length": "Shape__Length",
    "installed": "INSTALLATION_DATE",
    "factors": ["PIPE_SIZE", "MATERIAL"],
}


def load() -> tuple[pd.DataFrame, pd.DataFrame]:
    mains, log = (pd.read_csv(real_data(f"kitchener/{name}.csv")) for name in ("mains", "breaks"))
    log = log[
        (log["Type of Asset Broken"] == "MAIN") & (log["Current status of the break"] == "REPAIR COMPLETED")
    ]
    mains["laid"] = pd.to_datetime(mains["INSTALLATION_DATE"], format="mixed")
    log = log.assign(when=pd.to_datetime(log["Incident date"], format="mixed"))
    with sqlite3.connect(f"{real_data('kitchener/city.gpkg').as_uri()}?immutable=1", uri=True) as package:
        lines = {
            main: _line(blob) for main, blob in package.execute("SELECT WATMAINID, geom FROM mains") if blob
        }
    return mains.assign(line=[lines.get(main) for main in mains["WATMAINID"]]), log


def _line(blob: bytes) -> Any:
    envelope_bytes = (0, 32, 48, 48, 64)[blob[3] >> 1 & 7]
    return shapely.from_wkb(blob[8 + envelope_bytes :])


def _table(frame: pd.DataFrame, fields: list[Any], geometries: Any = None) -> Table:
    return Table("kitchener", {name: frame[name].tolist() for name in fields}, geometries=geometries)


def back_test(mains: pd.DataFrame, log: pd.DataFrame, year: int, method: str, lines: bool) -> dict[str, Any]:
    mains = mains[mains["laid"].dt.year < year]
    km, years = mains["Shape__Length"].to_numpy() / 1000, log["when"].dt.year

    def counts(rows: pd.DataFrame) -> np.ndarray:
        return rows["Related Asset ID"].value_counts().reindex(mains["WATMAINID"], fill_value=0).to_numpy()

    later, predicted, used = counts(log[(years >= year) & (years < year + 5)]), np.nan, ""
    if method == "age":
        scores = -mains["laid"].dt.year.to_numpy()
    elif method == "past breaks":
        laid = log["Related Asset ID"].map(mains.set_index("WATMAINID")["laid"])
        usable = (years >= 1997) & (years < year) & (log["when"] >= laid)
        scores, predicted = counts(log[usable]) / km, counts(log[usable & (years >= year - 5)]).sum()
    else:
        fields = [FIELDS["id"], FIELDS["length"], FIELDS["installed"], *FIELDS["factors"]]
        result = breakrate(
            pipes=_table(mains, fields, mains["line"].to_numpy() if lines else None),
            fields=FIELDS,
            breaks=_table(log, ["Related Asset ID", "Incident date"]),
            log_fields={
                "id": "Related Asset ID",
                "date": "Incident date",
                "from_year": 1997,
                "to_year": year - 1,
            },
            method=method,
            feedback=Feedback(),
        )
        scores, predicted, used = (
            result.fields["rate"].values,
            result.values["EXPECTED_BREAKS"],
            "({EXPECTED_LOW:.0f} to {EXPECTED_HIGH:.0f}), {METHOD_USED}".format(**result.values),
        )
    return {
        "shares": 100 * capture(scores, km, later, SHARES),
        "breaks": later.sum(),
        "predicted": predicted,
        "used": used,
    }


def main() -> None:
    mains, log = load()
    print("Share of later breaks in the top 5 / 10 / 20% of length; predicted against observed breaks")
    for lines, methods in ((False, (*METHODS, "past breaks", "age")), (True, METHODS[:1])):
        for method in methods:
            runs = [back_test(mains, log, year, method, lines) for year in PERIODS]
            print(
                f"{method}, {'with lines' if lines else 'table only'}: mean",
                np.mean([run["shares"] for run in runs], axis=0).round(1),
            )
            for year, run in zip(PERIODS, runs):
                print(
                    f"  {year}",
                    run["shares"].round(1),
                    f"{run['predicted']:.0f} / {run['breaks']}",
                    run["used"],
                    flush=True,
                )


if __name__ == "__main__":
    main()

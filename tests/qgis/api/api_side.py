"""Runs every case through the Python API, in the engine's environment: api_side.py FOLDER."""

import json
import sys
from pathlib import Path

import pandas as pd
from support.analyses import CASES, arguments

from qanat_engine import api


def described(frame):
    shapes = frame.geometry if hasattr(frame, "crs") else None
    cells = pd.DataFrame(frame).drop(columns="geometry", errors="ignore").astype(object)
    starts = None if shapes is None else [None if shape is None else shape.bounds for shape in shapes]
    return {"columns": cells.where(cells.notna(), None).to_dict("list"), "bounds": starts}


if __name__ == "__main__":
    folder, frames, found, town = Path(sys.argv[1]), {}, {}, {}
    for case in CASES:
        given = {name.lower(): value for name, value in arguments(case, folder, town.get, frames).items()}
        outcome = getattr(api, case)(**given, **({"output": folder} if case == "sampledata" else {}))
        frames[case], town = outcome.frame, town or outcome.tables
        tables = {
            name: described(table) for name, table in {"OUTPUT": outcome.frame, **outcome.tables}.items()
        }
        found[case] = {"tables": tables, "values": outcome.values, "warnings": outcome.warnings}
    (folder / "api.json").write_text(json.dumps(found))

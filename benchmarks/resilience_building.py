"""Models built from two cities' sewers, beside the levels that were surveyed.

scripts/python engine benchmarks/resilience_building.py
"""

from __future__ import annotations

import tempfile
from collections import Counter
from pathlib import Path

from support.city_sewers import CITIES, build_city, continuity_error, unflagged_changes

if __name__ == "__main__":
    for city in CITIES:
        with tempfile.TemporaryDirectory() as folder:
            built = build_city(city, Path(folder))
            print(f"{city}: {built.result.values['CONDUITS']} of {len(built.pipes)} pipes")
            print(dict(Counter(built.result.tables["PROBLEMS"].columns["problem"].values)))
            print(f"levels changed with no flag: {unflagged_changes(built)}")
            error, flooding = continuity_error(built.path)
            print(f"over two days: continuity error {error:.2f}%, flooding {flooding:.2f}%", flush=True)

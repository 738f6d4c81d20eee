"""How `sewerrisk` and `condition` scale: scripts/python engine benchmarks/sewer_risk.py [ALGORITHM ...]"""

from __future__ import annotations

import sys
import tempfile

from measure import child_seconds, run_qgis_process

LAYERS = ("observations", "roads", "health", "schools", "housing", "streams", "parks", "water")
FACTORS = {f"{name.upper()}_FIELD": name for name in ("material", "diameter", "depth", "length", "lined")}
SURVEY = {f"{name.upper()}_FIELD": name for name in ("code", "severity", "class")}
SURVEY |= {"ID_FIELD": "pipe_id", "OBS_ID_FIELD": "pipe_id", "OBS_DATE_FIELD": "date"}


def measure(algorithm: str, folder: str) -> tuple[float, float]:
    """Processor seconds, which a busy machine disturbs less than wall time, and the peak MB."""
    town = f"{folder}/town.gpkg|layername="
    own = {
        "sewerrisk": {layer.upper(): town + layer for layer in LAYERS} | SURVEY,
        "condition": {"GRADE_FIELD": "grade", "INSPECTED_FIELD": "inspected"},
    }
    files = {"OUTPUT": f"{folder}/{algorithm}.gpkg", "REPORT": f"{folder}/{algorithm}.html"}
    started = child_seconds()
    _, megabytes = run_qgis_process(
        algorithm, INPUT=town + "sewers", INSTALLED_FIELD="laid", **FACTORS, **own[algorithm], **files
    )
    return child_seconds() - started, megabytes


def compare(algorithm: str, small_town: str, large_town: str) -> None:
    (small, low), (large, high) = measure(algorithm, small_town), measure(algorithm, large_town)
    print(f"{algorithm}: {small:.1f} s and {low / 1000:.2f} GB, then {large:.1f} s and {high / 1000:.2f} GB")
    print(f"Ten times the pipes take {large / small:.1f} times as long")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as small_town, tempfile.TemporaryDirectory() as large_town:
        run_qgis_process("sampledata", PIPES=20_000, OUTPUT=small_town)
        run_qgis_process("sampledata", PIPES=200_000, OUTPUT=large_town)
        for name in sys.argv[1:] or ("sewerrisk", "condition"):
            compare(name, small_town, large_town)

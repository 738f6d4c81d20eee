"""How much loading Qanat adds to the start of qgis_process.

scripts/python qgis benchmarks/start_up.py [ROUNDS]
"""

from __future__ import annotations

import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from measure import ROOT, child_seconds

PROGRAM = shutil.which("qgis_process.bin") or "qgis_process"


def profile(folder: Path, with_qanat: bool, language: str) -> dict[str, str]:
    """The variables of a new profile."""
    home = folder / "profiles" / "default"
    (home / "python" / "plugins").mkdir(parents=True)
    (home / "QGIS").mkdir()
    (home / "QGIS" / "QGIS3.ini").write_text(
        "[PythonPlugins]\nprocessing=true\n" + "qanat=true\n" * with_qanat
    )
    if with_qanat:
        (home / "python" / "plugins" / "qanat").symlink_to(ROOT)
    # Users' Python keeps its compiled files, so this one must.
    kept = {name: value for name, value in os.environ.items() if not name.startswith("PYTHON")}
    return {**kept, "QGIS_CUSTOM_CONFIG_PATH": str(folder), "QANAT_LANGUAGE": language}


def ask_for_help(algorithm: str, variables: dict[str, str]) -> tuple[float, float]:
    """Processor and wall seconds. Other programs disturb the first far less."""
    used, started = child_seconds(), time.perf_counter()
    subprocess.run([PROGRAM, "help", algorithm], env=variables, check=True, capture_output=True)
    return child_seconds() - used, time.perf_counter() - started


def main() -> None:
    rounds = int(sys.argv[1]) if len(sys.argv) > 1 else 15
    with tempfile.TemporaryDirectory() as scratch:
        cases = {
            "without Qanat": profile(Path(scratch, "plain"), False, "en"),
            "with Qanat": profile(Path(scratch, "english"), True, "en"),
            "with Qanat in Persian": profile(Path(scratch, "persian"), True, "fa"),
        }
        for name, variables in cases.items():  # Warms the caches, and fails if Qanat did not load.
            ask_for_help("native:buffer" if name == "without Qanat" else "qanat:risk", variables)
        times = [[ask_for_help("native:buffer", case) for case in cases.values()] for _ in range(rounds)]
    for index, name in enumerate(cases):
        figures = []
        for kind, label in enumerate(("processor", "wall")):
            seconds = statistics.median(row[index][kind] for row in times)
            added = statistics.median(row[index][kind] / row[0][kind] - 1 for row in times)
            figures.append(f"{label} {seconds:5.2f} s {added:+6.1%}")
        print(f"{name:22}", *figures, sep="   ")


if __name__ == "__main__":
    main()

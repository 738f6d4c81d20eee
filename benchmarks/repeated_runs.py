"""A repeated `pof` on the sample town in one QGIS window, beside an earlier release.

scripts/python qgis benchmarks/repeated_runs.py EARLIER_CHECKOUT [RUNS]
"""

from __future__ import annotations

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from unittest.mock import patch

import psutil
from measure import ROOT

PAUSE_SECONDS = 5


def time_runs(count: int) -> dict[str, float]:
    from support import qgis_app

    _, plugin = qgis_app.start()
    with tempfile.TemporaryDirectory() as folder:
        qgis_app.run("sampledata", OUTPUT=folder)
        town = f"{folder}/town.gpkg|layername="
        pipes = qgis_app.run(
            "inspections",
            INPUT=f"{town}sewers",
            ID_FIELD="pipe_id",
            OBSERVATIONS=f"{town}observations",
            OBS_ID_FIELD="pipe_id",
            CODE_FIELD="code",
        )["OUTPUT"]
        fields = {f"{name.upper()}_FIELD": name for name in ("material", "diameter", "depth")}
        fields |= {"INSTALLED_FIELD": "laid", "FAILED_FIELD": "failed"}

        def seconds(pause: float = 0) -> float:
            time.sleep(pause)
            started = time.perf_counter()
            qgis_app.run("pof", INPUT=pipes, REPORT=f"{folder}/report.html", **fields)
            return time.perf_counter() - started

        seconds()  # Fills the disk's cache.
        with patch("qanat.ui.desktop.Desktop"):  # All of a window's start but its menus.
            plugin.initGui()
        figures = {"first run, s": seconds()}
        # The mean, because quick and slow runs take turns.
        figures["back to back, s"] = statistics.mean(seconds() for _ in range(count))
        figures["after a pause, s"] = statistics.mean(seconds(PAUSE_SECONDS) for _ in range(count // 2))
        time.sleep(PAUSE_SECONDS)
        figures["held while idle, MB"] = sum(c.memory_info().rss for c in psutil.Process().children()) / 1e6
        plugin.unload()
    return figures


def in_checkout(checkout: Path, count: str) -> dict[str, float]:
    """Each checkout's own script finds its profile and engine."""
    own = ("QANAT_ENGINE_HOME", "PYTHONDONTWRITEBYTECODE")
    variables = {name: value for name, value in os.environ.items() if name not in own}
    command = [str(checkout / "scripts" / "python"), "qgis", __file__, "--time", count]
    return json.loads(subprocess.check_output(command, env=variables).splitlines()[-1])


def main() -> None:
    count = sys.argv[2] if len(sys.argv) > 2 else "6"
    if sys.argv[1] == "--time":
        print(json.dumps(time_runs(int(count))))
        return
    earlier, now = (in_checkout(checkout, count) for checkout in (Path(sys.argv[1]), ROOT))
    print(f"{'':20} {'earlier':>8} {'now':>8} {'ratio':>8}")
    for name in now:
        print(f"{name:20} {earlier[name]:8.2f} {now[name]:8.2f} {earlier[name] / now[name]:8.2f}")


if __name__ == "__main__":
    main()

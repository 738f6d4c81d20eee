"""Timing and memory for the benchmarks."""

from __future__ import annotations

import contextlib
import os
import subprocess
import time
from collections.abc import Callable
from pathlib import Path

import psutil

ROOT = Path(__file__).resolve().parent.parent


def best_seconds(work: Callable[[], object], repeats: int = 3) -> float:
    """The shortest wall time of several runs, which is the one least disturbed by other programs."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return min(times)


def child_seconds() -> float:
    """The processor time of all the child processes that have ended."""
    times = os.times()
    return times.children_user + times.children_system


def run_qgis_process(algorithm: str, **parameters: object) -> tuple[float, float]:
    """Run an algorithm; return its wall seconds and the peak MB of QGIS and the engine together."""
    command = [str(ROOT / "scripts" / "qgis-process"), "run", f"qanat:{algorithm}", "--"]
    for name, value in parameters.items():
        command += [f"{name}={item}" for item in (value if isinstance(value, list) else [value])]
    started, peak = time.perf_counter(), 0
    process = psutil.Popen(command, stdout=subprocess.DEVNULL)
    while process.poll() is None:
        with contextlib.suppress(psutil.Error):
            peak = max(peak, sum(member.memory_info().rss for member in [process, *process.children(True)]))
        time.sleep(0.05)
    if process.returncode:
        raise RuntimeError(f"qanat:{algorithm} failed")
    return time.perf_counter() - started, peak / 1e6

"""Bellinge: a whole `gra` through qgis_process beside a plain pyswmm loop, and two cores beside one.

scripts/python engine benchmarks/resilience_speed.py analysis|cores
"""

from __future__ import annotations

import contextlib
import csv
import datetime
import sys
import tempfile
import time
from pathlib import Path

import joblib
import numpy as np
import psutil
import pyswmm
from measure import ROOT
from resilience_support import real_data

from qanat_engine.feedback import Feedback
from qanat_engine.resilience.drainage import Drainage
from qanat_engine.resilience.running.runner import Method, Request, Runner
from qanat_engine.resilience.running.simulator import Computing, open_simulator
from qanat_engine.resilience.running.solver import SWMM
from qanat_engine.resilience.sampling.levels import draw
from qanat_engine.resilience.settings import Blockage
from qanat_engine.resilience.swmm.inp import read_model
from qanat_engine.resilience.swmm.network import Network
from qanat_engine.resilience.swmm.runnable import make_runnable
from qanat_engine.running.store import RunStore
from qanat_engine.running.workers import Workers

MODEL = real_data("swmm/bellinge.inp")


def plain_day(blocked: list[str], late_seconds: int = 0) -> tuple[float, float]:
    """Res and processor seconds of the obvious way: step through the day, and read the statistics twice."""
    options = "IGNORE_RAINFALL YES\nTHREADS 1\nEND_DATE 06/30/2012\nEND_TIME 00:00\n"
    began, readings = time.process_time(), []
    with tempfile.TemporaryDirectory() as folder, contextlib.ExitStack() as stack:
        path = Path(folder, "plain.inp")
        path.write_text(f"{MODEL.read_text()}\n[OPTIONS]\n{options}")
        simulation = stack.enter_context(pyswmm.Simulation(str(path)))
        switches = [datetime.datetime(2012, 6, 29, hour, 0, late_seconds) for hour in (10, 15)]
        for _ in simulation:
            if switches and simulation.current_time >= switches[0]:
                statistics = [node.statistics for node in pyswmm.Nodes(simulation)]
                floods = np.array([[s["flooding_volume"], s["flooding_duration"]] for s in statistics])
                readings.append((floods, pyswmm.SystemStats(simulation).routing_stats["dry_weather_inflow"]))
                switches.pop(0)
                for name in blocked:
                    pyswmm.Links(simulation)[name].target_setting = 0 if switches else 1
    floods, inflow = (after - before for before, after in zip(*readings))
    return 1 - floods.prod(axis=1).sum() / (5 * inflow), time.process_time() - began


def processor_seconds(command: list[str]) -> float:
    """Of a command and everything that it starts. Unlike wall time, other programs do not change it."""
    process, used = psutil.Popen(command), {}
    while process.poll() is None:
        with contextlib.suppress(psutil.Error):
            used.update({one.pid: sum(one.cpu_times()[:2]) for one in [process, *process.children(True)]})
        time.sleep(0.25)
    if process.returncode:
        raise RuntimeError("qanat:gra failed")
    return sum(used.values())


def analysis(folder: Path) -> None:
    outputs = {
        "OUTPUT": "pipes.gpkg",
        "CURVE": "curve.csv",
        "SCENARIO_TABLE": "all.csv",
        "REPORT": "gra.html",
    }
    command = [str(ROOT / "scripts" / "qgis-process"), "run", "qanat:gra", "--", f"MODEL={MODEL}", "ZONES=20"]
    command += [
        "CRS=EPSG:25832",
        f"STORE={folder}",
        *(f"{name}={folder / file}" for name, file in outputs.items()),
    ]
    seconds = processor_seconds(command)
    with (folder / "all.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    each = seconds / len(rows)
    print(f"{len(rows)} scenarios, {seconds:.0f} processor seconds in all, {each:.2f} each", flush=True)
    worst = [next(row for row in rows if int(row["level"]) == level) for level in range(1, 21)]
    blocked = [row["blocked"].split(", ") for row in worst]
    # The worst single blockage is repeated a few seconds later, to show SWMM's own scatter.
    calls = [*((names, 0) for names in blocked), *((blocked[0], late) for late in (3, 6, 9, 12))]
    res, took = np.array(joblib.Parallel(2)(joblib.delayed(plain_day)(*call) for call in calls)).T
    gaps = np.abs(res[:20] - [float(row["res"]) for row in worst])
    print(f"gap in Res from the plain loop, worst scenario of each level: {gaps.round(4)}")
    print(f"level 1: ours {float(worst[0]['res']):.4f}; plain {res[0]:.4f}, and late {res[20:].round(4)}")
    print(f"plain loop {took.mean():.1f} s; over the whole analysis, per scenario: {took.mean() / each:.1f}")


def cores(folder: Path) -> None:
    network, blockage, rng = Network(read_model(MODEL)), Blockage(), np.random.default_rng(1)
    with open_simulator(network, blockage, Computing(1, store=folder), Feedback()) as simulator:
        baseline = simulator.baseline
    outlets = Drainage(network, baseline).zone_outlets(20)
    scenarios = [
        tuple(outlets[i] for i in found) for level in range(1, 20) for found in draw(20, level, 2, rng)
    ]
    runnable = make_runnable(network.model, blockage, Feedback())

    def timed(method: Method, chosen: list[tuple[int, ...]], count: int) -> tuple[float, float]:
        runner = Runner(network, runnable, baseline, blockage, RunStore(None, "", Feedback()))
        began = time.perf_counter()
        runner.run([Request(scenario, method) for scenario in chosen], Workers(SWMM, count), lambda _: None)
        return time.perf_counter() - began, runner.seconds_simulated

    print(
        f"hot start alone: {timed(Method.WINDOW, scenarios[18:19], 1)[1]:.1f} processor seconds", flush=True
    )
    (one, busy_one), (two, busy_two) = (timed(Method.LOCAL, scenarios, count) for count in (1, 2))
    print(f"{len(scenarios)} scenarios: {one:.1f} s on one core, {two:.1f} s on two, ratio {one / two:.2f}")
    print(f"processor seconds in SWMM: {busy_one:.1f} and {busy_two:.1f}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        {"analysis": analysis, "cores": cores}[sys.argv[1]](Path(sys.argv[2] if sys.argv[2:] else scratch))

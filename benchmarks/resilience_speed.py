"""Bellinge: a whole `gra` beside two plain pyswmm loops, and two cores beside one.

scripts/python engine benchmarks/resilience_speed.py analysis|cores
"""

from __future__ import annotations

import datetime
import itertools
import json
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pyswmm
from resilience_support import real_data

from qanat_engine.feedback import Feedback
from qanat_engine.resilience.drainage import Drainage
from qanat_engine.resilience.jobs import run_gra
from qanat_engine.resilience.requests import Gra
from qanat_engine.resilience.running.runner import Method, Request, Runner
from qanat_engine.resilience.running.simulator import Computing, open_simulator
from qanat_engine.resilience.running.solver import SWMM
from qanat_engine.resilience.sampling.levels import draw
from qanat_engine.resilience.settings import Blockage
from qanat_engine.resilience.swmm.inp import read_model
from qanat_engine.resilience.swmm.network import Network
from qanat_engine.running.store import RunStore
from qanat_engine.running.workers import Workers

MODEL = real_data("swmm/bellinge.inp")
BLOCKED_AT, REOPENED_AT = (datetime.datetime(2012, 6, 29, hour) for hour in (10, 15))
PLAIN_LEVELS = (1, 10)


def plain_loop(folder: Path, blocked: list[str], hot: bool) -> tuple[float, float]:
    """Res and processor seconds of the obvious way: step until 15:00, and read the statistics twice.

    A cold run saves its state at 10:00, from which a `hot` one starts.
    """
    options = "[OPTIONS]\nIGNORE_RAINFALL YES\nTHREADS 1\nEND_DATE 06/29/2012\nEND_TIME 15:01\n"
    if hot:
        options += 'START_TIME 10:00\nREPORT_START_TIME 10:00\n[FILES]\nUSE HOTSTART "ten.hsf"\n'
    (folder / "plain.inp").write_text(f"{MODEL.read_text()}\n{options}")
    began, readings, moments = time.process_time(), [], [BLOCKED_AT, REOPENED_AT]
    with pyswmm.Simulation(str(folder / "plain.inp")) as simulation:
        for _ in simulation:
            if simulation.current_time < moments[0]:
                continue
            statistics = [node.statistics for node in pyswmm.Nodes(simulation)]
            floods = np.array([[s["flooding_volume"], s["flooding_duration"]] for s in statistics])
            readings.append((floods, pyswmm.SystemStats(simulation).routing_stats["dry_weather_inflow"]))
            if moments.pop(0) == REOPENED_AT:
                break
            if not hot:
                simulation.save_hotstart(str(folder / "ten.hsf"))
            for name in blocked:
                pyswmm.Links(simulation)[name].target_setting = 0
    floods, inflow = (after - before for before, after in zip(*readings))
    return 1 - floods.prod(axis=1).sum() / (5 * inflow), time.process_time() - began


def analysis(folder: Path) -> None:
    """Everything counts: reading, the unblocked run, sampling, checks, blame and the report."""
    stored: list[float] = []
    put = RunStore.put

    def timed_put(store: RunStore, key: str, value: bytes) -> None:
        stored.extend([] if key == "baseline" else [json.loads(value)["seconds"]])
        put(store, key, value)

    RunStore.put = timed_put  # type: ignore[method-assign, assignment]
    feedback, began = Feedback(), time.process_time()
    result = run_gra.run(Gra(model=MODEL, zones=20, workers=2, report=True), feedback)
    here, columns = time.process_time() - began, result.tables["SCENARIO_TABLE"].columns
    levels, each = list(columns["level"].values), (here + sum(stored)) / result.values["SIMULATIONS"]
    print(*feedback.assumptions[1:], *feedback.warnings, sep="\n")
    print(f"{len(levels)} scenarios, area {result.values['AUC']:.4f}, {each:.2f} processor seconds each")
    print(f"{here:.0f} s here, {sum(stored):.0f} s in {len(stored)} runs: {np.sort(stored)[-8:].round()}")
    (folder / "gra.html").write_text(str(result.files["REPORT"]), "utf-8")
    seconds: dict[bool, list[float]] = {False: [], True: []}
    for row, hot in itertools.product(map(levels.index, PLAIN_LEVELS), seconds):
        res, took = plain_loop(folder, columns["blocked"].values[row].split(", "), hot)
        seconds[hot].append(took)
        print(
            f"worst of level {levels[row]}: Res {columns['res'].values[row]:.4f}; plain {res:.4f}, hot {hot}"
        )
    for hot, took_each in seconds.items():
        print(f"plain loop, hot {hot}: {np.mean(took_each):.1f} s, ratio {np.mean(took_each) / each:.1f}")


def cores(folder: Path) -> None:
    network, blockage, rng = Network(read_model(MODEL)), Blockage(), np.random.default_rng(1)
    with open_simulator(network, blockage, Computing(1, store=folder), Feedback()) as simulator:
        baseline, runnable = simulator.baseline, simulator.runner.runnable
    outlets = Drainage(network, baseline).zone_outlets(20)
    scenarios = [tuple(outlets[i] for i in found) for n in range(1, 20) for found in draw(20, n, 2, rng)]

    def timed(count: int) -> float:
        runner = Runner(network, runnable, baseline, blockage, RunStore(None, "", Feedback()))
        began = time.perf_counter()
        runner.run(
            [Request(found, Method.LOCAL) for found in scenarios], Workers(SWMM, count), lambda _: None
        )
        return time.perf_counter() - began

    one, two = timed(1), timed(2)
    print(f"{len(scenarios)} scenarios: {one:.1f} s on one core, {two:.1f} s on two, ratio {one / two:.2f}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        {"analysis": analysis, "cores": cores}[sys.argv[1]](Path(sys.argv[2] if sys.argv[2:] else scratch))

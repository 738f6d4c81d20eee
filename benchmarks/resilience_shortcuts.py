"""Every conduit, pump and station of many models, by shortcuts and by full runs.

scripts/python engine benchmarks/resilience_shortcuts.py varied|generated|several [FOLDER [FIRST LAST]]

`several` fails two to four at once, in the generated networks. FOLDER keeps the full runs for next time.
Shortcuts are forced here: most of these models are so small that the algorithms would run them in full.
"""

from __future__ import annotations

import csv
import hashlib
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from resilience_support import real_data
from support.mixed_sewers import HOURS, mixed_sewers

from qanat_engine.errors import QanatError
from qanat_engine.feedback import Feedback
from qanat_engine.resilience.outcome import Outcome
from qanat_engine.resilience.running.assumptions import Method
from qanat_engine.resilience.running.runner import Request, Runner
from qanat_engine.resilience.running.simulator import Computing, open_simulator
from qanat_engine.resilience.running.solver import SWMM
from qanat_engine.resilience.settings import Blockage
from qanat_engine.resilience.swmm.inp import read_model
from qanat_engine.resilience.swmm.network import Network
from qanat_engine.running.store import RunStore
from qanat_engine.running.workers import Workers

RES, VOLUME = 0.01, 0.02
OTHER_STRIDES = (2500, 1100, 700, 310, 97)


def gap(one: Outcome, other: Outcome, inflow: float) -> float:
    """As a share of the tolerance: the largest of Res, flood and spill."""
    if not (one.stable and other.stable):
        return 0.0 if one.stable == other.stable else np.inf
    volume = max(abs(one.flood_m3 - other.flood_m3), abs(one.spill_m3 - other.spill_m3))
    return max(abs(one.res - other.res) / RES, volume / inflow / VOLUME)


def measure(path: Path, blockage: Blockage, folder: Path, several: bool) -> Counter[str]:
    network, workers = Network(read_model(path)), Workers(SWMM, 1)
    every = [*network.conduits, *network.pumps, *network.stations]
    assets: list[tuple[int, ...]] = [(asset,) for asset in every]
    if several:
        rng = np.random.default_rng(1)
        assets = [tuple(rng.choice(every, size, replace=False).tolist()) for size in (2, 3, 4) * 4]
    with open_simulator(network, blockage, Computing(1), Feedback()) as simulator:
        shorts = simulator.analyse(lambda: simulator.simulate(assets), len(assets))
    runnable, baseline = simulator.runner.runnable, simulator.baseline
    key = hashlib.sha256(repr((runnable.text, blockage)).encode()).hexdigest()[:24]
    runner = Runner(simulator.network, runnable, baseline, blockage, RunStore(folder, key, Feedback()))
    counts = Counter(scenarios=len(assets), unstable=sum(not short.stable for short in shorts))
    for asset, short in zip(assets, shorts):
        if not short.shortcut:
            continue
        request = Request(network.links_of(asset), Method.FULL, int(simulator.step < baseline.step))
        ((full, _),) = runner.run([request], workers, lambda _: None)
        counts["by shortcut"] += 1
        if (size := gap(short, full, baseline.inflow_m3)) <= 1:
            continue
        repeats = [request._replace(stride=stride) for stride in OTHER_STRIDES]
        repeats.append(request._replace(retries=request.retries + 1))
        others = [full, *(other for other, _ in runner.run(repeats, workers, lambda _: None))]
        scatter = max(gap(one, other, baseline.inflow_m3) for one in others for other in others)
        verdict = "within scatter" if scatter >= size else "missed"
        counts[verdict] += 1
        print(
            f"  {[network.asset_id(one) for one in asset]} {verdict}:",
            f"gap {size:.1f} and scatter {scatter:.1f} tolerances;",
            f"Res {short.res:.3f}, in full {[round(other.res, 3) for other in others]};",
            f"flood {short.flood_m3:.1f}, {full.flood_m3:.1f}; spill {short.spill_m3:.1f},",
            f"{full.spill_m3:.1f}; inflow {baseline.inflow_m3:.0f}",
        )
    print(path.name, simulator.method.name, dict(counts), flush=True)
    return counts


def varied(_: Path) -> Iterator[tuple[Path, Blockage]]:
    with real_data("swmm/varied/windows.csv").open() as file:
        for row in csv.DictReader(file):
            blockage = Blockage(float(row["start_h"]), float(row["end_h"]), rain=row["rain"] == "1")
            yield real_data(f"swmm/varied/{row['file']}"), blockage


def generated(folder: Path) -> Iterator[tuple[Path, Blockage]]:
    """Every fifth has a recovery time, and every seventh a partial blockage."""
    for seed in range(1000):
        text, features = mixed_sewers(seed)
        path = folder / f"{seed} {' '.join(features)}.inp"
        path.write_text(text)
        yield (
            path,
            Blockage(
                HOURS[0], HOURS[1], 0.5 * (seed % 5 == 4), 0.97 if seed % 7 == 6 else 1, "storm" in features
            ),
        )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        models = list((varied if sys.argv[1] == "varied" else generated)(Path(scratch)))
        first, last = map(int, sys.argv[3:] or (0, 100))
        total = Counter[str]()
        for model, settings in models[first:last]:
            try:
                total += measure(
                    model, settings, Path(sys.argv[2] if sys.argv[2:] else scratch), sys.argv[1] == "several"
                )
            except QanatError as error:
                total["models refused"] += 1
                print(model.name, error)
        print(dict(total))

"""Simulated Res beside the example3 table, its stability at a long step, and 5,000 scenarios in a row.

scripts/python engine benchmarks/resilience_accuracy.py table|own_step|leaks [COUNT]
"""

from __future__ import annotations

import contextlib
import itertools
import sys
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np
import psutil
from resilience_support import EXAMPLE3_CANDIDATES, example3_table, looped_model, real_data

from qanat_engine.feedback import Feedback
from qanat_engine.resilience.outcome import Outcome
from qanat_engine.resilience.running.assumptions import method_name
from qanat_engine.resilience.running.simulator import Computing, open_simulator
from qanat_engine.resilience.settings import Blockage
from qanat_engine.resilience.swmm.inp import read_model
from qanat_engine.resilience.swmm.network import Network


def example3(step: float, count: int) -> tuple[list[Outcome], np.ndarray]:
    """Outcomes of `count` random scenarios with the default settings, and their gaps from the table."""
    network, feedback = Network(read_model(real_data("swmm/example3.inp"))), Feedback()
    links = [network.link_ids.index(name) for name in EXAMPLE3_CANDIDATES]
    masks = 1 + np.random.default_rng(1).permutation(2047)[:count]
    scenarios = [tuple(link for bit, link in enumerate(links) if mask >> bit & 1) for mask in masks]
    with open_simulator(network, Blockage(routing_step=step), Computing(), feedback) as simulator:
        outcomes = simulator.analyse(lambda: simulator.simulate(scenarios), len(scenarios))
    print(
        f"{len(outcomes)} scenarios by {method_name(simulator.method)}",
        *feedback.assumptions,
        *feedback.warnings,
        sep="\n",
    )
    print(f"steps {Counter(o.step for o in outcomes)}; unstable {sum(not o.stable for o in outcomes)}")
    gaps = np.abs([outcome.res for outcome in outcomes] - example3_table()[masks, 2])
    print(
        f"gap from the table: median, 99th percentile, largest {np.percentile(gaps, [50, 99, 100]).round(4)}"
    )
    return outcomes, gaps


def table(count: int = 2047) -> None:
    print(f"over 0.005: {(example3(5, count)[1] > 0.005).sum()}")


def own_step(count: int = 2047) -> None:
    res = [outcome.res for outcome in example3(0, count)[0] if outcome.stable]
    print(f"Res from {min(res):.4f} to {max(res):.4f}")


def leaks(count: int = 5000) -> None:
    """Short runs of a model padded to 300 nodes, since SWMM's own leak grows with nodes, not with time."""
    me = psutil.Process()
    with tempfile.TemporaryDirectory() as folder:
        tempfile.tempdir, path = folder, Path(folder, "model.inp")
        path.write_text(looped_model() + "[JUNCTIONS]\n" + "".join(f"idle{i} 0 1\n" for i in range(283)))
        network, blockage = (
            Network(read_model(path)),
            Blockage(0, 1 / 60, routing_step=5, continuity_limit=10),
        )
        scenarios = itertools.combinations(network.conduits, 4)
        with open_simulator(
            network, blockage, Computing(2, store=folder, shortcuts=False), Feedback()
        ) as run:
            for done in range(500, count + 1, 500):
                run.simulate(list(itertools.islice(scenarios, 500)))
                memory = handles = 0
                for process in [me, *me.children(True)]:
                    with contextlib.suppress(psutil.Error):
                        memory, handles = memory + process.memory_info().rss, handles + process.num_fds()
                files = len(list(Path(folder).rglob("*")))
                print(
                    f"{done} scenarios: {memory / 1e6:.0f} MB, {handles} handles, {files} files", flush=True
                )


if __name__ == "__main__":
    {"table": table, "own_step": own_step, "leaks": leaks}[sys.argv[1]](*map(int, sys.argv[2:]))

"""The samplers against every scenario, and the cost of choosing among 275 candidates.

scripts/python engine benchmarks/resilience_sampling.py example3|looped|storm|large
"""

from __future__ import annotations

import itertools
import sys
import tempfile
import time
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from resilience_support import EXAMPLE3_CANDIDATES, example3_table, looped_catchments, looped_model, real_data

from qanat_engine.feedback import Feedback
from qanat_engine.resilience.drainage import Drainage
from qanat_engine.resilience.gra import Analysis, Sampling, analyse
from qanat_engine.resilience.outcome import Outcome
from qanat_engine.resilience.running.assumptions import method_name
from qanat_engine.resilience.running.simulator import Computing, Simulator, open_simulator
from qanat_engine.resilience.sampling.features import Features, Routes
from qanat_engine.resilience.sampling.guided import sample_guided
from qanat_engine.resilience.sampling.levels import Combination, Sample, sample_all, sample_at_random
from qanat_engine.resilience.sampling.roulette import sample_by_roulette
from qanat_engine.resilience.sampling.surrogate import as_bits
from qanat_engine.resilience.settings import Blockage
from qanat_engine.resilience.swmm.inp import read_model
from qanat_engine.resilience.swmm.network import Network
from qanat_engine.town.jobs.run_sampledata import generate

SEEDS, PER_LEVEL = 30, 20
LOOPED_CANDIDATES = ("e01", "s01", "e11", "s11", "e12", "s12", "e21", "s21", "e22", "s22", "s23")


def compare(simulator: Simulator, links: list[int], table: dict[Combination, Outcome]) -> None:
    def new_sample() -> Sample:
        return Sample(len(links), len(links), lambda batch: [table[found] for found in batch])

    routes = Drainage(simulator.network, simulator.baseline).routes(links)
    samplers: dict[str, Any] = {"random": sample_at_random, "roulette": sample_by_roulette}
    samplers["guided"] = lambda sample, count, rng: sample_guided(sample, count, rng, routes)

    def blame(sample: Sample) -> np.ndarray:
        return (
            Analysis(links, Sampling(), sample, simulator.unblocked, features=Features(routes)).blame().shares
        )

    truth = new_sample()
    sample_all(truth)
    exact = blame(truth)
    print(f"exact blame: {exact.round(3)}")
    print(f"true mean Res by level: {truth.curve()[:, 1].round(2)}")
    for name, sampler in samplers.items():
        errors, same_three, gaps = [], 0, []
        for seed in range(SEEDS):
            sampler(sample := new_sample(), PER_LEVEL, np.random.default_rng(seed))
            errors.append(np.sqrt(np.mean((sample.curve() - truth.curve()) ** 2, axis=0)))
            shares = blame(sample)
            same_three += set(np.argsort(-shares)[:3]) == set(np.argsort(-exact)[:3])
            gaps.append(np.abs(shares - exact).max())
        mean, worst = np.mean(errors, axis=0).round(5), np.max(errors, axis=0).round(4)
        print(f"{name}: RMSE of minimum, mean, maximum {mean}; worst seed {worst}")
        print(f"  blame: same top three {same_three} of {SEEDS}; largest gap {max(gaps):.4f}", flush=True)


def every_combination(size: int) -> list[Combination]:
    return [found for level in range(1, size + 1) for found in itertools.combinations(range(size), level)]


def conduits(network: Network, names: Sequence[str]) -> list[int]:
    return [network.link_ids.index(name) for name in names]


def example3(_: Path) -> None:
    network, rows = Network(read_model(real_data("swmm/example3.inp"))), example3_table()
    outcomes = [Outcome(flood, hours, res, added_m3=flood) for flood, hours, res in rows]
    table = {found: outcomes[sum(1 << i for i in found)] for found in every_combination(11)}
    with open_simulator(network, Blockage(routing_step=5), Computing(1), Feedback()) as simulator:
        compare(simulator, conduits(network, EXAMPLE3_CANDIDATES), table)


def looped(folder: Path) -> None:
    on_the_grid(folder, LOOPED_CANDIDATES, Blockage(0.5, 2.5, routing_step=5))


def storm(folder: Path) -> None:
    """The grid floods in this storm with nothing blocked, and spills over its weir."""
    on_the_grid(
        folder,
        LOOPED_CANDIDATES[2:],
        Blockage(0.5, 1.5, routing_step=5, rain=True, storm_mm=15, storm_hours=0.5),
    )


def on_the_grid(folder: Path, candidates: Sequence[str], blockage: Blockage) -> None:
    (folder / "looped.inp").write_text(looped_model() + (looped_catchments() if blockage.rain else ""))
    network, every = Network(read_model(folder / "looped.inp")), every_combination(len(candidates))
    links, computing = conduits(network, candidates), Computing(store=folder, shortcuts=False)
    with open_simulator(network, blockage, computing, Feedback()) as simulator:
        print(f"unblocked flood {simulator.unblocked.flood_m3:.0f} of {simulator.baseline.inflow_m3:.0f} m³")
        scenarios = [tuple(links[i] for i in found) for found in every]
        outcomes = simulator.analyse(lambda: simulator.simulate(scenarios), len(scenarios))
    print(f"{sum(not outcome.stable for outcome in outcomes)} of {len(every)} scenarios unstable")
    compare(simulator, links, dict(zip(every, outcomes)))


def large(folder: Path, top_level: int = 10) -> None:
    """The study's size: the 275 busiest of 1,005 pipes, in the generated town."""
    (folder / "town.inp").write_text(generate(1005, 1)["town.inp"])
    network, blockage = Network(read_model(folder / "town.inp")), Blockage()
    with open_simulator(network, blockage, Computing(store=folder), Feedback()) as simulator:
        links = np.argsort(-np.abs(simulator.baseline.link_volumes), kind="stable")[:275].tolist()
        simulate, waited = simulator.simulate, []

        def timed(scenarios: Sequence[Collection[int]]) -> list[Outcome]:
            began = time.process_time()
            outcomes = simulate(scenarios)
            waited.append(time.process_time() - began)
            return outcomes

        simulator.simulate = timed  # type: ignore[method-assign, assignment]
        began = time.process_time()
        analysis = analyse(simulator, links, Sampling(top_level=top_level))
        choosing = time.process_time() - began - sum(waited)
    print(f"{len(analysis.scenarios)} scenarios by {method_name(simulator.method)}")
    print(f"choosing {choosing:.1f} processor seconds, SWMM {simulator.runner.seconds_simulated:.1f}")
    print(f"held-out error {analysis.surrogate_error:.4f}", flush=True)
    choose_for_all_levels(Drainage(network, simulator.baseline).routes(links))


def choose_for_all_levels(routes: Routes) -> None:
    """Only the sampler's time counts here, so a formula stands in for SWMM."""
    size = len(routes.shares)

    def formula(batch: Sequence[Combination]) -> list[Outcome]:
        bits = as_bits(batch, size)
        held = (bits & (bits.astype(float) @ routes.downstream.T == 0)) @ routes.shares
        return [Outcome(0, 0, 1 - share**2) for share in held * (1 - bits.mean(axis=1))]

    sample, began = Sample(size, size, formula), time.process_time()
    sample_guided(sample, PER_LEVEL, np.random.default_rng(1), routes)
    count = sum(map(len, sample.levels.values()))
    print(
        f"choosing {count} scenarios for {size} levels: {time.process_time() - began:.0f} processor seconds"
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        benchmark: Any = {"example3": example3, "looped": looped, "storm": storm, "large": large}[sys.argv[1]]
        benchmark(Path(sys.argv[2] if sys.argv[2:] else scratch), *map(int, sys.argv[3:]))

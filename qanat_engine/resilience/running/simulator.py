"""Blockage scenarios of one model, by the quickest method that agrees with full runs."""

from __future__ import annotations

import datetime
import hashlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

import numpy as np

from qanat_engine.errors import InputError
from qanat_engine.feedback import Feedback
from qanat_engine.resilience.outcome import Floods, Outcome
from qanat_engine.resilience.running.runner import STEP_DIVISORS, Method, Request, Runner, Scenario
from qanat_engine.resilience.running.solver import SWMM
from qanat_engine.resilience.running.unblocked import stable_baseline
from qanat_engine.resilience.settings import Blockage
from qanat_engine.resilience.swmm.baseline import Baseline
from qanat_engine.resilience.swmm.network import Network
from qanat_engine.resilience.swmm.rules import read_rules
from qanat_engine.resilience.swmm.runnable import Runnable, explain_failure, make_runnable
from qanat_engine.resilience.swmm.session import SwmmFailure
from qanat_engine.running.solver import code_version
from qanat_engine.running.store import RunStore
from qanat_engine.running.workers import Workers
from qanat_engine.translation import tr

T = TypeVar("T")
RES_TOLERANCE = 0.002
VOLUME_TOLERANCE = 0.01  # of the network's inflow
_STEP_EFFECT_NOTICED = 0.01
_LARGEST_NOISE = 0.015
_OTHER_STRIDES = (2500, 1100, 700, 310)
_PILOT = 12
_CHUNK = 2000
_CHECK_GROWTH = 8
_CHECK_NODE_STEPS = 5e6  # small models can afford more full runs


@dataclass(frozen=True)
class Computing:
    """Where scenarios run. Apart from `shortcuts`, nothing here changes a result."""

    workers: int = 0
    scheduler: str = ""
    store: str | Path | None = None
    shortcuts: bool = True


@dataclass(frozen=True)
class Check:
    """One scenario simulated both by a shortcut and in full."""

    scenario: Scenario
    method: Method
    shortcut: Outcome
    full: Outcome
    agrees: bool
    scatter: float = 0.0  # the range of Res over repeated full runs, of which `full` is the nearest


class _StartAgain(Exception):
    """A check changed how scenarios are simulated, so those done so far no longer count."""


@contextmanager
def open_simulator(
    network: Network, blockage: Blockage, computing: Computing, feedback: Feedback
) -> Iterator[Simulator]:
    """Run the unblocked model, and get ready for scenarios."""
    if not network.conduits:
        raise InputError(tr("The model {path} has no conduits to block.", path=network.model.path))
    runnable = make_runnable(network.model, blockage, feedback)
    with ExitStack() as cleanup:
        workers = Workers(SWMM, computing.workers, computing.scheduler)
        cleanup.callback(workers.close)
        store = RunStore(computing.store, _store_key(runnable, blockage), feedback)
        cleanup.callback(store.close)
        try:
            baseline = stable_baseline(network, runnable, blockage, store, feedback.part(0, 0.05))
            runner = Runner(network, runnable, baseline, blockage, store)
            methods = _usable_methods(network, baseline, blockage) if computing.shortcuts else [Method.FULL]
            yield Simulator(runner, workers, methods, feedback.part(0.05, 1))
        except SwmmFailure as failure:
            raise explain_failure(network.model, str(failure)) from None


class Simulator:
    def __init__(self, runner: Runner, workers: Workers, methods: list[Method], feedback: Feedback) -> None:
        self.runner, self._workers, self._methods, self._feedback = runner, workers, methods, feedback
        self.network, self.baseline, self.blockage = runner.network, runner.baseline, runner.blockage
        self.unblocked, self.usual_floods = runner.unblocked()
        self.checks: list[Check] = []
        self.floods: dict[Scenario, Floods] = {}  # of single blockages
        self._outcomes: dict[Scenario, Outcome] = {}
        self._full: dict[Scenario, Outcome] = {}
        self._expected, self._checked_at = 1, 0
        self._shortened, self._warned_of_step = False, False

    @property
    def method(self) -> Method:
        return self._methods[0]

    @property
    def step(self) -> float:
        """The routing step that scenarios begin with."""
        return self.baseline.step / STEP_DIVISORS[self._shortened]

    def analyse(self, work: Callable[[], T], expected: int) -> T:
        """Do `work`, which simulates about `expected` scenarios. It starts again if a check fails."""
        self._expected = max(expected, 1)
        hot = self.blockage.measured_seconds / (self.blockage.measured_seconds + self.runner.lead_seconds)
        self._feedback.info(
            tr(
                "About {count} scenarios on {workers} workers. Run time on the whole network: about {time} "
                "(hours:minutes:seconds). Shortcuts may cut that.",
                count=expected,
                workers=self._workers.count,
                time=self._duration(expected * self.baseline.seconds * (hot if self.method else 1)),
            )
        )
        while True:
            try:
                return work()
            except _StartAgain:
                pass
            except SwmmFailure:
                # The whole model ran, so the fault most likely lies in the piece cut from it.
                if self.method == Method.FULL:
                    raise
                self._drop_method()
            self._outcomes, self.floods, self._checked_at = {}, {}, 0

    def simulate(self, scenarios: Sequence[Scenario]) -> list[Outcome]:
        """The outcome of blocking each set of links. Call it from within `analyse`."""
        scenarios = [tuple(sorted(scenario)) for scenario in scenarios]
        new = [scenario for scenario in dict.fromkeys(scenarios) if scenario not in self._outcomes]
        if new and not self._outcomes:
            self._pilot(new)
        new = [scenario for scenario in new if scenario not in self._outcomes]
        for start in range(0, len(new), _CHUNK):
            self._run(new[start : start + _CHUNK])
        if new and len(self._outcomes) >= _CHECK_GROWTH * self._checked_at:
            self._check()
        return [self._outcomes[scenario] for scenario in scenarios]

    def _pilot(self, scenarios: list[Scenario]) -> None:
        """Try the method on a few scenarios, from the lightest to the heaviest, before relying on it."""
        carried = np.abs(self.baseline.link_volumes)
        ordered = sorted(scenarios, key=lambda scenario: carried[list(scenario)].sum())
        pilot = [
            ordered[i] for i in sorted({round((len(ordered) - 1) * x) for x in np.linspace(0, 1, _PILOT)})
        ]
        before = self.runner.seconds_simulated
        self._run(pilot)
        each = (self.runner.seconds_simulated - before) / len(pilot)
        checking = 2 * self._checks_per_round() * self.baseline.seconds if self.method else 0
        if each:
            expected = self._duration(each * self._expected + checking)
            self._feedback.info(tr("Expected run time after a trial: about {time}.", time=expected))
        self._check()

    def _run(self, scenarios: list[Scenario]) -> None:
        done, stage = len(self._outcomes), tr("Simulating blockages")

        def progress(fraction: float) -> None:
            self._feedback.progress((done + fraction * len(scenarios)) / self._expected, stage)

        results = self.runner.run(self._requests(scenarios, self.method), self._workers, progress)
        for scenario, (outcome, floods) in zip(scenarios, results):
            self._outcomes[scenario] = outcome
            if len(scenario) == 1:
                self.floods[scenario] = floods

    def _requests(self, scenarios: Sequence[Scenario], method: Method) -> list[Request]:
        return [Request(scenario, method, int(self._shortened)) for scenario in scenarios]

    def _outcomes_of(self, requests: list[Request]) -> list[Outcome]:
        self._feedback.progress(len(self._outcomes) / self._expected, tr("Checking against full runs"))
        return [outcome for outcome, _ in self.runner.run(requests, self._workers, lambda _: None)]

    def _checks_per_round(self) -> int:
        steps = (self.runner.lead_seconds + self.blockage.measured_seconds) / self.baseline.mean_step
        return int(np.clip(_CHECK_NODE_STEPS / (steps * len(self.network.nodes)), 2, 8))

    def _check(self) -> None:
        self._checked_at = len(self._outcomes)
        self._check_step()
        self._check_method()

    def _check_method(self) -> None:
        """Simulate the worst scenario and some others in full, and drop each method that disagrees."""
        if self.method == Method.FULL:
            return
        fresh = sorted(
            (s for s in self._outcomes if s not in self._full), key=lambda s: self._outcomes[s].res
        )
        others = np.random.default_rng(len(fresh)).permutation(max(len(fresh) - 1, 0)) + 1
        chosen = fresh[:1] + [fresh[i] for i in others[: self._checks_per_round() - 1]]
        self._full.update(zip(chosen, self._outcomes_of(self._requests(chosen, Method.FULL))))
        tried = self.method
        while self.method != Method.FULL and not self._agrees(
            chosen if self.method == tried else list(self._full)
        ):
            self._drop_method()
        if self.method != tried:
            raise _StartAgain

    def _drop_method(self) -> None:
        name, self._methods = method_name(self.method), self._methods[1:]
        self._feedback.assume(
            tr("The shortcut “{name}” disagreed with a full run, and was dropped.", name=name)
        )

    def _agrees(self, scenarios: list[Scenario]) -> bool:
        shorts = self._outcomes_of(self._requests(scenarios, self.method))
        pairs = sorted(zip(scenarios, shorts), key=lambda pair: -abs(pair[1].res - self._full[pair[0]].res))
        for scenario, short in pairs:
            full, scatter = self._full[scenario], 0.0
            if not self._alike(short, full) and abs(short.res - full.res) < _LARGEST_NOISE:
                # Surcharged flow can be chaotic: full runs that pause at other times differ too.
                (request,) = self._requests([scenario], Method.FULL)
                others = self._outcomes_of([request._replace(stride=stride) for stride in _OTHER_STRIDES])
                scatter = float(np.ptp([other.res for other in (full, *others)]))
                full = min([full, *others], key=lambda other: abs(other.res - short.res))
            self.checks.append(Check(scenario, self.method, short, full, self._alike(short, full), scatter))
            if not self.checks[-1].agrees:
                return False
        return True

    def _alike(self, short: Outcome, full: Outcome) -> bool:
        close = abs(short.res - full.res) <= RES_TOLERANCE
        close &= abs(short.flood_m3 - full.flood_m3) <= VOLUME_TOLERANCE * self.baseline.inflow_m3
        return short.stable == full.stable and (close or not full.stable)

    def _check_step(self) -> None:
        """Errors of too long a step can cancel in the water balance, so try suspects at a shorter one.

        The model's own step is then shortened, once. A step that the user typed is kept.
        """
        usual = {s: o for s, o in self._outcomes.items() if o.stable and o.step == self.step}
        if not usual or self._warned_of_step:
            return
        worst = min(usual, key=lambda scenario: usual[scenario].res)
        leakiest = sorted(usual, key=lambda scenario: -abs(usual[scenario].continuity))
        suspects = list(dict.fromkeys([worst, *leakiest]))[: self._checks_per_round()]
        finer = self._outcomes_of([Request(s, self.method, self._shortened + 1) for s in suspects])
        pairs = [(usual[scenario], fine) for scenario, fine in zip(suspects, finer) if fine.stable]
        moved = [pair for pair in pairs if abs(pair[0].res - pair[1].res) > _STEP_EFFECT_NOTICED]
        if not moved:
            return
        coarse, fine = max(moved, key=lambda pair: abs(pair[0].res - pair[1].res))
        finding = tr(
            "Results depend on the routing step: one scenario has Res {usual:.3f} at {step:g} s and "
            "{finer:.3f} at {short:g} s.",
            usual=coarse.res,
            step=coarse.step,
            finer=fine.res,
            short=fine.step,
        )
        if self._shortened or self.blockage.routing_step:
            self._warned_of_step = True
            self._feedback.warn(f"{finding} " + tr("Set a shorter routing step before relying on them."))
            return
        self._shortened, self._full, self.checks = True, {}, []
        self._feedback.assume(f"{finding} " + tr("All scenarios are run at {step:g} s.", step=self.step))
        raise _StartAgain

    def _duration(self, core_seconds: float) -> str:
        return str(datetime.timedelta(seconds=round(core_seconds / self._workers.count) + 1))


def method_name(method: Method) -> str:
    return {
        Method.FULL: tr("full runs"),
        Method.WINDOW: tr("hot start"),
        Method.BRANCHES: tr("reuse of independent branches"),
        Method.LOCAL: tr("affected part only"),
    }[method]


def _usable_methods(network: Network, baseline: Baseline, blockage: Blockage) -> list[Method]:
    """Quickest first, without those that are known not to suit this model."""
    model = network.model
    routed_on = any(
        len(row.tokens) > (4 if row.word(2) in ("FREE", "NORMAL") else 5) for row in model.rows("OUTFALLS")
    )
    if any(rule.needs_true_start for rule in read_rules(model)) or routed_on or model.rows("INLET_USAGE"):
        return [Method.FULL]
    suits = {
        # In a network that already floods, a blockage also relieves places far downstream.
        Method.LOCAL: not baseline.floods_unblocked,
        Method.BRANCHES: blockage.severs,
    }
    return [method for method in reversed(Method) if suits.get(method, True)]


def _store_key(runnable: Runnable, blockage: Blockage) -> str:
    digest = hashlib.sha256(repr((code_version(SWMM), blockage, runnable.text)).encode())
    for content in runnable.files.values():
        digest.update(hashlib.sha256(content).digest())
    return digest.hexdigest()[:24]

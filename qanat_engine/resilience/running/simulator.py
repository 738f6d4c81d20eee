"""Blockage scenarios of one model, by the quickest method that agrees with full runs."""

from __future__ import annotations

import datetime
import hashlib
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

import numpy as np

from qanat_engine.errors import InputError
from qanat_engine.feedback import Feedback
from qanat_engine.resilience.outcome import Floods, Outcome
from qanat_engine.resilience.running.assumptions import Method, is_plain, method_name, usable_methods
from qanat_engine.resilience.running.checking import Check, choose_checks, compare, step_effect
from qanat_engine.resilience.running.places import ANYWHERE, Places, place_name
from qanat_engine.resilience.running.runner import STEP_DIVISORS, Request, Runner, Scenario
from qanat_engine.resilience.running.solver import SWMM
from qanat_engine.resilience.running.unblocked import stable_baseline
from qanat_engine.resilience.settings import Blockage
from qanat_engine.resilience.swmm.dynamic_wave import for_dynamic_wave
from qanat_engine.resilience.swmm.network import Network
from qanat_engine.resilience.swmm.runnable import Runnable, explain_failure, make_runnable
from qanat_engine.resilience.swmm.session import SwmmFailure
from qanat_engine.resilience.swmm.task import Task
from qanat_engine.running.solver import code_version
from qanat_engine.running.store import RunStore
from qanat_engine.running.workers import Workers
from qanat_engine.translation import tr

T = TypeVar("T")
_PILOT = 12
_CHUNK = 2000
_CHECK_GROWTH = 8
# Work is counted in routing steps of one node, of which a core does about a million a second.
_CHECK_WORK = 5e6  # small models can afford more checks
_QUICK_WORK, _QUICK_WORK_IF_PLAIN = 1e8, 1e7


@dataclass(frozen=True)
class Computing:
    """Where scenarios run. Only the last two can change a result."""

    workers: int = 0
    scheduler: str = ""
    store: str | Path | None = None
    shortcuts: bool = True
    full_if_quick: bool = False  # take no shortcut where all the full runs need about a minute or less


class _StartAgain(Exception):
    """A check changed how scenarios are simulated, so those done so far no longer count."""


@contextmanager
def open_simulator(
    network: Network, blockage: Blockage, computing: Computing, feedback: Feedback
) -> Iterator[Simulator]:
    """Run the unblocked model, and get ready for scenarios."""
    if not network.conduits and not network.pumps:
        raise InputError(tr("The model {path} has no conduits to block.", path=network.model.path))
    try:
        fitted = for_dynamic_wave(network, feedback)
        runnable = make_runnable(fitted.model, blockage, feedback)
        with ExitStack() as cleanup:
            workers = Workers(SWMM, computing.workers, computing.scheduler)
            cleanup.callback(workers.close)
            store = RunStore(computing.store, _store_key(runnable, blockage), feedback)
            cleanup.callback(store.close)
            baseline = stable_baseline(fitted, runnable, blockage, store, feedback.part(0, 0.05))
            runner = Runner(fitted, runnable, baseline, blockage, store)
            yield Simulator(runner, workers, computing, feedback.part(0.05, 1))
    except SwmmFailure as failure:
        raise explain_failure(network.model, str(failure)) from None


class Simulator:
    def __init__(
        self, runner: Runner, workers: Workers[Task], computing: Computing, feedback: Feedback
    ) -> None:
        self.runner, self._workers, self._computing, self._feedback = runner, workers, computing, feedback
        self.network, self.baseline, self.blockage = runner.network, runner.baseline, runner.blockage
        self.unblocked, self.usual_floods = runner.unblocked()
        self.places = Places(self.network, self.baseline, runner.planner)
        self.checks: list[Check] = []
        self.floods: dict[Scenario, Floods] = {}  # of one failed asset
        self.outcomes: dict[Scenario, Outcome] = {}
        self._methods = [Method.FULL]
        if computing.shortcuts:
            self._methods = usable_methods(self.network, self.baseline, self.blockage, runner.lead_seconds)
        self._dropped = {ANYWHERE: 0}  # per kind of place, how many of the methods failed there
        self._full: dict[Scenario, Outcome] = {}
        self._expected, self._checked_at = 1, 0
        self._shortened, self._warned_of_step = False, False
        steps = (runner.lead_seconds + self.blockage.measured_seconds) / self.baseline.mean_step
        self._full_work = steps * len(self.network.nodes)

    @property
    def method(self) -> Method:
        """The quickest that is in use."""
        return max(map(self._method_for, self.outcomes or [()]))

    @property
    def step(self) -> float:
        """The routing step that scenarios begin with."""
        return self.baseline.step / STEP_DIVISORS[self._shortened]

    @property
    def by_shortcut(self) -> int:
        return sum(outcome.shortcut for outcome in self.outcomes.values())

    @property
    def standing_checks(self) -> list[Check]:
        """Those of results that are still in use."""
        return [
            check
            for check in self.checks
            if self.outcomes.get(check.scenario) == check.shortcut and check.shortcut.shortcut
        ]

    def analyse(self, work: Callable[[], T], expected: int) -> T:
        """Do `work`, which simulates about `expected` scenarios. It starts again if a check fails."""
        self._expected = max(expected, 1)
        quick = _QUICK_WORK_IF_PLAIN if is_plain(self.network, self.baseline) else _QUICK_WORK
        if self._computing.full_if_quick and expected * self._full_work <= quick:
            self._methods = [Method.FULL]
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
                done = work()
                self._check_method(least=0)
                return done
            except _StartAgain:
                pass
            except SwmmFailure:
                # The whole model ran, so the fault most likely lies in the piece cut from it.
                if self._method_for(()) == Method.FULL:
                    raise
                self._drop_method(())
            self.outcomes, self.floods, self._checked_at = {}, {}, 0

    def simulate(self, failures: Sequence[Collection[int]]) -> list[Outcome]:
        """The outcome of each set of failed assets. Call it from within `analyse`."""
        scenarios = [self.network.links_of(assets) for assets in failures]
        new = [scenario for scenario in dict.fromkeys(scenarios) if scenario not in self.outcomes]
        if new and not self.outcomes:
            self._pilot(new)
        new = [scenario for scenario in new if scenario not in self.outcomes]
        for start in range(0, len(new), _CHUNK):
            self._run(new[start : start + _CHUNK])
        if new and len(self.outcomes) >= _CHECK_GROWTH * self._checked_at:
            self._check()
        return [self.outcomes[scenario] for scenario in scenarios]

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
        done, stage = len(self.outcomes), tr("Simulating blockages")

        def progress(fraction: float) -> None:
            self._feedback.progress((done + fraction * len(scenarios)) / self._expected, stage)

        results = self.runner.run([self._request(s) for s in scenarios], self._workers, progress)
        for scenario, (outcome, floods) in zip(scenarios, results):
            self.outcomes[scenario] = outcome
            if len(scenario) == 1 or scenario in self.network.stations.values():
                self.floods[scenario] = floods

    def _method_for(self, scenario: Scenario) -> Method:
        kinds = self.places.kinds(scenario) if len(self._dropped) > 1 else [ANYWHERE]
        return self._methods[min(max(self._dropped.get(kind, 0) for kind in kinds), len(self._methods) - 1)]

    def _request(self, scenario: Scenario) -> Request:
        return Request(scenario, self._method_for(scenario), int(self._shortened))

    def _outcomes_of(self, requests: list[Request]) -> list[Outcome]:
        self._feedback.progress(len(self.outcomes) / self._expected, tr("Checking against full runs"))
        return [outcome for outcome, _ in self.runner.run(requests, self._workers, lambda _: None)]

    def _checks_per_round(self) -> int:
        return int(np.clip(_CHECK_WORK / self._full_work, 1, 8))

    def _check(self) -> None:
        self._checked_at = len(self.outcomes)
        self._check_step()
        self._check_method(self._checks_per_round())

    def _check_method(self, least: int) -> None:
        """Simulate some scenarios in full, and drop each method in the kinds of place where it disagrees."""
        chosen = choose_checks(self.outcomes, list(self._full), self.places, least)
        in_full = [self._request(scenario)._replace(method=Method.FULL) for scenario in chosen]
        self._full.update(zip(chosen, self._outcomes_of(in_full)))
        before = dict(self._dropped)
        while (failed := self._first_disagreement()) is not None:
            self._drop_method(failed)
        if self._dropped != before:
            raise _StartAgain

    def _first_disagreement(self) -> Scenario | None:
        known = {(check.scenario, check.method) for check in self.checks}
        requests = [self._request(scenario) for scenario in self._full]
        requests = [r for r in requests if r.method != Method.FULL and (r.blocked, r.method) not in known]
        pairs = zip(requests, self._outcomes_of(requests))
        for request, short in sorted(
            pairs, key=lambda pair: -abs(pair[1].res - self._full[pair[0].blocked].res)
        ):
            full = self._full[request.blocked]
            self.checks.append(compare(request, short, full, self.baseline.inflow_m3, self._outcomes_of))
            if not self.checks[-1].agrees:
                return request.blocked
        return None

    def _drop_method(self, scenario: Scenario) -> None:
        """A fault among plain pipes counts everywhere."""
        method, kinds = self._method_for(scenario), self.places.kinds(scenario) - {ANYWHERE}
        for kind in kinds or [ANYWHERE]:
            self._dropped[kind] = max(self._dropped.get(kind, 0), self._methods.index(method) + 1)
        name, places = method_name(method), ", ".join(map(place_name, sorted(kinds)))
        self._feedback.assume(
            tr(
                "The shortcut “{name}” disagreed with a full run, and was dropped near: {places}.",
                name=name,
                places=places,
            )
            if kinds
            else tr("The shortcut “{name}” disagreed with a full run, and was dropped.", name=name)
        )

    def _check_step(self) -> None:
        """The model's own step is shortened, once. A step that the user typed is kept."""
        usual = {self._request(s): o for s, o in self.outcomes.items() if o.stable and o.step == self.step}
        # Each costs four runs, and those are full ones where no shortcut is in use.
        count = int(np.clip(_CHECK_WORK / self._full_work / (1 if self.method else 4), 2, 8))
        if self._warned_of_step or not (moved := step_effect(usual, count, self._outcomes_of)):
            return
        finding = tr(
            "Results depend on the routing step: one scenario has Res {usual:.3f} at {step:g} s and "
            "{finer:.3f} at {short:g} s.",
            usual=moved[0].res,
            step=moved[0].step,
            finer=moved[1].res,
            short=moved[1].step,
        )
        if self._shortened or self.blockage.routing_step:
            self._warned_of_step = True
            self._feedback.doubt(f"{finding} " + tr("Set a shorter routing step before relying on them."))
            return
        self._shortened, self._full, self.checks = True, {}, []
        if self.baseline.floods_unblocked:
            again = Request((), min(self._method_for(()), Method.WINDOW), 1)
            ((self.unblocked, self.usual_floods),) = self.runner.run([again], self._workers, lambda _: None)
        self._feedback.assume(f"{finding} " + tr("All scenarios are run at {step:g} s.", step=self.step))
        raise _StartAgain

    def _duration(self, core_seconds: float) -> str:
        return str(datetime.timedelta(seconds=round(core_seconds / self._workers.count) + 1))


def _store_key(runnable: Runnable, blockage: Blockage) -> str:
    """It holds the code's version, so runs that an earlier shortcut made are never read."""
    digest = hashlib.sha256(repr((code_version(SWMM), blockage, runnable.text)).encode())
    for content in runnable.files.values():
        digest.update(hashlib.sha256(content).digest())
    return digest.hexdigest()[:24]

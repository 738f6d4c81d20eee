"""Turns scenarios into SWMM runs by a given method, and the runs back into outcomes."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from qanat_engine.resilience.outcome import Floods, Outcome, resilience
from qanat_engine.resilience.running.assumptions import Method, level_dependent_nodes
from qanat_engine.resilience.running.force_mains import dead_headed_pumps
from qanat_engine.resilience.running.parts import Part, Planner
from qanat_engine.resilience.running.tasks import Run, TaskWriter
from qanat_engine.resilience.settings import Blockage
from qanat_engine.resilience.swmm.baseline import Baseline
from qanat_engine.resilience.swmm.network import Network
from qanat_engine.resilience.swmm.runnable import Runnable
from qanat_engine.resilience.swmm.task import Task
from qanat_engine.running.batch import run_batch
from qanat_engine.running.store import RunStore
from qanat_engine.running.workers import Workers

Scenario = tuple[int, ...]  # the failed links, in order
STEP_DIVISORS = (1, 4, 16)
_MOST_WIDENINGS = 3
_TRICKLE = 1e-5  # of the inflow
_NOISE = 0.002  # the share by which a volume moves between runs that differ only in their steps


class Request(NamedTuple):
    blocked: Scenario
    method: Method
    retries: int = 0  # how far down STEP_DIVISORS to begin
    stride: int = 3600  # seconds between pauses, at each of which SWMM cuts one routing step short


class _Water(NamedTuple):
    floods: Floods
    outflows: Mapping[int, float]  # m³ by outfall


@dataclass
class _Attempt:
    request: Request
    blocked: Scenario
    method: Method
    retries: int
    widenings: int = 0
    extra: set[int] = field(default_factory=set)
    uncut: set[int] = field(default_factory=set)
    parts: dict[str, Part] = field(default_factory=dict)
    control: str = ""  # the key of an unblocked run that is made in the same way


class Runner:
    """A run depends on nothing but its key, so neither the workers nor the store can change a result."""

    def __init__(
        self, network: Network, runnable: Runnable, baseline: Baseline, blockage: Blockage, store: RunStore
    ) -> None:
        self.network, self.runnable, self.baseline = network, runnable, baseline
        self.blockage, self._store = blockage, store
        self.planner = Planner(network, baseline, blockage.severs)
        self._writer = TaskWriter(network, runnable, baseline, blockage, self.planner)
        self._all_nodes = frozenset(range(len(network.nodes)))
        self._level_dependent = level_dependent_nodes(network)
        self._recorded = _Water(
            {int(n): tuple(baseline.floods[n].tolist()) for n in np.flatnonzero(baseline.floods[:, 0])},
            dict(zip(network.outfalls, baseline.outflows.tolist())),
        )
        # Added flood and spill are differences, in which an error of the step or the method should cancel.
        flowing = (baseline.outflows > _NOISE * baseline.inflow_m3).sum()
        self._needs_control = baseline.floods_unblocked or flowing > 1
        self._contained: dict[Request, frozenset[int] | None] = {}  # the pond of each pipe blocked alone
        self.lead_seconds = runnable.lead_seconds
        self.runs_made = 0
        self.seconds_simulated = 0.0

    def unblocked(self) -> tuple[Outcome, Floods]:
        outcome = self._judge(self._recorded, self._recorded, self.baseline.lost_m3, self.baseline.step)
        return _at_least_zero(outcome), self._recorded.floods

    def run(
        self, requests: Sequence[Request], workers: Workers[Task], progress: Callable[[float], None]
    ) -> list[tuple[Outcome, Floods]]:
        """Simulate in rounds, until every scenario's region holds its water and its continuity is settled."""
        alone = {single for request in requests for single in self._singles(request).values()}
        if unknown := sorted(alone.difference(self._contained)):
            self.run(unknown, workers, lambda _: progress(0))
        pending = {
            index: _Attempt(request, self._with_pumps(request.blocked), request.method, request.retries)
            for index, request in enumerate(requests)
        }
        finished: dict[int, tuple[Outcome, Floods]] = {}
        start = 0.0
        while pending:
            runs: dict[str, Run] = {}
            for attempt in pending.values():
                self._plan(attempt, runs)
            span = 0.9 * (1 - start)
            results = self._execute(runs, workers, progress, start, span)
            start += span
            for index, attempt in pending.items():
                if (concluded := self._conclude(attempt, results)) is not None:
                    finished[index] = concluded
            pending = {index: attempt for index, attempt in pending.items() if index not in finished}
        return [finished[index] for index in range(len(requests))]

    def _singles(self, request: Request) -> dict[int, Request]:
        """The runs that tell which of several blockages need no simulating."""
        several = len(request.blocked) > 1 and request.method == Method.LOCAL and self.blockage.severs
        links = [k for k in request.blocked if several and self.network.links[k].section == "CONDUITS"]
        return {link: request._replace(blocked=(link,)) for link in links if self.baseline.wet[link]}

    def _with_pumps(self, blocked: Scenario, any_manhole: bool = False) -> Scenario:
        if self.blockage.severity < 1:
            return blocked
        return tuple(
            sorted({*blocked, *dead_headed_pumps(self.network, self.baseline, blocked, any_manhole)})
        )

    def _step(self, attempt: _Attempt) -> float:
        return self.baseline.step / STEP_DIVISORS[attempt.retries]

    def _plan(self, attempt: _Attempt, runs: dict[str, Run]) -> None:
        def add(part: Part, from_start: bool, step: float) -> str:
            run = Run(part, from_start, step, attempt.request.stride)
            runs.setdefault(key := run.key(), run)
            return key

        parts = self._parts(attempt)
        if any(not self._level_dependent.isdisjoint(part.nodes) for part in parts):
            attempt.method = Method.FULL
            parts = self._parts(attempt)
        step, full = self._step(attempt), attempt.method == Method.FULL
        if attempt.method >= Method.BRANCHES:
            # Floods depend on the step, which one short pipe anywhere holds down in the whole network.
            step = min(step, self.baseline.mean_step)
        attempt.parts, attempt.control = {add(part, full, step): part for part in parts}, ""
        as_recorded = attempt.method >= Method.BRANCHES and self._step(attempt) >= self.baseline.mean_step
        if self._needs_control and not as_recorded:
            attempt.control = add(Part(self._all_nodes, ()), full or bool(self._level_dependent), step)

    def _parts(self, attempt: _Attempt) -> list[Part]:
        if attempt.method == Method.LOCAL:
            singles = self._singles(attempt.request).items()
            ponds = {
                k: pond
                for k, single in singles
                if k not in attempt.uncut and (pond := self._contained[single])
            }
            region = self.planner.region(attempt.blocked, attempt.extra, ponds)
            return self.planner.split(region, attempt.blocked, attempt.uncut)
        if attempt.method == Method.BRANCHES and len(attempt.blocked) == 1:
            attempt.method = Method.WINDOW  # the two pieces are the whole network, so a cut saves nothing
        if attempt.method == Method.BRANCHES:
            pieces = self.planner.split(self._all_nodes, attempt.blocked, attempt.uncut)
            return [part for part in pieces if part.blocked]
        return [Part(self._all_nodes, attempt.blocked)]

    def _execute(
        self,
        runs: dict[str, Run],
        workers: Workers[Task],
        progress: Callable[[float], None],
        start: float,
        span: float,
    ) -> dict[str, Any]:
        costs = {key: len(r.part.nodes) * (1 + 2 * r.from_start) / r.step for key, r in runs.items()}
        results, simulated = run_batch(
            costs,
            lambda key: self._writer.task(runs[key]),
            workers,
            self._store,
            lambda x: progress(start + span * x),
        )
        self.runs_made += len(simulated)
        self.seconds_simulated += sum(results[key]["seconds"] for key in simulated)
        return results

    def _conclude(self, attempt: _Attempt, results: dict[str, Any]) -> tuple[Outcome, Floods] | None:
        """The scenario's result, or None once `attempt` has been changed for another round."""
        runs = {part: results[key] for key, part in attempt.parts.items()}
        if attempt.method >= Method.BRANCHES and self._widen(attempt, runs):
            return None
        usual = self._recorded
        if attempt.control:
            usual = _overlaid(usual, {Part(self._all_nodes, ()): results[attempt.control]})
        water = _overlaid(usual, runs)
        outcome = self._judge(water, usual, sum(run["lost"] for run in runs.values()), self._step(attempt))
        # Res below 0 is mostly a numerical fault. If it outlasts the shortest step, stored water floods.
        if (not outcome.stable or outcome.res < 0) and attempt.retries + 1 < len(STEP_DIVISORS):
            attempt.retries += 1
            return None
        if not outcome.stable and (more := self._with_pumps(attempt.blocked, True)) != attempt.blocked:
            attempt.blocked, attempt.retries = more, attempt.request.retries
            return None
        if len(attempt.request.blocked) == 1:
            plain = (
                attempt.method == Method.LOCAL and len(runs) == len(attempt.blocked) == 1 and outcome.stable
            )
            whole = any(part.nodes == self._all_nodes for part in runs)
            self._contained[attempt.request] = (
                self.planner.contained_pond(*next(iter(runs.items()))) if plain and not whole else None
            )
        phantom = sum(run["phantom"] for run in runs.values())
        stopped = attempt.blocked != attempt.request.blocked
        outcome = replace(
            outcome, shortcut=attempt.method != Method.FULL, dead_headed=stopped, phantom_m3=phantom
        )
        return _at_least_zero(outcome), water.floods

    def _widen(self, attempt: _Attempt, runs: dict[Part, dict[str, Any]]) -> bool:
        """Whether a run went beyond what its cut edges allow, so that more must be simulated."""
        if attempt.method == Method.LOCAL and (
            wanted := set[int]().union(*(self.planner.escapes(part, run) for part, run in runs.items()))
        ):
            attempt.extra |= wanted
            attempt.widenings += 1
            if attempt.widenings > _MOST_WIDENINGS:
                attempt.method = Method.WINDOW
            return True
        bad = self.planner.bad_cuts(runs) - attempt.uncut
        attempt.uncut |= bad
        return bool(bad)

    def _judge(self, water: _Water, usual: _Water, lost: float, step: float) -> Outcome:
        baseline, hours = self.baseline, self.blockage.measured_seconds / 3600
        volume, duration, res = resilience(water.floods, baseline.inflow_m3, hours)
        continuity = lost / (baseline.inflow_m3 + baseline.stored_m3)
        stable = abs(continuity) <= self.blockage.continuity_limit and math.isfinite(res)
        added = _gain(volume, resilience(usual.floods, baseline.inflow_m3, hours)[0])
        now, before = self._by_outfall(water), self._by_outfall(usual)
        # Where all the water has one way out, none of it can take another.
        gains = {outfall: _gain(now[outfall], before[outfall]) for outfall in now if len(now) > 1}
        spills = {outfall: gain for outfall, gain in gains.items() if gain > _TRICKLE * baseline.inflow_m3}
        most = max(spills, key=spills.__getitem__, default=None)
        return Outcome(
            volume, duration, res, continuity, step, stable, added, sum(spills.values(), 0.0), most
        )

    def _by_outfall(self, water: _Water) -> dict[int, float]:
        totals: dict[int, float] = defaultdict(float)
        for node, volume in water.outflows.items():
            totals[self.network.outfall_twins.get(node, node)] += max(volume, 0.0)
        return totals


def _overlaid(usual: _Water, runs: dict[Part, dict[str, Any]]) -> _Water:
    """What the runs found in their parts, and the usual everywhere else."""
    simulated = set[int]().union(*(part.nodes for part in runs))
    floods = {node: flood for node, flood in usual.floods.items() if node not in simulated}
    floods.update({node: (volume, hours) for run in runs.values() for node, volume, hours in run["floods"]})
    return _Water(
        floods, {**usual.outflows, **dict(pair for run in runs.values() for pair in run["outflows"])}
    )


def _gain(volume: float, usual: float) -> float:
    return volume - usual if volume > (1 + _NOISE) * usual else 0.0


def _at_least_zero(outcome: Outcome) -> Outcome:
    return replace(outcome, res=max(outcome.res, 0.0))

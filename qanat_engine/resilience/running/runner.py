"""Turns scenarios into SWMM runs by a given method, and the runs back into outcomes."""

from __future__ import annotations

import enum
import hashlib
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from qanat_engine.resilience.outcome import Floods, Outcome, resilience
from qanat_engine.resilience.running.parts import Part, Planner
from qanat_engine.resilience.settings import Blockage
from qanat_engine.resilience.swmm.baseline import Baseline
from qanat_engine.resilience.swmm.capacity import barrel_capacities, manhole_shafts
from qanat_engine.resilience.swmm.excerpt import ExcerptWriter
from qanat_engine.resilience.swmm.network import Network
from qanat_engine.resilience.swmm.rules import closing_rule, read_rules
from qanat_engine.resilience.swmm.runnable import Runnable, with_step
from qanat_engine.resilience.swmm.task import Task
from qanat_engine.running.batch import run_batch
from qanat_engine.running.store import RunStore
from qanat_engine.running.workers import Workers

Scenario = tuple[int, ...]  # the blocked links, in order
STEP_DIVISORS = (1, 4, 16)
_MOST_WIDENINGS = 3


class Method(enum.IntEnum):
    """Each simulates less than the one before it."""

    FULL = 0  # the whole network from the model's own start
    WINDOW = 1  # the whole network, hot-started at the blockage
    BRANCHES = 2  # the pieces between blocked pipes, each simulated once for all scenarios that share it
    LOCAL = 3  # of those pieces, only what a blockage can affect


class Request(NamedTuple):
    blocked: Scenario
    method: Method
    retries: int = 0  # how far down STEP_DIVISORS to begin
    stride: int = 3600  # seconds between pauses, at each of which SWMM cuts one routing step short


@dataclass
class _Attempt:
    blocked: Scenario
    method: Method
    retries: int
    stride: int
    widenings: int = 0
    extra: set[int] = field(default_factory=set)
    uncut: set[int] = field(default_factory=set)
    parts: dict[str, Part] = field(default_factory=dict)


@dataclass(frozen=True)
class _Run:
    part: Part
    from_start: bool
    step: float
    stride: int

    def key(self) -> str:
        identity = (sorted(self.part.nodes), self.part.blocked, self.from_start, self.step, self.stride)
        return hashlib.sha256(repr(identity).encode()).hexdigest()[:32]


class Runner:
    """A run depends on nothing but its key, so neither the workers nor the store can change a result."""

    def __init__(
        self, network: Network, runnable: Runnable, baseline: Baseline, blockage: Blockage, store: RunStore
    ) -> None:
        self.network, self._runnable, self.baseline = network, runnable, baseline
        self.blockage, self._store, self._units = blockage, store, network.model.units
        self._planner = Planner(network, baseline, blockage.severs)
        self._writer = ExcerptWriter(network, runnable, baseline, blockage.rain)
        self._all_nodes = frozenset(range(len(network.nodes)))
        self._controlled = set().union(*(rule.links for rule in read_rules(network.model)))
        self._usual_floods = {
            int(n): tuple(baseline.floods[n].tolist()) for n in np.flatnonzero(baseline.floods[:, 0])
        }
        self._flow_limits = np.zeros(len(network.links))
        if blockage.severity < 1:
            self._flow_limits = (1 - blockage.severity) * barrel_capacities(
                network, runnable, baseline.peak_flows
            )
        self._shafts, self._shaft_area = manhole_shafts(network, baseline)
        self.lead_seconds = runnable.lead_seconds
        self.runs_made = 0
        self.seconds_simulated = 0.0

    def unblocked(self) -> tuple[Outcome, Floods]:
        outcome = self._judge(self._usual_floods, self.baseline.lost_m3, self.baseline.step)
        return _at_least_zero(outcome), self._usual_floods

    def run(
        self, requests: Sequence[Request], workers: Workers[Task], progress: Callable[[float], None]
    ) -> list[tuple[Outcome, Floods]]:
        """Simulate in rounds, until every scenario's region holds its water and its continuity is settled."""
        pending = {index: _Attempt(*request) for index, request in enumerate(requests)}
        finished: dict[int, tuple[Outcome, Floods]] = {}
        start = 0.0
        while pending:
            runs: dict[str, _Run] = {}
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

    def _step(self, attempt: _Attempt) -> float:
        return self.baseline.step / STEP_DIVISORS[attempt.retries]

    def _plan(self, attempt: _Attempt, runs: dict[str, _Run]) -> None:
        if attempt.method == Method.LOCAL:
            region = self._planner.region(attempt.blocked, attempt.extra)
            parts = self._planner.split(region, attempt.blocked, attempt.uncut)
        elif attempt.method == Method.BRANCHES:
            pieces = self._planner.split(self._all_nodes, attempt.blocked, attempt.uncut)
            parts = [part for part in pieces if part.blocked]
        else:
            parts = [Part(self._all_nodes, attempt.blocked)]
        attempt.parts, step = {}, self._step(attempt)
        if attempt.method >= Method.BRANCHES:
            # Floods depend on the step, which one short pipe anywhere holds down in the whole network.
            step = min(step, self.baseline.mean_step)
        for part in parts:
            run = _Run(part, attempt.method == Method.FULL, step, attempt.stride)
            key = run.key()
            attempt.parts[key] = runs.setdefault(key, run).part

    def _execute(
        self,
        runs: dict[str, _Run],
        workers: Workers[Task],
        progress: Callable[[float], None],
        start: float,
        span: float,
    ) -> dict[str, Any]:
        costs = {key: len(r.part.nodes) * (1 + 2 * r.from_start) / r.step for key, r in runs.items()}
        results, simulated = run_batch(
            costs,
            lambda key: self._task(runs[key]),
            workers,
            self._store,
            lambda x: progress(start + span * x),
        )
        self.runs_made += len(simulated)
        self.seconds_simulated += sum(results[key]["seconds"] for key in simulated)
        return results

    def _task(self, run: _Run) -> Task:
        blockage, blocked = self.blockage, run.part.blocked
        if run.from_start:
            text, files, lead = self._runnable.text, self._runnable.files, self.lead_seconds
            nodes, links = {node: node for node in run.part.nodes}, {link: link for link in blocked}
            watched, exits = {}, {}
        else:
            excerpt = self._writer.write(run.part.nodes, blocked if blockage.severs else ())
            text, files, lead = "\n".join(excerpt.lines), {"start.hsf": excerpt.hot_start}, 0
            nodes = {place: node for node, place in excerpt.nodes.items()}
            links, exits = excerpt.links, excerpt.exits
            watched = {excerpt.nodes[node]: node for node in self._planner.edge_nodes(run.part)}
        rows = [self.network.links[link] for link in blocked if self._flow_limits[link] == 0]
        held = [row.name for row in rows if row.word(0) in self._controlled]
        text = with_step(text + closing_rule(held, lead, lead + blockage.blocked_seconds), run.step)
        return Task(
            text=text,
            files=files,
            units=self._units,
            lead_seconds=lead,
            blocked_seconds=blockage.blocked_seconds,
            measured_seconds=blockage.measured_seconds,
            flow_limits={links[link]: float(self._flow_limits[link]) for link in blocked},
            nodes=nodes,
            watched_nodes=watched,
            exits=exits,
            shafts={place: self._shafts[node] for place, node in nodes.items() if node in self._shafts},
            shaft_area=self._shaft_area,
            stride=run.stride,
        )

    def _conclude(self, attempt: _Attempt, results: dict[str, Any]) -> tuple[Outcome, Floods] | None:
        """The scenario's result, or None once `attempt` has been changed for another round."""
        simulated = set[int]().union(*(part.nodes for part in attempt.parts.values()))
        floods = {node: flood for node, flood in self._usual_floods.items() if node not in simulated}
        lost, wanted = 0.0, set()
        for key, part in attempt.parts.items():
            floods.update({node: (volume, hours) for node, volume, hours in results[key]["floods"]})
            lost += results[key]["lost"]
            if attempt.method == Method.LOCAL:
                wanted |= self._planner.escapes(part, results[key])
        if wanted:
            attempt.extra |= wanted
            attempt.widenings += 1
            if attempt.widenings > _MOST_WIDENINGS:
                attempt.method = Method.WINDOW
            return None
        runs = {part: results[key] for key, part in attempt.parts.items()}
        if len(runs) > 1 and (bad := self._planner.bad_cuts(runs) - attempt.uncut):
            attempt.uncut |= bad
            return None
        outcome = self._judge(floods, lost, self._step(attempt))
        # Res below 0 is mostly a numerical fault. If it outlasts the shortest step, stored water floods.
        if (not outcome.stable or outcome.res < 0) and attempt.retries + 1 < len(STEP_DIVISORS):
            attempt.retries += 1
            return None
        return _at_least_zero(outcome), floods

    def _judge(self, floods: Floods, lost: float, step: float) -> Outcome:
        baseline = self.baseline
        volume, hours, res = resilience(floods, baseline.inflow_m3, self.blockage.measured_seconds / 3600)
        continuity = lost / (baseline.inflow_m3 + baseline.stored_m3)
        stable = abs(continuity) <= self.blockage.continuity_limit and math.isfinite(res)
        return Outcome(volume, hours, res, continuity, step, stable)


def _at_least_zero(outcome: Outcome) -> Outcome:
    return replace(outcome, res=max(outcome.res, 0.0))

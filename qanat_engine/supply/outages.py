"""The demand that goes unserved with each segment of an EPANET model shut."""

from __future__ import annotations

import datetime
import hashlib
import math
from collections.abc import Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from qanat_engine.feedback import Feedback
from qanat_engine.running.batch import run_batch
from qanat_engine.running.solver import code_version
from qanat_engine.running.store import RunStore
from qanat_engine.running.workers import Workers
from qanat_engine.supply.closures import Closures
from qanat_engine.supply.epanet.intact import Intact, run_intact
from qanat_engine.supply.epanet.simulation import Account, BranchShort, Scenario, Settings, Shut, simulate
from qanat_engine.supply.epanet.task import BALANCE_LIMIT, EPANET, Task
from qanat_engine.supply.epanet.trimming import Trimmed
from qanat_engine.translation import tr

_LOOSEST_ACCURACY = 0.001  # EPANET's default
_DRAINING_COST = 5  # in ordinary closures
_AGREEMENT = 0.001  # of the demand
_NOISE = 1e-4  # of the demand: finer differences in a shortfall are the solver's own, and must not rank


@dataclass(frozen=True)
class Closure:
    """In cubic metres. `unserved` is beyond the intact network's shortfall, and NaN unless `balanced`."""

    unserved: float
    dry: float  # the demand of the junctions that have no path to a source
    dry_junctions: int
    balanced: bool
    account: Account
    step: int
    trimmed: bool


class Outages:
    def __init__(
        self, closures: Closures, opened: np.ndarray, settings: Settings, shortcuts: bool, feedback: Feedback
    ) -> None:
        """Runs the intact network. `opened` marks the throttle valves to open fully."""
        self.closures, self._feedback = closures, feedback
        model, valves = closures.model, tuple((np.flatnonzero(opened) + 1).tolist())
        accuracy = float(np.clip(model.file.option(b"ACCU", _LOOSEST_ACCURACY), 1e-5, _LOOSEST_ACCURACY))
        self._whole = Scenario(
            model.file.text(),
            accuracy,
            model.file.option(b"DAMP", 0),
            model.file.option(b"SPEC", 1),
            valves,
            closures.never_fed(),
        )
        self.intact: Intact = run_intact(model, self._whole, settings, feedback.part(0, 0.03))
        self._seconds_each = self.intact.account.seconds
        self._trimmed = self._checked_trimming() if shortcuts else None
        self.runs_made = 0

    def simulate(
        self, segments: Sequence[int], workers: int = 0, scheduler: str = "", store: str | None = None
    ) -> dict[int, Closure]:
        keys, shuts = {}, {}
        for segment in segments:
            shut = self.closures.of(segment)
            keys[segment] = key = hashlib.sha256(repr(shut).encode()).hexdigest()[:32]
            shuts[key] = shut
        costs = {key: self._cost(shut) for key, shut in shuts.items()}
        with (
            closing(Workers(EPANET, workers, scheduler)) as pool,
            closing(RunStore(store, self._store_key(), self._feedback)) as runs,
        ):
            self._announce(len(costs), sum(runs.get(key) is not None for key in costs), pool.count, runs)
            progress, stage = self._feedback.part(0.03, 1).progress, tr("Simulating closures")
            results, simulated = run_batch(
                costs, lambda key: self._task(shuts[key]), pool, runs, lambda done: progress(done, stage)
            )
        self.runs_made += len(simulated)
        return {segment: self._closure(shuts[key], results[key]) for segment, key in keys.items()}

    def _cost(self, shut: Shut) -> float:
        """To shut what carries most water drains the network, which takes EPANET many more trials."""
        flows = self.intact.greatest_flows
        return 1 + _DRAINING_COST * float(flows[np.array(shut.links) - 1].max() / (flows.max() or 1)) ** 2

    def _task(self, shut: Shut) -> Task:
        whole = replace(self._whole, shut=shut)
        trimmed = self._trimmed.scenario(whole) if self._trimmed else None
        return Task(whole, trimmed, self.intact.settings, self.intact.demand_since_start)

    def _closure(self, shut: Shut, result: dict[str, Any]) -> Closure:
        account, intact = Account(**result["account"]), self.intact
        dry = float(intact.demands[np.array(shut.junctions, dtype=int) - 1].sum())
        digits = -math.floor(math.log10(_NOISE * intact.demand))
        unserved = dry + round(account.short - intact.account.short, digits)
        if -BALANCE_LIMIT * intact.demand < unserved < 0:
            unserved = 0.0
        unserved = round(unserved, 3) if result["balanced"] else np.nan
        details = (result["balanced"], account, result["step"], result["trimmed"])
        return Closure(unserved, round(dry, 3), len(shut.junctions), *details)

    def _checked_trimming(self) -> Trimmed | None:
        """None unless it leaves out enough to pay, and its intact run agrees with that of the whole model."""
        model, whole = self.closures.model, self.intact.account
        trimmed = Trimmed(model, self._whole, self.intact)
        if trimmed.junction_count > 0.9 * model.junction_count:
            return None
        with suppress(BranchShort):
            account = simulate(trimmed.scenario(self._whole), self.intact.settings)
            differences = abs(account.short - whole.short), abs(account.stored - whole.stored)
            if not account.error and max(differences) <= _AGREEMENT * self.intact.demand_since_start:
                self._seconds_each = account.seconds
                return trimmed
        self._feedback.info(tr("The trimmed model disagreed with the whole one, so the whole is simulated."))
        return None

    def _store_key(self) -> str:
        identity = (code_version(EPANET), self._whole, self.intact.settings, self._trimmed is not None)
        return hashlib.sha256(repr(identity).encode() + self._whole.text).hexdigest()[:24]

    def _announce(self, count: int, stored: int, workers: int, store: RunStore) -> None:
        if stored:
            self._feedback.info(tr("Resuming from the runs stored in {path}.", path=store.path))
        seconds = (count - stored) * self._seconds_each / workers
        self._feedback.info(
            tr(
                "{count} closures to simulate on {workers} workers: about {time} (hours:minutes:seconds).",
                count=count - stored,
                workers=workers,
                time=str(datetime.timedelta(seconds=round(seconds) + 1)),
            )
        )

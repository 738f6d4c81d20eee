"""A closure as a worker runs it: again with a shorter step, if its water does not balance."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from typing import Any

from qanat_engine.running.solver import Solver
from qanat_engine.supply.epanet.project import epanet_version
from qanat_engine.supply.epanet.simulation import Account, BranchShort, Scenario, Settings, simulate

BALANCE_LIMIT = 0.005  # of the demand
_STEP_DIVISOR = 5


@dataclass(frozen=True)
class Task:
    whole: Scenario
    trimmed: Scenario | None  # the same on a smaller model
    settings: Settings
    demand: float  # m³ from the model's start


def attempts(settings: Settings) -> list[Settings]:
    shorter = replace(settings, step=max(settings.step // _STEP_DIVISOR, 1))
    return list(dict.fromkeys([settings, shorter]))


def balances(account: Account, demand: float) -> bool:
    ended = not (account.error or account.gave_up)
    return ended and account.unaccounted + account.unsolved <= BALANCE_LIMIT * demand


def run_task(task: Task) -> dict[str, Any]:
    def result(account: Account, settings: Settings, trimmed: bool) -> dict[str, Any]:
        return {
            "account": asdict(account),
            "balanced": balances(account, task.demand),
            "step": settings.step,
            "trimmed": trimmed,
        }

    if task.trimmed:
        with suppress(BranchShort):
            if (found := result(simulate(task.trimmed, task.settings), task.settings, True))["balanced"]:
                return found
    for settings in attempts(task.settings):
        if (found := result(simulate(task.whole, settings), settings, False))["balanced"]:
            break
    return found


EPANET = Solver("EPANET", epanet_version, run_task, ("supply/epanet",))

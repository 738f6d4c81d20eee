"""The run with nothing shut: the shortfall that closures are set against, and each junction's demand."""

from __future__ import annotations

import numpy as np

from qanat_engine.errors import InputError, SolverError
from qanat_engine.feedback import Feedback
from qanat_engine.supply.epanet.model import Model
from qanat_engine.supply.epanet.project import EN, Project
from qanat_engine.supply.epanet.simulation import Account, Scenario, Settings, simulate
from qanat_engine.supply.epanet.task import attempts, balances
from qanat_engine.translation import tr


class Intact:
    """In metres and cubic metres. Arrays are by node or link, with zeros for tanks and reservoirs."""

    account: Account

    def __init__(self, model: Model, settings: Settings, feedback: Feedback) -> None:
        self.settings, self._model, self._feedback = settings, model, feedback
        count = len(model.node_ids)
        self.demands = np.zeros(count)  # in the hours of the closure
        self.demand_since_start = 0.0
        self.lowest_heads = np.full(count, np.inf)
        self.greatest_losses = np.zeros(len(model.ends))
        self.greatest_flows = np.zeros(len(model.ends))  # in the model's unit
        self.ever_supplies = np.zeros(count, dtype=bool)  # by a negative demand
        self._wanted = np.zeros(count)

    @property
    def demand(self) -> float:
        return float(self.demands.sum())

    def solved(self, project: Project) -> None:
        heads, ends = self._at_junctions(project, EN.EN_HEAD) * project.metres, self._model.ends
        self.lowest_heads = np.minimum(self.lowest_heads, heads)
        self.greatest_losses = np.maximum(self.greatest_losses, np.abs(heads[ends[:, 0]] - heads[ends[:, 1]]))
        self.greatest_flows = np.maximum(self.greatest_flows, np.abs(project.links(EN.EN_FLOW)[: len(ends)]))
        wanted = self._at_junctions(project, EN.EN_FULLDEMAND) * project.cubic_metres_per_second
        self.ever_supplies |= wanted < 0
        self._wanted = np.maximum(wanted, 0)

    def stepped(self, time: int, seconds: int) -> None:
        self.demands += self._wanted * seconds * (time >= self.settings.start)
        self.demand_since_start += float(self._wanted.sum()) * seconds
        self._feedback.progress((time + seconds) / self.settings.end, tr("Simulating the intact network"))

    def _at_junctions(self, project: Project, quantity: int) -> np.ndarray:
        count, values = self._model.junction_count, np.zeros(len(self.demands))
        values[:count] = project.nodes(quantity)[:count]
        return values


def run_intact(model: Model, scenario: Scenario, asked: Settings, feedback: Feedback) -> Intact:
    """At the first settings that make it balance, with which every closure then begins."""
    for settings in attempts(asked):
        intact = Intact(model, settings, feedback)
        intact.account = account = simulate(scenario, settings, intact)
        if not (account.error or account.gave_up or intact.demand > 0):
            raise InputError(
                tr(
                    "No junction that a tank or reservoir feeds draws water in the hours of the closure. "
                    "Give the model its demands, or choose other hours."
                )
            )
        if balances(account, intact.demand_since_start):
            return intact
    raise SolverError(
        tr(
            "Even with nothing shut and a step of {step} s, the model does not balance. {fault} Mend it in "
            "EPANET first.",
            step=settings.step,
            fault=fault_of(account),
        )
    )


def fault_of(account: Account) -> str:
    """Why a run does not balance."""
    if account.error:
        return tr("EPANET stopped with “{error}”.", error=account.error)
    if account.gave_up or account.unsolved > account.unaccounted:
        return tr("EPANET found no solution at {count} time steps.", count=account.strained_steps)
    return tr("{volume:,.1f} m³ of water are not accounted for.", volume=account.unaccounted)

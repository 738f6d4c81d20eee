"""One pressure-driven run with some links shut, and the account of its water."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from time import process_time
from typing import NamedTuple, Protocol

import numpy as np

from qanat_engine.supply.epanet.project import EN, FOOT, EpanetFailure, Project, open_project
from qanat_engine.supply.epanet.shutting import drain, make_closable, shut_links
from qanat_engine.supply.epanet.solving import StepSolver

_PSI_PER_FOOT = 0.4333
_EXPONENT = 0.5
_TRICKLE = 0.01  # m³
_SINGLE_PRECISION = 2e-7  # of the toolkit's numbers
_MOST_FAILED_STEPS = 20


class Shut(NamedTuple):
    """EPANET's indices, which start at 1."""

    links: tuple[int, ...] = ()
    junctions: tuple[int, ...] = ()


class Lump(NamedTuple):
    """The demand of branches that were left out, in the model's unit, at the junction where they begin."""

    junction: int
    pattern: int
    before: float
    after: float  # the shutting


@dataclass(frozen=True)
class Scenario:
    text: bytes = field(repr=False)
    accuracy: float
    damping: float
    specific_gravity: float
    opened: tuple[int, ...]  # throttle valves that stand for isolation valves
    always: Shut  # what no source ever feeds
    shut: Shut = Shut()
    lumps: tuple[Lump, ...] = ()
    least_heads: tuple[tuple[int, float], ...] = ()  # by junction, the metres that its branches need


@dataclass(frozen=True)
class Settings:
    """Times are in seconds from the model's start."""

    start: int
    end: int
    pressure: float
    step: int


@dataclass
class Account:
    """Cubic metres while the links are shut, but for the faults, which count from the model's start."""

    short: float = 0.0  # not delivered for want of pressure
    stored: float = 0.0  # what the tanks hold at the end
    unaccounted: float = 0.0  # drawn from empty tanks, put into full ones, or lost between nodes
    unsolved: float = 0.0  # what the flows may be wrong by, over the strained steps
    strained_steps: int = 0  # at which EPANET used up its trials
    failed_steps: int = 0  # of those, the ones that were too wrong to last for more than a second
    error: str = ""
    seconds: float = 0.0  # of the processor

    @property
    def gave_up(self) -> bool:
        return self.failed_steps > _MOST_FAILED_STEPS


class Watcher(Protocol):
    def solved(self, project: Project) -> None: ...

    def stepped(self, time: int, seconds: int) -> None: ...


class BranchShort(Exception):
    """A branch that was left out might not get all its water."""


def simulate(scenario: Scenario, settings: Settings, watch: Watcher | None = None) -> Account:
    began = process_time()
    try:
        with open_project(scenario.text) as project:
            return replace(_Run(project, scenario, settings).account(watch), seconds=process_time() - began)
    except EpanetFailure as failure:
        return Account(error=str(failure))


class _Run:
    def __init__(self, project: Project, scenario: Scenario, settings: Settings) -> None:
        self._project, self._scenario, self._settings = project, scenario, settings
        _set_options(project, scenario, settings)
        for valve in scenario.opened:
            project.setlinkvalue(valve, EN.EN_INITSTATUS, EN.EN_OPEN)
        self._categories = [self._add_demand(lump) for lump in scenario.lumps]
        self._stand_ins = make_closable(project, {*scenario.always.links, *scenario.shut.links})
        project.openH()
        project.initH(EN.EN_NOSAVE)
        self._shut(scenario.always)
        nodes = range(project.junction_count + 1, project.getcount(EN.EN_NODECOUNT) + 1)
        self._tanks = [node for node in nodes if project.getnodetype(node) == EN.EN_TANK]

    def account(self, watch: Watcher | None) -> Account:
        project, account, start = self._project, Account(), self._settings.start
        flow, metres = project.cubic_metres_per_second, project.metres
        solver = StepSolver(project, self._scenario.damping)
        guarded, least_heads = np.array(self._scenario.least_heads).reshape(-1, 2).T
        guarded, least_heads = guarded.astype(int) - 1, least_heads / metres
        expected, empty = (self._in_tanks(k) * metres**3 for k in (EN.EN_TANKVOLUME, EN.EN_MINVOLUME))
        tanks = list(zip(self._tanks, empty.tolist()))
        for time in self._times():
            unsolved = solver.solve() * flow
            if len(guarded) and (project.nodes(EN.EN_HEAD)[guarded] < least_heads).any():
                raise BranchShort
            # Plain lists: to make an array of one takes longer than to sum it.
            outflows = project.getnodevalues(EN.EN_DEMAND)
            short = sum(project.getnodevalues(EN.EN_DEMANDDEFICIT)) * flow if time >= start else 0
            if watch:
                watch.solved(project)
            drawn = [-outflows[tank - 1] * flow for tank in self._tanks]
            # A tank that empties within a second would give water for a whole step more.
            empties = any(
                rate * self._settings.step > _TRICKLE
                and project.getnodevalue(tank, EN.EN_TANKVOLUME) * metres**3 - least < rate
                for (tank, least), rate in zip(tanks, drawn)
            )
            doubtful = solver.failed or (solver.strained and empties)
            account.failed_steps += bool(doubtful)
            if account.gave_up:
                return account
            if doubtful or empties:
                project.settimeparam(EN.EN_HYDSTEP, 1)
            step = project.nextH()
            if watch:
                watch.stepped(time, step)
            account.short += short * step
            account.strained_steps += solver.strained
            account.unsolved += unsolved * step
            account.unaccounted += abs(sum(outflows)) * flow * step
            expected -= np.multiply(drawn, step)
        stored = self._in_tanks(EN.EN_TANKVOLUME) * metres**3
        spilt = (self._in_tanks(EN.EN_CANOVERFLOW) > 0) & (expected > stored)
        errors = np.abs(expected - stored) - _SINGLE_PRECISION * stored
        account.unaccounted += float(errors[~spilt].clip(0).sum())
        account.stored = float(stored.sum())
        return account

    def _times(self) -> Iterator[int]:
        """Each moment to solve. Steps are cut so that one begins with the shutting."""
        project, settings = self._project, self._settings
        while (time := project.gettimeparam(EN.EN_HTIME)) < settings.end:
            if time == settings.start:
                self._shut(self._scenario.shut)
                for lump, category in zip(self._scenario.lumps, self._categories):
                    project.setbasedemand(lump.junction, category, lump.after)
            following = settings.start if time < settings.start else settings.end
            project.settimeparam(EN.EN_HYDSTEP, min(settings.step, following - time))
            yield time

    def _shut(self, shut: Shut) -> None:
        shut_links(self._project, {self._stand_ins.get(link, link) for link in shut.links})
        drain(self._project, shut.junctions)

    def _add_demand(self, lump: Lump) -> int:
        self._project.adddemand(lump.junction, lump.before, "", "")
        category = int(self._project.getnumdemands(lump.junction))
        self._project.setdemandpattern(lump.junction, category, lump.pattern)
        return category

    def _in_tanks(self, quantity: int) -> np.ndarray:
        return np.array([self._project.getnodevalue(tank, quantity) for tank in self._tanks], dtype=float)


def _set_options(project: Project, scenario: Scenario, settings: Settings) -> None:
    psi = _PSI_PER_FOOT * scenario.specific_gravity
    per_foot = {EN.EN_PSI: psi, EN.EN_KPA: 6.895 * psi, EN.EN_BAR: 0.068948 * psi, EN.EN_METERS: FOOT}
    required = settings.pressure / FOOT * per_foot.get(int(project.getoption(EN.EN_PRESS_UNITS)), 1)
    project.setdemandmodel(EN.EN_PDA, 0, required, _EXPONENT)
    project.setoption(EN.EN_EMITBACKFLOW, 0)  # or a leak without pressure becomes a spring
    project.setreport("MESSAGES NO")
    project.settimeparam(EN.EN_DURATION, settings.end)
    project.settimeparam(EN.EN_HYDSTEP, settings.step)
    project.settimeparam(EN.EN_RULESTEP, project.gettimeparam(EN.EN_RULESTEP))  # which fits it to that step
    project.setoption(EN.EN_ACCURACY, scenario.accuracy)

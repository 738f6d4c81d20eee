"""What each shortcut assumes of a model, and where that is known not to hold."""

from __future__ import annotations

import enum

import numpy as np

from qanat_engine.resilience.settings import Blockage
from qanat_engine.resilience.swmm.baseline import Baseline
from qanat_engine.resilience.swmm.clock import option_seconds
from qanat_engine.resilience.swmm.network import Network
from qanat_engine.resilience.swmm.rules import read_rules
from qanat_engine.translation import tr

_REPLAY_ERROR = 0.005  # of the inflow
_REVERSE_SHARE = 0.01
_DROWNED = 0.95  # of a pipe's height


class Method(enum.IntEnum):
    """Each simulates less than the one before it."""

    FULL = 0  # the whole network from the model's own start
    WINDOW = 1  # the whole network, hot-started at the blockage
    BRANCHES = 2  # the pieces between blocked pipes, each simulated once for all scenarios that share it
    LOCAL = 3  # of those pieces, only what a blockage can affect


def method_name(method: Method) -> str:
    return {
        Method.FULL: tr("full runs"),
        Method.WINDOW: tr("hot start"),
        Method.BRANCHES: tr("reuse of independent branches"),
        Method.LOCAL: tr("affected part only"),
    }[method]


def usable_methods(network: Network, baseline: Baseline, blockage: Blockage, lead: int) -> list[Method]:
    """Quickest first, without those that are known not to suit this model."""
    if not _can_start_late(network, baseline, lead):
        return [Method.FULL]
    suits = {
        # In a network that already floods, a blockage also relieves places far downstream.
        Method.LOCAL: not baseline.floods_unblocked,
        Method.BRANCHES: blockage.severs,
    }
    return [method for method in reversed(Method) if suits.get(method, True)]


def _can_start_late(network: Network, baseline: Baseline, lead: int) -> bool:
    model, rules = network.model, read_rules(network.model)
    routed_on = any(
        len(row.tokens) > (4 if row.word(2) in ("FREE", "NORMAL") else 5) for row in model.rows("OUTFALLS")
    )
    rule_step = round(option_seconds(model, "RULE_STEP", 0, unit=3600))
    out_of_step = bool(rules and rule_step and lead % rule_step)
    # A record misses short pulses of inflow, and water that comes in from the sea.
    replayed = np.trapezoid(np.maximum(baseline.laterals, 0), baseline.times, axis=0).sum()
    unrecorded = abs(replayed - baseline.inflow_m3) > _REPLAY_ERROR * baseline.inflow_m3 + _first_sample(
        baseline
    )
    timed = out_of_step or any(rule.needs_true_start for rule in rules)
    return not (timed or routed_on or unrecorded or model.rows("INLET_USAGE"))


def _first_sample(baseline: Baseline) -> float:
    """The inflow of one interval, by which a sum of samples may be out."""
    return float(baseline.inflow_m3 * baseline.times[1] / baseline.times[-1])


def level_dependent_nodes(network: Network) -> set[int]:
    """Where water comes or goes by the level in the sewer and the state of the soil: no record will do."""
    model = network.model
    custom = {row.word(0) for row in model.rows("GWF")}
    names = {
        row.word(2)
        for row in model.rows("GROUNDWATER")
        # The surface-water and interaction terms, unless the depth of the surface water is fixed.
        if (row.word(0) in custom or model.number(row, 6, 0) or model.number(row, 8, 0))
        and not model.number(row, 9, 0)
        and model.option("IGNORE_GROUNDWATER") != "YES"
    }
    for row in model.rows("STORAGE"):
        suction = 8 if row.word(4) == "TABULAR" else 10
        if len(row.tokens) > suction + 2 and all(model.number(row, suction + i, 0) for i in range(3)):
            names.add(row.word(0))
    return {network.node_number[name] for name in names if name in network.node_number}


def runs_freely(network: Network, baseline: Baseline) -> np.ndarray:
    """Per link, whether it is a conduit that ran one way and part-full. Only there can a network be cut.

    Elsewhere, as in a force main, a siphon or a tide-locked sewer, each end feels the level at the other.
    """
    links = range(len(network.links))
    heights = np.array([network.height_m(link) for link in links])
    depths = baseline.depths.max(axis=0)[np.array(network.ends)] - baseline.offsets
    forth, back = (np.trapezoid(np.maximum(s * baseline.flows, 0), baseline.times, axis=0) for s in (1, -1))
    reverses = baseline.wet & (np.minimum(forth, back) > _REVERSE_SHARE * np.maximum(forth, back))
    conduit = np.array([row.section == "CONDUITS" for row in network.links])
    return conduit & (depths.max(axis=1) < _DROWNED * heights) & ~reverses


def takes_backflow(network: Network, outfall: int) -> bool:
    row = network.nodes[outfall]
    if row.word(2) in ("FREE", "NORMAL") or row.word(4) == "YES":
        return False
    return row.word(2) != "FIXED" or network.model.number(row, 3) > network.model.number(row, 1)


def is_plain(network: Network, baseline: Baseline) -> bool:
    """Whether it is nothing but part-full gravity pipes and manholes."""
    return bool(runs_freely(network, baseline).all()) and not network.model.rows("STORAGE", "CONTROLS")

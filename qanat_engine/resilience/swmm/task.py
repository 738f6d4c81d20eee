"""One simulation with blockages, complete in itself so that any worker can run it."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from swmm.toolkit import solver
from swmm.toolkit.shared_enum import LinkProperty, LinkResult, NodeResult

from qanat_engine.resilience.swmm.inp import Units
from qanat_engine.resilience.swmm.session import OutfallMeter, Session, lost_water, simulation

_READINGS_OF_BACKFLOW = 30  # per stride


@dataclass(frozen=True)
class Task:
    """Nodes and links are numbered within `text`; the dicts map them to their numbers in the whole model."""

    text: str
    files: dict[str, bytes]
    units: Units
    lead_seconds: int
    blocked_seconds: int
    measured_seconds: int
    flow_limits: dict[int, float]  # blocked link to the m³/s that it still passes
    nodes: dict[int, int]
    watched_nodes: dict[int, int] = field(default_factory=dict)
    exits: dict[tuple[int, int], int] = field(default_factory=dict)  # by link and the outfall that ends it
    shafts: dict[int, tuple[float, float]] = field(default_factory=dict)  # from crown to top, in m
    shaft_area: float = 0.0
    phantoms: dict[int, list[tuple[float, float, float]]] = field(default_factory=dict)  # m², from, to
    stride: int = 3600
    outfalls: dict[int, int] = field(default_factory=dict)
    backflow: bool = False  # whether water can come in by an outfall


def run_task(task: Task) -> dict[str, Any]:
    """Plain JSON values.

    `floods`: node, m³, h. `outflows`: outfall, m³. `heights`: node, highest and mean m. `exits`: link, m³,
    peak m³/s. `phantom`: the m³ missing that phantom surfaces explain. `lost`: the rest.
    """
    began = time.process_time()
    before = None if task.lead_seconds else _opening_balance(task)
    with simulation(task.text, task.files, task.units) as run:
        run.advance(task.lead_seconds)
        shafts = {node: [(task.shaft_area, *span)] for node, span in task.shafts.items()}
        flooded, in_shafts, in_phantoms = run.floods(), _stored(run, shafts), _stored(run, task.phantoms)
        before = run.balance() if before is None else before
        meter = OutfallMeter(run, list(task.outfalls))
        stride = max(task.stride // _READINGS_OF_BACKFLOW, 1) if task.backflow else task.stride
        with _blocked(run, task):
            run.advance(task.blocked_seconds, stride, meter.read)
        run.advance(task.measured_seconds - task.blocked_seconds, stride, meter.read)
        floods = (run.floods() - flooded).tolist()
        lost = lost_water(before, run.balance()) - (_stored(run, shafts) - in_shafts)
        room = _stored(run, task.phantoms) - in_phantoms
        phantom = float(np.clip(np.nan_to_num(lost), min(room, 0), max(room, 0)))
        depths = (
            run.node_statistics("maxDepth", "avgDepth", nodes=list(task.watched_nodes)) * task.units.length
        )
        exits = [
            [number, solver.node_get_total_inflow(outfall) * task.units.volume, run.peak_flow(link)]
            for (link, outfall), number in task.exits.items()
        ]
    return {
        "floods": [[number, *floods[node]] for node, number in task.nodes.items() if floods[node][0] > 0],
        "heights": [[number, *row] for number, row in zip(task.watched_nodes.values(), depths.tolist())],
        "outflows": list(zip(task.outfalls.values(), meter.volumes.tolist())),
        "exits": exits,
        "phantom": phantom,
        "lost": lost - phantom if math.isfinite(lost) else 1e30,
        "seconds": time.process_time() - began,
    }


def _opening_balance(task: Task) -> np.ndarray:
    """Until its first step after a hot start, SWMM misstates the water in its conduits."""
    with simulation(task.text, task.files, task.units) as run, _blocked(run, task):
        run.step()
        return run.balance()


def _stored(run: Session, layers: dict[int, list[tuple[float, float, float]]]) -> float:
    """The m³ that SWMM leaves out of its balance, in layers of an area between two depths at each node."""
    depths = run.node_results(NodeResult.DEPTH, list(layers)) * run.units.length
    return sum(
        area * max(min(depth, top) - bottom, 0)
        for depth, own in zip(depths.tolist(), layers.values())
        for area, bottom, top in own
    )


@contextmanager
def _blocked(run: Session, task: Task) -> Iterator[None]:
    """A setting only closes a conduit at exactly 0, and a flow limit of 0 means no limit."""
    settings = run.link_results(LinkResult.SETTING)
    limits = {link: solver.link_get_parameter(link, LinkProperty.FLOW_LIMIT) for link in task.flow_limits}
    for link, limit in task.flow_limits.items():
        if limit > 0:
            tighter = min(limit / task.units.flow, limits[link] or math.inf)
            solver.link_set_parameter(link, LinkProperty.FLOW_LIMIT, tighter)
        else:
            solver.link_set_target_setting(link, 0)
    yield
    for link, limit in limits.items():
        solver.link_set_parameter(link, LinkProperty.FLOW_LIMIT, limit)
        solver.link_set_target_setting(link, float(settings[link]))

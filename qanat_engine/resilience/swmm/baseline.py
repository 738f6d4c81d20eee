"""The unblocked run: the state when the blockage begins, and all flows and levels while it lasts."""

from __future__ import annotations

import io
from collections.abc import Callable
from dataclasses import asdict, dataclass
from functools import cached_property
from time import process_time
from typing import Any

import numpy as np
from swmm.toolkit import solver
from swmm.toolkit.shared_enum import LinkProperty, LinkResult, NodeProperty, NodeResult

from qanat_engine.feedback import Feedback
from qanat_engine.resilience.swmm.network import Network
from qanat_engine.resilience.swmm.runnable import Runnable, with_step
from qanat_engine.resilience.swmm.session import OutfallMeter, Session, lost_water, simulation
from qanat_engine.translation import tr

_SHORTEST_INTERVAL = 30
_MOST_SAMPLES = 600
_FLOW_INTERVAL = 4


@dataclass(frozen=True)
class Baseline:
    """SI units. Series have one row per time and one column per node or link."""

    step: float  # the longest routing step allowed
    mean_step: float  # shorter where SWMM varies it
    times: np.ndarray  # seconds since the blockage began
    depths: np.ndarray
    laterals: np.ndarray
    flows: np.ndarray  # positive in the drawn direction
    link_flows: np.ndarray  # at the start
    link_depths: np.ndarray  # at the start
    link_settings: np.ndarray  # at the start
    directions: np.ndarray  # -1 where SWMM turned an uphill conduit round
    offsets: np.ndarray  # per link, at its drawn start and end
    inverts: np.ndarray
    full_depths: np.ndarray
    surcharge_depths: np.ndarray
    floods: np.ndarray  # per node, m³ and hours
    outflows: np.ndarray  # m³ per outfall, in the order of the nodes
    inflow_m3: float
    stored_m3: float
    lost_m3: float
    runoff_m3: float
    seconds: float  # of processor time, for estimates

    @cached_property
    def link_volumes(self) -> np.ndarray:
        """The net volume that each link carries."""
        return np.trapezoid(self.flows, self.times, axis=0)

    @cached_property
    def node_loads(self) -> np.ndarray:
        """The volume that enters the network at each node."""
        return np.trapezoid(self.laterals, self.times, axis=0)

    @cached_property
    def peak_flows(self) -> np.ndarray:
        return np.abs(self.flows).max(axis=0)

    @cached_property
    def peak_heads(self) -> np.ndarray:
        return self.inverts + self.depths.max(axis=0)

    @cached_property
    def mean_depths(self) -> np.ndarray:
        return np.trapezoid(self.depths, self.times, axis=0) / self.times[-1]

    @cached_property
    def wet(self) -> np.ndarray:
        """The links that carry enough water for a blockage to change anything."""
        return np.trapezoid(np.abs(self.flows), self.times, axis=0) > 1e-6 * self.inflow_m3

    @property
    def floods_unblocked(self) -> bool:
        return bool(self.floods[:, 0].sum() > 1e-4 * self.inflow_m3)

    def to_bytes(self) -> bytes:
        packed = io.BytesIO()
        np.savez(packed, **asdict(self))
        return packed.getvalue()

    @classmethod
    def from_bytes(cls, data: bytes) -> Baseline:
        with np.load(io.BytesIO(data), allow_pickle=False) as arrays:
            return cls(**{name: array if array.ndim else array.item() for name, array in arrays.items()})


def record_baseline(
    runnable: Runnable, network: Network, seconds: int, step: float, feedback: Feedback
) -> Baseline:
    """Run the model from its own start, and record the `seconds` after the blockage would begin."""
    began, lead = process_time(), runnable.lead_seconds
    stage = tr("Simulating the unblocked network")

    with simulation(with_step(runnable.text, step), runnable.files, network.model.units) as run:
        feedback.progress(0, stage)
        run.advance(lead)
        fixed, before, flooded = _at_start(run), run.balance(), run.floods()
        meter = OutfallMeter(run, network.outfalls)

        def at_sample(time: float) -> None:
            meter.read()
            feedback.progress((lead + time) / (lead + seconds), stage)

        series = _record(run, lead, seconds, at_sample)
        after, floods = run.balance(), run.floods() - flooded
    inside = seconds / series["times"][-1]  # the last step ends a little late
    return Baseline(
        step=step,
        **series,
        **fixed,
        floods=floods * inside,
        outflows=meter.volumes * inside,
        inflow_m3=float((after[0] - before[0]) * inside),
        stored_m3=float(before[2]),
        lost_m3=lost_water(before, after),
        runoff_m3=float(after[3] - before[3]),
        seconds=process_time() - began,
    )


def _record(run: Session, lead: int, seconds: int, at_sample: Callable[[float], None]) -> dict[str, Any]:
    """Flows are summed between samples, since a sample could miss the pulse of a pump."""
    interval = max(_SHORTEST_INTERVAL, seconds / _MOST_SAMPLES)
    flows = run.link_results(LinkResult.FLOW)
    volumes, time, read_at, steps = np.zeros_like(flows), 0.0, 0.0, 0
    samples = [(time, volumes, *_sample(run))]
    while time < seconds:
        time, steps = round(run.step() - lead, 3), steps + 1
        due = time >= min(samples[-1][0] + interval, seconds)
        if due or time >= read_at + _FLOW_INTERVAL:
            earlier, flows = flows, run.link_results(LinkResult.FLOW)
            volumes, read_at = volumes + (earlier + flows) / 2 * (time - read_at), time
        if due:
            at_sample(time)
            samples.append((time, volumes, *_sample(run)))
    times, volumes, depths, laterals = (np.array(series) for series in zip(*samples))
    spans = np.gradient(times)[:, None]
    return {
        "times": times,
        "mean_step": round(time / steps, 2),
        "depths": depths,
        "laterals": laterals,
        "flows": np.gradient(volumes, axis=0) / spans * run.units.flow,
    }


def _sample(run: Session) -> tuple[np.ndarray, np.ndarray]:
    return (
        run.node_results(NodeResult.DEPTH) * run.units.length,
        run.node_results(NodeResult.LATERAL_INFLOW) * run.units.flow,
    )


def _at_start(run: Session) -> dict[str, Any]:
    def of_nodes(name: NodeProperty) -> np.ndarray:
        return np.array([solver.node_get_parameter(node, name) for node in run.nodes]) * run.units.length

    directions = np.array([solver.link_get_direction(link) for link in run.links])
    ends = (LinkProperty.OFFSET_1, LinkProperty.OFFSET_2)
    offsets = np.array([[solver.link_get_parameter(link, end) for end in ends] for link in run.links])
    return {
        "link_flows": run.link_results(LinkResult.FLOW) * run.units.flow,
        "link_depths": run.link_results(LinkResult.DEPTH) * run.units.length,
        "link_settings": run.link_results(LinkResult.SETTING),
        "directions": directions,
        "offsets": np.where(directions[:, None] < 0, offsets[:, ::-1], offsets) * run.units.length,
        "inverts": of_nodes(NodeProperty.INVERT_ELEVATION),
        "full_depths": of_nodes(NodeProperty.FULL_DEPTH),
        "surcharge_depths": of_nodes(NodeProperty.SURCHARGE_DEPTH),
    }

"""The result of one scenario, and the resilience index."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

# Node index to its flood volume (m³) and duration (h).
Floods = Mapping[int, tuple[float, float]]


@dataclass(frozen=True)
class Outcome:
    flood_m3: float
    flood_h: float
    res: float
    continuity: float = 0.0  # water unaccounted for, as a share of the inflow and the water first stored
    step: float = 0.0  # routing step in seconds
    stable: bool = True
    added_m3: float = 0.0  # the flood above the unblocked run's
    spill_m3: float = 0.0  # the extra outflow, summed over the outfalls that gain
    spills_to: int | None = None  # the outfall that gains most
    phantom_m3: float = 0.0  # what SWMM stored above full pipes, where a real sewer has no room
    shortcut: bool = False  # whether less than a full run was simulated
    dead_headed: bool = False  # whether the pumps of a blocked force main had to be stopped

    @property
    def lost_m3(self) -> float:
        return self.added_m3 + self.spill_m3

    def harm(self, measure: str) -> float:
        """By one of `defaults.MEASURES`. More is worse."""
        return 1 - self.res if measure == "res" else float(getattr(self, f"{measure}_m3"))


def resilience(floods: Floods, inflow_m3: float, hours: float) -> tuple[float, float, float]:
    """Flood volume Vf, duration tf (the nodes' mean, by volume) and Res = 1 - (Vf / VT) (tf / tT)."""
    ordered = [floods[node] for node in sorted(floods)]
    volume = sum(node_volume for node_volume, _ in ordered)
    volume_hours = sum(node_volume * duration for node_volume, duration in ordered)
    return float(volume), volume_hours / volume if volume else 0.0, 1 - volume_hours / (inflow_m3 * hours)

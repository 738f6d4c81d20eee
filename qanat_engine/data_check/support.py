"""Which analyses a pipe layer can support."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from qanat_engine.data_check.findings import role_words
from qanat_engine.translation import tr

READY_SHARE, LEAST_SHARE = 0.95, 0.5
_FACTORS = ("material", "diameter", "laid", "depth")


@dataclass(frozen=True)
class Support:
    """`state` is "ready", "gaps" or "no". `gaps` has the usable share of each role that falls short."""

    algorithm: str
    title: str
    state: str
    gaps: dict[str, float]
    also_needs: str

    def lacking(self) -> str:
        return ", ".join(
            f"{role_words()[role]} {np.floor(100 * share):.0f}%" for role, share in self.gaps.items()
        )


def judge_support(usable: Mapping[str, np.ndarray], count: int) -> list[Support]:
    """`usable` marks, by role, the features that have a sound value."""
    shares = dict.fromkeys(role_words(), 0.0) | {role: rows.sum() / count for role, rows in usable.items()}
    measured = [usable[role] for role in ("length", "geometry") if role in usable]
    shares["length"] = np.logical_or.reduce(measured).sum() / count if measured else 0.0
    best_factor = max(_FACTORS, key=shares.__getitem__)
    supports = []
    for algorithm, title, needed, helpful, also_needs in _analyses(best_factor):
        gaps = {role: float(shares[role]) for role in (*needed, *helpful) if shares[role] < READY_SHARE}
        state = "no" if any(shares[role] < LEAST_SHARE for role in needed) else "gaps" if gaps else "ready"
        supports.append(Support(algorithm, title, state, gaps, also_needs))
    return supports


def _analyses(best_factor: str) -> list[tuple[str, str, tuple[str, ...], tuple[str, ...], str]]:
    """Each analysis, with the roles that it needs, those that improve it, and its other inputs."""
    main_factors = ("material", "diameter", "laid")
    return [
        ("inspections", tr("Defects from CCTV observations"), ("id",), (), tr("CCTV observations")),
        ("pof", tr("Probability of sewer failure"), (best_factor,), main_factors, tr("Inspection results")),
        (
            "proximity",
            tr("Consequence from surroundings"),
            ("geometry",),
            (),
            tr("Roads and other city layers"),
        ),
        ("attributegrade", tr("Consequence from size and depth"), ("diameter",), ("depth",), ""),
        (
            "buildswmm",
            tr("Hydraulic model and resilience"),
            ("geometry", "connected", "diameter"),
            ("id",),
            tr("Manholes with levels, and population"),
        ),
        ("breakrate", tr("Break rate of mains"), ("id", "length"), main_factors, tr("A dated break log")),
        (
            "timing",
            tr("Timing of leak detection and renewal"),
            ("id", "length", "laid"),
            ("material", "diameter"),
            tr("A dated break log, and costs"),
        ),
        ("renewalplan", tr("Renewal plan"), ("length",), (), tr("A risk per pipe, costs and a budget")),
        (
            "condition",
            tr("Condition and remaining life"),
            (best_factor,),
            main_factors,
            tr("Inspection results"),
        ),
        (
            "shutoff",
            tr("Who loses water"),
            ("geometry", "connected"),
            (),
            tr("Valves, sources and customers"),
        ),
        ("strategy", tr("Long-term budget"), ("length", "laid"), (), tr("A forecast, and costs")),
    ]

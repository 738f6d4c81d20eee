"""Levels that stand for "not surveyed". Whatever then fills them in is reported."""

from __future__ import annotations

import numpy as np

from qanat_engine.resilience.building.levels import USUAL_DEPTH, spread
from qanat_engine.resilience.building.sewers import Sewers

_DEEPEST = 40.0
# How near to 0 the neighbours must put a level for its 0 to be believed: less where a field is full of them.
_NEAR_ZERO, _NEAR_ZERO_IF_COMMON = 2.0, 0.1
_COMMON_SHARE = 0.05


def discard_false_levels(sewers: Sewers) -> tuple[np.ndarray, np.ndarray]:
    """Make them missing. Returns, per node and per pipe, whether an invert was among them."""
    of_nodes, of_pipes = np.isfinite(sewers.node_inverts), np.isfinite(sewers.inverts)
    for levels in (sewers.ground, sewers.node_inverts, sewers.inverts):
        levels[(levels < -450) | (levels > 6000) | np.isin(levels, (-99, -99.9, -99.99))] = np.nan
    sewers.depths[(sewers.depths == 0) | (sewers.depths > _DEEPEST)] = np.nan
    _judge_zeros(sewers)
    for inverts, ground in (
        (sewers.node_inverts, sewers.ground),
        (sewers.inverts, sewers.ground[sewers.ends]),
    ):
        inverts[ground - inverts > _DEEPEST] = np.nan
    return of_nodes & np.isnan(sewers.node_inverts), (of_pipes & np.isnan(sewers.inverts)).any(axis=1)


def _judge_zeros(sewers: Sewers) -> None:
    """A level of exactly 0 stands only where the levels around it, without any zeros, come near it."""
    every = np.arange(len(sewers.node_ids))
    columns = [
        (sewers.node_inverts, every),
        *((sewers.inverts[:, end], sewers.ends[:, end]) for end in (0, 1)),
    ]
    columns.append((sewers.ground, every))
    zeros = [levels == 0 for levels, _ in columns]
    if not any(found.any() for found in zeros):
        return
    for (levels, _), found in zip(columns, zeros):
        levels[found] = np.nan
    floors, ground = _expected_levels(sewers)
    for (levels, nodes), found in zip(columns, zeros):
        common = found.sum() > max(2, _COMMON_SHARE * len(found))
        if levels is sewers.ground and np.isnan(levels).all():  # inverts may be depths below a ground of 0
            believed = (floors < 0) & (floors > -3 * USUAL_DEPTH)
        else:
            expected = (ground if levels is sewers.ground else floors)[nodes]
            believed = np.abs(expected) <= (_NEAR_ZERO_IF_COMMON if common else _NEAR_ZERO)
        levels[found & believed] = 0


def _expected_levels(sewers: Sewers) -> tuple[np.ndarray, np.ndarray]:
    """Per node, the invert and the ground that its neighbours suggest. NaN where nothing is known."""
    floors = sewers.lowest_levels()
    depths = spread(sewers, sewers.ground - floors, USUAL_DEPTH)
    floors = np.where(np.isnan(floors), sewers.ground - depths, floors)
    if np.isfinite(floors).any():
        floors = spread(sewers, floors, float(np.nanmedian(floors)))
    return floors, floors + depths

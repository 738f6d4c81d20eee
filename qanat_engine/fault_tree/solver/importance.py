"""Importance measures. Q is the gate's probability; Q1 and Q0 are Q with an event certain or impossible."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from qanat_engine.fault_tree.fuzzy import ALPHAS, Floats
from qanat_engine.fault_tree.laws.chances import Chances, as_columns
from qanat_engine.fault_tree.solver.bounds import Bounds
from qanat_engine.fault_tree.solver.diagram import Diagram
from qanat_engine.fault_tree.time_grid import TimeGrid
from qanat_engine.feedback import Feedback
from qanat_engine.ranking import competition_ranks

# Q0 = Q - p * slope keeps ten digits down to this share of Q; below it, Q0 is evaluated afresh.
CANCELLATION = 1e-6


@dataclass(frozen=True)
class Importances:
    """One value per basic event. Ratios are NaN where Q is 0, and RRW is infinite where Q0 is 0."""

    probability: float
    birnbaum: Floats  # Q1 - Q0
    fussell_vesely: Floats  # (Q - Q0) / Q
    achievement_worth: Floats  # Q1 / Q
    reduction_worth: Floats  # Q / Q0


def crisp_importances(diagram: Diagram, p: Floats) -> Importances:
    """All the crisp measures for the diagram's first output, from one pass up and one down."""
    probabilities, slopes = diagram.slopes(p[:, None])
    q, birnbaum = float(probabilities[0]), slopes[:, 0]
    impossible, certain = q - p * birnbaum, q + (1 - p) * birnbaum
    for estimate, setting in ((impossible, 0.0), (certain, 1.0)):
        doubtful = np.flatnonzero(estimate < CANCELLATION * q)
        for block in diagram.blocks(len(doubtful)):
            events = doubtful[block]
            cases = np.repeat(p[:, None], len(events), axis=1)
            cases[events, np.arange(len(events))] = setting
            estimate[events] = diagram.probability(cases)[0]
    divisor = q if q > 0 else np.nan
    with np.errstate(divide="ignore"):
        return Importances(q, birnbaum, p * birnbaum / divisor, certain / divisor, divisor / impossible)


def mean_slopes(diagram: Diagram, chances: Chances, grid: TimeGrid) -> tuple[Floats, Floats, Floats, Floats]:
    """Means over time, with a column per asset: Q, and per event its probability, Q1 - Q0 and Q - Q0."""
    q, (p, birnbaum, saved) = np.zeros(chances.assets), np.zeros((3, diagram.event_count, chances.assets))
    for part in grid.parts(diagram.event_count * chances.assets):
        values, weights = chances.crisp(grid.times[part])[:, :, 0], grid.weights[part]
        probabilities, slopes = diagram.slopes(as_columns(values))
        slopes = slopes.reshape(values.shape)
        q += probabilities.reshape(chances.assets, -1) @ weights
        p += values @ weights
        birnbaum += slopes @ weights
        saved += (values * slopes) @ weights
    return q, p, birnbaum, saved


def mean_importances(diagram: Diagram, chances: Chances, grid: TimeGrid) -> tuple[Floats, Importances]:
    """The events' mean probabilities, and the measures with Q, Q1 and Q0 averaged over time."""
    if len(grid.times) == 1:
        p = chances.crisp(grid.times)[:, 0, 0, 0]
        return p, crisp_importances(diagram, p)
    q, p, birnbaum, saved = (each[..., 0] for each in mean_slopes(diagram, chances, grid))
    divisor = float(q) if q > 0 else np.nan
    impossible = np.where(q - saved > 1e-12 * q, q - saved, 0.0)
    with np.errstate(divide="ignore"):
        worths = (impossible + birnbaum) / divisor, divisor / impossible
    return p, Importances(float(q), birnbaum, saved / divisor, *worths)


def fuzzy_importances(
    diagram: Diagram,
    lower: Floats,
    upper: Floats,
    directions: NDArray[np.int_],
    feedback: Feedback | None = None,
) -> tuple[Floats, bool]:
    """FIM: over the cuts, the summed distance between the (lower, upper) ends of Q1 and of Q0.

    `directions` are as in `FaultTree.directions`. Also returns whether those ends were exact.
    """
    feedback = feedback or Feedback()
    is_fuzzy = lower[:, 0] < upper[:, 0]
    if not is_fuzzy.any():
        return len(ALPHAS) * np.sqrt(2) * np.abs(diagram.slopes(lower[:, :1])[1][:, 0]), True
    if np.all(directions[is_fuzzy] != 0):
        # The extremes of Q, Q1 and Q0 share their corners, so the distances are slopes there.
        rises = (directions >= 0)[:, None]
        at_least = diagram.slopes(np.where(rises, lower, upper))[1]
        feedback.progress(0.5)
        at_most = diagram.slopes(np.where(rises, upper, lower))[1]
        return np.hypot(at_least, at_most).sum(axis=1), True
    bounds = Bounds(diagram, is_fuzzy, 2 * lower.size, coherent=False)
    importances = np.zeros(len(lower))
    lower, upper = np.tile(lower, 2), np.tile(upper, 2)
    for event in sorted({layer.variable for layer in diagram.layers if layer.variable < len(lower)}):
        low, high = lower.copy(), upper.copy()
        low[event] = high[event] = np.repeat([1.0, 0.0], len(ALPHAS))
        changes = [np.subtract(*np.split(end[0], 2)) for end in bounds.of(low, high)]
        importances[event] = np.hypot(*changes).sum()
        feedback.progress((event + 1) / len(lower))
    return importances, bounds.exact


def ranks(values: Floats) -> NDArray[np.int_]:
    """1 for the largest. An importance that does not exist counts as none."""
    return competition_ranks(np.nan_to_num(values, nan=0.0)).astype(int)

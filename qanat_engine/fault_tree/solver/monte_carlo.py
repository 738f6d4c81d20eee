"""Two cross-checks by simulation: of the fuzzy range, and of the decision diagram itself."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from qanat_engine.fault_tree.fuzzy import Floats
from qanat_engine.fault_tree.laws.chances import Chances, as_columns
from qanat_engine.fault_tree.model import FaultTree, Gate, Kind
from qanat_engine.fault_tree.solver.diagram import Diagram
from qanat_engine.fault_tree.time_grid import TimeGrid

PERCENTILES = (5, 50, 95)
# Node evaluations (about ten seconds) and stored results (160 MB) that the draws may take.
MAX_WORK = 1e9
MAX_STORED = 2e7
BLOCK = 1000


def affordable_draws(diagram: Diagram, wanted: int, moments: int = 1) -> int:
    limit = min(MAX_WORK / (diagram.row_count * moments), MAX_STORED / len(diagram.outputs))
    return min(wanted, int(limit) // 100 * 100 or 100)


def percentiles(
    diagram: Diagram, chances: Chances, grid: TimeGrid, draws: int, rng: np.random.Generator
) -> Floats:
    """Per output, the `PERCENTILES` of its mean over the grid when each uncertain number is drawn."""
    results = np.empty((len(diagram.outputs), draws))
    step = max(1, min(BLOCK, 2**20 // (diagram.event_count * len(grid.times))))
    for start in range(0, draws, step):
        values = diagram.probability(as_columns(chances.draws(min(step, draws - start), grid.times, rng)))
        results[:, start : start + step] = values.reshape(len(values), -1, len(grid.times)) @ grid.weights
    return np.percentile(results, PERCENTILES, axis=1, overwrite_input=True).T


def count_failures(tree: FaultTree, p: Floats, trials: int, rng: np.random.Generator) -> dict[str, int]:
    """How often each gate occurs when events occur at random. Uses the gates alone, not the diagram."""
    counts = dict.fromkeys(tree.gates, 0)
    step = max(BLOCK, 2**26 // (len(tree.events) + len(tree.gates) + len(tree.houses)))
    for start in range(0, trials, step):
        size = min(step, trials - start)
        states = {name: rng.random(size) < chance for name, chance in zip(tree.events, p, strict=True)}
        states |= {name: np.full(size, house.state) for name, house in tree.houses.items()}
        for name, gate in tree.gates.items():
            states[name] = _occurs(gate, np.sum([states[child] for child in gate.inputs], axis=0))
            counts[name] += int(np.count_nonzero(states[name]))
    return counts


def disagrees(failures: int, trials: int, probability: float) -> bool:
    """Whether a count is further from its expectation than chance allows (Bernstein's bound, 1 in 10^10)."""
    variance = trials * max(probability * (1 - probability), 0.0)
    return bool(abs(failures - trials * probability) > 7 * variance**0.5 + 16)


def _occurs(gate: Gate, inputs_on: NDArray[np.int_]) -> NDArray[np.bool_]:
    if gate.kind is Kind.NOT:
        return inputs_on == 0
    if gate.kind is Kind.XOR:
        return inputs_on == 1
    return inputs_on >= {Kind.AND: len(gate.inputs), Kind.OR: 1}.get(gate.kind, gate.k)

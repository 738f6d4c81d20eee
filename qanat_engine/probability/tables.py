"""Estimating one node's probability table from inspected pipes.

Plain counting leaves most cells of a table empty. A failure node therefore starts from additive effects of
its parents on the log-odds. Each cell is then corrected by the failures observed in and around it against
those expected, so interactions show where there is evidence for them.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np
from scipy.special import expit

from qanat_engine.probability.scales import MISSING

_INTERCEPT_RIDGE = 0.01  # Keeps the table finite for a defect that was never seen.


@dataclass(frozen=True)
class Variable:
    """A node's state on each pipe (MISSING where unknown), and how many states it has."""

    states: np.ndarray
    size: int
    ordered: bool = False

    def take(self, rows: np.ndarray) -> Variable:
        return Variable(self.states[rows], self.size, self.ordered)


@dataclass(frozen=True)
class Smoothing:
    """`ridge` shrinks the additive effects. A cell's correction borrows from classes within about `width` of
    the factor's range, and is damped by `damping` imaginary failures; infinity leaves the table additive."""

    ridge: float = 3.0
    width: float = 0.15
    damping: float = 8.0


class Cells:
    """Pipes grouped by their parents' states. A missing state is a slot of its own, after the real ones."""

    def __init__(self, parents: Sequence[Variable], count: int) -> None:
        self.parents = parents
        self.shares = [_shares(parent) for parent in parents]
        self._shape = tuple(parent.size + int((parent.states == MISSING).any()) for parent in parents)
        slots = [np.where(parent.states == MISSING, parent.size, parent.states) for parent in parents]
        flat = np.ravel_multi_index(slots, self._shape) if parents else np.zeros(count, dtype=int)
        self._occupied, self._cell_of_pipe = np.unique(flat, return_inverse=True)
        self._blurs: dict[float, list[np.ndarray]] = {}
        self._codings = [_coding(parent, shares) for parent, shares in zip(parents, self.shares)]
        cell_slots = np.unravel_index(self._occupied, self._shape) if parents else ()
        columns = [coding[slot] for coding, slot in zip(self._codings, cell_slots)]
        self.design = np.column_stack([np.ones(len(self._occupied)), *columns])

    def total(self, weights: np.ndarray) -> np.ndarray:
        """The sum of the pipes' weights in each occupied cell."""
        return np.bincount(self._cell_of_pipe, weights, len(self._occupied))

    def spread(self, amounts: np.ndarray, width: float) -> np.ndarray:
        """Each row of amounts per occupied cell as a full table, blurred by `width`.

        Missing states are shared out.
        """
        if width not in self._blurs:
            kernels = [_kernel(parent, width) for parent in self.parents]
            self._blurs[width] = [
                np.vstack([kernel, shares @ kernel])[:slots]
                for kernel, shares, slots in zip(kernels, self.shares, self._shape)
            ]
        table = np.zeros((math.prod(self._shape), len(amounts)))
        table[self._occupied] = amounts.T
        for blur in self._blurs[width]:
            # Each product moves its axis to the end, so the rows come first after the last.
            table = table.reshape(len(blur), -1).T @ blur
        return table.reshape(len(amounts), *(parent.size for parent in self.parents))

    def gather(self, table: np.ndarray) -> np.ndarray:
        """A full table's value in each occupied cell, averaged over missing states."""
        for axis, (parent, shares, slots) in enumerate(zip(self.parents, self.shares, self._shape)):
            if slots > parent.size:
                average = np.expand_dims(np.tensordot(shares, table, axes=(0, axis)), axis)
                table = np.concatenate([table, average], axis=axis)
        return np.reshape(table, -1)[self._occupied]

    def additive(self, coefficients: np.ndarray) -> np.ndarray:
        """The full table of an intercept plus each parent's effect."""
        ends = np.cumsum([1, *(coding.shape[1] for coding in self._codings)])
        effects = [coding[:-1] @ coefficients[a:b] for coding, a, b in zip(self._codings, ends, ends[1:])]
        return reduce(np.add.outer, effects, np.array(coefficients[0]))


class FailureCounts:
    """The weighted failed and sound pipes in each cell, for a node with two states."""

    def __init__(self, cells: Cells, child: np.ndarray, weights: np.ndarray) -> None:
        self.cells = cells
        self.sound, self.failed = (cells.total(weights * (child == state)) for state in (0, 1))
        self._effects: dict[float, np.ndarray] = {}

    def chance(self, smoothing: Smoothing) -> np.ndarray:
        """P(failure) for every combination of the parents' states."""
        cells, trials = self.cells, self.sound + self.failed
        if smoothing.ridge not in self._effects:
            self._effects[smoothing.ridge] = ridge_logistic(
                cells.design, self.failed, trials, smoothing.ridge
            )
        effects = self._effects[smoothing.ridge]
        log_odds = cells.additive(effects)
        if np.isfinite(smoothing.damping):
            expected = trials * expit(cells.design @ effects)
            amounts = np.array([self.failed, expected, self.sound, trials - expected])
            failed, failed_expected, sound, sound_expected = (
                cells.spread(amounts, smoothing.width) + smoothing.damping
            )
            log_odds = log_odds + np.log(failed / failed_expected * sound_expected / sound)
        return expit(log_odds).clip(1e-9, 1 - 1e-9)

    def log_loss(self, chance: np.ndarray) -> float:
        in_cells = self.cells.gather(chance)
        return float(-self.failed @ np.log(in_cells) - self.sound @ np.log1p(-in_cells))


def counted_table(cells: Cells, child: Variable, weights: np.ndarray, imaginary_pipes: float) -> np.ndarray:
    """Plain frequencies, shape (child, *parents), with imaginary pipes at the overall shares in each cell."""
    counts = cells.spread(
        np.array([cells.total(weights * (child.states == state)) for state in range(child.size)]), 0
    )
    table = np.array(
        [count + max(imaginary_pipes, 1e-9) * share for count, share in zip(counts, _shares(child))]
    )
    return table / table.sum(axis=0)


def either_table() -> np.ndarray:
    """The table of a node that is the OR of two parents."""
    either = np.array([[0.0, 1.0], [1.0, 1.0]])
    return np.array([1 - either, either])


def ridge_logistic(design: np.ndarray, failed: np.ndarray, trials: np.ndarray, ridge: float) -> np.ndarray:
    """Newton's method on grouped counts. Tuning calls this thousands of times, where scikit-learn's own
    checks would cost several times the fit."""
    penalty = np.append(_INTERCEPT_RIDGE, np.full(design.shape[1] - 1, ridge))
    effects = np.zeros(design.shape[1])
    effects[0] = np.log((failed.sum() + 0.5) / (trials.sum() - failed.sum() + 0.5))
    for _ in range(100):
        chance = expit(design @ effects)
        curvature = (design.T * (trials * chance * (1 - chance))) @ design + np.diag(penalty)
        step = np.linalg.solve(curvature, design.T @ (failed - trials * chance) - penalty * effects)
        change = np.abs(design @ step).max(initial=0)
        effects += step / max(change / 2, 1)
        if change < 1e-3:
            break
    return effects


def _shares(variable: Variable) -> np.ndarray:
    counts = np.bincount(variable.states[variable.states != MISSING], minlength=variable.size) + 0.5
    return counts / counts.sum()


def _coding(variable: Variable, shares: np.ndarray) -> np.ndarray:
    """A row per state, then one for missing. Ordered classes are coded as steps, so neighbours stay alike."""
    rows = np.tri(variable.size, variable.size - 1, -1) if variable.ordered else np.eye(variable.size)
    return np.vstack([rows, shares @ rows])


def _kernel(variable: Variable, width: float) -> np.ndarray:
    if not (width and variable.ordered):
        return np.eye(variable.size) * (1 - width) + width
    position = np.arange(variable.size) / variable.size
    return np.exp(-0.5 * (np.subtract.outer(position, position) / width) ** 2)
